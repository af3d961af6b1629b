"""Every public name explains itself, and its examples run."""

import doctest
import inspect
import warnings

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise import widgets

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (rn, widgets)
    for name in module.__all__
    if callable(getattr(module, name))
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_of_a_public_name_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    public, names = PUBLIC[name], {"rn": rn, "np": np, "widgets": widgets}
    tests = doctest.DocTestFinder().find(public, name, globs=names)
    if rn.ResultWarning not in getattr(public, "__bases__", ()):
        assert "Examples\n--------" in inspect.getdoc(public)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    with warnings.catch_warnings():
        warnings.simplefilter("error", rn.ResultWarning)
        assert sum(runner.run(test).failed for test in tests) == 0


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_a_function_explains_its_parameters_and_what_it_returns(name):
    text = inspect.getdoc(PUBLIC[name])
    assert "Returns\n-------" in text
    headings = [line.split(" : ")[0] for line in text.splitlines() if not line.startswith(" ")]
    explained = {word.strip("* ") for line in headings for word in line.split(",")}
    assert set(inspect.signature(PUBLIC[name]).parameters) <= explained
