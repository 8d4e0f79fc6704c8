import time

import pytest
from selenium.webdriver import ActionChains, Keys

import lvdash
from lvdash.scenario.links import to_link
from tests.browser.page import FIGURES, PHONE, until
from tests.servers import free_port, gunicorn, kill, nginx
from tests.support import typed

RECORD = """window.frames_seen = []; window.stages = [];
const [show, post] = [lvdash.showFrame, lvdash.post];
lvdash.showFrame = (figures) => { frames_seen.push(figures); show(figures); };
lvdash.post = (route, body, signal) => { stages.push(body.stage); return post(route, body, signal); };"""
# The time that a test takes between two moves is no rest.
RESTLESS = "const wait = setTimeout; window.setTimeout = (task, ms) => wait(task, ms === 300 && lvdash.held ? 1e5 : ms)"
UNRELIABLE = """
const real = window.fetch; let count = 0;
window.fetch = async (...args) => {
  const reply = await real(...args), turn = ++count % 3;
  if (turn === 0) throw new TypeError('lost');
  await new Promise(resolve => setTimeout(resolve, turn === 1 ? 500 : 20));
  return reply;
};"""


def hold(page):
    ActionChains(page.driver, duration=10).click_and_hold(page.thumb("parameters.alpha")).perform()


def move(page, steps, pixels=4):
    for _ in range(steps):
        ActionChains(page.driver, duration=20).move_by_offset(pixels, 0).perform()


def let_go(page):
    ActionChains(page.driver).release().perform()
    page.settle(0.3)


def assert_shows_the_thumbs_value(page):
    alpha = float(page.thumb("parameters.alpha").get_attribute("aria-valuenow"))
    assert alpha != 1.1
    assert page.scenario["parameters"]["alpha"] == alpha
    assert page.trace("phase-plane", "center")["y"] == [pytest.approx(alpha / 0.4)]
    assert f"alpha={alpha:g}&" in page.driver.current_url
    assert page.painted("phase-plane") is None


def test_all_figures_follow_a_held_thumb_and_the_zoom_survives(page):
    page.open().zoom("vector-field", (1, 1), (20, 9)).press("Pin this run")
    page.js(RECORD + RESTLESS)
    ranges = [page.ranges(figure) for figure in FIGURES]
    hold(page)
    move(page, 3)
    first = [until(lambda figure=figure: page.painted(figure)) for figure in FIGURES]
    move(page, 8)
    for figure, before in zip(FIGURES, first, strict=True):
        until(lambda figure=figure, before=before: page.painted(figure) != before)
    assert [page.ranges(figure) for figure in FIGURES] == ranges
    assert page.js("return stages") == []
    assert page.scenario["parameters"]["alpha"] == 1.1
    let_go(page)
    assert page.js("return stages") == ["settled"]
    assert_shows_the_thumbs_value(page)
    assert page.ranges("vector-field") == ranges[2]
    assert max(page.trace("phase-plane", "pinned")["x"]) == pytest.approx(29.07, rel=1e-3)
    assert "pinned" not in [trace["name"] for trace in page.press("Unpin").traces("phase-plane")]


def test_a_thumb_that_rests_gets_its_result_and_the_drag_is_one_step_to_undo(page):
    before = page.open().js(RECORD) or page.ranges("phase-plane")
    hold(page)
    for _ in range(2):
        move(page, 2, 15)
        assert_shows_the_thumbs_value(page.settle(0.4))
    assert page.ranges("phase-plane") != before
    asked = page.js("return stages.length")
    let_go(page)
    assert page.js("return stages.length") == asked
    assert page.press("Undo").scenario["parameters"]["alpha"] == 1.1


def test_a_drag_into_stiff_values_goes_to_the_server_and_back(page):
    scenario = typed(["x' = 10^k*(2 + sin(t) - x)"], {"k": 1}, [1], t_end=20)
    page.open(to_link(lvdash.load(scenario))).js(RECORD + RESTLESS + "; lvdash.hold()")
    for exponent, by_the_server in ((0.5, False), (6, True), (1.5, False)):
        page.js("frames_seen.length = stages.length = 0; lvdash.edit('parameters.k', arguments[0])", exponent)
        until(lambda: page.js("return frames_seen.length"))
        assert page.js("return stages") == ["live"] * by_the_server


def test_the_side_panel_follows_a_previewed_drag(page):
    page.open("?view.tab=analyse&view.tool=geometry").js(RECORD + RESTLESS)
    hold(page)
    move(page, 3)
    until(lambda: page.painted("side-a") and page.painted("phase-plane"))
    assert page.js("return frames_seen.every((figures) => !(figures['side-a'] && figures['phase-plane']))")


@pytest.mark.parametrize("figure", FIGURES[1:])
def test_a_start_marker_is_dragged_with_its_orbit(page, figure):
    page.open().js(RECORD + RESTLESS)
    page.pointer_at(figure, 10, 10).click_and_hold().perform()
    page.pointer_at(figure, 6, 4).perform()
    until(lambda: page.painted("time-series"))
    assert page.js("return stages") == []
    let_go(page)
    assert page.scenario["initial"] == pytest.approx([6, 4], abs=0.2)
    assert "more_initial" not in page.scenario
    assert float(page.find('[data-key="initial.0"]').get_attribute("value")) == page.scenario["initial"][0]


def test_a_finger_drags_a_further_start_as_far_as_zero(page):
    page.open("?model=competition&more_initial=0.5,0.5", PHONE)
    first, handle = (
        page.scenario["initial"],
        page.driver.find_elements("css selector", ".phase-plane-card .start-handle")[1],
    )
    box = page.js(
        "arguments[0].scrollIntoView({block: 'center'}); return arguments[0].getBoundingClientRect()", handle
    )
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for kind, points in (
        ("touchStart", [(x, y)]),
        ("touchMove", [(x - 5, y - 20)]),
        ("touchMove", [(2, y - 60)]),
        ("touchEnd", []),
    ):
        page.cdp("Input.dispatchTouchEvent", type=kind, touchPoints=[{"x": a, "y": b} for a, b in points])
    [(across, up)] = page.settle(0.3).scenario["more_initial"]
    assert (across, page.scenario["initial"]) == (0, first)
    assert up > 0.5


def test_arrow_keys_are_live(page):
    page.open().js(RECORD)
    page.js("arguments[0].focus()", page.thumb("parameters.alpha"))
    ActionChains(page.driver).key_down(Keys.ARROW_RIGHT).perform()
    until(lambda: page.js("return frames_seen.length"))
    ActionChains(page.driver).key_up(Keys.ARROW_RIGHT).perform()
    assert_shows_the_thumbs_value(page.settle(0.5))


def test_touch_is_live(page):
    page.open(size=PHONE).js(RECORD)
    box = page.js("return arguments[0].getBoundingClientRect()", page.thumb("parameters.alpha"))
    for step in range(8):
        point = {"x": box["x"] + 10 + 8 * step, "y": box["y"] + 10}
        page.cdp("Input.dispatchTouchEvent", type="touchMove" if step else "touchStart", touchPoints=[point])
        time.sleep(0.04)
    until(lambda: page.js("return frames_seen.length"))
    page.cdp("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])
    assert_shows_the_thumbs_value(page.settle(0.3))


def test_slow_and_lost_replies_still_end_on_the_final_value(page):
    page.open().js(UNRELIABLE)
    for _ in range(2):
        hold(page)
        move(page, 7)
        let_go(page)
        assert_shows_the_thumbs_value(page)


def test_the_page_outlives_its_server(page):
    port = free_port()
    with gunicorn(port, WEB_CONCURRENCY=1):
        page.open(f"http://127.0.0.1:{port}/")
    hold(page)
    move(page, 5)
    ActionChains(page.driver).release().perform()
    assert "out of reach" in until(lambda: page.text("#offline"))
    with gunicorn(port, WEB_CONCURRENCY=1):
        assert_shows_the_thumbs_value(page.settle())
        assert page.text("#offline") == ""
    assert all("net::ERR" in line for line in page.console())


def test_killing_a_replica_behind_nginx_during_a_drag_loses_nothing(page, tmp_path):
    front, *ports = (free_port() for _ in range(3))
    settings = {"WEB_CONCURRENCY": 1, "LVDASH_PREFIX": "/course/"}
    with (
        gunicorn(ports[0], **settings) as doomed,
        gunicorn(ports[1], **settings),
        nginx(front, ports, tmp_path),
    ):
        page.open(f"http://127.0.0.1:{front}/course/").js(RECORD + RESTLESS + "; lvdash.preview = null")
        hold(page)
        move(page, 6)
        kill(doomed)
        before = page.js("return frames_seen.length")
        move(page, 10)
        until(lambda: page.js("return frames_seen.length") > before + 2)
        let_go(page)
        assert_shows_the_thumbs_value(page)
        assert page.console() == []  # not one request failed
    assert f"127.0.0.1:{ports[0]}" in (tmp_path / "errors.log").read_text()


def test_another_site_may_embed_the_page(page, tmp_path):
    (tmp_path / "course.html").write_text(f'<iframe src="{page.url}" width="1000" height="700"></iframe>')
    page.driver.get((tmp_path / "course.html").as_uri())
    page.driver.switch_to.frame(0)
    assert "cycle for ever" in page.settle().text("#sentence")
