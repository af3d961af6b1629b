import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

import rpsnoise as rn
from rpsnoise.analysis.noise_map import ELEMENTS
from rpsnoise.files.scenario import KEYS, MOST_BYTES, RULES, Scenario, Span, dumps, loads
from rpsnoise.files.scenario_link import from_query, to_query
from rpsnoise.model.fingerprint import fingerprint
from rpsnoise.model.games.parameter_ranges import parameter_ranges
from rpsnoise.pages import PAGES, SETTINGS, pages_in_order

from .damage import damaged
from .payoff_tables.forms import squares, workbook

SAMPLES = Path(__file__).parent / "scenario_samples"
FILE = (SAMPLES / "version-1.json").read_text("utf-8")
LINK = (SAMPLES / "version-1.link").read_text("utf-8").strip()
GAME = rn.MatrixGame(
    [[-2, 2, 0.1, 0], [0, 1, 0, 0], [1e-5, 0, 0, 3], [0, 0.5, 0, 0]],
    ["Hawk & co", "Dove", "=1+1", "Élan"],
)
SAMPLE = Scenario(
    rn.Model(GAME, rn.Moran(0.25), N=240, mu=0.003, self_interaction=False),
    start=(0.5, 0.25, 0.125, 0.125),
    seed=42,
    t_max=200,
    face=(0, 2, 3),
    element="Bxy",
    page="noise",
)


FILE_2 = (SAMPLES / "version-2.json").read_text("utf-8")
LINK_2 = (SAMPLES / "version-2.link").read_text("utf-8").strip()
FORMULAS = rn.MatrixGame(
    [["b-c", "-c", 0.5], ["b", 0, r"\frac{1+\beta}{3}"], [1, "2b", 1e-5]],
    ["Coöperate", "Defect & run", "=1+1"],
    {"b": 3, "c": 0.25, "beta": -2},
)
MUTATION = [[0, 1, 0], [0.1, 0.2, 0.7], [1, 0, 0]]
SAMPLE_2 = Scenario(
    rn.Model(FORMULAS, rn.Fermi(2), N=240, mu=0.003, mutation=MUTATION),
    start=(0.5, 0.25, 0.25),
    page="trajectories",
    ranges=(Span("b", 1, 4),),
).replace(pace=50, focus="trajectories.2")


def assert_same(found, scenario):
    """Games are equal if their payoffs are; a fingerprint also knows formulas and parameters."""
    assert found == scenario
    assert fingerprint(found.model) == fingerprint(scenario.model)


def assert_survives(scenario):
    assert_same(loads(dumps(scenario).encode()), scenario)
    assert_same(from_query(to_query(scenario), scenario.page), scenario)


def test_version_1_is_read():
    assert loads(FILE) == from_query(LINK, "noise") == SAMPLE


def test_version_1_names_a_classic_game_without_its_parameters():
    found = from_query("game=hawk-dove&rule=Fermi&w=2&v=1", "noise")
    assert found.model.game.matrix.tolist() == [[-2, 2], [0, 1]]
    assert found.model.game.parameters == {"V": 2, "C": 6}


def test_version_2_is_read_and_written():
    assert_same(loads(FILE_2), SAMPLE_2)
    assert_same(from_query(LINK_2, "trajectories"), SAMPLE_2)
    assert (dumps(SAMPLE_2), to_query(SAMPLE_2)) == (FILE_2, LINK_2)


@pytest.mark.parametrize("name", rn.catalogue)
def test_catalogue_games_go_by_name_with_any_parameters(name):
    classic = rn.catalogue[name]
    changed = classic.replace(**{key: r.high for key, r in parameter_ranges(classic).items()})
    for game in (classic, changed):
        scenario = Scenario(rn.Model(game, rn.Fermi()), start=np.eye(game.n_types)[0])
        assert_survives(scenario)
        assert json.loads(dumps(scenario))["game"] == name


@pytest.mark.parametrize(
    "game",
    [
        rn.repeated_game(["TFT", {"Mine": [0.9, 0.1, 0.5, 0]}], [[3, 0], [5, 1]], error=0.01),
        rn.repeated_game(
            ["ALLC", "ALLD", "GRIM"],
            rn.MatrixGame([["b-c", "-c"], ["b", 0]], parameters={"b": 3, "c": 1}),
            rounds=7,
        ),
        rn.MatrixGame(
            [["w", "N_0"], ["nan", "seed"]], None, {"w": 5, "N_0": 1, "nan": 2, "seed": 3}
        ),
        rn.MatrixGame([[3, 0], [5, 1]], ["Cooperate", "Defect"]),
    ],
    ids=["repeated", "repeated with formulas", "names of other settings", "a classic's numbers"],
)
def test_own_games_keep_their_definition(game):
    assert_survives(Scenario(rn.Model(game, rn.Fermi(2))))


def test_a_file_without_a_page_opens_the_first_for_its_game():
    text = '{"format": "rpsnoise scenario", "version": %d, "game": "five-type hypercycle"}'
    assert (loads(text % 1).page, loads(text % 2).page) == ("explorer", pages_in_order(5)[0])


def test_the_examples_of_the_manual_open():
    manual = (Path(__file__).parents[2] / "docs" / "reference" / "formats.md").read_text("utf-8")
    page, query = re.search(r"```text\n(\w+)\.ipynb\?(.*)", manual).groups()
    assert from_query(query, page).model.game.parameters == {"V": 2, "C": 4}
    file = re.search(r"```json\n(.*?)```", manual, re.S)[1]
    assert loads(file).model.game.matrix.tolist() == [[2, -1], [3, 0]]
    assert [key for key in (*KEYS, *SETTINGS) if f"`{key}`" not in manual] == []


def test_a_matrix_is_not_ignored_for_want_of_a_name():
    assert from_query("matrix=1,2,3,4&v=2", "noise").model.game == rn.MatrixGame([[1, 2], [3, 4]])


def test_a_link_from_the_source_of_a_web_page():
    assert from_query(LINK_2.replace("&", "&amp;"), "trajectories") == SAMPLE_2


@st.composite
def own_games(draw):
    d = draw(st.integers(2, 5))
    labels = draw(
        st.lists(st.text(min_size=1).filter(str.strip), min_size=d, max_size=d, unique=True)
    )
    payoffs = st.floats(0.1, 1) | st.floats(-1e150, 1e150)
    if draw(st.booleans()):
        return rn.MatrixGame(draw(squares(payoffs, d)), labels)
    cells = draw(squares(payoffs | st.sampled_from(["b", "1+b", r"\frac{b}{3}", "1/3"]), d))
    cells[0][0] = r"b - \beta"
    values = st.integers(-9, 9) | st.floats(-1e6, 1e6)
    return rn.MatrixGame(cells, labels, {"b": draw(values), "beta": draw(values)})


@st.composite
def scenarios(draw):
    game = draw(own_games() | st.sampled_from(list(rn.catalogue.values())))
    d = game.n_types
    weights = st.lists(st.floats(0, 1), min_size=d, max_size=d).filter(any)
    shares = weights.map(lambda row: np.array(row) / sum(row))
    try:
        model = rn.Model(
            game,
            draw(st.sampled_from(list(RULES.values())))(),
            N=draw(st.integers(2, 10**15)),
            mu=draw(st.floats(0, 1)),
            self_interaction=draw(st.booleans()),
            mutation=draw(st.none() | st.lists(shares, min_size=d, max_size=d)),
        )
    except ValueError:  # the rule does not suit these payoffs
        reject()
    return Scenario(
        model,
        start=draw(shares),
        seed=draw(st.integers(0, 2**32 - 1)),
        t_max=draw(st.floats(1, 1e5)),
        face=draw(st.permutations(range(d)))[:3],
        element=draw(st.sampled_from(ELEMENTS)),
        page=draw(st.sampled_from(list(PAGES))),
    ).replace(
        pace=draw(st.floats(0.1, 100)), focus=draw(st.text(max_size=9).filter(str.isprintable))
    )


@given(scenarios())
def test_any_scenario_comes_back_digit_for_digit(scenario):
    assert_survives(scenario)


REPEATED = Scenario(
    rn.Model(rn.repeated_game(["TFT", "ALLD"], [[3, 0], [5, 1]], rounds=7), rn.Fermi())
)
FILES, LINKS = [FILE, FILE_2, dumps(REPEATED)], [LINK, LINK_2, to_query(REPEATED)]


def assert_opens_or_is_refused(read, content):
    """What opens can also be saved again. Any error but a ValueError fails the test."""
    try:
        scenario = read(content)
    except ValueError:
        return
    if scenario is not None:
        assert_survives(scenario)


@given(st.sampled_from([*FILES, FILE_2.encode(), FILE.encode("utf-16")]).flatmap(damaged))
def test_a_damaged_file_raises_only_value_errors(content):
    assert_opens_or_is_refused(loads, content)


@given(st.sampled_from(LINKS).flatmap(damaged))
def test_a_damaged_link_raises_only_value_errors(query):
    assert_opens_or_is_refused(lambda text: from_query(text, "noise"), query)


def test_a_query_without_settings_is_no_scenario():
    assert from_query("", "noise") is None
    assert from_query("token=secret&theme=dark", "noise") is None


def test_foreign_keys_are_not_passed_on():
    assert to_query(from_query(f"token=secret&{LINK}&theme=dark", "noise")) == to_query(SAMPLE)


def test_a_short_link_takes_the_defaults():
    found = from_query("s=0.8&N=1e4&v=1", "explorer")
    assert found == Scenario(rn.Model(rn.rock_scissors_paper(0.8), N=10_000))


@pytest.mark.parametrize("link", [LINK, LINK_2], ids=["1", "2"])
def test_every_cut_of_a_link_is_noticed(link):
    for end in range(len("game"), len(link)):
        with pytest.raises(ValueError, match=r"cut short|valid text|v must"):
            from_query(link[:end], "noise")


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("N=1", "N must be"),
        ("N=1e300", "N must be"),
        ("N=nan", "N must be"),
        ("N=ten", "N must hold numbers"),
        ("N=10&N=20", "more than once"),
        ("mu=2", "mu must be"),
        ("w=5", "largest valid w"),
        ("rule=Imitation&w=1", "has no w"),
        ("rule=PairwiseRule", "rule must be"),
        ("game=chess", "game must be"),
        ("game=own", "square"),
        ("game=own&matrix=1,2,3,4,5", "equal length"),
        ("game=own&matrix=1,2,3,4&labels=a&labels=a", "different"),
        ("game.b=1", "no parameter 'b'"),
        ("game.s=1&s=2", "more than once"),
        ("game.s=1&game.s=2", "more than once"),
        ("game=own&cell=a&cell=1&cell=2&cell=3", "need a value for a"),
        ("game=own&cell=__import__('os')&cell=1&cell=2&cell=3", "row 1, column 1"),
        ("game=own&cell=1&matrix=1", "both matrix and cell"),
        ("game=repeated&labels=a&labels=b&strategies=1,1,1,1,1", "one row of strategies"),
        ("game=repeated&labels=a&labels=b&strategies=1,1,1,1,1,0,0,0,0", "5 chances"),
        ("mutation=0,1,1,0", "3 × 3"),
        ("range.s=2,1", "a lower and a higher"),
        ("view.pace=0", "pace must be"),
        ("start=1,1,1", "off the simplex"),
        ("seed=-1", "seed must be"),
        ("t_max=1e12", "t_max must be"),
        ("face=0,1,1", "different types"),
        ("face=0,1,7", "face"),
        ("element=D", "element must be"),
        ("self_interaction=maybe", "True or False"),
        ("labels=%ff", "valid text"),
        pytest.param("labels=" + "a" * 30_000, "longer than", id="long"),
    ],
)
def test_a_bad_link_names_its_fault(query, cause):
    with pytest.raises(ValueError, match=cause):
        from_query(query + "&v=1", "explorer")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (FILE[:-5], "not valid JSON"),
        ('{"a":' + "[" * 100_000, "not valid JSON"),
        (b"{\xff\xfe\xfd", "not Unicode text"),
        (workbook([[1, 2], [3, 4]]), "not an rpsnoise scenario. A table"),
        (b"1,2\n3,4", "Own game"),
        (f"// mine\n{FILE}", "not valid JSON, at line 1"),
        (b"\r\n", "it is empty"),
        (FILE.replace('"version": 1', '"version": "1"'), "must be a number"),
        ("[1]", "not an rpsnoise scenario"),
        (FILE.replace('"version": 1', '"version": 3'), "version is 3"),
        (FILE.replace('"mu"', '"nu"'), "unknown setting 'nu'"),
        (FILE.replace('"mu"', '"N"'), "'N' more than once"),
        (FILE_2.replace('"pace"', '"place"'), "no page has the setting 'place'"),
        (FILE.replace("Dove", "\\ud800"), "surrogates"),
        (FILE + " " * MOST_BYTES, "larger than 4 MB"),
    ],
    ids=range(15),
)
def test_a_bad_file_names_its_fault(content, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        loads(content)


JSON = st.recursive(
    st.sampled_from([None, True, "x", "\ud800", 10**400]) | st.integers() | st.floats() | st.text(),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(st.sampled_from(["b", "s", "N", "rounds", *SETTINGS]), inner, max_size=2)
    ),
    max_leaves=8,
)


@given(st.sampled_from(FILES), JSON)
def test_any_value_in_any_place_raises_nothing_but_value_error(file, value):
    for key in ("page", "version", *KEYS):
        assert_opens_or_is_refused(loads, json.dumps(json.loads(file) | {key: value}))


def test_the_largest_game_fits_a_file_but_not_a_link():
    game = rn.MatrixGame(np.random.default_rng(0).normal(size=(200, 200)) / 1e9)
    mutation = np.random.default_rng(0).dirichlet(np.ones(200), 200)
    scenario = Scenario(rn.Model(game, mutation=mutation), np.full(200, 1 / 200))
    assert loads(dumps(scenario)) == scenario
    with pytest.raises(ValueError, match="too large for a link"):
        to_query(scenario)


@pytest.mark.parametrize(
    "model",
    [
        rn.Model(rn.FunctionGame(lambda x: x, 3)),
        rn.Model(rn.rock_scissors_paper(), rn.PairwiseRule(lambda a, b: 0.5)),
    ],
)
def test_python_code_is_not_shared(model):
    for write in (dumps, to_query):
        with pytest.raises(ValueError, match="Python code"):
            write(Scenario(model, (0.5, 0.3, 0.2)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [('{"labels": ["Zoë"]}'.encode("cp1252"), "UTF-8"), (b'{\n"N": 5 "w"}', "line 2, column 8")],
)
def test_a_file_edited_by_hand_is_told_what_is_wrong(content, cause):
    with pytest.raises(ValueError, match=cause):
        loads(content)
