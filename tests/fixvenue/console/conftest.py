import pytest


@pytest.fixture(scope="session")
def _chromium():
    from tests.support.browser import Browser

    started = Browser()
    yield started
    started.driver.quit()


@pytest.fixture
def browser(_chromium):
    """Any error in a script, or breach of the page's policy, fails the test."""
    yield _chromium
    complaints = _chromium.complaints()
    _chromium.driver.get("about:blank")
    assert complaints == []


@pytest.fixture
def console(browser, venue):
    """The console, open on the venue's ZVZZT."""
    browser.open(venue.url)
    browser.sees("#glance", "Trading")
    return browser
