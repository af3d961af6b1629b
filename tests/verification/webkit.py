"""Debian's WebKit, the engine of Safari, driven by WebDriver on a virtual screen."""

import base64
import json
import shutil
import subprocess
import urllib.request
from contextlib import contextmanager, suppress

import psutil

from tests.browser.launch import PATIENCE, NoBrowser, free_port, is_listening, wait_until


class WebKit:
    """One tab."""

    def __init__(self, base):
        self._base = base
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        self._base += "/" + self._ask("", capabilities={})["sessionId"]

    def _ask(self, path, method="POST", **fields):
        body = json.dumps(fields).encode() if method == "POST" else None
        request = urllib.request.Request(self._base + path, body, method=method)
        with self._opener.open(request, timeout=PATIENCE) as response:
            return json.load(response)["value"]

    def open(self, url, width, height):
        self._ask("/window/rect", width=width, height=height)
        self._ask("/url", url=url)

    def each(self, selector, expression="true"):
        """The value of a JavaScript expression of `element`, for each element that matches."""
        script = (
            f"return [...document.querySelectorAll(arguments[0])].map((element) => {expression})"
        )
        return self._ask("/execute/sync", script=script, args=[selector])

    def click(self, x, y):
        """At a pixel of the window."""
        steps = [{"type": "pointerMove", "x": round(x), "y": round(y)}]
        steps += [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        self._ask("/actions", actions=[{"type": "pointer", "id": "mouse", "actions": steps}])

    def screenshot(self):
        """As the bytes of a PNG file."""
        return base64.b64decode(self._ask("/screenshot", "GET"))


@contextmanager
def webkit():
    if not all(map(shutil.which, ("WebKitWebDriver", "xvfb-run"))):
        raise NoBrowser("no WebKit found: install one (`apt-get install webkit2gtk-driver xvfb`)")
    base = f"http://127.0.0.1:{(port := free_port())}/session"
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 2000x1300x24",
        "WebKitWebDriver",
        f"--port={port}",
    ]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            wait_until(lambda: is_listening(base), "WebKit's driver")
            yield WebKit(base)
        finally:
            for child in psutil.Process(process.pid).children(recursive=True):
                with suppress(psutil.Error):
                    child.terminate()
