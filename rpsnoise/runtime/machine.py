"""The cores and the memory that this process may use.

In a container, a hub or a cluster's job, the system reports the whole host's. The real limits are
those of Linux's control groups: the process's own group, and each group above it.
"""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

_GROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")
_NO_LIMIT = OSError, ValueError  # a missing file, or the word "max"


class _MemoryFiles(NamedTuple):
    limit: str
    used: str
    spare: tuple[str, ...]
    """The lines of memory.stat that count cached files, which the group gives up when it must.
    Not "file" or "cache": those include shared memory and tmpfs, which it cannot give up."""


_MEMORY_FILES = (
    _MemoryFiles("memory.max", "memory.current", ("active_file", "inactive_file")),
    _MemoryFiles(
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
)
_QUOTA_FILES = ("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us")


def cores() -> int:
    """How many threads can work at once."""
    allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    count = len(allowed) or os.cpu_count() or 1
    for group in _groups("cpu"):
        for names in _QUOTA_FILES:
            with suppress(*_NO_LIMIT):
                text = " ".join((group / name).read_text() for name in names)
                quota, period = map(int, text.split())
                if quota > 0 and period > 0:
                    count = min(count, math.ceil(quota / period))
    return count


def free_memory() -> float:
    """The bytes that this process can still take."""
    free = psutil.virtual_memory().available
    for group in _groups("memory"):
        for files in _MEMORY_FILES:
            with suppress(*_NO_LIMIT):
                limit = int((group / files.limit).read_text())
                used = int((group / files.used).read_text())
                free = min(free, limit - max(used - _spare(group, files.spare), 0))
    return max(free, 0)


def _spare(group: Path, names: tuple[str, ...]) -> int:
    with suppress(*_NO_LIMIT):
        lines = (group / "memory.stat").read_text().splitlines()
        return sum(int(size) for name, size in map(str.split, lines) if name in names)
    return 0


def _groups(controller: str) -> Iterator[Path]:
    """The folders whose limits may apply. Version 1 has a tree for each controller; 2 has one."""
    own = {_GROUPS: "/", _GROUPS / controller: "/"}
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers:
                own[_GROUPS] = path
            elif controller in controllers.split(","):
                own[_GROUPS / controller] = path
    for root, path in own.items():
        group = PurePosixPath(path.lstrip("/"))
        yield from (root / level for level in (group, *group.parents))


def allow_many_open_files(wanted: int = 10_240) -> None:
    """Raise the limit on open files as far as `wanted`, or as far as the system lets us.

    The default is the most that macOS grants, whatever hard limit it reports.
    """
    try:
        import resource
    except ImportError:  # Windows
        return
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard != resource.RLIM_INFINITY:
        wanted = min(wanted, hard)
    while soft != resource.RLIM_INFINITY and soft < wanted:
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            return
        wanted //= 2
