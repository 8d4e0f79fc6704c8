"""A mouse that swings a slider's thumb, and a record of what the page sends meanwhile."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from selenium import webdriver

from tests.browser.page import Page, chromium_options, until
from tests.servers import free_port, gunicorn

SECONDS_BETWEEN_RELEASES = 2.0

# A move from outside the browser takes longer than a frame, so the page makes its own: two pixels in every frame.
_SWING = """const [x, y, seconds, done] = arguments;
const start = performance.now();
let frame = 0;
(async function move() {
  const clientX = x + 2 * (Math.abs(((++frame + 45) % 60) - 30) - 15);
  document.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY: y, buttons: 1, pointerId: 1, bubbles: true }));
  await null; // the page asks for its frame first, as it does after a real move
  const elapsed = (performance.now() - start) / 1000;
  if (elapsed < seconds) requestAnimationFrame(move);
  else done(elapsed);
})();"""
_RECORD = """window.sent = [];
const post = lvdash.post;
lvdash.post = (route, body, signal) => { sent.push(JSON.parse(JSON.stringify(body))); return post(route, body, signal); };"""


def drawn(page: Page) -> None:
    """Waits for the figures, but not for a slow verdict, which a full class can put off for long."""
    time.sleep(0.4)
    until(lambda: page.js("return document.body.matches(':not(.drawing, .live):is(:not(.busy), .pondering)')"))


@contextmanager
def taken_hold_of(page: Page, key: str) -> Iterator[tuple[float, float]]:
    """Gives the place of the thumb."""
    box = page.js("return arguments[0].getBoundingClientRect()", page.thumb(key))
    x, y = box["x"] + 8, box["y"] + 8
    page.cdp("Input.dispatchMouseEvent", type="mousePressed", x=x, y=y, button="left", buttons=1, clickCount=1)
    yield x, y
    page.cdp("Input.dispatchMouseEvent", type="mouseReleased", x=x, y=y, button="left", clickCount=1)
    drawn(page)


def swing(page: Page, place: tuple[float, float], seconds: float) -> float:
    """30 pixels to each side. Returns the seconds that it took."""
    return float(page.driver.execute_async_script(_SWING, *place, seconds))


@cache
def requests_of_one_drag() -> list[dict[str, Any]]:
    """All that the real page sends from taking hold of a thumb of the default scenario until its result is drawn."""
    port = free_port()
    with gunicorn(port, WEB_CONCURRENCY=1), webdriver.Chrome(options=chromium_options()) as driver:
        page = Page(driver, f"http://127.0.0.1:{port}").open()
        page.js(_RECORD)
        with taken_hold_of(page, "parameters.alpha") as place:
            swing(page, place, SECONDS_BETWEEN_RELEASES)
        return list(page.js("return sent"))
