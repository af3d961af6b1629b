"""The server with the two habits of Windows' `select()`, which are played here."""

import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import urlsplit

import psutil
import pytest
import websocket

from tests.app.probe import Client, channels, probe_server
from tests.browser.launch import PATIENCE, wait_until

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="Windows is played with Linux's means"),
]
PAGE = "voila/render/explorer.ipynb"
HOLDS = 19  # in place of 512: enough for two pages
AS_ON_WINDOWS = f"""
import select, selectors, signal, threading
from rpsnoise.app import event_loop

def limited(self, readers, writers, _, timeout=None):
    if max(len(readers), len(writers)) > {HOLDS}:
        raise ValueError("too many file descriptors in select()")
    (notebooks.folder() / "waits").write_text(f"{{len(readers)}} {{timeout}}")
    return select.select(readers, writers, [], timeout)

selectors.SelectSelector._select = limited
selectors.DefaultSelector = selectors.SelectSelector
event_loop.SELECT_HOLDS = {HOLDS}

# Ctrl-C arrives in another thread, and so does not interrupt the one that waits.
threading.Thread(target=threading.Event().wait, daemon=True).start()
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
"""


def waits(folder):
    """How many sockets the server last waited for, and for how long; in part while it writes."""
    return (folder / "waits").read_text().split()


def is_asleep(server):
    return psutil.Process(server.process.pid).status() == psutil.STATUS_SLEEPING


def test_ctrl_c_wakes_a_server_that_waits_for_ever(tmp_path):
    with probe_server(tmp_path, setup=AS_ON_WINDOWS) as server:
        assert Client(server).ask("voila/static/page.css").status == 200
        wait_until(lambda: "None" in waits(tmp_path) and is_asleep(server), "an idle server")
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(20) == 0
        assert server.output().endswith("Stopped.\n")


def test_a_crowd_is_turned_away_and_does_not_end_the_server(tmp_path):
    with (
        probe_server(tmp_path, "--ip", "127.0.0.1", setup=AS_ON_WINDOWS) as server,
        ExitStack() as browsers,
    ):
        with ThreadPoolExecutor(5) as crowd:
            answers = list(crowd.map(lambda _: Client(server).ask(PAGE), range(5)))
        answers.sort(key=lambda answer: answer.status)
        assert [answer.status for answer in answers] == [200, 200, 503, 503, 503]
        assert "full: on Windows it can keep 2 pages open" in answers[-1].text

        tabs = [channels(server, answer.kernel_id) for answer in answers[:2]]
        for tab in tabs:
            browsers.callback(tab.shutdown)
        own = 3  # the one that listens, and two that wake the loop
        wait_until(lambda: waits(tmp_path)[:1] == [str(own + 2 * 6)], "six sockets a page", 30)

        # Browsers keep idle connections, here more than `select()` holds.
        port = urlsplit(server.base).port
        for _ in range(2 * HOLDS):
            browsers.enter_context(socket.create_connection(("127.0.0.1", port), PATIENCE))
        assert Client(server).ask(PAGE).status == 503
        tabs[0].close(status=websocket.STATUS_GOING_AWAY)
        wait_until(lambda: Client(server).ask(PAGE).status == 200, "the place that became free")
        assert "Traceback" not in server.output()
