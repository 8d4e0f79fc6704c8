"""Where Plotly puts an axis's ticks, and what it writes at them."""

import math
from dataclasses import dataclass

from lvdash.figures.svg.elements import text_width
from lvdash.figures.svg.scale import Layout, span

PIXELS_A_TICK = {"x": 80, "y": 40}
FEWEST, MOST = 4, 9
"""Plotly reckons with that many ticks at least and at most, whatever the axis's length."""
EXPONENT_SIZE = 0.7
_POWER_SIZE, _DIGIT_SIZE = 1.25, 0.75
"""On a log axis, of the powers of ten and of the digits between them."""


@dataclass(frozen=True)
class Tick:
    place: float
    """A fraction of the axis, from its low end."""
    text: str
    exponent: str = ""
    size: float = 1.0
    """In ems."""

    def width(self, font_size: float) -> float:
        return self.size * (
            text_width(self.text, font_size) + EXPONENT_SIZE * text_width(self.exponent, font_size)
        )


def _round_step(rough: float) -> float:
    """The next larger of 2, 5, 10, 20, ..."""
    power = 10.0 ** math.floor(math.log10(rough))
    return power * next((factor for factor in (2, 5) if factor > rough / power), 10)


def _multiples(step: float, low: float, high: float) -> list[float]:
    slack = 1e-4 * (high - low)
    return [k * step for k in range(math.ceil((low - slack) / step), math.floor((high + slack) / step) + 1)]


def _signed(text: str) -> str:
    return text.replace("-", "−")


def _written(axis: Layout, value: float, step: float, largest: float) -> tuple[str, str]:
    """The text and its exponent. All ticks of an axis share one power of ten."""
    power = math.floor(math.log10(largest) + 0.01)
    power = power if abs(power) > axis["minexponent"] and value and "tickformat" not in axis else 0
    decimals = max(0, power - math.floor(math.log10(step) + 0.01))
    grouping = "," if abs(value) >= 10_000 and "tickformat" not in axis else ""
    digits = f"{value / 10.0**power:{grouping}.{decimals}f}"
    digits = _signed(digits.rstrip("0").rstrip(".") if decimals else digits)
    return (f"{digits}×10", _signed(str(power))) if power else (digits, "")


def _log_ticks(axis: Layout, count: float) -> list[Tick]:
    (low, high), decades = axis["range"], span(axis)
    rough = axis.get("dtick") or decades / count

    def tick(power: int, digit: int = 1) -> Tick:
        place = (power + math.log10(digit) - low) / decades
        if digit > 1:
            return Tick(place, str(digit), size=_DIGIT_SIZE)
        text, exponent = {0: ("1", ""), 1: ("10", "")}.get(power, ("10", _signed(str(power))))
        return Tick(place, text, exponent, _POWER_SIZE)

    if rough > 0.7:
        return [tick(round(power)) for power in _multiples(math.ceil(rough), low, high)]
    if decades < 1:
        step = _round_step((10**high - 10**low) / (1.5 * count))
        return [
            Tick((math.log10(value) - low) / decades, *_written(axis, value, step, value))
            for value in _multiples(step, 10**low, 10**high)
        ]
    digits = (1, 2, 5) if rough > 0.3 else range(1, 10)
    every = (tick(power, digit) for power in range(math.floor(low), math.ceil(high) + 1) for digit in digits)
    return [one for one in every if 0 <= one.place <= 1]


def ticks(axis: Layout, direction: str, length: float) -> list[Tick]:
    """For an axis of `length` pixels in the direction "x" or "y"."""
    count = min(max(length / PIXELS_A_TICK[direction], FEWEST), MOST) + 1
    if axis["type"] == "log":
        return _log_ticks(axis, count)
    (low, high), step = axis["range"], _round_step(span(axis) / count)
    return [
        Tick((value - low) / span(axis), *_written(axis, value, step, max(abs(low), abs(high))))
        for value in _multiples(step, low, high)
    ]
