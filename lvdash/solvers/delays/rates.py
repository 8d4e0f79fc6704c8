"""Adding a community's delayed interactions to its instant rates."""

import math

import numpy as np

from lvdash.models.types import Array, Kernel
from lvdash.scenario.schema import Scenario
from lvdash.solvers.coordinates import Coordinates
from lvdash.solvers.delays.history import History
from lvdash.solvers.delays.linear_chain import linear_chain, span


class Delayed:
    """The state gains extra variables: the chain's, then a running mean for each uniform kernel.

    If `exact`, fixed and uniform kernels look into the run's history. Otherwise they join the linear chain,
    which makes the whole an ordinary system whose state can be copied and perturbed. A `coarse` chain is
    good to the pixel only.
    """

    def __init__(self, scenario: Scenario, start: Array, exact: bool, coarse: bool) -> None:
        looked_up = [delay for delay in scenario.lags if exact and not delay.shape]
        matrix = scenario.parameters["A"]
        # A longer lag makes sharper outbreaks, whose past takes more terms to hold.
        reach = max(span(delay) for delay in scenario.lags) * np.abs(scenario.parameters["r"]).max()
        terms = 9 if coarse else int(min(9 + 3 * reach, 32))
        self.chain = linear_chain(
            scenario,
            [delay for delay in scenario.lags if delay not in looked_up],
            terms,
        )
        self._terms = [
            (d.target, d.source, matrix[d.target][d.source], span(d), d.kernel == "uniform") for d in looked_up
        ]
        self.history = History(start.tolist(), list(map(span, looked_up))) if looked_up else None
        means = [start[d.source] for d in looked_up if d.kernel == "uniform"]
        self.initial = np.append(self.chain.resting @ start, means)
        self.cost = 2.5 * len(looked_up) + (4 + len(self.chain) / 4 + len(self.chain) ** 2 / 3000) * bool(
            self.chain
        )
        pace = np.abs(scenario.parameters["r"]).max() + (np.abs(matrix) @ start).max()
        # A step longer than a lag has to interpolate inside itself, which is accurate only while it is short.
        self.max_step = max(min(map(span, looked_up), default=math.inf), 0.005 / max(pace, 1e-300))

    def around(self, instant: Kernel, coordinates: Coordinates) -> Kernel:
        n, m, history, exp = len(coordinates.kinds), len(self.chain), self.history, math.exp
        logged, plain = coordinates.logged.tolist(), coordinates.plain.tolist()
        chain = self.chain
        product = np.block([[np.zeros((n, n)), chain.recall], [chain.intake, chain.decay]]).dot

        def rates(t: float, z: list[float]) -> list[float]:
            x = [exp(u) if is_log else max(u, 0.0) for u, is_log in zip(z, logged, strict=False)]
            if m:
                if not sum(x) + sum(map(abs, z[n:])) < 1e250:
                    raise OverflowError
                extra: list[float] = product(x + z[n : n + m]).tolist()
            else:
                extra = [0.0] * n
            for target, source, weight, lag, averaged in self._terms:
                past = history.recall(source, t, lag, z) if history else 0.0
                extra[target] += weight * (z[len(extra)] if averaged else past)
                if averaged:
                    extra.append((x[source] - past) / lag)
            slopes = instant(t, z[:n])
            for i in range(n):
                slopes[i] += extra[i] if logged[i] else extra[i] * x[i] * plain[i]
            return slopes + extra[n:]

        return rates
