import csv
import io
import pickle
import threading

import numpy as np
import pytest
from scipy import stats

import rpsnoise as rn
from rpsnoise.model.fingerprint import fingerprint, game_recipe
from rpsnoise.model.games.parameter_ranges import parameter_ranges
from rpsnoise.model.settings import model_settings

CELLS = [["(V-C)/2", "V"], [0, "V/2"]]
GAME = rn.MatrixGame(CELLS, parameters={"V": 2, "C": 6})
MODEL = rn.Model(GAME, rn.Fermi(), N=20)


def public_goods(focal, others, r):
    pays = int(focal == 0)
    return r * (others[0] + pays) / (others.sum() + 1) - pays


def test_a_game_with_parameters_is_its_numbers():
    plain = rn.MatrixGame([[-1, 2], [0, 1]])
    changed = GAME.replace(C=4)
    assert changed == plain and hash(changed) == hash(plain) and plain.parameters == {}
    GAME.parameters["C"] = 0
    assert GAME.parameters == {"V": 2, "C": 6}
    for copy in (pickle.loads(pickle.dumps(changed)), eval(repr(changed), vars(rn))):
        assert copy.parameters == {"V": 2, "C": 4} and copy.replace(C=6) == GAME


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: rn.MatrixGame(CELLS), ValueError, "need a value for V, C"),
        (lambda: rn.MatrixGame(CELLS, parameters={"V": 2}), ValueError, "value for C:"),
        (lambda: rn.MatrixGame(np.eye(2), parameters={"b": 2}), ValueError, "depends on b"),
        (lambda: rn.MatrixGame([[0, "b+"], [0, 0]]), ValueError, "row 1, column 2"),
        (lambda: rn.MatrixGame([[0, r"\mu"], [0, 0]]), ValueError, "clashes.*rename"),
        (lambda: rn.MatrixGame(CELLS, parameters={"V C": 2}), ValueError, "must be a word"),
        (lambda: rn.MatrixGame(CELLS, parameters=[2, 6]), TypeError, "must be a dict"),
        (lambda: rn.MatrixGame([["b", 0], [1]], None, {"b": 1}), ValueError, "equal length"),
        (lambda: GAME.replace(C=np.nan), ValueError, "C must be a finite number"),
        (lambda: GAME.replace(C="4"), TypeError, "C must be"),
        (lambda: GAME.replace(c=4), TypeError, "no parameter 'c'. Did you mean 'C'"),
        (lambda: rn.GroupGame(public_goods, 2, 3), TypeError, "missing.*'r'"),
        (lambda: rn.FunctionGame(lambda x: x, 2, parameters={"a": 1}), TypeError, "'a'"),
        (lambda: MODEL.replace(baseline=1), TypeError, "no setting 'baseline'.*'V', 'C', 'w'"),
        (lambda: MODEL.replace(C=1, **{"game.C": 2}), TypeError, "twice"),
        (lambda: MODEL.grid(N=[]), ValueError, "at least one"),
        (lambda: MODEL.grid(N=range(2, 9999), C=range(999)), ValueError, "1,000,000"),
        (lambda: rn.Model(GAME).grid(C=[4, 40]), ValueError, "at C = 40: w = 0.1 is too strong"),
    ],
)
def test_refusals_name_the_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_replace_changes_game_and_rule_together():
    model = rn.Model(GAME).replace(C=40, w=0.01, N=50)  # C = 40 alone is out of the rule's range
    assert model == rn.Model(rn.MatrixGame([[-19, 2], [0, 1]]), rn.LocalUpdate(0.01), 50)
    model = MODEL.replace(game=rn.rock_scissors_paper(), s=0.5, rule=rn.Moran(), w=0.3)
    assert (model.game.s, model.rule) == (0.5, rn.Moran(0.3))


def test_a_name_of_both_game_and_rule_is_refused_with_the_way_out():
    model = MODEL.replace(game=rn.MatrixGame([["w", 0], [0, 1]], parameters={"w": 3}))
    with pytest.raises(ValueError, match=r"model.game.replace\(w=…\).*'rule.w'"):
        model.replace(w=2)
    changed = model.replace(**{"game.w": 4, "rule.w": 5})
    assert model_settings(changed) == {"game.w": 4, "rule.w": 5, "N": 20, "mu": 0}
    assert model.replace(**model_settings(changed)) == changed


def test_a_grid_varies_its_last_name_fastest():
    models = MODEL.grid(rule=[rn.Fermi(), rn.Moran()], C=np.array([3, 4]), w=0.2)
    assert [(m.rule, m.game.parameters["C"]) for m in models] == [
        (rule(0.2), C) for rule in (rn.Fermi, rn.Moran) for C in (3, 4)
    ]
    assert MODEL.grid() == [MODEL]


def test_a_group_has_parameters_and_a_size_that_survive_a_pickle():
    model = MODEL.replace(game=rn.GroupGame(public_goods, 2, 5, parameters={"r": 3}))
    for each in pickle.loads(pickle.dumps(model)).grid(r=[2, 4.5], group_size=[2, 7]):
        cooperator, defector = each.payoffs([0.3, 0.7])
        r, n = each.game.parameters["r"], each.game.group_size
        assert cooperator - defector == pytest.approx(r / n - 1)
    assert (r, n) == (4.5, 7)


def test_a_group_pickles_even_if_its_function_cannot():
    lock = threading.Lock()
    game = rn.GroupGame(lambda focal, others: others[focal] + lock.locked(), 2, 3)
    copy = pickle.loads(pickle.dumps(game))
    assert copy == game
    with pytest.raises(ValueError, match="stored without its function"):
        copy.replace(group_size=4)


def test_a_count_stays_an_int_when_a_slider_gives_a_float():
    game = rn.GroupGame(lambda i, others, k: sum(range(k)), 2, 2, parameters={"k": 3})
    assert game.replace(k=0.07 * 100).payoffs([1, 0])[0] == 21


def test_the_csv_records_parameters_and_mutation_without_losing_a_column():
    game = rn.MatrixGame([["t", 0], ["w", 1]], parameters={"t": 3, "w": 0.5})
    model = MODEL.replace(game=game, mutation=[[0, 1], [0.25, 0.75]])
    text = rn.trajectory(model, [0.5, 0.5], method="ode", t_max=7, points=2).to_csv()
    row = list(csv.DictReader(io.StringIO(text)))[-1]
    assert [row[name] for name in ("t", "game.t", "game.w", "rule.w", "mutation")] == [
        *("7.0", "3", "0.5", "1.0"),
        "[[0.0, 1.0], [0.25, 0.75]]",
    ]


def test_a_range_includes_the_present_value():
    own = rn.MatrixGame([["a", "b"], ["c", 0]], parameters={"a": 3, "b": -0.02, "c": 0})
    found = {name: (r.low, r.high) for name, r in parameter_ranges(own).items()}
    assert found == {"a": (0, 10), "b": (-0.05, 0.05), "c": (-1, 1)}
    ranges = parameter_ranges(rn.catalogue["collective risk"].replace(group_size=30))
    assert ranges["r"] == ("Risk", 0, 1, False) and ranges["threshold"].whole
    assert ranges["group_size"][1:] == (2, 30, True)


def test_the_fingerprint_tells_apart_even_what_is_equal():
    slope = [1.0]
    following = MODEL.replace(game=rn.FunctionGame(lambda x: slope[0] * x, 2))
    models = [
        MODEL,
        MODEL.replace(game=rn.MatrixGame(GAME.matrix)),
        MODEL.replace(w=2),
        MODEL.replace(rule=rn.Moran(0.1)),
        MODEL.replace(rule=rn.LinearMoran(0.1)),
        MODEL.replace(mutation=np.eye(2)),
        MODEL.replace(self_interaction=False),
        following,
    ]
    prints = list(map(fingerprint, models))
    assert prints == list(map(fingerprint, models)) and len(set(prints)) == len(models)
    assert fingerprint(MODEL.replace(C=4.5).replace(C=6.0)) == prints[0]
    slope[0] = 2.0
    assert fingerprint(following) != prints[-1]


def test_a_users_function_has_no_recipe():
    assert game_recipe(rn.GroupGame(public_goods, 2, 5, parameters={"r": 3})) is None
    assert game_recipe(rn.FunctionGame(lambda x: x, 2)) is None
    risk = rn.catalogue["collective risk"]
    assert None is not game_recipe(risk.replace(r=0.5)) != game_recipe(risk)


@pytest.mark.parametrize(("n", "N"), [(450, 450), (500, 500), (500, 520), (500, 10**6)])
def test_large_groups_follow_the_hypergeometric_distribution(n, N):
    game = rn.GroupGame(lambda focal, others: (others[0] >= n // 2) + focal, 2, n)
    model = rn.Model(game, rn.Fermi(), N, self_interaction=False)
    for k in (1, N // 2 - 1, N // 2, N // 2 + 1, N - 1):
        expected = stats.hypergeom.sf(n // 2 - 1, N - 1, [k - 1, k], n - 1) + np.arange(2)
        assert model.payoffs([k / N, 1 - k / N]) == pytest.approx(expected, abs=1e-9)
    assert game.payoffs([0.5, 0.5])[0] == pytest.approx(0.5)


def test_numbers_that_are_whole_but_for_rounding_or_in_single_precision():
    assert [m.N for m in MODEL.grid(N=np.geomspace(2, 1024, 10))] == [2**k for k in range(1, 11)]
    assert MODEL.replace(N=0.07 * 100).N == 7
    assert MODEL.replace(N=np.float32(0.1) * np.float32(90)).N == 9
    half = np.float32(0.5)
    assert MODEL.replace(w=half, mu=half, C=half) == MODEL.replace(w=0.5, mu=0.5, C=0.5)
    for N in (100.001, 1e14 + 0.5):
        with pytest.raises(ValueError, match="whole number"):
            MODEL.replace(N=N)
