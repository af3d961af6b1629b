"""Making glibc give freed memory back, so that a page's kernel stays small. Elsewhere, nothing."""

import ctypes
import sys
from functools import cache

_LIBC = ctypes.CDLL(None) if sys.platform == "linux" else None
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


@cache
def limit_hoarding() -> None:
    """Left alone, glibc raises these as arrays are freed, until each thread keeps up to 64 MB."""
    if mallopt := getattr(_LIBC, "mallopt", None):
        mallopt(_TRIM_THRESHOLD, 4 << 20)
        mallopt(_MMAP_THRESHOLD, 2 << 20)


def release() -> None:
    """Give back the free pages between those in use: some 60 MB after compiling."""
    if trim := getattr(_LIBC, "malloc_trim", None):
        trim(0)
