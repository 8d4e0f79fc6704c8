from hypothesis import HealthCheck, settings

from tests.browser.page import chromium_options

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_setup_options():
    """dash[testing] asks for these. Without a browser this raises, so browser tests fail and never skip."""
    return chromium_options()
