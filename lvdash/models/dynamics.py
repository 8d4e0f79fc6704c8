"""The one interface through which solvers and analyses see a model with its values."""

from abc import ABC, abstractmethod
from enum import Enum

import numpy as np

from lvdash.models.types import Array, Kernel, Mask

LOWEST_LOG = -690.0
"""Below e^-690 a population enters other rates as this floor, so that ratios stay defined."""


class Coordinate(Enum):
    """How the solver holds one species."""

    LOG = "log"
    PLAIN = "plain"
    ABSENT = "absent"


class Dynamics(ABC):
    """x_i' = x_i g_i(t, x) where `multiplicative[i]`, else x_i' = g_i(t, x); g is called growth.

    States have shape (n, ...). For a map, x' is the change over one generation.
    """

    multiplicative: Mask
    discrete: bool = False
    autonomous: bool = True
    cost: float
    """Rough microseconds for one call of the kernel; the unit of work budgets."""

    @property
    def size(self) -> int:
        return len(self.multiplicative)

    @property
    @abstractmethod
    def affine(self) -> tuple[Array, Array] | None:
        """(r, A) where growth is r + A x, as in every Lotka-Volterra system."""

    @property
    @abstractmethod
    def magnitudes(self) -> Array:
        """The model's own numbers, which hint at the scales on which things happen."""

    @abstractmethod
    def growth(self, t: float, x: Array) -> Array:
        """Shape (n, ...); NaN or infinite where undefined."""

    @abstractmethod
    def growth_jacobian(self, t: float, x: Array) -> Array:
        """Shape (n, n, ...): the derivative of g_i by x_j."""

    @abstractmethod
    def kernel(self, coordinates: tuple[Coordinate, ...]) -> Kernel:
        """The rates of change of the given coordinates. A plain one below zero counts as zero."""

    def _factors(self, x: Array) -> tuple[Mask, Array]:
        mask = self.multiplicative.reshape(-1, *[1] * (x.ndim - 1))
        return mask, np.where(mask, x, 1.0)

    def rates(self, t: float, x: Array) -> Array:
        _, factors = self._factors(x)
        with np.errstate(all="ignore"):
            return np.where(factors == 0, 0.0, factors * self.growth(t, x))

    def jacobian(self, t: float, x: Array) -> Array:
        mask, factors = self._factors(x)
        diagonal = np.arange(self.size)
        with np.errstate(all="ignore"):
            jacobian = np.where(factors[:, None] == 0, 0.0, factors[:, None] * self.growth_jacobian(t, x))
            jacobian[diagonal, diagonal] += np.where(mask, self.growth(t, x), 0.0)
        return jacobian
