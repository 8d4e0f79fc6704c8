"""The fate of an orbit that goes by generations."""

import math
from dataclasses import replace

import numpy as np
from scipy.linalg import null_space

from lvdash.analysis.equilibria import Equilibria
from lvdash.analysis.equilibria.newton import at_rest
from lvdash.analysis.fate import rest
from lvdash.analysis.fate.checks import checked
from lvdash.analysis.fate.excursions import Excursions
from lvdash.analysis.fate.flows import FAINT
from lvdash.analysis.fate.irregular import exponent, is_quasi_periodic
from lvdash.analysis.fate.verdict import (
    SPIRALLING_OUT,
    UNDETERMINED,
    Fate,
    Section,
    resting,
    unbounded,
    undetermined,
)
from lvdash.models.types import Array, Mask
from lvdash.scenario.caveats import Caveat, inherited
from lvdash.scenario.schema import Scenario
from lvdash.solvers import rounding
from lvdash.solvers.budget import Budget
from lvdash.solvers.generations import DITHER, Generations, logs_of
from lvdash.solvers.outcome import Outcome

_LONGEST_PERIOD = 256
_LONGEST_WINDOW = 25_600


def _jacobians(equilibria: Equilibria, x: Array, active: Mask) -> Array:
    """Within the conserved totals."""
    matrices, weights = (
        rounding.jacobians(equilibria.problem.dynamics, x, active),
        equilibria.problem.totals.weights,
    )
    if not weights[:, active].any():
        return matrices
    basis = null_space(weights[:, active])
    return np.asarray(basis.T @ matrices @ basis)


def _periodic(equilibria: Equilibria, x: Array, logs: Array, active: Mask, budget: Budget) -> Fate | None:
    dynamics = equilibria.problem.dynamics
    recent = x[-_LONGEST_PERIOD - 1 :]
    by_logs = dynamics.multiplicative & ~dynamics.signed
    levels = np.where(by_logs, logs[-len(recent) :], recent / (np.abs(recent).max(0) + 1e-300))[:, active]
    misses = np.abs(levels[-2::-1] - levels[-1]).max(1, initial=0)
    if not (misses < 1e-11).any():
        return None
    period = int(np.argmax(misses < 1e-8)) + 1
    if (logs[-1] >= logs[-1 - period])[~active & np.isfinite(logs[-1])].any():
        return None  # a rare species is on its way back
    x = x[-period:] * active
    if period == 1:
        free = np.isfinite(logs[-1]) | ~dynamics.multiplicative
        return rest.confirmed_rest(x[0], equilibria, free, math.inf, False, budget)
    multiplier = rounding.multiplier(_jacobians(equilibria, x, active))
    kind = "closed orbit" if abs(multiplier - 1) < 1e-9 else "limit cycle"
    rate = math.log(multiplier) / period if multiplier else None
    return Fate(
        kind,
        x.mean(0),
        x.min(0),
        x.max(0),
        period,
        x.argmax(0).astype(float),
        multiplier,
        rate,
        section=Section(x),
    )


def fate_of_map(scenario: Scenario, equilibria: Equilibria, budget: Budget) -> Fate:
    dynamics, start = scenario.dynamics(), np.array(scenario.initial)
    if dynamics.autonomous and at_rest(dynamics, start[None], 1e-15)[0]:
        return resting(start, "at rest")
    stepper = Generations(scenario)
    if not (fate := _followed(scenario, stepper, equilibria, budget)):
        stepper = Generations(scenario, DITHER)
        text = "Rounding alone brings the computed generations to a halt, so the orbit was followed with a tiny disturbance at each."
        fate = _followed(scenario, stepper, equilibria, budget) or undetermined(
            "Rounding decides where this orbit ends."
        )
        fate = replace(fate, caveats=(*fate.caveats, Caveat("accuracy", text)))
    fate = checked(fate, equilibria, budget)
    return replace(fate, caveats=inherited(stepper.caveats, fate.caveats))


def _followed(scenario: Scenario, stepper: Generations, equilibria: Equilibria, budget: Budget) -> Fate | None:
    """None if rounding has trapped the orbit."""
    dynamics, state = scenario.dynamics(), list(scenario.initial)
    record = logs_of([state])[0]
    excursions, verdict = Excursions(record), UNDETERMINED
    generation, count, outcome = 0, 200, Outcome.COMPLETE
    before = np.empty((0, dynamics.size))
    while outcome is Outcome.COMPLETE and budget.left > 0:
        states, outcome = stepper.run(state, generation, count, budget)
        x, logs, state = np.array(states, float), logs_of(states), states[-1]
        generation, count = generation + count, min(2 * count, _LONGEST_WINDOW)
        record = np.maximum(record, logs.max(0))
        budget.left -= 800 + len(states) * (2 + logs.shape[1])
        excursions.add(np.where(dynamics.signed, -np.inf, logs))
        if outcome is not Outcome.COMPLETE or not dynamics.autonomous:
            continue
        if not (stepper.clamped or stepper.flushed) and rounding.rounding_trap(
            dynamics, np.concatenate([before, x])
        ):
            return None
        before, free = x[:-1], np.isfinite(logs[-1]) | ~dynamics.multiplicative
        # A trough too deep even for mpmath ends at zero, but a species that can grow there is not lost.
        vanished = ~free & (np.array(scenario.initial) > 0)
        if stepper.flushed and (dynamics.growth(0.0, x[-1])[vanished] > 0).any():
            break
        if fate := rest.by_closing_in(x, np.exp(record), equilibria, free, 0.0):
            return fate
        early, late = (part.max(0) for part in np.array_split(logs, 2))
        active = free & ~((late < early - 1e-3) & (early < record - 2 * FAINT))
        if fate := _periodic(equilibria, x, logs, active, budget):
            return fate
        if len(x) < 1000 or not active.any():
            continue
        x = x * active
        spread = Fate("undetermined", x.mean(0), x.min(0), x.max(0), section=Section(x[-4000:]))
        # Geometric growth is all in its last few generations, which the test's averages hardly weigh.
        doubling = (late > early + math.log(2))[active].any()
        if not doubling and is_quasi_periodic(x / (np.abs(x).max(0) + 1e-300)):
            return replace(spread, kind="quasi-periodic", lyapunov=0.0)
        budget.left -= len(x) * (3 + dynamics.cost / 4)
        visible = x[:, active & dynamics.multiplicative].all()
        found = visible and exponent(
            np.arange(len(x), dtype=float), rounding.separation(_jacobians(equilibria, x, active))
        )
        verdict = (
            replace(spread, kind="chaotic", lyapunov=found[0], lyapunov_error=found[1])
            if found
            else UNDETERMINED
        )
        if found and len(x) > _LONGEST_WINDOW:
            break
    if (outcome is Outcome.BLOW_UP or verdict is UNDETERMINED) and excursions.spiralling_out():
        return SPIRALLING_OUT
    return unbounded(np.array(scenario.initial), logs) if outcome is Outcome.BLOW_UP else verdict
