"""The full screen, tooltips, exports and the living population in a real browser."""

import re
from xml.etree import ElementTree

from playwright.sync_api import expect

from tests.browser.overlaps import faults_of_layout
from tests.browser.using_pages import (
    address,
    choose,
    enter,
    entry,
    go_to,
    panel,
    spot,
    wait_for_panel,
)

FONT_SIZES = """texts => texts.filter(text => text.checkVisibility({visibilityProperty: true}))
    .map(text => {
        const {a, b} = text.getScreenCTM?.() ?? {a: text.currentCSSZoom, b: 0};
        return Math.round(parseFloat(getComputedStyle(text).fontSize) * Math.hypot(a, b));
    })"""


def exported(page, name):
    with page.expect_download() as download:
        panel(page, name).locator("[data-rps='save svg']").click()
    return ElementTree.parse(download.value.path()).getroot()


def generation(page):
    text = panel(page, "living").inner_text()
    return float(re.search(r"Generation ([\d,.]*\d)", text)[1].replace(",", ""))


def test_a_lecture(open_page):
    tab = open_page("explorer", "N=200&mu=0.01&view.focus=noise.1&v=2", viewport=(1920, 1080))
    page = tab.page

    # The link opens one figure, which fits the screen and can be read from afar.
    figure = page.locator(".rps-figure[data-focus]")
    area = figure.locator(".plotarea_events")
    tab.wait_until(lambda: (box := area.bounding_box()) and 600 < box["height"] < 1000, "a fit")
    wait_for_panel(page, "noise", mark=".bqplot image")
    assert min(page.eval_on_selector_all(".rps-figure text, .rps-label", FONT_SIZES)) >= 24

    # A click lands where it points, and the tooltip is for that place.
    corner = spot(figure, 0.5, 0.99)
    page.mouse.click(*corner)
    tab.wait_until(lambda: entry(page, "start").input_value() == "0, 0, 1", "the probe to move")
    page.mouse.move(*spot(figure, 0.5, 0.03 / (0.866 + 0.06)))
    page.locator(".rps-tip", has_text=re.compile(r"Rock0\.500.*Scissors0\.500")).wait_for()

    picture = exported(page, "noise")
    texts = "".join("".join(picture.itertext()).split())
    assert "Rock-scissors-paper,Localupdate,s=1.4" in texts and "N=200" in texts
    assert len(picture.findall(".//{*}image")) == 2, "the one figure, and its colour bar"

    # The full screen gives its own link, also without the clipboard's API, as in a lecture room.
    tab.context.grant_permissions(["clipboard-read", "clipboard-write"])
    for _ in ("with the API", "without"):
        page.evaluate("navigator.clipboard.writeText('')")
        page.get_by_role("button", name="Copy a link to this view").click()
        expect(page.locator(".rps-copied")).to_be_visible()
        assert page.evaluate("navigator.clipboard.readText()") == page.url
        page.evaluate("window.ClipboardItem = undefined")
        expect(page.locator(".rps-copied")).to_have_count(0)
    assert address(page)["view.focus"] == "noise.1"

    page.keyboard.press("Escape")
    tab.wait_until(lambda: "view.focus" not in address(page), "the link to change")
    go_to(page, "trajectories")
    wait_for_panel(page, "living", mark=".rps-moving")
    panel(page, "living").get_by_text("Generation 0").wait_for()
    page.click(".rps-play")
    tab.wait_until(lambda: generation(page) > 5, "the population to live")
    enter(page, "N", "500")
    page.get_by_text("changed at").wait_for()
    assert generation(page) > 5
    dots = exported(page, "living").findall(".//{*}use")
    assert len(dots) > 800, "the individuals, and the cloud"
    assert sum("opacity: 0.7" in dot.get("style", "") for dot in dots) == 300, "each on its own"

    # Out of sight, behind another panel, it stands still although it is playing.
    panel(page, "trajectories").locator(".rps-tools .rps-fill").click()
    page.wait_for_function(
        """() => {
            const text = document.querySelector(".rps-panel-living").textContent;
            const same = text === window.before;
            window.before = text;
            return same;
        }""",
        polling=1500,
    )
    assert page.text_content(".rps-play") == "Pause"
    assert tab.errors == []


def test_the_keys_and_the_full_screen_outlast_the_controls(open_page, server):
    query = {"game": "voluntary public goods", "rule": "Fermi", "N": 50, "v": 2}
    tab = open_page("trajectories", query | {"view.focus": "trajectories"}, viewport=(1920, 1080))
    page, pins = tab.page, ".rps-panel-trajectories [data-rps^=unpin]"
    wait_for_panel(page, "trajectories")
    for size in ({"width": 844, "height": 390}, {"width": 1920, "height": 1080}):
        page.set_viewport_size(size)
        assert faults_of_layout(page, patience=20) == []

    # P pins after a menu and after a box, and chooses or types nothing.
    page.locator(".rps-field-game select").focus()
    page.keyboard.press("p")
    expect(page.locator(pins)).to_have_count(1)
    enter(page, "N", "60")
    tab.wait_until(lambda: address(page)["N"] == "60", "the new size")
    wait_for_panel(page, "trajectories")
    page.keyboard.press("p")
    expect(page.locator(pins)).to_have_count(2)
    assert (entry(page, "N").input_value(), address(page)["game"]) == ("60", query["game"])

    # The space bar pauses after a click on Restart.
    page.keyboard.press("PageUp")
    page.click(".rps-restart")
    for label in ("Pause", "Play"):
        page.keyboard.press(" ")
        expect(page.locator(".rps-play")).to_have_text(label)

    # A game with other panels keeps the full screen.
    page.keyboard.press("Escape")
    go_to(page, "noise")
    panel(page, "noise-cut").locator(".rps-tools .rps-fill").click()
    page.wait_for_function("document.fullscreenElement")
    choose(page, "game", "Hawk-dove")
    expect(page.locator("[data-lecture=noise] .rps-panel-noise[data-focus]")).to_be_visible()
    assert page.evaluate("Boolean(document.fullscreenElement)") and tab.errors == []

    server.kernels()[-1].kill()
    warning = "getComputedStyle(document.querySelector('[data-lecture]'), '::before').content"
    page.wait_for_function(f"{warning}.includes('lost its connection')")


def test_the_check_of_the_layout_notices_text_over_text(open_page):
    page = open_page("noise").page
    page.add_style_tag(content=".rps-page .rps-panel .rps-caption { margin-top: -20px !important }")
    assert any("overlaps" in fault for fault in faults_of_layout(page, patience=0.5))
