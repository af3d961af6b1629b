"""The deterministic flow dx/dt = A(x), integrated in logarithmic coordinates."""

from functools import partial

import numpy as np
from scipy.integrate import RK45, odeint, solve_ivp

from ...kernels import adaptive_flow, formulas, switching
from ...model import rates
from ...model.model import Model
from ...model.rules import built_in
from ...runtime import control
from ...runtime.refusals import Unresolved
from ...runtime.warning_classes import ApproximationWarning, PrecisionWarning
from ..compiled import Compiled, drift_function
from . import jacobian

_FLOOR = 1e-290
"""A rarer type is given this frequency in the drift: its growth rate is the same."""
_STEEPEST = 1e9
"""Beyond this strength, rounding in the payoffs is too rough for a smooth integrator."""
_STIFF, _STEEPEST_STIFF = 2e4, 1e7
"""For a steep rule whose limit has no integrator of its own: the strength from which `_Stiff` takes
over, and the greatest that it follows."""


class Flow:
    """The flow in u = log(x + shift), on the types that are or can be present.

    Uniform mutation keeps a frequency above about μ/(d − 1), and that shift lets it start from
    zero. A mutation matrix keeps up no such floor, so the shift is then zero. Adding one number to
    all of u changes nothing.
    """

    resolution = 1e-10
    """About how far apart two values of u must be to differ, after one turn of a cycle."""
    stillness = 1e-5
    """Frequencies that stay within this range are at rest."""
    slowest_cycle = 2e4
    """How much slower than the fastest growth a cycle may be and still be found."""

    def __init__(self, model: Model, x0: np.ndarray) -> None:
        self.model, self.d = model, len(x0)
        self.shift = model.rule_data.mutation_to_each if model.mutation is None else 0.0
        self.present = np.flatnonzero((x0 > 0) @ model.arising.leads_to)

    def encode(self, x: np.ndarray) -> np.ndarray:
        """u from the frequencies."""
        if not self.shift:
            # Types that are about to arise get what mutation gives them in an instant.
            arising = 1e-15 * self.model.arising.generator
            while not x[self.present].all():
                seeds = np.maximum(x @ arising, _FLOOR * ((x > 0) @ (arising > 0)))
                x = np.where(x > 0, x, seeds if seeds[x == 0].any() else _FLOOR)
        return np.log(x[self.present] + self.shift)

    def decode(self, u: np.ndarray) -> np.ndarray:
        """The frequencies of all types from u, for one state or many."""
        z = np.exp(u - u.max(axis=-1, keepdims=True))
        x = np.zeros((*u.shape[:-1], self.d))
        x[..., self.present] = (
            z * (1 + self.d * self.shift) / z.sum(axis=-1, keepdims=True) - self.shift
        )
        return np.maximum(x, 0)

    def follow(self, u: np.ndarray, t: np.ndarray) -> np.ndarray:
        """The path through u at t[0], at the increasing times t."""
        raise NotImplementedError


class _Smooth(Flow):
    """LSODA, which turns implicit where strong selection makes the flow stiff."""

    def __init__(self, model: Model, x0: np.ndarray, in_numpy: bool = False) -> None:
        super().__init__(model, x0)
        self._drift = partial(rates.drift, model) if in_numpy else drift_function(model)
        self._x, self._is_rough = np.zeros(self.d), in_numpy

    def _velocity(self, t: float, u: np.ndarray) -> np.ndarray:
        control.check()
        z = np.exp(u - max(u.tolist()))  # on a few numbers, lists are quicker than NumPy
        z *= (1 + self.d * self.shift) / sum(z.tolist())
        z += _FLOOR
        self._x[self.present] = np.maximum(z - self.shift, 0) if self.shift else z
        return self._drift(self._x)[self.present] / z

    def follow(self, u: np.ndarray, t: np.ndarray) -> np.ndarray:
        rtol, atol = (1e-9, 1e-9) if self._is_rough else (1e-13, 1e-12)
        accuracy = {"rtol": rtol, "atol": atol, "mxstep": 10**9}
        path, report = odeint(
            self._velocity, u, t - t[0], tfirst=True, full_output=True, **accuracy
        )
        if report["message"] != "Integration successful." or not np.isfinite(path).all():
            raise _cannot_follow(t[-1])
        return path


class _Stiff(_Smooth):
    """Radau's method. Unlike LSODA, it takes long steps at a focus that spins very fast."""

    resolution = 1e-8

    def follow(self, u: np.ndarray, t: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            path = solve_ivp(
                self._velocity, (0, t[-1] - t[0]), u, "Radau", t - t[0], rtol=1e-10, atol=1e-9
            )
        if not path.success or not np.isfinite(path.y).all():
            raise _cannot_follow(t[-1])
        return path.y.T


def _cannot_follow(t_max: float) -> Unresolved:
    return Unresolved(
        f'method "ode" cannot follow this flow to t = {t_max:g} within its tolerance: use a '
        'shorter t_max, a smaller w, or method "sde" with a large N'
    )


class _Switching(Flow):
    """The imitation rule, whose drift jumps wherever two payoffs tie."""

    resolution, stillness, slowest_cycle = 1e-7, 3e-3, 100.0

    def __init__(self, model: Model, x0: np.ndarray) -> None:
        super().__init__(model.replace(rule=built_in.Imitation()), x0)
        self._compiled = Compiled(self.model)

    def follow(self, u: np.ndarray, t: np.ndarray) -> np.ndarray:
        game, rule, d = self._compiled.game, self._compiled.rule, self.d
        x, depth = self.decode(u), np.zeros(d)
        if not self.shift:
            logs = u - np.logaddexp.reduce(u)
            unfed = ~self.model.arising.directly[:, self.present].any(axis=0)
            depth[self.present] = np.maximum(-300 - logs, 0) * unfed
            x[self.present] = np.exp(logs + depth[self.present])
        # The cost of a step, where one with three types costs about 1. The shortest step is chosen
        # so that a whole path costs about half a million at most.
        cost = 1 + (d * d + game.table.size) / 60 + 300 * self._compiled.interpreted
        shortest = float(np.clip((t[-1] - t[0]) * cost / 7e5, 1e-5, 1e-2))
        spare_steps = 100 + 2e4 / cost**2
        clock, out = np.zeros(1, switching.CLOCK), np.empty((len(t), d))
        series, times, done = np.zeros((2 * switching.ORDER + 1, d)), t - t[0] + 0.0, 0
        state = game, rule, self.model.own_share, x, depth, clock, shortest, spare_steps
        scratch = np.zeros((d, d)), series, np.empty(d + game.work_rows), int(3e4 / cost) + 1
        while done < len(t):
            control.check()
            filled = switching.follow(*state, times[done:], out[done:], *scratch)
            if filled < 0:
                self._compiled.raise_fault(x)
            done += filled
        if clock["bursts"][0] and shortest > 2e-3:
            control.warn(
                f"Along ties of the payoffs, the path under imitation is only good to about "
                f"{shortest:.0e}; a shorter t_max sharpens it.",
                PrecisionWarning,
            )
        return out[:, self.present]


class _Adaptive(Flow):
    """A rule that brings absent types back. Their logarithms would start at minus infinity, and its
    drift may jump, so the frequencies themselves are followed, by Dormand and Prince's method."""

    resolution = 1e-8
    _TABLEAU = adaptive_flow.Tableau(
        np.vstack([np.pad(RK45.A, ((0, 0), (0, 2))), [*RK45.B, 0]]), np.array(RK45.E)
    )

    def __init__(self, model: Model, x0: np.ndarray) -> None:
        super().__init__(model, x0)
        self.shift, self._compiled = adaptive_flow.RARE, Compiled(model)
        self._jumps = jacobian.strength(model) > _STIFF
        if self._jumps:
            self.resolution, self.stillness = _Switching.resolution, _Switching.stillness
            self.slowest_cycle = _Switching.slowest_cycle

    def follow(self, u: np.ndarray, t: np.ndarray) -> np.ndarray:
        compiled, d, x = self._compiled, self.d, self.decode(u)
        x[x < 1e-13 * self.shift] = 0  # the rounding of u, which might seed an absent type
        cost = 1 + (d * d + compiled.game.table.size) / 30 + 1000 * compiled.interpreted
        shortest = float(np.clip((t[-1] - t[0]) * cost / 1e6, 1e-5, 1e-2))
        spare_steps = 1000.0 if self._jumps else 1000 + 1e6 / cost
        clock, out, trial = np.zeros(1, adaptive_flow.CLOCK), np.empty((len(t), d)), np.empty(d)
        state = compiled.game, compiled.rule, self.model.own_share, self._TABLEAU, x, clock
        scratch = np.empty((7, d)), trial, np.empty(d + compiled.work_rows), int(2e4 / cost) + 1
        times, done = t - t[0] + 0.0, 0
        while done < len(t):
            control.check()
            rest = times[done:], out[done:]
            if (filled := adaptive_flow.follow(*state, shortest, spare_steps, *rest, *scratch)) < 0:
                compiled.raise_fault(trial)
            done += filled
        if clock["blind_steps"][0] and (shortest > 2e-3 or not self._jumps):
            control.warn(
                f"Where the drift jumps or is very steep, the path is only good to about "
                f"{shortest:.0e}; a shorter t_max sharpens it.",
                PrecisionWarning,
            )
        return np.log(out + self.shift)


def flow(model: Model, x0: np.ndarray) -> Flow:
    """The flow on the face of x0, widened by the types that can arise."""
    if model.arising.by_rule:
        return _Adaptive(model, x0)
    strength = jacobian.strength(model)
    if not model.rule.shortcuts.tends_to_imitation and strength > _STIFF:
        if strength > _STEEPEST_STIFF:
            steep, model = model.rule, jacobian.softened(model, _STEEPEST_STIFF)
            control.warn(
                f"{steep} is too steep to integrate, so the flow is that of {model.rule}, which "
                "is already close to the limit of strong selection.",
                ApproximationWarning,
            )
        return _Stiff(model, x0)
    if strength <= _STEEPEST:
        return _Smooth(model, x0)
    if model.rule.steepness < np.inf:
        control.warn(
            f"{model.rule} is so steep that the flow is that of its limit, imitation.",
            ApproximationWarning,
        )
    return _Switching(model, x0)


def is_loaded() -> bool:
    """Whether this process has the compiled drift, so that `integrate` begins at once."""
    return bool(formulas.drift.signatures)


def sketch(model: Model, x0: np.ndarray, t: np.ndarray) -> np.ndarray | None:
    """As `integrate`, to about six digits but without the compiler; None for a difficult flow."""
    if model.arising.by_rule or jacobian.strength(model) > _STIFF:
        return None
    path, x0 = _Smooth(model, x0, in_numpy=True), np.asarray(x0, float)
    return None if _is_at_rest(model, x0) else path.decode(path.follow(path.encode(x0), t))


def _is_at_rest(model: Model, x0: np.ndarray) -> bool:
    """Rounding must not push a start off an unstable fixed point."""
    (drift,), _, (noise,) = jacobian.drift(model, x0[None])
    return bool((abs(drift) <= np.minimum(noise, 1e-12 * x0)).all() and x0[x0 > 0].min() > _FLOOR)


def integrate(model: Model, x0: np.ndarray, t: np.ndarray) -> np.ndarray:
    """The states, (len(t), d), at the increasing times t, starting from x0 at t[0]."""
    x0, t = np.asarray(x0, float), np.asarray(t, float)
    x = np.tile(x0, (len(t), 1))
    if t[-1] > t[0] and not _is_at_rest(model, x0):
        path = flow(model, x0)
        x[1:] = path.decode(path.follow(path.encode(x0), t)[1:])
    return x
