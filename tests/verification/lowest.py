"""Install the oldest releases that pyproject.toml allows, and run the tests with them.

    python -m tests.verification.lowest [--folder DIR] [arguments for pytest]

Run it with Python 3.11, the oldest that we support. It needs the package index.
"""

import tomllib

from tests.verification.own_environment import ROOT, run_check

USERS_EXTRAS = ("lab", "dask")
# Later releases of these warn about the oldest matplotlib and jupyter_server.
CONTEMPORARIES = ["pyparsing<3.3", "jupyter_events<0.11"]


def lowest_releases():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [need for name in USERS_EXTRAS for need in project["optional-dependencies"][name]]
    needs = project["dependencies"] + extras
    if unbounded := [need for need in needs if ">=" not in need]:
        raise SystemExit(f"these have no lower bound: {unbounded}")
    return [need.replace(">=", "==") for need in needs]


def lowest(environment, arguments):
    pins = lowest_releases() + CONTEMPORARIES
    print(*pins, flush=True)
    environment.install(pins)
    return environment.pytest(arguments)


def main():
    run_check(lowest, __doc__)


if __name__ == "__main__":
    main()
