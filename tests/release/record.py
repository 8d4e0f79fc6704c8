"""Writes what a release does into a folder, which every later release is then tested against.

Copy tests/release into a checkout of the release, and run there: python -m tests.release.record FOLDER

v1 was written by commit 4f84990. A recorded folder is never written again. Where a recorded result proves
wrong, the test names it and says why.
"""

import contextlib
import json
import sys
import tempfile
from pathlib import Path

from pydantic import BaseModel

import lvdash
from lvdash.models.catalogue import PRESETS
from lvdash.models.model import Model, Parameter, Preset, Species
from tests.release import cases, surface


def stored(name, scenario, view):
    reply = surface.post("update", {"scenario": scenario, "view": view}).json
    file = surface.post("download/scenario", {"scenario": scenario}).text
    return {"name": name, "file": file, "link": reply["link"], **surface.numbers(scenario)}


def scenarios():
    for preset in PRESETS:
        opened = surface.act("choose_preset", preset)
        yield stored(f"preset {preset}", opened["scenario"], opened["view"])
    for name, scenario in cases.SCENARIOS.items():
        yield stored(name, scenario, {})


def requests():
    opening = [("open_link", address, None, {}) for address in cases.ADDRESSES]
    updates = [
        ("update", {"scenario": scenario, "view": view, "action": {"name": name, "value": value}})
        for name, value, scenario, view in (*opening, *cases.ACTIONS)
    ]
    for route, body in (*updates, *cases.OTHER_REQUESTS):
        yield {"route": route, "body": body, "reply": surface.gist(surface.post(route, body))}


def names():
    functions = {name: getattr(lvdash, name) for name in lvdash.__all__ if name[0].islower()}
    declarations = {kind.__name__: kind for kind in (Model, Parameter, Preset, Species)}
    inherited = {*dir(BaseModel), *dir(ValueError)}
    commands = ("serve", "simulate", "analyze", "sweep", "data", "fit", "script", "lessons")
    return {
        "exported": [*lvdash.__all__, "__version__"],
        "functions": {name: surface.arguments(function) for name, function in functions.items()},
        "declarations": {name: surface.arguments(kind) for name, kind in declarations.items()},
        "attributes": {
            name: [a for a in dir(instance) if a[0] != "_" and a not in inherited]
            for name, instance in surface.public_objects("table.csv").items()
        },
        "flags": {name: surface.flags(name) for name in commands},
    }


def write(path, items):
    """One item a line."""
    path.write_text("".join(json.dumps(item, ensure_ascii=False) + "\n" for item in items), "utf-8")


def record(folder):
    write(folder / "scenarios.jsonl", scenarios())
    write(folder / "requests.jsonl", requests())
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name, text in cases.FILES.items():
            Path(name).write_text(text, "utf-8")
        results = [{"line": line, **surface.command_result(line)} for line in cases.COMMANDS]
        write(folder / "commands.jsonl", results)
        write(folder / "files.jsonl", cases.FILES.items())
        write(folder / "names.jsonl", [names()])


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
