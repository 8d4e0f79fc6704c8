"""When the forcing of a scenario repeats."""

import math
from fractions import Fraction

import numpy as np

from lvdash.equations import expression as ex
from lvdash.equations.compiling import ARRAYS, compile_nodes
from lvdash.equations.derivatives import differentiator
from lvdash.scenario.schema import Scenario


def _typed_periods(scenario: Scenario) -> list[float]:
    """Of equations in which t occurs only as sin(a t + b) or cos(a t + b); otherwise infinite."""
    model = scenario.declaration
    if not model.text or not model.equations.uses_time:
        return []
    equations, by_time = model.equations, differentiator("t")
    paces: list[ex.Node] = []

    def has_loose_time(node: ex.Node, parts: list[bool]) -> bool:
        if node.op in ("sin", "cos") and parts[0]:
            pace = by_time(node.args[0])
            if not {"t", *equations.species} & {*ex.names(pace)} and not any(
                n.op == "sign" for n in (pace, *pace.args)
            ):
                paces.append(pace)
                return False
        return any(parts) or node.name == "t"

    if any(list(map(ex.folder(has_loose_time), equations.rights))):
        return [math.inf]
    values = (np.float64(scenario.parameters[name]) for name in equations.parameters)
    with np.errstate(all="ignore"):
        found = compile_nodes(paces, equations.species, equations.parameters, ARRAYS).bind(*values)(
            0.0, scenario.initial
        )
    return [math.tau / abs(float(pace)) if math.isfinite(pace) else math.inf for pace in found if pace]


def forcing_periods(scenario: Scenario) -> list[float]:
    periods = [pulse.every for pulse in scenario.doses if pulse.every] + _typed_periods(scenario)
    if scenario.seasons and scenario.is_seasonal:
        periods.append(math.tau / scenario.seasons.frequency)
    return periods


def common_period(periods: list[float]) -> float | None:
    """None if there is no forcing, or it never repeats as a whole."""
    if not periods or not all(map(math.isfinite, periods)):
        return None
    year = periods[0]
    for period in periods[1:]:
        ratio = Fraction(year / period).limit_denominator(24)
        if abs(float(ratio) - year / period) > 1e-9 * year / period:
            return None
        year *= ratio.denominator
    return year


def last_surprise(scenario: Scenario) -> float:
    """After this time, only what repeats is left."""
    return max((pulse.time + pulse.duration for pulse in scenario.doses), default=0.0)
