import os
import subprocess
import sys
import time
from types import SimpleNamespace

import psutil
import pytest

from rpsnoise.runtime import clock, machine, parallel

GB = 10**9


@pytest.fixture
def host(tmp_path, monkeypatch):
    """A host of 64 cores and 500 free GB, with the files of control groups that a test gives."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=500 * GB))
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "_MEMBERSHIP", tmp_path / "self")

    def write(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")

    return write


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000"}, 64),
        ({"cpu.max": "nonsense", "self": "nonsense"}, 64),
        ({"cpu.max": "200000 100000", "self": "0::/"}, 2),
        ({"cpu.max": "25000 100000"}, 1),
        ({"cpu.max": "250000 100000"}, 3),
        ({"cpu.max": "9900000 100000"}, 64),
        ({"self": "0::/job/step", "job/cpu.max": "4 1", "job/step/cpu.max": "max 1"}, 4),
        ({"self": "0::/job/step", "other/cpu.max": "4 1"}, 64),
        ({"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100}, 64),
        # Docker with version 1 names the group as the host does, but mounts it at the root.
        (
            {
                "self": "3:cpu,cpuacct:/docker/abc",
                "cpu/cpu.cfs_quota_us": 300,
                "cpu/cpu.cfs_period_us": 100,
            },
            3,
        ),
    ],
)
def test_threads_follow_the_quota(host, files, cores):
    host(files)
    assert parallel.thread_count(None) == cores


@pytest.mark.parametrize(
    ("files", "free"),
    [
        ({}, 500),
        ({"memory.max": "max", "memory.current": GB}, 500),
        ({"memory.max": 4 * GB, "memory.current": 5 * GB}, 0),
        ({"memory.max": 4 * GB, "memory.current": 3 * GB, "memory.stat": f"inactive_file {GB}"}, 2),
        ({"self": "0::/job/step", "job/memory.max": 8 * GB, "job/memory.current": GB}, 7),
        (
            {
                "self": "4:memory:/job\n0::/",
                "memory/job/memory.limit_in_bytes": 4 * GB,
                "memory/job/memory.usage_in_bytes": 2 * GB,
                "memory/job/memory.stat": f"cache 5\ntotal_inactive_file {GB}",
            },
            3,
        ),
    ],
)
def test_free_memory_follows_the_quota(host, files, free):
    host(files)
    assert machine.free_memory() == free * GB


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    ("active", "inactive", "shared", "free"),
    [(14, 0, 0, 15), (6, 8, 0, 15), (3, 1, 10, 5), (0, 0, 14, 1), (20, 1, 0, 20)],
    ids=["active", "both", "some tmpfs", "all tmpfs", "counts that lag"],
)
def test_cached_files_are_free_but_shared_memory_is_not(
    host, version, active, inactive, shared, free
):
    """Of 20 GB, 19 are taken. Linux lists shared memory as cache, and also as anonymous."""
    sizes = {
        "cache" if version == 1 else "file": active + inactive + shared,
        "shmem": shared,
        "active_anon": 5 + shared,
        "active_file": active,
        "inactive_file": inactive,
    }
    stat = "\n".join(f"{name} {size * GB}" for name, size in sizes.items())
    if version == 1:  # It has each line twice: without the groups below, and as a total.
        stat += "".join(f"\ntotal_{line}" for line in stat.splitlines())
        names = "memory/memory.limit_in_bytes", "memory/memory.usage_in_bytes", "memory/memory.stat"
    else:
        names = "memory.max", "memory.current", "memory.stat"
    host(dict(zip(names, (20 * GB, 19 * GB, stat), strict=True)))
    assert machine.free_memory() == free * GB


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows has no such limit")
def test_the_limit_on_open_files_rises_as_far_as_it_may_and_never_falls():
    code = """
from resource import *
from rpsnoise.runtime.machine import allow_many_open_files
setrlimit(RLIMIT_NOFILE, (256, 1000))
for wanted in (10_240, 500):
    allow_many_open_files(wanted)
    print(*getrlimit(RLIMIT_NOFILE))
"""
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"1000"] * 4


@pytest.mark.parametrize("tick", [1e-9, 1 / 64], ids=["Linux", "Windows"])
def test_short_work_is_timed_whatever_the_tick(tick, monkeypatch):
    """The clocks are played: each reading takes a microsecond, and the work 4 ms."""
    now = 0.0

    def advance(seconds=1e-6):
        nonlocal now
        now += seconds
        return now

    played = SimpleNamespace(perf_counter=advance, thread_time=lambda: advance() // tick * tick)
    monkeypatch.setattr(clock, "time", played)
    for _ in range(200):
        assert clock.seconds_for(lambda: advance(0.004)) == pytest.approx(0.004, rel=0.01)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a fine clock")
def test_a_fine_clock_does_not_count_waiting():
    assert clock.seconds_for(lambda: time.sleep(0.1)) < 0.05
