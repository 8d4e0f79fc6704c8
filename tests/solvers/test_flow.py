import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lvdash
from lvdash.models.community import random_community
from lvdash.solvers.budget import RUN_WORK, Budget, on_work
from lvdash.solvers.outcome import Outcome
from lvdash.solvers.simulate import simulate
from tests.support import ask, classic, classic_period, classic_rates, rows, runge_kutta


def test_every_row_agrees_with_another_integrator():
    expected = runge_kutta(classic_rates(1.1, 0.4, 0.4, 0.1), [10, 10], np.linspace(0, 100, 1001))
    np.testing.assert_allclose(rows(classic()), expected, rtol=5e-8)


def test_published_detest_problem_b1():
    last = rows(classic((2, 2, 1, 1), initial=[1, 3], t_end=20))[-1]
    np.testing.assert_allclose(last, [0.6761876008576667, 0.1860816099640036], rtol=1e-9)


@pytest.mark.parametrize(
    ("rates", "start"),
    [((0.1, 0.02, 3, 3), [40, 9]), ((1.1, 0.4, 0.4, 0.1), [400, 10]), ((1.1, 0.4, 0.4, 0.1), [20000, 10])],
)
def test_comes_back_from_the_deepest_trough_after_exactly_one_period(rates, start):
    run = lvdash.simulate(
        classic(rates, initial=start, t_end=classic_period(*rates, *start) * (1 - 1e-12))
    ).runs[0]
    assert run.path_logs.min() < -30
    np.testing.assert_allclose(run.rows[-1], start, rtol=5e-3)
    assert run.drift < 1e-8


@given(st.tuples(*[st.floats(0.05, 3)] * 4), st.tuples(*[st.floats(-3, 2)] * 2))
def test_conserved_quantity_holds_and_nothing_turns_negative(rates, exponents):
    alpha, beta, gamma, delta = rates
    values = rows(classic(rates, initial=[10**e for e in exponents], t_end=60))
    assert (values >= 0).all()
    x, y = values[values.min(1) > 1e-290].T
    level = delta * x - gamma * np.log(x) + beta * y - alpha * np.log(y)
    assert np.ptp(level) <= 1e-8 * max(1, abs(level[0]))


def test_drift_stays_small_over_a_thousand_cycles():
    x, y = rows(classic((1, 1, 1, 1), initial=[3, 1], t_end=7000)).T
    assert np.ptp(x + y - np.log(x * y)) < 1e-8


def test_an_absent_species_stays_exactly_absent():
    values = rows(classic(initial=[0, 10], t_end=20))
    assert not values[:, 0].any()
    np.testing.assert_allclose(values[:, 1], 10 * np.exp(-0.4 * np.linspace(0, 20, 1001)), rtol=1e-10)


def test_logistic_growth_without_predators():
    t = np.linspace(0, 10, 1001)
    values = rows({"model": "logistic-prey", "initial": [10, 0], "t_end": 10})
    np.testing.assert_allclose(values[:, 0], 100 / (1 + 9 * np.exp(-t)), rtol=1e-10)


def test_growth_past_the_largest_float_stops_with_its_time():
    trajectory = lvdash.simulate(classic(initial=[10, 0], t_end=1000))
    run = trajectory.runs[0]
    assert run.outcome is Outcome.BLOW_UP
    assert run.end == pytest.approx(math.log(1e299) / 1.1, rel=1e-6)
    np.testing.assert_allclose(run.rows[:, 0], 10 * np.exp(1.1 * np.arange(626)), rtol=1e-9)
    assert "Prey grew past every bound" in trajectory.messages[0]


def test_a_spent_budget_keeps_only_true_rows():
    trajectory = simulate(lvdash.load(classic(t_end=14)), budget=Budget(100))
    part = trajectory.runs[0].rows
    assert trajectory.runs[0].outcome is Outcome.BUDGET_SPENT
    assert 10 < len(part) < 900
    expected = runge_kutta(classic_rates(1.1, 0.4, 0.4, 0.1), [10, 10], trajectory.times[: len(part)])
    np.testing.assert_allclose(part, expected, rtol=5e-8)


@given(st.tuples(*[st.sampled_from([0, 1e-30, 1e-6, 1, 1e6, 1e30])] * 6), st.sampled_from([1e-9, 1, 1e6]))
def test_extreme_values_end_in_a_named_outcome_with_valid_rows(values, duration):
    scenario = lvdash.load(classic(values[:4], initial=values[4:], t_end=duration))
    trajectory = simulate(scenario, budget=Budget(30_000))
    part = trajectory.runs[0].rows
    assert np.isfinite(part).all()
    assert (part >= 0).all()
    assert len(part) == 1001 if trajectory.complete else "stopped at t =" in trajectory.messages[0]


@pytest.mark.parametrize(
    "fields",
    [
        {"model": "mutualism", "parameters": {"a12": 1e30, "a21": 1.1}},
        classic((0.4812, 0.02483, 1e-12, 0.02753), initial=[34.91, 3.862], t_end=1),
    ],
    ids=["rates too vast to stop the solver", "a step that fails again and again"],
)
def test_work_stays_within_the_budget(fields):
    spent = []
    token = on_work.set(spent.append)
    try:
        lvdash.analyze(fields)
        ask(fields)
        rows = lvdash.simulate(fields).runs[0].rows
    finally:
        on_work.reset(token)
    assert sum(spent) < 20 * RUN_WORK
    assert np.isfinite(rows).all()


def test_a_large_jacobian_is_not_mistaken_for_a_stall():
    fields = {
        "model": "community",
        "t_end": 1e4,
        "extinction_threshold": 0.2,
        **random_community(200, 0.5, 0.1, 1),
    }
    run = lvdash.simulate(fields, 2).runs[0]
    assert run.outcome in (Outcome.COMPLETE, Outcome.BUDGET_SPENT)
    np.testing.assert_allclose(run.path_logs[-1], 0, atol=1e-6)  # the generator puts the equilibrium at 1
