"""Figures and tables outside the page."""

import json
from xml.etree import ElementTree

import numpy as np
import plotly.graph_objects as go
import pytest

import lvdash
from lvdash.cli import main
from tests.support import classic, typed

GROWTH = typed(["x' = r*x"], {"r": 0.5}, [2], t_end=4)


def plotted(capsysbinary, path, text, *flags):
    path.write_text(text)
    code = main(["plot", str(path), *flags])
    out, err = capsysbinary.readouterr()
    words = [text.text for text in ElementTree.fromstring(out).findall(".//{*}text")] if out else []
    return code, words, err.decode()


def test_the_command_prints_one_svg_in_which_names_stay_text(capsysbinary, tmp_path):
    scenario = json.dumps(classic(species=["<b>Hare</b>", "Lynx & co"]))
    code, words, err = plotted(capsysbinary, tmp_path / "S.json", scenario)
    assert (code, err) == (0, "")
    assert {"Time series", "Phase plane", "Vector field", "<b>Hare</b>", "Lynx & co nullcline"} <= set(words)


def test_an_early_stop_is_drawn_told_and_exits_3(capsysbinary, tmp_path):
    code, words, err = plotted(capsysbinary, tmp_path / "S.ode", "x'=x^2\ninit x=1\n@ total=2\ndone\n", "--log")
    assert code == 3
    assert "lvdash: The run stopped at t = 1" in err
    assert any(text.startswith("The run stopped at t = 1") for text in filter(None, words))


@pytest.mark.parametrize(
    ("axes", "code", "said"),
    [("z,x,y", 0, "Phase space"), ("x,w", 2, "no species"), ("x,x", 2, "two different")],
)
def test_axes_are_chosen_by_name(capsysbinary, tmp_path, axes, code, said):
    scenario = json.dumps(typed(["x' = -k*x", "y' = x - y", "z' = y - z"], {"k": 1}, [1, 0, 0], t_end=5))
    found, words, err = plotted(capsysbinary, tmp_path / "S.json", scenario, "--axes", axes)
    assert found == code
    assert said in (err if code else words)


def test_a_notebook_gets_plotly_figures_with_plain_arrays():
    figures = lvdash.plot(GROWTH)
    assert list(figures) == ["time-series", "phase-plane", "vector-field"]
    assert all(isinstance(figure, go.Figure) for figure in figures.values())
    (curve,) = figures["time-series"].select_traces({"name": "x"})
    assert curve.y == pytest.approx(2 * np.exp(curve.x / 2), rel=1e-4)


def test_a_table_names_its_columns_and_loses_none():
    table = lvdash.simulate(GROWTH | {"species": ["t"], "more_initial": [[1]]}, 5).table()
    assert list(table) == ["t", "t.1", "t (start 2)"]
    assert table["t"].tolist() == [0, 1, 2, 3, 4]
    assert table["t (start 2)"] == pytest.approx(np.exp(table["t"] / 2))
