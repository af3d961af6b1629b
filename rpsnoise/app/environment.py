"""The environment of the server and its pages. As a script, it prints the pages' for a shell."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# The template and the settings that Binder uses too.
JUPYTER_FOLDER = Path(__file__).resolve().parent / "jupyter"
PAGE_ENVIRONMENT = {
    # The pages run their own threads, and a room runs many pages: BLAS must not add a pool to each.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    # glibc would give each thread a heap of its own, in which some freed memory stays. This cannot
    # be left to `runtime.heap`: a kernel's threads have their heaps before any of our code runs.
    "MALLOC_ARENA_MAX": "2",
}


@contextmanager
def own_jupyter() -> Iterator[str]:
    """Hide the user's Jupyter and IPython settings, and keep every file in one scratch folder."""
    with tempfile.TemporaryDirectory(prefix="rpsnoise-", ignore_cleanup_errors=True) as scratch:
        for name in list(os.environ):
            if name.startswith(("JUPYTER_", "VOILA_")) or name == "PYTHONSTARTUP":
                del os.environ[name]
        os.environ.update(
            PAGE_ENVIRONMENT,
            JUPYTER_NO_CONFIG="1",
            JUPYTER_PATH=str(JUPYTER_FOLDER),
            JUPYTER_DATA_DIR=scratch,
            IPYTHONDIR=scratch,
        )
        tempfile.tempdir = scratch  # JUPYTER_NO_CONFIG makes a folder, and never removes it.
        try:
            yield scratch
        finally:
            tempfile.tempdir = None


if __name__ == "__main__":
    print(*(f"{name}={value}" for name, value in PAGE_ENVIRONMENT.items()))
