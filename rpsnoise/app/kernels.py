"""One kernel for each open page: which Python it runs, and when it ends."""

import asyncio
import sys
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server import CallContext
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

from .spares import SPARES

# Seconds that a kernel waits for a browser that is slow to load or has lost its network.
GRACE = 90.0


class OwnPython(KernelSpecManager):
    """Offers the server's own interpreter as the only kernel, whatever the user has installed."""

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": ""}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        return KernelSpec(
            name="python3",
            display_name="Python 3",
            language="python",
            argv=[
                *(sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"),
                "--InteractiveShellApp.ignore_cwd=True",
                "--HistoryManager.enabled=False",
                "--log-level=ERROR",
            ],
        )


class PageKernels(AsyncMappingKernelManager):
    """Ends each kernel whose page has gone, whether or not its browser said goodbye.

    Jupyter's own culling goes by a kernel's last message, so it would spare one that is still
    computing for nobody.
    """

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.rendering: set[str] = set()
        self._loading = 0
        self._loaded: set[str | None] = set()
        self._timers: dict[str, asyncio.TimerHandle] = {}
        self._endings: dict[str, asyncio.Future] = {}

    def count_pages(self) -> int:
        """Those that still wait for a kernel count too, as a class arrives all at once."""
        return self._loading + len(self._loaded.intersection(self.list_kernel_ids()))

    def begin_page(self) -> None:
        self._loading += 1

    def finish_page(self, kernel_id: str | None) -> None:
        """The page has been sent or has failed, perhaps before it had a kernel."""
        self._loading -= 1
        self.rendering.discard(kernel_id)
        self._loaded = {kernel_id, *self._loaded}.intersection(self.list_kernel_ids())

    async def start_kernel(self, **kwargs: Any) -> str:  # type: ignore[override]
        kernel_id = await super().start_kernel(**kwargs)
        self.rendering.add(kernel_id)
        # Voilà does not tell the page's handler which kernel it started.
        CallContext.get(CallContext.JUPYTER_HANDLER).kernel_id = kernel_id
        return kernel_id

    def notify_connect(self, kernel_id: str) -> None:
        super().notify_connect(kernel_id)
        self._cancel_timer(kernel_id)

    def notify_disconnect(self, kernel_id: str) -> None:
        super().notify_disconnect(kernel_id)
        self.await_browser(kernel_id)

    def await_browser(self, kernel_id: str) -> None:
        """End the kernel unless a browser is connected to it, or connects in time."""
        self._cancel_timer(kernel_id)
        if kernel_id in self and not self._kernel_connections.get(kernel_id):
            loop = asyncio.get_running_loop()
            self._timers[kernel_id] = loop.call_later(GRACE, self.end, kernel_id)

    def end(self, kernel_id: str) -> None:
        """Kill the kernel, which has nothing to save. A closing tab asks more than once.

        Voilà waits for ever on a kernel that dies while its page is being rendered, so such a
        kernel is left to the page's handler.
        """
        if kernel_id in self and kernel_id not in self._endings and kernel_id not in self.rendering:
            self._cancel_timer(kernel_id)
            ending = asyncio.ensure_future(self.shutdown_kernel(kernel_id, now=True))
            self._endings[kernel_id] = ending
            ending.add_done_callback(lambda _: self._endings.pop(kernel_id))

    async def end_all(self) -> None:
        self.rendering.clear()
        for kernel_id in self.list_kernel_ids():
            self.end(kernel_id)
        await asyncio.gather(*self._endings.values(), return_exceptions=True)
        await self.shutdown_all(now=True)  # Those that were still starting.
        SPARES.stop()

    def _cancel_timer(self, kernel_id: str) -> None:
        if timer := self._timers.pop(kernel_id, None):
            timer.cancel()
