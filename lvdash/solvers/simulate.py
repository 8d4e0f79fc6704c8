"""The way in to the solvers."""

from dataclasses import replace

import numpy as np

from lvdash.models.dynamics import Dynamics
from lvdash.models.invariants import Invariant, find_invariant
from lvdash.models.types import Array
from lvdash.scenario import limits
from lvdash.scenario.errors import InputError
from lvdash.scenario.numbers import rounded
from lvdash.scenario.schema import Scenario
from lvdash.solvers.budget import RUN_WORK, Budget
from lvdash.solvers.chart import TOLERANCE, Chart
from lvdash.solvers.flow import solve_flow
from lvdash.solvers.trajectory import Run, Trajectory

MAX_DRIFT = 1e-8
_FINEST_TOLERANCE = 1e-14
_ROUGH_TOLERANCE = 1e-8


def simulate(
    scenario: Scenario, points: int = limits.DEFAULT_POINTS, budget: Budget | None = None, rough: bool = False
) -> Trajectory:
    """Run every start, with `points` evenly spaced rows. A run that stops early keeps its part.

    A `rough` run is good to the pixel, not to eight digits: it is for a slider that is still moving.
    """
    most = min(limits.MAX_POINTS, limits.MAX_CELLS // (len(scenario.starts) * len(scenario.species)))
    if not 2 <= points <= most:
        raise InputError(f"The number of points is {points}. For this scenario, choose 2 to {most:,}.")
    budget = budget or Budget(RUN_WORK)
    times = np.arange(points) * scenario.t_end / (points - 1)
    times[-1] = scenario.t_end
    dynamics = scenario.dynamics()
    invariant = find_invariant(dynamics)
    runs = [
        _run(dynamics, invariant, rough, np.array(start), times, budget.share(1 / (len(scenario.starts) - k)))
        for k, start in enumerate(scenario.starts)
    ]
    return Trajectory(scenario, times, tuple(runs))


def _run(
    dynamics: Dynamics,
    invariant: Invariant | None,
    rough: bool,
    start: Array,
    times: Array,
    budget: Budget,
) -> Run:
    if rough or not invariant:
        tolerance = _ROUGH_TOLERANCE if rough else TOLERANCE
        return solve_flow(dynamics, start, times, budget, tolerance, invariant is not None)
    # Errors add up cycle by cycle, so a long run is solved more finely.
    pace = np.abs([dynamics.growth(0.0, start), dynamics.growth(0.0, 0 * start)]).max()
    tolerance = max(_FINEST_TOLERANCE, TOLERANCE / max(1.0, pace * times[-1] / 1000))
    run = solve_flow(dynamics, start, times, budget, tolerance, conservative=True)
    drift = invariant.drift(Chart.around(dynamics, start > 0).logs(run.steps.z) if run.steps else run.path_logs)
    if drift is not None and drift > MAX_DRIFT:
        note = f"The conserved quantity drifted by {rounded(drift, 2)}. Shorten the run for full accuracy."
        run = replace(run, notes=(*run.notes, note))
    return replace(run, drift=drift)
