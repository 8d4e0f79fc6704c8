"""Published observations that come with lvdash."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from lvdash.models.types import Array


@dataclass(frozen=True)
class Dataset:
    name: str
    file: str
    credit: str
    caveat: str
    preset: str
    """The preset that it goes with."""
    is_share: bool = False
    """A percentage of predators, not populations."""


DATASETS = {
    "hare-lynx": Dataset(
        "Hare and lynx, 1900–1920",
        "hare_lynx.csv",
        "Hudson's Bay Company records, as tabulated by Howard (2009).",
        "These are thousands of pelts traded, not animals counted: trappers' effort is in them too.",
        "hare-lynx",
    ),
    "isle-royale": Dataset(
        "Moose and wolves, 1959–2019",
        "isle_royale.csv",
        "The Wolves and Moose of Isle Royale project (Vucetich and Peterson).",
        "Wolves were brought to the island in 2018–19, so the last counts are not the old population's own doing.",
        "wolves-moose",
    ),
    "adriatic": Dataset(
        "Sharks in the Adriatic, 1914–1923",
        "adriatic.csv",
        "D'Ancona (1926), as tabulated in Braun's Differential Equations and Their Applications.",
        "These are sharks and rays as a percentage of the fish landed at Fiume: a share of the catch, not of the sea.",
        "adriatic",
        is_share=True,
    ),
}


@cache
def columns_of(key: str) -> tuple[list[str], Array]:
    """(headings, rows), with the years first."""
    heading, *lines = (Path(__file__).with_name("series") / DATASETS[key].file).read_text().splitlines()
    return heading.split(","), np.loadtxt(lines, delimiter=",")


def built_in_observations(key: str) -> dict[str, Any]:
    """The scenario's `data` field."""
    (time, *names), (times, *values) = columns_of(key)[0], columns_of(key)[1].T.tolist()
    series = [{"name": name, "values": column} for name, column in zip(names, values, strict=True)]
    return {"name": DATASETS[key].name, "time": time, "times": times, "series": series}


def built_in_key(data: dict[str, Any] | None) -> str:
    """Which built-in series these observations are, if any."""
    matches = (
        key
        for key, dataset in DATASETS.items()
        if data and data["name"] == dataset.name and data == built_in_observations(key)
    )
    return next(matches, "")
