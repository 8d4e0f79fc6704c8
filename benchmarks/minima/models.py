"""The benchmark's models, written out apart from lvdash's own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import odeint

from lvdash.models.types import Array


@dataclass(frozen=True)
class Model:
    """A vector of values holds the parameters, in the order of `typical`, and then the start."""

    scenario: dict[str, Any]
    growth: Callable[..., list[Any]]
    """The per-capita rates, from the populations and then the parameters."""
    typical: Callable[..., list[float]]
    """The parameters' orders of magnitude, from a rate and the populations' sizes."""
    species: int = 2

    def run(self, values: Array, times: Array) -> Array:
        """Shape (len(times), species); NaN if the solver fails."""
        parameters = values[: -self.species].tolist()
        logs, report = odeint(
            lambda logs, t: self.growth(*np.exp(logs), *parameters),
            np.log(values[-self.species :]), times, rtol=1e-10, atol=1e-10, mxstep=2000, full_output=True,
        )  # fmt: skip
        return np.exp(logs) if "successful" in report["message"] else np.full_like(logs, np.nan)


def _typed(equations: list[str], *parameters: str) -> dict[str, Any]:
    ones = dict.fromkeys(parameters, 1)
    return {"model": "custom", "equations": equations, "parameters": ones, "initial": [1] * len(equations)}


def _saturating(x, y, r, capacity, a, h, e, m):
    attacks = a / (1 + a * h * x)
    return [r * (1 - x / capacity) - attacks * y, e * attacks * x - m]


CLASSIC = Model(
    {"model": "lotka-volterra"},
    lambda x, y, alpha, beta, gamma, delta: [alpha - beta * y, delta * x - gamma],
    lambda rate, x, y: [rate, rate / y, rate, rate / x],
)
LOGISTIC_PREY = Model(
    {"model": "logistic-prey"},
    lambda x, y, r, capacity, b, c, d: [r * (1 - x / capacity) - b * y, c * x - d],
    lambda rate, x, y: [rate, 5 * x, rate / y, rate / x, rate],
)
ROSENZWEIG_MACARTHUR = Model(
    {"model": "rosenzweig-macarthur"},
    _saturating,
    lambda rate, x, y: [rate, 4 * x, 1.5 * rate / y, 0.5 * y / x / rate, y / x, 0.8 * rate],
)
COMPETITION = Model(
    {"model": "competition"},
    lambda x, y, r1, r2, k1, k2, a12, a21: [r1 * (1 - (x + a12 * y) / k1), r2 * (1 - (y + a21 * x) / k2)],
    lambda rate, x, y: [rate, rate, 2 * x, 2 * y, 0.7 * x / y, 0.7 * y / x],
)
LOGISTIC = Model(
    _typed(["N' = r N (1 - N/K)"], "r", "K"),
    lambda n, r, capacity: [r * (1 - n / capacity)],
    lambda rate, n: [rate, 2 * n],
    species=1,
)
EPIDEMIC = Model(
    _typed(["S' = -b S I", "I' = b S I - g I"], "b", "g"),
    lambda s, i, b, g: [-b * i, b * s - g],
    lambda rate, s, i: [rate / s, 0.7 * rate],
)
