import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lvdash
from lvdash.analysis.plane import Plane
from tests.support import classic, classic_period


def kinds(result):
    return {tuple(np.round(point["state"], 9)): point["kind"] for point in result["equilibria"]}


def scaled(alpha, eta):
    return lvdash.analyze({"model": "logistic-prey-scaled", "parameters": {"alpha": alpha, "eta": eta}})


@given(st.tuples(*[st.floats(0.1, 3)] * 4), st.floats(1.05, 8), st.floats(0.05, 3))
def test_center_period_and_averages(rates, across, up):
    alpha, beta, gamma, delta = rates
    center = [gamma / delta, alpha / beta]
    start = [across * center[0], up * center[1]]
    result = lvdash.analyze(classic(rates, initial=start, t_end=0.1))
    saddle, middle = result["equilibria"]
    assert (saddle["kind"], middle["kind"], middle["stability"]) == ("saddle", "center", "neutral")
    assert middle["state"] == pytest.approx(center)
    assert middle["eigenvalues"][0] == pytest.approx([0, math.sqrt(alpha * gamma)])
    assert result["orbit"]["kind"] == "closed orbit"
    assert result["orbit"]["period"] == pytest.approx(classic_period(*rates, *start), rel=2e-7)
    assert result["orbit"]["mean"] == pytest.approx(center, rel=5e-7)


def test_extremes_lie_on_the_level_curve():
    orbit = lvdash.analyze(classic((1, 1, 1, 1), initial=[3, 1]))["orbit"]
    for value in (*orbit["min"], *orbit["max"]):
        assert value - math.log(value) == pytest.approx(3 - math.log(3), rel=1e-7)


@pytest.mark.parametrize("offset", [1e-2, 1e-4, 1e-6])
def test_tiny_orbits_have_the_linear_period(offset):
    orbit = lvdash.analyze(classic(initial=[4 + offset, 2.75]))["orbit"]
    assert orbit["period"] == pytest.approx(2 * math.pi / math.sqrt(0.44), rel=1e-5)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_units_do_not_matter(unit):
    result = lvdash.analyze(classic((1.1, 0.4 / unit, 0.4, 0.1 * unit), initial=[10 / unit, 10 * unit]))
    assert result["equilibria"][1]["state"] == pytest.approx([4 / unit, 2.75 * unit], rel=1e-12, abs=0)
    assert result["orbit"]["period"] == pytest.approx(classic_period(1.1, 0.4, 0.4, 0.1, 10, 10))


@pytest.mark.parametrize(
    ("alpha", "kind"), [(0.1249, "stable node"), (0.125, "stable node"), (0.1251, "stable spiral")]
)
def test_spiral_and_node_part_at_the_known_boundary(alpha, kind):
    assert kinds(scaled(alpha, 0.5)) == {(0, 0): "saddle", (1, 0): "saddle", (0.5, 0.5): kind}


def test_the_predator_is_lost_above_eta_one():
    result = scaled(1, 1.5)
    assert kinds(result) == {(0, 0): "saddle", (1, 0): "stable node"}
    assert (result["orbit"]["kind"], result["orbit"]["mean"]) == ("equilibrium", [1, 0])


def test_at_eta_one_the_linearisation_does_not_decide():
    result = scaled(1, 1)
    assert kinds(result) == {(0, 0): "saddle", (1, 0): "non-hyperbolic"}
    assert result["equilibria"][1]["stability"] == "undetermined"


def test_a_very_slow_spiral_is_no_closed_orbit():
    result = lvdash.analyze({"model": "logistic-prey", "parameters": {"K": 1e10}})
    assert result["equilibria"][-1]["kind"] == "stable spiral"
    assert result["orbit"]["kind"] == "equilibrium"


@pytest.mark.parametrize(
    ("start", "kind", "mean"),
    [([0, 5], "equilibrium", [0, 0]), ([5, 0], "unbounded", None), ([4, 2.75], "equilibrium", [4, 2.75])],
)
def test_special_starts(start, kind, mean):
    orbit = lvdash.analyze(classic(initial=start))["orbit"]
    assert (orbit["kind"], orbit["mean"]) == (kind, mean)


def test_a_line_of_equilibria_is_not_listed_as_points():
    result = lvdash.analyze(classic((0, 0.4, 0.4, 0.1)))
    assert result["equilibria"] == []
    assert "whole line" in result["notes"][0]
    assert result["orbit"]["kind"] == "equilibrium"


def test_nullclines_include_the_axes_and_regions_have_the_right_signs():
    plane = Plane(lvdash.load(classic()).dynamics(), (0, 1), np.ones(2), (-1, 30), (-1, 12))
    for which, level in ((0, 2.75), (1, 4)):
        curve = plane.nullcline(which)
        curve = curve[np.isfinite(curve[:, 0])]
        on_line, on_axis = np.isclose(curve[:, 1 - which], level), curve[:, which] == 0
        assert (on_line | on_axis).all()
        assert np.ptp(curve[on_line, which]) == pytest.approx((30, 12)[which])
        assert np.ptp(curve[on_axis, 1 - which]) == pytest.approx((12, 30)[which])
    regions = plane.regions()
    assert len({region.signs for region in regions}) == 4
    assert all(r.signs == (np.sign(2.75 - r.y), np.sign(r.x - 4)) for r in regions)
