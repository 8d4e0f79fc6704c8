"""Watching for a population that falls to the extinction threshold or to zero, or lifts off zero again."""

import math

import numpy as np

from lvdash.models.types import Array
from lvdash.solvers.coordinates import Coordinates
from lvdash.solvers.lsoda.steps import Steps
from lvdash.solvers.lsoda.system import System


class Floors:
    """For one leg. After `watch` has stopped it, `fallen` names the species that fell, if one did."""

    def __init__(
        self, coordinates: Coordinates, system: System, time: float, state: Array, threshold: float
    ) -> None:
        n = len(coordinates.kinds)
        self._free = system.kernel
        self._jitter = 100 * system.atol[:n]
        self._held: list[int] = []
        if (at_zero := coordinates.plain & (state[:n] <= 0)).any():
            try:
                self._held = np.flatnonzero(
                    at_zero & (np.array(self._free(time, state.tolist()))[:n] < 0)
                ).tolist()
            except (ArithmeticError, ValueError):
                self._held = []
        self.kernel = self._holding if self._held else self._free

        self._levels = (
            [(False, np.where(coordinates.plain, -self._jitter, -np.inf))] if coordinates.plain.any() else []
        )
        if threshold:
            in_plain = np.where(coordinates.plain, threshold, -np.inf)
            self._levels.append((True, np.where(coordinates.logged, math.log(threshold), in_plain)))
        self.fallen: int | None = None
        self.at_threshold = False

    def __bool__(self) -> bool:
        return bool(self._levels)

    def _holding(self, t: float, z: list[float]) -> list[float]:
        slopes = self._free(t, z)
        for i in self._held:
            slopes[i] = max(slopes[i], 0.0)
        return slopes

    def watch(self, steps: Steps) -> float | None:
        n, width = len(self._jitter), steps.z.shape[1]
        events: list[tuple[float, int | None, bool]] = []
        lowest = (steps.z[1:, :n] - np.abs(steps.slope[1:, :n]) * np.diff(steps.t)[:, None]).min(0)
        for at_threshold, levels in self._levels:
            for i in np.flatnonzero(lowest <= levels).tolist():
                for time in steps.crossings(-np.eye(1, width, i)[0], -levels[i]):
                    events.append((time, i, at_threshold))
                    break
        for i in self._held:
            if (lifted := steps.t[steps.z[:, i] > self._jitter[i]]).size:
                events.append((float(lifted[0]), None, False))
        if not events:
            return None
        time, self.fallen, self.at_threshold = min(events, key=lambda event: event[0])
        return time
