"""Voilà, set up to serve the pages and to depend on nothing in the user's Jupyter.

A visitor cannot ask a kernel to run code, since Voilà's kernel manager passes on only widget,
status and shutdown messages.
"""

import asyncio
import logging
import socket
import sys
from collections.abc import Callable

from tornado.httpserver import HTTPServer
from tornado.web import Application
from traitlets.config import Config
from voila.app import Voila
from voila.configuration import VoilaConfiguration

from ..runtime import machine
from . import event_loop, notebooks
from .environment import JUPYTER_FOLDER
from .handlers import routes
from .kernels import OwnPython, PageKernels

IDLE_SECONDS = 6 * 3600  # Of a page left open: longer than any lecture.
# Above any browser's limit on a URL. Tornado hangs up on a longer request without a word.
REQUEST_BYTES = 2**22
# An upload must arrive to be told that it is too large; above this, it vanishes.
UPLOAD_BYTES = 2**26


def serve(
    sockets: list[socket.socket], page: str, token: str, ready: Callable[[], None], scratch: str
) -> None:
    """Serve until Ctrl-C or SIGTERM, and then end every kernel. An empty token asks for none."""
    machine.allow_many_open_files()  # Each tab takes about 19, and macOS starts with 256.
    with (
        asyncio.Runner(loop_factory=event_loop.new_loop) as runner,
        event_loop.stop_signals(runner.get_loop()) as stop,
    ):
        runner.run(_run(sockets, page, token, ready, scratch, stop))


async def _run(
    sockets: list[socket.socket],
    page: str,
    token: str,
    ready: Callable[[], None],
    scratch: str,
    stop: asyncio.Event,
) -> None:
    voila = _voila(token, scratch)
    settings = voila.init_settings() | {
        "allow_remote_access": bool(token),
        "allow_unauthenticated_access": True,  # No login page: `Guarded` refuses instead.
        "compress_response": bool(token),  # Megabytes of script, to a room, over Wi-Fi.
        "log_function": lambda handler: None,  # URLs hold the token.
        "rpsnoise_scripts": True,
        "websocket_max_message_size": UPLOAD_BYTES,
        "xsrf_cookie_kwargs": {"samesite": "Lax"},
    }
    server = HTTPServer(
        Application(routes(voila, page), **settings),
        max_header_size=REQUEST_BYTES,
        max_body_size=REQUEST_BYTES,
    )
    server.add_sockets(sockets)
    try:
        ready()
        await stop.wait()
    finally:
        logging.disable()  # Pages that are still loading would each report their dead kernel.
        server.stop()
        await voila.kernel_manager.end_all()
        print("Stopped.", file=sys.stderr)


def _voila(token: str, scratch: str) -> Voila:
    # Not `initialize`, which would run a voila.py that happens to lie in the current folder.
    voila = Voila.instance(
        root_dir=str(notebooks.folder()),
        connection_dir=scratch,
        token=token,
        log_level=logging.ERROR,
    )
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
    voila.load_config_file("jupyter_server_config.py", path=str(JUPYTER_FOLDER))
    voila.config.merge(
        Config(
            IdentityProvider={"cookie_options": {"samesite": "Lax"}},
            MappingKernelManager={
                "cull_idle_timeout": IDLE_SECONDS,
                "cull_connected": True,
                "kernel_info_timeout": 120,
            },
            VoilaExecutor={
                "cell_error_instruction": "The terminal in which rpsnoise runs shows the cause.",
            },
        )
    )
    voila.voila_configuration = VoilaConfiguration(
        parent=voila,
        kernel_spec_manager_class=OwnPython,
        multi_kernel_manager_class=PageKernels,
    )
    voila.setup_template_dirs()
    return voila
