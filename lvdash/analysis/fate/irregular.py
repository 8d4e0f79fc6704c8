"""Telling chaos from quasi-periodic motion."""

import math

import numpy as np

from lvdash.analysis.fate.window import Window, follow, placed
from lvdash.models.types import Array
from lvdash.solvers.budget import Budget
from lvdash.solvers.integrator import Integrator
from lvdash.solvers.outcome import Outcome

_BLOCKS = 12
_NUDGE = 1e-6


def is_quasi_periodic(points: Array) -> bool:
    """Section points, shape (k, d), spread along a curve and repeat their statistics almost exactly.

    Averages under a smooth bump converge extremely fast on a torus, but not in chaos, and they expose even a
    very slow spiral as a difference between the two halves.
    """
    points = points[len(points) // 5 :]
    if len(points) < 200 or (size := np.ptp(points, axis=0).max()) < 1e-5:
        return False
    points = (points - points.mean(0)) / size
    if len(np.unique(np.floor(points * 60), axis=0)) < 20:
        return False
    half = len(points) // 2
    position = (np.arange(half) + 0.5) / half
    bump = np.exp(-1 / (position * (1 - position)))
    features = np.column_stack([points, (points**2).sum(1)])
    first, second = (bump @ part / bump.sum() for part in (features[:half], features[-half:]))
    return bool(np.abs(first - second).max() < 3e-6)


def exponent(times: Array, growth: Array) -> tuple[float, float] | None:
    """(largest Lyapunov exponent, its standard error) from the running total of ln separation, if it is chaos.

    Separation must have grown a trillionfold, and in each third of the time: a transient does not count.
    """
    if len(times) < _BLOCKS or growth[-1] - growth[0] < 28:
        return None
    edges = np.linspace(times[0], times[-1], _BLOCKS + 1)
    rates = np.diff(np.interp(edges, times, growth)) / np.diff(edges)
    if rates.reshape(3, -1).mean(1).min() < 0.35 * rates.mean():
        return None
    return float(rates.mean()), float(rates.std(ddof=1) / math.sqrt(_BLOCKS))


class Shadow:
    """A second orbit kept a millionth away from the first; how fast they part gives the exponent (Benettin)."""

    def __init__(self, integrator: Integrator, interval: float) -> None:
        self.interval = interval
        self.direction = np.random.default_rng(0).normal(size=len(integrator.logs) + len(integrator.extra))
        self.times, self.growth = [integrator.time], [0.0]

    def follow(
        self, integrator: Integrator, end: float, weights: Array, budget: Budget, times: Array
    ) -> Window:
        legs = []
        inverse = np.divide(1.0, weights, out=np.zeros(len(weights)), where=weights > 0)
        while integrator.time < end and integrator.outcome is Outcome.COMPLETE:
            stop = end if integrator.time + 1.3 * self.interval >= end else integrator.time + self.interval
            coordinates, direction = integrator.coordinates(), self.direction * (weights > 0)
            twin = placed(
                integrator,
                coordinates,
                integrator.state(coordinates) + _NUDGE * inverse * direction / np.linalg.norm(direction),
            )
            span = stop - integrator.time
            legs += follow(integrator, stop, budget, times).legs
            twin.advance(stop, budget)
            budget.left -= 1200
            if (
                twin.outcome is not Outcome.COMPLETE
                or twin.coordinates().kinds != integrator.coordinates().kinds
            ):
                continue
            apart = (
                twin.state(integrator.coordinates()) - integrator.state(integrator.coordinates())
            ) * weights
            gain = math.log(max(float(np.linalg.norm(apart)), 1e-300) / _NUDGE)
            self.direction = apart if apart.any() else self.direction
            self.times.append(self.times[-1] + span)
            self.growth.append(self.growth[-1] + gain)
            self.interval *= 0.5 if gain > 5 else 1.1 if gain < 2.5 and span >= self.interval else 1.0
        return Window(legs)

    def exponent(self) -> tuple[float, float] | None:
        """The first stretch, in which the separation is still finding its direction, is left out."""
        skip = min(2, len(self.times) - 1)
        return exponent(np.array(self.times[skip:]), np.array(self.growth[skip:]))
