"""Two solvers that go wrong, to be drawn against the true orbit. Each gives (times, states)."""

import numpy as np
from scipy.integrate import RK45

from lvdash.models.types import Array
from lvdash.scenario.schema import Scenario

USUAL_STEP = 0.05
_MOST_STEPS = 6000


def euler(scenario: Scenario, step: float) -> tuple[Array, Array]:
    dynamics, states = scenario.dynamics(), [np.array(scenario.initial)]
    for k in range(min(round(scenario.t_end / step), _MOST_STEPS * 4 // (3 + dynamics.size))):
        following = states[-1] + step * dynamics.rates(k * step, states[-1])
        if not np.abs(following).max() < 1e30:
            break
        states.append(following)
    return step * np.arange(len(states), dtype=float), np.array(states)


def loose(scenario: Scenario) -> tuple[Array, Array]:
    """The method and tolerances that `solve_ivp` uses unless told otherwise."""
    times, states = [np.zeros(1)], [np.array([scenario.initial])]
    with np.errstate(all="ignore"):
        solver = RK45(scenario.dynamics().rates, 0.0, scenario.initial, scenario.t_end)
        while solver.status == "running" and len(times) < _MOST_STEPS / 6 and np.isfinite(solver.f).all():
            if solver.step() is None:
                times.append(np.linspace(solver.t_old, solver.t, 7)[1:])
                states.append(solver.dense_output()(times[-1]).T)
    return np.concatenate(times), np.concatenate(states)
