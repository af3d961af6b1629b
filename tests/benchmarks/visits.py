"""What a visit to the explorer takes, on the browser's clock and in processor time."""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import nbformat
import psutil

from rpsnoise.runtime.cache_folders import VARIABLE
from tests.browser import using_pages as use
from tests.browser.launch import ROOT, Tab, free_port, rpsnoise_server, running, wait_until
from tests.verification.visiting import LONG

ONE_LINE = """import bqplot as bq
scales = {"x": bq.LinearScale(), "y": bq.LinearScale()}
bq.Figure(marks=[bq.Lines(x=[0, 1, 2], y=[0, 1, 0], scales=scales)])"""
# Notes when each stage is first reached. A page without panels is complete with its first figure.
STOPWATCH = """(([heatmaps, paths, curves]) => {
    const count = (selector) => document.querySelectorAll(selector).length;
    const drawn = () => count(".rps-page")
        ? count(`${heatmaps}[href]`) >= 3 && count(`${paths}[d]`) >= 4
            && count(`${curves}[d]`) >= 3 && !count(".rps-stale")
        : stages.first_figure();
    const stages = {
        first_figure: () => count(`${heatmaps}[href], .bqplot path.line[d]`),
        drawn,
        complete: () => drawn() && !count(".rps-busy"),
    };
    window.reached = {};
    const look = () => {
        for (const name in stages) if (stages[name]()) reached[name] ??= performance.now() / 1000;
        if (!reached.complete) setTimeout(look, 25);
    };
    look();
})"""


class Stages(NamedTuple):
    """Seconds from the request."""

    first_figure: float
    drawn: float
    """Every panel shows a result, which may still be coarse."""
    complete: float


@contextmanager
def server_with_empty_store(**env):
    with (
        tempfile.TemporaryDirectory() as folder,
        rpsnoise_server(env={VARIABLE: folder, **env}) as server,
    ):
        yield server


def await_head_start(server):
    """Wait until the server has computed its opening page, and halt its work on the others."""

    def preparing_others():
        children = psutil.Process(server.process.pid).children(recursive=True)
        return [child for child in children if child.nice() == 19]

    for process in wait_until(preparing_others, "the head start", LONG):
        process.kill()


@contextmanager
def stock_voila():
    """The baseline: Voilà as it comes, with one line in one bqplot figure as its explorer."""
    with tempfile.TemporaryDirectory() as folder:
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(ONE_LINE)])
        nbformat.write(notebook, Path(folder, "explorer.ipynb"))
        command = [sys.executable, "-m", "voila", "--no-browser", f"--port={free_port()}"]
        with running(command, cwd=folder, env={"JUPYTER_CONFIG_DIR": folder}) as server:
            yield server


@contextmanager
def fresh_clone(commit=None):
    """The environment for a commit, or the present files, with nothing compiled or computed."""
    with tempfile.TemporaryDirectory() as folder:
        if commit:
            archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
            subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        for name in () if commit else ("rpsnoise", "notebooks"):
            shutil.copytree(ROOT / name, Path(folder, name), ignore=shutil.ignore_patterns("__py*"))
        yield {"PYTHONPATH": folder, "PYTHONDONTWRITEBYTECODE": "", "NUMBA_CACHE_DIR": ""}


def from_command_to_pictures(browser, commit=None):
    """The stages of the very first visit, in seconds from the command; and the kernel's bytes."""
    with fresh_clone(commit) as env:
        start = time.time()
        with server_with_empty_store(**env) as server:
            tab = begin_visit(browser, server)
            reached = stages(tab)
            waited = tab.page.evaluate("performance.timeOrigin") / 1000 - start
            size = server.kernels()[0].memory_info().rss
            tab.close()
    return Stages(*(waited + seconds for seconds in reached)), size


def begin_visit(browser, server, query=""):
    """A tab that has just asked for the explorer."""
    tab = Tab(browser, server)
    tab.context.set_default_timeout(LONG * 1000)
    tab.page.add_init_script(f"{STOPWATCH}({json.dumps([use.HEATMAPS, use.PATHS, use.CURVES])})")
    url = server.url("explorer", query)
    tab.page.evaluate("url => { setTimeout(() => location.assign(url)) }", url)
    return tab


def stages(tab):
    tab.page.wait_for_function("window.reached?.complete", polling=250)
    return Stages(**tab.page.evaluate("reached"))


def _processor_seconds(processes):
    seconds = 0.0
    for process in processes:
        with suppress(psutil.Error):
            times = process.cpu_times()
            seconds += times.user + times.system
    return seconds


def _servers_processes(server):
    own = psutil.Process(server.process.pid)
    return [own, *own.children(recursive=True)]


def servers_seconds(server):
    """The processor time so far of the server and of the processes that it has started."""
    return _processor_seconds(_servers_processes(server))


def browsers_seconds(server):
    """The same of all else that we started: Chromium, and Playwright's driver."""
    others = set(psutil.Process().children(recursive=True)) - set(_servers_processes(server))
    return _processor_seconds(others)


def _await_no_kernel(server):
    wait_until(lambda: not server.kernels(), "the kernels to end")


def cost_of_waiting(browser, server, seconds=10):
    """The share of a core that the browser takes for a tab whose kernel does not answer."""
    (spare,) = psutil.Process(server.process.pid).children()
    spare.suspend()
    tab = Tab(browser, server)
    tab.page.goto(server.url(), wait_until="commit")
    time.sleep(5)
    before = browsers_seconds(server)
    time.sleep(seconds)
    share = (browsers_seconds(server) - before) / seconds
    spare.resume()
    tab.page.wait_for_selector(".bqplot svg")
    tab.close()
    _await_no_kernel(server)
    return share


class Room(NamedTuple):
    """What it took for some tabs to be complete."""

    slowest: Stages
    server_seconds: float
    browser_seconds: float
    kernels_bytes: float
    """What the kernels hold, without the libraries that they share."""


def visit(browser, server, query="", tabs=1, apart=0):
    server_before, browser_before = servers_seconds(server), browsers_seconds(server)
    opened = []
    for _ in range(tabs):
        opened.append(begin_visit(browser, server, query))
        opened[-1].page.wait_for_timeout(1000 * apart)
    slowest = max(map(stages, opened), key=lambda reached: reached.complete)
    time.sleep(1)  # Work that a kernel does after the last figure counts too.
    room = Room(
        slowest,
        servers_seconds(server) - server_before,
        browsers_seconds(server) - browser_before,
        sum(kernel.memory_full_info().uss for kernel in server.kernels()[-tabs:]),
    )
    # Stock Voilà asks other hosts in vain, and its kernels idle on after their tabs have closed.
    is_ours = opened[0].page.locator(".rps-page").count()
    for tab in opened:
        assert not (is_ours and tab.errors) and not tab.page.locator(".rps-failed").count()
        tab.close()
    if is_ours:
        _await_no_kernel(server)
    return room
