"""Where an orbit goes in the long run, whatever the scenario's duration."""

from dataclasses import dataclass

import numpy as np

from lvdash.analysis.attraction import attracts
from lvdash.analysis.cycles import measure
from lvdash.analysis.equilibria import Equilibria
from lvdash.analysis.roots import at_rest
from lvdash.models.invariants import is_conservative
from lvdash.models.types import Array
from lvdash.scenario.schema import Scenario
from lvdash.solvers.budget import Budget
from lvdash.solvers.chart import Chart, log
from lvdash.solvers.periodic import return_watch
from lvdash.solvers.stepper import Leg, Outcome, march, replay
from lvdash.solvers.steps import Steps
from lvdash.solvers.trajectory import Run


@dataclass(frozen=True)
class Fate:
    kind: str
    """equilibrium, closed orbit, unbounded or undetermined."""
    period: float | None = None
    mean: Array | None = None
    low: Array | None = None
    high: Array | None = None
    peak_times: Array | None = None
    """Within one period."""
    lyapunov: float | None = None
    approach: str = ""
    """The kind of the equilibrium that is reached, or `at rest` for an orbit that starts on one."""


UNDETERMINED = Fate("undetermined")


def _rest(state: Array, approach: str = "", lyapunov: float | None = None) -> Fate:
    return Fate("equilibrium", mean=state, low=state, high=state, approach=approach, lyapunov=lyapunov)


def _closed_orbit(chart: Chart, turn: Steps) -> Fate:
    extent = measure(chart, turn)
    return Fate("closed orbit", float(turn.t[-1]), extent.mean, extent.low, extent.high, extent.peak_times, 0.0)


def find_fate(scenario: Scenario, equilibria: Equilibria, budget: Budget, run: Run | None = None) -> Fate:
    """A `run` from the same start saves work."""
    dynamics, start = scenario.dynamics(), np.array(scenario.initial)
    disturbed = scenario.doses or scenario.lags or scenario.is_noisy or scenario.extinction_threshold
    if disturbed or dynamics.discrete or not dynamics.autonomous:
        return UNDETERMINED
    if at_rest(dynamics, start[None], 1e-13)[0]:
        return _rest(start, "at rest")
    chart = Chart.around(dynamics, start > 0)
    system, state = chart.system(start), chart.from_logs(log(start))
    head = run.steps if run else None
    if run and run.period and head:
        return _closed_orbit(chart, head)
    free = chart.logged | chart.plain
    pace = np.abs(np.nan_to_num(dynamics.jacobian(0.0, start)).diagonal()).max()
    time, span = 0.0, 20 / max(pace, 1e-6) if pace else 20.0

    watch = None
    if free.sum() == 2 and is_conservative(dynamics):
        weights = np.where(chart.plain, 1 / (start.max() or 1.0), 1.0)
        watch = return_watch(state, np.array(system.kernel(0.0, state.tolist())), weights, 1e-3)
    legs: list[Leg] = []
    while time < 1e200:
        for point in equilibria.points:
            if attracts(dynamics, point, chart.populations(state), free):
                leading = np.linalg.eigvals(point.jacobian[np.ix_(free, free)]).real.max()
                return _rest(point.state, point.kind, float(leading))
        if head is not None and len(head) > 1:
            leg, head = replay(system, head, watch), None
        else:
            leg = march(system, time, state, time + span, budget, watch=watch)
        legs.append(leg)
        if leg.outcome is Outcome.INTERRUPTED:
            return _closed_orbit(chart, Steps.join([part.steps for part in legs]))
        if leg.outcome is not Outcome.COMPLETE:
            return Fate("unbounded") if leg.outcome is Outcome.BLOW_UP else UNDETERMINED
        if (resting := _has_stopped(chart, leg, start)) is not None:
            return _rest(resting)
        time, state, span = leg.time, leg.state, 2 * span
    return UNDETERMINED


def _has_stopped(chart: Chart, leg: Leg, start: Array) -> Array | None:
    """The final state, if nothing moved during the leg and no rare species is on its way back."""
    x = chart.populations(leg.steps.z)
    scale = np.maximum(x[-1], start)
    rising = (leg.state - leg.steps.z.min(0))[chart.logged] > 1e-9
    if (np.ptp(x, axis=0) > 1e-10 * scale).any() or rising.any():
        return None
    falling = chart.logged & (leg.steps.z[0] - leg.state > 1e-3)
    state = np.where(falling | (chart.plain & (x[-1] < 1e-10 * scale)), 0.0, x[-1])
    return state if at_rest(chart.dynamics, state[None], 1e-6)[0] else None
