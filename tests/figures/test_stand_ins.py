"""The figures of a large community, of a map of one species, and the scales of the box."""

import numpy as np
import pytest

import lvdash
from lvdash.figures.main import titles
from lvdash.figures.view import View
from tests.support import ask, community, points_of, trace_named, typed

N = 16
RING = -np.eye(N) + 0.5 * np.roll(np.eye(N), 1, axis=0)
"""Each species helps the next. The eigenvalues are -1 + 0.5 times each 16th root of unity."""


def ring(r, **more):
    return community(r, RING.tolist(), [0.5] * N, t_end=30, **more)


def test_eigenvalues_are_those_at_the_coexistence_equilibrium():
    figure = ask(ring([1.5] * N, harvest=[0.5] * N))["figures"]["vector-field"]  # all rest at 2
    for name, radius in (("eigenvalues", 1), ("May's circle", np.sqrt(N * (N - 2)) / (N - 1))):
        x, y = points_of(trace_named(figure, name)).T
        assert np.hypot(x + 2, y) == pytest.approx(radius, abs=1e-5)


def test_a_community_that_cannot_coexist_says_so_and_marks_the_loser():
    figures = ask(ring([-3] + [1] * (N - 1)))["figures"]
    assert "not all species can coexist" in figures["vector-field"]["data"][-1]["text"][0]
    (loser,) = trace_named(figures["phase-plane"], "dying out")["hovertext"]
    assert loser.startswith("Species 1 ends at")


def test_the_web_points_from_cause_to_effect():
    scenario = ring([1] * N)
    web = ask(scenario)["figures"]["phase-plane"]
    spots, links = (
        points_of(trace_named(web, "present")),
        points_of(trace_named(web, "helps")).reshape(N, -1, 2),
    )
    source, target = (np.linalg.norm(links[:, end, None] - spots, axis=2).argmin(1) for end in (0, -2))
    assert (RING[target, source] == 0.5).all()
    assert titles(lvdash.load(scenario), View())["phase-plane"] == "Food web"


def test_the_second_iterate_crosses_the_diagonal_at_the_two_cycle():
    r = 3.2
    figure = ask(typed(["x(n+1) = r*x*(1 - x)"], {"r": r}, [0.1], t_end=30))["figures"]["vector-field"]
    x, y = points_of(trace_named(figure, "f(f(x))"))[1:].T
    low, high = (r + 1 + np.array([-1, 1]) * np.sqrt((r + 1) * (r - 3))) / (2 * r)
    assert x[1:][np.diff(y > x)] == pytest.approx([low, 1 - 1 / r, high], abs=3e-3)


def test_a_tick_of_the_box_is_where_the_orbit_has_that_value():
    rising = typed(["x' = -k*x", "y' = -y", "z' = 1"], {"k": 1}, [0, 0, 0], t_end=45)
    traces = ask(rising, view={"z": 2, "tilt": 0})["figures"]["phase-plane"]["data"]
    labels = next(trace for trace in traces if "40" in trace.get("text", ()))
    heights = points_of(next(trace for trace in traces if "customdata" in trace))[:, 1]
    values = np.array(labels["text"], float)
    assert points_of(labels)[:, 1] == pytest.approx(heights[0] + np.ptp(heights) * values / 45, abs=1e-5)
