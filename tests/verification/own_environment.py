"""A virtual environment of its own, in which a check installs other releases and runs the tests."""

import argparse
import os
import shutil
import subprocess
import sysconfig
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class Environment:
    def __init__(self, folder):
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")
        paths = sysconfig.get_paths("venv", {"base": str(folder), "platbase": str(folder)})
        self.libraries = paths["purelib"]
        self._python = shutil.which("python", path=paths["scripts"])
        self._variables = os.environ | {
            "PATH": paths["scripts"] + os.pathsep + os.environ["PATH"],
            "PYTHONPATH": "",
            "NUMBA_CACHE_DIR": str(folder / "numba"),
        }

    def install(self, arguments):
        """The package and its test tools, with these further arguments for pip."""
        command = [self._python, "-m", "pip", "install", "-q", "-e", f"{ROOT}[test]", *arguments]
        subprocess.run(command, env=self._variables, check=True)

    def pytest(self, arguments):
        command = [self._python, "-m", "pytest", *arguments]
        return subprocess.run(command, env=self._variables, cwd=ROOT).returncode


def run_check(check, description):
    """Exit with `check(environment, arguments for pytest)`, as the command line gives them."""
    parser = argparse.ArgumentParser(description=description, allow_abbrev=False)
    parser.add_argument("--folder", type=Path, help="keep the environment here, to use it again")
    options, arguments = parser.parse_known_args()
    with tempfile.TemporaryDirectory(prefix=f"{check.__name__}-") as scratch:
        folder = (options.folder or Path(scratch)).absolute()
        raise SystemExit(check(Environment(folder), arguments))
