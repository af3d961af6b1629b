"""Install the newest releases, and run the tests with our deprecation warnings as errors.

    python3.15 -m tests.verification.newest [--folder DIR] [arguments for pytest]

Run it with the newest Python that numba supports; with any other it says which that is. It needs
the package index, and nothing installed beforehand.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
import venv
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CATEGORIES = ("DeprecationWarning", "PendingDeprecationWarning", "FutureWarning")
OUR_MODULES = r"(rpsnoise|tests|__main__)\b"
# Numba raises these at its own lines, but only we give it code to compile.
OF_NUMBA = ("NumbaDeprecationWarning", "NumbaPendingDeprecationWarning")


def newest_python(libraries):
    """The last version among the classifiers of the numba in this folder."""
    (numba,) = metadata.distributions(name="numba", path=[libraries])
    classifiers = "\n".join(numba.metadata.get_all("Classifier"))
    return 3, max(map(int, re.findall(r":: Python :: 3\.(\d+)", classifiers)))


def make_every_process_strict(libraries):
    """For the servers, kernels and workers. PYTHONWARNINGS cannot name a package's modules."""
    calls = [f"warnings.filterwarnings('error', '', {c}, {OUR_MODULES!r})" for c in CATEGORIES]
    Path(libraries, "strict.pth").write_text("; ".join(["import warnings", *calls]), "utf-8")


def filters_for_pytest():
    """Pytest puts its own filters before those of the process."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["pytest"]
    return [
        *settings["ini_options"]["filterwarnings"],
        *(f"error::{category}:{OUR_MODULES}" for category in CATEGORIES),
        *(f"error::numba.core.errors.{category}" for category in OF_NUMBA),
    ]


def run_in(folder, arguments):
    venv.create(folder, with_pip=True, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": str(folder), "platbase": str(folder)})
    python = shutil.which("python", path=paths["scripts"])
    env = os.environ | {
        "PATH": paths["scripts"] + os.pathsep + os.environ["PATH"],
        "PYTHONPATH": "",
        "NUMBA_CACHE_DIR": str(folder / "numba"),
    }
    newest_wheels = ["--upgrade", "--upgrade-strategy=eager", "--only-binary=:all:"]
    install = [python, "-m", "pip", "install", "-q", *newest_wheels, "-e", f"{ROOT}[test]"]
    subprocess.run(install, env=env, check=True)
    if (newest := newest_python(paths["purelib"])) > sys.version_info[:2]:
        raise SystemExit("numba supports Python {}.{}: run this with it".format(*newest))
    make_every_process_strict(paths["purelib"])
    strict = ["-o", "filterwarnings=" + "\n".join(filters_for_pytest())]
    tests = [python, "-m", "pytest", *strict, *arguments]
    return subprocess.run(tests, env=env, cwd=ROOT).returncode


def main():
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--folder", type=Path, help="keep the environment here, to use it again")
    options, arguments = parser.parse_known_args()
    with tempfile.TemporaryDirectory(prefix="newest-") as scratch:
        raise SystemExit(run_in((options.folder or Path(scratch)).absolute(), arguments))


if __name__ == "__main__":
    main()
