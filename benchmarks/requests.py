"""Requests as the page sends them."""

import json
import random
from typing import Any

from lvdash.scenario.validate import preset_scenario

HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "gzip, deflate, br, zstd"}
DEFAULT = preset_scenario("baboons-cheetahs").to_dict()
UNREPEATING = {
    "model": "logistic-prey",
    "parameters": {"r": 1.1, "K": 1e15, "b": 0.4, "c": 0.1, "d": 0.4},
    "initial": [10, 10],
    "t_end": 100,
}
"""The default's curves from a model with no closed orbits, so that every cycle has to be solved."""
_SIZES = {"time-series": [1008, 230], "phase-plane": [495, 330], "vector-field": [495, 330]}


def request(scenario: dict[str, Any], stage: str = "settled", **edits: float) -> bytes:
    view = {"preset": "baboons-cheetahs", "sizes": _SIZES}
    changes = {f"parameters.{name}": value for name, value in edits.items()}
    return json.dumps({"scenario": scenario, "edits": changes, "view": view, "stage": stage}).encode()


def student_request() -> bytes:
    """The default scenario with values that nobody else has, so that no cache can help."""
    return request(
        DEFAULT, **{name: value * random.uniform(0.6, 1.4) for name, value in DEFAULT["parameters"].items()}
    )


def like(recorded: dict[str, Any]) -> bytes:
    """A request of the real page, with values that nobody else has."""
    values = {name: value * random.uniform(0.6, 1.4) for name, value in DEFAULT["parameters"].items()}
    edits = {path: value * random.uniform(0.6, 1.4) for path, value in recorded["edits"].items()}
    return json.dumps(
        recorded | {"scenario": recorded["scenario"] | {"parameters": values}, "edits": edits}
    ).encode()


def costliest_request() -> bytes:
    """Spends every budget that one request has: its own run's, and those of three pinned runs."""

    def endless() -> dict[str, Any]:
        return {
            "model": "logistic-prey",
            "parameters": {"K": 1e9},
            "t_end": 1e6,
            "initial": [random.uniform(9, 11), 5],
        }

    body = json.loads(request(endless()))
    body["view"]["pinned"] = [endless() for _ in range(3)]
    return json.dumps(body).encode()
