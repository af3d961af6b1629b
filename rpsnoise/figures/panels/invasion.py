"""The pictures of single mutants."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from ...analysis.fixation import Fixation
from ...model.naming import four_digits
from ...surveys.invasion import Abundances, InvasionDiagram, SingleMutant
from ...surveys.scan import Scan
from .. import fixation
from ..common import type_axis
from ..curves import Curves
from ..description import Chart, Picture, Plot, Table
from ..marks import Symbol, TypeName, Words
from .scan import across_scan, along, where

_MOST_ROWS = 8


def diagram(survey: InvasionDiagram, found: Fixation | None) -> Picture:
    """Who invades whom."""
    if found is None:
        return Picture([Plot("invasion", fixation.diagram_frame(survey.d))])
    return Picture([fixation.invasion_diagram(found, range(survey.d))])


def abundances(survey: Abundances, found: Fixation | None) -> Picture:
    """Who is common when mutations are rare."""
    if found is None:
        frame = Chart(type_axis(survey.labels, range(survey.d)), fixation.ABUNDANCE)
        return Picture([Plot("abundance", frame)])
    types = sorted(np.argsort(-found.abundance)[:_MOST_ROWS].tolist())
    rows: list[list[Words]] = [
        [[TypeName(i, survey.labels[i])], four_digits(found.abundance[i])] for i in types
    ]
    return Picture([fixation.abundances(found, range(survey.d))], [Table("", rows, "line")])


def _chances(survey: SingleMutant, found: Fixation | None) -> list[Table]:
    """ρ at the present settings; of many mutants, the likeliest."""
    pairs = [p for p in permutations(range(survey.d), 2) if survey.resident in (None, p[0])]
    if found:
        pairs = sorted(sorted(pairs, key=lambda pair: -found.probability[pair])[:_MOST_ROWS])
    rows: list[list[Words]] = []
    for host, mutant in pairs[:_MOST_ROWS]:
        name: list[str | TypeName] = [TypeName(mutant, survey.labels[mutant])]
        if survey.resident is None:
            name += " among ", TypeName(host, survey.labels[host])
        chance = found.probability[host, mutant] if found else np.nan
        rows.append([name, "below 10⁻³⁰⁰" if chance < 1e-300 else four_digits(chance)])
    rows.append(["neutral, 1/N", four_digits(1 / survey.model.N)])
    return [Table([Symbol("ρ"), f" at {where(survey)}"], rows)]


def single_mutant(survey: SingleMutant, found: Scan | None) -> Picture:
    """Each mutant's chance, against the neutral one."""
    if found is None:
        return across_scan(survey, None, fixation.RELATIVE)._replace(tables=_chances(survey, None))
    plot = fixation.against_neutral(Curves(along(survey, found)), survey.resident)
    assert isinstance(plot.frame, Chart)
    # There is room on both sides of the neutral line, even if all curves lie on it. The title
    # would only say that zeros are left out, as a remark does.
    frame = plot.frame._replace(y=replace(plot.frame.y, holds=(0.5, 2)))
    picture = across_scan(survey, found, replace(plot, frame=frame, title=""))
    return picture._replace(tables=_chances(survey, survey.present_result(found)))
