"""Seeded series of many shapes, each with the model and the loss to fit it with."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

import lvdash
from benchmarks.minima import models
from benchmarks.minima.models import Model
from lvdash.analysis.fit.misfit import Loss
from lvdash.models.types import Array
from lvdash.scenario.schema import Scenario

Random = np.random.Generator
Curves = tuple[Array, Array, Array | None]
"""Times, populations, and the values that made them if a model did."""

_NOISE = (0.03, 0.1, 0.2, 0.3)
"""Standard deviations of an observation's logarithm."""


@dataclass(frozen=True)
class Series:
    shape: str
    model: Model
    loss: Loss
    times: Array
    values: Array
    """Shape (len(times), species); NaN where nothing was observed."""
    truth: Array | None

    @property
    def scenario(self) -> Scenario:
        """With the model's default values: the fit gets no hint."""
        columns = [[None if np.isnan(v) else v for v in column.tolist()] for column in self.values.T]
        series = [{"name": f"c{i}", "values": c} if any(c) else None for i, c in enumerate(columns)]
        return lvdash.load(self.model.scenario | {"data": {"times": self.times.tolist(), "series": series}})


@dataclass(frozen=True)
class Simulated:
    """Values scattered around a model's typical ones, for a rate of 1 and populations of size 1."""

    model: Model
    start: tuple[float, ...]
    duration: tuple[float, float]
    rows: tuple[int, int]

    def __call__(self, random: Random, rate: float, sizes: Array) -> Curves:
        truth = np.append(self.model.typical(rate, *sizes), sizes * self.start)
        truth *= np.exp(random.normal(0, 0.25, len(truth)))
        times = np.linspace(0, random.uniform(*self.duration) / rate, random.integers(*self.rows))
        return times, self.model.run(truth, times), truth


def _crash(random: Random, rate: float, sizes: Array) -> Curves:
    """Drawn by no model: the prey start high, crash and return to a lower peak, and the predators follow."""
    times = np.linspace(0, 1, random.integers(16, 32))
    peak, lag, again = random.uniform(0.7, 0.88), random.uniform(0.1, 0.2), random.uniform(0.3, 0.7)
    low, lowest = random.uniform(0.02, 0.1, 2)
    prey = [(0, 1), (0.45 * peak, low), (peak, again), (1.45 * peak, low)]
    predators = [(0, random.uniform(0.15, 0.5)), (lag, 1), (lag + 0.45 * peak, lowest), (lag + peak, again)]
    predators.append((lag + 1.45 * peak, lowest))
    logs = [
        PchipInterpolator(knots[:, 0], np.log(knots[:, 1]))(times) for knots in map(np.array, (prey, predators))
    ]
    return times * 8 / rate, np.exp(logs).T * sizes, None


def _steep_crash(random: Random, rate: float, sizes: Array) -> Curves:
    """The prey fall fastest at the very start, while the predators are still few, and both then stay low."""
    times = np.linspace(0, 1, random.integers(16, 28))
    moments = np.array([0, 0.15, 0.42, 0.6, 0.82, 1])
    prey, predators = [1, 0.12, 0.03, 0.08, 0.45, 0.12], [0.3, 1, 0.07, 0.05, 0.13, 0.5]
    knots = np.log([prey, predators]).T + random.normal(0, 0.2, (len(moments), 2))
    return times * 8 / rate, np.exp(PchipInterpolator(moments, knots)(times)) * sizes, None


def _one_unobserved(values: Array, random: Random) -> None:
    values[:, random.integers(2)] = np.nan


def _own_times(values: Array, random: Random) -> None:
    values[::2, 0] = values[1::2, 1] = np.nan


def _gaps(values: Array, random: Random) -> None:
    values[1:][random.random(values[1:].shape) < 0.2] = np.nan


@dataclass(frozen=True)
class Shape:
    name: str
    source: Callable[[Random, float, Array], Curves]
    fitted: Model
    thin: Callable[[Array, Random], None] = lambda values, random: None


_CYCLES = Simulated(models.CLASSIC, (2.5, 0.6), (12, 22), (24, 44))
_DAMPED = Simulated(models.LOGISTIC_PREY, (4, 0.5), (10, 25), (20, 45))
_LIMIT_CYCLE = Simulated(models.ROSENZWEIG_MACARTHUR, (3, 0.5), (20, 35), (30, 55))
SHAPES = (
    Shape("crash and lower peak", _crash, models.CLASSIC),
    Shape("steep crash and lower peak", _steep_crash, models.CLASSIC),
    Shape("crash and lower peak, logistic prey", _crash, models.LOGISTIC_PREY),
    Shape("crash and lower peak, saturating", _crash, models.ROSENZWEIG_MACARTHUR),
    Shape("a few cycles with gaps", _CYCLES, models.CLASSIC, _gaps),
    Shape("many cycles", Simulated(models.CLASSIC, (2, 0.6), (45, 70), (70, 110)), models.CLASSIC),
    Shape("under one cycle", Simulated(models.CLASSIC, (2.5, 0.4), (3, 5.5), (10, 20)), models.CLASSIC),
    Shape("sparse", Simulated(models.CLASSIC, (2.5, 0.6), (12, 18), (9, 13)), models.CLASSIC),
    Shape("one species unobserved", _CYCLES, models.CLASSIC, _one_unobserved),
    Shape("each species at its own times", _CYCLES, models.CLASSIC, _own_times),
    Shape("damped", _DAMPED, models.LOGISTIC_PREY),
    Shape("damped, fitted as classic", _DAMPED, models.CLASSIC),
    Shape("saturating", _LIMIT_CYCLE, models.ROSENZWEIG_MACARTHUR),
    Shape("saturating, fitted as logistic prey", _LIMIT_CYCLE, models.LOGISTIC_PREY),
    Shape("competition", Simulated(models.COMPETITION, (0.05, 0.05), (10, 20), (15, 30)), models.COMPETITION),
    Shape("typed logistic", Simulated(models.LOGISTIC, (0.03,), (5, 12), (8, 25)), models.LOGISTIC),
    Shape("typed epidemic", Simulated(models.EPIDEMIC, (2.5, 0.02), (6, 12), (14, 30)), models.EPIDEMIC),
)


def series(seed: int) -> Series:
    """Consecutive seeds go through the shapes in turn, and each round has the other loss."""
    random, shape = np.random.default_rng(seed), SHAPES[seed % len(SHAPES)]
    rate = 10 ** random.uniform(-2, 1)
    sizes = 10 ** (random.uniform(-1, 4) + random.uniform(-0.5, 0.5, shape.fitted.species))
    if shape.fitted is models.EPIDEMIC:
        sizes[1] = sizes[0]
    times, values, truth = shape.source(random, rate, sizes)
    values = values * np.exp(random.normal(0, random.choice(_NOISE), values.shape))
    shape.thin(values, random)
    same_model = isinstance(shape.source, Simulated) and shape.source.model is shape.fitted
    loss: Loss = "log" if seed % 2 else "squares"
    return Series(shape.name, shape.fitted, loss, times, values, truth if same_model else None)
