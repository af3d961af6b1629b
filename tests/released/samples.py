"""The models and results in the pickles `wide` and `notebook` of stored/1.1.

Release 1.1 wrote those by `python -m tests.released.samples FOLDER`. They name this module and its
functions, so neither may be renamed.
"""

import pickle
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import rpsnoise as rn
from tests import definition

NOTEBOOK = """
import numpy as np
import rpsnoise as rn

whole = np.array([[0, 2], [1, 1]])
classic = rn.catalogue["snowdrift"]
games = {
    "lambda": rn.FunctionGame(lambda x, a: a * (whole @ x), 2, parameters={"a": 0.5}),
    "around a game": rn.FunctionGame(lambda x: classic.payoffs(x) - x, 2),
    "group": rn.GroupGame(lambda i, others, r: r * others[0] - i, 2, 3, parameters={"r": 0.3}),
}
rule = rn.PairwiseRule(lambda model, focal: 0.5 + 0.4 * np.tanh(model - focal))
models = {name: rn.Model(game, rule, N=12) for name, game in games.items()}
"""


def crowding(x, a, shift=0.0):
    return shift - a * x**2


def shared_pot(focal, others, r):
    return r * (others[0] + (focal == 0)) / (others.sum() + 1) - (focal == 0)


def notebook_models():
    """Functions without a module are stored as bytecode, which only one version of Python reads."""
    names = {"__name__": "__main__"}
    exec(compile(NOTEBOOK, "<notebook>", "exec"), names)
    return names["models"]


def models():
    formulas = [[r"\frac{b-c}{2}", "sqrt(b)"], [0, "exp(-c)"]]
    strategies = ["ALLD", "WSLS", {"Cautious": [0.9, 0, 0.5, 0.1]}]
    games = {
        **rn.catalogue,
        **definition.GAMES,
        "paper": rn.rock_scissors_paper(0.8),
        "formulas": rn.MatrixGame(formulas, ["Hawk", "Dove"], {"b": 2, "c": 3}),
        "parsed": rn.parse_game("0 -c\nb 1/3", {"b": 2, "c": 1}),
        "repeated": rn.repeated_game(strategies, [[3, 0], [5, 1]], error=0.01),
        "ten rounds": rn.repeated_game(strategies, rn.catalogue["donation game"], rounds=10),
        "pot": rn.GroupGame(shared_pot, 2, 4, ["Pay", "Ride"], {"r": 3}),
        "crowding": rn.FunctionGame(partial(crowding, shift=0.5), 3, parameters={"a": 2}),
    }
    rules = "local", "fermi", "imitation", "proportional", "moran", "linear", "exponential", "own"
    three = rn.Model(definition.GAMES["three"], N=12, mu=0.1, self_interaction=False)
    return {
        **{f"game {name}": rn.Model(game, rn.Fermi(0.5), N=12) for name, game in games.items()},
        **{f"rule {name}": three.replace(rule=definition.RULES[name]) for name in rules},
        "mutation matrix": three.replace(mutation=definition.MUTATION),
    }


def results():
    paper = rn.Model(rn.rock_scissors_paper(1.4), N=12)
    hawks = rn.Model(rn.catalogue["hawk-dove"], rn.Fermi(), N=20, mu=0.05)
    sampled = {"method": "leap", "seed": 1}
    unanswered = [
        hawks.replace(mu=0),
        hawks,
        hawks.replace(mu=0, N=100, rule=rn.Imitation()),
        paper.replace(N=10**6),
    ]
    return {
        "path": rn.trajectory(paper, method="ode", t_max=2, points=3),
        "absorbed path": rn.trajectory(paper, [10, 1, 1], points=3, **sampled),
        "absorption": rn.absorption(paper, method="exact"),
        "unfinished": rn.absorption(paper, runs=50, t_max=5, **sampled),
        "stationary": rn.stationary(hawks, method="exact"),
        "averages": rn.stationary(hawks, t_max=20, **sampled),
        "fixation": rn.fixation(models()["game pot"]),
        "fluctuations": rn.fluctuations(hawks.replace(N=1000)),
        "fixed points": rn.fixed_points(paper),
        "continuum": rn.fixed_points(rn.Model(rn.MatrixGame([[1, 1], [1, 1]]))),
        "limit cycle": rn.limit_cycle(paper.replace(s=0.8, mu=0.001)),
        "sweep of paths": rn.sweep(rn.trajectory, paper.grid(s=[1, 2]), points=3, **sampled),
        "sweep of stationary": rn.sweep(rn.stationary, hawks.grid(C=[3, 4]), method="exact"),
        "sweep of fixation": rn.sweep(rn.fixation, hawks.grid(N=[5, 10])),
        "sweep of fluctuations": rn.sweep(rn.fluctuations, hawks.grid(N=[1000, 2000])),
        "sweep with failures": rn.sweep(rn.absorption, unanswered, method="exact"),
    }


def rates(model):
    """At a state in which all types differ in frequency."""
    counts = np.arange(1, model.game.n_types + 1)
    return model.rates(counts / counts.sum())


def changed(model):
    """With another parameter, for which a game must have kept its formulas or its function."""
    first = list(model.game.parameters.items())[:1]
    return model.replace(**{name: value / 2 for name, value in first})


def with_rates(models):
    """Asking for the rates also fills what a model caches."""
    return {name: (each, rates(each), rates(changed(each))) for name, each in models.items()}


def first_rows(result):
    return result.to_frame().head(20).to_dict("list")


if __name__ == "__main__":
    warnings.simplefilter("ignore", rn.ResultWarning)
    folder = Path(sys.argv[1])
    from tests.released import samples  # so that the pickles name it, and not __main__

    wide = {
        "catalogue": rn.catalogue,
        "models": with_rates(samples.models()),
        "results": {name: (each, first_rows(each)) for name, each in samples.results().items()},
    }
    (folder / "wide.pickle").write_bytes(pickle.dumps(wide))
    (folder / "notebook.pickle").write_bytes(pickle.dumps(with_rates(notebook_models())))
