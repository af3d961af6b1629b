"""The manual builds without a warning, its examples run, and it agrees with the package."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import rpsnoise as rn
from rpsnoise import widgets

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"


def build(docs, site):
    command = [sys.executable, "-m", "sphinx", "--fail-on-warning", "--quiet", docs, site]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.slow
def test_the_site_builds_and_shows_what_its_examples_draw(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)  # so that the kernels show figures inline
    shutil.copytree(DOCS, tmp_path / "docs", ignore=shutil.ignore_patterns("generated"))
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    done = build(tmp_path / "docs", tmp_path / "site")
    assert done.returncode == 0, done.stderr

    def page(name):
        return (tmp_path / "site" / f"{name}.html").read_text(encoding="utf-8")

    def figures(name):
        return page(name).count('src="../_images/')

    assert figures("notebooks/paper-figures") == 5
    assert figures("notebooks/gallery") >= 7
    assert figures("start/tutorial") == 4
    assert "0.6769" in page("start/tutorial")
    assert "generated/rpsnoise.trajectory.html#rpsnoise.trajectory" in page("start/tutorial")
    model = page("reference/generated/rpsnoise.Model")
    assert 'id="rpsnoise.Model.drift"' in model
    assert 'id="rpsnoise.Model.arising"' not in model


@pytest.mark.slow
def test_an_example_that_warns_fails_the_build(tmp_path):
    docs = tmp_path / "docs"
    shutil.copytree(DOCS / "_site", docs / "_site")
    shutil.copy(DOCS / "conf.py", docs)
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    with (docs / "conf.py").open("a") as settings:
        settings.write('exclude_patterns.append("notebooks")\n')
    (docs / "index.md").write_text(
        "# Page\n\n```python\nimport warnings\nwarnings.warn('odd')\n```\n"
    )
    done = build(docs, tmp_path / "site")
    assert done.returncode != 0
    assert "Executing notebook failed" in done.stderr


@pytest.mark.slow
def test_the_example_of_the_readme_runs(tmp_path):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    example = re.search(r"^```python\n(.*?)^```", readme, re.M | re.S)[1]
    command = [sys.executable, "-W", "error::UserWarning:__main__", "-c", example]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_reference_lists_every_public_name():
    page = (DOCS / "reference/api.md").read_text(encoding="utf-8")
    listed = re.findall(r"^   (\w+)$", page, re.M)
    assert sorted(listed) == sorted([*rn.__all__, *widgets.__all__])


def test_links_lead_somewhere_in_the_repository_too():
    links = [
        page.parent / target
        for page in [ROOT / "README.md", *DOCS.rglob("*.md")]
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [link for link in links if not link.exists()] == []


def test_the_architecture_guide_names_files_and_tests_that_exist():
    guide = (DOCS / "reference/architecture.md").read_text(encoding="utf-8")
    files = [file for folder in ("rpsnoise", "tests") for file in (ROOT / folder).rglob("*.*")]
    paths = re.findall(r"`([\w/]+\.(?:py|js|css))`", guide)
    assert paths and [p for p in paths if not any(f.as_posix().endswith(p) for f in files)] == []
    sources = "".join(f.read_text(encoding="utf-8") for f in (ROOT / "tests").rglob("test_*.py"))
    assert [
        name for name in re.findall(r"`(test_\w+)`", guide) if f"def {name}(" not in sources
    ] == []
