"""Measuring one turn of a periodic orbit."""

from dataclasses import dataclass

import numpy as np

from lvdash.models.types import Array
from lvdash.solvers.chart import Chart
from lvdash.solvers.steps import Steps


@dataclass(frozen=True)
class Extent:
    """Each species over a stretch of time."""

    mean: Array
    low: Array
    high: Array
    peak_times: Array


def measure(chart: Chart, steps: Steps) -> Extent:
    n = chart.dynamics.size
    x = chart.populations(steps.z)
    rates = np.where(chart.logged, x, 1.0) * steps.slope[:, :n]
    h = np.diff(steps.t)[:, None]
    # The trapezoid rule with its end correction: fourth order, like the interpolation.
    area = (h / 2 * (x[1:] + x[:-1]) + h**2 / 12 * (rates[:-1] - rates[1:])).sum(0)
    low, high, peaks = np.empty(n), np.empty(n), np.empty(n)
    for i in range(n):
        times = np.append(steps.turning_points(i), steps.t[[0, -1]])
        values = chart.populations(steps.at(times))[:, i]
        low[i], high[i], peaks[i] = values.min(), values.max(), times[values.argmax()]
    return Extent(area / (steps.t[-1] - steps.t[0]), low, high, peaks)
