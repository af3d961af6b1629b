"""The pages under rules that bring absent types back, and under a user's parameters."""

import re

import pytest

import rpsnoise as rn
from rpsnoise import widgets
from rpsnoise.files.scenario import dumps, loads
from rpsnoise.widgets.charts.tooltips import tooltip
from tests.definition import aspiration
from tests.widgets.driving import failures, markup, panel, settle, table
from tests.widgets.test_controls import field

PAPER = rn.rock_scissors_paper()
pytestmark = pytest.mark.slow


@pytest.mark.parametrize("rule", [rn.Logit(2), rn.BestResponse()], ids=str)
@pytest.mark.parametrize("name", ["absorption", "invasion", "scan"])
def test_a_panel_about_takeovers_says_that_it_has_no_meaning(open_page, name, rule):
    page = open_page(name, rn.Model(PAPER, rule, N=12, mu=0.1))
    assert all("needs lost types to stay lost" in each.job.shown.sentence for each in page.panels)
    assert "Shown for" not in markup(page) and f"rule={type(rule).__name__}" in page.bridge.query
    assert loads(dumps(page.settings.scenario)).model.rule == rule


def test_the_captions_stay_true_under_logit_choice(open_page):
    page = open_page("noise", rn.Model(PAPER, N=12))
    claims = "game does not matter", "dies out in the corners"
    assert all(claim in markup(page) for claim in claims)
    page.controls.enter("rule", "Logit")
    assert not any(claim in markup(settle(page)) for claim in claims) and failures(page) == []
    page = open_page("mutation", rn.Model(PAPER, rn.Logit(), N=12))
    assert page.results["density"].model.mu == 0 and failures(page) == []
    assert "has none" not in markup(page) and "one by one" not in markup(page)


def test_the_table_of_the_flow_has_the_verdicts(open_page):
    page = open_page("mutation", rn.Model(rn.catalogue["hawk-dove"], N=12))
    points = table(panel(page, "drift")).query("kind != 'flow'")
    assert points["ess"].tolist() == [True, False, False]


def test_the_parameters_of_a_users_rule_have_sliders_and_can_be_scanned(open_page):
    rule = rn.TransitionRule(aspiration, {"w": 2.0, "level": -0.5})
    page = open_page("scan", rn.Model(PAPER, rule, N=12))
    stops = field(page, "level").stops
    assert stops[0] < -0.5 < 0 < stops[-1]
    for name, text in {"level": "0.25", "quantity": "mean", "over": "w"}.items():
        page.controls.enter(name, text)
    assert field(page, "level").stops == stops and failures(settle(page)) == []
    last = page.results["scan"][-1]
    assert last.model.rule.parameters == {"w": field(page, "w").stops[-1], "level": 0.25}
    exec(page.python(), names := {"my_rule": rule})
    assert names["model"] == page.model
    assert names["scan"][last.model.rule.parameters["w"],].mean == pytest.approx(last.mean)


def test_ensembles_and_bifurcation_diagrams_are_widgets_too():
    models = rn.Model(rn.catalogue["hawk-dove"], N=10).grid(C=[3, 4])
    sweeps = [rn.sweep(each, models) for each in (rn.ensemble, rn.fixed_points, rn.limit_cycle)]
    shown = [markup(widgets.plot(each)) for each in (sweeps[0][0], *sweeps)]
    assert "Ensemble by" in shown[0] and "C = 3" in re.sub("<.*?>", "", shown[1])
    assert "unstable" in shown[2] and "range of the cycle" in shown[3]


@pytest.mark.parametrize(
    ("game", "place", "words"),
    [
        (rn.catalogue["hawk-dove"], (1 / 3, 0), "stable, Nash, ESS"),
        (rn.rock_scissors_paper(1), rn.to_triangle([1 / 2, 1 / 3, 1 / 6]), "centre, Nash<"),
    ],
)
def test_the_tooltip_of_a_fixed_point_has_its_verdict(open_page, game, place, words):
    page = open_page("mutation", rn.Model(game, N=12))
    (figure,) = page.panels[-1].figures
    assert words in tooltip(figure, figure.x.share(place[0]), figure.y.share(place[1])).html
