"""The fate of single mutants: who invades whom, who is common, and how that depends on N or w."""

import itertools
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

import rpsnoise as rn

from ..model.model import Model
from ..model.naming import short
from ..pages.invasion import EVERY_TYPE
from .budgets import attempt
from .scan import Scan, Scanning
from .scan_points import FIXATION, NO_ABUNDANCE, TOO_LARGE
from .sentences import NoPicture, Wording
from .survey import Step, Survey

_BUDGET = 6.0
_MOST_COMPARED = 6
_WORDING: Wording = {
    rn.ApproximationWarning: "",  # that there are no abundances, which their own panel says
    rn.PrecisionWarning: "",  # that a fixation time is beyond floats; times are not drawn here
}


class InvasionDiagram(Survey[rn.Fixation]):
    name, title = "invasion", "Who invades whom"
    wording: ClassVar[Wording] = _WORDING

    def caption(self) -> str:
        return (
            "An arrow leads from a resident type to each mutant whose chance <i>ρ</i> to "
            "take over is above the neutral 1/<i>N</i>."
        )

    def asked(self, model: Model) -> Model:
        return model.replace(mu=0.0)

    def steps(self) -> Iterator[Step]:
        found = attempt(_BUDGET, rn.fixation, self.model, progress=False).result()
        if found is None:
            raise NoPicture(f"Here {TOO_LARGE}.")
        yield Step(found)

    def code(self, found: rn.Fixation) -> str:
        return "fixation = rn.fixation(model)"


class Abundances(InvasionDiagram):
    name, title = "abundances", "Rare mutations"

    def caption(self) -> str:
        return (
            "The share of time for which each type has the population to itself, if every "
            "mutant has won or died out before the next one appears."
        )

    def steps(self) -> Iterator[Step]:
        for step in super().steps():
            if np.isnan(step.found.abundance).any():
                raise NoPicture(f"Here {NO_ABUNDANCE}.")
            yield step

    def code(self, found: rn.Fixation) -> str:
        return "abundances = rn.fixation(model).abundance"


class SingleMutant(Scanning):
    name, title, axes_from = "single-mutant", "One mutant", ("against",)
    question, uses = FIXATION, ("resident",)
    wording: ClassVar[Wording] = _WORDING

    def caption(self) -> str:
        among = "" if self.resident is None else f" among <type {self.resident}>"
        return (
            f"Selection favours a single mutant{among} where its curve lies above the "
            "neutral line. Click to set the value."
        )

    @property
    def resident(self) -> int | None:
        """None if every type is shown as the resident."""
        chosen = self.scenario.setting("resident")
        return None if chosen == EVERY_TYPE else int(chosen)

    def particulars(self, found: Scan | None) -> dict[str, str]:
        among = "every type" if self.resident is None else short(self.labels[self.resident])
        return {"resident": f"among {among}"}

    def _chances(self, scan: Scan) -> np.ndarray:
        """For each point and each resident that is shown, every type's chance; NaN for its own."""
        chances = np.array([result.probability for result in scan.answers().values()])
        chances = np.where(np.eye(self.d), np.nan, chances)
        return chances if self.resident is None else chances[:, [self.resident]]

    def across(self) -> Iterator[Step]:
        for step in super().across():
            if step.found and not (self._chances(step.found) > 0).any():
                raise NoPicture(
                    "No mutant can take over among these residents; choose others, or a rule that "
                    "sometimes copies the worse type, such as Fermi."
                )
            yield step

    def remarks(self, found: Scan) -> list[str]:
        chances, sentences = self._chances(found), []
        if (chances == 0).any():  # which a logarithmic axis cannot show
            sentences.append("Where a mutant has no curve, its chance is zero or next to it.")
        # Of two mutants with the same chances, one's curve hides the other's.
        compared = self.resident is not None and self.d <= _MOST_COMPARED
        mutants = [i for i in range(self.d) if compared and (chances[..., i] > 0).any()]
        same = [
            f"{short(self.labels[i])} and {short(self.labels[j])}"
            for i, j in itertools.combinations(mutants, 2)
            if np.allclose(chances[..., i], chances[..., j], rtol=1e-6, atol=0)
        ]
        sentences += [f"These have the same curve: {'; '.join(same)}."] * bool(same)
        return sentences + super().remarks(found)
