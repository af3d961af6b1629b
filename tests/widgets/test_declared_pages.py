"""What every page keeps to, whichever pages there are."""

import gc
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from ipywidgets.widgets.widget import _instances as open_widgets

import rpsnoise as rn
from rpsnoise import widgets
from rpsnoise.files.scenario import Scenario, dumps, from_preset, loads
from rpsnoise.files.scenario_link import from_query
from rpsnoise.pages import PAGES, SETTINGS
from rpsnoise.pages.declaration import USUAL_CONTROLS
from tests.widgets.driving import failures, press, settle

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
HAWK_DOVE = rn.Model(rn.catalogue["hawk-dove"], N=50)


def tell(page, news):
    """What the browser says when the page's last view goes, or when one appears."""
    page.views._handle_custom_msg({"news": news}, [])


@pytest.mark.slow
@pytest.mark.parametrize("name", PAGES)
def test_a_page_has_its_function_notebook_tab_presets_and_controls(open_page, name):
    declared, page = PAGES[name], open_page(name, watched=False)
    assert name in widgets.__all__ and getattr(widgets, name).__doc__.startswith(declared.summary)
    assert f"widgets.{name}()" in (NOTEBOOKS / f"{name}.ipynb").read_text("utf-8")
    assert f'data-page="{name}"' in page.frame._top.value
    assert set(declared.controls) <= {*USUAL_CONTROLS, "t_max"}
    assert page.settings.scenario == from_preset(declared.presets[0], name)

    for index, preset in enumerate(declared.presets):
        press(page, f"preset {index}")
        scenario = page.settings.scenario
        assert (scenario.model, page.notice.value, failures(page)) == (preset.model(), "", [])
        assert loads(dumps(scenario)) == from_query(page.bridge.query, name) == scenario

    for setting in declared.settings:
        if field := page.controls.form.fields.get(setting.name):
            values = [*map(str, field.stops), *(value for value, _ in field.options), True, False]
            other = next(value for value in values if value != field.value)
            page.controls.enter(setting.name, other)
            scenario = page.settings.scenario
            assert scenario.setting(setting.name) == (float(other) if field.stops else other)
            assert loads(dumps(scenario)) == from_query(page.bridge.query, name) == scenario


def test_no_two_settings_share_a_name():
    names = Counter(setting.name for page in PAGES.values() for setting in set(page.settings))
    assert set(names.values()) == {1}
    assert not SETTINGS.keys() & {*vars(Scenario(HAWK_DOVE)), *vars(HAWK_DOVE)}


@pytest.mark.slow
def test_pages_surveys_and_their_pictures_load_no_widget_library():
    code = """
import importlib, pkgutil, sys, rpsnoise.figures.panels, rpsnoise.surveys
for folder in (rpsnoise.surveys, rpsnoise.figures.panels):
    for module in pkgutil.iter_modules(folder.__path__, folder.__name__ + "."):
        importlib.import_module(module.name)
print(*sys.modules)
"""
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"rpsnoise.pages", "rpsnoise.surveys.scan"} <= set(loaded)
    assert not {"ipywidgets", "bqplot", "anywidget"} & set(loaded)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in PAGES if "game" in PAGES[name].controls])
def test_a_page_without_a_view_frees_its_widgets_and_can_be_displayed_again(open_page, name):
    first = open_page("noise", watched=False)
    press(first, "game")  # makes the few widgets that all pages share
    first.close()
    gc.collect()
    before = set(open_widgets)
    page = open_page(name, watched=False)
    for action in ("game", "share"):
        press(page, action)
    for game in ("hawk-dove", "five-type hypercycle"):
        page.controls.enter("game", game)
    scenario = page.settings.scenario
    tell(page, "gone")
    left = Counter(type(open_widgets[key]).__name__ for key in set(open_widgets) - before)
    assert left == {"Dashboard": 1, "ViewCounter": 1}

    page._repr_mimebundle_()
    assert len(page.children) == 2 and page.settings.scenario == scenario
    page.controls.enter("game", "stag hunt")
    assert page.model.game == rn.catalogue["stag hunt"] and failures(page) == []
    page.close()
    assert not set(open_widgets) - before and "closed" in repr(page)


def test_a_page_without_a_view_stops_its_work(open_page):
    page = open_page("absorption", watched=False)
    press(page, "shown")
    panels = page.panels
    assert any(panel.job.busy for panel in panels)
    tell(page, "gone")
    assert not any(panel.job.busy for panel in panels)
    page.model = HAWK_DOVE
    assert len(page.children) == 1
    tell(page, "present")
    assert len(page.children) == 2 and page.panels[0].survey.scenario.model == HAWK_DOVE


def test_a_notebook_reads_and_sets_the_model_and_the_start():
    page = widgets.noise(HAWK_DOVE, x0=[49, 1], seed=7)
    assert (page.model, page.settings.scenario.seed) == (HAWK_DOVE, 7)
    assert page.x0.tolist() == [0.98, 0.02]
    page.controls.enter("N", "200")
    assert page.model == HAWK_DOVE.replace(N=200)
    page.x0 = [50, 150]
    page.model = HAWK_DOVE.replace(rule=rn.Fermi(3))
    fields = page.controls.form.fields
    assert [fields[name].value for name in ("start", "w", "N")] == ["0.25, 0.75", "3", "50"]
    with pytest.raises(ValueError, match="x0"):
        page.x0 = [0.5, 0.2, 0.3]
    with pytest.raises(TypeError, match="must be a Model"):
        page.model = HAWK_DOVE.game
    page.model = rn.Model(rn.rock_scissors_paper())
    assert len(page.x0) == 3
    page.close()


def test_results_are_those_of_the_present_settings_and_outlive_the_output(open_page):
    page = open_page("explorer", watched=False)
    assert list(page.results) == ["noise"]
    page.settings.view(page="noise")
    press(page, "shown")
    shown = settle(page).results
    assert list(shown) == [panel.name for panel in page.panels]
    tell(page, "gone")
    np.testing.assert_equal(page.results, shown)
    page.model = HAWK_DOVE
    assert page.results == {}


@pytest.mark.slow
def test_python_exits_quietly_with_a_page_open():
    code = "from rpsnoise import widgets; page = widgets.speed()"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).stderr == b""
