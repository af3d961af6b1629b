"""Background work: dimming, cancelling, failing, and time budgets."""

import threading
import time
from functools import partial
from html import escape

import ipywidgets as ipw
import numba
import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.figures.description import Axis, Chart, Picture, Plot
from rpsnoise.figures.marks import Line
from rpsnoise.files.scenario import Scenario
from rpsnoise.runtime import control
from rpsnoise.runtime.refusals import Refusal
from rpsnoise.surveys import budgets
from rpsnoise.surveys.sentences import NoPicture
from rpsnoise.surveys.survey import Step, Survey
from rpsnoise.widgets.markup import close_widgets
from rpsnoise.widgets.panels.kinds import Kind
from rpsnoise.widgets.panels.panel import Panel
from rpsnoise.widgets.work.job import Job
from rpsnoise.widgets.work.lanes import Lane
from tests.widgets import driving
from tests.widgets.driving import failures, is_dimmed, panel, press, public, settle

PAPER = rn.Model(rn.rock_scissors_paper())


def within(seconds, work):
    return budgets.attempt(seconds, work).result()


@pytest.fixture
def gate(monkeypatch):
    """Holds every trajectory back, in the way of a long computation, until it is set."""
    opened, real = threading.Event(), rn.trajectory
    opened.sizes = []

    def held(model, *args, **options):
        while not opened.wait(0.005):
            control.check()
        opened.sizes.append(model.N)
        return real(model, *args, **options)

    monkeypatch.setattr(rn, "trajectory", held)
    opened.set()
    return opened


@pytest.mark.slow
def test_old_figures_are_dimmed_and_stale_work_is_dropped(gate, open_page):
    page = open_page("trajectories")
    paths = panel(page, "trajectories")
    gate.clear()
    gate.sizes.clear()
    for N in range(100, 150):
        page.act(partial(page.settings.set, N=N))
    assert is_dimmed(paths) and "paths" not in page.python()
    press(page, "save csv", paths)
    assert "no data" in page.notice.value
    time.sleep(0.05)
    gate.set()
    settle(page)
    assert not is_dimmed(paths) and public(paths)["ibs"].model.N == 149
    assert set(gate.sizes) == {149}  # not counted, since a call that compiles is made again


@pytest.mark.parametrize(("halt", "resume"), [("stop", "again"), ("hidden", "shown")])
def test_work_stops_and_resumes(gate, open_page, halt, resume):
    gate.clear()
    page = open_page("trajectories", watched=False)
    paths = panel(page, "trajectories")
    press(page, "shown")
    press(page, halt, paths)
    for thread in threading.enumerate():
        if thread.name == "rpsnoise page":
            thread.join(60)
            assert not thread.is_alive()
    assert not paths.job.busy and is_dimmed(paths) and gate.sizes == []
    gate.set()
    press(page, resume, paths)
    assert settle(page) and not is_dimmed(paths)


def test_a_failure_is_a_sentence_and_the_page_goes_on(open_page, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(rn, "trajectory", lambda *_, **__: 1 / 0)
        page = open_page()
    paths = panel(page, "trajectories")
    assert paths.job.shown.sentence == "This failed with ZeroDivisionError: division by zero."
    assert [each.job.shown.ending for each in page.panels[1:]] == ["failure", "picture"]
    press(page, "seed")
    assert failures(settle(page)) == []


def test_compiling_is_announced_and_not_charged():
    budgets.watch_compiler()
    announced, fresh = threading.Event(), numba.njit(lambda x: x + 1)

    def work():
        control.check()
        value = fresh(1)
        control.check()
        return value

    with budgets.announcing_compiler(announced.set):
        assert within(0.005, work) == 2 and announced.is_set()


def test_the_other_costs_of_a_first_use_are_not_taken_for_those_of_the_call():
    fresh = numba.njit(lambda x: x + 1)

    def work():
        end = time.thread_time() + 0.1 * (not fresh.signatures)
        while time.thread_time() < end:
            pass
        return fresh(1)

    assert budgets.attempt_alone(10, work).seconds < 0.05


def test_a_call_that_proved_out_of_reach_is_not_made_again(monkeypatch):
    model = rn.Model(rn.rock_scissors_paper(), N=10**6)
    call = partial(budgets.attempt, 0.05, rn.absorption, model, method="ibs", seed=1, threads=1)
    assert call().value is None
    monkeypatch.setattr(budgets, "attempt_alone", None)
    assert call().value is None


def test_slow_work_runs_out_of_time():
    def work():
        while True:
            control.check()

    assert within(0.02, work) is None


def test_waiting_for_a_busy_machine_is_not_charged():
    def work():
        for _ in range(10):
            time.sleep(0.02)
            control.check()
        return "done"

    assert within(0.05, work) == "done"


class Scripted(Survey):
    """Finds two numbers, after doing whatever the test wants."""

    name, title, takes, shared = "scripted", "Scripted", "a moment", False
    wording = {rn.SearchWarning: "One may be missing."}  # noqa: RUF012
    act = staticmethod(lambda: None)

    def caption(self):
        return ""

    def steps(self):
        within(10, self.act)
        yield Step([0.2, 0.8])

    def remarks(self, found):
        return ["A remark."]


def one_line(survey, found):
    lines = [Line(np.arange(2), np.array(found))] if found else []
    return Picture([Plot("", Chart(Axis("x"), Axis("y")), lines)])


def scripted_survey(N, act=lambda: None):
    survey = Scripted(Scenario(PAPER.replace(N=N)))
    survey.act = act
    return survey


def finished(shown, N, act=lambda: None):
    shown.job.want(scripted_survey(N, act), watched=True, here=True)
    return shown


def new_panel():
    kind = Kind(Scripted, one_line)
    return Panel(kind, Scenario(PAPER), threading.RLock(), lambda: None)


@pytest.fixture
def scripted():
    yield (shown := new_panel())
    close_widgets(shown)


def ended(job):
    deadline = time.monotonic() + 60
    while job.busy:
        assert time.monotonic() < deadline, "the job runs for ever"
        time.sleep(0.002)
    return job.shown


@pytest.mark.parametrize("error", [SystemExit, control.Cancelled, StopIteration, MemoryError])
def test_whatever_escapes_a_survey_ends_its_job(error):
    class Failing(Scripted):
        def steps(self):
            yield Step([0, 1])
            raise error

    job = Job(scripted_survey(10), threading.RLock(), lambda: None)
    job.want(Failing(Scenario(PAPER)), watched=True)
    assert ended(job).ending == "failure" and job.shown.found is None
    job.want(scripted_survey(11), watched=True)
    assert ended(job).ending == "picture"


def test_a_job_ends_even_if_its_failure_cannot_be_drawn():
    def draw():
        if job.shown.ending:
            raise OSError("no screen")

    job = Job(scripted_survey(10), lock := threading.RLock(), draw)
    with lock:
        job.want(scripted_survey(10), watched=True)
    assert "no screen" in ended(job).sentence


def test_a_lane_goes_on_after_a_turn_that_fails(capsys):
    lane, reached = Lane(), threading.Event()
    lane.add(lambda: 1 / 0)
    lane.add(reached.set)
    assert reached.wait(60) and "ZeroDivisionError" in capsys.readouterr().err


def descendants(kind):
    return [kind, *(each for child in kind.__subclasses__() for each in descendants(child))]


def test_every_class_of_warning_reaches_the_panel_in_its_own_words(scripted):
    for N, kind in enumerate(descendants(rn.ResultWarning), start=10):
        finished(scripted, N, partial(control.warn, "use method='exact'", kind))
        remark, warning = scripted.notes
        assert remark == "A remark." and escape(warning) in scripted.note.value
        assert "method" not in warning
        assert (warning == "One may be missing.") == issubclass(kind, rn.SearchWarning)
    assert finished(scripted, 100).notes == ["A remark."]


def test_a_refusal_is_one_plain_sentence_in_place_of_the_last_picture(scripted):
    for N, kind in enumerate(set(descendants(Refusal)) - {NoPicture}, start=10):
        (line,) = driving.drawn(finished(scripted, 100).figures[0], object)
        assert scripted.job.shown.ending == "picture" and not scripted.job.shown.sentence

        def refuse(kind=kind):
            raise kind("use method='exact'")

        finished(scripted, N, refuse)
        found, _, sentence, ending, _ = scripted.job.shown
        assert ending == "sentence" and found is None and not line.visible
        assert sentence.count(".") == 1 and "method" not in sentence
        assert "rps-failed" not in scripted.widget._dom_classes and not scripted.notes


def test_a_closed_panel_leaves_no_widget_behind():
    def use():
        close_widgets(finished(new_panel(), 10))

    use()  # makes the widgets that all pages share
    before = set(ipw.widgets.widget._instances)
    use()
    assert set(ipw.widgets.widget._instances) <= before
