"""A program written against the pages and the command of release 1.1.

It may be added to, and must never be changed to make it pass.
"""

import re
import subprocess
import sys
import time
from contextlib import closing
from http.cookiejar import CookieJar
from urllib.error import HTTPError
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import ipywidgets
import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise import widgets
from tests.browser.launch import rpsnoise_server
from tests.released.by_hand import look_at

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::rpsnoise.ResultWarning")]
THREE = rn.Model(rn.rock_scissors_paper(s=1.4), rn.Fermi(w=0.5), N=24)
TWO = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(w=0.5), N=24)
PANELS = {
    "explorer": ["noise", "trajectories", "absorption"],
    "noise": ["noise-maps", "noise-cut"],
    "trajectories": ["trajectories"],
    "absorption": ["absorption", "outcomes"],
    "mutation": ["mutation", "mutation-large", "density", "limit-cycle"],
    "speed": ["cost", "cost-by-types"],
    "invasion": ["invasion", "abundances", "single-mutant"],
    "scan": ["scan", "scan-map"],
}
PANELS_OF_TWO = PANELS | {
    "noise": ["noise"],
    "mutation": ["mutation", "mutation-large", "density", "drift"],
}
COMMAND = sys.executable, "-c", "from rpsnoise.app.command import main; main()"


def check_noise(arrays, model):
    x = arrays["x"]
    assert x.shape[1:] == (model.game.n_types,)
    if "Cxx" in arrays:
        found = np.transpose([arrays[name] for name in ("Cxx", "Cxy", "Cyy")])
        assert found == pytest.approx(model.noise(x)[:, [0, 0, 1], [0, 1, 1]], abs=1e-7)
    else:
        for name, mu in ("without mutation", 0), ("with mutation", 0.1):
            assert arrays[name] == pytest.approx(model.replace(mu=mu).noise(x)[:, 0, 0], abs=1e-7)


def check_paths(paths, model):
    for method, path in paths.items():
        assert isinstance(path, rn.Trajectory) and (path.method, path.model) == (method, model)
        assert method in ("ode", "sde", "ibs")


def check_absorption(results, model):
    for (method, N), result in results.items():
        assert isinstance(result, rn.Absorption)
        assert (result.method, result.model) == (method, model.replace(N=N))


def check_outcomes(arrays, model):
    x, probability = arrays["x"], arrays["probability"]
    assert x.shape == probability.shape == (len(arrays["time"]), model.game.n_types)
    assert probability.sum(axis=1) == pytest.approx(1)


def check_means(results, model):
    for (method, mu), result in results.items():
        assert isinstance(result, rn.Stationary) and result.model.game == model.game
        assert (result.method, result.model.mu) == (method, mu)


def check_density(result, model):
    assert isinstance(result, rn.Stationary) and result.model == model.replace(mu=1 / model.N)
    assert result.probability @ result.states == pytest.approx(result.mean)


def check_flow(found, model):
    assert found["limit cycle"] is None
    assert found["fixed points"].to_frame().equals(rn.fixed_points(model).to_frame())


def check_costs(costs, model):
    for (method, N, d), seconds in costs.items():
        assert method in ("ibs", "euler", "paper") and min(N, d) >= 2
        assert isinstance(seconds, float)


def check_fixation(result, model):
    assert result.probability == pytest.approx(rn.fixation(model).probability)


def check_scan(results, model):
    assert isinstance(results, rn.Sweep)
    assert {result.model.game.labels for result in results} == {model.game.labels}


CHECKS = {
    "noise": check_noise,
    "noise-maps": check_noise,
    "noise-cut": check_noise,
    "trajectories": check_paths,
    "absorption": check_absorption,
    "outcomes": check_outcomes,
    "mutation": check_means,
    "mutation-large": check_means,
    "density": check_density,
    "limit-cycle": check_flow,
    "drift": check_flow,
    "cost": check_costs,
    "cost-by-types": check_costs,
    "invasion": check_fixation,
    "abundances": check_fixation,
    "single-mutant": check_scan,
    "scan": check_scan,
    "scan-map": check_scan,
}


def is_filled(value):
    return value is not None and (not hasattr(value, "__len__") or len(value) > 0)


def first_results(page, panels):
    """Wait until each of these panels shows something. The deadline only bounds a hang."""
    look_at(page)
    deadline = time.monotonic() + 600
    while missing := [name for name in panels if not is_filled(page.results.get(name))]:
        assert time.monotonic() < deadline, f"{missing} never came"
        time.sleep(0.1)
    return page.results


@pytest.mark.parametrize("name", PANELS)
@pytest.mark.parametrize(
    ("model", "panels"), [(THREE, PANELS), (TWO, PANELS_OF_TWO)], ids=["three", "two"]
)
def test_the_results_of_each_panel(name, model, panels):
    with closing(getattr(widgets, name)(model)) as page:
        results = first_results(page, panels[name])
    for panel in panels[name]:
        CHECKS[panel](results[panel], model)


@pytest.mark.parametrize("name", PANELS)
def test_a_page_is_opened_changed_and_closed(name):
    assert name in widgets.__all__
    with closing(getattr(widgets, name)()) as page:
        assert isinstance(page, ipywidgets.Widget) and isinstance(page.model, rn.Model)
    with closing(getattr(widgets, name)(model=TWO, x0={"Hawk": 6, "Dove": ...}, seed=5)) as page:
        assert (page.model, page.x0.tolist()) == (TWO, [0.25, 0.75])
        page.model = page.model.replace(C=4, N=40)
        page.x0 = [30, 10]
        assert (page.model, page.x0.tolist()) == (TWO.replace(C=4, N=40), [0.75, 0.25])
        assert isinstance(page.results, dict)
    assert page.comm is None


def test_the_copied_python_gives_the_settings_and_the_paths_again():
    with closing(widgets.trajectories(THREE, [12, 6, 6], 5)) as page:
        paths = first_results(page, ["trajectories"])["trajectories"]
        names = {}
        exec(page.python(), names)
    assert (names["model"], names["x0"], names["seed"]) == (THREE, [0.5, 0.25, 0.25], 5)
    (again,) = (each for each in names.values() if isinstance(each, dict) and "ode" in each)
    for method, shown in paths.items():
        assert np.array_equal(again[method].x, shown.x)


def test_a_link_written_by_hand(monkeypatch):
    query = "game=hawk-dove&game.C=4&rule=Fermi&w=2&N=50&view.over=V&v=2"
    monkeypatch.setenv("QUERY_STRING", query)  # as Voilà does
    with closing(widgets.scan()) as page:
        assert page.model == TWO.replace(C=4, w=2, N=50)


def test_flags(tmp_path):
    def run(*arguments):
        return subprocess.check_output([*COMMAND, *arguments], text=True)

    flags = "--port --no-browser --ip --token --copy-notebooks --warm-up --help --version"
    assert {*flags.split(), *PANELS} <= set(re.findall(r"[\w-]+", run("--help")))
    assert run("--version").split() == ["rpsnoise", rn.__version__]
    (tmp_path / "scan.ipynb").write_text("mine")
    run("--copy-notebooks", tmp_path)
    assert {*PANELS, "gallery", "lesson-3-mutation"} <= {file.stem for file in tmp_path.iterdir()}
    assert (tmp_path / "scan.ipynb").read_text() == "mine"


def test_the_server_leads_to_its_page_and_asks_for_the_token():
    token = "for-this-test"
    visitor = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))
    with rpsnoise_server("invasion", "--ip", "127.0.0.1", command=COMMAND, token=token) as server:
        for name in PANELS:
            with pytest.raises(HTTPError, match="403"):
                visitor.open(f"{server.base}voila/render/{name}.ipynb")
        with visitor.open(f"{server.base}?token={token}") as answer:
            assert answer.url.startswith(f"{server.base}voila/render/invasion.ipynb")
            assert b"application/vnd.jupyter.widget-view+json" in answer.read()
        with visitor.open(f"{server.base}voila/render/noise.ipynb?N=100&v=2&theme=dark") as answer:
            assert b"application/vnd.jupyter.widget-view+json" in answer.read()
