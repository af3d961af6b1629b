"""The game editor, driven through its widgets as the browser would."""

import numpy as np
import pytest
from ipywidgets.widgets.widget import _instances as open_widgets

from rpsnoise.files.payoff_tables.reader import MOST_BYTES
from rpsnoise.model.games.kinds import MatrixGame, rock_scissors_paper
from rpsnoise.widgets.controls.game_editor import GameEditor
from rpsnoise.widgets.controls.payoff_grid import NAME, show_cell

GAME = MatrixGame([[np.pi, 1 / 3, 2], [3, 4, 5], [6, 7, 8]], ["A", "B", "C"])


@pytest.fixture
def editor():
    editor = GameEditor(GAME)
    yield editor
    editor.close()


def upload(editor, name, content):
    editor.upload._handle_custom_msg({"name": name}, [memoryview(content)])


def paste(editor, text):
    editor.paste_box.value = text
    editor.read_button.click()


@pytest.mark.parametrize(
    ("value", "text"), [(2, "2"), (0.1 + 0.7, "0.8"), (-2 / 3, "-2/3"), (np.pi, "3.14159265359")]
)
def test_numbers_are_shown_short(value, text):
    assert show_cell(value) == text


@pytest.mark.parametrize(("text", "value"), [("−1/4", -0.25), (" 0,5", 0.5), ("1e3", 1000)])
def test_typing_changes_one_payoff_and_rounds_no_other(editor, text, value):
    editor.grid.boxes[1, 2].value = text
    expected = GAME.matrix.copy()
    expected[1, 2] = value
    assert editor.value == MatrixGame(expected, GAME.labels)


def test_a_faulty_entry_stays_until_it_is_mended(editor):
    boxes = editor.grid.boxes
    boxes[1, 2].value = "<img src=x>"
    assert editor.value == GAME
    assert "Row 2, column 3 holds “&lt;img src=x&gt;”" in editor.grid_message.value
    boxes[0, 2].value = "9"
    editor.value = MatrixGame(editor.value.matrix, editor.value.labels)  # a page's echo
    assert editor.value.matrix[:, 2].tolist() == [9, 5, 8]
    assert boxes[1, 2].value == "<img src=x>" and "rps-wrong" in boxes[1, 2]._dom_classes
    boxes[1, 2].value = "5"
    assert not editor.grid_message.value and "rps-wrong" not in boxes[1, 2]._dom_classes


def test_a_parameter_named_like_a_setting_is_refused_at_its_place(editor):
    editor.grid.boxes[0, 1].value = "1/N"
    paste(editor, "0 1/N\n1 2")
    for message in editor.grid_message, editor.table_message:
        assert "Row 1, column 2 holds “1/N”, but" in message.value and "N_0." in message.value
    assert editor.value == GAME


def test_names_must_differ_and_can_be_swapped(editor):
    boxes = editor.grid.boxes
    boxes[0, NAME].value = "B"
    assert editor.value == GAME and "row 1 repeats the name" in editor.grid_message.value
    boxes[1, NAME].value = ""
    assert editor.value == GAME and "row 2 is empty" in editor.grid_message.value
    boxes[1, NAME].value = "A"
    assert editor.value.labels == ("B", "A", "C") and not editor.grid_message.value


def test_names_stay_text(editor):
    editor.grid.boxes[0, NAME].value = "<b>"
    assert editor.value.labels[0] == "<b>" and editor.grid._heads[0].value == "&lt;b&gt;"


def test_add_remove_and_undo(editor):
    editor.add_button.click()
    larger = MatrixGame(np.pad(GAME.matrix, (0, 1)), [*"ABC", "Type 4"])
    assert editor.value == larger
    editor.grid.removers[3].click()
    editor.undo_button.click()
    assert editor.value == larger
    editor.grid.boxes[2, 2].value = "1+"
    editor.grid.removers[3].click()
    editor.grid.removers[1].click()
    assert editor.value == MatrixGame([[np.pi, 2], [6, 8]], ["A", "C"])
    assert editor.grid.boxes[1, 1].value == "1+" and "column 2" in editor.grid_message.value
    assert editor.grid.removers[0].disabled


def test_paste(editor):
    paste(editor, "1 2\n3 <i>")
    assert editor.value == GAME and editor.paste_box.value == "1 2\n3 <i>"
    assert "Row 2, column 2 holds “&lt;i&gt;”" in editor.table_message.value
    paste(editor, "Week 1\nH 1 2\nD 3 4")
    assert editor.value == MatrixGame([[1, 2], [3, 4]], ["H", "D"])
    assert "Read 2 types" in editor.table_message.value and "Week 1" in editor.table_message.value


def test_a_typed_formula_brings_its_parameters(editor):
    boxes = editor.grid.boxes
    boxes[0, 2].value = "2b"  # the payoff is 2, as before
    assert editor.value.parameters == {"b": 1} and "b = 1" in editor.table_message.value
    editor.value = editor.value.replace(b=4)
    boxes[1, 1].value = "b/(1-q)"
    assert editor.value.parameters == {"b": 4, "q": 1 / 3}
    assert editor.value.matrix[:2, 1:] == pytest.approx(np.array([[1 / 3, 8], [6, 5]]))
    for text, cause in {"1/(b-4)": "zero", "N-1": "rename it"}.items():
        boxes[2, 2].value = text
        assert cause in editor.grid_message.value and editor.value.matrix[2, 2] == 8
    editor.add_button.click()
    boxes[0, NAME].value = "Z"
    editor.grid.removers[1].click()
    assert editor.value.cells[0] == [np.pi, "2b", 0] and editor.value.parameters == {"b": 4}


def test_a_pasted_formula_keeps_the_values_in_use_and_names_the_new(editor):
    editor.value = rock_scissors_paper(0.8)
    paste(editor, r"\begin{pmatrix} 0 & \frac{s}{2} \\ 2+s & -c \end{pmatrix}")
    assert editor.value.matrix.tolist() == [[0, 0.4], [2.8, -1]]
    assert "with s = 0.8, c = 1" in editor.table_message.value
    assert "Please check" in editor.table_message.value


def test_a_page_can_turn_a_game_down():
    editor = GameEditor(GAME, on_edit=lambda _: setattr(editor, "value", GAME))
    paste(editor, "1 2\n3 4")
    assert editor.value is GAME and editor.grid.boxes[0, 1].value == "1/3"
    assert editor.paste_box.value == "1 2\n3 4" and not editor.table_message.value


def test_upload(editor):
    upload(editor, "<u>.csv", b" " * (MOST_BYTES + 1))
    assert editor.value == GAME
    assert "&lt;u&gt;.csv" in editor.table_message.value and "4 MB" in editor.table_message.value
    upload(editor, "game.csv", "É;F\n1;2\n3;4".encode("cp1252"))
    assert editor.value.labels == ("É", "F") and "guess" in editor.table_message.value


def test_a_game_from_outside_is_kept_as_it_is_and_sends_only_what_changed(editor, monkeypatch):
    editor.grid.boxes[0, 0].value = "1+"
    editor.value = rock_scissors_paper(1.4)
    assert editor.grid.boxes[0, 0].value == "0" and not editor.grid_message.value
    sent = []
    monkeypatch.setattr("ipywidgets.Widget._send", lambda _, message, **__: sent.append(message))
    editor.value = game = rock_scissors_paper(np.e)
    assert editor.value is game and sent == []  # the grid holds the formulas
    editor.value = MatrixGame(game.matrix, game.labels)
    assert len(sent) == 3  # the payoffs that depend on s


def test_a_large_game_is_edited_through_a_window(editor):
    matrix = np.arange(200.0**2).reshape(200, 200)
    editor.value = MatrixGame(matrix)
    editor.grid.first_row.value, editor.grid.first_column.value = 500, 11
    assert editor.grid.boxes[5, NAME].value == "Type 200" and editor.add_button.disabled
    assert editor.grid.boxes[5, 1].value == str(199 * 200 + 11)
    editor.grid.boxes[5, 1].value = "-1"
    matrix[199, 11] = -1
    assert editor.value == MatrixGame(matrix)
    editor.value = GAME
    assert editor.value is GAME and editor.grid.boxes[2, 2].value == "8"


def test_widgets_are_reused_and_closed():
    GameEditor().close()  # makes the few widgets that all pages share
    before = set(open_widgets)
    editor = GameEditor(MatrixGame(np.eye(200)))
    made = set(open_widgets) - before
    assert len(made) < 100
    for d in (2, 50, 3, 7):
        editor.value = MatrixGame(np.eye(d))
    assert set(open_widgets) - before == made
    editor.close()
    assert not set(open_widgets) - before
