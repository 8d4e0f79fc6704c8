"""The Python interface. SciPy is imported on first use, so that refusals and `--help` are quick."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from lvdash.scenario import limits
from lvdash.scenario.errors import InputError
from lvdash.scenario.files import from_json
from lvdash.scenario.schema import Scenario
from lvdash.scenario.validate import read_scenario

if TYPE_CHECKING:
    from lvdash.solvers.trajectory import Trajectory

__all__ = ["InputError", "Scenario", "analyze", "load", "simulate", "sweep"]

Source = Scenario | Mapping[str, Any] | str | os.PathLike[str]


def read_file(path: str | os.PathLike[str], limit: int) -> bytes:
    """At most one byte more than `limit`, which is enough to refuse a larger file."""
    try:
        with open(path, "rb") as file:
            return file.read(limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read {os.fspath(path)}: {error.strerror}.") from None


def load(source: Source) -> Scenario:
    """A checked scenario, from a dict in the scenario format or the path of a file. Raises InputError."""
    if isinstance(source, Scenario):
        return read_scenario(source.to_dict())
    if isinstance(source, Mapping):
        return read_scenario(source)
    return from_json(read_file(source, limits.MAX_SCENARIO_BYTES))


def simulate(scenario: Source, points: int = limits.DEFAULT_POINTS) -> "Trajectory":
    """The result has `times`, `runs` (one a start, each with `rows`), `complete` and `messages`."""
    from lvdash.solvers.simulate import simulate

    return simulate(load(scenario), points)


def analyze(scenario: Source, fate: bool = True) -> dict[str, Any]:
    """What `lvdash analyze` prints. Without `fate` the orbit is not followed, which is much quicker."""
    from lvdash.analysis.overview import analyze

    return analyze(load(scenario), fate).to_dict()


def sweep(scenario: Source, parameter: str, low: float, high: float) -> dict[str, Any]:
    """What `lvdash sweep` prints."""
    from lvdash.analysis.knobs import find_knob
    from lvdash.analysis.sweep import sweep

    loaded = load(scenario)
    return sweep(loaded, find_knob(loaded, parameter), low, high).to_dict()
