import io
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import rpsnoise as rn
from rpsnoise.analysis import cost
from rpsnoise.analysis.table import estimate

NAMES = ["=1+1", 'Süß, "Taube"', "a;=2+2"]
MODEL = rn.Model(rn.MatrixGame(rn.rock_scissors_paper().matrix, NAMES), N=30)


def test_csv_holds_every_digit_and_the_settings(tmp_path):
    found = rn.absorption(MODEL, runs=100, seed=12345)
    text = found.to_csv(tmp_path / "out.csv")
    every_digit = {"probability_error": float}  # older releases of pandas drop the last
    table = pd.read_csv(tmp_path / "out.csv", converters=every_digit)
    assert table.equals(pd.read_csv(io.StringIO(text), converters=every_digit))
    assert table["type"].tolist() == ["'=1+1", *NAMES[1:]]
    assert table["probability_error"].tolist() == found.probability_error.tolist()
    settings = table.loc[2, ["N", "w", "seed", "method", "dt", "rule"]].tolist()
    assert settings == [30, 0.1, 12345, "leap", pytest.approx(found.dt), "LocalUpdate"]
    assert eval(table["game"][0], vars(rn)) == MODEL.game


def test_each_kind_prints_pickles_and_exports():
    path = rn.trajectory(MODEL, method="leap", seed=1)
    average = rn.stationary(MODEL.replace(mu=0.1), seed=1)
    np.testing.assert_allclose(pd.read_csv(io.StringIO(path.to_csv()))["x[=1+1]"], path.x[:, 0])
    np.testing.assert_allclose(pd.read_csv(io.StringIO(average.to_csv()))["std"], average.std)
    for result in (path, average, rn.absorption(MODEL, method="exact")):
        assert repr(result).count(NAMES[1]) == 2
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_progress_shows_when_asked_for(capsys):
    rn.absorption(MODEL, runs=100, progress=False)
    assert not capsys.readouterr().err
    rn.absorption(MODEL, runs=100, progress=True)
    assert "%" in capsys.readouterr().err


def test_warnings_point_at_the_caller():
    with pytest.warns(UserWarning, match="μN") as caught:
        rn.trajectory(MODEL.replace(mu=1e-4), t_max=1)
    ours = [each for each in caught if issubclass(each.category, rn.ResultWarning)]
    assert {each.filename for each in ours} == {__file__}


def test_the_diagonalising_integrator_of_the_speed_page_has_the_right_noise():
    model, x = rn.Model(rn.MatrixGame(np.ones((4, 4))), N=100), np.full((20_000, 4), 0.25)
    cost._paper_steps(model, x)(1)
    np.testing.assert_allclose(np.cov(x.T)[:3, :3], 0.01 * model.diffusion([0.25] * 4), atol=8e-7)
    assert all(
        0 < cost.seconds_per_generation(m, 50, 4, 0.003) < np.inf for m in ("ibs", "sde", "paper")
    )


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(105.05, 0.996, "105.0 ± 1.0"), (133.5, 0.7, "133.50 ± 0.70"), (1593.2, 96, "1593 ± 96")],
)
def test_a_value_and_its_error_end_at_the_same_digit(value, error, text):
    assert estimate(value, error) == text


def test_one_pause_does_not_spoil_a_timing(monkeypatch):
    pauses = [0.5]

    def microsecond_steps(work):
        return 1e-6 * work.args[0] + (pauses.pop() if pauses else 0)

    monkeypatch.setattr(cost.clock, "seconds_for", microsecond_steps)
    assert cost.seconds_per_generation("ibs", 1e2, 4.0) == pytest.approx(100 * 1e-6)


def test_the_cost_needs_no_import_of_its_own_and_is_loaded_only_on_use():
    script = (
        "import sys, rpsnoise as rn; assert 'rpsnoise.analysis.cost' not in sys.modules;"
        "rn.analysis.cost.seconds_per_generation; assert not hasattr(rn.analysis, 'costs')"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
