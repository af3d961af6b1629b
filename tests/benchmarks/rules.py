"""What the rules that revise cost, and an ensemble: `python -m tests.benchmarks.rules`.

Both sides of a row run on one thread and in turns; see `race`. Each answer is checked against the
master equation.
"""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import rpsnoise as rn
from rpsnoise.runtime import control
from tests.benchmarks.__main__ import QUIET, START, duration, path, race

GAME = rn.rock_scissors_paper(1.4)


def fermi_gamma(model, focal, w):
    return 1 / (1 + np.exp(-w * (model - focal)))


def fermi_transitions(x, payoffs, w):
    T = np.zeros((len(x), len(x)))
    for k in range(len(x)):
        for j in range(len(x)):
            if j != k:
                T[k, j] = x[k] * x[j] / (1 + np.exp(-w * (payoffs[j] - payoffs[k])))
    return T


def fermi_in_arrays(x, payoffs, w):
    return np.outer(x, x) / (1 + np.exp(-w * (payoffs[None, :] - payoffs[:, None])))


def generations(rule, method):
    """A side whose unit is one generation of one run."""
    model, runs = rn.Model(GAME, rule, 240, 0.1), 512 if method == "ibs" else 4096
    ask = partial(rn.ensemble, model, START, t_max=50, points=2, **QUIET)
    truth = ask(method="exact")

    def judge(found):
        return runs * 50, (found.mean - truth.mean)[1] / found.mean_error[1]

    return partial(ask, method=method, runs=runs), judge


def logit_dynamics():
    """QuantEcon holds a payoff for each profile of actions, 3^N of them, so N must be small."""
    from quantecon.game_theory import LogitDynamics, NormalFormGame, Player

    N, steps = 7, 20_000
    model = rn.Model(GAME, rn.Logit(1), N, self_interaction=False)
    others = np.indices((3,) * (N - 1))
    payoffs = np.array([row[others].mean(axis=0) for row in GAME.matrix])
    dynamics = LogitDynamics(NormalFormGame([Player(payoffs)] * N), beta=1.0)

    def theirs():
        actions = dynamics.time_series(steps, init_actions=(0,) * N, random_state=1)
        return (actions[:, :, None] == np.arange(3)).mean(axis=1)

    options = {"t_max": 10**6, "method": "ibs", **QUIET}
    ours = path(model, N * 10**6, lambda: rn.trajectory(model, [3, 2, 2], **options).x)
    return ours, path(model, steps, theirs)


def beside_absorption(method, N, runs, points):
    """The same runs for as long, so the shares that have been absorbed must agree."""
    model = rn.Model(rn.rock_scissors_paper(0.8), N=N)
    options = {"method": method, "runs": runs, "t_max": 500, **QUIET}
    absorption = partial(rn.absorption, model, START, **options)
    truth = absorption().probability

    def judge(found):
        return runs, (found.fixed[-1] - truth) / found.fixed_error[-1] / 2**0.5

    ensemble = partial(rn.ensemble, model, START, points=points, **options), judge
    return ensemble, (absorption, lambda _: (runs, 0))


def rows():
    pairwise = rn.PairwiseRule(fermi_gamma, {"w": 1.0})
    pairs = {
        "Logit, ExponentialMoran, w = 1": (rn.Logit(1), rn.ExponentialMoran(1)),
        "Logit, ExponentialMoran, w = 0.1": (rn.Logit(0.1), rn.ExponentialMoran(0.1)),
        "Fermi as T, as gamma": (rn.TransitionRule(fermi_transitions, {"w": 1.0}), pairwise),
        "the same with T in arrays": (rn.TransitionRule(fermi_in_arrays, {"w": 1.0}), pairwise),
    }
    for name, rules in pairs.items():
        for method in ("ibs", "sde"):
            yield f"{name}: {method}", *(generations(rule, method) for rule in rules)
    yield "Logit, QuantEcon: a step of one path", *logit_dynamics()
    for case in (
        ("ibs", 600, 2000, 101),
        ("leap", 10**4, 20_000, 11),
        ("leap", 10**4, 20_000, 101),
    ):
        yield f"ensemble, absorption: {case[0]}, {case[3]} points", *beside_absorption(*case)


def main():
    line, faults = "{:<48}{:>10}{:>10}{:>10}  {}".format, 0
    print(line("first, second", "first", "second", "ratio", "right"))
    with threadpool_limits(1), control.scope():
        for name, *sides in rows():
            (first, second), miss = race(*sides)
            verdict = f"{'yes' if miss < 5 else 'NO'} ({miss:.1f} standard errors)"
            ratio = f"{first / second:.3g}"
            print(line(name, duration(first), duration(second), ratio, verdict), flush=True)
            faults += not miss < 5
    raise SystemExit("a side gave a wrong answer" if faults else 0)


if __name__ == "__main__":
    main()
