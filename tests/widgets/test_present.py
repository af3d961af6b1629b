"""The numbers at the present settings are on the page and in its CSV, and pins are named truly."""

import html
import re

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.model.naming import four_digits, four_digits_of_logarithm
from rpsnoise.surveys import absorption_search, cache
from rpsnoise.surveys.absorption import AbsorptionCurves
from rpsnoise.widgets.charts.tooltips import tooltip
from tests.widgets.driving import named, panel, point, press, settle, table

PAPER = rn.Model(rn.rock_scissors_paper(), N=18)
START = (1 / 2, 1 / 3, 1 / 6)


def text(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


@pytest.mark.parametrize(
    ("value", "error", "printed"),
    [
        (0.014, 0, "0.01400"),
        (-0.0058724, 0, "−0.005872"),
        (0.99996, 0, "1.000"),
        (0, 0, "0"),
        (12345.6, 0, "12,350"),
        (5.3612e-31, 0, "5.361×10⁻³¹"),
        (0.50654, 6.7e-5, "0.5065"),
        (0.001755, 1.4e-5, "0.00176 ± 0.00002"),
        (0.4464, 0.0035, "0.446 ± 0.004"),
        (0.4464, 0.01, "0.45 ± 0.01"),
        (1593, 96, "1,590 ± 100"),
        (0.002, 0.03, "0.00 ± 0.03"),
        (np.nan, 0, "–"),
    ],
)
def test_a_number_has_four_digits_or_shows_its_error(value, error, printed):
    assert four_digits(value * (1 + 1e-12), error) == printed


def test_a_vast_number_shows_its_error():
    assert four_digits_of_logarithm(1000 * np.log(10) + np.log(2.34), 0.03) == "2.3×10¹⁰⁰⁰ ± 3 %"


def test_absorption_at_the_present_size_is_drawn_read_out_and_saved(open_page):
    page = open_page("absorption", PAPER, watched=False)
    page.x0 = START
    press(page, "shown")
    curves, maps = settle(page).panels
    truth = rn.absorption(PAPER, START, method="exact")
    chart = curves.figures[0]
    tip = text(tooltip(chart, float(chart.x.share(18)), 0.5).html)
    assert ": 18 " in tip and f"{truth.probability[0]:.4g}" in tip
    for number in (*truth.probability, *truth.conditional_time):
        assert f"{number:#.4g}" in text(curves.numbers.value)
    for shown in (curves, maps):
        (row,) = table(shown, present=True).to_dict("records")
        assert [row["probability[Paper]"], row["time"]] == pytest.approx(
            [truth.probability[2], truth.time]
        )
    assert np.isfinite(named(chart, "SDE")[0].y).all(), "the other curves have no gap there"


def test_another_size_costs_one_point_and_never_dims_the_curves(open_page, monkeypatch):
    page = open_page("explorer", PAPER)
    monkeypatch.setattr(absorption_search.Search, "find_waits", None)
    monkeypatch.setattr(cache, "recall", lambda key: None)
    page.settings.set(N=15)
    assert panel(page, "absorption").found is not None
    assert ("exact", 15) in settle(page).results["absorption"]


def test_the_first_curves_need_no_compiled_solver(open_page, monkeypatch):
    monkeypatch.setattr(absorption_search.sketch, "is_needed", lambda: True)
    monkeypatch.setattr(absorption_search, "solve", None)
    scenario = open_page("absorption", PAPER, watched=False).settings.scenario
    first = next(AbsorptionCurves(scenario).steps()).found
    assert list(first.points) == [("solver", 12), ("solver", 24)]


def test_the_long_run_at_the_present_rate_is_drawn_read_out_and_saved(open_page):
    model = PAPER.replace(mu=0.3)
    curves, truth = (
        panel(open_page("mutation", model), "mutation"),
        rn.stationary(model, method="exact"),
    )
    assert f"{truth.mean[1]:.4f} ({truth.std[1]:#.4g})" in text(curves.numbers.value)
    assert named(curves.figures[1], "solved")[0].x.tolist() == [0.1, 0.3, 1]
    assert table(curves, present=True)["mean[Scissors]"].item() == pytest.approx(truth.mean[1])
    chart = curves.figures[1]
    assert f"s.d. {truth.std[1]:.4g}" in text(tooltip(chart, float(chart.x.share(0.3)), 0.5).html)


def test_invasion_gives_the_chance_itself(open_page):
    """In the donation game under the Fermi rule, each step is biased by the factor exp(w c)."""
    model = rn.Model(rn.catalogue["donation game"], rn.Fermi(0.1), N=20)
    chance = np.expm1(0.1) / np.expm1(2)
    numbers = text(panel(open_page("invasion", model), "single-mutant").numbers.value)
    assert f"Cooperate among ▲ Defect {chance:#.4g}" in numbers


def test_the_noise_at_the_probe_is_read_out_and_saved(open_page):
    page = open_page(watched=False)
    noise, C = panel(page, "noise"), page.model.noise(page.x0)
    assert f"{C[0, 0]:#.4g}" in text(noise.numbers.value)
    assert table(noise, present=True).C_xy.item() == pytest.approx(C[0, 1])
    assert "the probe" in noise.legend.value


def test_a_click_on_a_map_leaves_its_axes(open_page):
    page = open_page("scan", rn.Model(rn.catalogue["donation game"], rn.LocalUpdate(0.05), 10))
    page.settings.view(over="c", and_over="w")
    heat = settle(page).panels[1]
    axes = heat.survey.axes
    for u, v in [(0.95, 0.1), (0.2, 0.9), (0.95, 0.99)]:
        point(page, heat.figures[0], u=u, v=v)
        assert heat.survey.axes == axes


def pins(shown):
    return text(shown._pins_legend.value).replace(" ×", ";")


@pytest.mark.parametrize(
    ("name", "place", "change", "words"),
    [
        ("noise", 1, {"mu": 0.5}, "Pin 1: μ = 0.01; Now: μ = 0.5"),
        ("explorer", 1, {"t_max": 20}, "Pin 1: 500 generations; Now: 20 generations"),
        ("noise", 1, {"start": (0.50001, 0.29999, 0.2)}, "Pin 1: earlier settings;"),
    ],
)
def test_a_pin_is_named_by_what_differs_and_is_not_replaced(open_page, name, place, change, words):
    page = open_page(name, PAPER.replace(mu=0.01))
    page.x0 = (0.5, 0.3, 0.2)
    shown = settle(page).panels[place]
    press(page, "pin", shown)
    assert pins(shown) == "Pin 1: the present settings;"
    page.settings.set(**change)
    assert pins(settle(page).panels[place]) == words
    press(page, "pin", shown)
    assert len(shown.pins.by_slot) == 2


def test_a_pin_of_the_living_population_names_its_moment(open_page):
    page = open_page("trajectories", PAPER.replace(N=500))
    shown = page.panels[0]
    press(page, "pin", shown)
    shown.survey._life.cloud.advance(2.0)
    page.settings.set(N=300)
    settle(page)
    assert re.match(r"Pin 1: N = 500, generation 0.0; Now: N = 300, .* changed at 2.0", pins(shown))


@pytest.mark.parametrize("game", ["neutral drift", "hawk-dove", "five-type hypercycle"])
def test_a_pin_is_not_drawn_for_other_types_says_so_and_comes_back(open_page, game):
    page = open_page("noise")
    press(page, "pin", page.panels[-1])

    def pinned():
        return [c for c in page.panels[-1].figures[0].plot.curves if c.name.endswith("pin 1")]

    page.controls.enter("game", game)
    assert not pinned() and "(for other types, so not shown)" in pins(page.panels[-1])
    page.controls.enter("game", "rock-scissors-paper")
    assert pinned() and pins(page.panels[-1]) == "Pin 1: the present settings;"


def test_the_full_screen_passes_to_the_panel_that_takes_its_place(open_page):
    page = open_page("noise", watched=False)
    page.bridge.focus = "noise-maps.2"
    page.controls.enter("game", "hawk-dove")
    assert page.bridge.focus == "noise" and "view.focus=noise&" in page.bridge.query
    page.controls.enter("game", "neutral drift")
    assert page.bridge.focus == "noise-cut"
