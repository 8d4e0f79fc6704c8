"""Continuous models."""

from lvdash.models.dynamics import Dynamics
from lvdash.models.types import Array
from lvdash.solvers.budget import Budget
from lvdash.solvers.chart import Chart, log
from lvdash.solvers.stepper import march
from lvdash.solvers.trajectory import Run


def solve_flow(dynamics: Dynamics, start: Array, times: Array, budget: Budget, tolerance: float) -> Run:
    chart = Chart.around(dynamics, start > 0)
    state = chart.from_logs(log(start))
    leg = march(chart.system(start, tolerance), 0.0, state, float(times[-1]), budget, times)
    rows = chart.populations(leg.rows)
    rows[0] = start
    return Run(rows, leg.steps.t, chart.logs(leg.steps.z), leg.outcome)
