"""Fixtures for tests in a real browser; `launch.py` has the classes that they return.

    def test_something(open_page):
        tab = open_page("noise", query="s=0.8", viewport=(390, 844), touch=True, theme="dark")
        tab.page.get_by_text("Rock").first.click()      # a Playwright page
        assert tab.errors == [] and tab.outside == []

    def test_in_lab(open_page, lab):
        tab = open_page("explorer", server=lab)         # opens the notebook and runs its cells

To share one tab among a module's tests, build it from the session's `browser` and `server`:
`tab = Tab(browser, server).open("explorer")`, and `tab.close()` afterwards.
"""

import os
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.browser import launch


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses
def pytest_collection_modifyitems(items):
    """Browser tests go last: Playwright leaves an event loop running, which `asyncio.run` minds.

    The test of the warm-up goes just before them. It needs nearly every kernel, and earlier it
    would compile those a second time that another worker is still compiling.
    """
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
    items.sort(key=lambda item: item.name.startswith("test_warm_up_quietly"))
    items.sort(key=lambda item: item.path.parent == Path(__file__).parent)


@pytest.fixture(scope="session")
def browser():
    """Headless Chromium. Without one the test is skipped, or fails under CI=true."""
    with ExitStack() as stack:
        try:
            found = stack.enter_context(launch.chromium())
        except launch.NoBrowser as error:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(error))
        yield found


@pytest.fixture(scope="session")
def server():
    """The real `rpsnoise` command on a free loopback port."""
    with launch.rpsnoise_server() as running:
        yield running


@pytest.fixture(scope="session")
def lab():
    """JupyterLab on a copy of the notebooks."""
    with launch.lab_server() as running:
        yield running


@pytest.fixture
def open_page(browser, request):
    """Opens a page in a new `launch.Tab`, which is closed after the test.

    Arguments: page, query (a string or a dict), server (default: the `server` fixture),
    wait_for (a selector, default a figure; None not to wait), viewport, touch and theme.
    """
    with ExitStack() as stack:

        def opener(page="explorer", query="", *, server=None, wait_for=".bqplot svg", **device):
            tab = launch.Tab(browser, server or request.getfixturevalue("server"), **device)
            stack.callback(tab.close)
            return tab.open(page, query, wait_for=wait_for)

        yield opener
