import re
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
import pytest

from lvdash.figures.theme import DARK, LIGHT
from lvdash.models.catalogue import PRESETS
from tests.support import ask, classic, classic_period, classic_rates, points_of, trace_named, unpack


@pytest.mark.parametrize("preset", PRESETS)
def test_figures_are_valid_plotly(preset):
    figures = ask(action={"name": "choose_preset", "value": preset})["figures"]
    assert len(figures) >= 3
    assert all(go.Figure(figure).data for figure in figures.values())


def test_a_long_run_keeps_every_spike_within_a_bounded_size():
    figures = ask(classic(t_end=3000))["figures"]
    t, prey = points_of(trace_named(figures["time-series"], "Prey")).T
    assert len(t) < 3100
    period = classic_period(1.1, 0.4, 0.4, 0.1, 10, 10)
    tallest = [prey[(t >= k * period) & (t < (k + 1.1) * period)].max() for k in range(int(3000 / period) - 1)]
    assert min(tallest) > 28.8  # the level curve reaches 29.07

    orbit = points_of(next(trace for trace in figures["phase-plane"]["data"] if "customdata" in trace))
    assert len(orbit) <= 6000
    x, y = ((orbit[1:] + orbit[:-1]) / 2).T
    level = 0.1 * x - 0.4 * np.log(x) + 0.4 * y - 1.1 * np.log(y)
    assert np.nanmax(np.abs(level - 1.54612)) < 0.1  # no chord cuts across the loop


def test_arrows_point_along_the_flow_on_unequal_axes():
    rates = (0.2, 0.008, 0.3, 0.0003)
    figure = ask(classic(rates, initial=[540, 20]))["figures"]["vector-field"]
    arrows = next(trace for trace in figure["data"] if trace["type"] == "quiver")
    du, dv = classic_rates(*rates)(0, points_of(arrows).T)
    np.testing.assert_allclose(
        np.arctan2(unpack(arrows["v"]) / 40, unpack(arrows["u"]) / 2000),
        np.arctan2(dv / 40, du / 2000),
        atol=1e-3,
    )


def test_the_log_axis_shows_troughs_below_single_precision():
    figure = ask(classic((0.1, 0.02, 3, 3), initial=[40, 9], t_end=200), view={"log": True})["figures"][
        "time-series"
    ]
    assert figure["layout"]["yaxis"]["type"] == "log"
    assert 0 < unpack(trace_named(figure, "Predators")["y"]).min() < 1e-250


@pytest.mark.parametrize("window", [[-9, -1], [1e300, 1e305], [4, 4 + 1e-12], [5, 5], [9, 1]])
def test_any_zoom_gives_figures(window):
    zoom = {name: {"x": window, "y": window} for name in ("time-series", "phase-plane", "vector-field")}
    assert all(figure["data"] for figure in ask(classic(), view={"zoom": zoom})["figures"].values())


def test_names_stay_text():
    reply = ask(
        classic(species=["<b>x</b>", "%{y}"]),
        action={"name": "reset", "value": classic(species=["<b>x</b>", "%{y}"])},
    )
    shown = str(reply["figures"]) + str(reply["markup"])
    assert "<b>x" not in shown
    assert "%{y}" not in str(reply["figures"])


def test_controls_and_figures_share_their_colours():
    css = (Path(__file__).parents[2] / "assets/theme.css").read_text()
    assert tuple(re.findall(r"--species-\d: (#\w+)", css)) == LIGHT.species + DARK.species


@pytest.mark.parametrize("tool", ["linear", "geometry"])
@pytest.mark.parametrize(
    "preset",
    [name for name, (model, _) in PRESETS.items() if name in (model.presets[0].id, model.presets[-1].id)],
)
def test_the_analyse_view_answers_for_every_model(preset, tool):
    reply = ask(action={"name": "choose_preset", "value": preset}, view={"tab": "analyse", "tool": tool})
    assert reply["markup"]["side-text"]
    assert all(go.Figure(figure).data for name, figure in reply["figures"].items() if name.startswith("side"))
