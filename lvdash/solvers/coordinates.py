"""The coordinates in which a flow is integrated.

Wherever a rate has its own population as a factor, the solver follows ln x. The population then
cannot turn negative, and a trough below the smallest float comes back as the mathematics says.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lvdash.models.dynamics import Coordinate, Dynamics
from lvdash.models.types import Array, Mask
from lvdash.solvers.lsoda.system import System

TOLERANCE = 1e-12
_TIGHTEST_RTOL = 3e-14
"""LSODA refuses less than a hundred times the rounding error."""


@dataclass(frozen=True)
class Coordinates:
    dynamics: Dynamics
    kinds: tuple[Coordinate, ...]

    @staticmethod
    def around(dynamics: Dynamics, present: Mask) -> "Coordinates":
        """The usual coordinates, given which populations are above zero."""
        return Coordinates(
            dynamics,
            tuple(
                Coordinate.PLAIN if not factor else Coordinate.LOG if alive else Coordinate.ABSENT
                for factor, alive in zip(dynamics.multiplicative, present, strict=True)
            ),
        )

    def _where(self, kind: Coordinate) -> Mask:
        return np.array([coordinate is kind for coordinate in self.kinds])

    @cached_property
    def logged(self) -> Mask:
        return self._where(Coordinate.LOG)

    @cached_property
    def plain(self) -> Mask:
        return self._where(Coordinate.PLAIN)

    def from_logs(self, logs: Array) -> Array:
        return np.where(self.logged, logs, np.where(self.plain, np.exp(logs), 0.0))

    def logs(self, z: Array) -> Array:
        """ln x, from states of shape (..., n). Further coordinates, a delay's, are dropped."""
        z = z[..., : len(self.kinds)]
        return z if self.logged.all() else np.where(self.logged, z, log(np.where(self.plain, z, 0.0)))

    def populations(self, z: Array) -> Array:
        z = z[..., : len(self.kinds)]
        with np.errstate(over="ignore"):
            return np.where(self.logged, np.exp(z), np.where(self.plain, np.maximum(z, 0.0), 0.0))

    def system(self, typical: Array, tolerance: float = TOLERANCE) -> System:
        """`typical` populations set the absolute tolerance of plain coordinates."""
        fallback = typical[typical > 0].min() if typical.any() else 1.0
        scale = np.maximum(np.where(typical > 0, typical, fallback), 1e-250)
        return System(
            self.dynamics.kernel(self.kinds),
            self.logged,
            rtol=np.maximum(np.where(self.logged, tolerance / 30, tolerance), _TIGHTEST_RTOL),
            atol=np.where(self.plain, 1e-4 * tolerance * scale, tolerance),
            cost=self.dynamics.cost,
            autonomous=self.dynamics.autonomous,
        )


def log(populations: Array) -> Array:
    """ln x, with minus infinity for zero."""
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(populations, 0.0))
