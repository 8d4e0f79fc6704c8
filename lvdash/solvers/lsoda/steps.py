"""The steps that the integrator took, and cubic interpolation between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from lvdash.models.types import Array


@dataclass(frozen=True)
class Steps:
    t: Array
    """Shape (m,), ascending. A time appears twice where the state jumps."""
    z: Array
    """Shape (m, n), in the solver's coordinates."""
    slope: Array

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, index: slice) -> "Steps":
        return Steps(self.t[index], self.z[index], self.slope[index])

    @staticmethod
    def join(parts: Sequence["Steps"]) -> "Steps":
        return Steps(*(np.concatenate([getattr(p, name) for p in parts]) for name in ("t", "z", "slope")))

    def until(self, time: float) -> "Steps":
        return self[: int(np.searchsorted(self.t, time, "right"))]

    def at(self, times: Array) -> Array:
        """Shape (len(times), n). Good to about 1e-8 at the solver's usual tolerance."""
        i = np.clip(np.searchsorted(self.t, times, "right") - 1, 0, len(self) - 2)
        h = (self.t[i + 1] - self.t[i])[:, None]
        s = (times - self.t[i])[:, None] / np.where(h > 0, h, 1.0)
        rise = self.z[i + 1] - self.z[i]
        bend = (1 - s) * (h * self.slope[i] - rise) + s * (rise - h * self.slope[i + 1])
        return np.asarray(self.z[i] + s * rise + s * (1 - s) * bend)

    def slope_at(self, time: float) -> Array:
        """Of that same interpolation."""
        i = min(max(int(np.searchsorted(self.t, time, "right")) - 1, 0), len(self) - 2)
        h = self.t[i + 1] - self.t[i]
        s, mean = (time - self.t[i]) / h, (self.z[i + 1] - self.z[i]) / h
        return np.asarray(
            6 * s * (1 - s) * mean + (1 - s) * (1 - 3 * s) * self.slope[i] + s * (3 * s - 2) * self.slope[i + 1]
        )

    def filled(self, longest: float) -> tuple[Array, Array]:
        """Times and states, with interpolated ones added so that none are more than `longest` apart."""
        gaps = np.diff(self.t)
        long = np.flatnonzero(gaps > longest)
        if not long.size:
            return self.t, self.z
        counts = (gaps[long] / longest).astype(int)
        owner = np.repeat(long, counts)
        rank = np.arange(1, len(owner) + 1) - np.repeat(np.cumsum(counts) - counts, counts)
        times = self.t[owner] + gaps[owner] * rank / np.repeat(counts + 1, counts)
        # In a very stiff system the recorded slopes are mostly noise, so the curve is kept between its steps.
        ends = self.z[owner], self.z[owner + 1]
        with np.errstate(all="ignore"):
            between = np.fmin(np.fmax(self.at(times), np.minimum(*ends)), np.maximum(*ends))
        return np.insert(self.t, owner + 1, times), np.insert(self.z, owner + 1, between, axis=0)

    def crossings(self, normal: Array, level: float) -> Iterator[float]:
        """The times at which normal · z rises through `level`, also briefly between two steps."""
        height, slope, h = self.z @ normal - level, self.slope @ normal, np.diff(self.t)
        summit = (slope[:-1] > 0) & (slope[1:] < 0) & (height[:-1] + h * slope[:-1] >= 0)
        for i in np.flatnonzero((height[:-1] < 0) & ((height[1:] >= 0) | summit)):
            rise = height[i + 1] - height[i]
            a, b = h[i] * slope[i], h[i] * slope[i + 1]
            cubic = (a + b - 2 * rise, 3 * rise - 2 * a - b, a, height[i])
            top = 1.0 if height[i + 1] >= 0 else _root((0, 3 * cubic[0], 2 * cubic[1], a), 1.0)
            if height[i + 1] >= 0 or _cubic(top, *cubic) >= 0:
                yield float(self.t[i] + h[i] * _root(cubic, top))

    def turning_points(self, column: int) -> Array:
        """The times at which one coordinate peaks or bottoms out."""
        slope = self.slope[:, column]
        i = np.flatnonzero((slope[:-1] > 0) != (slope[1:] > 0))
        h, rise = self.t[i + 1] - self.t[i], self.z[i + 1, column] - self.z[i, column]
        a, b = h * slope[i], h * slope[i + 1]
        square, linear = 3 * (a + b - 2 * rise), 6 * rise - 4 * a - 2 * b
        with np.errstate(all="ignore"):
            s = 2 * a / (-linear + np.sign(a) * np.sqrt(linear**2 - 4 * square * a))
        return np.asarray(self.t[i] + h * np.clip(np.nan_to_num(s), 0, 1))


def _cubic(s: float, c3: float, c2: float, c1: float, c0: float) -> float:
    return ((c3 * s + c2) * s + c1) * s + c0


def _root(cubic: tuple[float, float, float, float], top: float) -> float:
    if not _cubic(0.0, *cubic) * _cubic(top, *cubic) < 0:
        return top
    return float(brentq(_cubic, 0.0, top, cubic, xtol=1e-15, disp=False))
