"""Following a continuous model through pulses, extinctions and delays, one smooth leg at a time.

LSODA restarts at every edge of a dose and every echo of a lag: an adaptive step would otherwise jump
over a short dose and report success.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lvdash.models.dynamics import Coordinate
from lvdash.models.types import Array, Kernel, Mask
from lvdash.scenario.caveats import Caveat, Caveats, inherited
from lvdash.scenario.numbers import rounded
from lvdash.scenario.schema import Scenario
from lvdash.solvers.budget import Budget, BudgetSpent
from lvdash.solvers.coordinates import TOLERANCE, Coordinates, log
from lvdash.solvers.delays.linear_chain import instant_dynamics
from lvdash.solvers.delays.rates import Delayed
from lvdash.solvers.floors import Floors
from lvdash.solvers.lsoda.march import march
from lvdash.solvers.lsoda.system import NO_TIMES, Leg, System
from lvdash.solvers.outcome import Outcome
from lvdash.solvers.pulses import Schedule, just_before

_LEG_WORK = 400
_DELAY_TOLERANCE = 1e-11
"""The interpolated past is no better than this."""


class Integrator:
    """`time`, `logs` (ln x) and `extra` (the delays' variables) are the state, just after any dose."""

    def __init__(
        self,
        scenario: Scenario,
        start: Array,
        tolerance: float = TOLERANCE,
        exact: bool = True,
        coarse: bool = False,
    ) -> None:
        """`exact` and `coarse` choose how delays are followed; see `Delayed`."""
        self.scenario, self.start = scenario, start
        self.dynamics = instant_dynamics(scenario)
        self.schedule = Schedule(scenario.doses, len(start))
        self.delayed = Delayed(scenario, start, exact, coarse) if scenario.lags else None
        self.history = self.delayed.history if self.delayed else None
        self.tolerance = max(tolerance, _DELAY_TOLERANCE) if self.delayed else tolerance
        self.threshold = scenario.extinction_threshold or 0.0
        self.time, self.logs = 0.0, log(start)
        self.extra = self.delayed.initial if self.delayed else np.empty(0)
        self.outcome = Outcome.COMPLETE
        self.caveats: Caveats = ()
        self._arrive()

    def _arrive(self) -> None:
        """Apply the instant doses at this time, and the threshold."""
        before = self.logs
        self.logs = self.schedule.strike(self.time, before)
        if self.threshold:
            # A species with an inflow, or one being stocked, may be on its way up through the threshold.
            exposed = (self.dynamics.multiplicative | (self.logs < before)) & (
                self.schedule.removal(self.time) >= 0
            )
            self._lose(
                exposed & (self.logs <= np.log(self.threshold)) & np.isfinite(self.logs), at_threshold=True
            )

    def _lose(self, species: Mask, at_threshold: bool) -> None:
        self.logs = np.where(species, -np.inf, self.logs)
        for i in np.flatnonzero(species).tolist():
            name, when = self.scenario.species[i], rounded(self.time, 4)
            if at_threshold:
                self._note(Caveat("extinct", f"{name} fell to the extinction threshold at t = {when}.", i))
            elif not self.dynamics.multiplicative[i]:
                reason = "A population cannot be negative, so it stays at zero until its rate turns positive."
                self._note(Caveat("held", f"{name} reached zero at t = {when}. {reason}", i))

    def _note(self, caveat: Caveat) -> None:
        self.caveats = inherited(self.caveats, [caveat])

    def coordinates(self, removal: Array | None = None) -> Coordinates:
        """A dose of a fixed amount has no factor x, so its species goes into plain coordinates."""
        alive = np.isfinite(self.logs)
        coordinates = Coordinates.around(self.dynamics, alive)
        if removal is None or not removal.any():
            return coordinates
        dosed = (removal < 0) | ((removal > 0) & alive)
        pairs = zip(dosed, coordinates.kinds, strict=True)
        return Coordinates(self.dynamics, tuple(Coordinate.PLAIN if plain else usual for plain, usual in pairs))

    def state(self, coordinates: Coordinates) -> Array:
        return np.append(coordinates.from_logs(self.logs), self.extra)

    def system(self, coordinates: Coordinates) -> System:
        typical = np.where(self.dynamics.multiplicative, np.exp(self.logs), self.start)
        system = coordinates.system(typical, self.tolerance)
        if not self.delayed:
            return system
        none = np.zeros(len(self.extra))
        scale = max(np.abs(self.extra).max(initial=0), self.start.max(), 1e-250)
        return System(
            self.delayed.around(system.kernel, coordinates),
            np.append(system.logged, none.astype(bool)),
            np.append(system.rtol, none + self.tolerance),
            np.append(system.atol, none + self.tolerance * scale / 10),
            system.cost + self.delayed.cost,
            self.delayed.max_step,
            system.autonomous and not self.history,
        )

    def advance(
        self,
        end: float,
        budget: Budget,
        times: Array = NO_TIMES,
        keep: Callable[[Coordinates, Leg], None] | None = None,
    ) -> bool:
        """Go on to `end`, giving each leg to `keep` with its rows of `times`. False if it stopped early."""
        while self.time < end and self.outcome is Outcome.COMPLETE:
            edge = self.schedule.next_edge(self.time)
            stop = min(edge, self.history.next_kink(self.time)) if self.history else edge
            stop = end if stop >= just_before(end) else stop
            first, last = np.searchsorted(times, [just_before(self.time), just_before(stop)])
            coordinates, leg = self._leg(stop, budget, np.maximum(times[first:last], self.time))
            if keep:
                keep(coordinates, leg)
            if self.time >= just_before(edge):
                self._arrive()
                if self.history:
                    self.history.jump(self.time)
            if self.outcome is Outcome.COMPLETE and self.time < end:
                try:
                    budget.spend(_LEG_WORK + 5 * len(self.schedule.pulses))
                except BudgetSpent:
                    self.outcome = Outcome.BUDGET_SPENT
        return self.outcome is Outcome.COMPLETE

    def _leg(self, stop: float, budget: Budget, times: Array) -> tuple[Coordinates, Leg]:
        removal = self.schedule.removal(self.time)
        coordinates = self.coordinates(removal)
        system, state = self.system(coordinates), self.state(coordinates)
        if self.history:
            self.history.begin(self.time, stop, coordinates.logged.tolist())
        system = replace(system, kernel=_dosed(system.kernel, removal * coordinates.plain))
        floors = Floors(coordinates, system, self.time, state, self.threshold)
        system = replace(system, kernel=self._recorded(floors.kernel))
        leg = march(system, self.time, state, stop, budget, times, floors.watch if floors else None)

        n = len(self.logs)
        self.time, self.logs, self.extra = leg.time, coordinates.logs(leg.state), leg.state[n:]
        if self.history:
            self.history.record(leg.time, leg.state.tolist(), leg.steps.slope[-1].tolist())
        if leg.outcome is not Outcome.INTERRUPTED:
            self.outcome = leg.outcome
        elif floors.fallen is not None:
            self._lose(np.arange(n) == floors.fallen, floors.at_threshold)
            if self.history:
                self.history.jump(self.time)
        kept = (
            np.searchsorted(times, just_before(leg.time)) if self.outcome is Outcome.COMPLETE else len(leg.rows)
        )
        return coordinates, replace(leg, rows=leg.rows[:kept])

    def _recorded(self, kernel: Kernel) -> Kernel:
        if not (history := self.history):
            return kernel

        def rates(t: float, z: list[float]) -> list[float]:
            slopes = kernel(t, z)
            history.record(t, z, slopes)
            return slopes

        return rates


def _dosed(kernel: Kernel, removal: Array) -> Kernel:
    doses = [(i, rate) for i, rate in enumerate(removal.tolist()) if rate]

    def rates(t: float, z: list[float]) -> list[float]:
        slopes = kernel(t, z)
        for i, rate in doses:
            slopes[i] -= rate
        return slopes

    return rates if doses else kernel
