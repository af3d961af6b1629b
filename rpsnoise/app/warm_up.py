"""Fill the caches on disk, so that no visitor waits for the compiler or for a preset."""

import itertools
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

import numba
import numpy as np

import rpsnoise as rn

from ..files.scenario import Scenario, from_preset
from ..methods.choice import METHODS, names_for
from ..methods.sampling.samplers import Sampler
from ..pages import PAGES
from ..runtime import control, store
from ..runtime.cache_folders import cache_folders
from ..runtime.refusals import Refusal
from ..widgets.work.warm_up import compute_panels

# Kernels have variants for few and many types, for kinds of rule, and for the precision that N
# needs. Beyond that, all games and rules share their code.
_TYPE_COUNTS = (2, 3, 4, 5)
_RULES = (rn.LocalUpdate(), rn.Imitation(), rn.Moran(0.1), rn.Logit())
_SMALL = 10
_SIZES = (_SMALL, 1000, 10**8)
_DONE = "warmed up", numba.__version__, sys.version, os.environ.get("NUMBA_CACHE_DIR")


def is_warm() -> bool:
    """Whether `warm_up` has run to its end, for this release and this compiler."""
    return bool(store.load(_DONE))


def warm_up() -> None:
    start = time.monotonic()
    for page, group in itertools.groupby(scenarios(), lambda scenario: scenario.page):
        print(f"Computing the presets of the page '{page}' ...", flush=True)
        for scenario in group:
            compute_panels(scenario)
    print("Compiling what other games and rules need ...", flush=True)
    with control.scope():  # Keeps the warnings that such short runs earn off the screen.
        for model in _models():
            _ask_every_method(model)
            if model.rule.revises:  # where each type has chances of its own
                _ask_every_method(model.replace(self_interaction=False))
    store.save(_DONE, True)  # The store itself is silent about a disk that refuses it.
    kept = "are in" if is_warm() else "could not be written to"
    folder = cache_folders("results")[-1]
    print(f"Done in {time.monotonic() - start:.0f} s. The results {kept} {folder}")


def scenarios() -> list[Scenario]:
    """All presets; and each page with the settings of the first, which a click on its tab keeps."""
    name, page = next(iter(PAGES.items()))
    opening = from_preset(page.presets[0], name)
    found: list[Scenario] = []
    for name, page in PAGES.items():
        found += [from_preset(preset, name) for preset in page.presets]
        found.append(opening.replace(page=name))
    return found


def _models() -> Iterator[rn.Model]:
    for d, rule, N in itertools.product(_TYPE_COUNTS, _RULES, _SIZES):
        yield rn.Model(rn.MatrixGame(1 + np.roll(np.eye(d), 1, axis=1)), rule, N)


def _ask_every_method(model: rn.Model) -> None:
    """The shortest call down each compiled path."""
    d = model.game.n_types
    x0 = np.arange(1, d + 1) / (d * (d + 1) / 2)
    questions: dict[Callable[..., object], rn.Model] = {
        rn.trajectory: model,
        rn.absorption: model,
        rn.stationary: model.replace(mu=0.2),
    }
    if model.N == _SMALL:
        rn.ensemble(model, x0, method="ibs", t_max=1, runs=2, progress=False)
    for question, asked in questions.items():
        for name in names_for(question.__name__):
            sampled = isinstance(METHODS[name], Sampler)
            options: dict[str, object] = {"method": name, "seed": 0, "progress": False}
            if sampled or question is rn.trajectory:
                options["t_max"] = min(1, 10_000 / model.N)
            if sampled and question is rn.absorption:
                options["runs"] = 2
            if sampled or model.N == _SMALL:
                with suppress(Refusal):
                    question(asked, x0, **options)
