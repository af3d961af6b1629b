"""The noise matrix across the simplex, and along a line through the probe."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from ..analysis.noise_map import ELEMENTS, NoiseMap, noise_at, noise_map
from ..analysis.sweep_result import Sweep
from ..analysis.table import Tabular
from ..model.model import Model
from .budgets import ONE_THREAD
from .survey import Step, Survey

SOME_MUTATION = 0.1
"""The μ with which a panel compares μ = 0, if the controls say 0 too."""


class NoiseRow(Survey[NoiseMap]):
    """The three elements of C."""

    name, title, takes, shared, uses = "noise", "Noise", "no time", False, ("face",)

    def caption(self) -> str:
        return f"How hard chance kicks each state: drag the probe. {_dependence(self.model)}"

    @property
    def key(self) -> Hashable:
        """In a pairwise comparison the payoffs cancel, so the game's sliders cost nothing."""
        model = self.model
        if model.rule.constant_sum is None:
            return super().key
        population = model.N, model.mu, model.mutation, model.self_interaction
        return model.rule.constant_sum, self.labels, population, self.scenario.face

    def steps(self) -> Iterator[Step]:
        yield Step(noise_map(self.model, self.scenario.face, **ONE_THREAD))

    def present_table(self, found: NoiseMap) -> Tabular:
        return _at_probe(self, self.model)

    def public(self, found: NoiseMap) -> dict[str, np.ndarray]:
        return {"x": found.states, **{name: found.element(name) for name in ELEMENTS[:3]}}

    def code(self, found: NoiseMap) -> str:
        return f"noise = rn.noise_map(model{face_argument(self)})\nC_at_probe = model.noise(x0)"


class _Comparison(Survey[Sequence[NoiseMap]]):
    """One element, without mutation and with it."""

    takes, shared = "no time", False

    def asked(self, model: Model) -> Model:
        return model.replace(mu=model.mu or SOME_MUTATION)

    @property
    def models(self) -> tuple[Model, Model]:
        return self.model.replace(mu=0.0), self.model

    @property
    def element(self) -> str:
        return self.scenario.element if self.d > 2 else "Cxx"

    @property
    def moving_type(self) -> int:
        """The type whose frequency goes from 0 to 1 along the cut."""
        return self.scenario.face["xy".index(self.element[1])]

    def cut(self, points: int) -> np.ndarray:
        """States on the line through the probe, closer together at its ends."""
        shares = (1 - np.cos(np.linspace(0, np.pi, points))) / 2
        return with_share(self.scenario.start, self.moving_type, shares)

    def table(self, found: Sequence[NoiseMap]) -> Tabular:
        return Sweep(found, self.scenario.seed)

    def present_table(self, found: Sequence[NoiseMap]) -> Tabular:
        return self.table([_at_probe(self, model) for model in self.models])

    def particulars(self, found: Sequence[NoiseMap] | None) -> dict[str, str]:
        return super().particulars(found) | {"element": self.element}

    def public(self, found: Sequence[NoiseMap]) -> dict[str, np.ndarray]:
        without, mutating = (each.element(self.element) for each in found)
        return {"x": found[0].states, "without mutation": without, "with mutation": mutating}


class NoiseMaps(_Comparison):
    name, title, uses = "noise-maps", "Noise across the simplex", ("face",)

    def caption(self) -> str:
        text = "Without mutation the noise dies out in the corners; mutants can keep it alive."
        if self.model.arising.rule_has_newcomers:
            text = "This rule brings lost types back, so a corner can be noisy without mutation."
        return f"{text} {_dependence(self.model)}"

    def steps(self) -> Iterator[Step]:
        yield Step([noise_map(model, self.scenario.face, **ONE_THREAD) for model in self.models])

    def remarks(self, found: Sequence[NoiseMap]) -> list[str]:
        stand_in = f"As μ is 0, the second map uses μ = {SOME_MUTATION}."
        return [] if self.scenario.model.mu else [stand_in]

    def code(self, found: Sequence[NoiseMap]) -> str:
        call = f"rn.noise_map(model.replace(mu=mu){face_argument(self)})"
        return f"maps = [{call} for mu in (0, {self.model.mu!r})]"


class NoiseCut(_Comparison):
    name, title = "noise-cut", "Noise along a cut"
    uses: tuple[str, ...] = "face", "element", "start"

    def caption(self) -> str:
        return "One type rises from 0 to 1 through the probe; the others keep their proportions."

    def steps(self) -> Iterator[Step]:
        x, face = self.cut(81 if self.d <= 25 else 15), self.scenario.face
        yield Step([noise_at(model, face, x, **ONE_THREAD) for model in self.models])

    def code(self, found: Sequence[NoiseMap]) -> str:
        x, matrix = found[0].states, "noise" if self.element[0] == "C" else "diffusion"
        i, j = (self.scenario.face["xy".index(letter)] for letter in self.element[1:])
        return (
            f"edge, corner = np.array({x[[0, -1]].tolist()})\n"
            f"share = (1 - np.cos(np.linspace(0, np.pi, {len(x)}))) / 2\n"
            "line = edge + np.outer(share, corner - edge)\n"
            f"cuts = [model.replace(mu=mu).{matrix}(line)[:, {i}, {j}] "
            f"for mu in (0, {self.model.mu!r})]"
        )


class NoiseInterval(NoiseCut):
    """For two types, the cut is all there is."""

    name, title, uses = "noise", "Noise", ("face",)

    def caption(self) -> str:
        return f"How hard chance kicks at each frequency. {_dependence(self.model)}"


def _at_probe(survey: Survey, model: Model) -> NoiseMap:
    return noise_at(model, survey.scenario.face, np.array([survey.scenario.start]), **ONE_THREAD)


def _dependence(model: Model) -> str:
    if model.rule.constant_sum is None:
        return "Under this rule the noise changes with the game."
    return "The game does not matter: in a pairwise comparison the payoffs cancel from the noise."


def with_share(x: Sequence[float], i: int, share: Any) -> np.ndarray:
    """The states in which type i has these frequencies, and the others their proportions in x."""
    corner, others = np.eye(len(x))[i], np.array(x)
    others[i] = 0
    others = others if others.any() else 1 - corner
    share = np.expand_dims(share, -1)
    return share * corner + (1 - share) * others / others.sum()


def face_argument(survey: Survey) -> str:
    """The argument of a map that names the scenario's face, where there is a choice."""
    return f", face={list(survey.scenario.face)}" if survey.d > 3 else ""
