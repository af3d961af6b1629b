import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import rpsnoise as rn
from rpsnoise import widgets

ROOT = Path(__file__).parents[1]


def demands_docstrings(file):
    command = [sys.executable, "-m", "ruff", "check", "--stdin-filename", file]
    done = subprocess.run(command, input=b"def bare(): ...\n", cwd=ROOT, capture_output=True)
    return b"D103" in done.stdout


@pytest.mark.slow
def test_ruff_demands_docstrings_wherever_a_public_name_is_defined():
    public = [getattr(module, name) for module in (rn, widgets) for name in module.__all__]
    defined = [each for each in public if inspect.isfunction(each) or inspect.isclass(each)]
    files = {inspect.getfile(inspect.unwrap(each)) for each in defined}
    assert [file for file in files if not demands_docstrings(file)] == []
    assert not demands_docstrings(__file__)
