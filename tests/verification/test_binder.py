"""The scripts of binder/, run as Binder runs them, but in a virtual environment and not an image.

It needs the package index, and takes about ten minutes.
"""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

from rpsnoise.app.notebooks import PAGES
from tests.browser import launch
from tests.verification.visiting import close, enter, finish, heatmap

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Binder is Linux")

# What the Python 3.11 image of repo2docker 2026.4 holds before it installs a repository's needs.
BASE_IMAGE = ["jupyterlab==4.4.9", "notebook==7.4.7", "jupyter_server==2.17.0", "ipywidgets==8.1.7"]
PREFIX = "user/some-one/"


@pytest.fixture
def browser():
    with launch.chromium() as found:
        yield found


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    folder = tmp_path_factory.mktemp("binder")
    root = folder / "repository"
    for name in ("binder", "notebooks", "rpsnoise"):
        shutil.copytree(launch.ROOT / name, root / name, ignore=shutil.ignore_patterns("__py*"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(launch.ROOT / name, root)
    env = {
        "PATH": f"{folder}/venv/bin:{os.environ['PATH']}",
        "NUMBA_CACHE_DIR": "",
        "PYTHONPATH": "",
    }

    def run(*command):
        return subprocess.check_output(command, cwd=root, env=os.environ | env, text=True)

    python = (root / "binder/runtime.txt").read_text().strip().replace("-", "")
    run(python, "-m", "venv", folder / "venv")
    run("pip", "install", "-q", *BASE_IMAGE)
    run("pip", "install", "-q", "-r", "binder/requirements.txt")
    run("pip", "check")
    print(run("./binder/postBuild"))
    for source in root.rglob("*.py"):  # An image's layers keep times in whole seconds.
        os.utime(source, (int(source.stat().st_mtime),) * 2)
    return SimpleNamespace(root=root, env=env, run=run)


def cache(image):
    return {path: path.stat().st_mtime_ns for path in image.root.rglob("*.nb[ic]")}


@pytest.fixture
def session(image):
    """The server as Binder starts it: through `start`, behind a prefix, on one core."""
    core = str(min(os.sched_getaffinity(0)))
    command = ("taskset", "-c", core, "./binder/start", "jupyter-lab")
    with launch.lab_server(
        command=command, root=image.root, prefix=PREFIX, env=image.env
    ) as server:
        yield server


def test_the_cache_is_not_tied_to_the_processor_that_built_it(image):
    code = "from numba import config; print(config.CPU_NAME)"
    assert image.run("./binder/start", "python", "-c", code).strip() in ("x86-64-v3", "generic")


def test_the_image_holds_the_presets_results(image):
    code = """
from rpsnoise.app.warm_up import scenarios
from rpsnoise.surveys.cache import recall
from rpsnoise.widgets.panels.kinds import kinds_for
for scenario in scenarios():
    for survey in (kind.survey(scenario) for kind in kinds_for(scenario)):
        print(scenario.page, survey.name, survey.shared and not recall((type(survey), survey.key)))
"""
    report = image.run("./binder/start", "python", "-c", code)
    assert "explorer absorption False" in report and "True" not in report, report


def test_nothing_compiles_after_the_build(image, tmp_path):
    script = launch.ROOT / "tests/verification/after_warm_up.py"
    assert image.run("./binder/start", "python", "-P", script) == "finished\n"

    # The same script does notice a cold cache.
    cold = os.environ | image.env | {"NUMBA_CACHE_DIR": str(tmp_path)}
    with subprocess.Popen(["python", "-Pu", script], env=cold, stdout=subprocess.PIPE) as process:
        first = process.stdout.readline()
        process.kill()
    assert first.startswith(b"compiled")


@pytest.mark.parametrize("page", PAGES)
def test_voila_serves_the_page_without_compiling(browser, image, session, page):
    before = cache(image)
    tab = launch.Tab(browser, replace(session, route="voila/render/notebooks/")).open(page)
    finish(tab)
    assert tab.page.url.startswith(f"{session.base}voila/render/notebooks/{page}.ipynb")
    assert launch.TOKEN not in tab.page.url
    (kernel,) = session.kernels()
    print(f"{page}: {kernel.memory_info().rss / 1e6:.0f} MB")
    close(tab)
    assert (tab.errors, tab.outside) == ([], [])
    assert cache(image) == before


def test_a_link_restores_the_settings_and_a_reload_leaks_nothing(browser, session):
    tab = launch.Tab(browser, replace(session, route="voila/render/notebooks/")).open("noise")
    enter(tab, "N", 321)
    (first,) = session.kernels()
    tab.page.reload()
    tab.page.wait_for_selector(".bqplot svg image")
    assert tab.page.locator(".rps-field-N input[type=text]").input_value() == "321"
    assert not launch.is_running(first)
    close(tab)


def test_jupyterlab_runs_the_explorer_without_compiling(browser, image, session):
    before = cache(image)
    tab = launch.Tab(browser, replace(session, route="lab/tree/notebooks/"))
    tab.open(wait_for=".bqplot svg image")
    old, field = heatmap(tab), tab.page.locator(".rps-field-mu input[type=text]")
    field.fill("0.2")
    field.press("Enter")
    tab.wait_until(lambda: heatmap(tab) != old, "a new heatmap")
    finish(tab)
    tab.close()
    assert cache(image) == before
