"""The invasion and scan pages: their numbers, clicks, gaps and exports."""

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.figures.marks import Line
from rpsnoise.files.scenario import Scenario
from rpsnoise.files.scenario_link import from_query, to_query
from rpsnoise.surveys import scan, scan_points
from rpsnoise.surveys.scan_axes import Varied, coarse_to_fine
from rpsnoise.widgets.markup import close_widgets
from tests.widgets import driving
from tests.widgets.driving import failures, markup, panel, panels_of, point, public, settle, table

DONATION = rn.Model(rn.catalogue["donation game"], rn.Fermi(w=0.1), N=20)
NAMED = rn.MatrixGame([["seed", 0], [1, "w"]], ["<img src=x>", "=1+1"], {"seed": 2, "w": 1})


@pytest.fixture(autouse=True)
def few_points(monkeypatch):
    monkeypatch.setattr(scan.Scanning, "count", 5)
    monkeypatch.setattr(scan.ScanMap, "count", 3)


@pytest.fixture
def finished():
    """Gives a page's panels, computed for a model and some view settings."""
    made = []

    def finish(page, model, **view):
        panels = panels_of(Scenario(model, page=page).replace(**view))
        made.extend(panels)
        return list(map(driving.finished, panels))

    yield finish
    close_widgets(made)


def first_line(shown):
    return next(mark for mark in shown.figures[0].plot.curves if isinstance(mark, Line))


def cells_of(shown):
    """For each cell of a map: the two varied numbers, its value and its tooltip."""
    cells, (across, up) = shown.figures[0].plot.colours, shown.found.axes
    x, y = np.meshgrid(across.values, up.values[::-1])
    return x.ravel(), y.ravel(), cells.values.ravel(), cells.tips.ravel()


def cooperators_win(count, c, w, N):
    """In the donation game under the Fermi rule, each step is biased by the factor exp(w c)."""
    return np.expm1(w * c * count) / np.expm1(w * c * N) if c else count / N


def test_curves_and_map_have_the_closed_form(finished):
    curves, heat = finished("scan", DONATION, over="c", and_over="w", start=(0.75, 0.25))
    line = first_line(curves)
    assert line.x.tolist() == [0, 1, 1.25, 2.5, 3.75, 5]
    assert line.y == pytest.approx([cooperators_win(15, c, 0.1, 20) for c in line.x])
    c, w, values, tips = cells_of(heat)
    assert sorted(set(c)) == [0, 2.5, 5]
    with np.errstate(all="ignore"):
        expected = [cooperators_win(15, *each, 20) for each in zip(c, w, strict=True)]
    assert values == pytest.approx(np.nan_to_num(expected), rel=1e-6, abs=1e-9)
    assert tips[-2] == "c = 2.5, w = 0.001: 0.7453"


def test_one_mutant_has_the_closed_form(finished):
    diagram, _, curves = finished("invasion", DONATION, resident="1")
    assert diagram.found.probability[1, 0] == pytest.approx(cooperators_win(1, 1, 0.1, 20))
    line = first_line(curves)
    assert line.x[:3].tolist() == [10, 20, 56] and all(each.log for each in curves.figures[0].pen)
    assert line.y[:3] == pytest.approx([N * cooperators_win(1, 1, 0.1, N) for N in line.x[:3]])


def test_neutral_mutants_are_drawn_inside_the_chart(finished):
    chart = finished("invasion", rn.Model(rn.catalogue["neutral drift"], N=20))[2].figures[0]
    assert 0.2 < chart.y.share(1) < 0.8


def test_the_invasion_page_opens_with_the_published_abundances(open_page):
    """Hauert and others (2007), figure 2A."""
    abundance = open_page("invasion").results["abundances"].abundance
    assert abundance == pytest.approx([0.14, 0.05, 0.09, 0.72], abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "model", "view"),
    [
        ("invasion", rn.Model(rn.catalogue["five-type hypercycle"], rn.Fermi(), 10, 0.1), {}),
        ("invasion", rn.Model(NAMED, rn.Fermi(), 10), {"against": "game.w"}),
        ("scan", rn.Model(NAMED, rn.Fermi(), 10, 0.1), {"and_over": "rule.w"}),
        ("scan", rn.Model(rn.rock_scissors_paper(), N=12), {"and_over": "mu"}),
        ("scan", rn.Model(rn.rock_scissors_paper(), rn.Fermi(), 12), {"quantity": "mean"}),
        ("scan", rn.Model(rn.catalogue["three-way coordination"], rn.Fermi(), 150), {}),
        ("scan", rn.Model(rn.rock_scissors_paper(), rn.Fermi(), 150, 0.1), {"quantity": "mean"}),
    ],
)
def test_python_csv_and_link_reproduce_the_page(open_page, name, model, view):
    page = open_page(name, model, watched=False)
    page.settings.view(**view)
    page.receive({"action": "shown"})
    assert failures(settle(page)) == [] and "<img" not in markup(page)
    names = {}
    exec(page.python(), names)
    for shown in page.panels:
        data, drawn = table(shown), public(shown)
        assert len(data) > 1 and {"game", "rule", "N", "mu"} <= set(data)
        if not isinstance(drawn, rn.Sweep):
            assert (names["fixation"].probability == drawn.probability).all()
            continue
        again = names[shown.name.replace("-", "_")]
        for row, (place, result) in enumerate(zip(sorted(again), drawn, strict=True)):
            assert again[place].model == result.model
            field = next(f for f in ("abundance", "mean", "probability") if hasattr(result, f))
            values = getattr(again[place], field)
            np.testing.assert_allclose(values, getattr(result, field), rtol=1e-9)
            assert data[f"{field}[{model.game.labels[1]}]"][row] == pytest.approx(values[1])
    scenario = page.settings.scenario
    assert from_query(to_query(scenario), name) == scenario


def test_a_click_sets_the_values_and_keeps_the_picture(open_page):
    page = open_page("scan", rn.Model(NAMED, rn.Moran(w=0.1), 10), watched=False)
    page.settings.view(and_over="N")
    page.receive({"action": "shown"})
    curves, heat = settle(page).panels
    before, seed = heat.found, page.settings.scenario.seed
    point(page, heat.figures[0], u=0.5, v=0.5)
    assert (page.model.game.parameters["seed"], page.model.N) == (2.5, 320)
    assert heat.found.points is before.points and page.settings.scenario.seed == seed
    before = settle(page).panels[0].found
    point(page, curves.figures[0], u=0, v=0.5)
    assert page.model.game.parameters["seed"] == 0 and curves.found.points is before.points


def test_the_menus_redraw_without_computing(open_page):
    page = open_page("scan", DONATION)
    curves, heat = page.panels
    results, cooperate = (curves.found, heat.found), cells_of(heat)[2]
    page.settings.view(of_type="1")
    assert cells_of(heat)[2] == pytest.approx(1 - cooperate)
    page.settings.view(quantity="time")
    assert "time" in heat.figures[0].title.value and "time" in curves.figures[0].y.axis.label
    assert curves.found is results[0] and heat.found is results[1]
    page.settings.view(over="mu")
    assert "mean" in panel(settle(page), "scan").figures[0].y.axis.label


def test_gaps_are_blank_and_explained(finished):
    """The local update needs 2 w c ≤ 1."""
    model = DONATION.replace(rule=rn.LocalUpdate(w=0.15))
    curves, heat = finished("scan", model, over="c", and_over="b")
    assert table(curves).c.tolist() == [0, 1.25, 2.5]
    assert "c = 3.75 to 5, the rule is not valid" in " ".join(curves.notes[0].split())
    c, _, values, _ = cells_of(heat)
    assert (np.isnan(values) == (c > 4)).all()


def test_a_map_that_is_cut_short_says_so_and_names_the_point_behind_each_cell(
    finished, monkeypatch
):
    answer = scan_points.answer
    monkeypatch.setattr(scan_points, "answer", lambda *args: answer(*args)._replace(seconds=0.5))
    monkeypatch.setattr(scan.ScanMap, "count", 9)
    heat = finished("scan", DONATION, over="c", and_over="b", start=(0.5, 0.5))[1]
    assert 9 < len(heat.found.points) < 25 and "finer picture" in heat.notes[-1]
    for x, _, value, tip in zip(*cells_of(heat), strict=True):
        c = float(tip.split(",")[0].removeprefix("c = "))
        assert abs(c - x) < 1.3 and value == pytest.approx(cooperators_win(10, c, 0.1, 20))


def test_no_answer_at_all_is_a_sentence(finished):
    model = rn.Model(rn.MatrixGame([[0, "a+1"], [1, 0]], parameters={"a": 1}), rn.Imitation(), 20)
    assert "caught among mixed states" in finished("scan", model)[0].job.shown.sentence
    diagram, abundances, _ = finished("invasion", model)
    assert (
        diagram.job.shown.ending == "picture"
        and "coexist for ever" in abundances.job.shown.sentence
    )


def test_a_wait_that_no_simulation_outlasts_is_solved():
    model = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(w=0.002), N=60_000)
    found = scan_points.answer(scan_points.ABSORPTION, model, (0.5, 0.5), 1, 0.01)
    assert found.result.method == "exact" and found.result.time > 1e9


@pytest.mark.parametrize(("N", "is_tried"), [(1000, True), (10**6, False)])
def test_a_scan_keeps_to_the_memory_that_a_panel_may_take(monkeypatch, N, is_tried):
    """The meshes of a large population of three types take some 300 MB."""
    asked = []

    def refuse(question, model, start, seed, method, **options):
        asked.append(method)
        raise rn.Refusal

    monkeypatch.setattr(scan_points, "bare", refuse)
    model = rn.Model(rn.rock_scissors_paper(0.8), N=N, mu=0.001)
    scan_points.answer(scan_points.STATIONARY, model, (0.5, 0.3, 0.2), 1, 0.01)
    assert "leap" in asked and ("pde" in asked) == is_tried


@pytest.mark.parametrize("sizes", [(33,), (25, 25), (2, 7), (1, 4)])
def test_coarse_to_fine_visits_every_place_once(sizes):
    rounds = coarse_to_fine([Varied("a", tuple(range(n)), False, True) for n in sizes])
    assert sorted(place for own in rounds for place in own) == list(np.ndindex(sizes))
    assert len(rounds[0]) <= 3 ** len(sizes) and tuple(n - 1 for n in sizes) in rounds[0]
