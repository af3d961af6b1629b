"""What the pages show, and that their Python and CSV say the same."""

import io
import re
from xml.etree import ElementTree

import bqplot as bq
import matplotlib as mpl
import numpy as np
import PIL.Image
import pytest

import rpsnoise as rn
from rpsnoise import widgets
from rpsnoise.figures.marks import ORANGE, YELLOW, Shade
from rpsnoise.figures.panels import density
from rpsnoise.files.scenario import Scenario, from_preset
from rpsnoise.pages import PAGES
from rpsnoise.surveys import (
    absorption_search,
    cache,
    long_run,
    long_waits,
    mutation,
    outcomes,
)
from rpsnoise.widgets.work.warm_up import compute_panels
from tests.widgets.driving import (
    drawn,
    failures,
    finished,
    markup,
    named,
    panel,
    panels_of,
    press,
    public,
    settle,
    table,
)

NAMES = ["<img src=x onerror=alert(1)>", "=1+1", "'); import os #\n\""]
PAPER = rn.rock_scissors_paper()
FIGURES = ("explorer", "noise", "trajectories", "absorption", "mutation")
CYCLIC = np.roll(np.eye(3), 1, axis=1)
MODELS = {
    "paper": rn.Model(PAPER, N=30, mu=0.05),
    "two": rn.Model(rn.catalogue["stag hunt"], rn.Moran(), N=30, self_interaction=False),
    "five": rn.Model(rn.catalogue["five-type hypercycle"], rn.Fermi(), N=10, mu=0.1),
    "named": rn.Model(rn.MatrixGame(PAPER.matrix, NAMES), N=20, mu=0.1, mutation=CYCLIC),
}


pytestmark = pytest.mark.filterwarnings("ignore::rpsnoise.ApproximationWarning")


def same(a, b):
    np.testing.assert_allclose(a, b, rtol=1e-9, atol=1e-15)


def assert_reproduced(shown, names):
    result = shown.found
    match shown.name:
        case "noise" if "noise" in names:
            same(names["noise"].noise, result.noise)
        case "noise" | "noise-cut":
            same(names["cuts"], list(public(shown).values())[1:])
        case "noise-maps":
            same([each.noise for each in names["maps"]], [each.noise for each in result])
        case "trajectories":
            for method in ("ode", "sde", "ibs"):
                same(names["paths"][method].x, public(shown)[method].x)
        case "absorption":
            assert names["curves"].keys() == public(shown).keys()
            assert len(names["curves"]) >= 4
            for place, point in public(shown).items():
                same(names["curves"][place].probability, point.probability)
                same(names["curves"][place].conditional_time, point.conditional_time)
        case "outcomes":
            for name in ("states", "probability", "time"):
                same(getattr(names["outcomes"], name), getattr(result.maps, name))
            same(names["at_probe"].time, result.at_probe.time)
        case "mutation" | "mutation-large":
            found, points = names[shown.name.replace("-", "_")], public(shown)
            assert found.keys() == points.keys() != set()
            for place, again in found.items():
                same([again.mean, again.std], [points[place].mean, points[place].std])
        case "density":
            same(names["density"].probability, result.probability)
        case "limit-cycle" | "drift":
            same([p.x for p in names["points"]], [p.x for p in result.fixed_points])
        case "cost" | "cost-by-types":
            assert names[shown.name.replace("-", "_")].keys() == result.keys()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "kind"), [*((n, k) for n in FIGURES for k in MODELS), ("speed", "paper")]
)
def test_python_and_csv_reproduce_the_page(open_page, name, kind):
    model = MODELS[kind]
    page = open_page(name, model)
    assert failures(page) == []
    names = {}
    exec(page.python(), names)
    assert names["model"] == model
    for shown in page.panels:
        if shown.name == "living":
            continue
        assert_reproduced(shown, names)
        data = table(shown)
        assert len(data) > 1 and {"game", "rule", "N", "mu"} <= set(data)
        texts = [*data, *(cell for cell in data.to_numpy().ravel() if isinstance(cell, str))]
        assert not any(text.startswith(("=", "+", "@")) for text in texts)
    assert "<img" not in markup(page)


@pytest.mark.slow
@pytest.mark.parametrize("name", PAGES)
@pytest.mark.parametrize("kind", ["two", "named", "five"])
def test_every_panel_is_saved_with_its_names_and_settings_as_text(open_page, name, kind):
    page = open_page(name, MODELS[kind])
    for shown in page.panels:
        picture = ElementTree.parse(io.BytesIO(shown.saved_picture("svg")))
        texts = "".join("".join(node.itertext()) for node in picture.findall(".//{*}text"))
        texts = "".join(texts.split())
        assert "".join(next(iter(shown.settings.values())).split())[:12] in texts
        assert "probe" not in texts.replace("theprobe", ""), "a cursor"
        matrices = [each for each in shown.picture.tables if each.kind == "matrix"]
        assert len(picture.findall(".//*[@id='bracket']")) == 2 * len(matrices)


@pytest.mark.slow
def test_a_picture_is_sent_as_png_svg_and_pdf_and_leaves_the_users_style_alone(open_page):
    page, sent = open_page("noise", watched=False), []
    page.bridge.send = lambda message, buffers: sent.append((message["name"], buffers[0]))
    with mpl.rc_context({"figure.facecolor": "black", "savefig.facecolor": "black"}):
        for kind in ("png", "svg", "pdf"):
            press(page, f"save {kind}", page.panels[0])
        assert mpl.rcParams["figure.facecolor"] == "black"
    files = dict(sent)
    assert files["noise-maps.pdf"].startswith(b"%PDF") and b"<svg" in files["noise-maps.svg"]
    assert PIL.Image.open(io.BytesIO(files["noise-maps.png"])).getpixel((0, 0))[:3] == (255,) * 3


def test_a_moved_probe_has_its_numbers_at_once(open_page):
    page = open_page("absorption", MODELS["paper"])
    page.settings.set(start=(0.2, 0.3, 0.5))
    exact = rn.absorption(page.model.replace(mu=0), page.x0, method="exact")
    same(panel(page, "outcomes").found.at_probe.probability, exact.probability)


def test_the_public_names():
    assert sorted(widgets.__all__) == sorted([*PAGES, "plot"])
    with pytest.raises(TypeError, match="must be a Model"):
        widgets.explorer(PAPER)


def test_heatmaps_are_there_before_any_background_work(open_page):
    page = open_page(watched=False)
    assert not any(shown.job.busy for shown in page.panels)
    data = table(panel(page, "noise")).set_index(["x[Rock]", "x[Scissors]"])
    # On an edge, the noise is that of two types: √(x(1 − x)/N) along it.
    assert data.C_xx[0.5, 0.0] == pytest.approx(np.sqrt(0.25 / 1000))
    assert data.C_xy[0.5, 0.5] == pytest.approx(-np.sqrt(0.25 / 2000))


def test_only_the_moran_rules_make_the_heatmaps_follow_the_game(open_page):
    page = open_page(watched=False)
    noise = panel(page, "noise")
    for rule, follows in ((rn.Fermi(), False), (rn.Moran(), True)):
        page.settings.set(rule=rule, s=1.4)
        before = drawn(noise.figures[0], bq.Image)[0].image.value
        page.settings.set(s=0.2)
        assert (drawn(noise.figures[0], bq.Image)[0].image.value != before) == follows
        assert ("payoffs cancel" in noise.caption.value) != follows


def test_the_noise_ellipse_has_the_covariance_of_a_generation(open_page):
    page = open_page("noise", rn.Model(PAPER, N=2500, mu=0.1))
    ring = panel(page, "noise-maps").figures[1].plot.marks[-1]
    assert ring.ink == ORANGE
    paper = ring.y[:-1] / np.sqrt(0.75)
    scissors = ring.x[:-1] - paper / 2
    expected = page.settings.scenario.model.diffusion(page.settings.scenario.start)
    found = 2 * np.cov([1 - scissors - paper, scissors], bias=True) / 10**2
    np.testing.assert_allclose(found, expected, rtol=1e-4)


def test_absorption_shows_the_master_equation_and_says_that_mu_is_zero(open_page):
    page = open_page("absorption")
    page.settings.set(N=60, mu=0.01)
    curves, maps = settle(page).panels
    chances, times = (named(figure, "solved")[::2] for figure in curves.figures)
    assert chances[0].x.tolist() == [12, 24, 60]
    expected = [0.59290258, 0.27711654, 0.12998087]
    assert [line.y[0] for line in chances] == pytest.approx(expected, rel=1e-6)
    assert times[0].y[0] == pytest.approx(13.472126, rel=1e-5)
    titles = [figure.title.value.split()[-1] for figure in maps.figures[:3]]
    truth = rn.absorption(page.model.replace(mu=0), page.x0, method="exact")
    assert titles == [f"{chance:.4f}" for chance in truth.probability]
    assert maps.figures[3].title.value == f"Generations: {truth.time:.2f}"
    assert all("μ</i> = 0:" in shown.caption.value for shown in (curves, maps))


@pytest.mark.slow
def test_an_astronomical_wait_is_a_finding(open_page, monkeypatch):
    monkeypatch.setattr(absorption_search, "SIZES", (1020, 3000, 100_000))
    monkeypatch.setattr(absorption_search, "RUNS", ())
    curves = panel(open_page(), "absorption")
    data = table(curves).set_index("N")
    assert data.time[3000] > 1e6 > data.time[1020]
    assert abs(data.log_time[100_000] - 436.15) < data.log_time_error[100_000] < 5
    assert curves.notes[0].startswith("From N = 3,000 on, the mean wait exceeds a million gener")
    assert not any(isinstance(mark, Shade) for mark in curves.figures[1].plot.marks)
    assert (
        named(curves.figures[1], "solved")[-2].log_y[-1]
        == data["log_conditional_time[Paper]"].iloc[-1]
    )


@pytest.mark.slow
def test_a_probe_in_a_corner_has_neither_rounded_winners_nor_usual_times(open_page, monkeypatch):
    monkeypatch.setattr(absorption_search, "SIZES", (204, 600, 3000))
    monkeypatch.setattr(absorption_search, "RUNS", (200,))
    page = open_page("absorption", rn.Model(rn.rock_scissors_paper(), N=30))
    page.settings.view(start=(0.998, 0.001, 0.001))
    curves = panel(settle(page), "absorption")
    data = table(curves).set_index("method")
    assert set(data.N) == {3000} and "has less than one individual" in curves.notes[0]
    assert data.time["pde"] == pytest.approx(1882, rel=0.02) and data.time["ibs"] < 100
    chances, times = (named(figure, "IBS")[0].y for figure in curves.figures)
    assert np.isfinite(chances).all() and np.isnan(times).all()
    assert "too rare to be simulated" in " ".join(curves.notes)


@pytest.mark.slow
def test_a_forgotten_start_shows_the_winner_and_the_ways_out(open_page, monkeypatch):
    monkeypatch.setattr(absorption_search, "SIZES", (12,))
    monkeypatch.setattr(outcomes, "BUDGET", 60)
    page = open_page("absorption", rn.Model(rn.rock_scissors_paper(), N=10_000))
    *_, paper, waits = (figure.plot for figure in panel(page, "outcomes").figures)
    assert re.fullmatch(r": 0\.8(59|60)\d ± 0\.000\d", paper.title[-1])
    assert waits.marks[0].scale.log and "Scissors is lost first: 86 %" in str(waits.keys)
    assert "×10¹⁸ ± " in waits.title
    page.settings.set(N=60)
    assert not panel(settle(page), "outcomes").figures[3].plot.marks[0].scale.log


def test_a_wait_that_no_solver_reaches_is_bounded_by_a_few_runs(open_page, monkeypatch):
    monkeypatch.setattr(absorption_search, "SIZES", (12, 600))
    monkeypatch.setattr(long_waits, "_HORIZONS", (1e3,))
    stable = rn.Model(rn.MatrixGame(1 - np.eye(4)), rn.Fermi())
    curves = panel(open_page("explorer", stable), "absorption")
    assert "From N = 600 on, the mean wait exceeds 1,000 generations." in curves.notes
    assert curves.figures[1].plot.marks[-1] == Shade(600)


def test_a_wait_beyond_the_floats_has_its_power_of_ten(open_page, monkeypatch):
    monkeypatch.setattr(absorption_search, "SIZES", (10_000,))
    monkeypatch.setattr(absorption_search, "RUNS", ())
    curves = panel(
        open_page("explorer", rn.Model(rn.catalogue["hawk-dove"], rn.Fermi())), "absorption"
    )
    assert curves.notes[0].endswith("at N = 10,000 it exceeds 10⁷²².")


def test_where_no_type_takes_over_a_sentence_replaces_the_picture(open_page):
    page = open_page("absorption", rn.Model(rn.catalogue["hawk-dove"], N=30))
    page.settings.set(rule=rn.Imitation())
    for shown in settle(page).panels:
        assert (
            shown.job.shown.sentence.startswith("No type ever takes over")
            and shown.job.shown.ending == "sentence"
        )
        assert not any(figure.plot.curves for figure in shown.figures)
    page.settings.set(rule=rn.Fermi())
    assert all(
        shown.figures[0].plot.curves and not shown.job.shown.sentence
        for shown in settle(page).panels
    )


@pytest.mark.slow
def test_maps_that_no_mesh_resolves_are_simulated(open_page, monkeypatch):
    monkeypatch.setattr(outcomes, "SAMPLED_MESHES", {3: (4,)})
    model = rn.Model(rn.catalogue["three-way coordination"], rn.Fermi(3), N=5000)
    maps = panel(open_page("absorption", model), "outcomes").found.maps
    payoffs = model.payoffs(maps.states)
    clear = (payoffs == payoffs.max(axis=1, keepdims=True)).sum(axis=1) == 1
    assert maps.method == "leap"
    assert (maps.probability[clear].argmax(axis=1) == payoffs[clear].argmax(axis=1)).all()


@pytest.mark.slow
def test_with_five_types_the_maps_have_numbers_that_follow_the_probe(open_page):
    page = open_page("absorption", rn.Model(rn.MatrixGame(np.zeros((5, 5))), N=20))
    for start in ((0.4, 0.05, 0.05, 0.25, 0.25), (0.1, 0.3, 0.1, 0.5, 0)):
        page.settings.set(start=start)
        titles = [figure.title.value for figure in panel(settle(page), "outcomes").figures[:3]]
        # Without selection, a type's chance is its share.
        same([float(title.split()[-1]) for title in titles], np.divide(start[:3], 0.5))


@pytest.mark.slow
def test_the_sde_leaves_the_truth_where_individuals_stay_on_it(open_page, monkeypatch):
    monkeypatch.setattr(mutation, "rates", lambda N: [1e-3])
    monkeypatch.setattr(long_run, "LENGTHS", [6400])
    monkeypatch.setattr(mutation, "POINT_BUDGET", 30)
    monkeypatch.setattr(mutation.LargePopulation, "allowance", mutation.Allowance(-1, -1, -1))
    curves = panel(open_page("mutation"), "mutation")
    data = table(curves).set_index("method")
    miss = abs(data["std[Rock]"] - 0.43708197)
    assert miss.exact < 1e-8
    assert miss.ibs < 4 * data["std_error[Rock]"].ibs
    assert miss.sde > 10 * data["std_error[Rock]"].sde
    assert curves.notes == ["Left of 1/N the dashed SDE leaves the true curve."]


@pytest.mark.slow
def test_the_limit_of_rare_mutations_is_not_drawn_where_three_types_coexist(monkeypatch):
    monkeypatch.setattr(mutation, "rates", lambda N: [1e-7])
    for s, in_corners in ((1.4, False), (0.5, True)):  # the interior attracts, and repels
        model = rn.Model(rn.rock_scissors_paper(s), N=10_000)
        work = mutation.Search(
            model, 1, mutation.LargePopulation.allowance, mutation.rates(model.N)
        )
        list(work.solve())
        method = work.curves().points["solver", 1e-7].method if work.curves() else None
        assert (method == "rare") == in_corners


def test_a_sampled_density_loses_its_speckle_and_keeps_its_shape():
    model = rn.Model(PAPER, N=150, mu=0.05)
    truth = rn.stationary(model, method="exact")
    sampled = rn.stationary(model, method="ibs", t_max=400, seed=1)
    blurred = density.blurred(sampled)
    assert blurred.sum() == pytest.approx(1) and blurred.min() >= 0
    raw_error, error = (abs(p - truth.probability).sum() for p in (sampled.probability, blurred))
    assert error < raw_error / 2


@pytest.mark.slow
def test_a_density_too_narrow_to_see_is_marked_and_named(open_page):
    game = rn.MatrixGame(np.outer([0, 0, 1], np.ones(3)), ["A", "B", "Best"])
    page = open_page("mutation", rn.Model(game, rn.Fermi(5), N=100, mu=1e-4))
    shown = panel(page, "density")
    assert shown.notes == ["The population stays close to A 0.0 %, B 0.0 %, Best 100.0 %."]
    assert shown.figures[0].plot.marks[-1].ink == YELLOW
    page.settings.set(mu=0.3)
    assert not panel(settle(page), "density").notes and len(shown.figures[0].plot.marks) == 1


@pytest.mark.slow
def test_a_large_population_of_two_types_is_solved_under_any_rule():
    model = rn.Model(rn.catalogue["snowdrift"], rn.Imitation(), N=100_000)
    work = mutation.Search(model, 1, mutation.LargePopulation.allowance, mutation.rates(model.N))
    list(work.solve())
    points = work.curves().points
    assert len(points) == len(mutation.rates(model.N))
    assert points["solver", 1e-7].mean[0] == pytest.approx(2 / 3, abs=1e-5)


def test_the_limit_cycle_is_one_click_away():
    shown = cycle_panel(from_preset(PAGES["mutation"].presets[1], "mutation"))
    (cycle,) = named(shown.figures[0], "limit cycle")
    assert np.ptp(cycle.x) > 0.1
    assert (cycle.x[0], cycle.y[0]) == pytest.approx((cycle.x[-1], cycle.y[-1]), abs=1e-4)


def cycle_panel(scenario):
    return finished(panels_of(scenario.replace(page="mutation"))[-1])


def test_a_cycle_is_ruled_out_only_where_the_search_can():
    three, four, many = (
        cycle_panel(Scenario(rn.Model(rn.MatrixGame(np.eye(d)), mu=mu)))
        for d, mu in ((3, 0.1), (4, 0.1), (60, 0))
    )
    assert three.notes == ["No limit cycle here."]
    assert "cannot be ruled out" in four.notes[0]
    assert "too many fixed points" in many.notes[-1]
    assert "cycle" not in cycle_panel(Scenario(MODELS["two"])).survey.title


def test_paths_that_end_early_fill_the_time_axis_and_name_their_winner(open_page):
    paths = panel(
        open_page("explorer", rn.Model(rn.catalogue["prisoner's dilemma"])), "trajectories"
    )
    last = max(public(paths)[method].t[-1] for method in ("sde", "ibs"))
    assert last < paths.figures[2].x.scale.max < 3.5 * last < 500
    assert "mixed" not in paths.numbers.value and paths.numbers.value.count("Defect") == 3


def test_panels_follow_the_variables_of_a_users_function(open_page):
    advantage = np.array([1.0, 0.0])
    game = rn.FunctionGame(lambda x: advantage + 0 * x, 2)
    page = open_page("absorption", rn.Model(game, rn.Fermi(), N=12), watched=False)
    shown, chances = panel(page, "outcomes"), []
    for advantage[0] in (1.0, -1.0):
        finished(shown, page.settings.scenario.replace(start=(0.5, 0.5)))
        chances.append(shown.found.at_probe.probability[0])
    same(chances, [1 / (1 + np.exp(-6)), 1 / (1 + np.exp(6))])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["explorer", "absorption", "mutation"])
def test_a_later_visitor_sees_the_same_without_computing(open_page, monkeypatch, name):
    first = open_page(name, MODELS["paper"])
    for shown in first.panels:
        if shown.survey.shared:
            monkeypatch.setattr(type(shown.survey), "steps", None)
    monkeypatch.setattr(cache, "_held", {})  # the visitor has another kernel
    later = open_page(name, MODELS["paper"], watched=False)
    for before, after in zip(first.panels, later.panels, strict=True):
        assert after.job.shown.ending == "picture" and after.notes == before.notes
        assert after.csv() == before.csv()
    later.settings.set(s=0.9)
    assert all(shown.job.shown.ending is None for shown in later.panels if shown.survey.shared)


def test_a_warm_up_serves_the_first_visitor(open_page):
    compute_panels(Scenario(MODELS["two"], page="absorption"))
    page = open_page("absorption", MODELS["two"], watched=False)
    assert [shown.job.shown.ending for shown in page.panels] == ["picture", "picture"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        rn.Model(rn.FunctionGame(lambda x: x * x, 3), N=12),
        rn.Model(PAPER, rn.PairwiseRule(lambda a, b: 0.4 + 0.05 * (a - b)), N=12),
    ],
    ids=["game", "rule"],
)
def test_a_users_own_code_works_but_has_no_link(open_page, model):
    page = open_page("explorer", model)
    assert failures(page) == [] and page.bridge.query == ""
    press(page, "share")
    assert "is Python code" in markup(page)
    names = {"my_game": model.game, "my_rule": model.rule}
    exec(page.python(), names)
    for shown in page.panels:
        assert_reproduced(shown, names)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["explorer", "noise"])
def test_two_hundred_types_are_drawn(open_page, name):
    game = rn.MatrixGame(np.random.default_rng(0).random((200, 200)))
    page = open_page(name, rn.Model(game, N=10**15), watched=False)
    page.settings.set(face=(1, 2, 199))
    assert page.settings.scenario.face == (1, 2, 199) and failures(page) == []
    assert (table(page.panels[0])["x[Type 200]"] > 0).any()
