"""Continuous models."""

from lvdash.models.dynamics import Dynamics
from lvdash.models.types import Array
from lvdash.solvers.budget import Budget
from lvdash.solvers.chart import Chart, log
from lvdash.solvers.periodic import march_around
from lvdash.solvers.stepper import march
from lvdash.solvers.trajectory import Run

_FEWEST_STEPS = 200
"""Where ln x is straight the solver takes long steps, but x itself still needs drawing."""


def solve_flow(
    dynamics: Dynamics, start: Array, times: Array, budget: Budget, tolerance: float, conservative: bool
) -> Run:
    chart = Chart.around(dynamics, start > 0)
    system, state, period = chart.system(start, tolerance), chart.from_logs(log(start)), None
    if conservative and dynamics.size == 2 and chart.logged.all():
        leg, period = march_around(system, state, times, budget)
    else:
        leg = march(system, 0.0, state, float(times[-1]), budget, times)
    rows = chart.populations(leg.rows)
    rows[0] = start
    path_times, path = leg.steps.filled(leg.time / _FEWEST_STEPS)
    end = float(times[-1]) if period else leg.time
    return Run(rows, end, path_times, chart.logs(path), leg.outcome, steps=leg.steps, period=period)
