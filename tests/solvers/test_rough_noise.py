"""The noisy runs that are drawn while a slider moves."""

import numpy as np
import pytest

from lvdash.scenario.validate import preset_scenario, read_scenario
from lvdash.solvers.budget import RUN_WORK, Budget
from lvdash.solvers.simulate import simulate
from tests.support import community


def full_and_rough(scenario):
    return (simulate(scenario, 2, rough=rough).runs[0] for rough in (False, True))


@pytest.mark.parametrize("pulses", [[], [{"time": 0.3333, "fraction": [0.5], "every": 0.25}]])
def test_a_rough_run_meets_the_same_shocks(pulses):
    """Under exponential growth the rates do not feel the noise, so merging steps changes nothing."""
    scenario = community([0.5], [[0]], [1], t_end=1, noise={"sigma": [1], "runs": 300}, pulses=pulses)
    full, rough = full_and_rough(read_scenario(scenario))
    np.testing.assert_array_equal(rough.path_times, full.path_times)
    np.testing.assert_allclose(rough.path_logs, full.path_logs, atol=1e-11)


def test_a_rough_run_looks_like_the_full_one_for_a_fraction_of_the_work():
    budgets = Budget(RUN_WORK), Budget(RUN_WORK)
    full, rough = (
        simulate(preset_scenario("noise"), 2, budget, rough).runs[0]
        for budget, rough in zip(budgets, (False, True), strict=True)
    )
    assert (full.ensemble.runs, rough.ensemble.runs) == (100, 20)
    assert RUN_WORK - budgets[1].left < (RUN_WORK - budgets[0].left) / 3
    assert (np.abs(rough.path - full.path) < 0.05 * full.path.max(0)).all()


def test_a_rough_run_that_dies_out_stays_at_zero():
    scenario = community([-3], [[0]], [1], t_end=2, noise={"sigma": [0.1]}, extinction_threshold=0.1)
    for run in full_and_rough(read_scenario(scenario)):
        alive = run.path[:, 0] > 0
        assert run.path_times[alive].max() == pytest.approx(np.log(10) / 3, abs=0.1)
        assert not run.path[alive.sum() :].any()
