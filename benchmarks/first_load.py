"""A first visit and a second one, in real Chromium on a slow line, against real gunicorn."""

import statistics
import time
from collections.abc import Iterator
from dataclasses import dataclass

from selenium import webdriver

from benchmarks.report import Row
from tests.browser.page import Page, chromium_options
from tests.servers import free_port, gunicorn

_SLOW_LINE = {"latency": 80, "downloadThroughput": 1.6e6 / 8, "uploadThroughput": 0.75e6 / 8, "offline": False}
_VISITS = 3
_TO_COMPRESS = 5
"""Seconds, after a server's first visit, in which it compresses its large files thoroughly."""
# A frame's callback runs before its paint, so the time is taken in the next one.
_WATCH = """window.seenAt = {};
const watch = (name, selector) => requestAnimationFrame(() => {
  const shown = [...document.querySelectorAll(selector)].some((e) => e.checkVisibility({visibilityProperty: true}));
  if (shown && performance.getEntriesByName("first-contentful-paint").length) {
    requestAnimationFrame(() => (seenAt[name] = performance.now() / 1000));
  } else watch(name, selector);
});
watch("curve", "#time-series :is(.traces path, .js-line)");
watch("live", "#time-series .js-line");"""
_BYTES = "return performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"


@dataclass(frozen=True)
class _Visit:
    curve: float
    live: float
    size: int


def _visit(page: Page, first: bool = True) -> _Visit:
    if first:
        page.cdp("Network.clearBrowserCache")
    page.open().settle(0.5)
    return _Visit(**page.js("return seenAt"), size=page.js(_BYTES))


def first_load() -> Iterator[Row]:
    port = free_port()
    with gunicorn(port, WEB_CONCURRENCY=1), webdriver.Chrome(options=chromium_options()) as driver:
        page = Page(driver, f"http://127.0.0.1:{port}")
        page.cdp("Network.enable")
        page.cdp("Network.emulateNetworkConditions", **_SLOW_LINE)
        page.cdp("Page.addScriptToEvaluateOnNewDocument", source=_WATCH)
        cold = _visit(page)
        time.sleep(_TO_COMPRESS)
        visits = [_visit(page) for _ in range(_VISITS)]
        again = _visit(page, first=False)

    curve, live = (statistics.median(getattr(visit, name) for visit in visits) for name in ("curve", "live"))
    size = max(visit.size for visit in visits)
    result = f"{curve:.2f} s; a new server's first visitor {cold.curve:.2f} s"
    yield Row("first curve on screen at 1.6 Mbit/s and 80 ms", result, "2 s", max(curve, cold.curve) <= 2)
    yield Row("until the page is live on that line", f"{live:.1f} s; on a repeat visit {again.live:.1f} s")
    result = f"{size / 1e6:.2f} MB; that first visitor {cold.size / 1e6:.2f} MB"
    yield Row("bytes until the page is live, with Brotli", result, "1.8 MB", max(size, cold.size) <= 1.8e6)
    yield Row("the same on a repeat visit", f"{again.size / 1e3:.0f} kB", "100 kB", again.size <= 1e5)
