"""The full screen in WebKit, such as Debian's `webkit2gtk-driver`. With -s it names a screenshot.

Like Safari before 26.4, it leaves the enlargement out of every element's rectangle. So the places
for the clicks come from the screenshot.
"""

import io
import time

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from tests.browser.launch import rpsnoise_server, wait_until
from tests.verification.visiting import LONG
from tests.verification.webkit import webkit

START = ".rps-field-start input"


def test_a_click_on_the_full_screen_lands_where_it_points(tmp_path):
    with rpsnoise_server() as server, webkit() as tab:
        tab.open(server.url("explorer", "view.focus=noise.1&v=2"), 1920, 1150)
        wait_until(lambda: tab.each(".rps-figure[data-focus] image[href]"), "the figure", LONG)
        time.sleep(5)
        (tmp_path / "full-screen.png").write_bytes(picture := tab.screenshot())
        print(tmp_path / "full-screen.png")

        # The heatmap is the largest coloured patch.
        patches, _ = ndimage.label(
            np.ptp(np.array(Image.open(io.BytesIO(picture)))[..., :3], 2) > 40
        )
        down, across = np.nonzero(patches == np.bincount(patches[patches > 0]).argmax())
        left, right, top, bottom = across.min(), across.max(), down.min(), down.max()
        assert 500 < bottom - top < 900, "it fills the screen, and no more"
        corners = np.array([[left, bottom], [right, bottom], [(left + right) / 2, top]])
        for state in ([0.2, 0.2, 0.6], [0.1, 0.8, 0.1]):
            before = tab.each(START, "element.value")
            tab.click(*(state @ corners))
            wait_until(lambda old=before: tab.each(START, "element.value") != old, "the probe")
            (text,) = tab.each(START, "element.value")
            assert list(map(float, text.split(","))) == pytest.approx(state, abs=0.02)
