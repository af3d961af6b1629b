"""The plain meshes of `pde` against `exact`: does their error estimate cover the truth?

Run with -s for the figures.
"""

import warnings

import numpy as np
import pytest

import rpsnoise as rn
from rpsnoise.methods.fokker_planck import backward
from rpsnoise.methods.fokker_planck.mesh import Mesh
from rpsnoise.model.games.catalogue import catalogue
from rpsnoise.model.games.payoff_range import PayoffRange
from rpsnoise.model.inputs.simplex import round_to_lattice
from tests.exact_field import exact_field


def random_case(rng, d, turn):
    """A model beyond the sizes that `pde` solves on the lattice, with N w from 1 upwards."""
    N, own = int(rng.choice([400, 500, 700] if d == 3 else [50_000, 200_000])), rng.random() < 0.7
    classics = [game for game in catalogue.values() if game.n_types == d]
    games = [rng.choice(classics), *[rn.MatrixGame(rng.normal(size=(d, d)).round(1))] * 2]
    game = rng.choice(games + [rn.rock_scissors_paper(rng.uniform(0, 2))] * (d == 3))
    w = 10 ** rng.uniform(0, 3 if d == 3 else 5) / N
    rules = [
        rn.Fermi(2 * w),
        rn.Imitation(),
        rn.Proportional(0.5 / w - PayoffRange(game, 0 if own else 1 / N).lowest),
    ]
    for kind in rn.LocalUpdate, rn.Moran, rn.LinearMoran:
        bounds = kind().bounds(PayoffRange(game, 0 if own else 1 / N))["w"]
        rules.append(kind(min(w, 0.99 * bounds.at_most, 0.99 * bounds.below)))
    # Starts inside, near the edges, and one individual away from corners and edges.
    x = [*rng.dirichlet([1] * d, 15), *rng.dirichlet([0.25] * d, 15), *np.eye(d), *(1 - np.eye(d))]
    starts = np.array([round_to_lattice(start, N - d) + 1 for start in x]) / N
    return rn.Model(game, rules[turn % len(rules)], N, 0, own), starts


def answer(field, x):
    try:
        return field.at(x)
    except ValueError:
        return None


def compared(found, truth):
    """The errors of the probabilities and the time; the largest error over its estimate."""
    off = [abs(a - b) for a, b in zip(found[:3], truth[:3], strict=True)]
    estimates = np.hstack([found.probability_error + 1e-12, *found[4:6]])
    return off[0].max(), off[1] / truth.time, np.nanmax(np.hstack(off) / estimates)


@pytest.mark.parametrize("d", [2, 3])
def test_the_estimate_covers_the_error(d):
    rng, limits = np.random.default_rng(2012), {None: (0.003, 0.02), 72: (0.03, 0.2)}
    rows, refusals = {mesh: [] for mesh in list(limits)[: d - 1]}, []
    for turn in range(90):
        model, starts = random_case(rng, d, turn)
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # endless times
            field = exact_field(model)
            truths = [answer(field, x) for x in starts]
        endless = not all(truth and truth.time < 1e7 * model.N for truth in truths)
        for mesh in rows:
            field = backward.Meshes(model, np.arange(d), mesh)
            for x, truth in zip(starts, truths, strict=True):
                if found := answer(field, x):
                    assert truth, model
                    assert found.probability.min() >= 0
                    rows[mesh].append(compared(found, truth))
                elif mesh is None:
                    imitation = isinstance(model.rule, rn.Imitation)
                    refusals.append("imitation" if imitation else "endless" if endless else "other")
    print(f"\n{d} types refused:", {why: refusals.count(why) for why in set(refusals)})
    for mesh, found in rows.items():
        probability, time, share = np.array(found).T
        print(
            f"mesh {mesh}: {len(share)} answers, errors up to {probability.max():.1e} and "
            f"{time.max():.1e}, covered {np.mean(share <= 1):.2%}, at worst {share.max():.2g} "
            "times the estimate"
        )
        assert probability.max() < limits[mesh][0] and time.max() < limits[mesh][1]
        assert np.mean(share <= 1) > 0.99 and share.max() < 3
    assert refusals.count("other") < 0.05 * len(rows[None])


@pytest.mark.parametrize(
    ("s", "N"),
    [(s, 10_000) for s in (0.8, 0.9, 1, 1.05, 1.1)] + [(1.2, 5400), (1.3, 3600), (1.4, 3000)],
)
def test_the_far_ends_of_the_papers_curves(s, N):
    # No lattice that large is at hand, so the truth is a mesh of twice the finest resolution.
    model = rn.Model(rn.rock_scissors_paper(s), N=N)
    x = np.array([[1 / 2, 1 / 3, 1 / 6], [0.1, 0.1, 0.8], [1 / N, 0.5, 0.5 - 1 / N]])
    x = np.vstack([x, ((N - 3) * np.eye(3) + 1) / N])
    field, worst = backward.Meshes(model, np.arange(3), None), np.zeros(2)
    for start, fine in zip(x, Mesh(model, np.arange(3), 134)(x), strict=True):
        found = field.at(start)
        off = abs(found.probability - fine[:3]).max(), abs(found.time / fine[3:].sum() - 1)
        assert off[0] <= found.probability_error.max() and off[1] * found.time <= found.time_error
        worst = np.maximum(worst, off)
    assert (field.at(x[0]).conditional_time_error < 0.02 * field.at(x[0]).conditional_time).all()
    print(f"\ns = {s}, N = {N}: within {worst[0]:.1e} and {worst[1]:.1e}")
