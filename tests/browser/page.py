"""Driving the page the way a student does. The benchmarks use it too."""

import json
import os
import shutil
import time
from pathlib import Path

from selenium.webdriver import ActionChains, ChromeOptions, Keys
from selenium.webdriver.common.by import By

FIGURES = ("time-series", "phase-plane", "vector-field")
LAPTOP, PHONE = (1366, 768), (390, 844)
TABLET, EMBED = (768, 1024), (800, 600)


def chromium_options():
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = os.environ.get("LVDASH_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if not browser or not shutil.which("chromedriver"):
        raise RuntimeError(
            "Browser tests need Chromium and chromedriver on PATH (Debian: chromium chromium-driver)."
        )
    os.environ["SE_CHROMEDRIVER"] = shutil.which("chromedriver")
    options = ChromeOptions()
    options.binary_location = browser
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "disable-dev-shm-usage"):  # fmt: skip
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return options


def until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out waiting for the page"
        time.sleep(0.03)
    return result


class Page:
    def __init__(self, driver, url, downloads=None):
        self.driver, self.url, self.downloads = driver, url.rstrip("/") + "/", downloads
        self.js = driver.execute_script
        if downloads:
            self.cdp("Page.setDownloadBehavior", behavior="allow", downloadPath=str(downloads))

    def cdp(self, command, **arguments):
        return self.driver.execute_cdp_cmd(command, arguments)

    def open(self, link="", size=LAPTOP):
        self.driver.get("about:blank")
        phone = size == PHONE
        self.cdp(
            "Emulation.setDeviceMetricsOverride",
            width=size[0],
            height=size[1],
            deviceScaleFactor=1,
            mobile=phone,
        )
        self.cdp("Emulation.setTouchEmulationEnabled", enabled=phone)
        self.driver.get(link if link.startswith("http") else self.url + link)
        return self.settle()

    def settle(self, pause=0.08):
        time.sleep(pause)
        until(lambda: self.js("return document.body.matches('.ready:not(.busy, .drawing, .live)')"))
        return self

    def finish_job(self):
        until(lambda: not self.js("return document.body.matches('.working')"), 90)
        return self.settle(0.5)

    def find(self, selector):
        return until(lambda: self.driver.find_elements(By.CSS_SELECTOR, selector))[0]

    def text(self, selector):
        return self.find(selector).text

    def control(self, kind, key, inner=""):
        identity = json.dumps({"key": key, "kind": kind}, separators=(",", ":"), ensure_ascii=False)
        return self.find(f"[id='{identity}'] {inner}")

    def _visible(self, xpath):
        return until(lambda: [e for e in self.driver.find_elements(By.XPATH, xpath) if e.is_displayed()])[0]

    def reveal(self, element):
        self.js("arguments[0].scrollIntoView({block: 'nearest'})", element)
        return element

    def press(self, text):
        xpath = (
            f'//*[self::button or self::summary or self::label][contains(., "{text}") or @aria-label="{text}"]'
        )
        self.reveal(self._visible(xpath)).click()
        return self.settle(0.2)

    def choose(self, key, label):
        self.reveal(self.control("select", key)).click()
        self.reveal(self._visible(f'//*[@role="option"][normalize-space()="{label}"]')).click()
        return self.settle(0.2)

    def type(self, key, text):
        box = self.find(f'[data-key="{key}"]')
        box.send_keys(Keys.CONTROL, "a")
        box.send_keys(Keys.DELETE, text, Keys.ENTER)
        return self.settle()

    def thumb(self, key):
        return self.reveal(self.control("slider", key, "[role=slider]"))

    def drag(self, key, pixels):
        chain = ActionChains(self.driver, duration=30).click_and_hold(self.thumb(key))
        chain.move_by_offset(pixels // 2, 0).move_by_offset(pixels // 2, 0).release().perform()
        return self.settle(0.2)

    def pointer_at(self, figure, x, y):
        """An action chain with the pointer at the point (x, y) of a figure's axes."""
        area = self.reveal(self.find(f"#{figure} .nsewdrag"))
        (x0, x1), (y0, y1) = self.ranges(figure)
        right = ((x - x0) / (x1 - x0) - 0.5) * area.rect["width"]
        down = (0.5 - (y - y0) / (y1 - y0)) * area.rect["height"]
        return ActionChains(self.driver, duration=30).move_to_element_with_offset(
            area, round(right), round(down)
        )

    def click_at(self, figure, x, y):
        self.pointer_at(figure, x, y).click().perform()
        return self.settle(0.45)

    def zoom(self, figure, corner, opposite):
        self.pointer_at(figure, *corner).click_and_hold().move_by_offset(12, 0).perform()
        self.pointer_at(figure, *opposite).release().perform()
        return self.settle(0.3)

    def ranges(self, figure):
        return self.js(f"const l = {_graph(figure)}.layout; return [l.xaxis.range, l.yaxis.range]")

    def traces(self, figure):
        return self.js(
            f"return {_graph(figure)}.data.map(t => ({{name: t.name ?? '', type: t.type, clock: t.meta?.clock ?? '',"
            "x: Array.from(lvdash.numbers(t.x)), y: Array.from(lvdash.numbers(t.y))}))"
        )

    def trace(self, figure, name):
        return next(trace for trace in self.traces(figure) if trace["name"] == name)

    def painted(self, figure):
        """The centre of what is on a figure's canvas, in fractions of it; None if it is blank."""
        return self.js(
            f"""const canvas = document.querySelector('.{figure}-card canvas');
            if (!canvas.width) return null;
            const {{data}} = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
            let n = 0, x = 0, y = 0;
            for (let i = 0; i < data.length / 4; i++) if (data[4 * i + 3]) {{
              n++; x += i % canvas.width; y += i / canvas.width;
            }}
            return n ? [x / n / canvas.width, 1 - y / n / canvas.height] : null"""
        )

    @property
    def scenario(self):
        return self.js("return lvdash.state.scenario")

    def downloaded(self, pattern):
        return until(lambda: next(Path(self.downloads).glob(pattern), None))

    def upload(self, path):
        self.find("#file-input").send_keys(str(path))
        return self.settle(0.4)

    def console(self):
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"]


def _graph(figure):
    return f"document.querySelector('#{figure} .js-plotly-plot')"
