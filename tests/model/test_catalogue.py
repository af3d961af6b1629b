import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import rpsnoise as rn
from rpsnoise.model.fingerprint import game_digest
from rpsnoise.model.games.catalogue import ENTRIES, catalogue_name
from rpsnoise.model.games.parameter_ranges import parameter_ranges


def points(name, **settings):
    return rn.fixed_points(rn.Model(rn.catalogue[name], **settings))


def attractors(name):
    return np.array([point.x for point in points(name) if point.kind.startswith("stable")])


@pytest.mark.parametrize("name", rn.catalogue)
def test_every_game_is_usable_and_documented(name):
    game = rn.catalogue[name]
    for self_interaction in (True, False):
        assert rn.Model(game, N=10, self_interaction=self_interaction).rule.w == 0.1
    assert pickle.loads(pickle.dumps(game)) == game
    page = (Path(__file__).parents[2] / "docs/reference/catalogue.md").read_text(encoding="utf-8")
    assert f"`{name}`" in page and ENTRIES[name].source in page


def test_it_starts_with_the_papers_game_and_is_read_only():
    assert next(iter(rn.catalogue.items())) == ("rock-scissors-paper", rn.rock_scissors_paper())
    assert len(set(rn.catalogue.values())) == len(rn.catalogue)
    with pytest.raises(TypeError):
        rn.catalogue["mine"] = None


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("hawk-dove", [[2 / 6, 4 / 6]]),  # value over cost
        ("prisoner's dilemma", [[0, 1]]),
        ("donation game", [[0, 1]]),
        ("snowdrift", [[2 / 3, 1 / 3]]),  # (b − c)/(b − c/2)
        ("stag hunt", np.eye(2)),
        ("three-way coordination", np.eye(3)),
        ("repeated prisoner's dilemma", [[0, 1, 0]]),
        ("volunteer's dilemma", [[1 - 0.25 ** (1 / 3), 0.25 ** (1 / 3)]]),  # (cost/benefit)^(1/3)
    ],
)
def test_attractors(name, expected):
    assert attractors(name) == pytest.approx(np.array(expected))


def test_thresholds_of_coordination():
    assert points("stag hunt")[0].x == pytest.approx([3 / 4, 1 / 4])
    assert points("three-way coordination")[0].x == pytest.approx(np.array([6, 3, 2]) / 11)


def test_neutral_drift_has_no_drift():
    assert not rn.Model(rn.catalogue["neutral drift"]).drift([0.2, 0.3, 0.5]).any()


@pytest.mark.parametrize(
    ("name", "wins"),
    [
        ("standard rock-paper-scissors", "Rock>Scissors Scissors>Paper Paper>Rock"),
        (
            "rock-paper-scissors-Spock-lizard",
            "Rock>Scissors Scissors>Paper Paper>Rock Rock>Lizard Lizard>Spock Spock>Scissors "
            "Scissors>Lizard Lizard>Paper Paper>Spock Spock>Rock",
        ),
    ],
)
def test_who_beats_whom(name, wins):
    game = rn.catalogue[name]
    found = {f"{game.labels[i]}>{game.labels[j]}" for i, j in np.argwhere(game.matrix > 0)}
    assert found == set(wins.split())
    assert points(name)[0].kind == "centre"


def test_voluntary_public_goods_has_the_closed_form_and_closed_orbits():
    (x, y, z), n, r = (0.2, 0.5, 0.3), 5, 3
    defector = z ** (n - 1) + r * x / (1 - z) * (1 - (1 - z**n) / (n * (1 - z)))
    advantage = 1 + (r - 1) * z ** (n - 1) - r / n * (1 - z**n) / (1 - z)
    payoffs = rn.catalogue["voluntary public goods"].payoffs([x, y, z])
    assert payoffs == pytest.approx([defector - advantage, defector, 1])
    assert points("voluntary public goods")[0].kind == "centre"


def test_the_hypercycle_turns_by_the_fifth_roots_of_unity():
    (inner,) = (point for point in points("five-type hypercycle") if point.x.all())
    roots = np.exp(2j * np.pi * np.array([1, -1, 2, -2]) / 5)
    assert inner.eigenvalues == pytest.approx(0.2 * 4 / 5 * roots)


def test_the_payoffs_of_release_1_0_are_kept_to_the_last_bit():
    # Its checkpoints know a game by this digest.
    released = {
        "rock-scissors-paper": "957ae8266de5dbc7",
        "standard rock-paper-scissors": "e50b18dc43d050f3",
        "neutral drift": "834a709ba2534ebe",
        "hawk-dove": "4c4dd30bb857ae88",
        "prisoner's dilemma": "3fe14e3a27846604",
        "stag hunt": "b68151013e083541",
        "three-way coordination": "d3d61a369f55d884",
        "repeated prisoner's dilemma": "733e20fd77c357ac",
        "voluntary public goods": "f6db2bc5a2a2bb6e",
        "volunteer's dilemma": "10b44d926e082abd",
        "five-type hypercycle": "6454790b64a403b7",
        "rock-paper-scissors-Spock-lizard": "e91f01feaa0c78d0",
    }
    assert {name: game_digest(rn.catalogue[name]) for name in released} == released


@pytest.mark.parametrize("name", rn.catalogue)
def test_each_slider_changes_the_game_and_keeps_its_name(name):
    game = rn.catalogue[name]
    for parameter, (title, low, high, _) in parameter_ranges(game).items():
        ends = [game.replace(**{parameter: value}) for value in (low, high)]
        assert title and ends[0] != ends[1]
        assert catalogue_name(pickle.loads(pickle.dumps(ends[0]))) == name


def test_which_games_come_from_the_catalogue():
    labels = ["Hawk", "Dove"]
    assert catalogue_name(rn.MatrixGame([[-2, 2], [0, 1]], labels)) == "hawk-dove"
    assert catalogue_name(rn.MatrixGame([[-2, "V"], [0, 1]], labels, {"V": 2})) is None


def test_a_name_that_is_nearly_right_gets_a_suggestion():
    for typed, meant in (("hawk dove", "hawk-dove"), ("Punishment", "goods with punishment")):
        with pytest.raises(KeyError, match=f"Did you mean '.*{meant}'"):
            rn.catalogue[typed]
    assert rn.catalogue.get("chess") is None and "chess" not in rn.catalogue


def test_collective_risk_gives_the_fixation_probability_of_egttools():
    game = rn.catalogue["collective risk"].replace(r=1)
    found = rn.fixation(rn.Model(game, rn.Fermi(1), 50, self_interaction=False))
    assert found.probability[0, 1] == pytest.approx(0.003682100470889826, rel=1e-11)


def test_punishers_prevail_only_when_taking_part_is_voluntary():
    # Hauert et al. (2007), figure 2A, as quoted at second hand.
    game = rn.catalogue["public goods with punishment"]
    found = rn.fixation(rn.Model(game, rn.Moran(0.249), 100, self_interaction=False))
    assert found.abundance == pytest.approx([0.14, 0.05, 0.09, 0.72], abs=0.01)


def test_the_n_person_stag_hunt_has_a_threshold_and_a_stable_mixture():
    inner = [point for point in points("N-person stag hunt") if point.x.all()]
    assert sorted(point.kind.startswith("stable") for point in inner) == [False, True]
    for point in inner:
        # A cooperator gains its own share if two others cooperate, and theirs too if just two do.
        others = stats.binom(5, point.x[0])
        assert 5 / 6 * (others.sf(1) + 2 * others.pmf(2)) == pytest.approx(1)
