"""Starting a page's kernel from a Python that has done its imports: `spare_process.py`.

Other Jupyter servers load this file alone, so it imports nothing of rpsnoise: they need not hold
the numerical libraries.
"""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import psutil
from jupyter_client.launcher import launch_kernel
from jupyter_client.provisioning import LocalProvisioner

FORKS = sys.platform == "linux"
"""Windows has no fork, and on macOS it is unsafe once system frameworks are loaded."""
_GONE = OSError, psutil.NoSuchProcess


class Forked:
    """What Jupyter uses of a `subprocess.Popen`, for a copy that the spare makes."""

    stdin = stdout = stderr = pid = None

    def __init__(self, copy: "Future[psutil.Process]") -> None:
        self._copy = copy

    def poll(self) -> int | None:
        if not self._copy.done():
            return None
        with suppress(*_GONE):
            process = self._copy.result()
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                return None
        return 0

    def wait(self) -> None:
        while self.poll() is None:
            time.sleep(0.01)

    def send_signal(self, number: int) -> None:
        def send(copy: "Future[psutil.Process]") -> None:
            with suppress(*_GONE):
                copy.result().send_signal(number)

        self._copy.add_done_callback(send)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)


class Spares:
    """Keeps one spare. Where it forks, the same one serves all, and they share its memory."""

    def __init__(self) -> None:
        self._spare: subprocess.Popen | None = None
        self._messenger = ThreadPoolExecutor(1)
        """Waits while the spare is busy with its imports."""

    def run(
        self, arguments: Sequence[str], environment: Mapping[str, str], folder: str = ""
    ) -> Forked | subprocess.Popen:
        """Like `python -m` with these arguments. It returns at once."""
        order = {"arguments": arguments, "environment": environment, "folder": folder or os.curdir}
        if self._spare is None or self._spare.poll() is not None:
            self._spare = _new_spare(environment)
        if FORKS:
            return Forked(self._messenger.submit(_fork, self._spare, order))
        spare, self._spare = self._spare, _new_spare(environment)
        self._messenger.submit(_tell, spare, order)
        return spare

    def stop(self) -> None:
        """End the spare. It also ends by itself when this process does."""
        if self._spare is not None:
            self._spare.kill()
            self._spare.wait()


def _new_spare(environment: Mapping[str, str]) -> subprocess.Popen:
    command = [sys.executable, "-P", "-m", "rpsnoise.app.spare_process"]
    command, answers = ([*command, "--fork"], subprocess.PIPE) if FORKS else (command, None)
    return launch_kernel(command, subprocess.PIPE, answers, env=dict(environment))


def _tell(spare: subprocess.Popen, order: Mapping[str, object]) -> None:
    assert spare.stdin is not None
    spare.stdin.write(json.dumps(order).encode() + b"\n")
    spare.stdin.flush()


def _fork(spare: subprocess.Popen, order: Mapping[str, object]) -> psutil.Process:
    _tell(spare, order)
    assert spare.stdout is not None
    if not (answer := spare.stdout.readline()):
        raise ChildProcessError("the spare has ended")
    return psutil.Process(int(answer))


SPARES = Spares()


class Provisioner(LocalProvisioner):
    """Starts any other kernel than that of a Voilà page in this Python as Jupyter would."""

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        environment = dict(kwargs.get("env") or {})
        is_ours = cmd[0] == sys.executable and "ipykernel_launcher" in cmd
        if not (is_ours and "VOILA_REQUEST_URL" in environment):
            return await super().launch_kernel(cmd, **kwargs)
        arguments, folder = cmd[cmd.index("ipykernel_launcher") :], str(kwargs.get("cwd") or "")
        process = SPARES.run(arguments, environment, folder)
        vars(self).update(process=process, pid=process.pid)
        return self.connection_info
