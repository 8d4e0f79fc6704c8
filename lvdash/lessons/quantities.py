"""The named numbers that a lesson can ask about, computed on demand."""

import math
import re
from collections.abc import Callable
from functools import cached_property

import numpy as np

from lvdash.analysis.fit.misfit import Target, misfit
from lvdash.analysis.overview import Analysis, analyze
from lvdash.models.invariants import find_invariant
from lvdash.models.types import Array
from lvdash.scenario.schema import Scenario
from lvdash.solvers.budget import RUN_WORK, Budget
from lvdash.solvers.coordinates import log
from lvdash.solvers.naive import euler, loose
from lvdash.solvers.simulate import simulate
from lvdash.solvers.trajectory import Run


class Outcome:
    """What a scenario does. A number that does not apply, such as an equilibrium's period, is NaN."""

    def __init__(self, scenario: Scenario, euler_step: float) -> None:
        self.scenario, self.euler_step = scenario, euler_step

    @cached_property
    def run(self) -> Run:
        return simulate(self.scenario, 2, Budget(RUN_WORK / 2)).runs[0]

    @cached_property
    def analysis(self) -> Analysis:
        return analyze(self.scenario, budget=Budget(2 * RUN_WORK))

    @cached_property
    def rest(self) -> Array | None:
        """The equilibrium with the most species."""
        points = analyze(self.scenario, fate=False).equilibria.points
        return points[-1].state if points else None

    @cached_property
    def residuals(self) -> tuple[Target, Array] | None:
        target = (
            self.scenario.data
            and not self.scenario.declaration.discrete
            and Target.of(self.scenario, "squares")
        )
        found = misfit(self.scenario, target, Budget(RUN_WORK / 2)) if target else None
        return (target, found) if target and found is not None else None

    def lag(self) -> float | None:
        fate = self.analysis.fate
        peaks = fate.peak_times
        return (
            (peaks[1] - peaks[0]) % fate.period
            if fate.period and peaks is not None and len(peaks) > 1
            else None
        )

    def level(self, state: Array) -> float | None:
        invariant = find_invariant(self.scenario.dynamics())
        return float(invariant.at(log(state))) if invariant else None

    def value(self, name: str) -> float:
        """`name` is one of `names(scenario)`."""
        if name in _WHOLE:
            value = _WHOLE[name](self)
        elif (match := re.fullmatch(r"([a-z]+)_(\d+)", name)) and match[1] in _EACH:
            values, i = _EACH[match[1]](self), int(match[2]) - 1
            value = values[i] if values is not None and i < len(values) else None
        else:
            value = self.scenario.parameters.get(name)
        return float(value) if isinstance(value, int | float | np.number) else math.nan


_WHOLE: dict[str, Callable[[Outcome], object]] = {
    "period": lambda o: o.analysis.fate.period,
    "lag": Outcome.lag,
    "lyapunov": lambda o: o.analysis.fate.lyapunov,
    "stop": lambda o: o.run.end,
    "H": lambda o: o.level(np.array(o.scenario.initial)),
    "euler_H": lambda o: o.level(euler(o.scenario, o.euler_step)[1][-1]),
    "loose_H": lambda o: o.level(loose(o.scenario)[1][-1]),
    "drift": lambda o: o.run.drift,
    "misfit": lambda o: o.residuals and np.nansum(o.residuals[1] ** 2),
}
_EACH: dict[str, Callable[[Outcome], Array | list[float | None] | None]] = {
    "start": lambda o: np.array(o.scenario.initial),
    "end": lambda o: o.run.rows[-1],
    "lowest": lambda o: o.run.path.min(0),
    "highest": lambda o: o.run.path.max(0),
    "rate": lambda o: o.scenario.dynamics().rates(0.0, np.array(o.scenario.initial)),
    "rest": lambda o: o.rest,
    "mean": lambda o: o.analysis.fate.mean,
    "min": lambda o: o.analysis.fate.low,
    "max": lambda o: o.analysis.fate.high,
    "extinct": lambda o: o.run.ensemble.statistics[5, -1] if o.run.ensemble else None,
    "explained": lambda o: o.residuals[0].explained(o.residuals[1]) if o.residuals else None,
}


def names(scenario: Scenario) -> frozenset[str]:
    each = (f"{name}_{i + 1}" for name in _EACH for i in range(len(scenario.initial)))
    return frozenset({*_WHOLE, *each, *(parameter.name for parameter in scenario.declaration.parameters)})
