"""Real servers and a real Chromium, for tests and for benchmark scripts (no pytest here).

    with rpsnoise_server() as server, chromium() as browser:
        tab = Tab(browser, server)
        tab.open("explorer", query="s=0.8")
        tab.page.screenshot(path="explorer.png")

Every server listens on a free loopback port, and is stopped when its block ends.
"""

import os
import re
import shutil
import socket
import subprocess
import sys
import sysconfig
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import psutil

ROOT = Path(__file__).resolve().parents[2]
COMMAND = str(Path(sysconfig.get_path("scripts"), "rpsnoise"))
TOKEN = "a-token-for-tests"
BROWSER_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
# Generous, in seconds: it bounds a hang and measures nothing.
PATIENCE = 120
# All that this says is that a widget took over 2 s to load. One test shows that a page then works.
SLOW_START = "[anywidget] Failed to initialize model."


class NoBrowser(Exception):
    pass


def wait_until(condition, what, seconds=PATIENCE, pause=time.sleep):
    """Return the first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        pause(0.05)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(url):
    address = urlsplit(url)
    with suppress(ConnectionRefusedError):
        socket.create_connection((address.hostname, address.port)).close()
        return True
    return False


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def is_kernel(process):
    """A forked kernel has the command line of the spare, which does not listen."""
    return any(each.status == psutil.CONN_LISTEN for each in process.net_connections("tcp4"))


@dataclass
class Server:
    process: subprocess.Popen
    log: Path
    base: str = ""  # ends in "/"
    route: str = "voila/render/"  # from the base to the notebooks
    token: str = ""

    def url(self, page="explorer", query=""):
        """The page's URL, with the token if there is one. `query` is a string or a dict."""
        query = query if isinstance(query, str) else urlencode(query)
        query = "&".join(filter(None, [query, self.token and f"token={self.token}"]))
        return f"{self.base}{self.route}{page}.ipynb" + (f"?{query}" if query else "")

    def output(self):
        """All that the server and its kernels have printed."""
        return self.log.read_text(encoding="utf-8", errors="replace")

    def kernels(self):
        """The running kernels as psutil processes, oldest first."""
        found = []
        for child in psutil.Process(self.process.pid).children(recursive=True):
            with suppress(psutil.Error):
                if is_kernel(child) and is_running(child):
                    found.append((child.create_time(), child.pid, child))
        return [child for *_, child in sorted(found)]


@contextmanager
def running(arguments, *, cwd=None, env=None, **fields):
    """Start a server, and wait until it listens at its URL. `env` adds to the environment."""
    with tempfile.TemporaryDirectory(prefix="server-", ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "log")
        with log.open("wb") as file:
            process = subprocess.Popen(
                [str(argument) for argument in arguments],
                cwd=cwd or scratch,
                env=os.environ | {name: str(value) for name, value in (env or {}).items()},
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=subprocess.STDOUT,
            )
        server = Server(process, log, **fields)

        def origin():
            assert process.poll() is None, f"the server ended:\n{server.output()}"
            return re.search(r"running at:?\s.*?(http://[^/\s]+/)", server.output(), re.DOTALL)

        try:
            server.base = wait_until(origin, "the server's URL")[1] + server.base
            # JupyterLab prints its URL before it listens.
            wait_until(lambda: is_listening(server.base), "the server to listen")
            yield server
        finally:
            children = psutil.Process(process.pid).children(True) if process.poll() is None else []
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(20)
            process.kill()
            process.wait()
            for child in children:
                with suppress(psutil.Error):
                    child.kill()


def rpsnoise_server(*arguments, command=(COMMAND,), token="", cwd=None, env=None):
    """The `rpsnoise` command, started in an empty folder unless `cwd` is given."""
    flags = ["--no-browser", "--port", "0", *(["--token", token] if token else [])]
    return running([*command, *flags, *arguments], cwd=cwd, env=env, token=token)


@contextmanager
def lab_server(*, command=(sys.executable, "-m", "jupyterlab"), root=None, prefix="", env=None):
    """JupyterLab with blank user settings, on a copy of the notebooks unless `root` is given."""
    with tempfile.TemporaryDirectory(prefix="lab-", ignore_cleanup_errors=True) as scratch:
        root = root or shutil.copytree(ROOT / "notebooks", Path(scratch, "notebooks"))
        folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
        flags = [
            "--no-browser",
            "--allow-root",
            "--ip=127.0.0.1",
            f"--port={free_port()}",
            f"--IdentityProvider.token={TOKEN}",
            f"--ServerApp.base_url=/{prefix}",
            "--LabApp.expose_app_in_browser=True",
            # These three would ask other hosts.
            "--LabApp.news_url=None",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            "--LabApp.extension_manager=readonly",
        ]
        # Otherwise a question about Jupyter's news covers a corner of the page.
        settings = Path(scratch, folders[0], "lab/user-settings/@jupyterlab/apputils-extension")
        settings.mkdir(parents=True)
        (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
        env = {name: Path(scratch, name) for name in folders} | (env or {})
        with running(
            [*command, *flags], cwd=root, env=env, base=prefix, route="lab/tree/", token=TOKEN
        ) as server:
            yield server


@contextmanager
def chromium():
    """Headless Chromium: the one named by RPSNOISE_CHROMIUM, one on PATH, or Playwright's own."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chosen = os.environ.get("RPSNOISE_CHROMIUM")
        names = [chosen] if chosen else [*BROWSER_NAMES, playwright.chromium.executable_path]
        path = next(filter(None, map(shutil.which, names)), None)
        if path is None:
            raise NoBrowser(
                f"no Chromium found{f' at {chosen}' if chosen else ''}: install one "
                "(`apt-get install chromium` or `playwright install chromium`), "
                "or set RPSNOISE_CHROMIUM to the path of Chrome or Chromium"
            )
        browser = playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu", "--disable-quic"]
        )
        try:
            yield browser
        finally:
            browser.close()


class Tab:
    """A Playwright `.page` in a browser profile (`.context`) of its own.

    `.errors` lists console errors and uncaught exceptions. `.outside` lists the requests that
    tried to leave the server's origin; they are aborted. `theme` is the browser's preference.
    """

    def __init__(self, browser, server, *, viewport=(1366, 768), touch=False, theme="light"):
        self.server, self.theme = server, theme
        self.errors, self.outside = [], []
        self.context = browser.new_context(
            viewport={"width": viewport[0], "height": viewport[1]},
            has_touch=touch,
            is_mobile=touch,
            color_scheme=theme,
        )
        self.context.set_default_timeout(PATIENCE * 1000)
        host = re.escape(urlsplit(server.base).netloc)
        self.context.route(re.compile(rf"^https?://(?!{host}/)"), self._abort)
        self.context.on("console", self._record)
        self.context.on("weberror", self._record_exception)
        self.page = self.context.new_page()

    def _abort(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def _record_exception(self, event):
        if str(event.error) != SLOW_START:
            self.errors.append(str(event.error))

    def _record(self, message):
        if message.type == "error":
            self.errors.append(f"{message.text} ({message.location.get('url', '')[:200]})")

    def open(self, page="explorer", query="", *, wait_for=".bqplot svg"):
        """Open a page (in JupyterLab: and run its cells), and wait for a selector, if any."""
        if self.server.route.startswith("lab"):
            self._run_in_lab(page)
        else:
            self.page.goto(self.server.url(page, query))
        if wait_for:
            self.page.locator(f"{wait_for} >> visible=true").first.wait_for()
        return self

    def _run_in_lab(self, page):
        self.page.goto(self.server.url(page, "reset"))
        self.page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
            " === 'idle'"
        )
        name = f"JupyterLab {self.theme.title()}"
        self.page.evaluate(
            "theme => jupyterapp.commands.execute('apputils:change-theme', {theme})", name
        )
        self.page.wait_for_selector(f"body[data-jp-theme-name='{name}']", state="attached")
        self.page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")

    def wait_until(self, condition, what, seconds=PATIENCE):
        """Like `wait_until`, but the browser's events are handled meanwhile."""
        return wait_until(condition, what, seconds, lambda s: self.page.wait_for_timeout(s * 1000))

    def close(self):
        """Close the tab as a user does, which ends its kernel."""
        if self.server.route.startswith("lab") and not self.page.is_closed():
            self.page.evaluate("window.jupyterapp?.serviceManager.sessions.shutdownAll()")
        for page in self.context.pages:
            page.goto("about:blank")
        self.context.close()
