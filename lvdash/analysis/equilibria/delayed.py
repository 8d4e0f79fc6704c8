"""The characteristic roots of a delayed community at an equilibrium."""

import math

import numpy as np

from lvdash.models.types import Array, Spectrum
from lvdash.scenario.schema import Scenario
from lvdash.solvers.delays.linear_chain import linear_chain, span

_MOST_VARIABLES = 450


def delayed_roots(scenario: Scenario, state: Array, jacobian: Array) -> Spectrum:
    """The rightmost roots, given the Jacobian without delays. Empty if the lags are too long to resolve.

    They are eigenvalues of the system with its linear chain. A root with no negative real part is no larger
    than the Jacobian's norm, which sets how many terms the chain needs to catch every such root.
    """
    lags = [delay for delay in scenario.lags if state[delay.target]]
    instant, reach = jacobian.copy(), 0.0
    for delay in lags:
        instant[delay.target, delay.source] -= (
            state[delay.target] * scenario.parameters["A"][delay.target][delay.source]
        )
        reach = max(reach, 0.0 if delay.shape else span(delay))
    bound = float(np.abs(np.linalg.eigvals(np.abs(jacobian))).max())
    terms = 12 + math.ceil(min(0.8 * bound * reach, 1e6))
    if sum(delay.shape or terms for delay in lags) > 4 * _MOST_VARIABLES:
        return np.empty(0, complex)
    chain = linear_chain(scenario, lags, min(terms, _MOST_VARIABLES))
    if len(chain) >= _MOST_VARIABLES:
        return np.empty(0, complex)
    system = np.block([[instant, state[:, None] * chain.recall], [chain.intake, chain.decay]])
    roots = np.linalg.eigvals(system).astype(complex)
    # Larger eigenvalues belong to the approximation, not to the delay.
    roots = roots[np.abs(roots) * reach <= terms]
    roots = roots[np.argsort(-roots.real, kind="stable")]
    count = max(len(state) + 1, int((roots.real >= 0).sum()) + 1)
    return np.asarray(roots[roots.real >= roots.real[min(count, len(roots)) - 1]] if len(roots) else roots)
