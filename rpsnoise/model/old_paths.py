"""The modules that pickles of releases 1.0 and 1.1 name, and where their contents are now."""

import sys
from functools import partial
from importlib import import_module

_MOVED = {
    "catalogue": "games.catalogue",
    "cells": "games.cells",
    "formulas": "games.formulas",
    "games": "games.kinds",
    "group_payoffs": "games.group_payoffs",
    "mean_payoffs": "games.mean_payoffs",
    "payoff_range": "games.payoff_range",
    "repeated": "games.repeated",
    "rule_base": "rules.base",
    "rules": "rules.built_in",
    "user": "user.functions",
    "watch": "user.changes",
}


def keep_old_paths() -> None:
    """Let `pickle` find each class and function under the name that it had."""
    for old, new in _MOVED.items():
        module = import_module(f"{__package__}.{new}")
        known = sys.modules.setdefault(f"{__package__}.{old}", module)
        if known is not module:  # The old name is now that of a folder.
            vars(known)["__getattr__"] = partial(getattr, module)
