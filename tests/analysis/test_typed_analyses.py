"""Equilibria, fates and sweeps of equations that users bring."""

import html
import math

import numpy as np
import pytest

import lvdash
from lvdash.analysis.equilibria import find_equilibria
from lvdash.analysis.fate import Fate
from lvdash.analysis.fate.checks import checked
from lvdash.analysis.plane import Plane
from lvdash.models.catalogue import PRESETS
from lvdash.scenario.validate import preset_scenario
from lvdash.server.jobs.tasks import perform
from lvdash.solvers.budget import Budget
from lvdash.ui.job import Job
from tests.support import ask, classic, community, typed

SIRS = ["S' = -b S I + w R", "I' = b S I - g I", "R' = g I - w R"]
LORENZ = ["x' = 10(y-x)", "y' = x(28-z) - y", "z' = x y - 8/3*z"]


def analysed(lines, initial, parameters=None, **fields):
    return lvdash.analyze(typed(lines, parameters or {}, initial, **fields))


def states(points):
    return np.array([point["state"] for point in points])


def page_text(scenario):
    reply = ask(scenario)
    markup = reply["markup"] | (ask(scenario, stage="patient")["markup"] if reply["undecided"] else {})
    return {name: html.unescape(text) for name, text in markup.items()}


@pytest.mark.parametrize("size", [1e-6, 1, 1e6])
def test_an_epidemic_is_analysed_within_its_total(size):
    scenario = typed(SIRS, {"b": 0.5 / size, "g": 0.1, "w": 0.01}, [0.99 * size, 0.01 * size, 0])
    result, endemic = lvdash.analyze(scenario), np.array([0.2, 0.8 / 11, 8 / 11]) * size
    assert (result["equilibria"], result["totals"]) == (
        [],
        [{"weights": [1, 1, 1], "total": pytest.approx(size)}],
    )
    np.testing.assert_allclose(states(result["equilibria_at_totals"]), [[size, 0, 0], endemic], rtol=1e-9)
    assert [point["stability"] for point in result["equilibria_at_totals"]] == ["unstable", "stable"]
    assert result["equilibria_at_totals"][0]["eigenvalues"] == [
        pytest.approx([0.4, 0]),
        pytest.approx([-0.01, 0]),
    ]
    assert (result["orbit"]["kind"], result["orbit"]["mean"]) == ("equilibrium", pytest.approx(endemic))
    page = page_text(scenario)
    assert "settle" in page["sentence"]
    assert "Conserved: S + I + R = " in page["equilibria"]


def test_two_totals_with_weights():
    lines = ["E' = -a E S + (b + c) C", "S' = -a E S + b C", "C' = a E S - (b + c) C", "P' = 2 c C"]
    result = analysed(lines, [1, 3, 0, 0], {"a": 2, "b": 1, "c": 0.5})
    assert [total["weights"] for total in result["totals"]] == [[1, 0, 1, 0], [0, 1, 1, 0.5]]
    assert result["orbit"]["mean"] == pytest.approx([1, 0, 0, 6])


@pytest.mark.parametrize("leak", ["1e-7 I", "I exp(-((mod(t, 500) - 200)/0.1)^2)", "if(I > 1e9, I, 0)", "I^40"])
def test_any_leak_is_no_total(leak):
    assert "totals" not in lvdash.analyze(
        typed(["S' = -S I + I/2", f"I' = S I - I/2 - {leak}"], {}, [0.9, 0.1]), fate=False
    )


def test_a_cycle_within_a_total_is_the_reduced_systems():
    uptake, grazing = "N P/(1 + N)", "P Z/(1 + P)"
    living = [f"P' = {uptake} - {grazing}", f"Z' = 0.5 {grazing} - 0.2 Z"]
    whole = analysed([f"N' = -{uptake} + 0.2 Z + 0.5 {grazing}", *living], [4, 0.5, 0.5])
    reduced = analysed(["N = 5 - P - Z", *living], [0.5, 0.5])["orbit"]
    assert (whole["equilibria"], whole["orbit"]["kind"]) == ([], "limit cycle")
    assert whole["orbit"]["period"] == pytest.approx(reduced["period"], rel=1e-6)
    assert whole["orbit"]["multiplier"] == pytest.approx(reduced["multiplier"], abs=1e-4)
    assert sum(whole["orbit"]["mean"]) == pytest.approx(5)


def test_a_dose_moves_the_orbit_to_another_total():
    result = lvdash.analyze({"model": "voters", "pulses": [{"time": 1, "fraction": [0.5, 0.5]}]})
    assert (result["orbit"]["mean"], states(result["equilibria_at_totals"]).tolist()) == (
        pytest.approx([37.5, 12.5]),
        [pytest.approx([75, 25])],
    )


@pytest.mark.parametrize(
    ("lines", "values", "name", "span", "value"),
    [
        (SIRS, {"b": 0.5, "g": 0.1, "w": 0.01}, "b", (0, 1), 0.1),
        (["S' = -S I/Y + g I/Y", "I' = S I - g I", "R' = 0"], {"g": 1.05, "Y": 1}, "Y", (0.05, 1), 1 / 6),
    ],
)
def test_a_sweep_keeps_the_starts_total(lines, values, name, span, value):
    found = lvdash.sweep(typed(lines, values, [0.99, 0.01, 0]), name, *span)["bifurcations"]
    assert [(mark["kind"], mark["value"]) for mark in found] == [
        ("transcritical", pytest.approx(value, rel=1e-6))
    ]


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(
    "switch",
    ["u^20/(1 + u^20)", "u^500/(1 + u^500)", "1/(1 + exp(-3000 (u - 1)))", "(1 + tanh(200 (u - 1)))/2"],
)
def test_the_threshold_on_a_steep_switch_is_found(switch, unit):
    scenario = typed(["u = x/K", f"x' = K (0.1 + 2 ({switch}) - u)"], {"K": unit}, [2 * unit])
    found = lvdash.analyze(scenario)["equilibria"]
    assert [point["stability"] for point in found] == ["stable", "unstable", "stable"]
    assert states(found)[:, 0] / unit == pytest.approx([0.1, 1, 2.1], abs=0.012)


def test_a_steep_toggle_has_three_equilibria_on_the_page_too():
    scenario = typed(["x' = 3/(1 + y^80) - x", "y' = 2/(1 + x^80) - y"], {}, [2, 0.1])
    found = lvdash.analyze(scenario)["equilibria"]
    assert sorted(point["kind"] for point in found) == ["saddle", "stable node", "stable node"]
    assert page_text(scenario)["equilibria"].count("<tr>") == 1 + 3


def test_a_rate_that_only_rounds_to_zero_has_no_equilibrium():
    assert analysed(["x' = 1 - x/(1 + x)"], [1])["equilibria"] == []


def test_the_pendulums_list_has_no_gaps_and_is_partial():
    result = analysed(["x' = v", "v' = -sin(x) - 0.1 v"], [1, 0], signed=["x", "v"])
    turns = np.sort(states(result["equilibria"])[:, 0]) / math.pi
    assert len(turns) > 5
    np.testing.assert_allclose(turns, np.arange(len(turns)) + round(turns[0]), atol=1e-9)
    assert "partial" in result["notes"][0]
    assert result["orbit"]["mean"] == [0, 0]


@pytest.mark.parametrize(
    ("lines", "initial", "rest", "stability"),
    [
        (["N' = N (1 - N/100) - if(N > 40, 30, 0)"], [80], [40], "stable"),
        (
            ["N' = N (1 - N/100) - 0.1 N P - if(N > 40, 30, 0)", "P' = P (0.01 N - 0.2 - 0.1 P)"],
            [80, 1],
            [40, 2],
            "stable",
        ),
        (["x' = 1 - 3 (x > 2)", "y' = 2 - 4 (y > 5)"], [0, 0], [2, 5], "stable"),
    ],
)
def test_a_rest_on_a_switch_is_among_the_equilibria(lines, initial, rest, stability):
    result = analysed(lines, initial)
    assert (result["orbit"]["kind"], result["orbit"]["mean"]) == ("equilibrium", pytest.approx(rest))
    (point,) = (point for point in result["equilibria"] if point["state"] == pytest.approx(rest))
    assert (point["kind"], point["stability"]) == ("on a switch", stability)


def test_a_switch_that_repels_divides_two_stable_states():
    found = analysed(["x' = 0.5 + 2 step(x - 1) - x"], [2])["equilibria"]
    assert [(point["state"][0], point["stability"]) for point in found] == [
        (pytest.approx(0.5), "stable"),
        (pytest.approx(1), "unstable"),
        (pytest.approx(2.5), "stable"),
    ]


def test_a_relays_limit_cycle():
    # x'' + x' d + x = F sign(x'): each half turn takes pi/omega, whatever its size.
    orbit = analysed(["x' = v", "v' = -x - 0.2 v + 0.5 sign(v)"], [1, 0], signed=["x", "v"])["orbit"]
    omega = math.sqrt(0.99)
    kept = math.exp(-0.1 * math.pi / omega)
    assert (orbit["kind"], orbit["period"]) == ("limit cycle", pytest.approx(2 * math.pi / omega))
    assert orbit["max"][0] == pytest.approx(0.5 * (1 + kept) / (1 - kept), rel=1e-6)


@pytest.mark.parametrize(
    "scenario", [typed(LORENZ, {}, [0, 10, 0]), typed(["next x = 4.5 x (1 - x)"], {}, [0.3], t_end=1)]
)
def test_every_analysis_says_that_a_variable_was_held(scenario):
    assert "held there" in " ".join(lvdash.analyze(scenario)["notes"])
    assert "go negative" in page_text(scenario)["warnings"]


def test_a_sweep_says_it_too():
    assert "held there" in " ".join(
        lvdash.sweep(typed(["x' = v", "v' = a - x"], {"a": 1}, [3, 0]), "a", 0.1, 1)["notes"]
    )


def test_lorenz_signed():
    result = analysed(LORENZ, [0, 10, 0], signed=["x", "y", "z"])
    wing = math.sqrt(72)
    np.testing.assert_allclose(states(result["equilibria"]), [[0, 0, 0], [-wing, -wing, 27], [wing, wing, 27]])
    assert (result["orbit"]["kind"], result["lyapunov"], result["notes"]) == (
        "chaotic",
        pytest.approx(0.9056, rel=0.1),
        [],
    )


@pytest.mark.parametrize(
    ("lines", "initial", "kind", "period"),
    [
        (["x' = -y", "y' = 4x"], [0.1, 0], "closed orbit", math.pi),
        (["x' = y", "y' = (1 - x^2) y - x"], [0.1, 0], "limit cycle", 6.6632868593),
        (["x' = y", "y' = -x^3"], [-1, 0], "closed orbit", 7.4162987092),
        (["x' = x - y", "y' = x + y"], [0.1, 0], "unbounded", None),
        (["x' = y", "y' = x - x^3 - 0.3 y"], [-1.2, 0], "equilibrium", None),
    ],
)
def test_signed_planar_systems(lines, initial, kind, period):
    orbit = analysed(lines, initial, signed=["x", "y"])["orbit"]
    assert (orbit["kind"], orbit["period"]) == (kind, period and pytest.approx(period, rel=1e-7))


def test_a_signed_fold_and_its_diagram():
    scenario = typed(["x' = a + x - x^3"], {"a": 0}, [-1], signed=["x"])
    found = lvdash.sweep(scenario, "a", -1, 1)["bifurcations"]
    corner = 1 / math.sqrt(3)
    assert [[mark["value"], *mark["state"]] for mark in found] == [
        pytest.approx([-2 * corner / 3, corner], rel=1e-4),
        pytest.approx([2 * corner / 3, -corner], rel=1e-4),
    ]
    job = Job(kind="bifurcation", scenario=scenario, spans=[{"path": "a", "low": -1, "high": 1}], species=[0])
    assert perform(job, lambda share: None)["figures"]["side-a"]["layout"]["yaxis"]["range"][0] < -1.3


def test_a_typed_delay_loses_stability_where_the_characteristic_equation_says():
    scenario = typed(["N' = 2 N (1 - 0.2 N - 0.8 N(t - tau))"], {"tau": 1.5}, [0.1])
    omega = math.sqrt(1.6**2 - 0.4**2)
    (hopf,) = lvdash.sweep(scenario, "tau", 0.5, 1.6)["bifurcations"]
    assert (hopf["kind"], hopf["value"]) == ("hopf", pytest.approx(math.acos(-0.25) / omega))
    result = lvdash.analyze(scenario)
    later = [
        lvdash.simulate(scenario | {"t_end": 150 + k * result["orbit"]["period"]}).runs[0].rows[-1]
        for k in (0, 3)
    ]
    assert (result["orbit"]["kind"], result["notes"], later[1]) == (
        "limit cycle",
        [],
        pytest.approx(later[0], rel=1e-4),
    )


@pytest.mark.parametrize(
    "forcing", ["A sin(2t)", "sin(A t)", "A step(t - 5)", "(A - A) t", "if(A > 0, cos(t), 0)"]
)
def test_forcing_without_effect_is_none(forcing):
    lines = ["f = x/(1 + 0.5 x)", f"x' = (1 + {forcing}) x (1 - x/10) - f y", "y' = 0.5 f y - 0.5 y"]
    result, plain = analysed(lines, [3, 1], {"A": 0}), lvdash.analyze({"model": "rosenzweig-macarthur"})
    assert (result["orbit"]["kind"], result["orbit"]["period"]) == (
        "limit cycle",
        pytest.approx(plain["orbit"]["period"]),
    )
    np.testing.assert_allclose(states(result["equilibria"]), states(plain["equilibria"]))


def test_seasons_on_a_species_that_is_gone_are_none():
    lines = ["f = x/(1 + 0.5 x)", "x' = x (1 - x/10) - f y", "y' = 0.5 f y - 0.5 y", "z' = -z (1 + 0.5 sin(t))"]
    period = lvdash.analyze({"model": "rosenzweig-macarthur"})["orbit"]["period"]
    assert analysed(lines, [3, 1, 1])["orbit"]["period"] == pytest.approx(period)


@pytest.mark.parametrize(
    ("forcing", "period"),
    [("sin(t)^2", math.pi), ("(mod(t, 10) < 1)", 10), ("mod(floor(t/3), 2)", 6), ("t - floor(t)", 1), ("sin(t) + step(t - 40)", math.tau), ("exp(-1e5 (1 - cos(t)))", math.tau)],
)  # fmt: skip
def test_the_period_of_typed_forcing(forcing, period):
    orbit = analysed([f"x' = x (2 - x - 0.5 ({forcing}))"], [1])["orbit"]
    assert (orbit["kind"], orbit["period"]) == ("limit cycle", pytest.approx(period))


@pytest.mark.parametrize("cull", ["exp(-((t - 2000)/0.5)^2)", "(2000 < t < 2001)"])
@pytest.mark.parametrize(("strength", "end"), [(0.1, 10), (8, 0)])
def test_a_single_late_cull_decides_the_fate(cull, strength, end):
    result = analysed([f"N' = 0.2 N (N/4 - 1)(1 - N/10) - c N ({cull})"], [9], {"c": strength}, t_end=10)
    assert (result["orbit"]["kind"], result["orbit"]["mean"]) == ("equilibrium", pytest.approx([end]))
    assert "stopped changing" in result["notes"][0]


@pytest.mark.parametrize(
    ("lines", "initial", "end"),
    [(["N' = N (1 - N) - 0.3"], [1], [0]), (["N' = -sqrt(N)"], [1], [0]), (["x' = x (1 - x) - x y", "y' = 0.1 x y - 0.5"], [1, 1], [1, 0])],
)  # fmt: skip
def test_extinction_in_finite_time(lines, initial, end):
    orbit = analysed(lines, initial)["orbit"]
    assert (orbit["kind"], orbit["mean"]) == ("equilibrium", pytest.approx(end))


@pytest.mark.parametrize(
    "line",
    [
        "next x = 2 min(x, 1 - x)",
        "next x = mod(2x, 1)",
        "next x = 1 - abs(1 - 2x)",
        "next x = if(x < 0.5, 2x, 2 - 2x)",
    ],
)
@pytest.mark.parametrize("start", [0.2137, 0.1234567])
def test_rounding_is_no_fate(line, start):
    result = analysed([line], [start])
    assert (result["orbit"]["kind"], result["lyapunov"]) == ("chaotic", pytest.approx(math.log(2)))


def test_a_cycle_that_repels_is_no_limit_cycle():
    result = analysed(["next x = 3 min(x, 1 - x) - 1.5 max(0, min(x, 1 - x) - 0.25)"], [0.25])
    assert result["orbit"]["kind"] != "limit cycle" or result["orbit"]["multiplier"] < 1
    exact = analysed(["next x = if(x < 0.5, 2x + 0.25, 2x - 1.25)"], [0.25])
    assert (exact["orbit"]["kind"], "repels" in exact["notes"][0]) == ("undetermined", True)


def test_a_tiny_seed_beside_an_unstable_equilibrium_is_not_at_rest():
    lines = ["S' = 0.1 (1 - S) - 2 S I", "E' = 2 S I - E", "I' = E - 0.5 I"]
    assert analysed(lines, [1, 0, 1e-30])["orbit"]["mean"][0] == pytest.approx(0.25)


def test_a_rest_on_a_saddle_says_so():
    result = lvdash.analyze(community([1, 1], [[-1, -2], [-2, -1]], [1, 1]))
    assert result["orbit"]["mean"] == pytest.approx([1 / 3, 1 / 3])
    assert "unstable equilibrium" in result["notes"][0]


def test_a_cycle_must_have_a_range_and_surround_indices_of_one():
    equilibria = find_equilibria(lvdash.load(classic()), Budget(1e5))
    angles = np.linspace(0, math.tau, 50)

    def verdict(centre, radius, known=equilibria):
        path = centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])
        return checked(
            Fate("limit cycle", centre, path.min(0), path.max(0), 1.0, multiplier=0.5, path=path),
            known,
            Budget(1e5),
        )

    assert [verdict(np.array(c), r).kind for c, r in (([4, 2.75], 1), ([9, 9], 1), ([4, 2.75], 1e-12))] == [
        "limit cycle",
        "undetermined",
        "undetermined",
    ]
    forgetful = type(equilibria)(equilibria.problem, equilibria.points[:1])
    assert verdict(np.array([4, 2.75]), 1, forgetful).found[0].state == pytest.approx([4, 2.75])


@pytest.mark.parametrize(
    ("rate", "distance"),
    [
        ("(x - 5.03)(x - 5.05)", lambda x, y: [x - 5.03, x - 5.05]),
        ("(y - 0.7 x - 1)(y - 0.7 x - 1.001)", lambda x, y: [y - 0.7 * x - 1, y - 0.7 * x - 1.001]),
        (
            "((x - 5)^2 + (y - 5)^2 - 9)^2 - 1e-4",
            lambda x, y: [(x - 5) ** 2 + (y - 5) ** 2 - 9 + s for s in (0.01, -0.01)],
        ),
    ],
)
def test_a_pair_of_nullclines_inside_one_cell(rate, distance):
    dynamics = lvdash.load(typed([f"x' = {rate}", "y' = 1"], {}, [1, 1])).dynamics()
    curve = Plane(dynamics, (0, 1), np.ones(2), (0, 10), (0, 10)).nullcline(0)
    on = np.abs(distance(*curve[np.isfinite(curve).all(1)].T)) < 3e-4
    assert (on.sum(1) > 40).all()
    assert on.any(0).mean() > 0.9


def test_a_nullcline_on_a_steep_switch_is_drawn():
    dynamics = lvdash.load(typed(["x' = 9/(1 + exp(-500 (y - 4.03))) - x", "y' = 1"], {}, [1, 1])).dynamics()
    x, y = Plane(dynamics, (0, 1), np.ones(2), (0, 10), (0, 10)).nullcline(0).T
    rising = (x > 0.5) & (x < 8.5)
    assert rising.sum() > 40
    assert np.abs(y[rising] - 4.03).max() < 0.02


def test_a_section_shows_no_axis_of_rounding_noise():
    job = Job(kind="fate", scenario=preset_scenario("teacup").to_dict(), species=[0, 1, 2])
    layout = perform(job, lambda share: None)["figures"]["side-a"]["layout"]
    for axis in (layout["xaxis"], layout["yaxis"]):
        assert np.ptp(axis["range"]) > 0.01 * axis["range"][1]


def test_every_preset_gets_a_verdict_on_the_page():
    for preset in PRESETS:
        assert "undetermined" not in page_text(preset_scenario(preset).to_dict())["sentence"], preset


def test_a_fit_does_not_step_over_a_brief_cull(tmp_path):
    times = np.arange(0, 366, 15.0)
    (tmp_path / "t.csv").write_text(
        "t,N\n" + "".join(f"{t},{100 * math.exp(-0.7 * (t > 200))}\n" for t in times)
    )
    scenario = typed(["N' = -c N exp(-((t - 200)/0.5)^2)"], {"c": 2}, [90], t_end=365)
    assert lvdash.fit(scenario, tmp_path / "t.csv")["parameters"]["c"] == pytest.approx(
        0.7 / (0.5 * math.sqrt(math.pi)), rel=1e-5
    )


def test_a_fit_of_signed_variables(tmp_path):
    times = np.linspace(0, 10, 41)
    table = "".join(f"{t},{-2 * math.cos(1.5 * t)},{-3 * math.sin(1.5 * t)}\n" for t in times)
    (tmp_path / "t.csv").write_text("t,x,y\n" + table)
    scenario = typed(["x' = -y", "y' = a x"], {"a": 1}, [1, 1], t_end=10, signed=["x", "y"])
    result = lvdash.fit(scenario, tmp_path / "t.csv")
    assert [result["parameters"]["a"], *result["initial"]] == pytest.approx([2.25, -2, 0], abs=1e-5)
    with pytest.raises(lvdash.InputError, match="logarithm"):
        lvdash.fit(scenario, tmp_path / "t.csv", loss="log")


def test_a_fit_of_a_typed_delay(tmp_path):
    truth = lvdash.simulate(
        community(
            [0.8], [[-0.08]], [2], t_end=20, delays=[{"target": 0, "source": 0, "kernel": "fixed", "mean": 1.6}]
        ),
        41,
    )
    (tmp_path / "t.csv").write_text(
        "t,N\n" + "".join(f"{t},{n}\n" for t, (n,) in zip(truth.times, truth.runs[0].rows, strict=True))
    )
    scenario = typed(["N' = r N (1 - N(t - tau)/K)"], {"r": 1, "tau": 1, "K": 5}, [1], t_end=20)
    assert lvdash.fit(scenario, tmp_path / "t.csv")["parameters"] == pytest.approx(
        {"r": 0.8, "tau": 1.6, "K": 10}, rel=1e-4
    )


def test_a_leslie_map_that_grows_by_a_tenth_each_generation_is_unbounded():
    """The eigenvalues solve l^2 = 0.6 l + 0.55, so the leading one is 1.1."""
    leslie = typed(["x(n+1) = 1.1*y", "y(n+1) = 0.5*x + 0.6*y"], {}, [1, 1], t_end=20)
    assert lvdash.analyze(leslie)["orbit"]["kind"] == "unbounded"
