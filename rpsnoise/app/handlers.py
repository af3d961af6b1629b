"""Everything that the server answers to. Voilà's file browser and file server are left out."""

import asyncio
import os
from contextlib import suppress
from html import escape
from typing import Any

from jupyter_server.base.handlers import FileFindHandler, JupyterHandler
from jupyter_server.services.kernels.handlers import KernelHandler
from tornado.web import HTTPError
from tornado.websocket import WebSocketClosedError
from voila.app import Voila
from voila.handler import VoilaHandler
from voila.static_file_handler import MultiStaticFileHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

from ..runtime import machine
from . import event_loop, scripts
from .notebooks import PAGES

# A link reaches its kernel in an environment variable: at most 32,767 characters on Windows
# and 131,072 bytes on Linux.
LONGEST_LINK = 32_000 if os.name == "nt" else 120_000
KERNEL_BYTES = 450e6  # About a warm kernel's peak. With less free, a third page is turned away.
RENDER_SECONDS = 300
GOING_AWAY = 1001  # The WebSocket status with which a browser leaves a page.

NOTICE = """<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>rpsnoise</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark"><link rel="icon" href="data:,">
<body style="font: 1.1rem/1.5 system-ui, sans-serif; max-width: 32rem; margin: 20vh auto 0;
padding: 0 1rem"><h1>rpsnoise</h1><p>{message}</p>{action}</body></html>"""
# The script keeps the rest of the link, so that a shared state survives the question.
TOKEN_FORM = """<form onsubmit="const url = new window.URL(location);
url.searchParams.set('token', this.token.value.trim()); location.replace(url); return false">
<label>Token <input name="token" autofocus required autocapitalize="none" autocomplete="off"
spellcheck="false" size="16" style="font: inherit"></label>
<button style="font: inherit">Open</button></form>"""


class Denial(HTTPError):
    """A status, with a sentence for the visitor and the HTML of what they can do about it."""

    def __init__(self, status: int, message: str, action: str = "") -> None:
        super().__init__(status)
        self.message, self.action = message, action


class Guarded(JupyterHandler):
    """Demands the token, even for the scripts and styles that Jupyter gives to anyone."""

    async def prepare(self, **kwargs: Any) -> None:  # type: ignore[override]
        if not self.check_host():
            # Otherwise any web site could reach us through a name that it points at 127.0.0.1.
            raise Denial(403, "Without a token, this server answers only to the name localhost.")
        await super().prepare()
        if self.current_user is None:
            wrong = self.identity_provider.get_token(self)
            problem = "That token is not right." if wrong else "This server needs a token."
            raise Denial(403, f"{problem} Ask whoever started it.", TOKEN_FORM)

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        error = kwargs.get("exc_info", (None, None))[1]
        if not isinstance(error, Denial):
            error = Denial(status_code, f"Error {status_code}: {self._reason}.")
        self.set_header("Content-Type", "text/html; charset=utf-8")
        self.finish(NOTICE.format(message=escape(error.message), action=error.action))


class Home(Guarded):
    def initialize(self, page: str) -> None:
        self.page = page

    def get(self) -> None:
        query = f"?{self.request.query}" if self.request.query else ""
        self.redirect(f"/voila/render/{self.page}.ipynb{query}")


class Missing(Guarded):
    def get(self) -> None:
        pages = ", ".join(f'<a href="/voila/render/{page}.ipynb">{page}</a>' for page in PAGES)
        raise Denial(404, "There is no such page. These are the pages:", f"<p>{pages}</p>")


class Page(Guarded, VoilaHandler):
    kernel_id: str | None = None
    abandoned = False

    async def get(self, path: str) -> None:
        if len(self.request.full_url()) > LONGEST_LINK:
            raise Denial(
                414,
                f"This link is longer than {LONGEST_LINK:,} characters. "
                "Share a game this large as a scenario file.",
                f'<p><a href="{path}">Open the page with its defaults</a></p>',
            )
        kernels = self.settings["kernel_manager"]
        if len(kernels) >= 2 and machine.free_memory() < KERNEL_BYTES:
            raise Denial(503, "The server has no memory for another page. Close one and reload.")
        if kernels.count_pages() >= (most := event_loop.most_pages()):
            raise Denial(
                503,
                f"The server is full: on Windows it can keep {most} pages open. "
                "Close one that you no longer need, or wait for someone else to, and reload.",
            )
        self._forget_token()
        kernels.begin_page()
        try:
            async with asyncio.timeout(RENDER_SECONDS):
                async for html in self.get_generator(path):
                    self.write(html)
                    self.flush()
        finally:
            kernels.finish_page(self.kernel_id)
            if self.abandoned:
                kernels.end(self.kernel_id)
            else:
                kernels.await_browser(self.kernel_id)

    def on_connection_close(self) -> None:
        self.abandoned = True

    def _forget_token(self) -> None:
        """The kernel sees the request's URL, and must not pass the token on in a link."""
        request = self.request
        parts = request.query.split("&")
        request.query = "&".join(part for part in parts if not part.startswith("token="))
        request.uri = f"{request.path}?{request.query}".removesuffix("?")


class Goodbye(Guarded):
    def post(self, kernel_id: str) -> None:
        self.settings["kernel_manager"].end(kernel_id)
        self.set_status(204)


class Channels(VoilaKernelWebsocketHandler):
    """Jupyter checks the token, the host and the origin of a WebSocket itself."""

    def write_message(self, message: Any, binary: bool = False) -> None:  # type: ignore[override]
        """A tab may close while its kernel still talks, which is no error."""
        with suppress(WebSocketClosedError):
            if sending := super().write_message(message, binary):
                sending.add_done_callback(lambda sent: sent.cancelled() or sent.exception())

    def on_close(self) -> None:
        super().on_close()
        if self.close_code == GOING_AWAY:
            self.settings["kernel_manager"].end(self.kernel_id)

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        self.finish()


class Kernel(Guarded, KernelHandler):
    SUPPORTED_METHODS = ("GET",)  # type: ignore[assignment]


class Assets(Guarded, MultiStaticFileHandler):
    pass


class Extensions(Guarded, FileFindHandler):
    pass


class Scripts(Guarded, scripts.Scripts):
    pass


def routes(voila: Voila, home: str) -> list[Any]:
    kernel = r"(?P<kernel_id>[0-9a-f-]{36})"
    page_options = {
        "template_paths": voila.template_paths,
        "config": voila.config,
        "voila_configuration": voila.voila_configuration,
    }
    return [
        (r"/", Home, {"page": home}),
        (rf"/voila/render/((?:{'|'.join(PAGES)})\.ipynb)", Page, page_options),
        (rf"/voila/api/shutdown/{kernel}", Goodbye),
        (rf"/api/kernels/{kernel}", Kernel),
        (rf"/api/kernels/{kernel}/channels", Channels),
        (r"/voila/(?:templates/rpsnoise/)?static/(.+)", Assets, {"paths": voila.static_paths}),
        (f"/{scripts.ROUTE}", Scripts),
        (r"/voila/labextensions/(.+)", Extensions, {"path": voila.labextensions_path}),
        (r".*", Missing),
    ]
