"""XPPAUT's coordinates, method, step and tolerances, chosen from lvdash's own run.

Its adaptive methods print every step `dt`, and all but CVODE also restart there. It places doses and extinctions by
a straight line across one `dt`, and stores the past once a `dt`, so those need a short one whatever the method.
"""

import math
from dataclasses import dataclass

import numpy as np

from lvdash.export.scripts.language import Language, refuse
from lvdash.export.scripts.plan import lags
from lvdash.export.scripts.reference import Reference
from lvdash.models.types import Array, Mask

_RECOVERY = 1e6
"""A population that grows by this factor out of a trough would magnify an absolute error too much."""
_DEEPEST_PLAIN_TROUGH = 1e-100
"""XPPAUT squares rates divided by the absolute tolerance, which must not overflow."""
_TOLERANCE = 1e-13
"""A little finer than lvdash's, since in a trough it applies to a large logarithm."""
_TOLERANCE_AT_JUMPS = 1e-10
"""Its steps cannot shrink enough to cross a jump at a finer one."""
_ROUGHEST_TOLERANCE = 1e-7
"""Errors add up over a run, to about a thousand times the tolerance."""
_CVODE_SLACK = 10
"""It refuses tolerances near the rounding error."""
_CVODE_NOTE = ("# The run is stiff. With cvode, XPPAUT 6.11 takes tol as absolute and atol as relative.",)
_STIFF = 1e5
"""The usual pace times the duration. Beyond this an explicit method spends its steps on staying stable."""
_STABLE_STEP = 0.5
_ACCURATE_STEP = 0.02
"""Runge-Kutta's step, times the fastest decay of a disturbance, and times the fastest growth per head."""
_SHARE_OF_OUR_STEP = 0.25
"""Runge-Kutta is of a lower order than LSODA."""
_STEPS_PER_LAG = 200
_STEPS_PER_ROW = 200
"""At least, where an event or the past is interpolated across one."""
_LONGEST_EXPLICIT_ROW = 1000
"""A row's length times the fastest rate. Dormand-Prince gives up on a stretch that looks stiffer.

The fifth-order one is used: the eighth-order one stalls where all rates are below 1e-160, as on a bell's flank.
"""
_FINE_STEP = 0.004
"""Times the fastest rate. A dose magnifies any error in the timing of an outbreak."""
_AFFORDABLE_STEPS = 5_000_000
"""A few seconds of XPPAUT's time. Up to here the fastest rate is followed accurately, and not just stably."""
_MOST_STEPS = 20_000_000
"""About a minute of XPPAUT's time."""
_MOST_ROWS = 500_000
"""An output file of some 20 MB."""
_SAMPLES = 400
_HALVINGS = 26
"""Of a row's length, in the search for a feature's width: well past what _MOST_ROWS could resolve."""


@dataclass(frozen=True)
class Numerics:
    step: float
    options: str
    comments: tuple[str, ...] = ()


def _troughs(reference: Reference) -> Array:
    """ln of the lowest value from which each variable grows by _RECOVERY; infinite if it never does."""
    logs = reference.runs[0].path_logs[: len(reference.path(reference.runs[0])[0])]
    later_peak = np.maximum.accumulate(logs[::-1])[::-1]
    recovers = np.isfinite(logs) & (later_peak > logs + math.log(_RECOVERY))
    return np.asarray(np.where(recovers & reference.dynamics.multiplicative, logs, np.inf).min(0))


def logged_in_a_flow(reference: Reference) -> list[bool]:
    """Only where needed, so that XPPAUT's nullclines and continuation see the model's own variables."""
    run, scenario = reference.runs[0], reference.scenario
    signs = np.broadcast_to(run.path_signs, run.path_logs.shape)
    keeps_sign = np.isfinite(run.path_logs).all(0) & (signs == signs[0]).all(0)
    return [
        bool(flag)
        for flag in np.isfinite(_troughs(reference)) & keeps_sign & (not scenario.extinction_threshold)
    ]


@dataclass(frozen=True)
class _Pace:
    """The sizes of rates along the run."""

    fastest: float
    """The largest eigenvalue."""
    usual: float
    """The mean of the largest eigenvalue over time. A brief outbreak does not make a run stiff."""
    growth: float
    """The largest growth per head of a variable that is not logged."""


def _pace(reference: Reference, logged: Mask) -> _Pace:
    dynamics, (t, x) = reference.dynamics, reference.path(reference.runs[0])
    samples = np.unique(np.linspace(0, len(t) - 1, _SAMPLES).astype(int))
    chains = max((past.shape / past.mean for past in reference.scenario.pasts if past.shape), default=0.0)
    eigenvalues, growth = [], 0.0
    for k in samples.tolist():
        # A root's slope has no bound at zero, but what it acts on there is too small to matter.
        faint = ~dynamics.multiplicative & (x[:, k] > 0) & (x[:, k] * _RECOVERY < reference.peaks)
        state = np.where(faint, reference.peaks / _RECOVERY, x[:, k])
        jacobian = np.nan_to_num(dynamics.jacobian(t[k], state), posinf=0.0, neginf=0.0)
        eigenvalues.append(max(chains, np.abs(np.linalg.eigvals(jacobian)).max()))
        counts = dynamics.multiplicative & ~logged & (np.abs(x[:, k]) * _RECOVERY > reference.peaks)
        growth = max(growth, np.abs(np.nan_to_num(dynamics.growth(t[k], x[:, k])[counts])).max(initial=0.0))
    usual = np.minimum(eigenvalues[:-1], eigenvalues[1:]) @ np.diff(t[samples]) / (t[-1] or 1.0)
    return _Pace(float(max(eigenvalues)), float(usual), float(growth))


def _briefest_feature(reference: Reference) -> float:
    """How long a rate keeps the value that it has beside a restart, at the least. At most a row's length."""
    (t, x), row = reference.path(reference.runs[0]), float(reference.times[1])
    offsets = row / 2.0 ** np.arange(_HALVINGS, -1, -1)
    centres = np.add.outer(reference.restarts, [-offsets[0] / 2, offsets[0] / 2]).ravel()
    centres = centres[centres < t[-1]]
    moments = np.clip(np.add.outer(centres, np.outer([-1, 1], [0, *offsets])), 0, t[-1])
    # Where time alone brings the change, the state is held still: a fast response to a lasting change is not brief.
    by_clock = np.isclose(centres[:, None], reference.by_clock, rtol=1e-12, atol=offsets[0]).any(1)
    state_times = np.where(by_clock[:, None, None], centres[:, None, None], moments)
    states = np.array([np.interp(state_times.ravel(), t, values) for values in x])
    growth = reference.growth(moments.ravel(), states).reshape(len(x), *moments.shape)
    # By variable, centre, side and offset.
    change = np.abs(growth[..., 1:] - growth[..., :1])
    # Changes far below a rate's own size are its rounding errors.
    marked = change > change.max((2, 3), keepdims=True) / 4 + 1e-9 * np.abs(growth).max(
        (1, 2, 3), keepdims=True, initial=0
    )
    return float(np.where(marked, offsets, row).min(3).sum(2).min(initial=row))


def _tolerances(reference: Reference, logged: Mask, trough: float, language: Language) -> tuple[float, float]:
    """(relative, absolute). XPPAUT has one absolute tolerance for all variables, so the smallest of them sets it."""
    per_head, peaks = reference.dynamics.multiplicative, reference.peaks
    relative = _TOLERANCE_AT_JUMPS if reference.dynamics.switches else _TOLERANCE
    scales = np.where(per_head, peaks / _RECOVERY, reference.scales)
    absolute = relative * min(trough, np.where(logged | (scales == 0), 1.0, scales).min())
    at_jumps = reference.errors_at_jumps(relative)
    relative = max(relative, at_jumps[per_head].max(initial=0.0))
    absolute = max(absolute, at_jumps[logged | ~per_head].max(initial=0.0))
    smallest = min(trough, np.where(logged, 1.0, peaks)[peaks > 0].min(initial=np.inf))
    too_rough = max(relative, absolute / smallest) > _ROUGHEST_TOLERANCE
    refuse(language, {"a jump this large beside its smallest variable": too_rough})
    return relative, absolute


def choose_numerics(reference: Reference, logged: Mask, language: Language) -> Numerics:
    scenario, row, rows = reference.scenario, float(reference.times[1]), reference.row_counts[0] - 1
    pace = _pace(reference, logged)
    trough = np.exp(np.where(logged, np.inf, _troughs(reference)).min())
    feature = (
        f"a trough below {_DEEPEST_PLAIN_TROUGH} in a run with extinctions, introductions or changes of sign"
    )
    refuse(language, {feature: trough < _DEEPEST_PLAIN_TROUGH})

    sudden = bool(reference.restarts or reference.dynamics.switches)
    interpolates = bool(scenario.doses or scenario.extinction_threshold or lags(scenario))
    longest = [row, _briefest_feature(reference) if reference.restarts else row]
    if interpolates:
        our_steps = np.diff(reference.path(reference.runs[0])[0])
        longest += [row / _STEPS_PER_ROW, _SHARE_OF_OUR_STEP * float(np.median(our_steps[our_steps > 0]))]
        longest += [lag / _STEPS_PER_LAG for lag in lags(scenario)]

    def steps_per_row(*rates: float) -> int:
        # The margin keeps a rounding error from adding a step.
        return math.ceil(row * max(1 / min(longest), *rates) * (1 - 1e-9))

    if interpolates and not sudden:
        count = steps_per_row(pace.fastest / _STABLE_STEP, pace.growth / _ACCURATE_STEP)
        count = max(count, min(steps_per_row(pace.fastest / _FINE_STEP), _AFFORDABLE_STEPS // rows))
        feature = "pulses, a threshold or a delay in a run this stiff or long"
        refuse(language, {feature: count * rows > _MOST_STEPS})
        return Numerics(row / count, f"meth=rungekutta,nout={count},maxstor={rows + 2}")

    stiff = pace.usual * row * rows > _STIFF and not sudden
    count = 1 if stiff else steps_per_row(pace.fastest / _LONGEST_EXPLICIT_ROW)
    refuse(
        language,
        {
            "a change this brief in a run this long": count * rows > _MOST_ROWS,
            "sudden changes in a run this stiff": sudden and pace.usual * row * rows > _MOST_STEPS,
        },
    )
    relative, absolute = _tolerances(reference, logged, trough, language)
    method = f"meth=5dp,tol={relative:.1g},atol={absolute:.1g}"
    if stiff:
        method = f"meth=cvode,tol={absolute * _CVODE_SLACK:.1g},atol={relative * _CVODE_SLACK:.1g}"
    return Numerics(row / count, f"{method},maxstor={count * rows + 2}", _CVODE_NOTE if stiff else ())
