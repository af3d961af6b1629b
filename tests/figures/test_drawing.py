"""`.plot()`: what reaches matplotlib, in which Axes, and in which style."""

import io
import pickle
import subprocess
import sys

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import rpsnoise as rn
from rpsnoise import widgets
from rpsnoise.figures import geometry
from rpsnoise.figures.drawing.look import typeset
from rpsnoise.figures.style import TYPE_COLOURS

PAPER = rn.Model(rn.rock_scissors_paper(s=1.4), N=12)


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def everything(d):
    """Each kind of thing that can be drawn, for d types that coexist."""
    labels = ["_hidden", r"$\nosuch$ <b>", *map(str, range(d - 2))]
    model = rn.Model(rn.MatrixGame(-np.eye(d), labels), rn.Fermi(), N=4 if d > 3 else 12)
    mutating, large = model.replace(mu=0.1), model.replace(mu=0.1, N=10**5)
    start = np.eye(d)[0] * 0.75 + np.eye(d)[1] * 0.25
    yield from (mutating, rn.fixed_points(mutating))
    yield from (rn.noise_map(mutating, mesh=4), rn.absorption_map(model))
    for question, base, options in [
        (rn.trajectory, mutating, {"x0": start, "method": "ode", "t_max": 5, "points": 20}),
        (rn.absorption, model, {"x0": start, "method": "exact"}),
        (rn.stationary, mutating, {"method": "exact" if d < 9 else "rare"}),
        (rn.fixation, model, {}),
        (rn.fluctuations, large, {}),
    ]:
        results = rn.sweep(question, base.grid(w=[0.5, 1]), **options)
        yield from (results[0], results)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning", "ignore::rpsnoise.ResultWarning")
@pytest.mark.parametrize("d", [2, 3, 4, 14])
def test_everything_can_be_drawn_in_both_libraries(d):
    for subject in everything(d):
        ax = Figure().add_subplot()
        assert subject.plot(ax) is ax and ax.has_data()
        ax.figure.savefig(io.BytesIO(), format="raw", dpi=20)
        assert widgets.plot(subject).children
        styled = Figure().add_subplot()
        subject.plot(styled, types=[1], label="mine", legend=False, c="red", lw=3, alpha=0.5)
        styled.figure.savefig(io.BytesIO(), format="raw", dpi=20)
        assert styled.get_legend() is None and "mine" in styled.get_legend_handles_labels()[1]
    assert plt.get_fignums() == []


def test_a_sampled_sweep_has_its_values_and_error_bars():
    results = rn.sweep(rn.absorption, PAPER.grid(N=[30, 12]), method="ibs", runs=200, seed=1)
    chances, times = results.plot()
    assert "population size" in chances.get_xlabel() and "generations" in times.get_ylabel()
    assert legend(times) == ["Rock", "Scissors", "Paper"]
    for i, bars in enumerate(chances.containers):
        value, error = np.transpose(
            [(r.probability[i], r.probability_error[i]) for r in results[::-1]]
        )
        ends = np.array(bars.lines[2][0].get_segments())
        assert ends[:, 0, 0].tolist() == [12, 30]
        assert ends[:, :, 1] == pytest.approx(np.transpose([value - error, value + error]))
    assert len(chances.containers) == 3


def test_a_path_on_a_portrait_on_a_density_in_any_order():
    model = PAPER.replace(mu=0.05)
    density = rn.stationary(model, method="exact")
    path = rn.trajectory(model, [0.2, 0.2, 0.6], method="ode", t_max=50)
    ax = path.plot(Figure().add_subplot())
    assert density.plot(model.plot(ax)) is ax
    (line,) = [line for line in ax.lines if len(line.get_xdata()) == len(path.t)]
    assert geometry.triangle_states(*line.get_data()) == pytest.approx(path.x)
    (image,) = ax.images
    assert image.zorder < min(lines.zorder for lines in ax.collections) < line.zorder
    assert [text.get_text() for text in ax.texts[:3]] == ["Rock", "Scissors", "Paper"]

    left, right, bottom, top = image.get_extent()
    across, up = geometry.project(np.array([6, 5, 1]) / 12)
    pixels = image.get_array()
    row, column = (up - bottom) / (top - bottom), (across - left) / (right - left)
    (state,) = np.flatnonzero((np.round(12 * density.states) == [6, 5, 1]).all(axis=1))
    pixel = pixels[int(row * len(pixels)), int(column * len(pixels))]
    assert pixel == np.log10(density.probability[state])


def test_a_legend_with_long_entries_stays_within_the_figure():
    model = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(), N=1000)
    ax = model.plot()
    rn.stationary(model.replace(mu=0.01), method="exact").plot(ax)
    rn.fluctuations(model).plot(ax)
    ax.figure.draw_without_rendering()
    box = ax.get_legend().get_window_extent()
    assert max(map(len, legend(ax))) > 20
    assert 0 <= box.x0 < box.x1 <= ax.figure.bbox.x1


def test_a_legend_says_how_overlaid_results_differ():
    models = PAPER.grid(N=[12, 24])
    axes = rn.sweep(rn.absorption, models, method="exact").plot()
    rn.sweep(rn.absorption, models, method="ibs", runs=50, seed=1).plot(axes)
    assert legend(axes[1]) == ["Rock", "Scissors", "Paper", "Master equation", "IBS"]
    assert {line.get_linestyle() for line in axes[0].lines} >= {"-", "--"}

    ax = None
    for model in rn.Model(rn.catalogue["hawk-dove"]).grid(C=[4, 6]):
        ax = model.plot(ax)
    assert legend(ax)[-2:] == ["$C$ = 4", "$C$ = 6"]
    assert len({line.get_color() for line in ax.lines if len(line.get_xdata()) > 100}) == 2


def test_an_axes_takes_the_panel_that_fits_it():
    path = rn.trajectory(PAPER, [0.2, 0.2, 0.6], method="ode", t_max=5)
    series = Figure().add_subplot()
    path.plot([None, series])
    path.plot(series)
    assert sum(np.array_equal(line.get_xdata(), path.t) for line in series.lines) == 6
    with pytest.raises(ValueError, match="no panel of this figure fits"):
        PAPER.plot(series)
    series.clear()
    with pytest.raises(ValueError, match="same types at its corners"):
        rn.Model(rn.catalogue["standard rock-paper-scissors"]).plot(PAPER.plot(series))
    with pytest.raises(TypeError, match="ax must be a matplotlib Axes"):
        path.plot(series.figure)


def test_two_types_share_the_unit_interval():
    model = rn.Model(rn.catalogue["hawk-dove"], N=20, mu=0.05)
    ax = rn.stationary(model, method="exact").plot(model.plot())
    rn.trajectory(model, [0.9, 0.1], method="ode").plot(ax)
    labels = [each.get_ylabel().split()[0] for each in ax.figure.axes]
    assert labels == ["gradient", "probability", "time"]


def test_the_style_and_the_users_own_settings_are_followed():
    result, before = rn.absorption(PAPER, method="exact"), dict(mpl.rcParams)

    def colours(ax):
        return [to_hex(bar.get_facecolor()) for bar in ax.patches]

    assert colours(result.plot()[0]) == list(TYPE_COLOURS[:3])
    assert dict(mpl.rcParams) == before
    own = ["#ff0000", "#00ff00", "#0000ff"]
    with mpl.rc_context({"axes.prop_cycle": mpl.cycler(color=own), "figure.figsize": (2, 1.5)}):
        ax = result.plot()[0]
    assert colours(ax) == own and ax.figure.get_size_inches().tolist() == [4, 1.5]
    with plt.style.context("dark_background"):
        ax = rn.fixed_points(PAPER).plot(Figure().add_subplot())
    assert ax.get_legend().legend_handles[0].get_markerfacecolor() == "#ffffff"
    ax = Figure().add_subplot(ylabel="mine")
    assert result.plot(ax).get_ylabel() == "mine"


def test_types_label_and_style():
    path = rn.trajectory(PAPER, [0.2, 0.2, 0.6], method="ode", t_max=5)
    _, series = path.plot(types=["Paper", 0], label="mine", color="red", ls=":")
    lines = [line for line in series.lines if len(line.get_xdata())]
    assert np.transpose([line.get_ydata() for line in lines]) == pytest.approx(path.x[:, [2, 0]])
    assert {(line.get_color(), line.get_linestyle()) for line in series.lines} == {("red", ":")}
    assert legend(series) == ["Paper", "Rock", "mine"]

    result = rn.absorption(PAPER, method="exact")
    bars = result.plot(types=["Paper", "Rock"])[0]
    assert [bar.get_height() for bar in bars.patches] == pytest.approx(result.probability[[2, 0]])
    assert [to_hex(bar.get_facecolor()) for bar in bars.patches] == [
        TYPE_COLOURS[i] for i in (2, 0)
    ]
    assert [name.get_text() for name in bars.get_xticklabels()] == ["Paper", "Rock"]


def test_a_mistyped_option_is_named_and_opens_no_figure():
    with pytest.raises(TypeError, match="colour"):
        PAPER.plot(colour="red")
    with pytest.raises(ValueError, match=r"no type 'Papr'.*Paper"):
        rn.fixation(PAPER).plot(types=["Papr"])
    assert plt.get_fignums() == []


def test_the_users_axes_share_one_legend_which_covers_no_data():
    figure = Figure((9, 2.5))
    axes = figure.subplots(1, 3)
    for seed, ax in enumerate(axes):
        path = rn.trajectory(PAPER.replace(mu=0.03), method="ibs", t_max=2000, seed=seed)
        path.plot([None, ax])
    figure.draw_without_rendering()
    (ax,) = (each for each in axes if each.get_legend())
    box = ax.get_legend().get_window_extent()
    points = np.vstack([ax.transData.transform(line.get_xydata()) for line in ax.lines])
    assert len(points) > 1000 and box.count_contains(points) == 0


def test_the_room_for_a_legend_has_no_ticks_for_frequencies_above_one():
    ax = Figure((3, 2)).add_subplot()
    rn.trajectory(PAPER.replace(mu=0.03), method="ibs", t_max=2000, seed=0).plot([None, ax])
    assert ax.get_ylim()[1] > 1.25
    assert max(ax.get_yticks()) == pytest.approx(1)


@pytest.mark.parametrize("rates", [(5e-4, 2e-3, 0.016), (2e-4, 1e-3, 6e-3), (0.01, 0.05, 0.3)])
def test_the_labels_of_a_short_logarithmic_axis_keep_apart(rates):
    ax = Figure((2.6, 2)).add_subplot()
    rn.sweep(rn.fixed_points, PAPER.grid(mu=rates)).plot(ax, legend=False)
    ax.figure.draw_without_rendering()
    ticks = [*ax.get_xticklabels(), *ax.get_xticklabels(minor=True)]
    low, high = ax.get_xlim()
    shown = [tick for tick in ticks if tick.get_text() and low <= tick.get_position()[0] <= high]
    edges = np.ravel(sorted(tuple(tick.get_window_extent().intervalx) for tick in shown))
    assert ax.get_xscale() == "log" and len(shown) >= 3
    assert np.diff(edges).min() > 0


def test_symbols_without_a_line_keep_the_edges_of_their_band():
    results = rn.sweep(rn.stationary, PAPER.grid(mu=[0.1, 0.2]), method="exact")
    ax = results.plot(types=["Rock"])
    results.plot(ax, types=["Rock"], linestyle="", marker="o", color="red")
    upper = [result.mean[0] + result.std[0] for result in results]
    (edge,) = (line for line in ax.lines if list(line.get_ydata()) == pytest.approx(upper))
    assert (edge.get_linestyle(), edge.get_marker(), edge.get_color()) == ("--", "", "red")


@pytest.mark.parametrize(("marker", "has_caps"), [("", False), ("none", False), ("o", True)])
def test_a_line_without_markers_has_error_bars_without_caps(marker, has_caps):
    results = rn.sweep(rn.absorption, PAPER.grid(N=[12, 24]), method="ibs", runs=50, seed=1)
    (errors,) = results.plot(types=["Rock"], marker=marker)[0].containers
    _, caps, (bars,) = errors.lines
    assert bars.get_visible() and [cap.get_visible() for cap in caps] == [has_caps] * 2


@pytest.mark.slow
@pytest.mark.parametrize("d", [31, 130])
def test_many_types_keep_their_names_in_their_places(d):
    diagram, bars = rn.fixation(rn.Model(rn.MatrixGame(np.zeros((d, d))), N=4)).plot()
    names = {tick.get_position()[0]: tick.get_text() for tick in bars.get_xticklabels()}
    assert len(names) >= 31 and all(text == f"Type {place + 1}" for place, text in names.items())
    assert len(diagram.texts) == d or d > 100


def test_to_triangle_says_where_a_state_is_drawn():
    path = rn.trajectory(PAPER, [0.2, 0.2, 0.6], method="ode", t_max=5)
    line = next(line for line in path.plot()[0].lines if len(line.get_xdata()) == len(path.t))
    assert rn.to_triangle(path.x) == pytest.approx(line.get_xydata())
    assert rn.to_triangle([[[2, 2, 2]]]) == pytest.approx(np.array([[[0.5, 12**-0.5]]]))
    for wrong in ([0.5, 0.5], [0, 0, 0], [1, 1, -1], 3):
        with pytest.raises(ValueError, match=r"three numbers|at least 0"):
            rn.to_triangle(wrong)


def test_text_is_escaped_for_mathtext_and_for_latex():
    assert typeset("$5, μ = 10⁻⁵") == r"\$5, $\mu$ = 10$^{-5}$"
    with mpl.rc_context({"text.usetex": True}):
        assert typeset("a_b (5 %), λ = 2") == r"a\_b (5 \%), $\lambda$ = 2"


def test_extreme_results_can_be_drawn():
    model = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(), N=10)
    with pytest.warns(rn.PrecisionWarning):
        times = rn.sweep(rn.absorption, model.grid(N=[10, 1000, 4000, 10_000]), method="exact")
    absorbed = rn.trajectory(model, [1, 0], method="ode")
    one_run = rn.absorption(PAPER, method="ibs", runs=1, seed=1)
    for subject in (times, times[-1], absorbed, one_run):
        figure = np.ravel(subject.plot())[0].figure
        pickle.loads(pickle.dumps(figure)).savefig(io.BytesIO(), format="raw", dpi=20)
        assert widgets.plot(subject).children


@pytest.mark.slow
def test_pages_and_widgets_start_without_matplotlib():
    code = """
import os, sys
import rpsnoise as rn
from rpsnoise import widgets
from rpsnoise.pages import PAGES
model = rn.Model(rn.rock_scissors_paper(), N=6, mu=0.1)
widgets.plot(rn.stationary(model, method="exact"))
for name in PAGES:
    getattr(widgets, name)().close()
print(*sys.modules, flush=True)
os._exit(0)
"""
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "bqplot" in loaded and "matplotlib" not in loaded
