"""`pde` where a stable mixture holds the population, in random games.

Run with -s for the figures.
"""

import time

import numpy as np

import rpsnoise as rn
from rpsnoise.methods.fokker_planck import fates
from rpsnoise.methods.fokker_planck.long_waits import edges, field, wells
from rpsnoise.methods.fokker_planck.long_waits.interior import Population
from rpsnoise.model.games.payoff_range import PayoffRange
from rpsnoise.model.inputs.simplex import round_to_lattice
from tests.exact_field import exact_field


def random_cases(seed, sizes, strongest):
    """Games with a deep well, half of them with one inside; and the centre, a corner's neighbour,
    a start near another corner, and a random one."""
    rng, turn = np.random.default_rng(seed), 0
    while True:
        game, N = rn.MatrixGame(rng.normal(size=(3, 3)).round(1)), sizes[turn % len(sizes)]
        w, own = 10 ** rng.uniform(np.log10(strongest) - 1.5, np.log10(strongest)), turn % 5 > 0
        rules = [rn.Fermi(w), rn.ExponentialMoran(w / 2), rn.Fermi(w)]
        for kind in rn.LocalUpdate, rn.Moran, rn.LinearMoran:
            bounds = kind().bounds(PayoffRange(game, 0 if own else 1 / N))["w"]
            rules.append(kind(rng.uniform(0.2, 0.9) * min(bounds.at_most, bounds.below)))
        model = rn.Model(game, rules[turn // 2 % len(rules)], N, 0, own)
        population = Population(model, np.arange(3), N)
        if (turn % 2 or wells.stable_points(population)) and wells.greatest_depth(population) > 12:
            corner, other = np.eye(3)[rng.permutation(3)[:2]]
            x = np.ones(3) / 3, corner, 0.98 * other + 0.02 / 3, rng.dirichlet([1] * 3)
            yield model, [(round_to_lattice(start, N - 3) + 1) / N for start in x]
            turn += 1


def answer(solver, x):
    try:
        return solver.at(x)
    except rn.Refusal:
        return None


def shares(found, truth, doubt=0):
    """The largest error over what is promised, over its estimate, and the same for logarithms."""
    chance, wait = abs(found.probability - truth.probability), abs(found.log_time - truth.log_time)
    promised = max(chance.max() / 0.005, wait / max(0.03, 0.001 * truth.log_time))
    chance_error = found.probability_error + doubt * truth.probability_error + 1e-12
    wait_error = found.log_time_error + doubt * truth.log_time_error
    with np.errstate(invalid="ignore"):
        logs = abs(found.log_probability - truth.log_probability) / found.log_probability_error
    return promised, max((chance / chance_error).max(), wait / wait_error), np.nanmax(logs)


def test_against_the_master_equation():
    rows, refused, longest = [], 0, 0
    for _, (model, starts) in zip(range(90), random_cases(1, [350, 450, 600], 15), strict=False):
        truth, solver = exact_field(model), fates.absorption_field(model)
        for x in starts:
            if found := answer(solver, x):
                rows.append(shares(found, truth.at(x)))
                longest = max(longest, found.log_time)
            refused += not found
    promised, estimated, logs = np.transpose(rows)
    print(
        f"\n{len(rows)} answers up to log_time = {longest:.0f}, {refused} refused; at most "
        f"{promised.max():.2f} of the promised error; covered {np.mean(estimated <= 1):.1%}, at "
        f"worst {estimated.max():.2g} times; log_probability covered {np.mean(logs <= 1):.1%}"
    )
    assert promised.max() < 1 and np.mean(estimated <= 1) > 0.98 and refused < 0.03 * len(rows)


def test_far_beyond_it(N=100_000):
    # No lattice is that large. The check is the same method at a third of the tolerance.
    strict, rows, refused, seconds = field.Tolerance(0.0017, 0.01, 0.0003), [], 0, []
    for _, (model, starts) in zip(range(24), random_cases(2, [N], 3), strict=False):
        solver, population = fates.absorption_field(model), Population(model, np.arange(3), N)
        clock, found = time.process_time(), answer(solver, starts[0])
        seconds.append(time.process_time() - clock)
        answers = [found, *(answer(solver, x) for x in starts[1:])]
        refused += answers.count(None)
        if found:
            finer = field.LongWaits(population, edges.Takeover(population), strict)
            pairs = [(own, answer(finer, x)) for x, own in zip(starts, answers, strict=True) if own]
            rows += [shares(own, truth, doubt=1) for own, truth in pairs if truth]
    promised, estimated, _ = np.transpose(rows)
    print(
        f"\nN = {N}: {refused} of 96 refused; {len(rows)} compared, at most {promised.max():.2f} "
        f"of the promised error, covered {np.mean(estimated <= 1):.1%}; from the centre "
        f"{np.median(seconds):.1f} s, and up to {max(seconds):.0f} s"
    )
    assert promised.max() < 1 and np.mean(estimated <= 1) > 0.98 and refused < 10
