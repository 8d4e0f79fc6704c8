"""A scenario as a function of one parameter."""

from functools import lru_cache

import numpy as np

from lvdash.analysis.bifurcations.parameters import ControlParameter
from lvdash.analysis.equilibria import RestProblem
from lvdash.models.totals import Totals
from lvdash.scenario.schema import Scenario
from lvdash.scenario.validate import read_scenario

_ORDINARY = (0.4137, 0.7721)
"""Positions at which no round value, such as a death rate of 0, conserves a total by accident."""
_INWARDS = 1e-6


class Family:
    """Positions run from 0 to 1 across the range. Conserved totals stay those of the start."""

    def __init__(self, scenario: Scenario, parameter: ControlParameter, low: float, high: float) -> None:
        self.parameter, self.low, self.high = parameter, low, high
        self.logarithmic = low > 0 and high > 60 * low
        self._fields = scenario.to_dict()
        first, second = (RestProblem.of(self.scenario(position)).totals for position in _ORDINARY)
        self._count = len(first)
        fixed = len(first) == len(second) and np.allclose(first.weights, second.weights, 1e-9, 0)
        self._fixed: Totals | None = first if fixed else None
        """None where the weights change with the parameter, as with a yield."""
        self.at = lru_cache(maxsize=8)(self._at)

    def value(self, position: float) -> float:
        position = min(max(position, 0.0), 1.0)
        if self.logarithmic:
            return float(self.low * (self.high / self.low) ** position)
        return float(self.low + position * (self.high - self.low))

    def scenario(self, position: float) -> Scenario:
        return read_scenario(self.parameter.set_in(self._fields, self.value(position)))

    def _at(self, position: float) -> RestProblem:
        problem = RestProblem.of(self.scenario(position), totals=self._fixed)
        if len(problem.totals) == self._count:
            return problem
        beside = RestProblem.of(self.scenario(position + (_INWARDS if position < 0.5 else -_INWARDS)))
        return RestProblem.of(problem.scenario, totals=beside.totals)
