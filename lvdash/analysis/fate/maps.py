"""The fate of an orbit that goes by generations."""

import math
from dataclasses import replace

import numpy as np

from lvdash.analysis.equilibria import Equilibria
from lvdash.analysis.equilibria.roots import at_rest
from lvdash.analysis.fate import rest
from lvdash.analysis.fate.excursions import Excursions
from lvdash.analysis.fate.flows import FAINT
from lvdash.analysis.fate.irregular import exponent, is_quasi_periodic
from lvdash.analysis.fate.verdict import UNBOUNDED, UNDETERMINED, Fate, Section, resting
from lvdash.models.dynamics import Dynamics
from lvdash.models.types import Array, Mask
from lvdash.scenario.schema import Scenario
from lvdash.solvers.budget import Budget
from lvdash.solvers.generations import Generations, logs_of
from lvdash.solvers.outcome import Outcome

_LONGEST_PERIOD = 256
_LONGEST_WINDOW = 25_600


def _jacobians(dynamics: Dynamics, x: Array, active: Mask) -> Array:
    """Shape (k, m, m), of the active species."""
    matrices = dynamics.jacobian(0.0, x.T).transpose(2, 0, 1) + np.eye(x.shape[1])
    return np.asarray(np.nan_to_num(matrices)[:, active][:, :, active])


def _growth(jacobians: Array) -> Array:
    """The running total of ln separation."""
    vector, gains = np.random.default_rng(0).normal(size=jacobians.shape[1]), []
    for jacobian in jacobians:
        image = jacobian.dot(vector)
        size = math.sqrt(image.dot(image))
        vector = image / size if size else vector
        gains.append(size or 1e-300)
    return np.cumsum(np.log(gains))


def _periodic(dynamics: Dynamics, logs: Array, active: Mask) -> Fate | None:
    misses = np.abs(logs[-2 : -_LONGEST_PERIOD - 2 : -1, active] - logs[-1, active]).max(1, initial=0)
    if not (misses < 1e-11).any():
        return None
    period = int(np.argmax(misses < 1e-8)) + 1
    if (logs[-1] >= logs[-1 - period])[~active & np.isfinite(logs[-1])].any():
        return None  # a rare species is on its way back
    x = np.exp(logs[-period:]) * active
    if period == 1:
        return resting(x[0]) if at_rest(dynamics, x, 1e-6)[0] else None
    product = np.eye(active.sum())
    for jacobian in _jacobians(dynamics, x, active):
        product = np.clip(jacobian @ product, -1e150, 1e150)
    multiplier = float(np.abs(np.linalg.eigvals(product)).max())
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
    dynamics, stepper, state = scenario.dynamics(), Generations(scenario), list(scenario.initial)
    if dynamics.autonomous and at_rest(dynamics, np.array([state]), 1e-15)[0]:
        return resting(np.array(state), "at rest")
    record = logs_of([state])[0]
    excursions, verdict = Excursions(record), UNDETERMINED
    generation, count, outcome = 0, 200, Outcome.COMPLETE
    while outcome is Outcome.COMPLETE and budget.left > 0:
        states, outcome = stepper.run(state, generation, count, budget)
        logs, state = logs_of(states), states[-1]
        generation, count, record = (
            generation + count,
            min(2 * count, _LONGEST_WINDOW),
            np.maximum(record, logs.max(0)),
        )
        budget.left -= 800 + len(states) * (2 + logs.shape[1])
        excursions.add(logs)
        if outcome is not Outcome.COMPLETE or not dynamics.autonomous:
            continue
        x, present = np.exp(logs), np.isfinite(logs[-1])
        # A trough too deep even for mpmath ends at zero, but a species that can grow there is not lost.
        vanished = ~present & (np.array(scenario.initial) > 0) & dynamics.multiplicative
        if stepper.flushed and (dynamics.growth(0.0, x[-1])[vanished] > 0).any():
            break
        if fate := rest.by_closing_in(
            x, np.exp(record), equilibria, present | ~dynamics.multiplicative, 0.0, discrete=True
        ):
            return fate
        early, late = (part.max(0) for part in np.array_split(logs, 2))
        active = present & ~((late < early - 1e-3) & (early < record - 2 * FAINT))
        if not np.isfinite(logs[-_LONGEST_PERIOD - 1 :, active]).all():
            continue
        if fate := _periodic(dynamics, logs, active):
            return fate
        if len(x) < 1000 or not active.any():
            continue
        x = x * active
        spread = Fate("undetermined", x.mean(0), x.min(0), x.max(0), section=Section(x[-4000:]))
        if is_quasi_periodic(x / (x.max(0) + 1e-300)):
            return replace(spread, kind="quasi-periodic", lyapunov=0.0)
        budget.left -= len(x) * (3 + dynamics.cost / 4)
        with np.errstate(all="ignore"):
            found = (
                exponent(np.arange(len(x), dtype=float), _growth(_jacobians(dynamics, x, active)))
                if x[:, active].min() > 0
                else None
            )
        verdict = (
            replace(spread, kind="chaotic", lyapunov=found[0], lyapunov_error=found[1])
            if found
            else UNDETERMINED
        )
        if found and len(x) > _LONGEST_WINDOW:
            break
    return (
        UNBOUNDED
        if outcome is Outcome.BLOW_UP or (verdict is UNDETERMINED and excursions.spiralling_out())
        else verdict
    )
