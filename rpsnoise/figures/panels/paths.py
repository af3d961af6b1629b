"""The flow with its fixed points and its limit cycle, and three paths from one start."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...analysis.result import Trajectory
from ...model.naming import number
from ...surveys.flow import Flow
from ...surveys.paths import TITLES, Paths, PathSet
from ...surveys.survey import Survey
from ..common import FREQUENCY, TIME, method_title, states_frame, type_keys
from ..description import Axis, Chart, Key, Picture, Plot, Table
from ..geometry import TRIANGLE, on_face
from ..marks import MUTED, PATH, Arrows, Ink, Line, Mark, TypeName, Words
from ..portrait import gradient, point_marks

_AT_REST = 0.002
"""A deterministic path that stays this close to its last state has come to rest."""
_DRIFT = Axis("drift", unit="per generation")


def attractors(survey: Survey, flow: Flow | None) -> Picture:
    """Arrows on the triangle; on the unit interval, the drift as a curve."""
    face = survey.scenario.face
    frame = states_frame(survey.labels, face, _DRIFT)
    if flow is None:
        return Picture([Plot("flow", frame)])
    marks: list[Mark] = gradient(survey.model) if survey.d == 2 else [_arrows(flow, list(face))]
    points, keys = point_marks(flow.fixed_points or (), face, size=0.9)
    if flow.cycle:
        x, y = on_face(flow.cycle.x, face).T
        marks.append(Line(x, y, PATH, width=1.25, name="limit cycle"))
        keys.append(Key(f"period {number(flow.cycle.t[-1], 4)} generations", PATH, "solid"))
    return Picture([Plot("flow", frame, marks + points, keys)])


def _arrows(flow: Flow, face: list[int]) -> Arrows:
    """The length of each grows as the square root of the speed."""
    change = flow.drift[:, face]
    velocity = (change - flow.x[:, face] * change.sum(axis=1, keepdims=True)) @ TRIANGLE
    speed = np.hypot(*velocity.T)
    moving = speed > 1e-12
    halves = 0.028 * velocity[moving] / np.sqrt(speed[moving] * speed.max())[:, None]
    centres = on_face(flow.x[moving], face)
    shafts = list(np.stack([centres - halves, centres + halves], axis=1))
    return Arrows(shafts, MUTED._replace(strength=0.75), 0.45, head_length=0.024)


def paths(survey: Paths, found: PathSet | None) -> Picture:
    """Three types on triangles, and others against time. Over the flow, both."""
    found, face = found or PathSet({}), survey.scenario.face
    (background,), plots = attractors(survey, found.flow).plots, []
    if survey.d == 2 and survey.with_flow:
        plots.append(replace(background, title="The flow"))
    elif survey.d == 3 or survey.with_flow:
        for method, title in TITLES.items():
            marks = list(background.marks)
            if path := found.paths.get(method):
                x, y = on_face(path.x, face).T
                marks.append(Line(x, y, PATH, width=0.6, name=method_title(method)))
            plots.append(replace(background, marks=marks, title=title))
    if survey.d != 3 or survey.with_flow:
        until = _time_shown(found.followed, survey.scenario.t_max)
        frame = Chart(replace(TIME, limits=(0, until)), FREQUENCY)
        keys = type_keys(survey.labels, range(survey.d))
        for method, title in TITLES.items():
            lines = _series(path, until) if (path := found.paths.get(method)) else []
            plots.append(Plot("series", frame, lines, keys, title))
    rows = [[method_title(method), _outcome(found, method)] for method in TITLES]
    return Picture(plots, [Table("Outcome", rows, "words")])


def _series(path: Trajectory, until: float) -> list[Line]:
    """Frequencies against time. A population that one type has taken over is shown to stay so."""
    t, x = path.t, path.x
    if path.absorbed is not None and t[-1] < until:
        t, x = np.append(t, until), np.vstack([x, x[-1]])
    last = np.searchsorted(t, until) + 1
    return [Line(t[:last], x[:last, i], Ink("type", i), width=0.75) for i in range(x.shape[1])]


def _time_of_rest(path: Trajectory) -> float:
    moving = abs(path.x - path.x[-1]).max(axis=1) > _AT_REST
    return float(path.t[moving].max(initial=0))


def _time_shown(paths: Sequence[Trajectory], t_max: float) -> float:
    """The end of the time axis: soon after the last takeover, if all noisy paths end in one."""
    noisy = [path for path in paths if path.method != "ode"]
    if not noisy or any(path.absorbed is None for path in noisy):
        return t_max
    takeover = max(path.t[-1] for path in noisy)
    rest = max((_time_of_rest(path) for path in paths if path.method == "ode"), default=0)
    return min(t_max, 1.15 * max(takeover, min(rest, 1.5 * takeover))) or t_max


def _outcome(found: PathSet, method: str) -> Words:
    if method not in found.paths:
        return "not yet run"
    if (path := found.paths[method]) is None:
        return "too long to follow: lower " + "N or " * (method == "ibs") + "the generations"
    last, end = path.x[-1], f"at t = {number(path.t[-1], 4)}"
    leader = TypeName(i := int(last.argmax()), path.model.game.labels[i])
    if path.absorbed is not None:
        return [leader, f" wins {end}"]
    if last[i] > 0.99:
        amount = "over 99.9" if last[i] > 0.999 else f"{100 * last[i]:.1f}"
        return [leader, f" at {amount}\N{NO-BREAK SPACE}% {end}"]
    if method == "ode" and _time_of_rest(path) < path.t[-1] / 2:
        return "at rest in a mixed state"
    return f"mixed {end}"
