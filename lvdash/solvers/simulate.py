"""The way in to the solvers."""

import numpy as np

from lvdash.scenario import limits
from lvdash.scenario.errors import InputError
from lvdash.scenario.schema import Scenario
from lvdash.solvers.budget import RUN_WORK, Budget
from lvdash.solvers.flow import solve_flow
from lvdash.solvers.generations import solve_generations
from lvdash.solvers.noise import solve_noise
from lvdash.solvers.trajectory import STATISTICS, Trajectory


def simulate(
    scenario: Scenario, points: int = limits.DEFAULT_POINTS, budget: Budget | None = None, rough: bool = False
) -> Trajectory:
    """Run every start, with `points` evenly spaced rows. A run that stops early keeps its part.

    A `rough` run is good to the pixel, not to eight digits: it is for a slider that is still moving. Under
    noise it has fewer runs and longer steps.
    """
    columns = len(scenario.starts) * len(scenario.species) * (len(STATISTICS) if scenario.is_noisy else 1)
    most = min(limits.MAX_POINTS, limits.MAX_CELLS // columns)
    if not 2 <= points <= most:
        raise InputError(f"The number of points is {points}. For this scenario, choose 2 to {most:,}.")
    budget = budget or Budget(RUN_WORK)
    dynamics = scenario.dynamics()
    points = int(scenario.t_end) + 1 if dynamics.discrete else points
    times = np.arange(points) * scenario.t_end / (points - 1)
    times[-1] = scenario.t_end
    runs = []
    for k, start in enumerate(np.array(scenario.starts)):
        share = budget.share(1 / (len(scenario.starts) - k))
        if dynamics.discrete:
            runs.append(solve_generations(scenario, start, share))
        elif scenario.noise and scenario.is_noisy:
            runs.append(solve_noise(scenario, scenario.noise, start, times, share, rough))
        else:
            runs.append(solve_flow(scenario, dynamics, start, times, share, rough))
    return Trajectory(scenario, times, tuple(runs))
