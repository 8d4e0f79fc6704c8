"""What is on screen together, at each size; the enlarged figure; and the typeset equations."""

import pytest
from selenium.webdriver import ActionChains, Keys

from tests.browser.page import EMBED, FIGURES, LAPTOP, PHONE, TABLET, until
from tests.browser.test_room import violations

_OFF_SCREEN = """return [...document.querySelectorAll('.figure.shown, .slider-row')].filter((element) => {
  const {left, top, right, bottom, height} = element.getBoundingClientRect();
  return left < 0 || top < 0 || right > innerWidth || bottom > innerHeight || !height;
}).map((element) => element.className)"""


@pytest.mark.parametrize(
    ("link", "size"),
    [
        ("", TABLET),
        ("?view.embed=1", EMBED),
        ("?view.tab=analyse", LAPTOP),
        ("?view.preset=hare-lynx&view.tab=data&view.data=hare-lynx", LAPTOP),
    ],
)
def test_sliders_and_all_figures_are_on_screen_together(page, link, size):
    assert page.open(link, size).js(_OFF_SCREEN) == []
    assert min(page.find(f"#{name} .nsewdrag").rect["width"] for name in FIGURES) > 170


def test_a_projected_lesson_has_small_legends_and_tall_brackets(page):
    page.open("?view.lesson=competition&view.step=2&view.projector=1")
    for plane in FIGURES[1:]:
        assert page.find(f"#{plane} .legend").rect["height"] < page.find(f"#{plane}").rect["height"] / 5
    brackets, fraction = page.find("#equations .tall"), page.find("#equations .tall mfrac")
    assert brackets.rect["height"] >= fraction.rect["height"] > 30
    assert brackets.value_of_css_property("border-left-style") == "solid"


def test_the_equations_follow_a_modifier(page):
    def shown():
        return page.find("#equations").get_attribute("textContent")

    plain = page.open() and shown()
    page.press("Add harvest").press("+ Harvest")
    assert "−0.1xharvest" in shown()
    rate = page.drag("harvest.0", 40).scenario["harvest"][0]
    assert rate > 0.1
    assert f"−{rate}xharvest" in shown()
    page.type("harvest.0", "0")
    assert shown() == plain


def test_an_enlarged_figure_takes_drags_and_closes_with_escape(page):
    small = page.open().find("#phase-plane").rect
    page.find(".phase-plane-card summary").send_keys(Keys.ENTER)
    ActionChains(page.driver).send_keys(Keys.TAB, Keys.ENTER).perform()
    until(lambda: page.js("return lvdash.state.sizes['phase-plane'][0]") > 2 * small["width"])
    assert not page.settle().find("#time-series").is_displayed()
    assert violations(page) == []

    page.pointer_at("phase-plane", 10, 10).click_and_hold().move_by_offset(9, 9).perform()
    page.pointer_at("phase-plane", 15, 6).perform()
    assert until(lambda: page.painted("phase-plane"))
    assert page.find(".phase-plane-card canvas").rect["width"] > 1.8 * small["width"]
    ActionChains(page.driver).release().perform()
    assert page.settle(0.2).scenario["initial"] == pytest.approx([15, 6], abs=0.15)
    assert page.drag("parameters.alpha", 40).scenario["parameters"]["alpha"] > 1.1

    page.control("select", "model").click()
    ActionChains(page.driver).send_keys(Keys.ESCAPE).perform()
    assert page.find("#phase-plane").rect["width"] > 2 * small["width"], "the list takes the first Escape"
    ActionChains(page.driver).pause(0.1).send_keys(Keys.ESCAPE).perform()
    assert page.find("#phase-plane").rect["width"] == small["width"]


def test_an_enlarged_figure_fills_a_phone_and_gives_the_focus_back(page):
    page.open("?view.tab=analyse", PHONE).press("Analysis figure: zoom, table, save").press("Enlarge")
    assert page.find(".side-a-card").size == {"width": PHONE[0], "height": PHONE[1]}
    page.press("Shrink")
    assert page.js("return document.activeElement.ariaLabel") == "Analysis figure: zoom, table, save"


def test_another_view_ends_the_enlargement(page):
    page.open().press("Time series: zoom, table, save").press("Enlarge").press("Data")
    assert page.find(".series-card").is_displayed()
    assert violations(page) == []
