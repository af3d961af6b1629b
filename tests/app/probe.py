"""The real command on a small notebook that reports on its kernel, and a plain HTTP client.

It starts faster than a page, and shows what a page keeps to itself.
"""

import json
import re
import sys
import urllib.error
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass

import nbformat
import websocket

from rpsnoise.app.notebooks import PAGES
from tests.browser import launch

SOURCE = """
import json, os, sys, threading, time
import ipywidgets

def chatter():
    while True:
        label.value = str(time.time())
        time.sleep(0.05)

label = ipywidgets.Label("idle")
query = os.environ["QUERY_STRING"]
if query == "busy":
    threading.Thread(target=chatter).start()
if query == "slow":
    time.sleep(1)
facts = {
    "python": sys.executable, "path": sys.path, "cwd": os.getcwd(), "query": query,
    "url": os.environ["VOILA_REQUEST_URL"], "blas": os.environ.get("OPENBLAS_NUM_THREADS"),
}
print(f"facts:{json.dumps(facts).encode().hex()}:")
link = ipywidgets.HTML('<a href="noise.ipynb?s=0.8">onward</a>')
ipywidgets.VBox([label, ipywidgets.Button(icon="play"), link])
"""
LAUNCHER = """
import contextlib, pathlib, sys
from rpsnoise.app import command, head_start, kernels, notebooks
notebooks.folder = lambda: pathlib.Path({folder!r})
head_start.preparing = contextlib.nullcontext
{setup}
sys.exit(command.main())
"""


@contextmanager
def probe_server(folder, *arguments, setup="", **options):
    """Serve the probe from `folder` as every page. `setup` is run in the server first."""
    folder.mkdir(exist_ok=True)
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(SOURCE)])
    for page in PAGES:
        nbformat.write(notebook, folder / f"{page}.ipynb")
    command = (sys.executable, "-P", "-c", LAUNCHER.format(folder=str(folder), setup=setup))
    with launch.rpsnoise_server(*arguments, command=command, **options) as server:
        yield server


def channels(server, kernel_id, query="", **options):
    url = f"ws{server.base.removeprefix('http')}api/kernels/{kernel_id}/channels?{query}"
    return websocket.create_connection(url, timeout=60, http_no_proxy=["*"], **options)


def facts(text):
    return json.loads(bytes.fromhex(re.search(r"facts:([0-9a-f]+):", text)[1]))


@dataclass
class Answer:
    status: int
    text: str
    url: str

    @property
    def kernel_id(self):
        return re.search(r'"kernelId": "([^"]+)"', self.text)[1]


class Client:
    """Keeps cookies and follows redirects, as a browser does, but runs no script."""

    def __init__(self, server):
        self.base = server.base
        cookies = urllib.request.HTTPCookieProcessor()
        self.cookies = cookies.cookiejar
        self._opener = urllib.request.build_opener(cookies, urllib.request.ProxyHandler({}))

    def ask(self, path, method="GET", headers=None):
        request = urllib.request.Request(self.base + path, method=method, headers=headers or {})
        try:
            response = self._opener.open(request, timeout=launch.PATIENCE)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            return Answer(response.status, response.read().decode(errors="replace"), response.url)

    def goodbye(self, kernel_id):
        """What a closing tab sends."""
        xsrf = next(cookie.value for cookie in self.cookies if cookie.name == "_xsrf")
        return self.ask(f"voila/api/shutdown/{kernel_id}", "POST", {"X-XSRFToken": xsrf})
