"""The command's arguments, and all that it does without a server."""

import os
import socket
import subprocess
import sys
from contextlib import nullcontext
from types import SimpleNamespace

import psutil
import pytest

import rpsnoise
from rpsnoise.app import address, environment, head_start, notebooks, warm_up
from rpsnoise.app.command import main
from rpsnoise.files.scenario import Scenario, from_preset
from rpsnoise.pages import PAGES
from tests.browser.launch import COMMAND, ROOT


@pytest.mark.slow
def test_version_is_the_projects():
    version = rpsnoise.__version__
    assert subprocess.check_output([COMMAND, "--version"], text=True) == f"rpsnoise {version}\n"


@pytest.mark.slow
def test_help_names_every_page_and_loads_no_server():
    code = (
        "import atexit, sys; atexit.register(lambda: print('loaded:', *sys.modules));"
        "from rpsnoise.app.command import main; main(['--help'])"
    )
    output = subprocess.check_output([sys.executable, "-c", code], text=True)
    text, _, modules = output.partition("loaded:")
    assert all(page in text for page in notebooks.PAGES)
    assert "argparse" in modules.split()
    assert not {"voila", "tornado", "ipywidgets"} & set(modules.split())


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["nonsense"], "explorer"),
        (["--port", "65536"], "0 to 65535"),
        (["--port", "-1"], "0 to 65535"),
        (["--port", "eighty"], "0 to 65535"),
    ],
)
def test_bad_arguments_are_told_what_is_valid(arguments, advice, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert advice in capsys.readouterr().err


def test_a_taken_port_is_explained(capsys):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        assert main(["--no-browser", "--ip", "127.0.0.1", "--port", str(port)]) == 1
    message = capsys.readouterr().err
    assert f"port {port} is already in use" in message
    assert "--port" in message


def test_a_taken_default_port_gives_way(monkeypatch, capsys):
    with socket.create_server(("127.0.0.1", 0)) as other:
        monkeypatch.setattr(address, "DEFAULT_PORT", other.getsockname()[1])
        (ours,) = address.listen("127.0.0.1", None)
        with ours:
            assert ours.getsockname()[1] != address.DEFAULT_PORT
    assert "already in use" in capsys.readouterr().out


@pytest.fixture
def served(monkeypatch):
    """Records what the command would serve and open. No address is bound."""
    record = SimpleNamespace(opened=[])

    def serve(sockets, page, token, ready, scratch):
        record.page, record.token = page, token
        ready()

    def thread(target, args, daemon):
        return SimpleNamespace(start=lambda: record.opened.extend(args))

    fake_socket = SimpleNamespace(getsockname=lambda: ("", 1234))
    monkeypatch.setattr(address, "listen", lambda *_: [fake_socket])
    monkeypatch.setattr(head_start, "preparing", nullcontext)
    monkeypatch.setattr(environment, "own_jupyter", nullcontext)
    monkeypatch.setitem(sys.modules, "rpsnoise.app.server", SimpleNamespace(serve=serve))
    monkeypatch.setattr("rpsnoise.app.command.threading", SimpleNamespace(Thread=thread))
    return record


def test_the_chosen_page_is_printed_and_opened(served, capsys):
    url = "http://localhost:1234/voila/render/noise.ipynb"
    assert main(["noise", "--no-browser"]) == 0
    assert url in capsys.readouterr().out.split()
    assert served.opened == []
    main(["noise"])
    assert served.opened == [url]


@pytest.mark.parametrize("ip", ["localhost", "127.0.0.1", "127.8.0.1", "::1"])
def test_loopback_needs_no_token(ip, served):
    assert main(["--ip", ip]) == 0
    assert served.token == ""


@pytest.mark.parametrize("ip", ["0.0.0.0", "::", "0", "192.0.2.7", "localhost.example", "hall"])
def test_any_other_address_gets_a_fresh_token(ip, served, capsys):
    main(["--ip", ip])
    first = served.token
    assert len(first) == 16
    assert f"?token={first}" in capsys.readouterr().out
    main(["--ip", ip])
    assert served.token != first


@pytest.mark.parametrize(
    "arguments",
    [["--ip", ""], *(["--ip", "0.0.0.0", "--token", t] for t in ("", "short", "has a space"))],
)
def test_the_token_cannot_be_switched_off(arguments, served, capsys):
    assert main(arguments) == 1
    assert not hasattr(served, "token")
    assert arguments[-2] in capsys.readouterr().err


def test_a_room_is_given_addresses_that_it_can_reach(monkeypatch):
    entries = [
        SimpleNamespace(family=family, address=host)
        for family, hosts in (
            (socket.AF_INET, ["127.0.0.1", "192.0.2.7"]),
            (socket.AF_INET6, ["::1", "fe80::1%wlan", "2001:db8::7"]),
        )
        for host in hosts
    ]
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: {"card": entries})
    for ip, host in (("0.0.0.0", "192.0.2.7"), ("::", "[2001:db8::7]")):
        assert address.links(ip, 80, "speed", "t") == [
            f"http://{name}:80/voila/render/speed.ipynb?token=t" for name in ("localhost", host)
        ]


def test_copy_gives_every_notebook(tmp_path):
    target = tmp_path / "new" / "my course"
    assert main(["--copy-notebooks", str(target)]) == 0
    copies = {path.name: path.read_bytes() for path in target.iterdir()}
    assert copies == {path.name: path.read_bytes() for path in ROOT.glob("notebooks/*.ipynb")}
    assert {f"{page}.ipynb" for page in notebooks.PAGES} <= set(copies)


def test_copy_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "noise.ipynb").write_text("mine")
    (tmp_path / "speed.ipynb").mkdir()
    assert main(["--copy-notebooks", str(tmp_path)]) == 0
    assert (tmp_path / "noise.ipynb").read_text() == "mine"
    assert (tmp_path / "explorer.ipynb").is_file()
    assert capsys.readouterr().out.count("Kept") == 2
    assert main(["--copy-notebooks", str(tmp_path / "noise.ipynb")]) == 1
    assert "is a file" in capsys.readouterr().err


@pytest.mark.slow
def test_the_server_loads_no_widget_library():
    code = "import sys, rpsnoise.app.command, rpsnoise.app.server; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "voila" in loaded
    assert not {"ipywidgets", "bqplot", "anywidget", "matplotlib"} & set(loaded)


def test_warm_up_covers_every_preset_and_every_tab_of_the_first_page():
    scenarios = warm_up.scenarios()
    first = from_preset(PAGES["explorer"].presets[0], "explorer")
    for name, page in PAGES.items():
        assert first.replace(page=name) in scenarios
        assert all(from_preset(preset, name) in scenarios for preset in page.presets)


@pytest.mark.slow
def test_warm_up_quietly_asks_every_method_and_fills_the_store(capsys, monkeypatch, cache_folder):
    """That nothing compiles afterwards takes an empty cache: see verification/test_binder.py."""
    small = Scenario(rpsnoise.Model(rpsnoise.catalogue["hawk-dove"], N=20), page="trajectories")
    monkeypatch.setattr(warm_up, "scenarios", lambda: [small])
    assert main(["--warm-up"]) == 0
    assert capsys.readouterr().err == ""
    assert any(path.is_file() for path in cache_folder.rglob("*"))


@pytest.mark.parametrize(
    ("free", "warm", "prepares"), [(3e9, False, True), (1e9, False, False), (3e9, True, False)]
)
def test_the_other_pages_are_prepared_last_and_only_with_memory(monkeypatch, free, warm, prepares):
    done = []
    monkeypatch.setattr(
        "rpsnoise.widgets.work.warm_up.compute_panels", lambda s: done.append(s.page)
    )
    monkeypatch.setattr(head_start, "_give_way", lambda _, niceness: done.append(niceness))
    monkeypatch.setattr(head_start.machine, "free_memory", lambda: free)
    monkeypatch.setattr(head_start.store, "LONGEST_WAIT", 60)
    monkeypatch.setattr(warm_up, "is_warm", lambda: warm)
    monkeypatch.setattr(warm_up, "warm_up", lambda: done.append("all"))
    head_start._prepare("scan")
    assert done == [5, "scan", *([19, "all"] if prepares else [])]
    assert (0 if prepares else 60) == head_start.store.LONGEST_WAIT


@pytest.mark.skipif(not os.path.exists("/proc/self/autogroup"), reason="sessions have no priority")
def test_the_preparing_session_as_a_whole_gives_way():
    code = (
        "from rpsnoise.app.head_start import _give_way; _give_way('IDLE_PRIORITY_CLASS', 19);"
        "print(open('/proc/self/autogroup').read(), flush=True);"
        "import os; os._exit(0)"  # At that priority, a tidy exit waits long for a busy machine.
    )
    said = subprocess.check_output([sys.executable, "-c", code], start_new_session=True, text=True)
    assert said.split()[-2:] == ["nice", "19"]
