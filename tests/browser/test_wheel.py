"""A wheel, installed in an environment of its own, far from the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib import metadata, util
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.browser.launch import ROOT, rpsnoise_server


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    offline = ["--no-isolation"] if util.find_spec("hatchling") else []
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", *offline, "--outdir", folder, ROOT], check=True
    )
    (wheel,) = folder.glob("*.whl")
    return wheel


def needed(distribution, extras, seen):
    """The installed distributions that pip would fetch for this one, each once."""
    for requirement in map(Requirement, distribution.requires or []):
        marker = requirement.marker
        if not marker or any(marker.evaluate({"extra": extra}) for extra in {"", *extras}):
            found = metadata.distribution(requirement.name)
            assert requirement.specifier.contains(found.version, prereleases=True), requirement
            if (key := (found.name, frozenset(requirement.extras))) not in seen:
                seen.add(key)
                yield found
                yield from needed(found, requirement.extras, seen)


def install(wheel, prefix):
    """Pip installs the wheel. Its declared dependencies, and no others, are linked from ours."""
    venv.create(prefix, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": str(prefix), "platbase": str(prefix)})
    python = shutil.which("python", path=paths["scripts"])
    pip = [sys.executable, "-m", "pip", "--python", python]
    subprocess.run([*pip, "install", "--no-deps", "--no-index", wheel], check=True)
    (ours,) = metadata.distributions(name="rpsnoise", path=[paths["purelib"]])
    for distribution in needed(ours, (), set()):
        for file in distribution.files:
            source, target = file.locate(), Path(os.path.normpath(Path(paths["purelib"], file)))
            if target.is_relative_to(prefix) and os.path.isfile(source) and not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                try:
                    os.link(source, target)
                except OSError:
                    shutil.copy2(source, target)
    return shutil.which("rpsnoise", path=paths["scripts"])


@pytest.mark.slow
def test_the_wheel_holds_one_package_with_every_notebook(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert all(name.startswith("rpsnoise/") and "__pycache__" not in name for name in names)
    assert {name for name in names if name.endswith(".ipynb")} == {
        f"rpsnoise/notebooks/{path.name}" for path in ROOT.glob("notebooks/*.ipynb")
    }


def test_the_installed_wheel_serves_the_explorer(open_page, wheel, tmp_path):
    prefix = tmp_path / "an environment"
    command = install(wheel, prefix)
    (tmp_path / "numpy.py").write_text("raise SystemExit('the wrong numpy')")
    with rpsnoise_server(command=[command], cwd=tmp_path, env={"PYTHONPATH": ""}) as server:
        tab = open_page(server=server, wait_for=".bqplot svg image, .jp-RenderedText")
        assert "Traceback" not in server.output()
        assert tab.page.locator(".bqplot svg image").count() >= 3
        (kernel,) = server.kernels()
        assert Path(kernel.cmdline()[0]).is_relative_to(prefix)
        assert Path(kernel.cwd()).is_relative_to(prefix.resolve())
        assert (tab.errors, tab.outside) == ([], [])
