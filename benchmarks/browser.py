"""Real Chromium against real gunicorn."""

import math
import time
from collections.abc import Iterator

from selenium import webdriver

from benchmarks.report import Row
from tests.browser.page import Page, chromium_options
from tests.servers import free_port, gunicorn

_SECONDS = 4
_BYTES = "return performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"
_COUNT = """window.seen = []; window.redraws = 0;
const plotly = (figures) => lvdash.FIGURES.forEach((id) => Plotly.react(lvdash.graphOf(id), figures[id].data, figures[id].layout));
const show = arguments[0] ? plotly : lvdash.showFrame;
lvdash.showFrame = (figures) => { redraws++; if (seen.length < 40) seen.push(figures); show(figures); };"""
# The frames of the drag again, through Plotly, with no server and no slider to wait for.
_REPLAY = """const [seconds, done] = arguments;
(async () => {
  let count = 0;
  for (const end = performance.now() + 1000 * seconds; performance.now() < end; count++) {
    const figures = structuredClone(seen[count % seen.length]);
    await Promise.all(lvdash.FIGURES.map((id) => Plotly.react(lvdash.graphOf(id), figures[id].data, figures[id].layout)));
    await new Promise(requestAnimationFrame);
  }
  done(count / seconds);
})();"""


def _drag(page: Page, by_plotly: bool = False) -> float:
    """Screen refreshes a second that show new curves, while the mouse swings the thumb to and fro."""
    box = page.js("return arguments[0].getBoundingClientRect()", page.thumb("parameters.alpha"))
    x, y = box["x"] + 8, box["y"] + 8

    def mouse(kind: str, offset: float) -> None:
        page.cdp(
            "Input.dispatchMouseEvent", type=kind, x=x + offset, y=y, button="left", buttons=1, clickCount=1
        )

    page.js(_COUNT, by_plotly)
    mouse("mousePressed", 0)
    start = time.monotonic()
    while (elapsed := time.monotonic() - start) < _SECONDS:
        mouse("mouseMoved", 35 * math.sin(4 * elapsed))
    redraws = page.js("return redraws")
    mouse("mouseReleased", 0)
    page.settle(0.3)
    return float(redraws / elapsed)


def drag() -> Iterator[Row]:
    port = free_port()
    with gunicorn(port, WEB_CONCURRENCY=2), webdriver.Chrome(options=chromium_options()) as driver:
        page = Page(driver, f"http://127.0.0.1:{port}")
        first, again = page.open().js(_BYTES), page.open().js(_BYTES)
        yield Row("bytes until the first figures", f"{first / 1e6:.2f} MB", "2.5 MB", first <= 2.5e6)
        yield Row("the same on a repeat visit", f"{again / 1e3:.0f} kB", "100 kB", again <= 1e5)
        ours, alone = _drag(page), driver.execute_async_script(_REPLAY, _SECONDS)
        plotly = _drag(page.open(), by_plotly=True)
        result = f"{ours:.1f}; the same drag redrawn by Plotly {plotly:.1f}: {ours / plotly:.1f}×"
        yield Row("redraws a second during a drag", result, "18, and 3×", ours >= max(18, 3 * plotly))
        yield Row("Plotly replaying those frames with no slider or server", f"{alone:.1f}: {ours / alone:.1f}×")
