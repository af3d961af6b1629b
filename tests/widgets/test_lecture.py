"""Tooltips, pins, colour bars and the line of settings, without a browser."""

import html
import re
import time
from dataclasses import replace

import bqplot as bq
import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise import widgets
from rpsnoise.figures.common import simplex
from rpsnoise.figures.description import Axis, Chart, Plot
from rpsnoise.figures.geometry import HEIGHT
from rpsnoise.figures.marks import (
    MUTED,
    TEXT,
    Band,
    Cells,
    Heatmap,
    Ink,
    Line,
    Missing,
    Points,
)
from rpsnoise.figures.pins import with_pins
from rpsnoise.figures.scales import Scale
from rpsnoise.figures.settings import in_full
from rpsnoise.model.inputs.simplex import lattice
from rpsnoise.widgets.charts.figure import Figure
from rpsnoise.widgets.charts.images import colour_bar
from rpsnoise.widgets.charts.tooltips import tooltip
from tests.widgets import driving
from tests.widgets.driving import markup, panel, press

INKS, LABELS = [Ink("type", 0), Ink("type", 1)], ("Hawk", "<b>Dove")
FRAME = Chart(Axis("size", log=True, limits=(1, 1000)), Axis("chance", holds=(0, 1)))
SIZES = np.array([1, 10])


def words(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def tip_at(figure, x, y):
    tip = tooltip(figure, float(figure.x.share(x)), float(figure.y.share(y)))
    return tip and words(tip.html)


def chart(*marks, frame=FRAME):
    return Figure(Plot("", frame, marks), LABELS)


def test_a_tooltip_gives_computed_values_with_their_errors_and_no_others():
    N, value = np.array([1, 10, 100.0]), np.array([[0.1, 0.23456789, np.nan], [0.9, 0.75, 0.5]])
    figure = chart(
        Line(np.array([1, 14]), np.array([0, 1]), MUTED),
        *(Line(N, value[i], TEXT, "dashed", type=i) for i in range(2)),
        *(Band(N, value[i], np.full(3, 0.012), INKS[i], name="") for i in range(2)),
    )
    assert tip_at(figure, 14, 0.5) == "size: 10 Hawk 0.2346 ± 0.012 <b>Dove 0.75 ± 0.012"
    assert tip_at(figure, 900, 0.1) == "size: 100 <b>Dove 0.5 ± 0.012"
    figure.show(Plot("", FRAME), LABELS)
    assert tip_at(figure, 14, 0.5) is None


def test_several_methods_share_a_table_with_a_column_for_each_type():
    exact, sampled = np.array([[0.1, 0.2], [0.9, 0.8]]), np.array([[0.25], [0.75]])
    figure = chart(
        *(Line(SIZES, exact[i], INKS[i], name="exact") for i in range(2)),
        *(Points(SIZES[1:], sampled[i], INKS[i], name="IBS", aside=1.5) for i in range(2)),
    )
    assert 10 ** driving.drawn(figure, bq.Scatter)[0].x[0] == pytest.approx(15)
    assert tip_at(figure, 15, 0.25) == "size: 10 ■ Hawk ▲ <b>Dove exact 0.2 0.8 IBS 0.25 0.75"


def test_a_line_that_only_joins_markers_adds_no_row_to_a_tooltip():
    line = Line(SIZES, np.array([0.1, 0.2]), INKS[0], name="IBS")
    marks = line, Points(line.x, line.y, line.ink, name="IBS")
    assert tip_at(chart(*marks), 10, 0.2).count("0.2") == 1
    assert tip_at(chart(*marks, line._replace(name="exact")), 10, 0.2).count("0.2") == 2


@pytest.mark.parametrize("shortest", [1, 1.2e308])
def test_an_axis_that_ends_at_the_largest_number_still_takes_marks_above_it(shortest):
    line, frame = Line(SIZES, np.array([shortest, 1.7e308])), FRAME._replace(y=Axis("", log=True))
    figure = chart(line, Missing(SIZES[:2]), frame=frame)
    assert [text.y[0] for text in driving.drawn(figure, bq.Label)] == pytest.approx([308, 308])


def test_a_tooltip_on_a_heatmap_gives_the_nearest_computed_state():
    heights = Heatmap(lattice(10, 3) / 10 @ [0, 1, 100], Scale(0, 100))
    figure = Figure(Plot("", simplex("ABC"), [heights]), "ABC")
    x, y = 0.3 + 0.2 / 2, 0.2 * HEIGHT
    assert tip_at(figure, x + 0.02, y) == "value 20.3 ■ A 0.5000 ▲ B 0.3000 ◆ C 0.2000"
    assert tip_at(figure, 0.05, 0.8) is None


def test_a_tooltip_on_a_map_follows_its_rows_from_the_top():
    frame = Chart(Axis("N", log=True, limits=(1, 1e4)), Axis("w", limits=(0, 1)))
    figure = chart(Cells(np.array([[1, 2.5], [np.nan, -9]]), Scale(0, 3, log=True)), frame=frame)
    assert tip_at(figure, 500, 0.9) == "value 316 N 1,000 w 0.75"
    assert tip_at(figure, 2, 0.1) == "value none N 10 w 0.25"
    assert tip_at(figure, 500, 0.1).startswith("value ≤ 1 ")


def test_the_tooltip_of_a_bar_names_its_own_type_among_many():
    game = rn.MatrixGame(np.zeros((45, 45)))
    figure = (
        widgets.plot(rn.fixation(rn.Model(game, N=4))).children[1].children[1].children[1].figure
    )
    assert tip_at(figure, 43, 0.02) == "type: Type 44 0.02222"


@pytest.mark.parametrize(
    ("scale", "ticks"),
    [
        (Scale(0, 1), {0: "0", 0.2: "0.2", 0.4: "0.4", 0.6: "0.6", 0.8: "0.8", 1: "1"}),
        (Scale(-7.3, -2.3, log=True), {-7: "10⁻⁷", -6: "10⁻⁶", -5: "10⁻⁵", -4: "10⁻⁴", -3: "10⁻³"}),
        (Scale(0, 2.3e-7), {0: "0", 1e-7: "10⁻⁷", 2e-7: "2×10⁻⁷"}),
        (Scale(2.24, 4.64, log=True), {3: "10³", 4: "10⁴"}),
        (Scale(2, 2), {2: "2"}),
    ],
)
def test_a_colour_bar_has_round_ticks_at_their_places(scale, ticks):
    drawn = re.findall(r'<text x="([\d.]+)"[^>]*>(.*?)<', colour_bar(scale))
    assert [text for _, text in drawn] == list(ticks.values())
    places = [144 * (at - scale.low) / (scale.high - scale.low or 1) for at in ticks]
    assert [float(x) for x, _ in drawn] == pytest.approx(places, abs=0.06)


def test_a_pin_stays_within_the_limits_but_not_on_other_axes():
    pins = {0: Plot("", FRAME, [Line(SIZES, np.array([5.0, 50.0]), INKS[0])])}
    now = Plot("", FRAME, [Line(SIZES, np.array([1.0, 2.0]), INKS[0])])
    figure = Figure(with_pins(now, pins), LABELS)
    pinned, present = driving.drawn(figure, bq.Lines)
    assert list(pinned.y) == [5, 50] and figure.y.scale.max > 50
    assert pinned.opacities[0] < present.opacities[0]
    assert tip_at(figure, 10, 2) == "size: 10 Hawk 2 Hawk, pin 1 50"
    elsewhere = replace(now, frame=FRAME._replace(x=Axis("another quantity")))
    assert with_pins(elsewhere, pins).marks == now.marks


def test_names_in_place_of_numbers_make_the_browser_draw_the_ticks_again():
    figure = chart(frame=FRAME._replace(x=Axis("type", limits=(-0.6, 3.4))))
    numbered = list(figure.x.axis.tick_values)
    figure.show(Plot("", FRAME._replace(x=Axis("type", names=tuple("ABCD")))), LABELS)
    named = list(figure.x.axis.tick_values)
    assert named != numbered and sorted(named) == numbered == [0, 1, 2, 3]


def test_the_settings_name_an_own_game_and_its_parameters_as_a_figure_does():
    values = {"b": 3.1234567, "beta": 1e-5}
    game = rn.MatrixGame([["b-beta", "-beta"], ["b", 0]], ["C", "D"], parameters=values)
    model = rn.Model(game, rn.Moran(0.1), N=40, mu=1e-3, self_interaction=False)
    assert ", ".join(in_full([model]).values()) == (
        "Own game (C, D) [b-beta, -beta; b, 0], Moran, b = 3.1234567, β = 10⁻⁵, w = 0.1, N = 40, "
        "μ = 0.001, without self-interaction"
    )


@pytest.fixture
def page():
    page = widgets.absorption(rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(0.01), N=12, mu=0.01))
    page.receive({"action": "shown"})
    yield page
    page.close()


def drawn(page, name):
    shown = panel(page, name)
    shown.job.start()
    while shown.job.busy and not (shown.found and shown.figures[0].plot.curves):
        time.sleep(0.02)
    shown.job.stop()
    return shown


def settings_line(shown):
    return ", ".join(shown.settings.values())


@pytest.mark.slow
def test_a_page_names_what_differs_and_what_its_curves_are_really_for(page):
    curves = drawn(page, "absorption")

    # The curves are for all N and for no mutation, whatever the controls say.
    caption = settings_line(curves)
    assert "Hawk-dove" in caption and "w = 0.01" in caption
    assert "μ = 0," in caption and "N =" not in caption
    press(page, "pin", curves)
    page.model = page.model.replace(N=20, mu=0.5)
    drawn(page, "absorption")
    assert "Pin 1: the present settings" in words(markup(curves.widget))
    page.model = page.model.replace(w=0.02)
    assert "Pin 1: w = 0.01 × Now: w = 0.02" in words(markup(curves.widget))
    press(page, "unpin 0", curves)
    assert "Pin 1" not in markup(curves.widget) and not any(
        "pin" in curve.name for curve in curves.figures[0].plot.curves
    )


def test_a_pin_of_curves_for_one_size_names_that_size(page):
    page.receive({"action": "page", "page": "mutation"})
    curves = drawn(page, page.panels[0].name)
    press(page, "pin", curves)
    page.model = page.model.replace(N=20)
    assert "Pin 1: N = 12 × Now: N = 20" in words(markup(curves.widget))


@pytest.mark.slow
def test_a_scan_is_named_by_its_game_but_not_by_the_setting_that_it_varies(page):
    page.receive({"action": "page", "page": "scan"})
    page.receive({"action": "set", "name": "over", "value": "C"})
    caption = settings_line(drawn(page, "scan"))
    assert caption.startswith("Hawk-dove, Fermi, V = 2, w = 0.01")


def test_the_link_remembers_the_full_screen(page):
    page.bridge.focus = "absorption.2"
    assert "focus=absorption.2" in page.bridge.query
    page.receive({"action": "page", "page": "noise"})
    assert page.bridge.focus == "" and "focus" not in page.bridge.query
