"""What the first start's orbit settles on, across a range: the extent of cycles, or an orbit diagram."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lvdash.analysis.bifurcations.continuation import Branch
from lvdash.analysis.bifurcations.family import Family
from lvdash.analysis.equilibria import find_equilibria
from lvdash.analysis.fate import Fate, find_fate, forcing
from lvdash.analysis.fate.window import follow
from lvdash.models.derived.timing import common_period
from lvdash.models.types import Array
from lvdash.scenario.caveats import Caveat, Caveats, inherited, those_that_apply
from lvdash.scenario.schema import Scenario
from lvdash.solvers.budget import Budget, BudgetSpent
from lvdash.solvers.floors import held_at_zero
from lvdash.solvers.generations import DITHER, Generations
from lvdash.solvers.integrator import Integrator
from lvdash.solvers.outcome import Outcome

_CYCLE_SAMPLES = 36
_FLOW_SAMPLES = 120
_MAP_SAMPLES = 360
_KEPT = 80
_SAMPLE_WORK = 60_000


@dataclass(frozen=True)
class Attractors:
    cycles: list[tuple[float, Fate]]
    """In the plane: the periodic fates, by the parameter's value."""
    visits: list[tuple[float, Array]]
    """Otherwise: late values, shape (k, n). Each column holds one species' own values."""
    meaning: str = ""
    caveats: Caveats = ()


def _generations(scenario: Scenario, caveats: list[Caveat]) -> Array:
    stepper = Generations(scenario, DITHER)
    states, outcome = stepper.run(list(scenario.initial), 0, 700, Budget(_SAMPLE_WORK / 6))
    caveats += stepper.caveats
    enough = outcome is Outcome.COMPLETE or (outcome is Outcome.BUDGET_SPENT and len(states) > 2 * _KEPT)
    return np.array(states[-_KEPT:], float) if enough else np.empty((0, len(scenario.initial)))


def _late_values(scenario: Scenario, caveats: list[Caveat]) -> Array:
    integrator = Integrator(scenario, np.array(scenario.initial), 1e-7, exact=False, coarse=True)
    values = _after_transient(scenario, integrator)
    caveats += integrator.caveats
    return values


def held_somewhere(scenario: Scenario, caveats: list[Caveat]) -> Caveats:
    held = (caveat.species for caveat in caveats if caveat.kind == "held" and caveat.species is not None)
    return inherited(held_at_zero(scenario, species, "reached zero at some values") for species in held)


def _after_transient(scenario: Scenario, integrator: Integrator) -> Array:
    """After a transient that takes most of the work: once a season if forced, else each peak and trough."""
    n, budget = len(scenario.initial), Budget(2 * _SAMPLE_WORK)
    year = common_period(forcing.forcing_periods(scenario))
    unit = year or scenario.t_end / 8
    integrator.advance(forcing.last_surprise(scenario), budget)
    laps = 2
    with suppress(BudgetSpent):
        for _ in range(12):
            left = budget.left
            integrator.advance((integrator.time // unit + laps) * unit, budget)
            if left - budget.left > _SAMPLE_WORK / 4 or integrator.outcome is not Outcome.COMPLETE:
                break
            laps *= 2
        if integrator.outcome is Outcome.COMPLETE:
            times = integrator.time + unit * np.arange(laps if year else 0)
            window = follow(integrator, integrator.time + laps * unit, budget, times)
            if integrator.outcome not in (Outcome.COMPLETE, Outcome.BUDGET_SPENT):
                return np.empty((0, n))
            if year:
                return integrator.coordinates().populations(window.rows(integrator.coordinates()))[-_KEPT:]
            x = window.populations
            columns = [
                np.concatenate([window.turning_points(i, sign)[-_KEPT // 2 :, i] for sign in (1, -1)])
                if np.ptp(x[:, i]) > 1e-4 * np.abs(x[:, i]).max()
                else x[-1:, i]
                for i in range(n)
            ]
            columns = [column if column.size else x[-1:, i] for i, column in enumerate(columns)]
            return np.column_stack([np.resize(column, max(map(len, columns))) for column in columns])
    return np.empty((0, n))


def sample_attractors(family: Family, branches: list[Branch], progress: Callable[[float], None]) -> Attractors:
    scenario, dynamics = family.at(0.5).scenario, family.at(0.5).dynamics
    delayed = scenario.delays or scenario.pasts
    met: list[Caveat] = []
    forced = bool(forcing.forcing_periods(scenario))
    if scenario.is_random or dynamics.size > 12:
        reason = "under noise" if scenario.is_noisy else "for more than twelve species"
        reason = "for individuals" if scenario.individuals else reason
        return Attractors(
            [], [], caveats=(Caveat("search", f"Cycles and orbit diagrams are not computed {reason}."),)
        )
    if dynamics.discrete or forced or dynamics.size > 2 or delayed:
        count, visits = _MAP_SAMPLES if dynamics.discrete else _FLOW_SAMPLES // (1 + bool(delayed)), []
        for position in (np.arange(count) + 0.5) / count:
            sample = _generations if dynamics.discrete else _late_values
            visits.append((family.value(position), sample(family.scenario(position), met)))
            progress(position)
        meaning = (
            "late generations"
            if dynamics.discrete
            else "once a season"
            if common_period(forcing.forcing_periods(scenario))
            else "peaks and troughs"
        )
        gaps = {
            "Where there are no dots, the orbit blew up or took too much work to follow.": any(
                not len(x) for _, x in visits
            )
        }
        return Attractors([], visits, meaning, held_somewhere(scenario, met) + those_that_apply("search", gaps))

    # Cycles change fastest where they are born, so sample more closely beside each change of stability.
    births = [
        a.u[-1]
        for branch in branches
        for a, b in zip(branch.points, branch.points[1:], strict=False)
        if abs(a.growing - b.growing) == 2
    ]
    extra = [birth + side * gap for birth in births for side in (-1, 1) for gap in (0.001, 0.006)]
    positions = sorted(
        p
        for p in [*np.linspace(0, 1, _CYCLE_SAMPLES if dynamics.size == 2 else 0).tolist(), *extra]
        if 0 <= p <= 1
    )
    cycles, undecided = [], 0
    for position in positions:
        here = family.scenario(position)
        equilibria = find_equilibria(here, Budget(_SAMPLE_WORK))
        fate = find_fate(here, equilibria, Budget(3 * _SAMPLE_WORK), tolerance=1e-9)
        met += fate.caveats
        undecided += fate.kind == "undetermined"
        if fate.period:
            cycles.append((family.value(position), fate))
        progress(position)
    doubts = {f"At {undecided} of {len(positions)} values the orbit's fate is undetermined.": undecided}
    return Attractors(cycles, [], caveats=held_somewhere(scenario, met) + those_that_apply("search", doubts))
