"""Retake the pictures in docs/images: `python -m tests.browser.screenshots [PAGE ...]`."""

import io
import sys

import PIL.Image

from rpsnoise.pages import PAGES
from tests.browser import using_pages as use
from tests.browser.launch import ROOT, Tab, chromium, rpsnoise_server


def main(names):
    folder = ROOT / "docs" / "images"
    folder.mkdir(exist_ok=True)
    with rpsnoise_server() as server, chromium() as browser:
        for name in names:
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
            tab.page.mouse.move(0, 0)
            tab.page.wait_for_timeout(500)
            picture = PIL.Image.open(io.BytesIO(tab.page.screenshot(full_page=True)))
            picture.convert("RGB").save(path := folder / f"{name}.png", optimize=True)
            print(f"{path.name}: {path.stat().st_size // 1000} kB")
            tab.close()


if __name__ == "__main__":
    main(sys.argv[1:] or PAGES)
