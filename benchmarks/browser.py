"""Drags in real Chromium against real gunicorn."""

import statistics
from collections.abc import Iterator

from selenium import webdriver

from benchmarks.dragging import drawn, swing, taken_hold_of
from benchmarks.load import others_dragging
from benchmarks.report import Row
from tests.browser.page import Page, chromium_options
from tests.servers import free_port, gunicorn

_SECONDS = 3
_ROUNDS = 3
_SLIDERS = {"baboons-cheetahs": "parameters.alpha", "limit-cycle": "parameters.K", "teacup": "parameters.b1"}
_COUNT = """window.redraws = 0;
const plotly = (figures) => lvdash.FIGURES.forEach((id) => Plotly.react(lvdash.graphOf(id), figures[id].data, figures[id].layout));
window.paint ??= lvdash.showFrame;
lvdash.showFrame = (figures) => { redraws++; (arguments[0] ? plotly : paint)(figures); };"""


def _frame_rate(page: Page, preset: str, key: str, by_plotly: bool = False, latency: float = 0) -> float:
    """Screen refreshes a second that show new curves."""

    def network(milliseconds: float) -> None:
        page.cdp("Network.enable")
        page.cdp(
            "Network.emulateNetworkConditions",
            offline=False,
            latency=milliseconds,
            downloadThroughput=-1,
            uploadThroughput=-1,
        )

    page.js("lvdash.act('choose_preset', arguments[0])", preset)
    drawn(page)
    page.js(_COUNT, by_plotly)
    network(latency)
    with taken_hold_of(page, key) as place:
        seconds = swing(page, place, _SECONDS)
        redraws = page.js("return redraws")
    network(0)
    return float(redraws / seconds)


def drag() -> Iterator[Row]:
    port = free_port()
    with gunicorn(port, WEB_CONCURRENCY=2), webdriver.Chrome(options=chromium_options()) as driver:
        page = Page(driver, f"http://127.0.0.1:{port}").open()

        def in_class(preset: str, key: str) -> float:
            with others_dragging(port, 150):
                return _frame_rate(page, preset, key)

        for preset, key in _SLIDERS.items():
            rounds = [
                (
                    _frame_rate(page, preset, key),
                    _frame_rate(page, preset, key, by_plotly=True),
                    _frame_rate(page, preset, key, latency=150),
                    in_class(preset, key),
                )
                for _ in range(_ROUNDS)
            ]
            ours, plotly, far, crowded = map(statistics.median, zip(*rounds, strict=True))
            result = f"{ours:.0f}; redrawn by Plotly {plotly:.1f}: {ours / plotly:.1f}×"
            yield Row(
                f"frames a second in a drag, `{preset}`", result, "45, and 4×", ours >= max(45, 4 * plotly)
            )
            for what, rate in (("150 ms from the server", far), ("while 150 others drag", crowded)):
                yield Row(f"the same {what}", f"{rate:.0f}: {rate / ours:.0%}", "80%", rate >= 0.8 * ours)
        noisy = statistics.median(_frame_rate(page, "noise", "parameters.alpha") for _ in range(_ROUNDS))
        yield Row("frames a second in a drag, `noise`, from the server", f"{noisy:.0f}", "15", noisy >= 15)
