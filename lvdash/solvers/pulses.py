"""When pulses act."""

import math
from collections.abc import Sequence

import numpy as np

from lvdash.models.types import Array
from lvdash.scenario.schema import Pulse

_SAME = 1e-12
"""Times this close, relative to their size, are one moment: 3 × 0.1 is 0.3."""


def just_after(time: float) -> float:
    return time * (1 + _SAME) + 1e-300


def just_before(time: float) -> float:
    return time * (1 - _SAME) - 1e-300


def _count(pulse: Pulse, time: float) -> int:
    """How many of its doses have begun by `time`."""
    if time < pulse.time:
        return 0
    return math.floor((time - pulse.time) / pulse.every) + 1 if pulse.every else 1


def _is_instant(pulse: Pulse, time: float) -> bool:
    """A dose too short for the clock to resolve acts at once."""
    return pulse.duration <= 1e-8 * max(time, 1e-200)


class Schedule:
    def __init__(self, pulses: Sequence[Pulse], size: int) -> None:
        self.pulses, self.size = pulses, size

    def striking(self, time: float) -> list[Pulse]:
        """Those with an instant dose at `time`, in their listed order."""
        return [
            pulse
            for pulse in self.pulses
            if _is_instant(pulse, time) and _count(pulse, just_after(time)) != _count(pulse, just_before(time))
        ]

    def next_edge(self, time: float) -> float:
        """The next start or end of a dose."""
        edges, now = [math.inf], just_after(time)
        for pulse in self.pulses:
            for offset in (0.0,) if _is_instant(pulse, time) else (0.0, pulse.duration):
                passed = _count(pulse, now - offset)
                if pulse.every or not passed:
                    edges.append(max(pulse.time + passed * (pulse.every or 0.0) + offset, now))
        return min(edges)

    def strike(self, time: float, logs: Array) -> Array:
        """ln x of populations, shape (n, ...), after the instant doses at `time`."""
        column = (-1, *[1] * (logs.ndim - 1))
        for pulse in self.striking(time):
            if pulse.fraction:
                with np.errstate(divide="ignore"):
                    logs = logs + np.log1p(-np.reshape(pulse.fraction, column))
            else:
                logs = take(logs, np.reshape(pulse.amount or (), column))
        return logs

    def strike_signed(self, time: float, logs: Array, signs: Array) -> tuple[Array, Array]:
        """The same for ln |x| and the signs of variables that a dose may take below zero."""
        for pulse in self.striking(time):
            amounts = np.array(pulse.amount or [0.0] * self.size)
            left = signs * np.exp(logs) - amounts
            with np.errstate(divide="ignore"):
                logs = np.where(amounts == 0, logs, np.log(np.abs(left))) + np.log1p(
                    -np.array(pulse.fraction or 0)
                )
            signs = np.where(amounts == 0, signs, np.copysign(1.0, left))
        return logs, signs

    def removal(self, time: float) -> Array:
        """The amounts removed per unit time just after `time`."""
        rates, now = np.zeros(self.size), just_after(time)
        for pulse in self.pulses:
            if pulse.amount and not _is_instant(pulse, time):
                running = _count(pulse, now) - _count(pulse, now - pulse.duration)
                rates += running * np.array(pulse.amount) / pulse.duration
        return rates

    def spans(self, end: float) -> Array:
        """Shape (k, 2): the start and end of every dose up to `end`."""
        spans = [
            (start, start + pulse.duration)
            for pulse in self.pulses
            for start in pulse.time + (pulse.every or 0.0) * np.arange(_count(pulse, just_after(end)))
        ]
        return np.reshape(spans, (-1, 2))


def take(logs: Array, amounts: Array) -> Array:
    """ln x after removing `amounts`. What is left within rounding error of nothing is nothing."""
    left = np.exp(logs) - amounts
    with np.errstate(divide="ignore"):
        return np.where(amounts == 0, logs, np.log(np.where(left > 1e-14 * amounts, left, 0.0)))
