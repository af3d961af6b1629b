"""Every game of the catalogue under every rule on every page, at the default N and a small one.

Each panel must end with a true picture or one plain sentence, and all the panels of a page
within 15 processor seconds, compiling aside. On two cores:

    python -m tests.verification.walk FOLDER --shard 1/2 &
    python -m tests.verification.walk FOLDER --shard 2/2

It goes on where it left off in FOLDER. Whenever it ends, it reports on all that FOLDER holds, and
writes contact sheets there. A panel whose settings have not changed is not computed again.
"""

import argparse
import functools
import hashlib
import html
import itertools
import json
import os
import random
import re
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numba.core import event
from threadpoolctl import threadpool_limits

import rpsnoise as rn
from rpsnoise.figures.marks import Bars
from rpsnoise.files.scenario import from_preset
from rpsnoise.model.rules.built_in import NAMED_RULES
from rpsnoise.pages import PAGES
from rpsnoise.runtime import store
from rpsnoise.surveys import scan
from rpsnoise.widgets.controls.following import NEW_START
from rpsnoise.widgets.controls.state import State
from rpsnoise.widgets.markup import close_widgets
from tests.verification import contact_sheet
from tests.widgets.driving import finished, panels_of, public

SIZES = (1000, 20)
"""The explorer's N, which a click on a tab keeps, and a small one. A page's own comes on top."""
LONGEST = 15.0
NOT_PLAIN = re.compile(
    r"method\b|t_max|\bdt\b|\bmu\b|`|'\w+'|Error|\bnan\b|\binf\b|None|mesh|solver|out of time|: –"
)
"""Python, our methods' troubles, and the dash that stands for a missing number."""


class Clock(event.Listener):
    """The processor time of this process, without that of numba's compiler."""

    def __init__(self):
        self._depth, self._compiling = Counter(), 0.0
        event.register("numba:compiler_lock", self)

    def on_start(self, _):
        self._depth[threading.get_ident()] += 1
        if self._depth[threading.get_ident()] == 1:
            self._compiling -= time.thread_time()

    def on_end(self, _):
        self._depth[threading.get_ident()] -= 1
        if self._depth[threading.get_ident()] == 0:
            self._compiling += time.thread_time()

    def read(self):
        return time.process_time() - self._compiling


CLOCK = Clock()


@functools.cache
def opening(page):
    return from_preset(PAGES[page].presets[0], page)


class Stop(NamedTuple):
    game: str
    rule: str
    page: str
    N: int

    def scenario(self):
        """What the controls give when a visitor of the page chooses these settings."""
        state = State(opening(self.page), lambda: None)
        state.change(NEW_START, game=rn.catalogue[self.game], N=self.N)
        state.change(rule=NAMED_RULES[self.rule]())
        return state.scenario


def all_stops():
    return [
        Stop(game, rule, page, N)
        for game, rule, page in itertools.product(rn.catalogue, NAMED_RULES, PAGES)
        for N in dict.fromkeys([*SIZES, opening(page).model.N])
    ]


def words_of(panel):
    """All that the panel says, as plain text."""
    titles = [] if panel.job.shown.sentence else [figure.title.value for figure in panel.figures]
    markup = " | ".join([panel.caption.value, panel.legend.value, *titles])
    text = html.unescape(re.sub("<[^>]*>", "", markup))
    return " | ".join([text, panel.job.shown.sentence, *panel.notes])


def has_data(figure):
    plot = figure.plot
    if plot.colours is not None:
        return np.isfinite(plot.colours.values).mean() > 0.05
    has_shapes = any(isinstance(mark, Bars) or getattr(mark, "curves", ()) for mark in plot.marks)
    return has_shapes or any(np.isfinite(curve.y).any() for curve in plot.curves)


def disagreements(results):
    """Where a simulation of whole individuals contradicts a solver, among results by (method,
    place). Beyond five standard errors, it is allowed 0.03 for the methods' approximations."""
    for (method, place), sampled in results.items():
        if method not in ("leap", "ibs") or sampled.warnings:
            continue
        for solver in ("exact", "pde", "linear", "rare"):
            solved = results.get((solver, place))
            for name in ("probability",) if isinstance(solved, rn.Absorption) else ("mean", "std"):
                if solved is None:
                    continue
                gap = abs(getattr(sampled, name) - getattr(solved, name))
                error = np.hypot(*(getattr(each, f"{name}_error") for each in (sampled, solved)))
                if (gap > 5 * error + 0.03).any():
                    yield f"{method} and {solver} differ by {gap.max():.2g} in {name} at {place}"


def faults(panel):
    """What is wrong with the way in which a panel has ended."""
    if panel.job.shown.ending not in ("picture", "sentence"):
        yield f"ended in {panel.job.shown.ending}: {panel.job.shown.sentence}"
        return
    if found := NOT_PLAIN.search(words_of(panel)):
        yield f"says {found[0]!r} in: {words_of(panel)}"
    if panel.survey.shared and store.load((type(panel.survey), panel.survey.key)) is None:
        yield "is not in the store, for a later visitor"
    if panel.job.shown.ending == "sentence":
        if not panel.job.shown.sentence.endswith(".") or ". " in panel.job.shown.sentence:
            yield f"is not one sentence: {panel.job.shown.sentence}"
        if any(figure.plot.curves or figure.plot.colours for figure in panel.figures):
            yield "keeps an old picture"
        return
    if panel.figures and not any(map(has_data, panel.figures)):
        yield "draws nothing"
    compile(panel.survey.code(panel.found), panel.name, "exec")
    if panel.csv().count("\n") < 2:
        yield "has an empty table"
    results = public(panel)
    if isinstance(results, dict) and all(isinstance(key, tuple) for key in results):
        answers = rn.Absorption | rn.Stationary
        yield from disagreements({k: v for k, v in results.items() if isinstance(v, answers)})


class Walk:
    """Visits stops with the same panels, as a page does, and keeps a record of each in `folder`."""

    def __init__(self, folder):
        self.folder, self._panels = Path(folder), {}
        (self.folder / "panels").mkdir(parents=True, exist_ok=True)

    def visit(self, stop):
        """The records of the page's panels."""
        scenario = stop.scenario()
        place = stop.page, min(scenario.model.game.n_types, 4)
        if place not in self._panels:
            self._panels[place] = panels_of(scenario)
        return [self._record(panel, scenario, stop) for panel in self._panels[place]]

    def close(self):
        close_widgets(self._panels)

    def _record(self, panel, scenario, stop):
        settings = repr((panel.kind.survey.__name__, panel.kind.survey(scenario).key))
        file = self.folder / "panels" / f"{hashlib.sha256(settings.encode()).hexdigest()[:20]}.json"
        if file.exists():
            return json.loads(file.read_text())
        clock = CLOCK.read()
        finished(panel, scenario)
        record = {
            "panel": panel.kind.survey.__name__,
            "ending": panel.job.shown.ending,
            "seconds": CLOCK.read() - clock,
            "words": [panel.job.shown.sentence] if panel.job.shown.sentence else panel.notes,
            "faults": list(faults(panel)),
            "picture": file.with_suffix(".png").name,
        }
        heading = f"{stop.game[:26]}, {stop.rule}, {stop.N}: {record['seconds']:.1f} s"
        contact_sheet.picture_of_panel(panel, heading).save(file.with_suffix(".png"))
        unfinished = file.with_suffix(f".{os.getpid()}")
        unfinished.write_text(json.dumps(record))
        unfinished.replace(file)
        return record


def report(folder):
    """Print how the panels ended, write the contact sheets, and return the number of faults."""
    visits = {}
    for file in sorted(folder.glob("stops-*.jsonl")):
        for line in file.read_text().splitlines():
            stop, records = json.loads(line)
            visits[Stop(*stop)] = records
    endings, seconds, pictures = defaultdict(Counter), defaultdict(list), defaultdict(dict)
    sentences, wrong = Counter(), []
    for stop, records in sorted(visits.items()):
        if (total := sum(record["seconds"] for record in records)) > LONGEST:
            wrong.append(f"{stop}: takes {total:.0f} s")
        for record in records:
            name = record["panel"]
            endings[name][record["ending"]] += 1
            seconds[name].append(record["seconds"])
            if record["picture"] not in pictures[name]:
                pictures[name][record["picture"]] = None
                wrong += [f"{stop}, {name}: {fault}" for fault in record["faults"]]
            if record["ending"] == "sentence":
                sentences[re.sub(r"\d[\d,.]*\d|\d", "#", record["words"][0])] += 1
    print(f"{len(visits)} of {len(all_stops())} pages\n")
    columns = "pictures", "sentences", "failures", "median s", "most s"
    print(f"{'panel':20}" + "".join(f"{column:>10}" for column in columns))
    for name, count in endings.items():
        counts = "".join(f"{count[ending]:10}" for ending in ("picture", "sentence", "failure"))
        print(f"{name:20}{counts}{np.median(seconds[name]):10.1f}{max(seconds[name]):10.1f}")
        contact_sheet.write_sheets([folder / "panels" / f for f in pictures[name]], folder / name)
    print("\nIn all:", dict(sum(endings.values(), Counter())), "\n")
    print(*(f"{count:5}  {text}" for text, count in sentences.most_common()), sep="\n")
    print(f"\n{len(wrong)} faults", *wrong, sep="\n")
    return len(wrong)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--shard", default="1/1", help="K/N: walk the Kth of N parts")
    parser.add_argument("--sample", type=int, help="walk this many random pairs of game and rule")
    parser.add_argument("--minutes", type=float, default=np.inf, help="report after this long")
    for field in Stop._fields:
        parser.add_argument(f"--{field}", nargs="+", help="walk these only")
    parser.add_argument("--whole-scans", action="store_true", help="not only their first round")
    options = parser.parse_args()
    if not options.whole_scans:  # the ends and the middle, which are the hard points
        scan.Scanning.count, scan.ScanMap.count = 5, 3
    part, parts = map(int, options.shard.split("/"))
    stops = [
        stop
        for stop in all_stops()
        if all(str(v) in (getattr(options, f) or [str(v)]) for f, v in stop._asdict().items())
    ]
    # In a fixed random order, so that an unfinished walk is a fair sample.
    pairs = sorted({(stop.game, stop.rule) for stop in stops})
    random.Random(0).shuffle(pairs)
    pairs = pairs[: options.sample][part - 1 :: parts]
    walk, deadline = Walk(options.folder), time.monotonic() + 60 * options.minutes
    log = options.folder / f"stops-{part}.jsonl"
    with tempfile.TemporaryDirectory() as empty, threadpool_limits(1):
        os.environ["RPSNOISE_CACHE_DIR"] = empty  # so that the times are those of a first visitor
        for stop in (stop for pair in pairs for stop in stops if (stop.game, stop.rule) == pair):
            if time.monotonic() > deadline:
                break
            line = json.dumps([stop, walk.visit(stop)])
            with log.open("a") as file:
                print(line, file=file)
    return bool(report(options.folder))


if __name__ == "__main__":
    sys.exit(main())
