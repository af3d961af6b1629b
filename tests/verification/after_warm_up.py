"""Run as a script: use the package widely, and print the name of each function that compiles."""

import itertools
from contextlib import suppress

import numpy as np
from numba.core import event

import rpsnoise as rn
from rpsnoise.analysis import cost
from rpsnoise.methods.sampling.samplers import SAMPLERS
from rpsnoise.methods.solvers import SOLVERS
from rpsnoise.model.rules.built_in import NAMED_RULES
from rpsnoise.runtime import control
from rpsnoise.runtime.refusals import Refusal


class Printer(event.Listener):
    def on_start(self, happening):
        print("compiled", happening.data["dispatcher"].py_func.__qualname__)

    def on_end(self, happening):
        pass


def models():
    """Every game of the catalogue, and every built-in rule, size and convention with some."""
    games = [*rn.catalogue.values(), rn.MatrixGame(np.eye(4, dtype=int))]
    rules = list(NAMED_RULES.values())
    for i, game in enumerate(games):
        for rule in rules if game.n_types <= 3 and i < 4 else [rules[i % len(rules)]]:
            gentle = {"w": 0.001, "baseline": 100}
            chosen = rule(**{name: gentle[name] for name in gentle if name in rule.declared()})
            yield rn.Model(game, chosen, N=12, self_interaction=i % 3 != 1)
    yield rn.Model(games[0], N=12, mutation=np.roll(np.eye(3), 1, axis=1))


def use(model):
    d = model.game.n_types
    x0 = np.full(d, 1 / d)
    for N, sampler in itertools.product((model.N, 5000, 10**8), SAMPLERS):
        options = {"method": sampler.name, "t_max": min(2, 10**5 / N), "progress": False}
        rn.trajectory(model.replace(N=N), x0, **options)
        if not model.arising.any_type:
            rn.absorption(model.replace(N=N), x0, runs=70, **options)
        rn.stationary(model.replace(N=N, mu=0.1), x0, burn_in=options["t_max"] / 2, **options)
    rn.trajectory(model, x0, method="ode", t_max=2)
    if not model.arising.any_type:
        rn.fixation(model)
    for question, asked in ((rn.absorption, model), (rn.stationary, model.replace(mu=0.1))):
        for solver in SOLVERS:
            if solver.answers(question.__name__) and d <= 5:
                with suppress(Refusal):
                    question(asked, x0, method=solver.name, progress=False)


if __name__ == "__main__":
    event.register("numba:compile", Printer())
    with control.scope():
        for each in models():
            use(each)
        paper = rn.Model(rn.rock_scissors_paper(0.8), N=100)
        rn.limit_cycle(paper.replace(mu=0.001))
        rn.fluctuations(paper.replace(mu=0.1)).spectrum([0.1])
        for name, d in itertools.product(("ibs", "euler", "paper"), (2, 3, 20)):
            cost.seconds_per_generation(name, 1000, d, budget=0.001)
    print("finished")
