"""The running server, over HTTP on a loopback address."""

import gzip
import json
import os
import signal
import socket
import struct
import sys
import time
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest
import websocket

from rpsnoise.app import scripts
from rpsnoise.app.handlers import LONGEST_LINK
from tests.app.probe import Client, channels, facts, probe_server
from tests.browser.launch import TOKEN, is_running, rpsnoise_server, wait_until

PAGE = "voila/render/explorer.ipynb"
posix_only = pytest.mark.skipif(os.name == "nt", reason="Windows has no signals between processes")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A user's folder, full of settings and modules that would each break a page."""
    home = tmp_path_factory.mktemp("home")
    trap = f"open({str(home / 'sprung')!r}, 'a').write('x'); raise SystemExit(1)"
    other_kernel = {"argv": [sys.executable, "-c", trap], "display_name": "x", "language": "python"}
    files = {
        **dict.fromkeys(["numpy.py", "ipywidgets.py", "voila.py", "startup.py"], trap),
        **dict.fromkeys(["config/voila.py", "config/jupyter_server_config.py"], trap),
        "ipython/profile_default/startup/first.py": trap,
        "config/voila.json": json.dumps({"VoilaConfiguration": {"template": "missing"}}),
        "data/kernels/python3/kernel.json": json.dumps(other_kernel),
        "data/voila/templates/lab/index.html.j2": "the user's template",
        "picture.png": "private",
    }
    for name, text in files.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)
    return home


@pytest.fixture(scope="module")
def room(home):
    env = {
        "JUPYTER_CONFIG_DIR": home / "config",
        "JUPYTER_PATH": home / "data",
        "JUPYTER_DATA_DIR": home / "data",
        "JUPYTER_TOKEN": "another",
        "IPYTHONDIR": home / "ipython",
        "PYTHONSTARTUP": home / "startup.py",
        "OPENBLAS_NUM_THREADS": 8,
    }
    with probe_server(home / "pages", "noise", token=TOKEN, cwd=home, env=env) as server:
        (home / "pages" / "picture.png").write_text("private")
        yield server


@pytest.fixture(scope="module")
def visitor(room):
    """A client that has given the token once, and has a page open."""
    client = Client(room)
    client.page = client.ask(f"?a=%C3%A9+%26&token={TOKEN}&b=2")
    assert client.page.status == 200
    return client


@pytest.mark.slow
def test_the_root_leads_to_the_chosen_page(visitor):
    assert urlsplit(visitor.page.url).path == "/voila/render/noise.ipynb"


def test_the_kernel_is_our_python_whatever_the_user_has(visitor, home):
    kernel = facts(visitor.page.text)
    assert kernel["python"] == sys.executable
    assert not {"", str(home), kernel["cwd"]} & set(kernel["path"])
    assert kernel["blas"] == "1"
    assert not (home / "sprung").exists()


def test_the_query_reaches_the_kernel_without_the_token(visitor):
    kernel = facts(visitor.page.text)
    assert kernel["query"] == "a=%C3%A9+%26&b=2"
    assert TOKEN not in kernel["url"] + visitor.page.text


@pytest.mark.parametrize("query", ["", "?token=", f"?token={TOKEN[:-1]}", "?token=another"])
def test_without_the_token_there_is_no_page_file_or_kernel(room, visitor, query):
    kernel_id, kernels = visitor.page.kernel_id, room.kernels()
    assets = ["voila/static/voila.js", "voila/labextensions/bqplot/package.json", scripts.ROUTE]
    for path in [*assets, f"api/kernels/{kernel_id}"]:
        assert visitor.ask(path).status == 200
    stranger = Client(room)
    for path in ["", PAGE, *assets, f"api/kernels/{kernel_id}", "voila/files/picture.png"]:
        answer = stranger.ask(path + query)
        assert (answer.status, "token" in answer.text) == (403, True), path
    assert stranger.ask(f"voila/api/shutdown/{kernel_id}{query}", "POST").status == 403
    with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
        channels(room, kernel_id, query[1:])
    assert room.kernels() == kernels


@pytest.mark.parametrize(
    "path",
    [
        "picture.png",
        "voila/files/picture.png",
        "voila/render/picture.png",
        "voila/render/../pages/noise.ipynb",
        "voila/api/contents",
        "voila/tree",
        "api/contents",
        "api/kernels",
        "voila/static/../index.html.j2",
        "voila/static/%2e%2e/conf.json",
        "voila/templates/rpsnoise/static/../conf.json",
        "voila/labextensions/../kernels/python3/kernel.json",
    ],
)
def test_the_token_opens_nothing_but_the_pages(visitor, path):
    assert visitor.ask(path).status in (403, 404)


def test_a_room_gets_the_scripts_packed(room):
    headers = {"Host": "hall.example", "Accept-Encoding": "gzip"}
    with closing(HTTPConnection("localhost", urlsplit(room.base).port)) as connection:
        connection.request("GET", f"/{scripts.ROUTE}?token={TOKEN}", headers=headers)
        assert b"webpackChunkbqplot" in gzip.decompress(connection.getresponse().read())


def test_a_visitor_cannot_run_code(room, visitor, home):
    connection = channels(room, visitor.page.kernel_id, f"token={TOKEN}")
    code = f"open({str(home / 'ran')!r}, 'w')"
    for kind, content in (
        ("execute_request", {"code": code, "silent": False}),
        ("kernel_info_request", {}),
    ):
        header = {"msg_id": kind, "msg_type": kind, "session": "test", "version": "5.3"}
        empty = {"parent_header": {}, "metadata": {}, "channel": "shell"}
        connection.send(json.dumps({"header": header, "content": content, **empty}))
    # The kernel answers in order, so the first reply shows that it never saw the first request.
    while (message := json.loads(connection.recv()))["channel"] != "shell":
        pass
    connection.close()
    assert message["parent_header"]["msg_id"] == "kernel_info_request"
    assert not (home / "ran").exists()


def test_a_long_link_works_or_says_why_not(room, visitor):
    kernels = room.kernels()
    answer = visitor.ask(f"{PAGE}?game={'1' * 1_000_000}")
    assert (answer.status, "scenario file" in answer.text) == (414, True)
    query = f"game={'1' * (LONGEST_LINK - 100)}"
    answer = visitor.ask(f"{PAGE}?{query}")
    assert facts(answer.text)["query"] == query
    assert visitor.goodbye(answer.kernel_id).status == 204
    wait_until(lambda: room.kernels() == kernels, "the kernel to end", 20)


@pytest.mark.slow
def test_a_page_that_is_closed_while_loading_leaves_no_kernel(room, visitor):
    kernels = room.kernels()
    with socket.create_connection(("localhost", urlsplit(room.base).port)) as tab:
        tab.sendall(f"GET /{PAGE}?token={TOKEN} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        wait_until(lambda: room.kernels() != kernels, "a kernel")
    wait_until(lambda: room.kernels() == kernels, "the kernel to end", 40)


@pytest.mark.slow
@posix_only
def test_a_tab_that_vanishes_amid_messages_leaves_no_traceback(room, visitor):
    kernels, before = room.kernels(), room.output()
    kernel_id = visitor.ask(f"{PAGE}?busy").kernel_id
    for _ in range(3):
        connection = channels(room, kernel_id, f"token={TOKEN}")
        connection.recv()
        # The server wakes to find messages for a connection that has been reset.
        room.process.send_signal(signal.SIGSTOP)
        time.sleep(0.3)
        connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        connection.sock.close()
        room.process.send_signal(signal.SIGCONT)
    connection = channels(room, kernel_id, f"token={TOKEN}")
    connection.recv()
    assert "Traceback" not in room.output().removeprefix(before)
    connection.close(status=websocket.STATUS_GOING_AWAY)
    wait_until(lambda: room.kernels() == kernels, "the kernel to end", 20)


AS_ON_A_LAPTOP = """
import asyncio
from rpsnoise.runtime import machine
from voila.execute import VoilaExecutor

machine._GROUPS = notebooks.folder()
kernels.GRACE = 2
if sys.platform == "linux":  # As on macOS.
    import resource
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, 1000))

read = VoilaExecutor._async_poll_output_msg
async def read_late_if_busy(*arguments):
    if (notebooks.folder() / "busy").exists():
        await asyncio.sleep(5.5)
    await read(*arguments)
VoilaExecutor._async_poll_output_msg = read_late_if_busy
"""


@pytest.fixture(scope="module")
def laptop_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("pages")


@pytest.fixture(scope="module")
def laptop(laptop_folder):
    """A server with no token, little patience, and a container too small for a third page.

    Tests share it, since a start takes seconds, and each leaves it without a kernel.
    """
    (laptop_folder / "memory.max").write_text("1000000000")
    (laptop_folder / "memory.current").write_text("900000000")
    with probe_server(laptop_folder, setup=AS_ON_A_LAPTOP) as server:
        yield server


@pytest.mark.slow
def test_without_a_token_other_sites_are_kept_out(laptop):
    client = Client(laptop)
    assert client.ask("voila/static/voila.js").status == 200
    assert client.ask(PAGE, headers={"Host": "elsewhere.example"}).status == 403
    kernel_id = client.ask(PAGE).kernel_id
    with pytest.raises(websocket.WebSocketBadStatusException, match="403"):
        channels(laptop, kernel_id, origin="http://elsewhere.example")
    wait_until(lambda: not laptop.kernels(), "the kernel that nobody connected to", 20)


@pytest.mark.slow
def test_a_working_kernel_outlives_a_lost_connection_only_for_a_while(laptop):
    kernel_id = Client(laptop).ask(f"{PAGE}?busy").kernel_id
    channels(laptop, kernel_id).shutdown()  # Cut off, with no closing message.
    connection = channels(laptop, kernel_id)
    with pytest.raises(TimeoutError):
        wait_until(lambda: not laptop.kernels(), "the kernel to end", 3)
    connection.shutdown()
    wait_until(lambda: not laptop.kernels(), "the kernel to end", 20)


@pytest.mark.slow
def test_a_full_server_says_so(laptop):
    client = Client(laptop)
    connections = [channels(laptop, client.ask(PAGE).kernel_id) for _ in range(2)]
    answer = client.ask(PAGE)
    assert (answer.status, "no memory" in answer.text) == (503, True)
    for connection in connections:
        connection.close(status=websocket.STATUS_GOING_AWAY)
    wait_until(lambda: not laptop.kernels(), "the kernels to end", 20)


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_stops_it_and_leaves_nothing(name, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    with probe_server(tmp_path, env={"TMPDIR": scratch}) as server:
        client, port = Client(server), urlsplit(server.base).port
        client.ask(f"{PAGE}?busy")
        with socket.create_connection(("localhost", port)) as loading:
            loading.sendall(f"GET /{PAGE}?slow HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
            wait_until(lambda: len(server.kernels()) == 2, "two kernels")
            children = psutil.Process(server.process.pid).children(recursive=True)
            server.process.send_signal(getattr(signal, name))
            assert server.process.wait(20) == 0
        assert not any(map(is_running, children))
        assert server.output().endswith("Press Ctrl-C to stop.\nStopped.\n")
    assert list(scratch.iterdir()) == []


@pytest.mark.slow
@posix_only
def test_it_compiles_before_any_visit_and_stops_that_when_it_stops(tmp_path):
    with rpsnoise_server(
        env={"NUMBA_CACHE_DIR": tmp_path, "NUMBA_CACHE_LOCATOR_CLASSES": ""}
    ) as server:
        wait_until(lambda: any(tmp_path.rglob("*.nbc")), "compiled code")
        children = psutil.Process(server.process.pid).children(recursive=True)
        for child in children:
            child.suspend()  # so that it cannot end by itself
        server.process.terminate()
        assert server.process.wait(20) == 0
        assert len(children) == 2 and not any(map(is_running, children))


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("forks", [True, False])
def test_each_visitor_gets_a_kernel_and_a_link_of_their_own_also_without_fork(tmp_path, forks):
    setup = f"from rpsnoise.app import spares; spares.FORKS &= {forks}"
    with probe_server(tmp_path, setup=setup) as server:
        client = Client(server)
        pages = [client.ask(f"{PAGE}?{query}") for query in ("a=1", "b=2")]
        assert [facts(page.text)["query"] for page in pages] == ["a=1", "b=2"]
        first, second = server.kernels()
        client.goodbye(pages[0].kernel_id)
        wait_until(lambda: not is_running(first), "the first kernel to end", 20)
        assert is_running(second)

        # Nothing outlives a server that is killed.
        children = psutil.Process(server.process.pid).children(recursive=True)
        server.process.kill()
        wait_until(lambda: not any(map(is_running, children)), "its processes to end", 60)


@pytest.mark.slow
@posix_only
def test_a_spare_that_has_died_is_replaced(laptop):
    client = Client(laptop)
    client.goodbye(client.ask(PAGE).kernel_id)
    wait_until(lambda: not laptop.kernels(), "the kernel to end", 20)
    (spare,) = psutil.Process(laptop.process.pid).children()
    spare.kill()
    wait_until(lambda: not is_running(spare), "the spare to end", 20)
    assert facts(client.ask(f"{PAGE}?again").text)["query"] == "again"
    wait_until(lambda: not laptop.kernels(), "the kernel to end", 20)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads another process's limits")
def test_the_server_raises_its_limit_on_open_files(laptop):
    assert psutil.Process(laptop.process.pid).rlimit(psutil.RLIMIT_NOFILE) == (1000, 1000)


@pytest.mark.slow
def test_a_busy_server_that_reads_the_output_late_still_sends_it(laptop, laptop_folder):
    (busy := laptop_folder / "busy").touch()
    page = Client(laptop).ask(PAGE)
    busy.unlink()
    assert "widget-view+json" in page.text
    wait_until(lambda: not laptop.kernels(), "the kernel to end", 20)
