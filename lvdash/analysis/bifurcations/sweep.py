"""What `lvdash sweep` reports: branches, bifurcations, and what orbits do where no equilibrium holds them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from lvdash.analysis.bifurcations.attractors import Attractors, sample_attractors
from lvdash.analysis.bifurcations.continuation import Bifurcation, Branch, Point, Tracer
from lvdash.analysis.bifurcations.family import Family
from lvdash.analysis.bifurcations.parameters import ControlParameter
from lvdash.analysis.equilibria import has_equilibria, standing_caveats
from lvdash.analysis.equilibria.roots import find_roots
from lvdash.models.types import Array
from lvdash.scenario.caveats import Caveats, inherited, texts, those_that_apply
from lvdash.scenario.schema import Scenario
from lvdash.solvers.budget import Budget, BudgetSpent

Progress = Callable[[float], None]

_BRANCH_WORK = 8_000_000
_SEEDS = (0.47, 1e-5, 1 - 1e-5, 0.23, 0.74, 0.11, 0.36, 0.61, 0.87)
"""Positions in the range at which all equilibria are sought. A closed branch between two is missed."""


@dataclass(frozen=True)
class Sweep:
    parameter: ControlParameter
    low: float
    high: float
    branches: list[Branch]
    bifurcations: list[Bifurcation]
    attractors: Attractors
    caveats: Caveats

    def to_dict(self) -> dict[str, Any]:
        attractors = self.attractors
        return {
            "parameter": self.parameter.path.removeprefix("parameters."),
            "bifurcations": [
                {"kind": b.kind, "value": b.value, "state": b.state.tolist()} for b in self.bifurcations
            ],
            "branches": [
                {
                    "values": [point.value for point in branch.points],
                    "states": [point.state.tolist() for point in branch.points],
                    "stability": [point.stability for point in branch.points],
                }
                for branch in self.branches
            ],
            "cycles": [
                {
                    "value": value,
                    "kind": fate.kind,
                    "period": fate.period,
                    "min": np.asarray(fate.low).tolist(),
                    "max": np.asarray(fate.high).tolist(),
                }
                for value, fate in attractors.cycles
            ],
            "orbit_diagram": [
                {"value": value, "points": points.tolist()} for value, points in attractors.visits
            ],
            "notes": texts(self.caveats),
        }


def _lies_on(branch: Branch, tracer: Tracer, u: Array) -> bool:
    """Whether the branch, brought exactly to the position of u, passes through it."""
    for a, b in pairwise(branch.points):
        if (a.u[-1] - u[-1]) * (b.u[-1] - u[-1]) <= 0 and a.u[-1] != b.u[-1]:
            guess = a.u + (b.u - a.u) * (u[-1] - a.u[-1]) / (b.u[-1] - a.u[-1])
            if np.abs(guess - u).max() < 0.3 * np.abs(b.u - a.u).max():
                point = tracer.correct(guess, tracer.last)
                if not point or np.abs(point.u - u).max() < 1e-6:
                    return True
    return False


def _trace(tracer: Tracer, first: Point) -> tuple[Branch, list[Bifurcation]]:
    onward, closed = tracer.follow(first, +1)
    points = [*([] if closed else tracer.follow(first, -1)[0][::-1]), first, *onward]
    branch, found = Branch(tracer.present, points[:1]), []
    for a, b in pairwise(points):
        turning = bool(
            a.tangent[-1] * (a.tangent @ (b.u - a.u)) * b.tangent[-1] * (b.tangent @ (b.u - a.u)) < 0
        )
        for point, bifurcation in tracer.changes(a, b, turning):
            branch.points.append(point)
            found.append(bifurcation)
        branch.points.append(b)
    return branch, found


def _branches(family: Family, progress: Progress) -> tuple[list[Branch], list[Bifurcation], Caveats]:
    budget, seeds, complete = Budget(_BRANCH_WORK), [], True
    for position in _SEEDS:
        problem = family.at(position)
        if has_equilibria(problem.scenario):
            roots = find_roots(
                problem.dynamics, problem.totals, np.array(problem.scenario.initial), Budget(200_000)
            )
            seeds += [(position, state) for state in roots.states]
            complete &= roots.complete and not roots.endless
    if not seeds:
        return [], [], ()
    states = np.abs([state for _, state in seeds])
    # A variable that can cross zero is never absent, only at zero.
    crossing = problem.dynamics.signed & ~problem.dynamics.multiplicative
    scale = np.array([np.median(column[column > 0]) if column.any() else 1.0 for column in states.T])
    seeds.sort(key=lambda seed: -np.count_nonzero(seed[1]))

    branches: list[Branch] = []
    found: list[Bifurcation] = []
    stuck = False
    try:
        for k, (position, state) in enumerate(seeds):
            tracer = Tracer(family, (state != 0) | crossing, scale, budget)
            u = tracer.coordinates(state, position)
            if not any(
                (branch.present == tracer.present).all() and _lies_on(branch, tracer, u) for branch in branches
            ):
                first = tracer.correct(u, tracer.last)
                stuck |= not first
                if first:
                    branch, bifurcations = _trace(tracer, first)
                    branches.append(branch)
                    found += bifurcations
            progress(0.4 * k / len(seeds))
    except BudgetSpent:
        complete = False
    notes = {
        "There are too many branches to follow them all, so bifurcations may be missing.": not complete,
        "Some equilibria are not isolated, and have no branch to follow.": stuck,
    }
    return branches, found, those_that_apply("search", notes)


def sweep(
    scenario: Scenario,
    parameter: ControlParameter,
    low: float,
    high: float,
    progress: Progress = lambda share: None,
) -> Sweep:
    low, high = parameter.checked_range(scenario, low, high)
    family = Family(scenario, parameter, low, high)
    branches, found, doubts = _branches(family, progress)
    bifurcations: list[Bifurcation] = []
    for new in sorted(found, key=lambda bifurcation: bifurcation.value):
        same = 1e-8 * (abs(new.value) if family.logarithmic else high - low)
        repeated = any(old.kind == new.kind and abs(old.value - new.value) < 20 * same for old in bifurcations)
        if not repeated and low + same < new.value < high - same:
            bifurcations.append(new)
    attractors = Attractors([], [])
    with suppress(BudgetSpent):
        attractors = sample_attractors(family, branches, lambda share: progress(0.4 + 0.6 * share))
    problem = family.at(0.5)
    switches = problem.dynamics.switches
    switched = {
        "Equilibria on a switch are not followed, and a branch ends where it meets one.": switches
        and any(surface.of_state for surface in switches.surfaces)
    }
    caveats = inherited(
        scenario.caveats,
        standing_caveats(problem),
        doubts,
        those_that_apply("search", switched),
        attractors.caveats,
    )
    return Sweep(parameter, low, high, branches, bifurcations, attractors, caveats)
