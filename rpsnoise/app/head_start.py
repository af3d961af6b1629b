"""Compute the opening page in a second process, while the server starts.

Numba compiles on one thread, so on the first visit a page would go through all its kernels in turn.
This way it finds the compiled code and the results on disk, or compiles others meanwhile.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from .environment import PAGE_ENVIRONMENT


@contextmanager
def preparing(page: str) -> Iterator[None]:
    """A process that ends by itself, or at the latest with the block. Nothing depends on it.

    It keeps the usual priority, since a page may wait for a result that it is working on.
    """
    silent = subprocess.DEVNULL
    command = [sys.executable, "-P", "-m", __name__, page]
    with subprocess.Popen(
        command, stdin=silent, stdout=silent, stderr=silent, env=os.environ | PAGE_ENVIRONMENT
    ) as process:
        try:
            yield
        finally:
            process.kill()


def _prepare(page: str) -> None:
    from ..files.scenario import from_preset
    from ..pages import PAGES
    from ..widgets.work.warm_up import compute_panels

    compute_panels(from_preset(PAGES[page].presets[0], page))


if __name__ == "__main__":
    _prepare(sys.argv[1])
