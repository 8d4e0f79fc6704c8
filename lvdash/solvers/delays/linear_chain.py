"""The linear chain trick. Delays become extra variables: w' = decay w + intake x, and growth gains recall w.

A gamma kernel of shape k is exactly a chain of k such variables. A fixed or uniform kernel is approximated by
the Legendre coefficients of the recent past, whose error falls faster than any power of their number.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from lvdash.models.dynamics import Dynamics
from lvdash.models.types import Array
from lvdash.scenario.schema import Delay, Scenario


@dataclass(frozen=True)
class LinearChain:
    decay: Array
    """Shape (m, m)."""
    intake: Array
    """Shape (m, n)."""
    recall: Array
    """Shape (n, m)."""
    resting: Array
    """Shape (m, n): w after a constant past x."""

    def __len__(self) -> int:
        return len(self.decay)


def span(delay: Delay) -> float:
    """How far back a fixed or uniform kernel reaches."""
    return delay.mean * (2 if delay.kernel == "uniform" else 1)


def _block(delay: Delay, terms: int) -> tuple[Array, Array, Array, Array]:
    """(decay, intake, readout, resting) for one source."""
    if delay.shape:
        rate, unit = delay.shape / delay.mean, np.eye(delay.shape)
        return rate * (np.eye(delay.shape, k=-1) - unit), rate * unit[0], unit[-1], np.ones(delay.shape)
    i, j = np.indices((terms, terms))
    decay = (2 * i + 1) * np.where(i < j, -1.0, (-1.0) ** (i - j + 1)) / span(delay)
    first = np.eye(terms)[0]
    return decay, -decay[:, 0], np.ones(terms) if delay.kernel == "fixed" else first, first


def linear_chain(scenario: Scenario, delays: Sequence[Delay], terms: int) -> LinearChain:
    """Delays with the same source and kernel share their variables."""
    n = len(scenario.initial)
    unit = np.eye(n)
    groups: dict[Delay, Array] = {}
    for delay in delays:
        weights = groups.setdefault(delay.model_copy(update={"target": 0}), np.zeros(n))
        weights[delay.target] = scenario.parameters["A"][delay.target][delay.source]
    decays, intakes, recalls, restings = [], [np.zeros((0, n))], [np.zeros((n, 0))], [np.zeros((0, n))]
    for delay, weights in groups.items():
        decay, intake, readout, resting = _block(delay, terms)
        decays.append(decay)
        intakes.append(np.outer(intake, unit[delay.source]))
        recalls.append(np.outer(weights, readout))
        restings.append(np.outer(resting, unit[delay.source]))
    decay = block_diag(*decays) if decays else np.zeros((0, 0))
    return LinearChain(decay, np.vstack(intakes), np.hstack(recalls), np.vstack(restings))


def instant_dynamics(scenario: Scenario) -> Dynamics:
    """The rates less the delayed interactions, which a chain puts back."""
    if not scenario.lags:
        return scenario.dynamics()
    matrix = np.array(scenario.parameters["A"])
    for delay in scenario.lags:
        matrix[delay.target, delay.source] = 0.0
    return scenario.dynamics(parameters=scenario.parameters | {"A": matrix})
