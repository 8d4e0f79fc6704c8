"""Following a continuous orbit in ever longer windows until some evidence decides its fate."""

import math
from dataclasses import replace

import numpy as np

from lvdash.analysis.equilibria import Equilibria
from lvdash.analysis.equilibria.roots import at_rest
from lvdash.analysis.fate import forcing, rest, shooting
from lvdash.analysis.fate.excursions import Excursions
from lvdash.analysis.fate.irregular import Shadow, is_quasi_periodic
from lvdash.analysis.fate.verdict import UNBOUNDED, UNDETERMINED, Fate, Section, extent, resting
from lvdash.analysis.fate.winding import by_winding, closed_orbit
from lvdash.analysis.fate.window import Window, follow, weights_of
from lvdash.models.types import Array, Mask
from lvdash.scenario.schema import Scenario
from lvdash.solvers.budget import Budget, BudgetSpent
from lvdash.solvers.coordinates import Coordinates
from lvdash.solvers.integrator import Integrator
from lvdash.solvers.lsoda.system import NO_TIMES, Leg
from lvdash.solvers.outcome import Outcome
from lvdash.solvers.trajectory import Run

HUGE = math.log(1e70)
"""Far beyond any equilibrium that numbers up to 1e30 can make."""
FAINT = 21.0
"""A species this far below its own record in ln x, and still falling, no longer affects the others."""
_STEPS_PER_WINDOW = 8000
_STEPS_BEFORE_SHADOW = 12_000
_GOOD_ENOUGH = 0.03
"""Relative standard error at which a Lyapunov exponent is refined no further."""


def fate_of_flow(
    scenario: Scenario, equilibria: Equilibria, budget: Budget, run: Run | None, tolerance: float
) -> Fate:
    start = np.array(scenario.initial)
    if run and run.period and run.steps:
        coordinates = Coordinates.around(scenario.dynamics(), start > 0)
        return closed_orbit(Window([(coordinates, Leg(run.steps.z[:0], run.steps, Outcome.COMPLETE))]))
    if run and run.outcome is Outcome.BLOW_UP:
        return UNBOUNDED
    # A delay's many extra variables make every step costly, and its approximation is no finer than this.
    tolerance = max(tolerance, 3e-10) if scenario.lags else tolerance
    return _Follower(scenario, Integrator(scenario, start, tolerance, exact=False), equilibria, budget).decide(
        run
    )


class _Follower:
    def __init__(
        self, scenario: Scenario, integrator: Integrator, equilibria: Equilibria, budget: Budget
    ) -> None:
        self.scenario, self.integrator, self.equilibria, self.budget = scenario, integrator, equilibria, budget
        self.dynamics = scenario.dynamics(seasons=False)
        self.periods = forcing.forcing_periods(scenario)
        self.year = forcing.common_period(self.periods)
        self.excursions = Excursions(integrator.logs)
        self.record = integrator.logs
        self.weights = np.empty(0)
        self.shadow: Shadow | None = None
        self.steps = 0
        self.closest = math.inf
        self.sections: list[Section] = []
        self.extents: list[tuple[float, Array, Array, Array]] = []

    def decide(self, run: Run | None) -> Fate:
        integrator, scenario = self.integrator, self.scenario
        if scenario.doses:
            calm = forcing.last_surprise(scenario)
            integrator.advance(calm + (self.year or 0.0) * 0.37, self.budget)
        free = np.isfinite(integrator.logs) | ~self.dynamics.multiplicative
        if not self.periods and integrator.outcome is Outcome.COMPLETE:
            x = (
                np.exp(integrator.logs)
                if integrator.time
                else np.where(np.isfinite(integrator.logs), integrator.start, 0.0)
            )
            if not (scenario.doses and scenario.lags) and at_rest(self.dynamics, x[None], 1e-13)[0]:
                return resting(x, "" if scenario.doses or integrator.caveats else "at rest")
            if not (scenario.lags or integrator.threshold) and (
                fate := rest.by_volterra(self.dynamics, self.equilibria, free)
            ):
                return fate

        span = self._first_span()
        try:
            if run and run.steps and len(run.steps) > 1 and not self.periods:
                coordinates = integrator.coordinates()
                head = Window(
                    [(coordinates, Leg(run.steps.z[:0], run.steps[-_STEPS_PER_WINDOW:], Outcome.COMPLETE))]
                )
                integrator.time, integrator.logs = run.end, head.logs[-1]
                if fate := self._judge(head, span):
                    return fate
            horizon = 1e3 * scenario.t_end if math.inf in self.periods else 1e300
            while integrator.outcome is Outcome.COMPLETE and integrator.time < horizon:
                span = max(span, 1e-6 * integrator.time)
                window = self._follow(span)
                if integrator.outcome is Outcome.COMPLETE and (fate := self._judge(window, span)):
                    return fate
                count = len(window.times)
                span *= (
                    6
                    if count < 200
                    else 2
                    if count < _STEPS_PER_WINDOW / (1 + len(integrator.logs) / 20)
                    else 1
                )
                self.budget.spend(1500 + count * len(integrator.logs) / 8)
        except BudgetSpent:
            pass
        if integrator.outcome is Outcome.BLOW_UP or self.excursions.spiralling_out():
            return UNBOUNDED
        return self._chaos(math.inf) or replace(UNDETERMINED, section=self._section())

    def _first_span(self) -> float:
        x = np.exp(self.integrator.logs)
        jacobian = np.nan_to_num(self.dynamics.jacobian(0.0, x), posinf=0.0, neginf=0.0)
        pace = max(
            np.abs(jacobian.diagonal()).max(),
            math.sqrt(np.abs(np.clip(jacobian, -1e150, 1e150) * np.clip(jacobian.T, -1e150, 1e150)).max()),
        )
        lags = (8 * delay.mean for delay in self.scenario.lags)
        return max(
            20 / pace if pace > 1e-100 else 20.0, *lags, *(4 * p for p in self.periods if p < math.inf), 0.0
        )

    def _follow(self, span: float) -> Window:
        integrator, times = self.integrator, NO_TIMES
        if self.year:
            years = min(max(4, math.ceil(span / self.year)), 20_000)
            span, times = years * self.year, integrator.time + self.year * np.arange(years)
        if self.shadow and self.weights.any():
            return self.shadow.follow(integrator, integrator.time + span, self.weights, self.budget, times)
        return follow(integrator, integrator.time + span, self.budget, times)

    def _dying(self, logs: Array) -> Mask:
        self.record = np.maximum(self.record, logs.max(0))
        a, b, c, d = (part.max(0, initial=-np.inf) for part in np.array_split(logs, 4))
        falling = (a > b) & (b > c) & (c > d) & (d < a - 1e-3) & (a < self.record - FAINT)
        return np.asarray(self.dynamics.multiplicative & (falling | np.isneginf(logs[-1])))

    def _judge(self, window: Window, span: float) -> Fate | None:
        integrator, logs, coordinates = self.integrator, window.logs, self.integrator.coordinates()
        if logs[-1].max() > HUGE:
            return UNBOUNDED
        if math.inf in self.periods:
            return None
        dying, free = self._dying(logs), coordinates.logged | coordinates.plain
        state = rest.by_standstill(logs, dying, coordinates.plain, np.exp(self.record))
        if not self.periods:
            delayed = bool(self.scenario.lags)
            if fate := rest.by_closing_in(
                window.populations,
                np.exp(self.record),
                self.equilibria,
                free,
                integrator.threshold,
                delayed=delayed,
            ):
                return fate
            returning = (logs[-1] > logs[-2])[dying].any()
            if state is not None and not returning and at_rest(self.dynamics, state[None], 1e-6)[0]:
                return resting(state)
        elif state is not None:
            return resting(state)

        self.excursions.add(logs)
        if self.excursions.heteroclinic():
            high = np.exp(
                [
                    peaks[-1] if peaks else last
                    for peaks, last in zip(self.excursions.peaks, logs[-1], strict=True)
                ]
            )
            sinking = np.array([len(troughs) >= 3 for troughs in self.excursions.troughs])
            return Fate("heteroclinic", low=np.where(sinking, 0.0, window.populations.min(0)), high=high)
        self.weights = weights_of(integrator, coordinates, window, ~dying)
        self.steps += len(logs)
        if not self.weights.any():
            return None
        planar = not self.periods and int(np.count_nonzero(self.weights)) <= 2
        return self._periodic(window, planar) or (None if planar else self._irregular(window, span, dying))

    def _periodic(self, window: Window, planar: bool) -> Fate | None:
        integrator, coordinates, weights = self.integrator, self.integrator.coordinates(), self.weights
        if (
            planar
            and not integrator.extra.size
            and np.count_nonzero(weights) == 2 == (coordinates.logged | coordinates.plain).sum()
        ):
            for point in self.equilibria.points:
                if point.kind != "saddle" and (
                    fate := by_winding(integrator, window, point, weights, self.budget)
                ):
                    return fate
        if self.year:
            guess = shooting.forced_return(
                window.rows(coordinates), integrator.state(coordinates), weights, self.year
            )
        else:
            guess = shooting.free_return(window.smooth, weights) if window.smooth and not self.periods else None
        if not guess or guess.miss > 0.3 * self.closest:
            return None
        close = guess.miss < 1e-3
        if not close and len(weights) > 8 and self.steps < _STEPS_BEFORE_SHADOW:
            return None  # with many variables, waiting for the orbit is cheaper than Newton's method
        fate = shooting.by_shooting(
            integrator, weights, guess, self.year, self.budget.share(0.85 if close else 0.4)
        )
        self.closest = max(guess.miss, 1e-7)
        return fate

    def _irregular(self, window: Window, span: float, dying: Mask) -> Fate | None:
        if self.steps < _STEPS_BEFORE_SHADOW or dying.all():
            return None
        self.shadow = self.shadow or Shadow(self.integrator, span * 300 / len(window.times))
        coordinates, peaking = self.integrator.coordinates(), int(np.flatnonzero(~dying)[-1])
        points = (
            coordinates.populations(window.rows(coordinates))
            if self.year
            else window.turning_points(peaking, +1)
        )
        if self.sections and not self.year and self.sections[-1].peaking != peaking:
            self.sections.clear()
        self.sections.append(Section(points * ~dying, None if self.year else peaking))
        self.extents.append((span, *extent(window.times, window.populations * ~dying)))
        section = self._section()
        if section and is_quasi_periodic(section.points / (section.points.max(0, initial=0) + 1e-300)):
            return replace(self._spread("quasi-periodic"), lyapunov=0.0)
        return self._chaos(_GOOD_ENOUGH)

    def _section(self) -> Section | None:
        if not self.sections:
            return None
        return Section(
            np.concatenate([part.points for part in self.sections])[-20_000:], self.sections[-1].peaking
        )

    def _spread(self, kind: str) -> Fate:
        spans, means, lows, highs = map(np.array, zip(*self.extents, strict=True))
        return Fate(kind, spans @ means / spans.sum(), lows.min(0), highs.max(0), section=self._section())

    def _chaos(self, precision: float) -> Fate | None:
        found = self.shadow and self.shadow.exponent()
        if not found or found[1] > precision * found[0]:
            return None
        return replace(self._spread("chaotic"), lyapunov=found[0], lyapunov_error=found[1])
