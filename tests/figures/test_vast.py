"""Times and probabilities of any size stand where the ticks say, in both libraries."""

import pickle
import re

import bqplot as bq
import numpy as np
import pytest
from matplotlib.figure import Figure

import rpsnoise as rn
from rpsnoise.figures.describing import describe
from rpsnoise.figures.pins import with_pins
from rpsnoise.widgets.charts.figure import Figure as Chart
from rpsnoise.widgets.charts.tooltips import tooltip

pytestmark = pytest.mark.filterwarnings("ignore::rpsnoise.PrecisionWarning")
HAWK_DOVE = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(1))
LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789", "${}^")


def waits(*sizes):
    return rn.sweep(rn.absorption, HAWK_DOVE.grid(N=sizes), method="exact")


def exponent(label):
    """Of a tick such as 100, 10⁴ or 10$^{30}$."""
    if re.fullmatch(r"[0-9.]+", label):
        return np.log10(float(label))
    return float(label.translate(LOWERED)[2:])


def read(heights, ticks):
    """The exponents at these heights, as the ticks give them: straight in asinh between two."""
    places, labels = zip(*sorted(ticks.items()), strict=True)
    assert len(places) >= 3
    spaced = np.arcsinh(list(map(exponent, labels)))
    line = np.polyfit(places, spaced, 1)
    assert np.polyval(line, places) == pytest.approx(spaced, abs=1e-6)
    return np.sinh(np.polyval(line, heights))


def ticks_of(ax):
    ax.figure.draw_without_rendering()
    heights = ax.transData.transform([(1, y) for y in ax.get_yticks()])[:, 1]
    labels = ax.yaxis.get_major_formatter().format_ticks(ax.get_yticks())
    return dict(zip(heights, labels, strict=True))


def read_line(line):
    ticks = ticks_of(line.axes)
    heights = line.get_transform().transform(line.get_xydata())[:, 1]
    assert (line.axes.bbox.y0 < heights).all() and (heights < line.axes.bbox.y1).all()
    return read(heights, ticks)


def first_type(results):
    return [result.log_conditional_time[0] / np.log(10) for result in results]


def test_a_sweep_goes_on_beyond_the_largest_float():
    results, ax = waits(10, 40, 3000, 20_000), Figure().add_subplot()
    assert results[-1].time == np.inf
    results.plot([None, ax])
    ax = pickle.loads(pickle.dumps(ax))
    assert read_line(ax.lines[0]) == pytest.approx(first_type(results), rel=1e-6)
    assert {2, 4, 10, 100} <= set(map(exponent, ticks_of(ax).values()))

    chart = Chart(describe(results)[1], HAWK_DOVE.game.labels)
    line = next(mark for mark in chart.drawing.marks if isinstance(mark, bq.Lines))
    ticks = {float(at): text for at, text in chart.y.axis.tick_labels.items()}
    assert read(line.y[0], ticks) == pytest.approx(first_type(results), rel=1e-5)
    assert f"×10{int(first_type(results)[-1])}" in tooltip(chart, 1, 1).html.translate(LOWERED)


def test_a_single_long_wait_has_ticks_round_it():
    result, ax = waits(20_000)[0], Figure().add_subplot()
    result.plot([None, ax])
    assert read_line(ax.lines[0]) == pytest.approx(first_type([result]), rel=1e-6)


def test_ordinary_times_keep_their_coordinates():
    results, ax = waits(10, 100), Figure().add_subplot()
    results.plot([None, ax])
    assert ax.get_yscale() == "log"
    assert ax.lines[0].get_ydata().tolist() == [each.conditional_time[0] for each in results]


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("order", [1, -1])
def test_short_and_long_waits_share_an_axis_in_either_order(order, shared):
    axes = Figure().subplots(1, 2, sharey=True) if shared else [Figure().add_subplot()] * 2
    lines = {}
    for ax, results in zip(axes, (waits(10, 60), waits(100, 20_000))[::order], strict=True):
        before = set(ax.lines)
        results.plot([None, ax], legend=False)
        lines[next(line for line in ax.lines if line not in before)] = results
    for line, results in lines.items():
        assert read_line(line) == pytest.approx(first_type(results), rel=1e-6)


def test_a_pinned_long_wait_squeezes_the_axis():
    short, long = (describe(waits(10, N))[1] for N in (60, 20_000))
    chart = Chart(with_pins(short, {0: long}), HAWK_DOVE.game.labels)
    assert chart.y.value(1) > waits(20_000)[0].log_time


def test_the_axis_of_a_tiny_probability_ends_near_one():
    model = rn.Model(rn.MatrixGame([[3, 0], [5, 1]]), rn.Fermi(1))
    results = rn.sweep(rn.absorption, model.grid(N=[10, 100, 2000]), x0=[1, ...], method="exact")
    assert results[-1].probability[0] == 0
    results.plot(ax := Figure().add_subplot())
    truth = [result.log_probability[0] / np.log(10) for result in results]
    assert read_line(ax.lines[0]) == pytest.approx(truth, rel=1e-6)
    assert read(ax.bbox.y1, ticks_of(ax)) < 0.5


def test_a_map_has_its_true_times():
    line = rn.absorption_map(HAWK_DOVE.replace(rule=rn.Fermi(10), N=600))
    line.plot([None, ax := Figure().add_subplot()])
    assert np.nanmax(ax.lines[0].get_ydata()) == line.log_time.max() > 710
    triangle = rn.absorption_map(rn.Model(rn.MatrixGame(-np.eye(3)), rn.Fermi(200), N=30))
    colours = describe(triangle)[-1].colours
    assert colours.values.max() == colours.scale.high > 308
    assert colours.scale.high == pytest.approx(triangle.log_time.max() / np.log(10))
    assert len(colours.scale.ticks()) >= 3
