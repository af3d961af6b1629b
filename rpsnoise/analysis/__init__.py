"""The questions that can be asked of a model, and the methods that answer them."""

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """`rn.analysis.cost` is public, and is loaded when it is first used."""
    if name == "cost":
        return import_module(f"{__name__}.cost")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
