"""`.to_frame()`, and the start in a printed result."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import rpsnoise as rn

MODEL = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(w=0.5), N=30)


@pytest.mark.parametrize(
    ("question", "model", "options", "rows"),
    [
        (rn.trajectory, MODEL, {"method": "ode", "points": 7}, 7),
        (rn.absorption, MODEL, {"method": "exact"}, 2),
        (rn.stationary, MODEL.replace(mu=0.1), {"method": "exact"}, 2),
        (rn.fixation, MODEL, {}, 2),
        (rn.fluctuations, MODEL.replace(N=10**5), {}, 2),
    ],
)
def test_a_frame_has_the_numbers_of_the_csv_and_every_setting(question, model, options, rows):
    results = rn.sweep(question, model.grid(C=[4, 5]), **options)
    for each, length in ((results[0], rows), (results, 2 * rows)):
        frame, table = each.to_frame(), pd.read_csv(io.StringIO(each.to_csv()))
        assert list(frame) == list(table) and len(frame) == length
        numeric = [name for name in table.select_dtypes("number") if table[name].notna().any()]
        np.testing.assert_allclose(frame[numeric].to_numpy(float), table[numeric], rtol=1e-12)
        assert frame.loc[0, ["V", "C", "w", "N", "rule"]].tolist() == [2, 4, 0.5, model.N, "Fermi"]
    assert frame.groupby("model").C.first().tolist() == [4, 5]


def test_a_failed_model_is_one_row_without_numbers():
    with pytest.warns(rn.FailureWarning):
        results = rn.sweep(rn.stationary, MODEL.grid(mu=[0, 0.1]), method="exact")
    frame = results.to_frame()
    assert frame["mean"].dtype == float and frame["mean"].isna().tolist() == [True, False, False]
    assert "needs mu > 0" in frame.warnings[0]
    assert results[:0].to_frame().empty


def test_a_parameter_never_takes_the_place_of_a_result():
    game = rn.MatrixGame([["mean", "model"], [0, 0]], parameters={"mean": 2, "model": 1})
    with pytest.warns(rn.FailureWarning):
        results = rn.sweep(rn.stationary, rn.Model(game, N=10).grid(mu=[0, 0.1]), method="exact")
    frame = results.to_frame()
    assert frame["mean"].tolist()[1:] == results[1].mean.tolist() and np.isnan(frame["mean"][0])
    assert frame["model"].tolist() == [0, 1, 1]
    assert frame["game.mean"].tolist() == [2] * 3 and frame["game.model"].tolist() == [1] * 3


def test_fixed_points_are_still_a_list():
    points = pickle.loads(pickle.dumps(rn.fixed_points(MODEL)))
    assert isinstance(points, list) and repr(points) == repr(list(points))
    frame = points.to_frame()
    assert frame.kind.tolist() == ["stable node", "unstable node", "unstable node"]
    assert frame["x[Hawk]"].tolist() == pytest.approx([1 / 3, 1, 0])
    assert frame["eigenvalue[0]"][2] == pytest.approx(np.tanh(0.25)) and (frame.C == 6).all()


def test_the_csv_of_fixed_points_keeps_complex_eigenvalues():
    points = rn.fixed_points(rn.Model(rn.rock_scissors_paper(s=1)))
    written = pd.read_csv(io.StringIO(points.to_csv()))["eigenvalue[1]"]
    assert list(map(complex, written)) == [point.eigenvalues[1] for point in points]


def test_a_printed_result_shows_the_start_that_was_used():
    assert "counts 8, 22\n" in repr(rn.absorption(MODEL, [0.26, 0.74], method="exact"))
    assert "frequencies 0.26, 0.74\n" in repr(rn.trajectory(MODEL, [0.26, 0.74], method="ode"))
    assert "start" not in repr(rn.fixation(MODEL))
    assert "start" not in repr(rn.stationary(MODEL.replace(mu=0.1), [0.5, 0.5], method="exact"))


def test_a_printed_sweep_shows_what_varies_and_the_starts():
    same = repr(rn.sweep(rn.absorption, MODEL.grid(C=[4, 5]), x0=[1, 29], method="exact"))
    title, heading, *_ = same.splitlines()
    assert title.endswith("counts 1, 29") and heading.split()[:2] == ["C", "winner"]
    own = repr(rn.sweep(rn.absorption, MODEL.grid(C=[4, 6]), method="exact"))
    assert "counts 15, 15" in own and "counts 10, 20" in own


def test_a_printed_sweep_numbers_the_models_that_its_settings_do_not_tell_apart():
    games = [rn.FunctionGame(lambda x, s=s: s * x, 2) for s in (1, 2)]
    lines = repr(rn.sweep(rn.fixation, MODEL.grid(game=games))).splitlines()
    assert lines[1].startswith("model no.")
    assert [line[0] for line in lines[2:]] == ["0", " ", "1", " "]
    assert "model no." not in repr(rn.sweep(rn.fixation, MODEL.grid(C=[4, 5])))
