"""A stretch of an orbit, and what can be measured on it."""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lvdash.models.types import Array, Mask
from lvdash.solvers.budget import Budget
from lvdash.solvers.coordinates import Coordinates
from lvdash.solvers.integrator import Integrator
from lvdash.solvers.lsoda.steps import Steps
from lvdash.solvers.lsoda.system import NO_TIMES, Leg


@dataclass(frozen=True)
class Window:
    legs: list[tuple[Coordinates, Leg]]

    @cached_property
    def times(self) -> Array:
        return np.concatenate([leg.steps.t for _, leg in self.legs])

    @cached_property
    def logs(self) -> Array:
        return np.concatenate([coordinates.logs(leg.steps.z) for coordinates, leg in self.legs])

    @cached_property
    def populations(self) -> Array:
        return np.concatenate([coordinates.populations(leg.steps.z) for coordinates, leg in self.legs])

    @cached_property
    def smooth(self) -> Steps | None:
        """All its steps, if they are all in the same coordinates."""
        alike = len({coordinates.kinds for coordinates, _ in self.legs}) == 1
        return Steps.join([leg.steps for _, leg in self.legs]) if alike else None

    def rows(self, coordinates: Coordinates) -> Array:
        """The states at the requested times, in `coordinates`."""
        n = len(coordinates.kinds)
        return np.concatenate(
            [
                np.hstack([coordinates.from_logs(own.logs(leg.rows), own.signs(leg.rows)), leg.rows[:, n:]])
                for own, leg in self.legs
            ]
        )

    def turning_points(self, species: int, sign: int) -> Array:
        """Shape (k, n): the populations at that species' peaks (+1) or troughs (-1)."""
        found = [np.empty((0, self.logs.shape[1]))]
        for coordinates, leg in self.legs:
            if len(leg.steps) > 1:
                slope = leg.steps.slope[:, species]
                rising = slope[:-1][(slope[:-1] > 0) != (slope[1:] > 0)] > 0
                found.append(
                    coordinates.populations(
                        leg.steps.at(
                            leg.steps.turning_points(slice(species, species + 1))[rising == (sign > 0)]
                        )
                    )
                )
        return np.concatenate(found)

    def measure(self) -> tuple[Array, Array, Array, Array]:
        """Each species' (mean, lowest, highest, time of the highest), to the solver's accuracy."""
        n = self.logs.shape[1]
        area, times, values = np.zeros(n), [], []
        for coordinates, leg in self.legs:
            steps = leg.steps
            if len(steps) < 2:
                continue
            x, h = coordinates.populations(steps.z), (steps.t[1:] - steps.t[:-1])[:, None]
            rates = np.where(coordinates.logged, x, 1.0) * steps.slope[:, :n]
            # The trapezoid rule with its end correction: fourth order, like the interpolation.
            area += (h / 2 * (x[1:] + x[:-1]) + h**2 / 12 * (rates[:-1] - rates[1:])).sum(0)
            times.append(np.concatenate([steps.t[[0, -1]], steps.turning_points(slice(n), 40)]))
            values.append(coordinates.populations(steps.at(times[-1])))
        moments, x = np.concatenate(times), np.concatenate(values)
        return area / (self.times[-1] - self.times[0]), x.min(0), x.max(0), moments[x.argmax(0)]


def follow(integrator: Integrator, end: float, budget: Budget, times: Array = NO_TIMES) -> Window:
    legs: list[tuple[Coordinates, Leg]] = []
    integrator.advance(end, budget, times, lambda coordinates, leg: legs.append((coordinates, leg)))
    return Window(legs)


def placed(integrator: Integrator, coordinates: Coordinates, state: Array) -> Integrator:
    """A copy of `integrator` at another state."""
    twin = copy.copy(integrator)
    twin.place(coordinates, state)
    return twin


def weights_of(integrator: Integrator, coordinates: Coordinates, window: Window, active: Mask) -> Array:
    """What makes the coordinates comparable. Species that are not `active` get none."""
    scale = np.abs(window.populations).max(0) + 1e-140
    own = np.where(coordinates.logged, 1.0, 1 / np.maximum(scale, 1e-6 * scale.max())) * active
    return np.append(
        own, np.full(len(integrator.extra), 1 / max(scale.max(), 1e-3 * np.abs(integrator.start).max()))
    )
