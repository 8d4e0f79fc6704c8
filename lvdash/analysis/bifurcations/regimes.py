"""A map of outcomes over two parameters."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from lvdash.analysis.bifurcations.attractors import held_somewhere
from lvdash.analysis.bifurcations.parameters import ControlParameter
from lvdash.analysis.equilibria import RestProblem, find_equilibria
from lvdash.analysis.equilibria.roots import find_roots
from lvdash.analysis.equilibria.stability import spectrum
from lvdash.analysis.fate import find_fate, forcing
from lvdash.models.types import Array
from lvdash.scenario.caveats import Caveat, Caveats, inherited, those_that_apply
from lvdash.scenario.errors import InputError
from lvdash.scenario.schema import Scenario
from lvdash.scenario.validate import read_scenario
from lvdash.solvers.budget import Budget

Cell = tuple[int, int]

UNDETERMINED = "undetermined"
_STRIDE = 4
"""Cells between first samples. An island smaller than this can be missed; borders are traced cell by cell."""
_WORK = 40_000_000
_CELL_WORK = 250_000


@dataclass(frozen=True)
class Regimes:
    parameters: tuple[ControlParameter, ControlParameter]
    values: tuple[Array, Array]
    """The cells' centres along each parameter."""
    codes: NDArray[np.intp]
    """Shape (len(values[1]), len(values[0])): indices into `outcomes`."""
    outcomes: list[str]
    caveats: Caveats


def _who(scenario: Scenario, state: Array) -> str:
    if scenario.signed:
        return "bounded"  # a variable at zero is not gone
    present = [name for name, level in zip(scenario.species, state, strict=True) if level > 0]
    if len(present) == len(state):
        return {1: "it persists", 2: "both persist"}.get(len(state), "all persist")
    if len(present) > 3:
        return f"{len(present)} species persist"
    return f"only {', '.join(present)}" if present else "none persist"


def _goes_by_orbit(scenario: Scenario) -> bool:
    """Whether stable equilibria of the smooth rates may not tell what happens."""
    disturbed = forcing.forcing_periods(scenario) or scenario.extinction_threshold or scenario.doses
    return bool(disturbed or scenario.late_dynamics().switches)


def _stable_states(scenario: Scenario, budget: Budget) -> list[tuple[Array, str]]:
    problem = RestProblem.of(scenario)
    dynamics, stable = problem.dynamics, []
    roots = find_roots(dynamics, problem.totals, np.array(scenario.initial), budget.share(0.5)).states
    # An equilibrium that an absent species can invade needs no eigenvalues.
    invaded = (dynamics.multiplicative & (roots == 0) & (dynamics.growth(0.0, roots.T).T > 0)).any(1)
    for state in roots[~invaded]:
        _, eigenvalues, rates = spectrum(problem, state)
        budget.left -= 100 + problem.spectrum_work
        if rates.size and rates.max() < -1e-9 * np.abs(eigenvalues).max():
            stable.append((state, "spiral" if eigenvalues[0].imag else "node"))
    return stable


def outcome(scenario: Scenario, by_orbit: bool, budget: Budget, met: list[Caveat]) -> str:
    """The stable equilibria, if there are any and they are the whole story; otherwise the first start's fate."""
    budget.left -= 800
    stable = [] if by_orbit else _stable_states(scenario, budget)
    if len(stable) > 1:
        who = dict.fromkeys(_who(scenario, state) for state, _ in stable)
        return f"the start decides: {f'{len(stable)} stable states' if scenario.signed else ' or '.join(who)}"
    if stable:
        state, shape = stable[0]
        return (
            f"{_who(scenario, state)}: stable {shape}"
            if state.all() or scenario.signed
            else _who(scenario, state)
        )
    fate = find_fate(scenario, find_equilibria(scenario, budget.share(0.3)), budget, tolerance=1e-9)
    met += fate.caveats
    if fate.mean is None:
        return fate.kind
    if fate.kind == "equilibrium":
        return _who(scenario, fate.mean)
    repeat = f" of {fate.seasons} seasons" if fate.seasons and fate.seasons > 1 else ""
    return f"{_who(scenario, fate.mean)}: {fate.kind}{repeat}"


def label_grid(
    size: int, label: Callable[[int, int], str], progress: Callable[[float], None]
) -> list[list[str]]:
    """Label a coarse lattice, then every cell along each border found; the rest lie inside one region."""
    known: dict[Cell, str] = {}
    lines = sorted({*range(0, size, _STRIDE), size - 1})

    def learn(cells: Iterable[Cell]) -> list[Cell]:
        fresh = [cell for cell in dict.fromkeys(cells) if cell not in known]
        for cell in fresh:
            known[cell] = label(*cell)
            progress(min(0.97, len(known) / (3 * len(lines) ** 2)))
        return fresh

    def around(i: int, j: int) -> list[Cell]:
        return [c for c in ((i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)) if min(c) >= 0 and max(c) < size]

    pending = learn(product(lines, lines))
    for fixed, (a, b) in product(lines, pairwise(lines)):
        for edge in ([(fixed, k) for k in range(a, b + 1)], [(k, fixed) for k in range(a, b + 1)]):
            if known[edge[0]] != known[edge[-1]]:
                pending += learn(edge)
    while pending:
        cell = pending.pop()
        for other in around(*cell):
            if known.get(other, known[cell]) != known[cell]:
                pending += learn([*around(*cell), *around(*other)])
    rows: list[list[str]] = []
    for j in range(size):
        row: list[str] = []
        for i in range(size):
            row.append(known.get((i, j)) or (row[-1] if i else rows[-1][0]))
        rows.append(row)
    return rows


def regime_map(
    scenario: Scenario,
    parameters: tuple[ControlParameter, ControlParameter],
    ranges: tuple[tuple[float, float], tuple[float, float]],
    size: int = 60,
    progress: Callable[[float], None] = lambda share: None,
) -> Regimes:
    if parameters[0].path == parameters[1].path:
        raise InputError("Both axes have the same parameter. Choose two different ones.")
    if scenario.individuals:
        raise InputError("Runs of individuals have no single outcome. Remove individuals to map the regimes.")
    if scenario.is_noisy:
        raise InputError("Noisy runs have no single outcome. Remove the noise to map the regimes.")

    bounds = [
        parameter.checked_range(scenario, *span) for parameter, span in zip(parameters, ranges, strict=True)
    ]
    fields = scenario.to_dict()

    def at(across: float, up: float) -> Scenario:
        return read_scenario(parameters[1].set_in(parameters[0].set_in(fields, across), up))

    # The present values can be special, such as an amplitude of 0.
    by_orbit = _goes_by_orbit(at(*(0.41 * low + 0.59 * high for low, high in bounds)))
    size = min(size, 24) if by_orbit or len(scenario.initial) > 4 else size
    across, up = (low + (high - low) * (np.arange(size) + 0.5) / size for low, high in bounds)
    budget = Budget(_WORK)
    met: list[Caveat] = []

    def label(i: int, j: int) -> str:
        if budget.left < _CELL_WORK:
            return UNDETERMINED
        share = Budget(_CELL_WORK)
        result = outcome(at(across[i], up[j]), by_orbit, share, met)
        budget.left -= _CELL_WORK - share.left
        return result

    outcomes, codes = np.unique(label_grid(size, label, progress), return_inverse=True)
    own = {
        "Each cell shows the fate of the first start.": by_orbit,
        "Each cell shows its stable equilibria; where there are none, the fate of the first start.": not by_orbit,
        "The work allowed ran out, so part of the map is undetermined.": budget.left < _CELL_WORK,
    }
    caveats = inherited(scenario.caveats, held_somewhere(scenario, met), those_that_apply("search", own))
    return Regimes(parameters, (across, up), codes.reshape(size, size), outcomes.tolist(), caveats)
