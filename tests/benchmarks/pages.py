"""The pages in Chromium: `python -m tests.benchmarks.pages [PART ...]`, by default every part.

cold      from the command to the explorer, with nothing compiled, against release 1.1
visitors  a later visitor, against stock Voilà with one line in one bqplot figure
room      many tabs, one soon after the other
use       latencies, memory and idle CPU

A latency runs, on the browser's clock, from a step of a slider to the frame after the last figure
has changed.
"""

import argparse
import random
import statistics
import time

from rpsnoise.pages import PAGES
from tests.benchmarks import visits
from tests.browser import using_pages as use
from tests.browser.launch import chromium

RELEASE_1_1 = "ebda290"
APART = 5
"""Seconds between the tabs of a room. They share one browser and the server's cores, where thirty
that open at once can lose their connections."""
TIME_A_STEP = """async ([slider, heatmaps, paths, curves]) => {
    const read = (selector, name) =>
        [...document.querySelectorAll(selector)].map((mark) => mark.getAttribute(name));
    const threeChange = (selector, name) => {
        const before = new Set(read(selector, name));
        return () => read(selector, name).filter((value) => !before.has(value)).length >= 3;
    };
    const absorption = document.querySelector(".rps-panel-absorption");
    const redrawn = threeChange(curves, "d");
    const firstCurve = () => redrawn() && !absorption.matches(".rps-stale");
    const goals = {trajectories: threeChange(paths, "d")};
    if (slider === "mu") goals.heatmaps = threeChange(heatmaps, "href");
    else {
        goals.first = firstCurve;
        goals.solved = () => firstCurve() && !/Solving|Computing/.test(absorption.textContent);
    }
    const start = performance.now(), times = {};
    const range = document.querySelector(`.rps-field-${slider} input[type=range]`);
    range.stepDown();
    range.dispatchEvent(new Event("input", {bubbles: true}));
    while (Object.keys(times).length < Object.keys(goals).length) {
        if (performance.now() > start + 60000) throw new Error("a figure did not change");
        const met = Object.keys(goals).filter((name) => !(name in times) && goals[name]());
        await new Promise(requestAnimationFrame);
        for (const name of met) times[name] = (performance.now() - start) / 1000;
    }
    return times;
}"""


def report(what, value, unit="s", goal=None):
    verdict = "" if goal is None else f"{'within' if value <= goal else 'MISSES'} {goal:g} {unit}"
    print(f"{what:<62}{value:8.2f} {unit:<4}{verdict}", flush=True)


def latencies(page, repeats):
    def press(slider):
        times = []
        for _ in range(repeats):  # Each value is new, so that nothing is taken from a cache.
            times.append(page.evaluate(TIME_A_STEP, [slider, use.HEATMAPS, use.PATHS, use.CURVES]))
            page.wait_for_timeout(500)
        return {name: statistics.median(each[name] for each in times) for name in times[0]}

    use.enter(page, "mu", "0.1")
    use.wait_until_idle(page)
    times = press("mu")
    report("μ slider to heatmaps (median)", times["heatmaps"], goal=0.2)
    report("μ slider to trajectories", times["trajectories"], goal=0.4)
    use.enter(page, "mu", "0")
    use.wait_until_idle(page)
    times = press("s")
    report("s slider to trajectories, while curves are computed", times["trajectories"], goal=0.4)
    report("s slider to a first absorption curve", times["first"], goal=2)
    report("s slider to the whole solved curve", times["solved"])


def backlog(tab, slider, value):
    page = tab.page
    use.enter(page, slider, value)
    page.wait_for_timeout(2000)
    use.wait_for_panel(page, "trajectories")
    expected = use.drawn(page, use.PATHS)
    end = page.eval_on_selector(
        f".rps-field-{slider} input[type=range]", "r => (r.value - r.min) / (r.max - r.min)"
    )
    use.drag_to_and_fro(page, slider, 10, end)
    start = time.monotonic()
    tab.wait_until(lambda: use.drawn(page, use.PATHS) == expected, "the last value's paths")
    report(
        f"end of a ten-second drag of {slider} to the last value's paths", time.monotonic() - start
    )


def peak_under_use(page, kernel, minutes):
    """Visit pages, games and rules at random, and return the kernel's largest size in MB."""
    rng, peak, end = random.Random(0), 0, time.monotonic() + 60 * minutes
    menus = {
        name: page.locator(f".rps-field-{name} option").all_inner_texts()
        for name in ("game", "rule")
    }
    while time.monotonic() < end:
        match rng.choice(["page", "game", "rule", "N", "mu", "probe"]):
            case "page":
                use.go_to(page, rng.choice(list(PAGES)))
            case "game" | "rule" as name:
                page.select_option(
                    f".rps-field-{name} select", index=rng.randrange(len(menus[name]))
                )
            case "N":
                use.enter(page, "N", str(round(10 ** rng.uniform(1, 5))))
            case "mu":
                use.enter(page, "mu", f"{10 ** rng.uniform(-5, 0):.1g}")
            case "probe":
                figure = page.locator(".rps-pick").first
                page.mouse.click(*use.spot(figure, rng.uniform(0.3, 0.7), rng.uniform(0.2, 0.6)))
        for _ in range(rng.choice([10, 20, 40, 150])):
            page.wait_for_timeout(50)
            peak = max(peak, kernel.memory_info().rss / 1e6)
    return peak


def idle_cpu(page, kernel, seconds=5):
    use.wait_until_idle(page)
    before = sum(kernel.cpu_times()[:2])
    page.wait_for_timeout(1000 * seconds)
    return 100 * (sum(kernel.cpu_times()[:2]) - before) / seconds


def cold(browser, _):
    (earlier, _), (ours, size) = (
        visits.from_command_to_pictures(browser, commit) for commit in (RELEASE_1_1, None)
    )
    report("nothing compiled, from the command: first figure", ours.first_figure)
    report("  a picture in every panel", ours.drawn)
    report("  every panel has finished refining", ours.complete)
    report("  the kernel", size / 1e6, "MB")
    report("release 1.1: a picture in every panel", earlier.drawn)
    report("a picture in every panel, against release 1.1", ours.drawn / earlier.drawn, "×", 0.6)


def new_link(s):
    """A link to the explorer that is no preset."""
    return f"s={s}&v=1"


def visitors(browser, options):
    with visits.server_with_empty_store() as server, visits.stock_voila() as stock:
        visits.await_head_start(server)
        turns = [
            [visits.visit(browser, each) for each in (server, stock)]
            for _ in range(options.repeats + 1)
        ]
        first = visits.visit(browser, server, new_link(1.3))
        waiting = visits.cost_of_waiting(browser, server)

    def medians(measure):
        """Ours and the baseline's. In the first turn, the servers read their templates."""
        return [statistics.median(map(measure, side)) for side in zip(*turns[1:], strict=True)]

    for what, measure, unit, goal in (
        ("the whole page", lambda visit: visit.slowest.complete, "s", 0.7),
        ("server's processor time", lambda visit: visit.server_seconds, "s", 0.8),
        ("browser's processor time", lambda visit: visit.browser_seconds, "s", None),
        ("a visitor's own memory", lambda visit: visit.kernels_bytes / 1e6, "MB", None),
    ):
        ours, baseline = medians(measure)
        report(f"{what}: the default explorer", ours, unit, 80 if unit == "MB" else None)
        report("  the baseline", baseline, unit)
        report("  ratio", ours / baseline, "×", goal)
    report("a new link: every panel has drawn", first.slowest.drawn)
    report("a new link: complete", first.slowest.complete)
    report("a new link: server's processor time", first.server_seconds)
    report("a waiting tab: browser's processor", 100 * waiting, "%")


def room(browser, options):
    with visits.server_with_empty_store() as server:
        visits.await_head_start(server)
        visits.visit(browser, server)
        for what, query in (("the default explorer", ""), ("a new link", new_link(1.3))):
            found = visits.visit(browser, server, query, options.tabs, APART)
            title = f"{options.tabs} tabs, {what}"
            report(f"{title}: the longest wait", found.slowest.complete)
            report(f"{title}: server's processor", found.server_seconds)
            report(f"{title}: browser's processor", found.browser_seconds)
            report(f"{title}: kernels, unshared", found.kernels_bytes / 1e6, "MB")


def in_use(browser, options):
    with visits.server_with_empty_store() as server:
        visits.await_head_start(server)
        tab = visits.begin_visit(browser, server)
        visits.stages(tab)
        (kernel,) = server.kernels()
        report("kernel's memory with the default explorer", kernel.memory_info().rss / 1e6, "MB")
        latencies(tab.page, options.repeats)
        backlog(tab, "s", "0.5")
        backlog(tab, "mu", "0.1")
        peak = peak_under_use(tab.page, kernel, options.minutes)
        report(f"kernel's peak memory in {options.minutes:g} minutes of use", peak, "MB", 450)
        use.go_to(tab.page, "explorer")
        report("kernel's CPU when idle", idle_cpu(tab.page, kernel), "%", 1)
        for error in dict.fromkeys(tab.errors):
            print("error in the browser:", error)
        tab.close()


PARTS = {"cold": cold, "visitors": visitors, "room": room, "use": in_use}


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--minutes", type=float, default=1, help="of use, for the memory")
    parser.add_argument("--repeats", type=int, default=9, choices=range(1, 11), metavar="1..10")
    parser.add_argument("--tabs", type=int, default=30, help="in the room")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)!r}")
    with chromium() as browser:
        for name in options.parts or PARTS:
            PARTS[name](browser, options)


if __name__ == "__main__":
    main()
