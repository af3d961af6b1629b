"""Nothing that the user typed is lost without a word, and no control changes by itself."""

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.files.scenario import dumps, loads
from rpsnoise.files.scenario_link import from_query
from rpsnoise.pages import PAGES
from rpsnoise.widgets.panels.kinds import kinds_for
from tests.widgets.driving import press

MINE = rn.MatrixGame([["b", 1, 2], [3, 4, 5], [6, 7, 8]], ["X", "Y", "Z"], {"b": 2})


@pytest.fixture
def page(open_page):
    page = open_page("invasion", rn.Model(MINE, rn.Fermi(), N=50), watched=False)
    press(page, "game")
    page.editor = page.frame.drawers["game"].editor
    return page


def shown(page, name):
    return page.controls.form.fields[name]


def own_games(page):
    return [key for key, _ in shown(page, "game").options if key not in rn.catalogue]


def edit(page, row, column, text):
    page.editor.grid.boxes[row, column].value = text


def paste(page, text):
    page.editor.paste_box.value = text
    page.editor.read_button.click()


@pytest.mark.parametrize(
    "intrude",
    [
        lambda page: press(page, "preset 1"),
        lambda page: (page.controls.enter("game", "hawk-dove"), edit(page, 0, 0, "9")),
        lambda page: paste(page, "1 2\n3 9"),
        lambda page: setattr(page, "model", rn.Model(rn.MatrixGame([[1, 2], [3, 9]]), rn.Fermi())),
    ],
)
def test_another_own_game_displaces_none(page, intrude):
    edit(page, 1, 1, "44")
    page.controls.enter("b", "3")
    mine = page.model.game
    intrude(page)
    other, (first, second) = page.model.game, own_games(page)
    assert shown(page, "game").value == second
    page.controls.enter("game", first)
    assert (page.model.game.cells, page.model.game.parameters) == (mine.cells, {"b": 3})
    page.controls.enter("game", second)
    assert page.model.game == other and len(own_games(page)) == 2


def test_a_game_comes_back_with_its_start_and_a_rule_with_its_numbers(open_page):
    page = open_page(watched=False)
    for name, text in [("w", "0.05"), ("start", "1 2 7"), ("rule", "Fermi"), ("w", "3")]:
        page.controls.enter(name, text)
    for name, text in [("game", "stag hunt"), ("game", "rock-scissors-paper")]:
        page.controls.enter(name, text)
    page.controls.enter("rule", "LocalUpdate")
    assert (page.model.rule.w, page.x0.tolist()) == (0.05, [0.1, 0.2, 0.7])
    page.controls.enter("rule", "Fermi")
    assert page.model.rule.w == 3


def test_undo_goes_back_cell_by_cell_and_moves_no_slider(page):
    edit(page, 0, 1, "10")
    edit(page, 0, 2, "20")
    page.controls.enter("b", "3.5")
    for first_row in ([3.5, 10, 2], [3.5, 1, 2]):
        page.editor.undo_button.click()
        assert page.model.game.matrix[0].tolist() == first_row
    assert page.editor.undo_button.disabled and len(own_games(page)) == 1


def test_a_table_is_used_again_after_a_game_without_one(page):
    paste(page, "1 2 3\n4 5 6\n7 8 0")
    pasted = page.model.game
    page.controls.enter("game", "voluntary public goods")
    assert "Read" not in page.editor.table_message.value
    page.editor.read_button.click()
    assert page.model.game == pasted and "Read 3 types" in page.editor.table_message.value


def test_cells_from_a_spreadsheet_fill_the_grid_or_wait_in_the_paste_box(page):
    edit(page, 1, 0, "5\t100\t250")
    assert page.model.game.matrix[1].tolist() == [5, 100, 250]
    edit(page, 1, 1, "9\t9\t9")
    assert page.model.game.matrix[1].tolist() == [5, 100, 250]
    assert page.editor.paste_box.value == "9\t9\t9" and "no room" in page.editor.grid_message.value
    for several in ("5 100 250", "5,100,250", "5, 100, 250", "5 100"):
        edit(page, 2, 0, several)
        assert page.model.game.matrix[2, 0] == 6 and "several" in page.editor.grid_message.value


def test_the_user_sets_the_range_of_a_slider_and_its_scan(page):
    page.settings.view(against="b")
    for name, text in [("b", "300"), ("b", "3"), ("range-b", "−1 to 4")]:
        page.controls.enter(name, text)
    stops, (axis,) = shown(page, "b").stops, page.panels[-1].survey.axes
    assert (stops[0], stops[-1]) == (axis.values[0], axis.values[-1]) == (-1, 4)
    assert from_query(page.bridge.query, "invasion") == page.settings.scenario
    page.controls.enter("range-b", "5 to 6")
    assert page.model.game.parameters["b"] == 5 and "b is now 5" in page.notice.value
    page.controls.enter("range-b", "6 to 5")
    assert "lower and a higher" in page.notice.value and shown(page, "range-b").value == "5 to 6"


def test_settings_follow_their_types_when_one_is_removed_or_renamed(page):
    page.settings.view(resident="2", start=(0.5, 0.1, 0.4))
    edit(page, 2, -1, "Zed")
    page.editor.grid.removers[0].click()
    assert dict(shown(page, "resident").options)[shown(page, "resident").value] == "Zed"
    assert page.x0 == pytest.approx([0.2, 0.8]) and page.notice.value == ""
    page.editor.add_button.click()
    assert "The start is reset" in page.notice.value
    page.editor.grid.removers[1].click()
    assert shown(page, "resident").value == "all" and "Zed is gone" in page.notice.value


def test_a_game_too_large_for_a_link_says_so_before_and_after(open_page, monkeypatch):
    game = rn.MatrixGame(np.random.default_rng(0).random((40, 40)))
    page = open_page("invasion", rn.Model(game, rn.Fermi()), watched=False)
    assert page.bridge.too_long and "too large for a link" in page.frame._hint.value
    monkeypatch.setenv("QUERY_STRING", "settings=too-long")
    reloaded = open_page("invasion", watched=False)
    assert "too large" in reloaded.notice.value
    press(reloaded, "restore", scenario=dumps(page.settings.scenario))
    assert reloaded.settings.scenario == loads(dumps(page.settings.scenario))


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("N", "10,000", 10_000),
        ("N", "1 000 000", 10**6),
        ("N", "2×10⁴", 20_000),
        ("mu", "10⁻⁵", 1e-5),
        ("mu", "0,005", 0.005),
        ("mu", "1/8", 0.125),
        ("s", "−0.5", -0.5),
        ("t_max", "2,500", 2500),
        ("seed", "4,294,967,295", 2**32 - 1),
    ],
)
def test_a_number_is_read_as_the_page_prints_it(open_page, name, text, value):
    page = open_page(watched=False)
    page.controls.enter(name, text)
    assert float(shown(page, name).value) == value


def test_a_refusal_suggests_only_what_its_field_takes(open_page):
    page = open_page(watched=False)
    for name in ("s", "w", "N", "mu", "t_max", "seed"):
        page.controls.enter(name, "1,2,3")
        page.controls.enter(name, page.notice.value.partition("such as ")[2].partition(", not")[0])
        assert page.notice.value == ""
    page.controls.enter("seed", "-1")
    assert "to 4294967295," in page.notice.value
    page.controls.enter("s", "1,250")  # or 1.25
    assert page.model.game.parameters["s"] == 1.4


def test_the_note_below_the_presets_is_that_of_the_one_in_use(page):
    for index, preset in enumerate(PAGES["invasion"].presets):
        press(page, f"preset {index}")
        assert shown(page, "presets").below.endswith(f">{preset.note}</div>")
    press(page, "preset 1")
    page.controls.enter("game", "hawk-dove")
    assert shown(page, "presets").below.endswith('"rps-source"></div>')


@pytest.mark.parametrize("name", PAGES)
def test_every_control_changes_some_panel(open_page, name):
    game = rn.MatrixGame(np.arange(16).reshape(4, 4) ** 0.5)
    page = open_page(name, rn.Model(game, rn.ExponentialMoran(), N=20), watched=False)
    if name == "scan":
        page.settings.view(quantity="mean")
    entries = {"N": "30", "mu": "0.3", "w": "0.3", "seed": "5", "start": "1 2 3 4", "t_max": "7"}
    entries |= {"self_interaction": False, "corner-1": "3", "rule": "Fermi", "game": "stag hunt"}

    def asked():
        surveys = [
            kind.survey(page.settings.scenario) for kind in kinds_for(page.settings.scenario)
        ]
        return [(survey.key, survey.settings(survey.shows)) for survey in surveys]

    for control in [control for control in entries if control in page.controls.form.fields]:
        before = asked()
        page.controls.enter(control, entries[control])
        # The probe shows on the mutation page's triangles, though no answer there depends on it.
        assert asked() != before or (name, control) == ("mutation", "start"), control
