"""SciPy's `odeint` (LSODA) with a budget, a record of its steps, and no silent failure.

`odeint` is the fastest of SciPy's drivers, but it tells nothing until it returns. So the rate
function keeps the record: a call at a new time belongs to an accepted step if the next such call
comes later still. Every few hundred calls the record is examined, and the work is charged.
"""

import math
import struct
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from lvdash.models.types import Array, Kernel, Mask
from lvdash.solvers.budget import Budget, BudgetSpent
from lvdash.solvers.lsoda.steps import Steps

warnings.filterwarnings("ignore", category=ODEintWarning, module=__name__)

CEILING = 1e300
_CALLS_PER_CHECK = 1024
_RESTART_WORK = 150
_RESOLUTION = 1e-13
"""Two times closer than this, relative to their size, cannot be stepped between."""
NO_TIMES = np.empty(0)


class Outcome(Enum):
    COMPLETE = "complete"
    BLOW_UP = "blow-up"
    UNDEFINED = "undefined rate"
    BUDGET_SPENT = "budget spent"
    INTERRUPTED = "interrupted"


Watch = Callable[[Steps], float | None]
"""Sees the steps as they come, and may name a time among them at which to stop."""


@dataclass(frozen=True)
class System:
    kernel: Kernel
    logged: Mask
    """Which coordinates are logarithms."""
    rtol: Array
    atol: Array
    cost: float
    max_step: float = math.inf
    autonomous: bool = False


@dataclass(frozen=True)
class Leg:
    rows: Array
    """The states at as many of the requested times as were reached."""
    steps: Steps
    outcome: Outcome

    @property
    def time(self) -> float:
        return float(self.steps.t[-1])

    @property
    def state(self) -> Array:
        return np.array(self.steps.z[-1])


class _Unstoppable(Exception):  # noqa: N818 - a way out of odeint, not an error
    pass


class _Attempt:
    """One call of odeint. Unless it reaches `end`, it says why in `outcome` or in `trouble`."""

    def __init__(self, system: System, start: Steps, budget: Budget, watch: Watch | None) -> None:
        self.system, self.budget, self.watch = system, budget, watch
        self.parts = [start]
        self.outcome: Outcome | None = None
        self.trouble: float | None = None
        """The time at which a step went wrong; shorter steps may get past it."""
        self.interruption = math.inf
        self.unpaid = 0.0
        """Work done since the budget was last charged."""
        self.coast: Steps | None = None
        self.end = math.inf
        self._record: list[bytes] = []
        """(t, z, slope) of each call at a new time, packed: quicker to keep and to read than floats."""

    def run(self, times: Array, end: float, max_step: float) -> Array:
        start, kernel, record = self.parts[0], self.system.kernel, self._record
        self.end = end
        t0, width = float(start.t[0]), start.z.shape[1]
        # A batch must hold a step, and one stiff step may take several Jacobians of `width` calls each.
        batch = max(_CALLS_PER_CHECK // 3 if self.watch else _CALLS_PER_CHECK, 8 * width)
        last, calls_left, halted = t0, batch, False
        entry, fill = struct.Struct(f"{2 * width + 1}d").pack, struct.Struct(f"{width}d").pack_into
        answer = np.zeros(width)
        buffer = answer.data

        def rates(t: float, state: Array) -> Array:
            nonlocal last, calls_left, halted
            if not halted:
                z = state.tolist()
                try:
                    slope = kernel(t, z)
                except (ArithmeticError, ValueError):
                    slope = [math.nan] * width
                if t != last:
                    last = t
                    record.append(entry(t, *z, *slope))
                fill(buffer, 0, *slope)
                if sum(slope) * 0 == 0:
                    calls_left -= 1
                    if calls_left:
                        return answer
                    calls_left = batch
                    if self._examine(batch, must_advance=True):
                        return answer
                elif self._examine(batch - calls_left):
                    self.trouble = t
                halted, calls_left, answer[:] = True, _CALLS_PER_CHECK, 1e30
            # Raising would lose the rows so far. Rates that no step can satisfy make LSODA give up at once,
            # unless the state is so vast that they are no error to it.
            calls_left -= 1
            if not calls_left:
                raise _Unstoppable
            answer[:] = math.copysign(min(1.7 * abs(answer[0]), 1e60), -answer[0])
            return answer

        wanted = np.concatenate([[t0], np.where(_apart(t0, times), times, t0), [end]])
        try:
            rows, report = odeint(
                rates, start.z[0], wanted, tfirst=True, full_output=True, mxstep=2**30, tcrit=[end],
                rtol=self.system.rtol, atol=self.system.atol, hmax=0.0 if max_step >= end - t0 else max_step,
            )  # fmt: skip
        except _Unstoppable:
            steps = Steps.join(self.parts)
            reached = wanted[: 1 + np.searchsorted(times, steps.t[-1], "right")]
            rows = steps.at(reached) if len(steps) > 1 else np.repeat(steps.z, len(reached), axis=0)
        if not halted:
            finished = report["message"] == "Integration successful."
            if finished:
                record += [entry(time, *rows[-1], *answer) for time in (end, math.inf)]
            if self._examine(batch - calls_left):
                self.outcome, self.trouble = (Outcome.COMPLETE, None) if finished else (None, last)
        rows = rows[1 : 1 + np.searchsorted(times, self.parts[-1].t[-1], "right")]
        if self.coast:
            self.parts.append(self.coast[1:])
            return np.concatenate([rows, self.coast.at(times[len(rows) :])])
        return np.asarray(rows)

    def _examine(self, calls: int, must_advance: bool = False) -> bool:
        """Move accepted steps from the record to `parts`. False if the attempt should stop."""
        previous = self.parts[-1][-1:]
        width = previous.z.shape[1]
        table = np.frombuffer(b"".join(self._record)).reshape(-1, 2 * width + 1)
        del self._record[:-1]
        table = table[:-1][table[1:, 0] > table[:-1, 0]]
        table = table[table[:, 0] > np.maximum.accumulate(np.append(previous.t, table[:-1, 0]))[: len(table)]]
        steps = Steps.join([previous, Steps(table[:, 0], table[:, 1 : width + 1], table[:, width + 1 :])])
        steps = self._trusted(steps)
        if self.watch and len(steps) > 1 and (time := self.watch(steps)) is not None:
            self.outcome, self.trouble, self.interruption = Outcome.INTERRUPTED, None, time
        if len(steps) > 1:
            self.parts.append(steps[1:])
        if self.outcome or self.trouble is not None:
            self.unpaid = calls * self.system.cost
            return False
        if must_advance and not _apart(previous.t[0], steps.t[-1]):
            self.trouble, self.unpaid = float(steps.t[-1]), calls * self.system.cost
            return False
        coast = (
            _coasting(self.system, steps, self.end)
            if must_advance and self.system.autonomous and len(steps) > 80
            else None
        )
        if coast and (not self.watch or self.watch(coast) is None):
            self.coast, self.outcome = coast, Outcome.COMPLETE
            return False
        try:
            self.budget.spend(calls * self.system.cost)
        except BudgetSpent:
            self.outcome = Outcome.BUDGET_SPENT
        return not self.outcome

    def _trusted(self, steps: Steps) -> Steps:
        """The steps up to the first that passes the ceiling or leaps.

        In a deep trough ln x is a straight line, and one long step can leap over the recovery.
        """
        if len(steps) < 2 or (steps.z.max() < 600 and np.diff(steps.z, axis=0).max() < 5):
            return steps
        logged = self.system.logged
        with np.errstate(all="ignore"):
            rise = np.diff(steps.z, axis=0)
            chord = np.diff(steps.t)[:, None] * (steps.slope[1:] + steps.slope[:-1]) / 2
            askew = (np.abs(rise - chord) > 1 + 1e-3 * np.abs(rise))[:, logged].any(1)
        leaps = (rise[:, logged] > 5).any(1) & askew
        too_high = ~(np.abs(np.where(logged, np.exp(np.minimum(steps.z[1:], 700)), steps.z[1:])) < CEILING).all(
            1
        )
        if not (bad := np.flatnonzero(leaps | too_high)).size:
            return steps
        self.trouble = float(steps.t[bad[0] + 1])
        return steps[: bad[0] + 1]


def _apart(earlier: float, later: "float | Array") -> "bool | Mask":
    return later - earlier > _RESOLUTION * abs(earlier)


def _single(system: System, t: float, z: Array) -> Steps:
    try:
        slope = system.kernel(t, z.tolist())
    except (ArithmeticError, ValueError):
        slope = [math.nan] * len(z)
    return Steps(np.array([t]), z[None, :].copy(), np.array([slope], dtype=float))


def _diagnosis(system: System, steps: Steps) -> Outcome:
    """Why no step gets any further: a population racing upwards, or a rate without a value."""
    with np.errstate(all="ignore"):
        logs = np.where(system.logged, steps.z, np.log(np.abs(steps.z)))
    top = int(np.argmax(logs[-1]))
    height = logs[-1, top]
    # Towards a blow-up the largest population is still multiplying in the last billionth of the time.
    earlier = logs[max(np.searchsorted(steps.t, steps.t[-1] * (1 - 1e-9)) - 1, 0), top]
    rising = steps.slope[-1, top] > 0 and steps.t[-1] > 0
    return (
        Outcome.BLOW_UP
        if height > 600 or (rising and (height > earlier + 0.05 or height > 14))
        else Outcome.UNDEFINED
    )


def _coasting(system: System, steps: Steps, end: float) -> Steps | None:
    """The rest of the way, if for hundreds of steps nothing has moved but species long since negligible.

    With errors at the rounding level LSODA never notices that it could take long steps.
    """
    change, slope = steps.z[-1] - steps.z[0], np.zeros(steps.z.shape[1])
    fading = system.logged & (steps.z[0] < -200) & (change < 0)
    if (np.ptp(steps.z, axis=0) > 100 * (system.atol + system.rtol * np.abs(steps.z[-1])))[~fading].any():
        return None
    slope[fading] = change[fading] / (steps.t[-1] - steps.t[0])
    times = np.array([steps.t[-1], end])
    return Steps(times, steps.z[-1] + np.outer(times - times[0], slope), np.array([slope, slope]))


def march(
    system: System,
    start: float,
    state: Array,
    end: float,
    budget: Budget,
    times: Array = NO_TIMES,
    watch: Watch | None = None,
) -> Leg:
    """Integrate from `start` towards `end`, with rows at the ascending `times` between them."""
    parts, rows, done = [_single(system, start, state)], [], 0
    outcome = None if np.isfinite(parts[0].slope).all() else Outcome.UNDEFINED
    goal, max_step = end, system.max_step
    while not outcome:
        here = parts[-1][-1:]
        now = float(here.t[0])
        if not _apart(now, end):
            outcome = Outcome.COMPLETE
            break
        attempt = _Attempt(system, here, budget, watch)
        rows.append(attempt.run(times[done : np.searchsorted(times, goal, "right")], goal, max_step))
        done += len(rows[-1])
        parts += attempt.parts[1:]
        now = float(parts[-1].t[-1])
        if attempt.outcome is Outcome.INTERRUPTED:
            return _cut(system, Steps.join(parts), np.concatenate(rows), times, attempt.interruption)
        if attempt.trouble is None:
            outcome = None if attempt.outcome is Outcome.COMPLETE else attempt.outcome
            goal, max_step = end, system.max_step
        elif _apart(now, now + (attempt.trouble - now) / 16) and attempt.trouble > 1e-280:
            goal = min(attempt.trouble, end)
            max_step = (goal - now) / 8
        else:
            outcome = _diagnosis(system, Steps.join(parts))
        try:
            budget.spend(_RESTART_WORK + attempt.unpaid)
        except BudgetSpent:
            if not outcome and _apart(now, end):
                outcome = Outcome.BUDGET_SPENT
    if outcome is Outcome.COMPLETE and parts[-1].t[-1] < end:
        parts.append(Steps(np.array([end]), parts[-1].z[-1:], parts[-1].slope[-1:]))
    steps = Steps.join(parts)
    rows.append(np.repeat(steps.z[-1:], np.searchsorted(times, steps.t[-1], "right") - done, axis=0))
    return Leg(np.concatenate(rows), steps, outcome)


def _cut(system: System, steps: Steps, rows: Array, times: Array, time: float) -> Leg:
    """End a leg at `time`, which lies between two steps, at full accuracy."""
    steps = steps.until(time)
    rest = march(system, float(steps.t[-1]), steps.z[-1], time, Budget(2000 * system.cost))
    steps = Steps.join([steps, rest.steps[1:]])
    return Leg(rows[: np.searchsorted(times, steps.t[-1], "right")], steps, Outcome.INTERRUPTED)
