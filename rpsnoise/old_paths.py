"""The modules that pickles of releases 1.0 and 1.1 name, and where their contents are now."""

import sys
from functools import partial
from importlib import import_module

_MOVED = {
    "analysis.fixed_point_list": "analysis.fixed_points",
    "model.catalogue": "model.games.catalogue",
    "model.games": "model.games.kinds",
    "model.group_payoffs": "model.games.group_payoffs",
    "model.mean_payoffs": "model.games.mean_payoffs",
    "model.repeated": "model.games.repeated",
    "model.rules": "model.rules.built_in",
    "model.user": "model.user.functions",
    "model.watch": "model.user.changes",
}


def keep_old_paths() -> None:
    """Let `pickle` find each class and function under the name that it had."""
    for old, new in _MOVED.items():
        module = import_module(f"rpsnoise.{new}")
        known = sys.modules.setdefault(f"rpsnoise.{old}", module)
        if known is not module:  # The old name is now that of a folder.
            vars(known)["__getattr__"] = partial(getattr, module)
