"""The shared state, as the controls, the figures and the drawers change it."""

import re

import bqplot as bq
import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.files.scenario import RULES, Scenario, dumps
from rpsnoise.files.scenario_link import to_query
from rpsnoise.model.fingerprint import fingerprint
from rpsnoise.model.settings import game_settings
from rpsnoise.pages import PAGES
from tests.widgets.driving import drawn, failures, panel, point, press


@pytest.fixture
def page(open_page):
    return open_page(watched=False)


def field(page, name):
    return page.controls.form.fields[name]


@pytest.mark.slow
def test_every_rule_goes_with_every_game(open_page):
    page = open_page("mutation", watched=False)  # it draws nothing while nobody watches
    controls = page.controls
    for game in rn.catalogue:
        controls.enter("game", game)
        for rule, kind in RULES.items():
            controls.enter("rule", rule)
            model = page.settings.scenario.model
            assert (model.game, type(model.rule)) == (rn.catalogue[game], kind)
            assert failures(page) == []
            for name in kind.declared():
                stops = field(page, name).stops
                assert len(stops) > 5
                for end in (stops[0], stops[-1]):
                    controls.enter(name, str(end))
                    assert page.model.rule.parameters[name] == end and page.notice.value == ""


def test_w_gives_way_to_the_game_and_returns(page):
    page.controls.enter("s", "7")
    assert page.settings.scenario.model.rule.w == 1 / (2 * (3 + 7))
    assert "w is lowered to 0.05" in page.notice.value and field(page, "w").value == "0.05"
    page.controls.enter("s", "1")
    assert page.settings.scenario.model.rule.w == 0.1 and page.notice.value == ""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("control", "text", "cause"),
    [
        ("N", "1.5", "whole number"),
        ("N", "<b>many", "&lt;b&gt;many"),
        ("mu", "2", "from 0 to 1"),
        ("w", "3", "largest valid w"),
        ("s", "nan", "finite"),
        ("t_max", "1e9", "Generations must be"),
        ("start", "0.9 0.9 0.9", "off the simplex"),
        ("start", "0.5, 0.5", "3 frequencies"),
        ("seed", "-1", "seed must be"),
    ],
)
def test_a_bad_entry_is_explained_and_changes_nothing(page, control, text, cause):
    before = page.settings.scenario, field(page, control).value
    page.controls.enter(control, text)
    assert cause in page.notice.value and "rps-invalid" in page.notice._dom_classes
    assert (page.settings.scenario, field(page, control).value) == before


@pytest.mark.parametrize(
    "changes",
    [{"N": 50, "seed": -1}, {"s": 0.5, "start": (1, 0)}, {"rule": rn.Fermi(), "face": (7,)}],
)
def test_several_changes_are_made_together_or_not_at_all(page, changes):
    before = page.settings.scenario
    with pytest.raises(ValueError, match=list(changes)[-1]):
        page.settings.set(**changes)
    page.settings.set(mu=0.0)  # nothing of it was kept as a wish either
    assert page.settings.scenario == before


def test_a_game_and_its_start_are_set_together(page):
    page.settings.set(game=rn.catalogue["hawk-dove"], start=(0.25, 0.75))
    assert page.x0.tolist() == [0.25, 0.75]


def test_mu_has_a_true_zero(page):
    assert field(page, "mu").stops[:2] == [0, 1e-6]


@pytest.mark.parametrize(
    ("text", "start", "notice"),
    [
        ("998 1 1", (0.998, 0.001, 0.001), ""),
        ("[0, 1000, 0]", (0, 1, 0), ""),
        ("0, 1, 0", (0, 1, 0), ""),
        ("1/2, 1/4, 1/4", (0.5, 0.25, 0.25), ""),
        ("50:30:20", (0.5, 0.3, 0.2), "These counts sum to 100, and N is 1000"),
    ],
)
def test_a_start_is_typed_as_counts_or_frequencies(page, text, start, notice):
    page.controls.enter("start", text)
    np.testing.assert_allclose(page.x0, start, rtol=1e-15)
    assert page.notice.value.partition(":")[0] == notice


def test_one_individual_in_a_million_is_not_rounded_away(page):
    page.controls.enter("N", "1e6")
    page.controls.enter("start", "999999 1 0")
    assert field(page, "start").value == "0.999999, 1e-06, 0"


def test_moves_are_applied_once_and_in_their_order(page):
    form = page.controls.form
    moves = {"w": {"count": 2, "value": "7"}, "rule": {"count": 1, "value": "Fermi"}}
    form.moves = moves
    assert page.model.rule == rn.Fermi(7)
    press(page, "preset 0")
    form.moves = moves | {"N": {"count": 3, "value": "50"}, "baseline": {"count": 4, "value": "1"}}
    assert page.model == rn.Model(rn.rock_scissors_paper(), N=50)
    assert form.shown["answered"] == 4 and page.notice.value == ""


def test_the_online_lab_has_the_largest_valid_w(page):
    press(page, "preset 1")
    assert "online lab" in field(page, "presets").below
    assert page.model == rn.Model(rn.rock_scissors_paper(1.4), rn.LocalUpdate(1 / 8.8), N=1000)
    assert page.x0.tolist() == [0.5, 0.333, 0.167]


def test_the_payoffs_are_in_view(page):
    def cells():
        return re.findall(r"<td[^>]*>([^<]*)", field(page, "payoffs").below)

    assert cells() == ["0", "0.7", "−1", "−1", "0", "3.4", "0.8", "−1", "0"]
    page.model = rn.Model(rn.FunctionGame(lambda x: 2 * x, 2, ['"><b>', "B"]))
    page.x0 = [0.25, 0.75]
    assert cells() == ["0.5", "1.5"] and "<b>" not in field(page, "payoffs").below
    page.settings.view(page="invasion")
    assert cells() == ["1", "1"] and "even mix" in field(page, "payoffs").below


def test_invasion_comes_first_for_more_than_three_types(page):
    def first_tab():
        return re.search(r'data-page="(\w+)"', page.frame._top.value)[1]

    assert (first_tab(), page.frame._hint.value) == ("explorer", "")
    page.controls.enter("game", "five-type hypercycle")
    assert first_tab() == "invasion" and "invasion.ipynb" in page.frame._hint.value
    assert page.settings.scenario.page == "explorer"


def test_a_mutation_matrix_survives_what_it_can(open_page):
    matrix = [[0, 1, 0], [0, 0.5, 0.5], [1, 0, 0]]  # Rock, Scissors, Paper
    model = rn.Model(rn.rock_scissors_paper(), mu=0.1, mutation=matrix)
    page = open_page("noise", model, watched=False)
    for name, value in {"s": "0.8", "rule": "Moran", "N": "50", "mu": "0"}.items():
        page.controls.enter(name, value)
    assert page.model.mutation == model.mutation and ">0.5<" in field(page, "mutation").below

    page.controls.enter("game", "standard rock-paper-scissors")  # Rock, Paper, Scissors
    np.testing.assert_equal(page.model.mutation, [[0, 0, 1], [1, 0, 0], [0, 0.5, 0.5]])
    page.controls.enter("game", "hawk-dove")
    assert page.model.mutation is None and "set aside" in page.notice.value
    page.controls.enter("game", "rock-scissors-paper")
    assert page.model.mutation == model.mutation

    press(page, "mutate-evenly")
    page.controls.enter("N", "60")
    assert page.model.mutation is None and "mutation" not in page.controls.form.fields


def test_a_corner_offers_the_types_that_are_on_no_other(page):
    page.controls.enter("game", "five-type hypercycle")
    assert [text for _, text in field(page, "corner-2").options] == ["B", "D", "E"]
    page.controls.enter("corner-2", "4")
    assert page.settings.scenario.face == (0, 2, 4)


def test_one_probe_on_all_simplices(page):
    maps = [*panel(page, "noise").figures, *panel(page, "trajectories").figures]
    point(page, maps[4], u=0.5, v=0.5)
    assert page.settings.scenario.start == (0.25, 0.25, 0.5)
    for figure in maps:
        probe = drawn(figure, bq.Scatter)[-1]
        np.testing.assert_allclose([probe.x, probe.y], [[0.5], [np.sqrt(0.75) / 2]], 1e-6)
    point(page, maps[0], nudge=[0.01, 0])
    assert page.settings.scenario.start == (0.24, 0.26, 0.5)
    point(page, maps[0], u=0.5, v=-3)
    assert page.settings.scenario.start == (0.5, 0.5, 0)
    point(page, maps[0], u=9, v=0)
    assert page.settings.scenario.start == (0, 1, 0)


def test_a_click_on_a_curve_sets_its_variable(open_page):
    page = open_page("mutation", watched=False)
    point(page, page.panels[0].figures[0], u=1, v=0.5)
    assert page.settings.scenario.model.mu == 1
    page.settings.view(page="absorption")
    point(page, page.panels[0].figures[1], u=0.5, v=0.5)
    assert page.model.N == 1000  # the geometric mean of 10 and 100,000


def test_tabs_keep_the_settings(page):
    page.controls.enter("N", "77")
    page.controls.enter("seed", "5")
    before, query = page.settings.scenario, page.bridge.query
    for name in PAGES:
        page.receive({"action": "page", "page": name})
        assert page.settings.scenario == before.replace(page=name)
        assert (page.bridge.page, page.bridge.query) == (name, query)


def test_a_link_opens_as_it_was_left(page, open_page, monkeypatch):
    page.controls.enter("game", "stag hunt")
    page.controls.enter("rule", "Proportional")
    monkeypatch.setenv("QUERY_STRING", f"token=secret&{page.bridge.query}")
    other = open_page(watched=False)
    assert other.settings.scenario == page.settings.scenario
    assert "secret" not in other.bridge.query


def test_a_damaged_link_opens_the_defaults_with_a_message(page, open_page, monkeypatch):
    monkeypatch.setenv("QUERY_STRING", "game=<script>&v=1")
    other = open_page(watched=False)
    assert other.settings.scenario == page.settings.scenario
    assert "default settings" in other.notice.value and "<script" not in other.notice.value


def upload(button, content):
    button._handle_custom_msg({"name": "a.json"}, [memoryview(content)])


def test_the_share_drawer_opens_links_and_files(page):
    press(page, "share")
    drawer = page.frame.drawers["share"]
    wanted = Scenario(rn.Model(rn.catalogue["hawk-dove"], N=50), seed=9, page="noise")
    drawer.address.value = f"http://localhost/voila/render/noise.ipynb?{to_query(wanted)}"
    assert page.settings.scenario == wanted and "hawk-dove" in drawer.python.value
    upload(drawer.upload, b"{")
    assert page.settings.scenario == wanted and "not valid JSON" in page.notice.value
    upload(drawer.upload, b" " * (drawer.upload.limit + 1))
    assert "larger than 4 MB" in page.notice.value
    upload(drawer.upload, dumps(wanted.replace(seed=3)).encode())
    assert page.settings.scenario.seed == 3 and page.notice.value == ""


def test_the_editor_and_the_menu_follow_each_other(page):
    press(page, "game")
    editor = page.frame.drawers["game"].editor
    page.controls.enter("game", "hawk-dove")
    assert editor.value == rn.catalogue["hawk-dove"]
    editor.paste_box.value = "a 0 5k\nb 1 0"
    editor.read_button.click()
    page.controls.enter("k", "10")
    own = rn.MatrixGame([[0, 50], [1, 0]], ["a", "b"])
    assert page.model == rn.Model(own, rn.LocalUpdate(0.01)) and editor.value == own
    page.controls.enter("game", "voluntary public goods")
    page.controls.enter("game", "own")
    assert page.settings.scenario.model.game == own


@pytest.mark.slow
@pytest.mark.parametrize("name", rn.catalogue)
def test_each_parameter_of_a_classic_game_has_a_slider(open_page, name):
    game = rn.catalogue[name]
    page = open_page("mutation", rn.Model(game, rn.Fermi()), watched=False)
    for parameter, default in game_settings(game).items():
        stops = field(page, parameter).stops
        assert stops[0] <= default <= stops[-1]
        for value in (stops[0], stops[-1]):
            page.controls.enter(parameter, str(value))
            assert (game_settings(page.model.game)[parameter], page.notice.value) == (value, "")
    assert field(page, "game").value == name


def test_the_sliders_of_an_own_game_keep_their_range_and_their_meaning(open_page):
    game = rn.MatrixGame([["w", "seed"], ["b", 0]], parameters={"w": 3, "seed": 1, "b": 4})
    page = open_page("mutation", rn.Model(game, rn.Fermi()), watched=False)
    stops = field(page, "b").stops
    for name, text in {"b": "0.2", "game.w": "5", "w": "7", "game.seed": "2"}.items():
        page.controls.enter(name, text)
    assert page.model.game.matrix.tolist() == [[5, 2], [0.2, 0]] and page.model.rule.w == 7
    assert field(page, "b").stops == stops and (stops[0], stops[-1]) == (0, 10)
    page.controls.enter("b", "30")
    assert field(page, "b").stops[-1] == 100


def public_goods(focal, others, r):
    return r * (others[0] + (focal == 0)) / (others.sum() + 1) - (focal == 0)


GROUPS = rn.GroupGame(public_goods, 2, 4, parameters={"r": 3})


@pytest.mark.parametrize(
    ("game", "parameter"),
    [
        (rn.rock_scissors_paper(), "s"),
        (rn.catalogue["voluntary public goods"], "group_size"),
        (rn.MatrixGame([[r"\lambda", 1], [0, 2]], ["'", '"'], {"lambda": 1}), "lambda"),
        (rn.repeated_game(["TFT", "ALLD"], [[3, 0], [5, 1]], 0.01, rounds=9), "rounds"),
        (GROUPS, "r"),
    ],
    ids=range(5),
)
def test_the_copied_python_makes_the_same_model(open_page, game, parameter):
    mutation = np.roll(np.eye(game.n_types), 1, axis=1)
    model = rn.Model(game, rn.Fermi(0.3), N=30, mu=0.1, self_interaction=False, mutation=mutation)
    page = open_page("mutation", model, watched=False)
    page.controls.enter(parameter, "6")
    names = {"my_game": GROUPS}
    exec(page.python(), names)
    assert fingerprint(names["model"]) == fingerprint(page.model) != fingerprint(model)
