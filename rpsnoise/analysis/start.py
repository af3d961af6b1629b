"""Where a population starts."""

import numpy as np

from ..methods.choice import METHODS
from ..model.inputs.aliases import Numbers
from ..model.inputs.labelled import starting_state
from ..model.inputs.simplex import round_to_lattice
from ..model.model import Model
from ..runtime import control
from ..runtime.warning_classes import InputWarning
from .fixed_points import interior_fixed_point
from .model_check import check_model


def default_start(model: Model) -> np.ndarray:
    """The interior fixed point if there is exactly one, else the centre."""
    point, d = interior_fixed_point(model), model.game.n_types
    return np.full(d, 1 / d) if point is None else np.array(point)


def start(model: Model, x0: Numbers, method: str) -> np.ndarray:
    """The frequencies from which a method really starts, given frequencies, counts or None.

    This also calls `check_model`.
    """
    check_model(model)
    labels = model.game.labels
    x, doubt = starting_state(default_start(model) if x0 is None else x0, labels, model.N)
    if doubt is not None:
        control.warn(doubt, InputWarning)
    if not METHODS[method].whole_individuals:
        return x
    counts = round_to_lattice(x, model.N)
    lost = [label for label, gone in zip(labels, (counts == 0) & (x > 1e-12), strict=True) if gone]
    # With mutation, a default start is only where a stationary average sets out from.
    if lost and (x0 is not None or not model.arising.any_type):
        used = {label: int(count) for label, count in zip(labels, counts, strict=True) if count}
        control.warn(
            f"in whole individuals, the start has no {' and no '.join(lost):.200}: at N = "
            f"{model.N} it is rounded to {used!s:.300}. To start with one of them, give counts, "
            f"as in x0={{{lost[0]!r}: 1, {labels[counts.argmax()]!r}: ...}}",
            InputWarning,
        )
    return counts / model.N


def quiet_start(question: str, model: Model, x0: Numbers) -> np.ndarray | None:
    """The start for choosing a method, without warnings; None if the question needs none."""
    with control.scope():
        check_model(model)
        needs_none = x0 is None and question in ("stationary", "quasi_stationary")
        return None if needs_none else start(model, x0, "ode")
