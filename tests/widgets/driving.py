"""Using a page without a browser, through the messages that the bridge would send."""

import io
import threading
import time

import ipywidgets as ipw
import pandas as pd

from rpsnoise.widgets.panels.kinds import kinds_for
from rpsnoise.widgets.panels.panel import Panel


def watch(page):
    """Show the page, and wait until its panels are complete."""
    page.receive({"action": "shown"})
    return settle(page)


def settle(page):
    deadline = time.monotonic() + 300
    while any(panel.job.busy for panel in page.panels):
        assert time.monotonic() < deadline, "the page never finished"
        time.sleep(0.01)
    return page


def panels_of(scenario):
    """The panels of a scenario's page, without the page. They have computed nothing yet."""
    lock = threading.RLock()
    return [Panel(kind, scenario, lock, lambda: None) for kind in kinds_for(scenario)]


def finished(shown, scenario=None):
    """A panel, after it has found its answer on this thread."""
    survey = shown.kind.survey(scenario or shown.survey.scenario)
    shown.job.want(survey, watched=True, here=True)
    return shown


def drawn(figure, kind):
    """The bqplot marks of one kind that are in view, from the back to the front."""
    return [mark for mark in figure.drawing.marks if mark.visible and isinstance(mark, kind)]


def named(figure, name):
    """The described curves of this name."""
    return [curve for curve in figure.plot.curves if curve.name == name]


def public(shown):
    return shown.survey.public(shown.found)


def panel(page, name):
    return next(each for each in page.panels if each.name == name)


def press(page, action, on=None, **more):
    page.receive({"action": action, "panel": on and on.id, **more})


def point(page, figure, **where):
    page.bridge.pointer = {"figure": figure.id, "count": time.monotonic(), **where}


def failures(page):
    return [p.job.shown.sentence for p in page.panels if p.job.shown.ending == "failure"]


def is_dimmed(shown):
    return "rps-stale" in shown.widget._dom_classes


def table(shown, present=False):
    """The rows of the panel's CSV file: those that are drawn, or those of the present settings."""
    rows = pd.read_csv(io.StringIO(shown.csv()))
    return rows[rows.get("present settings", pd.Series(False, rows.index)) == present]


def markup(widget):
    """All the HTML under a widget."""
    own = widget.value if isinstance(widget, ipw.HTML) else ""
    return own + "".join(map(markup, getattr(widget, "children", ())))
