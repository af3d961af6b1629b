"""The pictures of scans, as curves against one number or as a map over two; and of mutants."""

from dataclasses import replace

import numpy as np

from ...analysis.fixation import Fixation
from ...model.naming import number, power_of_ten, short
from ...pages.scan import TIME
from ...surveys.invasion import Abundances, InvasionDiagram, SingleMutant
from ...surveys.long_waits import trusted_times
from ...surveys.scan import Scan, ScanCurves, ScanMap, Scanning
from ...surveys.scan_axes import Place, Varied, grids
from ...surveys.scan_points import ABSORPTION, ABUNDANCE, STATIONARY, Result
from .. import absorption, fixation, stationary
from ..common import type_axis
from ..curves import Curves
from ..description import Axis, Chart, Control, Key, Picture, Plot
from ..marks import Band, Cells, Missing
from ..scales import LN10, Scale
from ..settings import axis_of, methods_of

_QUANTITIES = {
    ABSORPTION: ("probability", absorption.PROBABILITY),
    STATIONARY: ("mean", stationary.MEAN),
    ABUNDANCE: ("abundance", fixation.ABUNDANCE),
}
"""By the question, the field that has a number for each type, and its axis."""


def _axis(survey: Scanning, along: Varied) -> Axis:
    control = Control(along.name, along.values[0], along.values[-1], along.whole)
    return replace(
        axis_of(survey.model, along.name, along.log), limits=along.edges(), control=control
    )


def _methods(found: Scan) -> Key:
    return Key(methods_of(list(found.answers().values())))


def across_scan(survey: Scanning, found: Scan | None, shown: Plot | Axis) -> Picture:
    """A sweep's plot over the whole range of a scan; before any result, only the axes."""
    x = _axis(survey, survey.axes[0])
    if isinstance(shown, Axis):
        return Picture([Plot("sweep", Chart(x, shown))])
    assert found is not None and isinstance(shown.frame, Chart)
    # A remark says why points are missing, so they need no crosses. The bands of many types
    # would cover each other.
    left_out, no_key = (
        (Missing, ["missing"]) if survey.d <= 3 else (Missing | Band, ["missing", "band"])
    )
    marks = [mark for mark in shown.marks if not isinstance(mark, left_out)]
    keys = [*(key for key in shown.keys if key.marker not in no_key), _methods(found)]
    return Picture([replace(shown, frame=Chart(x, shown.frame.y), marks=marks, keys=keys)])


def curves(survey: ScanCurves, found: Scan | None) -> Picture:
    """A curve for each type."""
    is_time = survey.scenario.setting("quantity") == TIME
    if found is None:
        return across_scan(
            survey, None, absorption.TIME if is_time else _QUANTITIES[survey.question][1]
        )
    results = survey.results(found)
    if survey.question == ABUNDANCE:
        return across_scan(survey, found, fixation.abundance_curves(Curves(results)))
    if survey.question == STATIONARY:
        return across_scan(survey, found, stationary.sweep_plots(Curves(results))[0])
    results = [
        replace(r, conditional_time=trusted_times(r)) if hasattr(r, "runs") else r for r in results
    ]
    return across_scan(survey, found, absorption.sweep_plots(Curves(results))[is_time])


def cells(survey: ScanMap, found: Scan | None) -> Picture:
    """One type's number, or the time, as colours. A cell not yet tried has that of one nearby."""
    frame = Chart(*(_axis(survey, along) for along in survey.axes))
    if found is None:
        return Picture([Plot("map", frame)])
    is_time = survey.scenario.setting("quantity") == TIME
    i = int(survey.scenario.setting("of_type"))
    field, axis = ("log_time", absorption.TIME) if is_time else _QUANTITIES[survey.question]
    title = axis.label if is_time else f"{short(survey.labels[i])}: {axis.label}"
    places, nearest = _nearest_tried(found)
    values, errors = np.transpose([_estimate(found.points[p].result, field, i) for p in places])
    tips = np.array(
        [_tip(found, frame, *each, is_time) for each in zip(places, values, errors, strict=True)]
    )
    scale, remarks = Scale(0, 1), [_largest_error(values, errors, is_time)]
    if is_time:
        # A population that starts with one type has no wait, and so no logarithm.
        values = (values / LN10).clip(-2)
        scale = Scale.of_exponents(np.nanmin(values), np.nanmax(values), "magma")
    from_top = nearest.T[::-1]
    marks = [Cells(values[from_top], scale, tips=tips[from_top])]
    return Picture([Plot("map", frame, marks, [_methods(found)], title)], remarks=remarks)


def _estimate(result: Result, field: str, i: int) -> tuple[float, float]:
    """The value that the map shows of a result, and its error."""
    if result is None:
        return np.nan, 0.0
    value = getattr(result, field)
    error = getattr(result, f"{field}_error", 0 * value)
    return (value[i], error[i]) if np.ndim(value) else (value, error)


def _tip(scan: Scan, frame: Chart, place: Place, value: float, error: float, is_log: bool) -> str:
    """A cell of a coarse map has the value of a point nearby, so that point is named."""
    where = ", ".join(
        f"{axis.symbol or axis.title} = {number(at, 4)}"
        for axis, at in zip(frame, scan.values(place), strict=True)
    )
    if gap := scan.points[place].gap:
        return f"{where}: {gap}"
    if is_log:
        return f"{where}: {power_of_ten(value / LN10, 4)}" + f" {_doubt(error)}" * bool(
            error > 1e-4
        )
    return f"{where}: {number(value, 4)}" + f" ± {number(error, 2)}" * bool(error > 1e-4 * value)


def _nearest_tried(scan: Scan) -> tuple[list[Place], np.ndarray]:
    """The places that have been tried, and for each cell of the map the number of one of them.

    That is the cell's nearest place in the finest grid in which that place has been tried.
    """
    places = list(scan.points)
    numbers = np.full([len(axis.values) for axis in scan.axes], -1)
    numbers[tuple(np.transpose(places))] = range(len(places))
    nearest = np.zeros_like(numbers)
    for grid in grids(scan.axes):
        closest = [
            own[abs(np.arange(size)[:, None] - own).argmin(axis=1)]
            for own, size in zip(grid, numbers.shape, strict=True)
        ]
        found = numbers[np.ix_(*closest)]
        nearest = np.where(found < 0, nearest, found)
    return places, nearest


def _doubt(log_error: float) -> str:
    return (
        f"± {number(100 * log_error, 2)} %"
        if log_error < 0.5
        else f"within a factor of {power_of_ten(log_error / LN10, 2)}"
    )


def _largest_error(values: np.ndarray, errors: np.ndarray, is_log: bool) -> str:
    """A map has no error bars, so a sentence gives the largest, if it could be seen."""
    largest = errors[np.isfinite(values) & np.isfinite(errors)].max(initial=0)
    if is_log:
        return (
            f"The least certain value is known {'to ' * int(largest < 0.5)}{_doubt(largest)}."
            if largest > 0.01
            else ""
        )
    return f"Values are uncertain by up to {largest:.2f}." if largest > 0.005 else ""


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
    return Picture([fixation.abundances(found, range(survey.d))])


def single_mutant(survey: SingleMutant, found: Scan | None) -> Picture:
    """Each mutant's chance, against the neutral one."""
    if found is None:
        return across_scan(survey, None, fixation.RELATIVE)
    plot = fixation.against_neutral(Curves(survey.results(found)), survey.resident)
    assert isinstance(plot.frame, Chart)
    # There is room on both sides of the neutral line, even if all curves lie on it. The title
    # would only say that zeros are left out, as a remark does.
    frame = plot.frame._replace(y=replace(plot.frame.y, holds=(0.5, 2)))
    return across_scan(survey, found, replace(plot, frame=frame, title=""))
