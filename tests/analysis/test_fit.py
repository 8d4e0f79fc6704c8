from itertools import repeat

import numpy as np
import pytest

import lvdash
from benchmarks.minima.reference import least_misfit
from benchmarks.minima.series import series
from lvdash.analysis.fit import search
from lvdash.analysis.fit.result import fit
from lvdash.data.built_in import built_in_observations
from tests.support import classic_rates, community, runge_kutta, typed

TRUTH = (0.55, 0.028, 0.8, 0.024, 33, 6)
CLASSIC = {"model": "lotka-volterra"}


def observed(scenario, times, values):
    columns = [
        None
        if np.isnan(c).all()
        else {"name": f"c{i}", "values": [None if np.isnan(v) else v for v in c.tolist()]}
        for i, c in enumerate(values.T)
    ]
    return lvdash.load(scenario | {"data": {"times": times.tolist(), "series": columns}})


def cycles(times):
    return runge_kutta(classic_rates(*TRUTH[:4]), TRUTH[4:], times)


def values_of(result):
    return [estimate.value for estimate in result.estimates]


def covered(seed, loss):
    """For each of six unknowns, whether its interval holds the truth."""
    times, errors = np.arange(21.0), np.random.default_rng(seed).normal(size=(21, 2))
    values = cycles(times) * np.exp(0.2 * errors) if loss == "log" else np.abs(cycles(times) + 2 * errors)
    estimates = fit(observed(CLASSIC, times, values), loss).estimates
    return [
        bool(e.interval) and e.interval[0] <= truth <= e.interval[1]
        for e, truth in zip(estimates, TRUTH, strict=True)
    ]


def test_intervals_cover_the_truth_about_as_often_as_they_claim():
    assert 0.85 <= np.mean([covered(seed, loss) for seed in range(8) for loss in ("squares", "log")]) < 1


def test_hare_and_lynx_give_the_published_fit():
    result = fit(lvdash.load(CLASSIC | {"data": built_in_observations("hare-lynx")}))
    assert values_of(result) == pytest.approx([0.4812, 0.02483, 0.9260, 0.02753, 34.91, 3.862], rel=3e-4)
    assert (result.rss, result.quality) == (pytest.approx(594.74, abs=0.01), "good")
    assert result.aic == pytest.approx(42 * np.log(594.7446 / 42) + 14)


def test_isle_royale_is_called_poor():
    result = fit(lvdash.load(CLASSIC | {"data": built_in_observations("isle-royale")}))
    assert result.quality == "poor"
    assert "poor" in result.to_dict()["warnings"][0]


@pytest.mark.parametrize(("time_unit", "units"), [(1, [1, 1]), (86400, [1e9, 1e-3]), (1e-4, [1e-8, 1e-8])])
def test_units_do_not_matter(time_unit, units):
    times = np.arange(25.0)
    result = fit(observed(CLASSIC, 1900 + times * time_unit, cycles(times) * units), "log")
    scale = [1 / time_unit, 1 / time_unit / units[1], 1 / time_unit, 1 / time_unit / units[0], *units]
    np.testing.assert_allclose(values_of(result), np.multiply(TRUTH, scale), rtol=1e-5)


@pytest.mark.parametrize(("step", "loss"), [(1.0, "squares"), (2.3, "log")])
def test_twenty_noisy_cycles_with_gaps_have_no_false_minimum(step, loss):
    times, random = np.arange(0, 200, step), np.random.default_rng(3)
    values = cycles(times) * np.exp(random.normal(0, 0.15, (len(times), 2)))
    values[random.random(values.shape) < 0.1] = np.nan
    assert values_of(fit(observed(CLASSIC, times, values), loss))[:4] == pytest.approx(TRUTH[:4], rel=0.12)


def test_an_unobserved_species_leaves_just_its_scale_open():
    times = np.arange(0, 30, 0.5)
    result = fit(observed(CLASSIC, times, cycles(times) * [1, np.nan]))
    assert [values_of(result)[k] for k in (0, 2, 3)] == pytest.approx([0.55, 0.8, 0.024], rel=1e-3)
    assert result.to_dict()["unpinned"] == ["beta", "initial.1"]


def saturating(t, z):
    eaten = 0.002 * z[0] / (1 + 0.002 * 1.5 * z[0])
    return [0.6 * z[0] * (1 - z[0] / 1500) - eaten * z[1], 0.3 * eaten * z[1] - 0.1 * z[1]]


@pytest.mark.parametrize(
    ("scenario", "rates", "start", "expected"),
    [
        ({"model": "rosenzweig-macarthur"}, saturating, [500, 100], [0.6, 1500, 0.002, 1.5, 0.3, 0.1]),
        (typed(["N' = r N (1 - N/K)"], {"r": 1, "K": 1}, [1]), lambda t, z: 0.08 * z * (1 - z / 4e6), [900], [0.08, 4e6]),
        (typed(["x' = a + b x"], {"a": 1, "b": 1}, [1]), lambda t, z: 20 - 0.04 * z, [30], [20, -0.04]),
        (typed(["S' = -b S I", "I' = b S I - g I"], {"b": 1, "g": 1}, [1, 1]), lambda t, z: [-2e-5 * z[0] * z[1], (2e-5 * z[0] - 0.06) * z[1]], [1e4, 5], [2e-5, 0.06]),
        (community([1, 1], [[-1, -1], [-1, -1]], [1, 1]), lambda t, z: z * [0.2 - 0.002 * z[0] - 0.003 * z[1], -0.05 + 0.002 * z[0] - 0.001 * z[1]], [10, 5], [0.2, -0.05, -0.002, -0.003, 0.002, -0.001]),
    ],
)  # fmt: skip
def test_other_models_need_no_guess_either(scenario, rates, start, expected):
    times = np.linspace(0, 150, 50)
    result = fit(observed(scenario, times, runge_kutta(rates, start, times)))
    assert values_of(result) == pytest.approx([*expected, *start], rel=1e-3)


def test_fixed_values_stay_and_zeros_are_accounted_for():
    times = np.arange(21.0)
    values = cycles(times)
    values[7, 0] = 0
    result = fit(
        observed(CLASSIC | {"parameters": {"alpha": 0.55}, "initial": [33, 6]}, times, values),
        "log",
        ["alpha", "initial"],
    )
    assert values_of(result) == pytest.approx(TRUTH[1:4], rel=1e-5)
    assert "1 left out" in " ".join(result.to_dict()["warnings"])


@pytest.mark.parametrize("seed", [86, 256])
def test_a_crash_and_a_lower_peak_reach_the_minimum_of_a_brute_force_search(seed):
    crash = series(seed)
    result = fit(crash.scenario, crash.loss)
    assert crash.shape == "steep crash and lower peak"
    assert (result.rss, result.confirmed) == (pytest.approx(least_misfit(crash), rel=1e-3), True)


def test_guesses_from_the_shape_of_the_data_do_not_confirm_each_other(monkeypatch):
    arrivals = search.Routes.arrivals
    monkeypatch.setattr(search.Routes, "arrivals", lambda routes: repeat(next(arrivals(routes))))
    result = fit(lvdash.load(CLASSIC | {"data": built_in_observations("hare-lynx")}))
    assert "a better one may exist" in " ".join(result.to_dict()["warnings"])


NAMES = ("alpha", "beta", "gamma", "delta")
KNOWN = CLASSIC | {"parameters": dict(zip(NAMES, TRUTH, strict=False)), "initial": TRUTH[4:]}
SPRING = typed(["x' = v", "v' = -k x - c v"], {"k": 0.5, "c": 0}, [0, -2], signed=["x", "v"])


@pytest.mark.parametrize(("work", "polish"), [(1, 1), (40_000, 1), (1, 40_000)])
@pytest.mark.parametrize(
    ("scenario", "rates", "loss", "fixed"),
    [
        (KNOWN, classic_rates(*TRUTH[:4]), "squares", []),
        (KNOWN, classic_rates(*TRUTH[:4]), "log", ["beta", "initial.0"]),
        (KNOWN | {"parameters": KNOWN["parameters"] | {"alpha": 0}}, classic_rates(0, *TRUTH[1:4]), "log", []),
        (SPRING, lambda t, z: [z[1], -0.5 * z[0]], "squares", []),
    ],
)
def test_a_fit_cut_short_is_no_worse_than_its_start(monkeypatch, scenario, rates, loss, fixed, work, polish):
    monkeypatch.setattr(search, "SEARCH_WORK", work)
    monkeypatch.setattr(search, "_POLISH_WORK", polish)
    times = np.arange(21.0)
    run = runge_kutta(rates, scenario["initial"], times)
    values = run * np.exp(np.random.default_rng(0).normal(0, 0.1, run.shape))
    own = ((np.log(values / run) if loss == "log" else values - run) ** 2).sum()
    result = fit(observed(scenario, times, values), loss, fixed)
    assert result.rss <= own * (1 + 1e-8)
    assert "a better one may exist" in " ".join(result.to_dict()["warnings"])


def test_a_start_of_zero_can_be_left():
    times = np.arange(21.0)
    result = fit(observed(KNOWN | {"parameters": KNOWN["parameters"] | {"alpha": 0}}, times, cycles(times)))
    assert values_of(result) == pytest.approx(TRUTH, rel=1e-5)


def test_each_species_may_have_its_own_times():
    times = np.arange(0, 21, 0.5)
    values = cycles(times)
    values[::2, 0] = values[1::2, 1] = np.nan
    assert values_of(fit(observed(CLASSIC, times, values))) == pytest.approx(TRUTH, rel=1e-5)


@pytest.mark.parametrize(
    ("scenario", "rows", "words"),
    [(CLASSIC, 3, "6 usable observations for 6"), ({"model": "nicholson-bailey"}, 9, "generations")],
)
def test_refusals(scenario, rows, words):
    with pytest.raises(lvdash.InputError, match=words):
        fit(observed(scenario, np.arange(float(rows)), np.ones((rows, 2))))
