import sys

import pytest

from tests.browser.page import Page
from tests.servers import free_port, running


@pytest.fixture(scope="session")
def site():
    port = free_port()
    with running([sys.executable, "-m", "lvdash", "serve", "--port", port], port):
        yield f"http://127.0.0.1:{port}"


@pytest.fixture
def page(dash_br, site, tmp_path):
    """A browser that fails the test if its console is not clean."""
    dash_br.driver.implicitly_wait(0)
    page = Page(dash_br.driver, site, tmp_path)
    yield page
    assert page.console() == []
