"""The fate of single mutants: who invades whom, who is common, and how that depends on N or w."""

import itertools
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import ipywidgets as ipw
import numpy as np

import rpsnoise as rn

from ...analysis.fixation import Fixation
from ...analysis.table import model_columns
from ...figures import description, fixation
from ...figures.curves import Curves
from ...figures.description import Plot
from ...files.scenario import Scenario
from ...model.settings import model_settings
from ...pages.invasion import EVERY_TYPE
from ...runtime.warning_classes import ApproximationWarning, PrecisionWarning
from .. import described
from ..budgets import within
from ..chart import Chart
from ..figure import Figure
from ..markup import name, short
from ..panel import Columns, Panel, Step
from ..wording import NoPicture, Wording
from .scan_points import FIXATION, NO_ABUNDANCE, TOO_LARGE
from .scanning import Scan, ScanningCurves

_BUDGET = 6.0
_MOST_COMPARED = 6
_WORDING: Wording = {
    ApproximationWarning: "",  # that there are no abundances, which their own panel says
    PrecisionWarning: "",  # that a fixation time is beyond floats; times are not drawn here
}


def _sentence(reason: str) -> NoPicture:
    return NoPicture(f"Here {reason}.")


class _OneModel(Panel):
    """A picture of `fixation` for the model of the controls."""

    wording = _WORDING

    def plot(self, result: Fixation) -> Plot:
        """What the panel shows."""
        raise NotImplementedError

    def key(self, scenario: Scenario) -> Hashable:
        model = scenario.model.replace(mu=0.0)
        # Games with the same payoffs are equal, but the table of data records their parameters.
        return model, tuple(model_settings(model).items())

    def compute(self, scenario: Scenario) -> Iterator[Step]:
        result = within(_BUDGET, rn.fixation, scenario.model.replace(mu=0.0), progress=False)
        if result is None:
            raise _sentence(TOO_LARGE)
        yield Step(result)

    def draw(self, result: Fixation) -> None:
        plot = self.plot(result)
        described.draw(self.figures[0], plot)
        self.legend.value = described.legend(plot)

    def table(self) -> Columns:
        result, labels = self.result, np.array(self.scenario.model.game.labels)
        resident, mutant = np.nonzero(~np.eye(len(labels), dtype=bool))
        return {
            "resident": labels[resident],
            "mutant": labels[mutant],
            "probability": result.probability[resident, mutant],
            "conditional_time": result.conditional_time[resident, mutant],
            "resident_abundance": result.abundance[resident],
            "mu": 0.0,
        }

    def settings(self) -> Columns:
        return model_columns(self.scenario.model)

    def code(self) -> str:
        return "fixation = rn.fixation(model)"


class InvasionDiagram(_OneModel):
    name, title = "invasion", "Who invades whom"

    def build(self) -> Sequence[ipw.Widget]:
        margin = dict.fromkeys(("top", "bottom", "left", "right"), 0)
        self.figures = [Figure("rps-diagram", "", fig_margin=margin)]
        return [self.figures[0].widget]

    def describe(self, scenario: Scenario) -> str:
        return (
            "An arrow leads from a resident type to each mutant whose chance <i>ρ</i> to take over "
            "is above the neutral 1/<i>N</i>."
        )

    def plot(self, result: Fixation) -> Plot:
        return fixation.invasion_diagram(result)


class Abundances(_OneModel):
    name, title = "abundances", "Rare mutations"

    def build(self) -> Sequence[ipw.Widget]:
        self.figures = [Chart("", "")]
        return [self.figures[0].widget]

    def describe(self, scenario: Scenario) -> str:
        return (
            "The share of time for which each type has the population to itself, if every mutant "
            "has won or died out before the next one appears."
        )

    def compute(self, scenario: Scenario) -> Iterator[Step]:
        for step in super().compute(scenario):
            if np.isnan(step.result.abundance).any():
                raise _sentence(NO_ABUNDANCE)
            yield step

    def plot(self, result: Fixation) -> Plot:
        return fixation.abundances(result)

    def code(self) -> str:
        return "abundances = rn.fixation(model).abundance"


class SingleMutant(ScanningCurves):
    name, title = "single-mutant", "One mutant"
    wording = _WORDING

    def names(self, scenario: Scenario) -> tuple[str, ...]:
        return (scenario.setting("against"),)

    def question(self, scenario: Scenario) -> str:
        return FIXATION

    def key(self, scenario: Scenario) -> Hashable:
        return super().key(scenario), _resident(scenario)

    def describe(self, scenario: Scenario) -> str:
        resident = _resident(scenario)
        among = "" if resident is None else f" among {name(scenario.model.game.labels, resident)}"
        return (
            f"Selection favours a single mutant{among} where its curve lies above the neutral "
            "line. Click to set the value."
        )

    def curve_plots(self, curves: Curves[Fixation], scenario: Scenario) -> Sequence[Plot]:
        d, resident = scenario.model.game.n_types, _resident(scenario)
        residents = range(d) if resident is None else [resident]
        chances = [np.delete(r.probability[k], k) for r in curves.found for k in residents]
        if not np.any(chances):
            raise NoPicture(
                "No mutant can take over among these residents; choose others, or a rule that "
                "sometimes copies the worse type, such as Fermi."
            )
        plot = fixation.against_neutral(curves, resident)
        assert isinstance(plot.frame, description.Chart)
        # There is room on both sides of the neutral line, even if all curves lie on it.
        y = replace(plot.frame.y, holds=(0.5, 2))
        # The title would only say that zeros are left out, as the panel's note does.
        return [replace(plot, frame=plot.frame._replace(y=y), title="")]

    def draw(self, result: Scan) -> None:
        self.show_plot(result.plots[0], self._hopeless(result), self._coinciding(result))

    def _hopeless(self, scan: Scan) -> str:
        """A logarithmic axis cannot show a probability of zero."""
        resident = _resident(self.scenario)
        chances = np.array([result.probability for result in scan.answers().values()])
        chances = chances if resident is None else chances[:, resident]
        is_zero = bool((chances == 0).any())
        return "Where a mutant has no curve, its chance is zero or next to it." * is_zero

    def _coinciding(self, scan: Scan) -> str:
        """Of two mutants with the same chances, one's curve hides the other's."""
        resident, labels = _resident(self.scenario), self.scenario.model.game.labels
        if resident is None or len(labels) > _MOST_COMPARED:
            return ""
        chances = np.array([result.probability[resident] for result in scan.answers().values()])
        mutants = [i for i in range(len(labels)) if i != resident and chances[:, i].any()]
        same = [
            f"{short(labels[i])} and {short(labels[j])}"
            for i, j in itertools.combinations(mutants, 2)
            if np.allclose(chances[:, i], chances[:, j], rtol=1e-6, atol=0)
        ]
        return f"These have the same curve: {'; '.join(same)}." * bool(same)


def _resident(scenario: Scenario) -> int | None:
    chosen = scenario.setting("resident")
    return None if chosen == EVERY_TYPE else int(chosen)
