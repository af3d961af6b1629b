"""Install the newest releases, and run the tests with our deprecation warnings as errors.

    python3.15 -m tests.verification.newest [--folder DIR] [arguments for pytest]

Run it with the newest Python that numba supports; with any other it says which that is. It needs
the package index, and nothing installed beforehand.
"""

import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path

from tests.verification.own_environment import ROOT, run_check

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


def newest(environment, arguments):
    environment.install(["--upgrade", "--upgrade-strategy=eager", "--only-binary=:all:"])
    if (supported := newest_python(environment.libraries)) > sys.version_info[:2]:
        raise SystemExit("numba supports Python {}.{}: run this with it".format(*supported))
    make_every_process_strict(environment.libraries)
    strict = ["-o", "filterwarnings=" + "\n".join(filters_for_pytest())]
    return environment.pytest([*strict, *arguments])


def main():
    run_check(newest, __doc__)


if __name__ == "__main__":
    main()
