"""Brief features, switches, delays and signed variables, against closed forms."""

import math

import numpy as np
import pytest
from scipy.special import beta, i0e

import lvdash
from lvdash.scenario.links import from_link, to_link
from tests.support import delayed_logistic, rows, typed


def last(lines, initial, t_end, parameters=None, **fields):
    return rows(typed(lines, parameters or {}, initial, t_end=t_end, **fields), 2)[-1]


BUMPS = {
    # Each with its area, for the width w.
    "exp(-((t - 200)/w)^2)": math.sqrt(math.pi),
    "exp(-(t^2 - 400t + 40000)/w^2)": math.sqrt(math.pi),
    "max(0, 1 - abs(t - 200)/w)": 1,
    "1/cosh((t - 200)/w)^2": 2,
    "(tanh((t - 200)/w) - tanh((t - 200 - 3w)/w))/2": 3,
    "1/(1 + exp(-(t - 200)/w)) - 1/(1 + exp(-(t - 200 - 2w)/w))": 2,
    "1/(1 + ((t - 200)/w)^8)": math.pi / 4 / math.sin(math.pi / 8),
    "step(t - 200) - step(t - 200 - w)": 1,
    "if(200 < t < 200 + w, 1, 0)": 1,
    "(abs(t - 200) < w)": 2,
    "((t - 200)^2 < w^2)": 2,
    "(exp(-((t - 200)/w)^2) > exp(-1))": 2,
}


@pytest.mark.parametrize("width", [2, 0.01])
@pytest.mark.parametrize("bump", BUMPS)
def test_no_brief_feature_is_skipped(bump, width):
    (final,) = last([f"x' = -x ({bump})/w"], [1], 365, {"w": width})
    assert -math.log(final) == pytest.approx(BUMPS[bump], rel=1e-6)


@pytest.mark.parametrize(
    ("term", "area"),
    [
        ("exp(-1e6 (1 - cos(2 pi t/50)))", 50 * i0e(1e6)),
        ("sin(pi t/50)^20000", 50 * beta(10000.5, 0.5) / math.pi),
        ("(cos(2 pi t/50) > 0.999999)", 50 * math.acos(0.999999) / math.pi),
        (
            "max(0, sin(2 pi t/50) - 0.9999)",
            50 / math.pi * (math.sqrt(1 - 0.9999**2) - 0.9999 * math.acos(0.9999)),
        ),
        ("(mod(t, 50) < 0.001)", 0.001),
        ("(t - 50 floor(t/50) > 49.99)", 0.01),
        ("exp(-((mod(t, 50) - 20)/0.01)^2)", 0.01 * math.sqrt(math.pi)),
    ],
)
def test_nor_is_one_that_repeats(term, area):
    assert last([f"x' = {term}"], [0], 1000)[0] == pytest.approx(20 * area, rel=1e-6)


@pytest.mark.parametrize(("power", "area"), [(1, 0), (2, math.sqrt(math.pi) / 2)])
def test_nor_one_that_is_zero_at_its_middle(power, area):
    lines = ["u = (t - 30)/0.01", f"x' = 100 u^{power} exp(-u^2)"]
    assert last(lines, [0], 200, signed=["x"])[0] == pytest.approx(area, abs=1e-8)


def test_a_cusp_in_time_is_passed():
    assert last(["x' = sqrt(abs(t - 4))"], [0], 13)[0] == pytest.approx(2 / 3 * (8 + 27))


def test_nor_one_timed_by_a_variable_that_is_a_clock():
    assert last(["s' = 2", "x' = exp(-((s - 400)/0.1)^2)"], [0, 0], 365)[1] == pytest.approx(
        0.05 * math.sqrt(math.pi)
    )


def test_nor_its_echo_through_a_delay():
    lines = ["x' = -2e4 (t - 30) exp(-((t - 30)/0.01)^2)", "y' = x(t - 50)"]
    assert last(lines, [0, 0], 200, signed=["x"])[1] == pytest.approx(0.01 * math.sqrt(math.pi), rel=1e-5)


@pytest.mark.parametrize("cull", ["exp(-((t - 200.1)/0.001)^2)/0.001/sqrt(pi)", "1000 (200.1 < t < 200.101)"])
def test_nor_under_noise(cull):
    (final,) = last([f"x' = -x ({cull})"], [1], 365, noise={"sigma": [1e-9], "runs": 3})
    assert final == pytest.approx(math.exp(-1), rel=5e-3)


def test_a_steep_switch_in_time_does_not_overflow():
    assert last(["x' = 1/(1 + exp(-50(t - 20)))"], [0], 30)[0] == pytest.approx(10, rel=1e-9)


def test_a_switch_in_the_state_is_located_exactly():
    # The time to fall from 80 to 40 is ln 2, and from there it falls three times as fast.
    times = np.linspace(0, 2, 1001)
    expected = np.where(times < math.log(2), 80 * np.exp(-times), 40 * np.exp(-3 * (times - math.log(2))))
    np.testing.assert_allclose(
        rows(typed(["N' = -if(N > 40, 1, 3) N"], {}, [80], t_end=2))[:, 0], expected, rtol=1e-10
    )


def test_a_thin_layer_of_states_is_not_stepped_over():
    assert last(["x' = 1 + 0 y", "y' = (x > 500 and x < 500.001)"], [0, 0], 1000)[1] == pytest.approx(
        0.001, rel=1e-6
    )


def test_a_relay_oscillator_keeps_its_period():
    # x'' = -sign(x) from x = 1 is back after 4 sqrt(2).
    final = last(["x' = v", "v' = -sign(x)"], [1, 0], 50 * 4 * math.sqrt(2), signed=["x", "v"])
    assert final == pytest.approx([1, 0], abs=1e-8)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_a_slide_harvests_just_the_surplus(unit):
    lines = ["N' = N (1 - N/K) - if(N > B, h, 0)", "C' = h (1 - (B >= N))"]
    values = {"K": 100 * unit, "B": 40 * unit, "h": 30 * unit}
    trajectory = lvdash.simulate(typed(lines, values, [20 * unit, 0], t_end=10))
    arrival = math.log(4 / 1.5)
    assert trajectory.runs[0].rows[-1] == pytest.approx([40 * unit, 24 * unit * (10 - arrival)], rel=1e-9)
    assert "At t = 0.9808 the orbit is pushed onto a switch" in trajectory.messages[0]


def test_a_slide_ends_where_one_side_lets_go():
    # Held at 1 until the push t outgrows the 3 that resists it.
    assert last(["x' = t - 3 step(x - 1)"], [0.5], 5)[0] == pytest.approx(1 + 2**2 / 2, rel=1e-9)


def test_dry_friction_stops_the_block_where_the_spring_is_too_weak():
    # Each half swing loses 2 × 0.7 of its reach: 5, -3.6, 2.2, -0.8, -0.6.
    final = last(["x' = v", "v' = -x - 0.7 sign(v)"], [5, 0], 30, signed=["x", "v"])
    assert final == pytest.approx([-0.6, 0], abs=1e-9)


def test_a_slide_along_a_curve_and_along_two_switches_at_once():
    circle = ["g = if(x^2 + y^2 > 1, -1, 2)", "x' = g x - y", "y' = g y + x"]
    assert last(circle, [0.1, 0], 40, signed=["x", "y"]) == pytest.approx(
        [math.cos(40), math.sin(40)], abs=1e-8
    )
    both = ["x' = 1 + 0.1 y - 3 (x > 2)", "y' = 2 - 0.2 x - 4 (y > 5)", "z' = (x > 2) + (y > 5)"]
    early, late = (last(both, [0, 0, 0], end) for end in (10, 20))
    assert late == pytest.approx([2, 5, early[2] + 10 * (1.5 / 3 + 1.6 / 4)], rel=1e-9)


def test_a_harvest_that_stops_at_zero_is_not_held_against_its_equation():
    trajectory = lvdash.simulate(typed(["N' = 0.2 - if(N > 0, 1, 0)"], {}, [1], t_end=5))
    assert trajectory.runs[0].rows[[200, -1], 0] == pytest.approx([0.2, 0], abs=1e-12)
    assert not any("held" in message for message in trajectory.messages)


def test_a_typed_delay_follows_the_method_of_steps():
    # x' = -x(t - 1) from a past of 1.
    expected = sum((-1) ** k * (3.5 - k + 1) ** k / math.factorial(k) for k in range(5))
    assert last(["x' = -x(t - tau)"], [1], 3.5, {"tau": 1}, signed=["x"])[0] == pytest.approx(
        expected, rel=1e-6
    )


def test_a_typed_delay_is_the_communitys():
    ours = rows(typed(["N' = N (1 - N(t - 1.8))"], {}, [0.5], t_end=30))
    np.testing.assert_allclose(ours, rows(delayed_logistic("fixed", 1.8, t_end=30)), rtol=1e-6)


def test_a_delay_of_zero_is_none():
    assert last(["x' = -x(t - tau)"], [1], 2, {"tau": 0})[0] == pytest.approx(math.exp(-2))


def test_a_switch_on_a_delayed_value():
    # A sawtooth: it passes 1 at t = 1, and overshoots for one delay each way.
    final = last(["x' = if(x(t - 0.5) < 1, 1, -1)"], [0], 21.25)
    assert final[0] == pytest.approx(1.25, rel=1e-6)


def test_signed_variables_cross_zero_and_travel_in_a_link():
    scenario = lvdash.load(typed(["x' = -y", "y' = a x"], {"a": 4}, [-0.1, 0], t_end=10, signed=["x", "y"]))
    times = np.linspace(0, 10, 1001)
    np.testing.assert_allclose(
        rows(scenario), -0.1 * np.column_stack([np.cos(2 * times), 2 * np.sin(2 * times)]), atol=1e-10
    )
    assert from_link(to_link(scenario)).scenario == scenario


def test_a_signed_variable_with_its_own_factor_comes_back_from_any_trough():
    lines = ["x' = x (1.1 - 0.4 y)", "y' = y (-x - 0.4)"]
    mirrored = rows(typed(lines, {}, [-400, 10], t_end=1500, signed=["x", "y"]))
    classic = rows({"model": "lotka-volterra", "parameters": {"delta": 1}, "initial": [400, 10], "t_end": 1500})
    np.testing.assert_allclose(mirrored * [-1, 1], classic, rtol=1e-5)


def test_doses_and_harvest_act_on_both_signs():
    pulses = [
        {"time": 1, "amount": [3]},
        {"time": 2, "fraction": [0.5]},
        {"time": 3, "amount": [-1], "duration": 0.5},
    ]
    assert last(["x' = 0 x"], [1], 5, signed=["x"], pulses=pulses)[0] == pytest.approx(0, abs=1e-9)
    assert last(["x' = -1"], [0], 5, signed=["x"], harvest=[1])[0] == pytest.approx(math.expm1(-5))


@pytest.mark.parametrize(
    "scenario",
    [
        typed(["x' = v", "v' = -3x"], {}, [1, 0], t_end=1),
        typed(["x' = -1"], {}, [0], t_end=1, noise={"sigma": [0.1]}),
        typed(["next x = x - 1"], {}, [0], t_end=3),
    ],
)
def test_held_from_the_start_is_said(scenario):
    assert "zero and is held there" in " ".join(lvdash.simulate(scenario).messages).replace(
        " in some runs", ""
    ).replace(" in generation 1", "")


def test_a_signed_map():
    assert rows(typed(["next x = -0.5 x + if(x < 0, ln(-x), 0)"], {}, [2], t_end=2, signed=["x"]))[
        :, 0
    ].tolist() == [2, -1, 0.5]


def test_the_tent_maps_collapse_is_blamed_on_rounding():
    (message,) = lvdash.simulate(typed(["next x = 2 min(x, 1 - x)"], {}, [0.2137], t_end=100)).messages
    assert "only because of rounding" in message
    assert lvdash.simulate(typed(["next x = 4 x (1 - x)"], {}, [0.5], t_end=100)).messages == []


def test_a_population_held_at_zero_rises_in_every_season_that_lets_it():
    scenario = typed(["x' = sin(t) - 0.3"], {}, [0.5], t_end=30)
    times = np.linspace(0, 30, 301)
    lift_off = math.asin(0.3) + math.tau * np.floor((times - math.asin(0.3)) / math.tau)
    exact = np.maximum(np.cos(lift_off) - np.cos(times) - 0.3 * (times - lift_off), 0)
    later = times > math.tau
    assert rows(scenario, 301)[later, 0] == pytest.approx(exact[later], abs=1e-6)
