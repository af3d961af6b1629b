"""The pages in Chromium. Most tests share one tab, since a kernel takes seconds to start."""

import io
import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import PIL.Image
import PIL.ImageColor
import pytest
from playwright.sync_api import expect

import rpsnoise as rn
from rpsnoise.files.scenario import Scenario, dumps
from rpsnoise.pages import PAGES
from tests.browser import using_pages as use
from tests.browser.launch import PATIENCE, Tab
from tests.browser.overlaps import faults_of_layout
from tests.browser.rerunning import check_rerunning

expect.set_options(timeout=PATIENCE * 1000)
SVG = "{http://www.w3.org/2000/svg}"
HOSTILE = "<img src=x onerror=alert(1)>"
BRIGHTEST_VIRIDIS = (253, 231, 37)


@pytest.fixture(scope="module")
def shared(browser, server):
    tab = Tab(browser, server, theme="dark").open("explorer")
    tab.context.grant_permissions(["clipboard-read", "clipboard-write"])
    yield tab
    tab.close()


@pytest.fixture
def tab(shared):
    """The explorer with the paper's settings."""
    page = shared.page
    page.set_viewport_size({"width": 1366, "height": 768})
    for drawer in page.locator(".rps-editing [data-rps=game], .rps-sharing [data-rps=share]").all():
        drawer.click()
    use.go_to(page, "explorer")
    use.enter(page, "seed", "2")
    shared.wait_until(lambda: use.address(page).get("seed") == "2", "the seed")
    page.get_by_role("button", name="The paper's settings").click()
    shared.wait_until(lambda: use.address(page).get("seed") == "1", "the paper's settings")
    use.wait_for_panel(page, "trajectories")
    shared.errors.clear()
    yield shared
    assert shared.errors == [] and shared.outside == []


def changes(tab, selector, before, count):
    def changed():
        now = use.drawn(tab.page, selector)
        return len(set(now) - set(before)) >= count

    tab.wait_until(changed, f"a change of {selector}")


def saved(page, panel, kind):
    with page.expect_download() as download:
        use.panel(page, panel).get_by_role("button", name=kind).click()
    assert download.value.suggested_filename == f"{panel}.{kind.lower()}"
    return download.value.path().read_bytes()


def test_sliders_change_the_right_figures(tab):
    page = tab.page
    heatmaps, paths = use.drawn(page, use.HEATMAPS), use.drawn(page, use.PATHS)
    use.handle(page, "s").press("ArrowLeft")
    changes(tab, use.PATHS, paths, 3)
    expect(use.entry(page, "s")).to_have_value("1.35")
    assert use.drawn(page, use.HEATMAPS) == heatmaps
    page.get_by_role("slider", name="Mutation μ").press("End")
    changes(tab, use.HEATMAPS, heatmaps, 3)
    expect(use.panel(page, "absorption")).to_contain_text("Shown for μ = 0")


def test_no_control_changes_unless_the_user_moves_it(tab):
    """Each rule gives the slider of w other stops, and each game another largest w."""
    page, sent = tab.page, []
    session = tab.context.new_cdp_session(page)
    session.send("Network.enable")
    session.on("Network.webSocketFrameSent", lambda frame: sent.append(frame["response"]))
    use.go_to(page, "noise")
    for _ in range(4):
        for label, rule, w in (("Fermi", "Fermi", "1"), ("Local update", "LocalUpdate", "0.1")):
            use.choose(page, "rule", label)
            tab.wait_until(lambda rule=rule: use.address(page)["rule"] == rule, label)
            assert use.address(page)["w"] == use.entry(page, "w").input_value() == w
    use.choose(page, "game", "Five-type hypercycle")
    expect(page.locator(".rps-field-corner-3 select")).to_have_value("2")
    page.get_by_role("button", name="The paper's figure 1").click()
    expect(use.entry(page, "mu")).to_have_value("0.1")
    page.wait_for_timeout(500)
    session.detach()
    reports = [text for text in map(use.frame_text, sent) if '"moves"' in text]
    assert set(re.findall(r'"(\w+)":\{"count":\d+,"value"', reports[-1])) >= {"rule", "game"}
    assert len(reports) == 9, "one for each of the nine choices, and no other"


def test_typing_is_not_overwritten_and_a_refused_entry_is_put_back(tab):
    page = tab.page
    use.type_into(page, "N", "12")
    page.locator("[data-rps=seed]").dispatch_event("click")  # the focus stays in the box
    expect(use.entry(page, "seed")).not_to_have_value("1")
    expect(use.entry(page, "N")).to_have_value("12")
    use.enter(page, "N", "1.5")
    expect(page.locator(".rps-notice.rps-invalid")).to_contain_text("whole number")
    expect(use.entry(page, "N")).to_have_value("1000")
    use.type_into(page, "start", "998 1 1")
    page.keyboard.press("Tab")
    expect(use.entry(page, "start")).to_have_value("0.998, 0.001, 0.001")
    expect(page.locator("[data-rps=seed]")).to_be_focused()


def test_a_dragged_probe_moves_everywhere(tab):
    page, probes = tab.page, ".rps-simplex .object_grp:has(.dot)"
    dots, paths = use.drawn(page, probes), use.drawn(page, use.PATHS)
    figure = page.locator(".rps-simplex").nth(1)
    figure.locator(".dot").last.hover(force=True)
    page.mouse.down()
    page.mouse.move(*use.spot(figure, 0.5, 0.5), steps=5)
    page.mouse.up()
    expect(use.entry(page, "start")).to_have_value(re.compile(r"0\.2[45]\d*, 0\.2[45]\d*, 0\.[45]"))
    changes(tab, probes, dots, 2)
    assert not set(use.drawn(page, probes)) & set(dots)
    changes(tab, use.PATHS, paths, 3)
    x = float(use.entry(page, "start").input_value().split(",")[0])
    expect(use.panel(page, "noise").locator(".rps-readout")).to_contain_text(f"{x:.3f}")

    figure.get_by_role("application").press("Shift+ArrowRight")
    expect(use.entry(page, "start")).to_have_value(re.compile(rf"^{round(x - 0.05, 3)},"))


def test_a_click_on_a_curve_sets_the_population(tab):
    page = tab.page
    chart = use.panel(page, "absorption").locator(".rps-chart").nth(1)
    tick = chart.locator(".tick", has_text="10²").first.locator("line").bounding_box()
    page.mouse.click(tick["x"], use.spot(chart, 0.5, 0.5)[1])
    expect(use.entry(page, "N")).to_have_value(re.compile(r"^(9\d|100)$"))
    expect(chart).to_contain_text(f"N = {use.entry(page, 'N').input_value()}")


def test_after_a_long_drag_the_last_value_is_shown(tab):
    page = tab.page
    before = use.drawn(page, use.PATHS)
    use.enter(page, "s", "0.5")
    changes(tab, use.PATHS, before, 3)
    use.wait_for_panel(page, "trajectories")
    page.wait_for_timeout(500)
    expected = use.drawn(page, use.PATHS)
    use.drag_to_and_fro(page, "s", 2, end=0.25)
    tab.wait_until(lambda: use.drawn(page, use.PATHS) == expected, "the paths for s = 0.5")
    expect(use.entry(page, "s")).to_have_value("0.5")
    expect(use.handle(page, "s")).to_have_value("10")


def test_stop_and_run_again(tab):
    use.enter(tab.page, "s", "1.2345")  # no other test has left these curves in the store
    curves = use.panel(tab.page, "absorption")
    curves.get_by_role("button", name="Stop").click()
    expect(curves).to_contain_text("Stopped.")
    curves.get_by_role("button", name="Run again").click()
    expect(curves.locator("progress")).to_be_visible()


def test_saved_pictures_hold_the_heatmaps_and_are_dark_on_white(tab):
    page = tab.page
    pixels = np.array(PIL.Image.open(io.BytesIO(saved(page, "noise", "PNG"))).convert("RGB"), int)
    assert (pixels[0] == 255).all() and pixels.shape[1] > 2000
    assert (abs(pixels - BRIGHTEST_VIRIDIS).max(axis=-1) < 30).mean() > 0.01
    assert (pixels[:100].max(axis=-1) < 60).sum() > 200, "the titles"

    picture = ElementTree.fromstring(saved(page, "noise", "SVG"))
    assert len(list(picture.iter(SVG + "image"))) == 6, "three maps, and their colour bars"
    assert {"Rock", "0.015"} <= {node.text for node in picture.iter(SVG + "text")}
    assert saved(page, "noise", "PDF").startswith(b"%PDF")

    data = pd.read_csv(io.BytesIO(saved(page, "noise", "CSV")))
    assert data.C_xx.max() == pytest.approx(0.5 / np.sqrt(1000))
    assert (data.columns[0], *data.s.unique(), *data.N.unique()) == ("x[Rock]", 1.4, 1000)


def test_an_own_game_comes_back_from_its_link_and_its_file(tab, open_page):
    page = tab.page
    page.get_by_role("button", name="Own game").click()
    name = page.locator(".rps-game-name input").first
    name.fill(HOSTILE)
    name.press("Enter")
    expect(use.panel(page, "noise")).to_contain_text("■ <img src=x")
    use.enter(page, "N", "345")
    tab.wait_until(lambda: use.address(page)["N"] == "345", "the address")
    page.get_by_role("button", name="Share").click()
    expect(page.locator(".rps-link")).to_have_value(page.url)
    page.get_by_role("button", name="Copy link").click()
    expect(page.locator(".rps-copied")).to_be_visible()
    link = page.evaluate("navigator.clipboard.readText()")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save scenario").click()
    assert json.loads(download.value.path().read_text("utf-8"))["labels"][0] == HOSTILE

    other = open_page("explorer", link.partition("?")[2])
    outcome = ".rps-panel-trajectories .rps-readout"
    use.wait_for_panel(page, "trajectories")
    expect(other.page.locator(outcome)).to_have_text(page.locator(outcome).text_content())
    expect(other.page.locator(outcome)).to_contain_text("wins at")
    assert page.locator(".rps-page img").count() == 0 and other.errors == []

    use.choose(page, "game", "Stag hunt")
    expect(use.entry(page, "start")).to_have_value(re.compile(r"^[^,]*,[^,]*$"))
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Open scenario").click()
    chooser.value.set_files(download.value.path())
    tab.wait_until(lambda: page.url == link, "the scenario's settings")


@pytest.mark.parametrize("what", ["link", "Python"])
def test_a_copy_holds_what_was_typed_without_enter(tab, what):
    page = tab.page
    page.get_by_role("button", name="Share").click()
    use.type_into(page, "seed", "42")
    page.get_by_role("button", name=f"Copy {what}").click()
    expect(page.locator(".rps-copied")).to_be_visible()
    assert re.search(r"seed ?= ?42\b", page.evaluate("navigator.clipboard.readText()"))


def test_cells_from_a_spreadsheet_fill_the_grid(tab):
    page = tab.page
    use.choose(page, "rule", "Fermi")
    page.get_by_role("button", name="Own game").click()
    page.evaluate(r"navigator.clipboard.writeText('5\t100\t250\r\n7\t8\t9\r\n')")
    cells = page.locator(".rps-game-payoff input")
    cells.nth(3).click()
    page.keyboard.press("Control+V")
    for place, text in enumerate(["5", "100", "250", "7", "8", "9"], 3):
        expect(cells.nth(place)).to_have_value(text)


def test_back_and_forward_go_through_the_tabs_and_presets(tab):
    page = tab.page
    use.enter(page, "N", "10,000")
    tab.wait_until(lambda: use.address(page)["N"] == "10000", "the address")
    use.go_to(page, "noise")
    page.get_by_role("button", name="The paper's figure 1").click()
    tab.wait_until(lambda: use.address(page)["N"] == "1000", "the preset")
    for step, name, N in [(-1, "noise", "10000"), (-1, "explorer", "10000"), (2, "noise", "1000")]:
        page.evaluate(f"history.go({step})")
        expect(page.locator(f".rps-on-{name}")).to_be_visible()
        expect(use.entry(page, "N")).to_have_value(N)


def test_a_click_on_the_labels_of_an_axis_sets_nothing(tab):
    page = tab.page
    chart = use.panel(page, "absorption").locator(".rps-chart").first
    for u, v in [(-0.08, 0.5), (0.3, -0.1)]:
        page.mouse.click(*use.spot(chart, u, v))
    use.enter(page, "seed", "3")
    tab.wait_until(lambda: use.address(page)["seed"] == "3", "a later change")
    assert use.address(page)["N"] == "1000"


def test_a_game_too_large_for_a_link_outlives_a_reload(open_page, tmp_path):
    game = rn.MatrixGame(np.random.default_rng(0).random((40, 40)))
    file = tmp_path / "scenario.json"
    file.write_text(dumps(Scenario(rn.Model(game, rn.Fermi(), N=77), page="noise")))
    tab = open_page("noise")
    page = tab.page
    page.get_by_role("button", name="Share").click()
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Open scenario").click()
    chooser.value.set_files(file)
    expect(page.locator(".rps-hint")).to_contain_text("too large for a link")
    page.wait_for_function("history.state?.scenario")
    page.reload()
    expect(use.entry(page, "N")).to_have_value("77")
    expect(page.locator(".rps-controls")).to_contain_text("The first 6 of 40 types")
    expect(page.locator(".rps-notice")).to_be_hidden()
    # Voilà's and the widgets' scripts came as one file.
    assert page.evaluate("performance.getEntriesByType('resource').length") < 30
    # A small full screen drops other hints, but not this one.
    page.set_viewport_size({"width": 844, "height": 390})
    page.locator(".rps-tools .rps-fill").first.click()
    expect(page.locator("[data-lecture] .rps-hint")).to_be_visible()


@pytest.mark.parametrize("name", PAGES)
def test_each_page_draws_and_fits_every_width(tab, name):
    page = tab.page
    use.go_to(page, name)
    page.locator("[data-rps='preset 0']").click()
    page.wait_for_timeout(500)
    expect(page.locator(".rps-stale, .rps-failed")).to_have_count(0)
    assert page.url.partition("?")[0].endswith(f"/{name}.ipynb")
    # The living population has the first screen of its page to itself.
    figures = ".rps-panel-living .bqplot" if use.panel(page, "living").count() else ".bqplot"
    bottoms = page.eval_on_selector_all(
        figures, "all => all.map(e => e.getBoundingClientRect().bottom + scrollY)"
    )
    assert max(bottoms) <= 768, "all figures are above the fold"
    for width in (1920, 1366, 800, 360):
        page.set_viewport_size({"width": width, "height": 768})
        tab.wait_until(lambda: not use.scrolls_sideways(page), f"a fit in {width} px", 10)
    assert faults_of_layout(page, patience=10) == []


def test_a_phone_opens_a_damaged_link_and_moves_the_probe_by_touch(open_page):
    tab = open_page("noise", "N=-5&v=1", viewport=(390, 844), touch=True)
    page = tab.page
    expect(page.locator(".rps-notice")).to_contain_text("default settings: N must be")
    assert not use.scrolls_sideways(page)
    figure = page.locator(".rps-simplex").first
    expect(figure.locator(".dot").last).to_be_in_viewport()
    expect(use.entry(page, "N")).to_be_hidden()
    expect(page.locator(".rps-fold")).to_be_in_viewport()
    page.locator(".rps-fold").tap()
    expect(use.entry(page, "s")).to_be_in_viewport()
    page.locator(".rps-fold").tap()
    page.touchscreen.tap(*use.spot(figure, 0.5, 0.5))
    expect(page.locator("[data-tapped] > .rps-tip")).to_be_visible()
    expect(use.entry(page, "start")).to_have_value(re.compile(r"^0\.64"))  # One tap only reads.
    page.touchscreen.tap(*use.spot(figure, 0.5, 0.5))
    expect(use.entry(page, "start")).to_have_value(re.compile(r"^0\.2[45]"))

    page.wait_for_timeout(500)
    touch = tab.context.new_cdp_session(page)
    for kind, v in (("touchStart", 0.5), ("touchMove", 0.4), ("touchMove", 0.02)):
        points = [dict(zip("xy", use.spot(figure, 0.5, v), strict=True))]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(use.entry(page, "start")).to_have_value(re.compile(r", 0$"))
    assert tab.errors == []


def test_a_slow_browser_still_gets_links_and_files(open_page):
    tab = open_page("noise", wait_for=None)
    tab.page.add_init_script(
        """const make = URL.createObjectURL;
        URL.createObjectURL = (blob) => {
            const end = Date.now() + 2500 * (blob.type === "text/javascript");
            while (Date.now() < end);
            return make(blob);
        }"""
    )
    tab.open("noise")
    use.enter(tab.page, "mu", "0.2")
    tab.wait_until(lambda: use.address(tab.page).get("mu") == "0.2", "the link", 30)
    assert b"C_xx" in saved(tab.page, "noise-maps", "CSV")
    assert tab.errors == []


def test_a_page_works_in_jupyterlab(open_page, lab):
    tab = open_page("explorer", server=lab)
    page = tab.page
    use.wait_for_panel(page, "trajectories")
    address, paths = page.url, use.drawn(page, use.PATHS)
    page.mouse.click(*use.spot(page.locator(".rps-simplex").first, 0.5, 0.5))
    changes(tab, use.PATHS, paths, 3)
    use.go_to(page, "noise")
    expect(use.entry(page, "start")).to_have_value(re.compile(r"^0\.2[45]"))
    assert b"C_xx" in saved(page, "noise-maps", "CSV")
    assert page.url == address and not use.scrolls_sideways(page)


def test_a_replaced_or_cleared_page_is_freed_and_comes_back(open_page, lab):
    check_rerunning(open_page("noise", server=lab), quick_runs=3, slow_runs=0)
