"""The picture in the HTML, and the live page that takes its place."""

import numpy as np
import pytest

import lvdash
from lvdash.scenario.links import to_link
from tests.browser.page import LAPTOP, PHONE, TABLET, until
from tests.servers import fetch
from tests.support import classic

# In every frame: what is on screen, noted whenever it changes.
_WATCH = """window.states = [];
(function look() {
  const shown = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility({visibilityProperty: true}));
  const box = (e) => ["x", "y", "width", "height"].map((side) => e.getBoundingClientRect()[side]);
  if (document.getElementById("_dash-config")) {
    const state = {
      live: shown(".js-line").length > 0,
      curves: shown("#time-series :is(.traces path, .js-line)").map((e) => getComputedStyle(e).stroke),
      sentence: shown("#sentence").map((e) => e.textContent).join(),
      ground: getComputedStyle(document.body).backgroundColor,
      // Plotly's plotting area, or ours.
      boxes: shown(".headline, .values, .stage .nsewdrag, .graph [style*='container-type:size']").map(box),
      ticks: shown(".stage :is(.xtick text, .ytick text, svg[width='100%'] > g > text)")
        .filter((e) => e.getBoundingClientRect().width).map((e) => e.textContent.replaceAll("\\u200b", "")),
    };
    if (JSON.stringify(state) !== JSON.stringify(states.at(-1))) states.push(state);
  }
  requestAnimationFrame(look);
})();"""


@pytest.fixture
def states_of(page):
    script = page.cdp("Page.addScriptToEvaluateOnNewDocument", source=_WATCH)

    def opened(link, size=LAPTOP):
        until(lambda: b'id="first-picture"' in fetch(page.url + link))  # an overloaded server sends none
        return page.open(link, size).settle(0.2).js("return states")

    yield opened
    page.cdp("Page.removeScriptToEvaluateOnNewDocument", **script)
    page.cdp("Emulation.setEmulatedMedia", features=[])


@pytest.mark.parametrize(
    ("link", "size", "device"),
    [
        ("", LAPTOP, "dark"),
        ("?view.tab=analyse&view.preset=no-way-back&view.log=1", PHONE, "light"),
        ("?view.projector=1&view.embed=1&view.scheme=light&view.preset=pesticide", (1700, 950), "dark"),
        ("?view.preset=adriatic", TABLET, "light"),
        ("?view.tab=data", LAPTOP, "light"),
    ],
    ids=["dark laptop", "phone with a side panel", "embedded on a projector", "tablet", "cards of data"],
)
def test_nothing_jumps_flashes_or_goes_blank(page, states_of, link, size, device):
    page.cdp("Emulation.setEmulatedMedia", features=[{"name": "prefers-color-scheme", "value": device}])
    *earlier, last = states_of(link, size)
    assert (earlier[0]["live"], last["live"], len(last["boxes"])) == (False, True, 5)
    for state in earlier:
        for same in ("sentence", "ground", "ticks"):
            assert state[same] == last[same]
        assert set(state["curves"]) - {"none"} == set(last["curves"]) - {"none"}
        assert np.array(state["boxes"]) == pytest.approx(np.array(last["boxes"]), abs=2.5)
    assert not page.js("return document.getElementById('first-picture')")


def test_a_packed_link_never_shows_the_defaults_curves(states_of):
    starts = [[1 + k / 7, 2 + k / 7] for k in range(8)]
    link = to_link(
        lvdash.load(classic(species=["Voles", "Owls"], more_initial=starts)), {"padding": "x" * 2000}
    )
    states = states_of("?#" + link.partition("#")[2])
    assert "Each start" in states[-1]["sentence"]
    assert not [
        state for state in states if "Baboons" in state["sentence"] or (state["curves"] and not state["live"])
    ]
