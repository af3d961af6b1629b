"""What the figures show, checked on their descriptions, without drawing them."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import multivariate_normal

import rpsnoise as rn
from rpsnoise.figures import geometry, style
from rpsnoise.figures.curves import arrange
from rpsnoise.figures.describing import describe
from rpsnoise.figures.marks import Arrows, Band, Line, Missing, Points, Text
from rpsnoise.figures.streamlines import streamlines

PAPER = rn.Model(rn.rock_scissors_paper(s=1.4), N=12)
HAWK_DOVE = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(), N=20, mu=0.01)


def marks(plot, kind):
    return [mark for mark in plot.marks if isinstance(mark, kind)]


def texts(plot):
    return [key.text for key in plot.keys]


def test_pages_and_figures_give_each_type_the_same_colour():
    sheet = (Path(rn.__file__).parent / "widgets/static/page.css").read_text(encoding="utf-8")
    colours = re.findall(r"--rps-type-\d: (#\w+)", sheet)
    assert colours == [*style.TYPE_COLOURS, *style.TYPE_COLOURS_ON_DARK]


# ----- Sweeps -----

OWN = rn.MatrixGame([["b-c", "-c"], ["beta*b", 0]], parameters={"b": 3, "c": 1, "beta": 1})
RISK = HAWK_DOVE.replace(game=rn.catalogue["collective risk"])
RULES = [rn.Fermi(w=1), rn.Moran(w=0.2), rn.Imitation()]


@pytest.mark.parametrize(
    ("models", "label", "log", "curves"),
    [
        (PAPER.grid(s=[0.5, 1, 1.5]), "stability s", False, [""]),
        (PAPER.grid(N=[10, 1000, 100]), "population size N (individuals)", True, [""]),
        (PAPER.grid(N=range(10, 500, 10)), "population size N (individuals)", False, [""]),
        (PAPER.grid(mu=[0, 1e-4, 1e-2]), "mutation rate μ (per update)", False, [""]),
        (HAWK_DOVE.replace(game=OWN).grid(beta=[1, 2]), "β", False, [""]),
        (RISK.grid(group_size=[4, 5, 6]), "group size", False, [""]),
        (RISK.grid(cost=[0.1, 0.2]), "contribution (cost)", False, [""]),
        (RISK.grid(r=[0, 0.5, 1], N=[20, 40]), "risk r", False, ["N = 20", "N = 40"]),
        (
            RISK.grid(r=[0, 1], N=[20, 40]),
            "population size N (individuals)",
            False,
            ["r = 0", "r = 1"],
        ),
        (
            PAPER.grid(s=[1.00001, 1.00002], w=[0, 0.05, 0.1]),
            "selection w",
            False,
            ["s = 1.00001", "s = 1.00002"],
        ),
        (
            PAPER.grid(rule=RULES, s=[1, 2]),
            "stability s",
            False,
            ["Fermi, w = 1", "Moran, w = 0.2", "Imitation"],
        ),
        (
            PAPER.grid(rule=[rn.Fermi(), rn.Moran(0.1)], w=[0.1, 0.2]),
            "selection w",
            False,
            ["Fermi", "Moran"],
        ),
        (
            HAWK_DOVE.grid(game=[rn.MatrixGame([[3, 0], [T, 1]], ["C", "D"]) for T in (2, 4, 6)]),
            "payoff of D against C",
            False,
            [""],
        ),
    ],
)
def test_a_sweep_is_arranged_by_what_varies(models, label, log, curves):
    layout = arrange(models)
    assert (layout.axis.label, layout.axis.log, list(layout.curves)) == (label, log, curves)
    assert sorted(np.concatenate(list(layout.curves.values()))) == list(range(len(models)))
    assert all((np.diff(layout.x[curve]) > 0).all() for curve in layout.curves.values())


def test_rules_and_games_stand_by_name():
    names = arrange(PAPER.grid(rule=RULES)).axis.names
    assert names == ("Fermi, w = 1", "Moran, w = 0.2", "Imitation")
    games = [rn.catalogue["snowdrift"], rn.catalogue["stag hunt"], rn.MatrixGame(np.eye(2))]
    assert arrange(HAWK_DOVE.grid(game=games)).axis.names == ("snowdrift", "stag hunt", "game")


def test_a_repeated_game_without_end_is_one_value_of_the_rounds():
    model = rn.Model(rn.repeated_game(["TFT", "ALLD"], [[3, 0], [5, 1]]))
    assert arrange(model.grid(rounds=[5, None])).axis.names == ("rounds = 5", "without end")
    others = rn.repeated_game(["GRIM", "ALLD"], [[3, 0], [5, 1]])
    assert arrange([model, model.replace(game=others)]).axis.names == ("game 1", "game 2")


def test_a_setting_that_changes_along_the_axis_is_named():
    layout = arrange([PAPER.replace(N=N, mu=1 / N) for N in (10, 20, 30)])
    assert (layout.axis.symbol, layout.note) == ("N", "μ changing with N")


def test_each_curve_has_the_values_of_its_own_models():
    results = rn.sweep(rn.stationary, HAWK_DOVE.grid(C=[6, 3, 4], N=[20, 40]), method="exact")
    plot = describe(results)[0]
    assert texts(plot) == ["Hawk", "N = 20", "N = 40"]
    for line, key, N in zip(marks(plot, Line), plot.keys[1:], (20, 40), strict=True):
        models = HAWK_DOVE.grid(N=[N], C=[3, 4, 6])
        assert line.x.tolist() == [3, 4, 6] and line.dash == key.dash
        assert line.y.tolist() == [rn.stationary(m, method="exact").mean[0] for m in models]
    assert plot.keys[1].dash != plot.keys[2].dash


def test_failed_and_unfinished_models_are_marked():
    models = HAWK_DOVE.replace(mu=0).grid(N=[4, 60]) + HAWK_DOVE.grid(N=[30])
    with pytest.warns(rn.ResultWarning):
        results = rn.sweep(rn.absorption, models, method="ibs", runs=50, t_max=200, seed=1)
    chances = describe(results)[0]
    assert marks(chances, Missing)[0].x.tolist() == [30]
    rings = [points for points in marks(chances, Points) if not points.filled]
    assert [ring.x.tolist() for ring in rings] == [[60]]
    assert "no result" in texts(chances) and any("too low" in text for text in texts(chances))
    assert "too low" in describe(results[1])[0].title


def test_a_sweep_that_cannot_be_drawn_says_why():
    results = rn.sweep(rn.fixation, [PAPER, HAWK_DOVE])
    with pytest.raises(ValueError, match="number of types"):
        describe(results)
    with pytest.raises(ValueError, match="no result"):
        describe(results[:0])


# ----- The flow -----


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        PAPER,
        PAPER.replace(s=0.8, mu=0.01),
        rn.Model(rn.catalogue["three-way coordination"], rn.Moran(0.5)),
        rn.Model(rn.catalogue["voluntary public goods"], rn.Fermi()),
    ],
)
def test_streamlines_follow_the_drift_and_cover_the_triangle(model):
    lines = streamlines(model)
    steps = np.vstack([np.diff(line, axis=0) for line in lines])
    middles = np.vstack([(line[1:] + line[:-1]) / 2 for line in lines])
    drift = geometry.project(model.drift(geometry.triangle_states(*middles.T)))
    cosines = (steps * drift).sum(axis=1) / np.hypot(*steps.T) / np.hypot(*drift.T)
    assert np.quantile(cosines, 0.02) > 0.999 and cosines.min() > 0.5
    probes = geometry.project(np.random.default_rng(1).dirichlet([2, 2, 2], 200))
    assert np.linalg.norm(probes[:, None] - middles, axis=-1).min(axis=1).max() < 0.07


def test_the_streamlines_round_a_centre_keep_its_constant_of_motion():
    for line in streamlines(rn.Model(rn.catalogue["standard rock-paper-scissors"])):
        x = geometry.triangle_states(*line.T)
        assert np.ptp(27 * x.prod(axis=1)) < 0.002


def test_neutral_drift_has_no_arrows():
    (plot,) = describe(rn.Model(rn.MatrixGame(np.full((3, 3), 0.7)), rn.Moran(0.3)))
    assert [arrows.curves for arrows in marks(plot, Arrows)] == [[], []]
    assert texts(plot) == ["continuum"]


def test_the_gradient_of_selection_and_its_fixed_points():
    (plot,) = describe(HAWK_DOVE.replace(mu=0))
    (line,) = marks(plot, Line)
    # Hawk's advantage is V/2 − x C/2, with V = 2 and C = 6.
    assert line.y == pytest.approx(line.x * (1 - line.x) * np.tanh((1 - 3 * line.x) / 2), abs=1e-12)
    places = {points.filled: sorted(points.x) for points in marks(plot, Points)}
    assert places == {True: [pytest.approx(1 / 3)], False: [0, 1]}


def test_the_edges_of_five_types_point_to_the_winner():
    game = rn.catalogue["rock-paper-scissors-Spock-lizard"]
    (arrows,) = marks(describe(rn.Model(game))[0], Arrows)
    ends = [
        tuple(np.linalg.norm(geometry.corners(5) - end, axis=1).argmin() for end in curve[[0, -1]])
        for curve in arrows.curves
    ]
    assert len(ends) == 10 and all(game.matrix[winner, loser] > 0 for loser, winner in ends)


# ----- Single results -----


def test_the_invasion_diagram_points_from_resident_to_mutant():
    game = rn.MatrixGame([[3, 0], [5, 1]], ["C", "D"])
    diagram = describe(rn.fixation(rn.Model(game, rn.Fermi(1), N=1000)))[0]
    (arrow,), (cooperators, defectors) = marks(diagram, Arrows), marks(diagram, Points)
    assert cooperators.x < arrow.curves[0][0, 0] < arrow.curves[0][-1, 0] < defectors.x
    # The master equation gives 0.86450806.
    assert [text.text for text in marks(diagram, Text)] == ["865", "C (<0.1 %)", "D (100 %)"]


def test_neutral_mutants_get_no_arrow():
    diagram = describe(rn.fixation(rn.Model(rn.catalogue["neutral drift"], rn.Moran())))[0]
    assert not marks(diagram, Arrows) and len(marks(diagram, Line)) == 3


def test_a_density_has_each_state_in_its_place():
    result = rn.stationary(PAPER.replace(mu=0.05), method="exact")
    triangle, moments = describe(result)
    beside = result.states + np.array([0.3, -0.1, -0.2]) / 12
    states, weights = geometry.neighbours(12, beside)
    nearest = np.take_along_axis(states, weights.argmax(axis=0)[None], 0)[0]
    values = triangle.colours.values[nearest]
    assert (10**values if triangle.colours.scale.log else values) == pytest.approx(
        result.probability
    )
    # The spreads are strokes: boxes would look like the bars of a bar chart.
    boxes, strokes = zip(*map(geometry.band_parts, marks(moments, Band)), strict=True)
    assert not any(boxes)
    low = [stroke.y[0] for (stroke,) in strokes]
    assert low == pytest.approx((result.mean - result.std).clip(0))


def test_the_density_of_two_types_integrates_to_one():
    (line,) = marks(describe(rn.stationary(HAWK_DOVE.replace(N=200), method="exact"))[0], Line)
    assert np.trapezoid(line.y, line.x) == pytest.approx(1, abs=1e-4)


def test_the_spectrum_resolves_a_narrow_peak():
    result = rn.fluctuations(PAPER.replace(s=1.01, N=10**8))
    rock = marks(describe(result)[0], Line)[0]
    assert np.trapezoid(rock.y, rock.x) / np.pi == pytest.approx(result.covariance[0, 0], rel=0.02)


def test_the_ellipse_holds_95_per_cent():
    result = rn.fluctuations(PAPER.replace(N=10**5))
    (ellipse,) = marks(describe(result)[1], Line)
    x = geometry.triangle_states(ellipse.x, ellipse.y)[:, :2]
    normal = multivariate_normal(result.x[:2], result.covariance[:2, :2])
    assert normal.pdf(x) / normal.pdf(result.x[:2]) == pytest.approx(0.05)
