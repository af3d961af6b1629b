"""Compile the explorer's absorption kernels on a spare core, while the server starts.

Numba compiles on one thread, so on the first visit a page would go through all its kernels in turn.
It finds these in the cache on disk instead.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def compiling() -> Iterator[None]:
    """A process that ends by itself, or at the latest with the block. Nothing depends on it."""
    silent = subprocess.DEVNULL
    command = [sys.executable, "-P", "-m", __name__]
    with subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent) as process:
        try:
            yield
        finally:
            process.kill()


def _compile() -> None:
    if hasattr(os, "nice"):
        os.nice(19)
    import rpsnoise as rn

    model = rn.Model(rn.rock_scissors_paper(), N=10)
    for method in ("exact", "sde", "ibs"):
        rn.absorption(model, method=method, runs=2, seed=0, threads=1, progress=False)


if __name__ == "__main__":
    _compile()
