"""On each platform and Python that we name, pip finds wheels for all, and so needs no compiler.

This needs the package index. It installs nothing but a pip, in a scratch folder.
"""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import NamedTuple

import pytest

HERE = Path(__file__).resolve().parent
PROJECT = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
PIP = "pip>=25.3,<27"  # From 25.3 on, a dry run does not download the wheels.
PYTHONS = [name.rpartition(" ")[2] for name in PROJECT["classifiers"] if ":: Python :: 3." in name]
USERS_EXTRAS = ("lab", "dask")


class Platform(NamedTuple):
    system: str
    machine: str
    tags: list[str]
    pythons: list[str] = PYTHONS


def linux(machine):
    """With glibc 2.28. Pip adds the tags of older systems by itself only for macOS."""
    tags = [f"manylinux_2_{minor}_{machine}" for minor in range(28, 4, -1)]
    return Platform("Linux", machine, [*tags, f"manylinux2014_{machine}"])


PLATFORMS = {
    "Linux x86-64": linux("x86_64"),
    "Linux arm64": linux("aarch64"),
    "macOS Apple silicon": Platform("Darwin", "arm64", ["macosx_12_0_arm64"]),
    "macOS Intel": Platform("Darwin", "x86_64", ["macosx_12_0_x86_64"], ["3.11", "3.12", "3.13"]),
    "Windows x86-64": Platform("Windows", "AMD64", ["win_amd64"]),
}


def markers(platform, python):
    return {
        "os_name": "nt" if platform.system == "Windows" else "posix",
        "sys_platform": "win32" if platform.system == "Windows" else platform.system.lower(),
        "platform_system": platform.system,
        "platform_machine": platform.machine,
        "python_version": python,
        "python_full_version": f"{python}.0",
        "implementation_version": f"{python}.0",
    }


class NoWheel(Exception):
    pass


@pytest.fixture(scope="module")
def resolve(tmp_path_factory):
    """Gives the version of each package that `pip install` would choose there."""
    folder = tmp_path_factory.mktemp("pip")
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "-t", folder, PIP], check=True)

    def versions(needs, platform, python):
        command = [
            *(sys.executable, "-P", HERE / "pip_elsewhere.py"),
            json.dumps(markers(platform, python)),
            *("install", "--dry-run", "--ignore-installed", "--quiet", "--report=-"),
            *(f"--platform={tag}" for tag in platform.tags),
            *(f"--python-version={python}", *needs),
        ]
        env = os.environ | {"PYTHONPATH": str(folder), "PYTHONUTF8": "1"}
        done = subprocess.run(command, env=env, capture_output=True, encoding="utf-8")
        if "no wheel:" in done.stderr:
            raise NoWheel(done.stderr.rpartition("no wheel:")[2].strip())
        assert done.returncode == 0, done.stderr
        chosen = json.loads(done.stdout)["install"]
        files = [each["download_info"]["url"].rpartition("/")[2] for each in chosen]
        if sources := [file for file in files if not file.endswith(".whl")]:
            raise NoWheel(*sources)
        return {each["metadata"]["name"].lower(): each["metadata"]["version"] for each in chosen}

    return versions


@pytest.mark.parametrize(
    ("name", "python"), [(name, python) for name in PLATFORMS for python in PLATFORMS[name].pythons]
)
def test_pip_finds_wheels_alone(resolve, name, python):
    extras = [need for extra in USERS_EXTRAS for need in PROJECT["optional-dependencies"][extra]]
    found = resolve(PROJECT["dependencies"] + extras, PLATFORMS[name], python)
    print(f"{name}, Python {python}: numba {found['numba']}, NumPy {found['numpy']}")
    # Our dependencies' markers were read as on that machine, too.
    assert ("appnope" in found) == name.startswith("macOS")
    assert ("pywinpty" in found) == name.startswith("Windows")


def test_a_release_without_a_wheel_is_noticed_although_an_older_one_has_one(resolve):
    with pytest.raises(NoWheel, match=r"numba|llvmlite"):
        resolve(["numba"], PLATFORMS["macOS Intel"], "3.12")
