"""The figures on their own, and `widgets.plot`."""

import io

import bqplot as bq
import numpy as np
import PIL.Image
import pytest

import rpsnoise as rn
from rpsnoise import widgets
from rpsnoise.figures.common import simplex
from rpsnoise.figures.description import Axis, Chart, Plot
from rpsnoise.figures.geometry import HEIGHT, contour_on_triangle
from rpsnoise.figures.marks import Heatmap, Line, Points
from rpsnoise.figures.scales import Scale
from rpsnoise.model.inputs.simplex import lattice
from rpsnoise.model.naming import number
from rpsnoise.widgets.charts.figure import Figure
from tests.widgets.driving import drawn, markup

MODEL = rn.Model(rn.rock_scissors_paper(), N=12)


@pytest.mark.parametrize("mesh", [2, 7, 96])
def test_each_pixel_of_a_heatmap_has_the_value_of_its_state(mesh):
    values = lattice(mesh, 3) / mesh @ [0.0, 0.4, 1.0]
    figure = Figure(Plot("", simplex("ABC"), [Heatmap(values, Scale(0, 1, "matlab:gray"))]), "ABC")
    image = np.array(PIL.Image.open(io.BytesIO(drawn(figure, bq.Image)[0].image.value)))
    rows, columns = np.nonzero(image[..., 3] == 255)
    top = 1 - (rows + 0.5) / len(image)
    right = (columns + 0.5) / image.shape[1] - top / 2
    assert len(rows) == pytest.approx(image[..., 3].size / 2, rel=0.02)
    assert abs(image[rows, columns, 0] / 255 - (0.4 * right + top)).max() < 1.1 / 255
    x, y = contour_on_triangle(values, 0.3)[:-1].T
    assert 0.4 * (x - y / HEIGHT / 2) + y / HEIGHT == pytest.approx(0.3, abs=1e-6)


def test_a_logarithmic_axis_takes_zeros_and_huge_values():
    line = Line(np.arange(5), np.array([0, 1e3, 0, 1e59, np.inf]))
    figure = Figure(Plot("", Chart(Axis("x"), Axis("y", log=True)), [line]), ())
    np.testing.assert_array_equal(drawn(figure, bq.Lines)[0].y, [np.nan, 3, np.nan, 59, 59])
    assert figure.y.axis.tick_labels["50"] == "10⁵⁰"


def test_wide_ticks_move_the_label_of_their_axis_and_narrow_ones_bring_it_back():
    def plot(*values):
        return Plot("", Chart(Axis("x"), Axis("y", log=True)), [Line(np.arange(2), np.r_[values])])

    def room():
        return figure.drawing.fig_margin["left"], figure.y.axis.label_offset

    figure = Figure(plot(1, 100), ())
    assert room() == (56, "43px")
    figure.show(plot(2e5, 6e5), ())
    assert "5×10⁵" in figure.y.axis.tick_labels.values() and room() == (68, "55px")
    figure.show(plot(1, 100), ())
    assert room() == (56, "43px")


def test_marks_are_used_again_and_keep_nothing_of_their_last_use():
    frame, x = Chart(Axis("x"), Axis("y")), np.arange(3.0)
    first = [Line(x, x, dash="dashed"), Points(x, x, marker="square", filled=False), Line(x, -x)]
    second = Plot("", frame, [Points(x, 2 * x), Line(x, 3 * x, width=2)])
    used, fresh = Figure(Plot("", frame, first), ()), Figure(second, ())
    made = list(used.drawing.marks)
    used.show(second, ())
    assert used.drawing.marks == made
    for mark, new in zip(drawn(used, bq.Mark), drawn(fresh, bq.Mark), strict=True):
        for trait in set(mark.keys) - {"scales"}:
            np.testing.assert_equal(getattr(mark, trait), getattr(new, trait))


@pytest.mark.parametrize(
    ("value", "text"),
    [(-0.0, "0"), (-0.012345, "−0.0123"), (99_990, "10⁵"), (2.5e-7, "2.5×10⁻⁷"), (np.nan, "–")],
)
def test_numbers_read_as_in_print(value, text):
    assert number(value) == text


def test_a_number_keeps_the_digits_that_are_asked_for():
    assert (number(0.123456789, 12), number(1234567, 12)) == ("0.123456789", "1.234567×10⁶")


def plots(widget):
    own = [widget] if isinstance(widget, bq.Figure) else []
    return own + [plot for child in getattr(widget, "children", ()) for plot in plots(child)]


def first_line(plot):
    return next(mark for mark in plot.marks if isinstance(mark, bq.Lines))


def test_a_trajectory_is_a_simplex_and_a_time_series():
    path = rn.trajectory(MODEL, [0.2, 0.3, 0.5], method="ode", t_max=10, points=11)
    _, series = plots(widgets.plot(path))
    np.testing.assert_allclose(first_line(series).y, path.x.T, rtol=1e-6)


def test_a_sweep_is_drawn_against_what_varies():
    sizes = [240, 12, 60]
    results = rn.sweep(rn.absorption, [MODEL.replace(N=N) for N in sizes], method="exact")
    chance, _ = plots(widgets.plot(results))
    assert "population size" in chance.axes[0].label
    assert 10 ** first_line(chance).x[0] == pytest.approx(sorted(sizes), rel=1e-5)
    assert first_line(chance).y[0, :2] == pytest.approx([0.59290258, 0.71581241])

    games = [MODEL.replace(game=rn.rock_scissors_paper(s), mu=0.1) for s in (0.5, 1.5)]
    (mean,) = plots(widgets.plot(rn.sweep(rn.stationary, games, method="exact")))
    assert mean.axes[0].label == "stability s"


def test_a_failed_model_is_a_cross():
    with pytest.warns(Warning):
        results = rn.sweep(rn.stationary, [MODEL, MODEL.replace(mu=0.1)], method="exact")
    (mean,) = plots(widgets.plot(results))
    assert [list(mark.x) for mark in mean.marks if isinstance(mark, bq.Label)] == [[0]]


@pytest.mark.parametrize(("d", "count"), [(2, 2), (3, 2), (5, 1)])
def test_single_results_keep_names_as_text(d, count):
    game = rn.MatrixGame(np.eye(d), [f"<b>{i}" for i in range(d)])
    model = rn.Model(game, N=6)
    figure = widgets.plot(rn.stationary(model.replace(mu=0.1), method="exact"))
    assert len(plots(figure)) == count and "&lt;b&gt;0" in markup(figure)
    assert len(plots(widgets.plot(rn.absorption(model, method="exact")))) == 2


def test_anything_else_is_refused():
    with pytest.raises(TypeError, match="must come from trajectory"):
        widgets.plot(None)
