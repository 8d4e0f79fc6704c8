"""The SVG writer, read back with an XML parser. tests/browser/test_first_picture.py compares it with Plotly."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from lvdash.figures.axes import Axis, binary
from lvdash.figures.svg import to_html, to_svg
from lvdash.figures.theme import cells, figure
from lvdash.figures.view import Look
from lvdash.models.catalogue import PRESETS
from tests.support import ask, classic

SIZE = (400, 200)
UNIT = Axis("", (0, 1), 100)


def line(x, y, **more):
    points = {"x": binary(np.array(x, float)), "y": binary(np.array(y, float))}
    return {"type": "scatter", "mode": "lines", "line": {"color": "#123456", "width": 2}, **points, **more}


def strokes(trace, x=UNIT, y=UNIT):
    """The pixels of each unbroken line of a trace that fills the whole of SIZE."""
    root = ElementTree.fromstring(to_svg(figure(Look(), [trace], x, y), SIZE, labelled=False))
    (holder,) = root.findall(".//{*}svg[@viewBox]")
    scale = SIZE[0] / float(holder.get("viewBox").split()[2])
    parts = [
        np.array(re.findall(r"-?\d+", part), float).reshape(-1, 2) for part in holder[0].get("d").split("m")[1:]
    ]
    points = np.concatenate(parts).cumsum(0) * scale
    return [part.tolist() for part in np.split(points, np.cumsum([len(part) for part in parts])[:-1])]


def texts(markup):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(markup).findall(".//{*}text")]


def test_points_land_where_the_axes_say_and_a_gap_lifts_the_pen():
    trace = line([10, 15, np.nan, 20, 30], [-1, 0, np.nan, 1, 0.5])
    drawn = strokes(trace, Axis("", (10, 30), 1), Axis("", (-1, 1), 1))
    assert drawn == [[[0, 200], [100, 100]], [[200, 0], [400, 50]]]


def test_a_log_axis_spaces_decades_evenly_and_leaves_out_zero():
    drawn = strokes(line([0, 0.25, 0.5, 1], [0, 0.01, 1, 100]), y=Axis("", (-2, 2), 1, log=True))
    assert drawn == [[[100, 200], [200, 100], [400, 0]]]


def test_an_arrow_is_centred_on_its_point_and_has_its_head_in_front():
    marker = {"color": "#123456", "arrowsize": 1, "line": {"width": 1}}
    arrow = line([0.5], [0.5], type="quiver", mode="", u=[10], v=[20], lengthfactor=0.01, marker=marker)
    shaft, (left, tip, right) = strokes(arrow)
    assert (shaft, tip) == ([[180, 120], [220, 80]], [220, 80])
    assert all(x < 220 and y > 80 for x, y in (left, right))


def test_dots_that_coincide_are_all_drawn():
    dots = line([0.5, 0.5, 7], [0.5, 0.5, 7], mode="markers", marker={"color": "#123456", "size": 4})
    assert strokes(dots) == [[[200, 100], [200, 100]]] * 2


@pytest.mark.parametrize(
    ("axis", "labels"),
    [
        (Axis("", (-0.25, 0.45), 1), "−0.2 0 0.2 0.4"),
        (Axis("", (0, 69_000), 1), "0 20,000 40,000 60,000"),
        (Axis("", (0, 7e6), 1), "0 2×106 4×106 6×106"),
        (Axis("", (0, 21), 1, shift=1900), "1900 1905 1910 1915 1920"),
        (Axis("", (-2.1, 2.1), 1, log=True), "10−2 10−1 1 10 102"),
        (Axis("", (-299, 1), 1, log=True), "10−240 10−180 10−120 10−60 1"),
    ],
)
def test_tick_labels(axis, labels):
    drawing = figure(Look(), [], UNIT, axis)
    drawing["layout"]["xaxis"]["visible"] = False
    assert " ".join(texts(to_svg(drawing, SIZE))).strip() == labels


def test_names_stay_text_and_are_escaped_once():
    name = "<b>5% & $x</b><br>"
    for drawing in ask(classic(species=[name, "Lynx"]))["figures"].values():
        assert any(name in text for text in texts(to_svg(drawing, SIZE)))
        page = ElementTree.fromstring(
            to_html(drawing, SIZE).replace(" < ", " &lt; ")
        )  # CSS, in a style element
        assert name in "".join(page.itertext())
        assert not page.findall(".//b") + page.findall(".//br")


@pytest.mark.parametrize(
    "preset", [name for name, (model, _) in PRESETS.items() if name == model.presets[0].id]
)
def test_every_model_has_its_curves_titles_and_caption(preset):
    for drawing in ask(action={"name": "choose_preset", "value": preset})["figures"].values():
        markup, layout = to_svg(drawing, SIZE), drawing["layout"]
        captions = [line for note in layout.get("annotations", []) for line in note["text"].split("<br>")]
        assert {layout["xaxis"]["title"]["text"], *captions} - {""} <= set(texts(markup))
        assert len(ElementTree.fromstring(markup).find(".//*[@class='traces']")) == len(drawing["data"])
        assert not re.search(r"\b(nan|inf)\b", markup)


def test_a_heatmap_is_refused_by_name():
    grid = cells(np.zeros(1), np.zeros(1), np.zeros((1, 1)), ["a"], ["#123456"])
    with pytest.raises(ValueError, match="heatmap"):
        to_svg(figure(Look(), grid, UNIT, UNIT), SIZE, labelled=False)
