"""A Python that has done a page's imports, and waits to be told what to run.

`spares.py` starts it and gives the orders, each as a line of JSON. With `--fork` it
carries out each in a copy of itself, and answers with the copy's process id. Without, it carries
out one order itself.
"""

import gc
import importlib
import json
import os
import runpy
import signal
import sys
from typing import Any

import ipykernel.ipkernel  # It must precede ipywidgets, which then talks through the kernel.
import ipykernel.kernelapp
import ipywidgets

from .. import widgets
from ..pages import PAGES

Order = dict[str, Any]


def _rehearse() -> None:
    """A page that is built for the second time finds all its modules and tables."""
    getattr(widgets, next(iter(PAGES)))()
    ipywidgets.Widget.close_all()
    ipywidgets.register_comm_target()  # At its import, there was no kernel yet.


def _read_order() -> Order | None:
    """None once the server has gone."""
    return json.loads(sys.stdin.readline() or "null")


def _fork_for_each_order() -> Order | None:
    """The order, in each copy; and in this process None, in the end."""
    answers = os.dup(1)
    os.dup2(2, 1)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # The system clears away the copies that end.
    gc.freeze()  # The collector would write to all objects, and so copy the shared memory.
    while order := _read_order():
        if copy := os.fork():
            os.write(answers, b"%d\n" % copy)
            continue
        os.close(answers)
        os.setsid()
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        ipykernel.kernelapp.IPKernelApp.parent_handle.default_value = os.getppid()
        return order
    return None


def main() -> None:
    sys.modules["debugpy"] = None  # type: ignore[assignment]  # Nobody can debug a page's kernel.
    importlib.import_module("ipykernel.debugger")
    _rehearse()
    order = _fork_for_each_order() if "--fork" in sys.argv else _read_order()
    if order:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.chdir(order["folder"])
        os.environ.update(order["environment"])
        module, *sys.argv[1:] = order["arguments"]
        runpy.run_module(module, run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    main()
