"""Retake the pictures in docs/images: `python -m tests.browser.screenshots [PAGE ...]`."""

import io
import sys

import PIL.Image

from rpsnoise.pages import PAGES
from tests.browser import using_pages as use
from tests.browser.launch import ROOT, Tab, chromium, rpsnoise_server

LECTURE = "lecture"


def save(tab, name):
    tab.page.mouse.move(0, 0)
    tab.page.wait_for_timeout(500)
    picture = PIL.Image.open(io.BytesIO(tab.page.screenshot(full_page=True)))
    picture.convert("RGB").save(path := ROOT / "docs" / "images" / f"{name}.png", optimize=True)
    print(f"{path.name}: {path.stat().st_size // 1000} kB")
    tab.close()


def pinned_on_the_full_screen(tab):
    tab.open("absorption", "view.focus=absorption&v=2")
    use.wait_until_idle(tab.page)
    use.panel(tab.page, "absorption").locator(".rps-pin").click()
    use.enter(tab.page, "s", "0.8")
    tab.page.wait_for_timeout(2000)
    use.wait_until_idle(tab.page)
    return tab


def main(names):
    with rpsnoise_server() as server, chromium() as browser:
        for name in names:
            if name == LECTURE:
                save(pinned_on_the_full_screen(Tab(browser, server)), name)
                continue
            tab = Tab(browser, server).open(name)
            tab.page.wait_for_timeout(2000)
            # The page scrolls within the window, so the window must be tall enough for all of it.
            # Its figures grow with the window, up to a limit.
            main = tab.page.locator(".rps-main")
            for _ in range(5):
                height = main.evaluate("e => e.offsetTop + e.scrollHeight")
                if height > (size := tab.page.viewport_size)["height"] + 30:
                    tab.page.set_viewport_size(size | {"height": height + 50})
                    tab.page.wait_for_timeout(1000)
            use.wait_until_idle(tab.page)
            for play in tab.page.locator(".rps-play").all():  # lets a living population spread
                play.click()
                tab.page.wait_for_timeout(4000)
                play.click()
            save(tab, name)


if __name__ == "__main__":
    main(sys.argv[1:] or [*PAGES, LECTURE])
