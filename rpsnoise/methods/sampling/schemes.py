"""How a sampler moves a given model: by which kernel, in which precision, and in what steps."""

import math
from typing import NamedTuple

import numpy as np

from ...kernels import euler, ibs, long_steps
from ...kernels.aliases import Move
from ...kernels.driver import Steps
from ...model.games import mean_payoffs
from ...model.games.payoff_range import payoff_scale
from ...model.inputs import checks
from ...model.model import Model
from ...runtime import control
from ...runtime.warning_classes import TimeStepWarning
from ..passage import Passage
from .time_scales import TimeScales, time_scales

PAPER_DT = 0.01
"""The time step of the paper."""
SHORTEST_DT = 1e-12
"""With a shorter step, a single generation of a single run would take hours."""
_PER_INDIVIDUAL = 0.05
"""The longest step for each individual of the rarest common type, times the turnover."""
_SHORTEST_NEAR_BOUNDARY = 0.15
"""The Langevin equation's step is not shortened below this, over the turnover."""
_RARE_BELOW = 6
"""The count below which leaps take a type as whole individuals."""
_COMMON_AGAIN = 1.6
"""A rare type becomes common at this multiple of that count."""
MOST_RARE = 100
"""That count is raised up to this, where the escape from a coexistence needs it."""
_SMALL_POPULATION = 40
"""Up to this many individuals for each type, single events are as cheap as leaps."""
_EVENTS_PER_STEP = 12
"""So they are, too, where a step would hold fewer events than about this."""
_EVENTS_OVER_BARRIER = 300
"""The Langevin equation shortens the climb over a barrier B by the share B²/(6 E), where E events
happen in a relaxation time. With this many in a step, that is about 1 % for B = 10."""
_STEP_IN_TRANSIENTS = 0.6
"""The step, times the fastest rate of the flow, that keeps a standard deviation within 2 %."""


class Scheme(NamedTuple):
    """A sampler, fitted to one model."""

    move: Move
    tick: float
    """The generations in one tick of the runs' clocks."""
    dt: float | None
    """The longest step, as a result reports it; None for a method that has none."""
    in_counts: bool
    """Whether the kernel's state is counts, and not frequencies."""
    single_precision: bool
    """Whether many runs at once may use 32-bit floats."""
    ticks_per_move: float
    """About how many ticks a move takes where it is slowest."""
    cost: float
    """Rough nanoseconds for a move of one run. Default lengths rest on this and not on a clock,
    so that a seed gives the same numbers on any machine."""
    steps: Steps = Steps()
    limits: np.ndarray | None = None
    """Those of a first passage, as `driver.Setting` has them."""

    @property
    def has_long_steps(self) -> bool:
        """Whether steps vary in length, so that a clock can stop between two ticks."""
        return self.move.__module__ == long_steps.__name__


def fixed_size(model: Model) -> int:
    """The number of types, if the model is one for which kernels keep them in registers."""
    small = model.game.data.kind == mean_payoffs.MATRIX and model.game.n_types <= 3
    return model.game.n_types if small and model.rule.constant_sum and not model.mutation else 0


def _rounded_selection(model: Model) -> float:
    """w times the largest payoff, which sets the false selection that 32-bit floats would add.
    It is infinite if the model cannot use them at all."""
    if model.game.data.kind != mean_payoffs.MATRIX or not model.rule.shortcuts.single_precision:
        return math.inf
    scale = payoff_scale(model.game) + 1e-10
    return model.rule.parameters["w"] * scale if scale < 1e20 else math.inf


def _evaluation_cost(model: Model, all_pairs: bool) -> float:
    """Rough nanoseconds for the payoffs, and perhaps for the rule on every pair of types."""
    d, game = model.game.n_types, model.game.data
    payoffs = 0.06 * game.table.size
    if game.kind != mean_payoffs.MATRIX:
        payoffs = (payoffs + 0.1 * game.powers.size + 10 * d) * (d if model.own_share else 1)
    if model.rule_data.stride:  # a user's T, or the payoffs as each type sees them
        payoffs += 40 + 4 * d * d if model.rule.user_function else payoffs + d * d
    return payoffs + d + all_pairs * d * d * (3 if model.rule.user_function else 0.4)


def single_events(model: Model, dt: float | None = None) -> Scheme:
    """The individual-based process. A tick is one of its steps."""
    if dt is not None:
        raise ValueError(
            f"dt = {dt!r} has no meaning for 'ibs', which takes single events: leave it out"
        )
    by_reviser = model.rule.revises and bool(model.rule_data.stride or model.mutation)
    move = ibs.move_any_pair if by_reviser else ibs.move_in_pairs if fixed_size(model) else ibs.move
    return Scheme(
        move,
        tick=1 / model.N,
        dt=None,
        in_counts=True,
        single_precision=False,
        ticks_per_move=1,
        cost=_evaluation_cost(model, all_pairs=by_reviser),
    )


def _checked_step(dt: float, longest: float = math.inf) -> float:
    """The user's dt for the Langevin equation."""
    dt = checks.positive("dt", dt, longest)
    if dt < SHORTEST_DT:
        raise ValueError(
            f"dt = {dt:g} is too short: one generation would take more than {1 / SHORTEST_DT:g} "
            "steps. Give a longer step, or leave dt out"
        )
    return dt


def euler_steps(model: Model, dt: float | None = None) -> Scheme:
    """The Langevin equation in fixed steps. A tick is one of them."""
    dt = PAPER_DT if dt is None else _checked_step(dt, 1)
    if dt > 0.1:
        control.warn(
            f"dt = {dt:g} is coarse and biases the result; compare with dt = 0.01", TimeStepWarning
        )
    cost = _evaluation_cost(model, model.rule.linear_slope is None)
    # The rounding of single precision must be far below both the noise and the selection.
    above_rounding = 1e7 * dt * (model.rule.constant_sum or 0) >= model.N
    single = above_rounding and _rounded_selection(model) <= 100
    return Scheme(
        euler.move,
        tick=dt,
        dt=dt,
        in_counts=False,
        single_precision=single,
        ticks_per_move=1,
        cost=cost,
    )


def _default_step(model: Model, scales: TimeScales) -> float:
    """The flow's step, or under weak selection the longest that the noise ever allows."""
    by_noise = _PER_INDIVIDUAL * model.N / 2 / scales.turnover
    return min(scales.step, float(f"{by_noise:.2g}"))


def _long_steps_suit_single_precision(model: Model, scales: TimeScales, dt: float) -> bool:
    """Whether the rounding of 32-bit floats is far below the noise, selection and mutation."""
    below_noise = 2e8 * min(dt * scales.turnover, 1) >= model.N
    # False selection acts until noise has fixed a type, or for as long as a run can last.
    generations = min(model.N / scales.turnover, 1e6 * dt)
    below_selection = _rounded_selection(model) * max(generations, 1e4) <= 1e6
    # A rare mutation must be picked out among the events of another rare type.
    return below_noise and below_selection and not 0 < model.arising.mutants < 1e-4


def _long_steps(model: Model, scales: TimeScales, dt: float, rare_below: int) -> Scheme:
    if dt > 1.5 * scales.step:
        control.warn(
            f"a step of dt = {dt:g} is too long for this model, whose flow needs {scales.step:g}, "
            "and biases the result: use method='leap' and leave dt out",
            TimeStepWarning,
        )
    # Rare events go at a constant rate within a step, unless it depends on the payoffs or on
    # which of the common types mutates.
    by_payoffs = 1.0 if model.rule.constant_sum else 1.3
    by_rule = model.arising.by_rule
    margin = 2.0 if by_rule or (model.mutation and model.arising.mu) else by_payoffs
    steps = Steps(
        tick=10.0 ** (math.floor(math.log10(min(dt, 1))) - 4),
        per_individual=_PER_INDIVIDUAL / scales.turnover,
        shortest=_SHORTEST_NEAR_BOUNDARY / scales.turnover,
        rare_below=float(rare_below),
        common_from=float(math.ceil(_COMMON_AGAIN * rare_below)),
        rate_margin=margin,
        turnover=scales.turnover,
        mutants=float(model.N) if by_rule else model.arising.mutants,
    )
    d = model.game.n_types
    cost = 5 * _evaluation_cost(model, model.rule.linear_slope is None) + 1.2 * d * d
    return Scheme(
        long_steps.move,
        tick=steps.tick,
        dt=dt,
        in_counts=True,
        single_precision=_long_steps_suit_single_precision(model, scales, dt),
        ticks_per_move=min(dt, steps.shortest) / steps.tick,
        cost=cost,
        steps=steps,
    )


def langevin_steps(model: Model, dt: float | None = None) -> Scheme:
    """The Langevin equation in long steps. By default none is shorter than the paper's."""
    scales = time_scales(model)
    default = max(_default_step(model, scales), PAPER_DT)
    return _long_steps(model, scales, default if dt is None else _checked_step(dt), 0)


def _rare_below(scales: TimeScales) -> int:
    """A type that selection holds at a small count is lost by a run of single deaths, which the
    Langevin equation makes too likely. So leaps keep it as individuals up to that count."""
    held = [each.rarest for each in scales.coexistences if each.diffusion_error > 0.004]
    return math.ceil(max([_RARE_BELOW, *(0.8 * count for count in held if count < MOST_RARE)]))


def leaps(model: Model, dt: float | None = None) -> Scheme:
    """Long steps with rare types as whole individuals, or single events where those cost no more.

    That covers a steep rule, whose steps would be so short as to hold only a few events.
    """
    scales, d = time_scales(model), model.game.n_types
    default = _default_step(model, scales)
    dt = default if dt is None else checks.positive("dt", dt)
    rare_below = _rare_below(scales)
    events_per_step = scales.turnover * model.N / 4 * min(dt, default)
    is_small = model.N / d <= max(_SMALL_POPULATION, 4 * rare_below)
    if is_small or events_per_step < _EVENTS_PER_STEP:
        return single_events(model)._replace(dt=dt)
    return _long_steps(model, scales, dt, rare_below)


def step_for_transients(model: Model, scheme: Scheme) -> float:
    """The dt with which the spread is right on the way too, and not only near fixed points."""
    # The error of the drift falls as the step's fourth power, and must stay far below the spread.
    longest = min(_STEP_IN_TRANSIENTS, (16 / model.N) ** (1 / 8))
    longest /= time_scales(model).fastest_rate + 1e-300
    return min(scheme.dt or math.inf, float(f"{max(longest, PAPER_DT):.2g}"))


def on_time(model: Model, scheme: Scheme, x0: np.ndarray, first_time: float) -> Scheme:
    """Leaps whose spread is that of exactly N steps a generation, from `first_time` on.

    Plain leaps put their events at random times. That costs less, and changes neither who wins, nor
    a mean time, nor the stationary state. But it widens a distribution that the flow carries on.
    """
    # The events of rare types stay at random times, so they must be few among all so far.
    rare = np.sum(x0[model.arising.reached_from(x0)] * model.N < scheme.steps.common_from)
    if rare * scheme.steps.common_from > 0.02 * model.N * first_time:
        return single_events(model)._replace(dt=scheme.dt)
    return scheme._replace(move=long_steps.move_on_time)


def stopping_at(passage: Passage, model: Model, scheme: Scheme) -> Scheme:
    """Single events or leaps, made to stop at the very step of a first passage.

    The way to an extinction is that of an absorption, which `leaps` provides for. Other passages
    can lead uphill anywhere, so a type is kept whole wherever a step holds few of its events.
    """
    if scheme.has_long_steps:
        scales, dt, rare_below = time_scales(model), scheme.dt or 0.0, scheme.steps.rare_below
        if passage.question(model) != "first_extinction":
            enough = _EVENTS_OVER_BARRIER / (scales.turnover * scales.step)
            rare_below = max(rare_below, min(enough, MOST_RARE))
            if enough > model.N / 4:
                return stopping_at(passage, model, single_events(model)._replace(dt=dt))
        scheme = _long_steps(model, scales, dt, math.ceil(rare_below))
        single = scheme.single_precision and model.N <= 10**5  # since a large count may be whole
        scheme = scheme._replace(move=long_steps.move_near_limits, single_precision=single)
    low, high = passage
    # A limit that cannot be met must not shorten the steps near it.
    limits = np.where(low < 0, -1e30, low), np.where(high > model.N, 1e30, high)
    return scheme._replace(limits=np.array([*limits, passage.open_types(model)], dtype=float))
