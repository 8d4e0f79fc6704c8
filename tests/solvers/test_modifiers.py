import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lvdash
from lvdash.export.tables import trajectory_csv
from lvdash.solvers.outcome import Outcome
from tests.support import classic, classic_rates, community, rows, runge_kutta, typed

RATES = classic_rates(1.1, 0.4, 0.4, 0.1)


def growth(r, start=1, **fields):
    return community([r], [[0]], [start], **fields)


def test_harvest_and_seasons_have_their_closed_form():
    t = np.linspace(0, 10, 1001)
    modifiers = {"harvest": [0.3], "seasons": {"amplitude": [2], "frequency": 3}, "t_end": 10}
    expected = np.exp(0.2 * t + 2 / 3 * (1 - np.cos(3 * t)))
    for scenario in (growth(0.5, **modifiers), typed(["x' = 0.5 sqrt(x^2)"], {}, [1], **modifiers)):
        np.testing.assert_allclose(rows(scenario)[:, 0], expected, rtol=1e-8)


@pytest.mark.parametrize("duration", [1e-3, 1e-7, 1e-13, 0])
def test_a_short_dose_is_not_skipped(duration):
    before = runge_kutta(RATES, [5, 2], [0, 37])[-1]
    dose = np.array([1, 0.5])
    if duration > 1e-9:
        after = runge_kutta(lambda t, z: RATES(t, z) - dose / duration, before, [0, duration])[-1]
    else:
        after = before - dose
    pulses = [{"time": 37, "amount": dose.tolist(), "duration": duration}]
    last = rows(classic(initial=[5, 2], pulses=pulses))[-1]
    np.testing.assert_allclose(last, runge_kutta(RATES, after, [37 + duration, 100])[-1], rtol=2e-7)


def test_a_row_at_a_dose_holds_the_state_after_it_whatever_the_rounding():
    values = rows(growth(0, t_end=0.7, pulses=[{"time": 0, "fraction": [0.5], "every": 0.1}]), 8)
    np.testing.assert_allclose(values[:, 0], 0.5 ** np.arange(1, 9))


@pytest.mark.parametrize("duration", [0, 1])
def test_an_overdose_leaves_zero_until_stocked(duration):
    pulses = [
        {"time": 1, "amount": [100], "duration": duration},
        {"time": 5, "amount": [-2], "duration": duration},
    ]
    values = rows(growth(0.1, t_end=8, pulses=pulses), 9)[:, 0]
    assert not values[2:5].any()
    stocked = 20 * math.expm1(0.1) * math.exp(0.2) if duration else 2 * math.exp(0.3)
    assert values[-1] == pytest.approx(stocked, rel=1e-9)


def test_overlapping_doses_add_up():
    values = rows(growth(0, 100, t_end=4, pulses=[{"time": 0, "amount": [6], "duration": 3, "every": 1}]), 5)
    np.testing.assert_allclose(values[:, 0], [100, 98, 94, 88, 82])


def test_extinction_comes_at_its_exact_time_and_frees_the_other():
    run = lvdash.simulate(
        community([-1, 0], [[0, 0], [-1, 0]], [1, 1], t_end=5, extinction_threshold=0.25)
    ).runs[0]
    assert run.rows[-1] == pytest.approx([0, math.exp(-0.75)], rel=1e-8, abs=0)
    assert "t = 1.386" in run.notes[0]


@pytest.mark.parametrize(("factor", "survives"), [(0.9999, True), (1.0001, False)])
def test_a_trough_that_only_grazes_the_threshold(factor, survives):
    lowest = runge_kutta(RATES, [10, 10], np.linspace(0, 10, 20001))[:, 0].min()
    assert bool(rows(classic(t_end=30, extinction_threshold=lowest * factor))[-1, 0]) is survives


def test_a_population_is_held_at_zero_and_lifts_off_again():
    trajectory = lvdash.simulate(typed(["x' = t - 2"], {}, [1], t_end=4), 5)
    np.testing.assert_allclose(trajectory.runs[0].rows[:, 0], [1, 0, 0, 0.5, 2], atol=1e-9)
    assert "reached zero at t = 0.5858" in trajectory.messages[0]


@pytest.mark.parametrize(
    ("scenario", "outcome", "time"),
    [
        ({"model": "obligate-mutualism", "initial": [2, 2]}, Outcome.BLOW_UP, math.log(2)),
        (typed(["x' = x^2"], {}, [0.5]), Outcome.BLOW_UP, 2),
        (typed(["x' = 1 + x^2"], {}, [0]), Outcome.BLOW_UP, math.pi / 2),
        (typed(["x' = exp(x)"], {}, [0]), Outcome.BLOW_UP, 1),
        (typed(["x' = sqrt(3 - t)"], {}, [1]), Outcome.UNDEFINED, 3),
        (typed(["x' = 1/(2 - x)"], {}, [1]), Outcome.UNDEFINED, 0.5),
        (typed(["x' = 9^9^9^9*x"], {}, [1]), Outcome.UNDEFINED, 0),
        (typed(["next x = x^2"], {}, [10]), Outcome.BLOW_UP, 8),
    ],
)
def test_early_ends_have_their_name_and_time(scenario, outcome, time):
    run = lvdash.simulate(scenario).runs[0]
    assert (run.outcome, run.end) == (outcome, pytest.approx(time, abs=1e-6))
    assert np.isfinite(run.rows).all()


def test_ratio_dependent_collapse_passes_below_the_smallest_float():
    assert rows({"model": "ratio-dependent", "parameters": {"a": 3}, "t_end": 5000})[-1].max() < 1e-290
    assert not rows({"model": "ratio-dependent", "initial": [0, 0]}).any()


def test_noise_has_the_moments_of_geometric_brownian_motion():
    runs, r, sigma, t = 3000, 0.2, 0.4, 2
    ensemble = lvdash.simulate(growth(r, t_end=t, noise={"sigma": [sigma], "runs": runs})).runs[0].ensemble
    median, low, high, mean, spread, extinct, _ = ensemble.statistics[:, -1, 0]
    exact_spread = math.exp(r * t) * math.sqrt(math.expm1(sigma**2 * t))
    assert mean == pytest.approx(math.exp(r * t), abs=3.5 * exact_spread / math.sqrt(runs))
    assert spread == pytest.approx(exact_spread, rel=0.08)
    quantiles = np.exp((r - sigma**2 / 2) * t + sigma * math.sqrt(t) * np.array([0, -1.645, 1.645]))
    np.testing.assert_allclose([median, low, high], quantiles, rtol=0.07)
    assert extinct == 0


def test_the_share_that_dies_out_is_a_first_passage_probability():
    scenario = growth(0.5, t_end=1, noise={"sigma": [1], "runs": 3000}, extinction_threshold=1 / math.e)
    share = lvdash.simulate(scenario).runs[0].ensemble.statistics[5, -1, 0]
    assert share == pytest.approx(math.erfc(1 / math.sqrt(2)), abs=0.035)


def test_noise_is_seeded_and_its_csv_is_laid_out_as_documented():
    def table(seed, points):
        return trajectory_csv(
            lvdash.simulate(growth(0, t_end=1, species=["N"], noise={"sigma": [1], "seed": seed}), points)
        ).splitlines()

    assert table(1, 3)[0] == "t,N median,N 5%,N 95%,N mean,N sd,N share extinct,N run 1"
    assert table(1, 3)[-1] == table(1, 11)[-1] != table(2, 3)[-1]


@given(
    st.fixed_dictionaries(
        {},
        optional={
            "harvest": st.just([0.1, 0.05]),
            "seasons": st.just({"amplitude": [0.4, -0.1], "frequency": 2}),
            "pulses": st.lists(st.sampled_from([
                {"time": 1, "fraction": [0.5, 0.1], "every": 2.5}, {"time": 2, "amount": [0.2, -0.3], "duration": 0.7},
                {"time": 4, "amount": [50, 0]}, {"time": 6, "amount": [-1, 0], "duration": 0.5}]), max_size=3, unique_by=str),
            "extinction_threshold": st.just(1e-3),
            "delays": st.sampled_from(["fixed", "gamma", "uniform"]).map(lambda k: [{"target": 1, "source": 0, "kernel": k, "mean": 0.7}]),
        },
    )
)  # fmt: skip
def test_both_solvers_agree_on_any_combination_when_the_noise_is_faint(modifiers):
    scenario = community([1, -0.5], [[-0.3, -1], [0.5, 0]], [1.5, 0.5], t_end=8, **modifiers)
    noisy = rows(scenario | {"noise": {"sigma": [1e-9, 0], "runs": 1}}, 9)
    np.testing.assert_allclose(noisy, rows(scenario, 9), rtol=5e-3, atol=1e-4)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"pulses": [{"time": 1}]}, "either"), ({"pulses": [{"time": 1, "fraction": [2, 0]}]}, "0 to 1"),
        ({"pulses": [{"time": 0, "amount": [1, 1], "every": 1e-9}]}, "2,000 doses"), ({"harvest": [1]}, "one for each"),
        ({"pulses": [{"tim": 1, "amount": [1, 1]}]}, "nearest is “time”"), ({"seasons": {"frequency": 1}}, "amplitude.* missing"),
        ({"noise": {"sigma": [1, 1], "runs": 10**9}}, "1 to 10,000"), ({"equations": ["x' = 1"]}, "custom"),
        ({"delays": [{"target": 0, "source": 0, "kernel": "fixed", "mean": 1}]}, "community"),
        ({"model": "nicholson-bailey", "harvest": [0, 1]}, "generations"), ({"model": "nicholson-bailey", "t_end": 2.5}, "whole number"),
        (community([1, 1], [[1, 2], [3]], [1, 1]), "A.1"), (community([1] * 201, [], []), "1 to 200"),
    ],
)  # fmt: skip
def test_refusals(fields, words):
    with pytest.raises(lvdash.InputError, match=words):
        lvdash.load({"model": "lotka-volterra"} | fields)
