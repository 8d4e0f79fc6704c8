import sys

import pytest
from dash.testing.browser import Browser
from selenium.webdriver import ActionChains

from tests.browser.page import Page, chromium_options
from tests.servers import free_port, running


@pytest.fixture(scope="session")
def site():
    port = free_port()
    with running([sys.executable, "-m", "lvdash", "serve", "--port", port], port):
        yield f"http://127.0.0.1:{port}"


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    """One for all tests: starting Chromium takes longer than most of them."""
    downloads = str(tmp_path_factory.mktemp("downloads"))
    with Browser(
        "Chrome", headless=True, options=chromium_options(), download_path=downloads, percy_run=False
    ) as browser:
        browser.driver.implicitly_wait(0)
        yield browser


@pytest.fixture
def page(browser, site, tmp_path):
    """Fails the test if the browser's console is not clean. Without a browser it fails too, and never skips."""
    page = Page(browser.driver, site, tmp_path)
    yield page
    complaints = page.console()
    ActionChains(page.driver).reset_actions()
    page.driver.get("about:blank")
    assert complaints == []
