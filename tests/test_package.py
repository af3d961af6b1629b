import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = "model runtime kernels methods analysis pages files surveys figures widgets app".split()  # noqa: SIM905
CONVENIENCES = {("plot", "figures"), ("transition_matrix", "methods")}
"""The methods that may import from a higher layer, when they are called."""


def imports(file):
    """What a file imports from the package, as (layer, names after it, enclosing function)."""
    package = file.relative_to(ROOT).parts[:-1]
    tree = ast.parse(file.read_text(encoding="utf-8"))
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
    inside = {node: function.name for function in functions for node in ast.walk(function)}
    for node in ast.walk(tree):
        if not isinstance(node, ast.Import | ast.ImportFrom):
            continue
        base = []
        if isinstance(node, ast.ImportFrom):
            base = list(package[: len(package) - node.level + 1] if node.level else [])
            base += node.module.split(".") if node.module else []
        for alias in node.names:
            top, *rest = base + alias.name.split(".")
            if top == "rpsnoise":
                # The package itself holds what the layers up to `files` export.
                layer = rest[0] if rest and rest[0] in LAYERS else "files"
                yield layer, rest[1:], inside.get(node)


def crossings():
    for file in (ROOT / "rpsnoise").glob("*/**/*.py"):
        for found in imports(file):
            yield file, file.relative_to(ROOT).parts[1], *found


@pytest.mark.slow
def test_imports_run_one_way():
    assert ("analysis", "model") in {(own, other) for _, own, other, _, _ in crossings()}
    upwards = [
        (file.name, other)
        for file, own, other, _, function in crossings()
        if LAYERS.index(own) < LAYERS.index(other) and (function, other) not in CONVENIENCES
    ]
    assert upwards == []


@pytest.mark.slow
def test_no_private_name_is_imported():
    assert [
        (file.name, names)
        for file, _, _, names, _ in crossings()
        if any(re.match("_[^_]", name) for name in names)
    ] == []


@pytest.mark.slow
def test_the_core_loads_no_widget_library():
    code = "import sys; from rpsnoise import *; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "rpsnoise.analysis.absorption" in loaded
    assert not {"ipywidgets", "bqplot", "voila", "IPython", "matplotlib", "pandas"} & set(loaded)
