"""The numbers that a fit may change, and the coordinates in which it changes them."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from lvdash.equations.expression import names
from lvdash.equations.tokens import GREEK
from lvdash.models.types import Array, Mask
from lvdash.scenario.errors import InputError, unknown
from lvdash.scenario.paths import describe, value_at
from lvdash.scenario.schema import Scenario

MAX_UNKNOWNS = 40


def fittable(scenario: Scenario) -> dict[str, str]:
    """Labels by path. A zero in a community's matrix means no link, and stays."""
    model, n = scenario.declaration, min(len(scenario.initial), MAX_UNKNOWNS + 1)
    labels = {f"parameters.{p.name}": GREEK.get(p.name, p.name) for p in model.parameters}
    paths = [f"initial.{i}" for i in range(n)]
    if not model.text:
        links = [f"parameters.A.{i}.{j}" for i in range(n) for j in range(n) if scenario.parameters["A"][i][j]]
        paths = [*(f"parameters.r.{i}" for i in range(n)), *links[:200], *paths]
    fields = {"species": scenario.species}
    return labels | {path: describe(path, fields).removeprefix("The ") for path in paths}


def _in_lags(scenario: Scenario) -> set[str]:
    pasts = scenario.declaration.equations.pasts if scenario.equations else ()
    return {name for past in pasts for name in names(past.args[0]) if name in scenario.parameters}


def _signed_spans(scenario: Scenario) -> dict[str, float]:
    """By the path of each signed variable's start: its largest observed size, or else that of any variable."""
    observed = scenario.data.matrix(len(scenario.initial)) if scenario.data else np.array([scenario.initial])
    sizes = np.abs(np.nan_to_num(observed)).max(0)
    return {f"initial.{i}": sizes[i] or sizes.max() or 1.0 for i in np.flatnonzero(scenario.signed_mask)}


@dataclass(frozen=True)
class Unknowns:
    scenario: Scenario
    paths: list[str]
    """Parameters first, then starting values."""
    labels: list[str]
    signed: Mask
    """Which may be negative."""
    spans: Array
    """For the start of a signed variable, which may well be 0, how far that variable ranges. Else 0."""

    @staticmethod
    def of(scenario: Scenario, fixed: Collection[str]) -> "Unknowns":
        labels = fittable(scenario)
        short = {path.removeprefix("parameters."): path for path in labels}
        for name in fixed:
            if name not in labels and name not in short and name != "initial":
                raise unknown("fitted value", name, [*short, "initial"])
        held = {short.get(name, name) for name in fixed}
        paths = [path for path in labels if path not in held and path.split(".")[0] not in held]
        if not 0 < len(paths) <= MAX_UNKNOWNS:
            raise InputError(
                f"{len(paths)} values are free. A fit needs 1 to {MAX_UNKNOWNS}: hold more or fewer fixed."
            )
        positive = {f"parameters.{p.name}" for p in scenario.declaration.parameters if p.domain != "any"}
        positive |= {f"parameters.{name}" for name in _in_lags(scenario) if scenario.parameters[name] >= 0}
        spans = _signed_spans(scenario)
        signed = [(path.startswith("parameters.") and path not in positive) or path in spans for path in paths]
        return Unknowns(
            scenario,
            paths,
            [labels[path] for path in paths],
            np.array(signed),
            np.array([spans.get(path, 0.0) for path in paths]),
        )

    @property
    def rates(self) -> int:
        """How many of them are parameters."""
        return sum(path.startswith("parameters.") for path in self.paths)

    def read(self, scenario: Scenario) -> Array:
        fields = {"parameters": scenario.parameters, "initial": scenario.initial}
        return np.array([value_at(fields, path) for path in self.paths])

    def written(self, values: Array) -> Scenario:
        """Unchecked, for speed: the coordinates keep every value valid."""
        parameters: dict[str, Any] = dict(self.scenario.parameters)
        if not self.scenario.declaration.text:
            parameters = {"r": list(parameters["r"]), "A": [list(row) for row in parameters["A"]]}
        fields: dict[str, Any] = {"parameters": parameters, "initial": list(self.scenario.initial)}
        for path, value in zip(self.paths, values.tolist(), strict=True):
            *parents, last = (int(part) if part.isdecimal() else part for part in path.split("."))
            container: Any = fields
            for part in parents:
                container = container[part]
            container[last] = value
        return self.scenario.model_copy(update={"parameters": parameters, "initial": tuple(fields["initial"])})


@dataclass(frozen=True)
class RelativeSteps:
    """Steps in factors from `anchor`, so that units do not matter. A signed value can still cross zero."""

    anchor: Array
    unknowns: Unknowns

    def values(self, steps: Array) -> Array:
        steps, spans = np.clip(steps, -40, 40), self.unknowns.spans
        factors = np.where(self.unknowns.signed, np.sinh(steps + 2) / np.sinh(2), np.exp(steps))
        values = np.where(spans > 0, self.anchor + spans * np.sinh(steps), self.anchor * factors)
        return np.clip(values, -1e30, 1e30)
