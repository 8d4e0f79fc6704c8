"""Run as a program: sends input beyond each limit under a cap on memory, and prints the refusals as JSON."""

import base64
import json
import resource
import zlib

import psutil

from lvdash.server.app import create_app

SPARE_MEMORY = 150_000_000
"""Bytes beyond those of a worker at rest."""


def listed(item, count):
    return "[" + ",".join([item] * count) + "]"


def matrix(text):
    return f'{{"model":"community","parameters":{{"r":[1],"A":{text}}}}}'


def classic(name, text):
    return f'{{"model":"lotka-volterra","{name}":{text}}}'


def action(name, value):
    return "api/update", json.dumps(
        {"scenario": {"model": "community"}, "action": {"name": name, "value": value}}
    )


def link(text):
    return action("open_link", "?#scenario=" + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode())


def file(text):
    return action("open_file", base64.b64encode(text.encode()).decode())


def request(text):
    return "api/update", f'{{"scenario":{text}}}'


def job(text):
    return "_dash-update-component", f'{{"inputs":[{{"value":{{"job":{{"scenario":{text}}}}}}}]}}'


def cases():
    """(name, (route, body), words of the refusal)."""
    keys = "{" + ",".join(f'"{k}":0' for k in range(1000)) + "}"
    blanks = listed('""', 60_000)
    series = listed(f'{{"name":"","values":{blanks}}}', 5)
    scenarios = {
        "values": (matrix(listed(listed('""', 660), 1000)), "more than 400,000 values"),
        "row": (matrix(listed(listed('""', 300_000), 1)), "300,000 entries"),
        "containers": (matrix(listed(listed("[]", 300), 1000)), "50,000 lists and objects"),
        "depth": (matrix("[" * 500 + "]" * 500), "16 levels"),
        "stack": (matrix("[" * 40_000 + "]" * 40_000), "16 levels"),
        "text": (classic("species", json.dumps(["x" * 1_000_000])), "1,000,000 characters"),
        "key": (classic("noise", json.dumps({"x" * 1_000_000: 1})), "1,000,000 characters"),
        "keys": (classic("noise", json.dumps(dict.fromkeys(range(100_000), 0))), "100,000 entries"),
        "series": (classic("data", f'{{"times":{listed("0", 60_001)}}}'), "60,001 entries"),
    }
    for name, (text, words) in scenarios.items():
        for way in (link, file, request):
            yield f"{name} in a {way.__name__}", way(text), words
        if name not in ("values", "text"):  # a request has room for those, and the job itself refuses them
            yield f"{name} in a job", job(text), words
    within_bounds = {
        "matrix": (matrix(listed(listed('""', 390), 1000)), "must be a number"),
        "observations": (classic("data", f'{{"times":{blanks},"series":{series}}}'), "must be a number"),
        "fields": (classic("pulses", listed(keys, 200)), "no field of pulses"),
    }
    for name, (text, words) in within_bounds.items():
        yield f"errors in {name}", link(text), words
    yield "request of lists", request(listed("[]", 3_000_000)), "800,000 values"
    yield "request of settings", ("api/update", f'{{"view":{{"pinned":{blanks}}}}}'), "60,000 entries"
    yield "poll", ("api/job", listed("{}", 700_000)), "50,000 lists"
    yield "qr", ("api/qr", listed("{}", 700_000)), "50,000 lists"
    yield "long query", action("open_link", "?initial=" + "1," * 3_000_000), "800,000 values"
    yield "long value", action("open_link", "?initial=" + "1" * 3_000_000), "262,144 characters"
    yield "keys of a query", action("open_link", "?" + "a&" * 100_000), "1,000 keys"
    yield "paste", action("paste_matrix", ["1\n" * 900_000, 0, 0]), "far more cells"
    edit = {"scenario": {"model": "community"}, "edits": {"initial": "1 " * 4_000_000}}
    yield "edit", ("api/update", json.dumps(edit)), "8,000,000 characters"


def message(reply):
    refusal = reply.get("refusal")
    if isinstance(refusal, dict):
        return refusal["message"]
    return refusal or reply["note"] or " ".join(reply["errors"].values())


def main():
    client = create_app().server.test_client()
    for model in ("lotka-volterra", "community"):
        client.post("/api/update", json={"scenario": {"model": model}})
    cap = psutil.Process().memory_info().vms + SPARE_MEMORY
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    for name, (route, body), words in cases():
        response = client.post(f"/{route}", data=body, content_type="application/json")
        print(json.dumps([name, words, message(response.json)]), flush=True)


if __name__ == "__main__":
    main()
