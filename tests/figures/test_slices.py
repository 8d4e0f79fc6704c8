"""The vector field of three species, against equilibria and nullclines worked out by hand."""

import numpy as np
import pytest

from tests.support import ask, community, points_of, trace_named, typed, unpack

CHAIN = [[-1, -1, 0], [1, 0, -1], [0, 1, 0]]


def field_of(scenario):
    figure = ask(scenario)["figures"]["vector-field"]
    return figure, figure["layout"]["annotations"][0]["text"]


def off_the_axes(figure, name):
    points = points_of(trace_named(figure, f"{name} nullcline"))
    return points[(points > 1e-6).all(1)].T


@pytest.mark.parametrize(("death", "rest"), [(0.5, (1.5, 0.5)), (3, (0.5, 1.5))], ids=["all three", "no top"])
def test_nullclines_cross_at_the_stable_equilibrium(death, rest):
    figure, caption = field_of(community([2, -0.5, -death], CHAIN, [1, 1, 0.1], species=["a", "b", "c"]))
    assert caption == "Slice: c held at the marked equilibrium"
    assert points_of(trace_named(figure, "stable")) == pytest.approx(np.array([rest]))
    assert points_of(trace_named(figure, "b nullcline"))[0, 0] == pytest.approx(rest[0])


def test_a_conserved_total_gives_the_exact_plane():
    rates = ["S' = w*R - 3*S*I", "I' = 3*S*I - I", "R' = I - w*R"]
    figure, caption = field_of(typed(rates, {"w": 0.5}, [0.99, 0.01, 0], t_end=40))
    assert "conserved total" in caption
    s, i = off_the_axes(figure, "S")
    assert len(s) > 20
    assert 0.5 * (1 - s - i) == pytest.approx(3 * s * i, abs=1e-6)
    arrows = next(trace for trace in figure["data"] if trace["type"] == "quiver")
    assert points_of(arrows).sum(1).max() <= 1 + 1e-6


def test_a_pair_that_ignores_the_rest_has_its_orbit():
    figure, caption = field_of(typed(["S' = -b*S*I", "I' = b*S*I - I", "R' = I"], {"b": 2}, [0.9, 0.1, 0]))
    assert caption == "S and I do not depend on R"
    s, i = points_of(next(trace for trace in figure["data"] if "customdata" in trace)).T
    assert s + i - np.log(s / 0.9) / 2 == pytest.approx(1, abs=1e-4)


def test_without_equilibria_the_slice_is_at_the_mean():
    rates = ["x' = x*(a - x - z)", "y' = y*(x - y)", "z' = cos(t)"]
    figure, caption = field_of(typed(rates, {"a": 3}, [1, 1, 2], t_end=3 * np.pi))
    assert "mean" in caption
    assert off_the_axes(figure, "x")[0] == pytest.approx(1 - 2 / (3 * np.pi), abs=5e-3)


def test_a_species_that_feels_only_those_held_at_equilibrium_rests_all_over_the_slice():
    chain = community([2, -0.5, -0.37], [[-1, -1, 0], [1, 0, -1], [0, 0.7, 0]], [1, 1, 0.1])
    figure = ask(chain, view={"y": 2})["figures"]["vector-field"]
    arrows = next(trace for trace in figure["data"] if trace["type"] == "quiver")
    assert unpack(arrows["u"]).any()
    assert not unpack(arrows["v"]).any()
