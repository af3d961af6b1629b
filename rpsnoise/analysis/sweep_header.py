"""What a checkpoint must agree on with the sweep that resumes it."""

import inspect
import numbers
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..methods.choice import FALLBACK
from ..model.inputs import checks
from ..model.model import Model
from .checkpoint import Checkpoint, describe, same_models

_STEP_OF_FIRST_LEAPS = 0.05
"""The default dt of "leap" in a file of version 1."""


class Header(NamedTuple):
    """How a sweep is split into tasks, and what each of them is asked."""

    seed: int
    runs_per_task: int
    """Zero if each model is a single task."""
    options: dict[str, Any]
    """The question's arguments, but for the model, seed, threads and progress."""
    entry: dict[str, Any] | None = None
    """The header as the checkpoint holds it, if there is one."""
    first_format: bool = False
    """Whether the checkpoint is of version 1, whose tallies count whole steps of dt."""


def _plain(name: str, value: Any) -> Any:
    """An option as JSON gives it back. A start by names keeps them."""
    if isinstance(value, Mapping) or hasattr(value, "to_dict"):
        items = sorted((str(label), share) for label, share in value.items())
        return [[label, "..." if share is ... else _plain(name, share)] for label, share in items]
    if np.ndim(value) == 1 and any(part is ... for part in value):
        return ["..." if part is ... else _plain(name, part) for part in value]
    if isinstance(value, numbers.Real) or np.ndim(value):
        return checks.real_array(name, value).tolist()
    return value


def resume(
    store: Checkpoint,
    header: Header,
    question: Callable[..., Any],
    models: list[Model],
    named: dict[str, Any],
    any_seed: bool,
) -> Header:
    """The header of the sweep in `store`, which must be this one; `named` are the user's options.

    Options at their defaults are not recorded, so that a later option breaks no file. The method
    always is, since its default may change. The default of `absorption` counts as its sampler,
    whose tasks it shares.
    """
    defaults, options = inspect.signature(question).parameters, dict(header.options)
    if store.version == 1 and hasattr(named.get("x0"), "to_numpy"):
        named = named | {"x0": named["x0"].to_numpy()}  # version 1 knew a start by position only
        options["x0"] = named["x0"]
    plain = {name: _plain(name, value) for name, value in named.items()}
    recorded = {name: value for name, value in plain.items() if value != defaults[name].default}
    if store.version == 1:
        # There the default was "sde", by which was meant what is now "euler".
        method = named.get("method") or "sde"
        options["method"] = method = "euler" if method == "sde" else method
        recorded.pop("method", None)
        recorded |= {} if method == "euler" else {"method": method}
        if method == "leap" and options.get("dt") is None:
            options["dt"] = _STEP_OF_FIRST_LEAPS
    elif "method" in options:
        recorded["method"] = FALLBACK.name if options["method"] is None else options["method"]
    entry: dict[str, Any] = {
        "seed": header.seed,
        "runs_per_task": header.runs_per_task,
        "question": question.__name__,
        "options": recorded,
        "models": [describe(model, store.version) for model in models],
    }
    stored = store.entries.get("sweep", entry)
    agreement = {
        "question": stored["question"] == entry["question"],
        "models": same_models(stored["models"], entry["models"], store.version),
        "options": stored["options"] == entry["options"],
        "seed": any_seed or stored["seed"] == entry["seed"],
    }
    for name, agrees in agreement.items():
        if not agrees:
            raise store.refusal(f"belongs to another sweep, with a difference in its {name}")
    return Header(stored["seed"], stored["runs_per_task"], options, stored, store.version == 1)
