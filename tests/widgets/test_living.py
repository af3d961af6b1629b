"""The living population, with the test in the browser's place."""

import threading
import time

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.files.scenario import Scenario
from rpsnoise.surveys.living import COUNT, MOMENTS, MOST_DOTS, Cloud
from rpsnoise.widgets.markup import close_widgets
from rpsnoise.widgets.panels.kinds import kinds_for
from rpsnoise.widgets.panels.living import LivingPanel


def live(cloud, generations):
    while generations > 1e-12:
        generations -= cloud.live(generations, remembered=10)


def test_the_cloud_spreads_as_neutral_drift_does():
    """In the Moran process, x(1 − x) decays on average by the factor 1 − 2/N² a step."""
    N, generations = 40, 10
    model = rn.Model(rn.MatrixGame(np.ones((2, 2))), rn.Moran(), N)
    clouds = [Cloud(model, [0.5, 0.5], seed) for seed in range(10)]
    for cloud in clouds:
        for _ in range(30):
            live(cloud, generations / 30)
    spread = np.concatenate([cloud.x.prod(axis=1) for cloud in clouds])
    expected = 0.25 * (1 - 2 / N**2) ** (N * generations)
    assert spread.mean() == pytest.approx(expected, abs=4 * spread.std() / np.sqrt(len(spread)))


def test_the_dots_are_the_individuals_and_change_as_little_as_they_can():
    cloud = Cloud(rn.Model(rn.rock_scissors_paper(), N=60, mu=0.05), [0.5, 0.3, 0.2], 1)
    for _ in range(2 * MOMENTS):
        before, counts = cloud.dots().copy(), cloud.counts
        live(cloud, 0.5)
        assert np.bincount(cloud.dots(), minlength=3) == pytest.approx(60 * cloud.x[0])
        assert (cloud.dots() != before).sum() == abs(cloud.counts - counts).sum() / 2
    assert len(cloud.past) == MOMENTS


def test_one_mutant_in_a_million_has_a_dot():
    cloud = Cloud(rn.Model(rn.rock_scissors_paper(), N=10**6), [1 - 1e-6, 1e-6, 0], 1)
    assert np.bincount(cloud.dots()).tolist() == [MOST_DOTS - 1, 1]


class Screen:
    """A living panel, and the frames that it sends."""

    def __init__(self, model, start=()):
        self.scenario = Scenario(model, start, page="trajectories")
        self.panel = LivingPanel(
            kinds_for(self.scenario)[0], self.scenario, threading.RLock(), lambda: None
        )
        self.sent = []
        self.panel.animation.send = lambda message, buffers=(): self.sent.append((message, buffers))
        self.set()

    def set(self, **changes):
        self.scenario = self.scenario.replace(**changes)
        self.panel.show(self.scenario, watched=True)
        self.wait(lambda: not self.panel.job.busy)

    def wait(self, condition):
        deadline = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.002)

    def frame(self):
        number = len(self.sent) + 1
        self.panel.animation.receive({"action": "advance", "number": number})

        self.wait(lambda: any(message.get("number") == number for message, _ in self.sent))
        return [each for each in self.sent if "layers" in each[0]][-1]


@pytest.mark.parametrize("d", [2, 3, 5, 30])
def test_a_frame_holds_every_individual_and_every_population(d):
    screen = Screen(rn.Model(rn.MatrixGame(np.eye(d)), N=60, mu=0.1))
    panel = screen.panel
    panel.animation.playing = True
    message, (places,) = screen.frame()
    assert panel.found.time > 0 and panel.found.x.shape == (COUNT, d)
    layers = message["layers"]
    assert len(places) == 4 * sum(layer["count"] for layer in layers)
    dots = {each["ink"]: each["count"] for each in layers if each["figure"] == panel.figures[0].id}
    assert sum(dots.values()) == 60 and dots["var(--rps-type-0)"] == round(
        60 * panel.found.x[0, ::7].sum()
    )
    assert next(each["count"] for each in layers if each["figure"] == panel.figures[2].id) == COUNT
    close_widgets(panel)


def test_a_slider_acts_in_flight_and_the_probe_starts_again():
    model = rn.Model(rn.rock_scissors_paper(), N=60)
    screen = Screen(model)
    panel = screen.panel
    screen.frame()
    assert panel.found.time == 0, "it is paused"
    panel.animation.playing = True
    screen.set(pace=10_000)
    while not panel.animation.at_rest:
        screen.frame()
    ended = panel.found
    assert (ended.x.max(axis=1) == 1).all() and "every population" in panel.note.value

    screen.set(model=model.replace(mu=0.5))
    assert panel.found.time == ended.time and (panel.found.x == ended.x).all()
    assert not panel.animation.at_rest
    while panel.found.time < ended.time + 20:
        screen.frame()
    assert (panel.found.x.max(axis=1) < 1).all()

    screen.set(start=(0.5, 0.25, 0.25))
    assert panel.found.time == 0 and panel.found.x[7] == pytest.approx([0.5, 0.25, 0.25])
    panel.leave()
    assert not panel.animation.playing
    close_widgets(panel)
