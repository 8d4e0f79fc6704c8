from selenium.webdriver import ActionChains, Keys

from tests.browser.page import PHONE, until
from tests.browser.test_room import AUDIT, AXE

SHOWN = "return [...document.querySelectorAll('.gallery .preset')].filter(card => card.offsetWidth).map(card => card.dataset.preset)"


def test_a_preset_is_found_and_opened_by_keyboard(page):
    page.open().js("arguments[0].focus()", page.find(".gallery-opener"))
    ActionChains(page.driver).send_keys(Keys.ENTER).perform()
    until(lambda: page.js("return document.querySelector('.gallery img')?.naturalWidth"))
    ActionChains(page.driver).send_keys("unicorns").perform()
    assert (page.js(SHOWN), page.text(".gallery-search p")) == ([], "Nothing has all of these words.")
    ActionChains(page.driver).send_keys(Keys.BACKSPACE * 8, "HASTINGS teacup").perform()
    assert page.js(SHOWN) == ["teacup"]
    page.js(AXE)
    assert page.driver.execute_async_script(AUDIT) == []
    ActionChains(page.driver).send_keys(Keys.ARROW_DOWN, Keys.ENTER).perform()
    assert page.settle(0.3).scenario["model"] == "food-chain"
    assert not page.find("#dialog").is_displayed()


def test_a_card_is_tapped_on_a_phone(page):
    page.open(size=PHONE).press("Gallery")
    card = page.reveal(page.find('[data-preset="gause"]'))
    assert page.js(
        "const {scrollWidth, clientWidth} = document.querySelector('.gallery'); return scrollWidth <= clientWidth"
    )
    card.click()
    assert "P. aurelia" in page.settle(0.3).text("#sentence")
