"""Every game of the catalogue on every page: no text may overlap or be cut off.

It looks at each page on a laptop, a projector and a phone, and at each panel on the full screen.
That takes two or three minutes a game. A screenshot of each fault is left in the test's folder.
"""

import pytest

import rpsnoise as rn
from rpsnoise.pages import PAGES
from tests.browser import launch
from tests.browser import using_pages as use
from tests.browser.overlaps import faults_of_layout

LAPTOP, PROJECTOR, PHONE, SIDEWAYS = (1366, 768), (1920, 1080), (390, 844), (844, 390)


@pytest.fixture(scope="module")
def room():
    with launch.rpsnoise_server() as server, launch.chromium() as browser:
        yield browser, server


@pytest.mark.parametrize("game", rn.catalogue)
def test_all_text_can_be_read(room, game, tmp_path):
    tab = launch.Tab(*room).open("explorer", {"game": game, "rule": "Fermi", "N": 30, "v": 2})
    page, faults = tab.page, []

    def look(where):
        page.locator(".rps-panel:not([data-lecture] *, .rps-stale), [data-focus]").first.wait_for()
        tab.wait_until(lambda: not page.locator(".rps-stale.rps-busy").count(), "the pictures")
        if found := faults_of_layout(page):
            page.screenshot(path=(file := tmp_path / f"{len(faults)}.png"), full_page=True)
            faults.append(f"{where}: {'; '.join(found[:4])} ({file})")

    def resize(size):
        page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))

    page.evaluate("delete Element.prototype.requestFullscreen")  # which would fix the window's size
    for name in (name for name, declared in PAGES.items() if "game" in declared.controls):
        resize(LAPTOP)
        use.go_to(page, name)
        for size in (LAPTOP, PROJECTOR, PHONE, SIDEWAYS):
            resize(size)
            look(f"{name} at {size}")
        for place in range(page.locator(".rps-panel").count()):
            page.locator(".rps-tools .rps-fill").nth(place).dispatch_event("click")
            for size in (PROJECTOR, SIDEWAYS):
                resize(size)
                look(f"{name}, panel {place + 1} on the full screen at {size}")
        page.keyboard.press("Escape")
    tab.close()
    assert not faults, "\n".join(faults)
