import json
import subprocess
import sys

import numpy as np
import pytest

from tests.browser.page import FIGURES, PHONE, until
from tests.support import classic, runge_kutta


def test_pick_drag_click_download_and_reopen(page, tmp_path):
    page.open().choose("model", "Logistic prey").drag("parameters.K", 40).click_at("phase-plane", 30, 4)
    scenario = page.scenario
    capacity, second = scenario["parameters"]["K"], scenario["more_initial"][0]
    assert 140 < capacity < 180
    assert float(page.control("box", "parameters.K").get_attribute("value")) == capacity
    assert second == pytest.approx([30, 4], rel=0.03)

    download = page.press("Download CSV").downloaded("*.csv")
    table = np.loadtxt(download, delimiter=",", skiprows=1)

    def rates(t, z):
        return [z[0] * (1 - z[0] / capacity) - 0.1 * z[0] * z[1], 0.02 * z[0] * z[1] - 0.4 * z[1]]

    expected = [runge_kutta(rates, start, np.linspace(0, 60, 1001)) for start in ([10, 5], second)]
    np.testing.assert_allclose(table[:, 1:], np.hstack(expected), rtol=1e-8)

    saved = page.press("File").press("Save scenario file").downloaded("*.json")
    printed = subprocess.run(
        [sys.executable, "-m", "lvdash", "simulate", saved], capture_output=True, check=True
    )
    assert printed.stdout == download.read_bytes()

    figures = [page.traces(figure) for figure in FIGURES]
    page.open(page.driver.current_url)
    assert [page.traces(figure) for figure in FIGURES] == figures

    page.press("Clear extra orbits")
    assert "more_initial" not in page.scenario


def test_bad_fields_get_a_message_and_lose_nothing(page):
    page.open().type("parameters.beta", "0,5").type("parameters.alpha", "7.5")
    assert page.scenario["parameters"] == classic((7.5, 0.5, 0.4, 0.1))["parameters"]
    good = page.traces("phase-plane")
    for text, words in (("", "empty"), ("-3", "negative"), ("ten", "not a number")):
        page.type("initial.0", text)
        assert words in page.text('[data-message="initial.0"]')
        assert page.traces("phase-plane") == good
    page.type("initial.0", "1e-3")
    assert (page.text('[data-message="initial.0"]'), page.scenario["initial"]) == ("", [0.001, 10])

    page.driver.refresh()
    assert page.settle().scenario["parameters"]["alpha"] == 7.5


def test_reset_returns_to_the_preset(page):
    page.open().choose("view.preset", "Wolves and moose")
    opened = page.scenario
    assert page.control("switch", "view.log").is_selected()
    page.drag("parameters.alpha", 30).type("t_end", "x").press("Reset")
    assert page.scenario == opened
    assert page.control("box", "t_end").get_attribute("value") == "80"
    assert page.control("box", "parameters.alpha").get_attribute("value") == "0.2"
    assert page.thumb("parameters.alpha").get_attribute("aria-valuenow") == "0.2"
    assert page.text('[data-message="t_end"]') == ""


def test_damaged_link_and_file_get_a_note(page, tmp_path):
    page.open("?model=lotka-volterra&alpah=2")
    assert "alpha" in page.text("#note")
    assert page.traces("time-series")

    path = tmp_path / "mine.json"
    path.write_text(json.dumps(classic(t_end=7, species=["<img src=x>", "B"])))
    page.press("File").press("Open scenario file").upload(path)
    assert (page.scenario["t_end"], page.text("#note")) == (7, "")
    assert "<img src=x>" in page.text("#sentence")
    path.write_text("{oops")
    page.press("File").press("Open scenario file").upload(path)
    assert "not valid JSON" in page.text("#note")
    assert page.scenario["t_end"] == 7


def test_figures_are_linked(page):
    page.open()
    prey, predators = runge_kutta(
        lambda t, z: [z[0] * (1.1 - 0.4 * z[1]), z[1] * (0.1 * z[0] - 0.4)], [10, 10], [0, 5]
    )[-1]
    page.pointer_at("time-series", 5, 15).perform()
    (x0, x1), (y0, y1) = page.ranges("phase-plane")
    expected = [(prey - x0) / (x1 - x0), (predators - y0) / (y1 - y0)]
    assert until(lambda: page.painted("phase-plane")) == pytest.approx(expected, abs=0.04)

    page.zoom("time-series", (10, 15), (14, 15))
    assert page.ranges("time-series")[0] == pytest.approx([10, 14], abs=0.3)
    assert min(page.trace("phase-plane", "zoomed time")["x"]) > 0.5

    page.zoom("vector-field", (2, 1), (9, 5))
    arrows = next(trace for trace in page.traces("vector-field") if trace["type"] == "quiver")
    assert len(arrows["x"]) > 60
    assert 1.8 < min(arrows["x"]) < max(arrows["x"]) < 9.2
    page.pointer_at("vector-field", 7, 4).double_click().perform()
    assert page.settle(0.5).ranges("vector-field")[0][1] > 29
    assert "more_initial" not in page.scenario

    first = page.press("Play").painted("vector-field")
    assert until(lambda: page.painted("vector-field") not in (None, first))


def test_figures_save_as_images(page):
    page.open().press("Phase plane: zoom, table, save").press("Save as SVG")
    assert "Cheetahs" in page.downloaded("*.svg").read_text()
    page.press("Vector field: zoom, table, save").press("Save as PNG")
    assert page.downloaded("*.png").read_bytes().startswith(b"\x89PNG")


def test_a_projector_shows_everything_without_scrolling(page):
    page.open()
    for selector in (*(f"#{figure}" for figure in FIGURES), '[data-key="t_end"]'):
        box = page.find(selector).rect
        assert box["y"] + box["height"] <= 768


def test_a_tap_on_a_phone_starts_an_orbit(page):
    page.open(size=PHONE)
    assert page.js("return document.documentElement.scrollWidth") == 390
    box = page.js(
        "return arguments[0].getBoundingClientRect()", page.reveal(page.find("#vector-field .nsewdrag"))
    )
    middle = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
    page.cdp("Input.dispatchTouchEvent", type="touchStart", touchPoints=[middle])
    page.cdp("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])
    assert page.settle(0.5).scenario["more_initial"] == [pytest.approx([15.3, 5.7], rel=0.05)]
