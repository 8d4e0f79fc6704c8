"""Asking any release the same questions, through its public surface alone."""

import contextlib
import csv
import inspect
import io
import json
import re
from functools import cache
from urllib.parse import parse_qsl

import lvdash
from lvdash.cli import main

ROWS = 5


@cache
def client():
    from app import server

    return server.test_client()


def post(route, body):
    return client().post(f"/api/{route}", json=body)


def act(name, value, scenario=None, view=None):
    request = {"scenario": scenario, "view": view or {}, "action": {"name": name, "value": value}}
    return post("update", request).json


def numbers(scenario):
    trajectory = lvdash.simulate(scenario, ROWS)
    every = max(1, (len(trajectory.times) - 1) // (ROWS - 1))  # a map has a row for each generation
    return {
        "complete": trajectory.complete,
        "rows": [run.rows[::every].tolist() for run in trajectory.runs],
    }


def link_parts(link):
    """The order of a query's keys means nothing, and a packed part depends on the zlib at hand."""
    query, _, packed = link.removeprefix("?").partition("#")
    return {"query": dict(parse_qsl(query)), "packed": bool(packed)}


def gist(response):
    """What a page that is still open depends on in a reply. Wording and drawing may change."""
    found = {"status": response.status_code, "type": response.mimetype}
    if disposition := response.headers.get("Content-Disposition"):
        return found | {"disposition": disposition}
    if not response.is_json or not response.data:
        return found
    reply = response.json
    found["fields"] = dict.fromkeys(reply, True)
    for name in ("figures", "markup", "children", "controls", "drawn", "errors"):
        if isinstance(reply.get(name), dict):
            found[name] = dict.fromkeys(reply[name], True)
    if "scenario" in reply:
        view = {name: value for name, value in reply["view"].items() if name not in ("feedback", "fit")}
        found |= {name: reply[name] for name in ("scenario", "flags", "reach", "csv", "refusal")}
        found |= {"view": view, "link": link_parts(reply["link"]), "job": reply["job"] and reply["job"]["job"]}
    return found


def command(line):
    """(exit code, standard output) in the present folder."""
    output = io.TextIOWrapper(io.BytesIO(), "utf-8")
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(io.StringIO()):
        try:
            code = main(line.split())
        except SystemExit as leaving:
            code = leaving.code
    output.flush()
    return code, output.buffer.getvalue().decode()


def command_result(line):
    code, text = command(line)
    name, printed = line.split()[0], bool(text)
    if printed and name in ("simulate", "data"):
        header, *rows = csv.reader(text.splitlines())
        printed = {"header": header, "rows": [[float(cell) if cell else None for cell in row] for row in rows]}
    elif printed and name != "script":
        # Wording may change, and so may the points at which a curve is sampled.
        loose = ("notes", "warnings", "branches", "cycles", "orbit_diagram")
        result = json.loads(text)
        printed = {"fields": dict.fromkeys(result, True)} | {k: v for k, v in result.items() if k not in loose}
    return {"exit": code, "printed": printed}


def flags(name):
    return sorted(set(re.findall(r"--[a-z]+", command(f"{name} --help")[1].partition("\n\n")[0])))


def arguments(function):
    return [
        [parameter.name, parameter.kind.name, None if parameter.default is parameter.empty else repr(parameter.default)]
        for parameter in inspect.signature(function).parameters.values()
    ]  # fmt: skip


def public_objects(table_path):
    """One of each class that the Python interface takes or gives."""
    trajectory = lvdash.simulate({"model": "voters"}, 2)
    return {
        "Scenario": trajectory.scenario,
        "Trajectory": trajectory,
        "Run": trajectory.runs[0],
        "Table": lvdash.read_table(table_path),
        "InputError": lvdash.InputError(""),
    }
