"""Time and peak memory of the solvers against N, beside SuperLU on the same equations, and
the fixation matrix beside that of EGTtools.

    python -m tests.benchmarks.solvers

Each figure comes from a fresh process on one core, after a small call that loads or compiles the
kernels. Times run from the model to the answer, rates included.
"""

import timeit
from functools import partial
from time import process_time

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

import rpsnoise as rn
from rpsnoise.methods.fokker_planck import fates
from rpsnoise.methods.fokker_planck.long_waits import stay
from rpsnoise.methods.master_equation import chain, exact, rare_mutations
from rpsnoise.model.inputs.simplex import lattice, round_to_lattice
from rpsnoise.runtime import control
from rpsnoise.surveys.absorption_search import SIZES
from tests.benchmarks.isolation import measure


def model_of(d, N, mu=0.0):
    if d == 3:
        return rn.Model(rn.rock_scissors_paper(0.8), N=N, mu=mu)
    # Selection weak enough for the times to stay short, so that LU is right too.
    matrix = np.random.default_rng(0).random((d, d))
    return rn.Model(rn.MatrixGame(matrix), rn.Fermi(min(1, 10 / N)), N, mu)


def start_of(d, N):
    return round_to_lattice(np.arange(d, 0, -1), N)


def by_exact(d, N):
    return exact.absorption_at(model_of(d, N), start_of(d, N)).time


def by_superlu(d, N):
    counts, (k, j) = lattice(N, d), chain.moves(d)
    rates = model_of(d, N).rates(counts / N)[:, k, j]
    state, move = np.nonzero(rates)
    shape, corner = (len(counts),) * 2, counts.max(axis=1) == N
    flow = sparse.csr_array(
        (rates[state, move], (state, chain.successors(counts)[state, move])), shape
    )
    matrix = (sparse.diags_array(rates.sum(axis=1) + corner) - flow).tocsc()
    factors = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    spent = factors.solve(factors.solve(1.0 * (counts == N)) * ~corner[:, None] / N)
    return spent[(counts == start_of(d, N)).all(axis=1)].sum()


def by_pde(d, N):
    return fates.absorption_at(model_of(d, N), start_of(d, N) / N).time


def by_coarse_pde(d, N):
    return fates.absorption_field(model_of(d, N), 72).at(start_of(d, N) / N).time


def long_waits(sizes, s=1.4, start=(3, 2, 1), mesh=None):
    stay._rungs.cache_clear()  # or a repeated call would profit from the first
    models = [rn.Model(rn.rock_scissors_paper(s), N=N) for N in sizes]
    starts = [round_to_lattice(np.array(start), N) / N for N in sizes]
    return [fates.absorption_field(m, mesh).at(x) for m, x in zip(models, starts, strict=True)]


def long_waits_beside_a_short_one():
    curve = [N for N in SIZES if N > 3000]
    cases = {
        "s = 0.8, N = 10,000": partial(long_waits, [10**4], 0.8),
        "s = 1.4, N = 100,000": partial(long_waits, [10**5]),
        "the same from (99998, 1, 1)": partial(long_waits, [10**5], start=(99_998, 1, 1)),
        f"{len(curve)} sizes from {curve[0]} up to there": partial(long_waits, curve),
        "those on a page's coarse meshes": partial(long_waits, curve, mesh=42),
        "s = 1.4, N = 1,000,000": partial(long_waits, [10**6]),
    }
    print("\nLong waits by pde, as multiples of the first")
    first = None
    for name, case in cases.items():
        found, seconds, memory = measure(case, partial(long_waits, [400], 1.1))
        first = first or seconds
        print(
            f"{name:>32} {seconds:7.2f} s {seconds / first:5.1f} {memory:5.0f} MB   "
            f"log_time {found[-1].log_time:.2f} ± {found[-1].log_time_error:.2f}"
        )


def by_rare(d, N):
    return rare_mutations.stationary_shares(model_of(d, N, 1e-15))[0]


def by_fixation(d, N):
    return rn.fixation(model_of(d, N), progress=False).abundance[0]


def spread_by(method, s, N):
    model = rn.Model(rn.rock_scissors_paper(s), N=N, mu=0.001)
    with control.scope():  # the small first call is out of the depth of "linear"
        return rn.stationary(model, method=method, progress=False).std[0]


def by_pde_at_a_point(d, N):
    return spread_by("pde", 1.4, N)


def by_pde_on_a_cycle(d, N):
    return spread_by("pde", 0.2, N)


def by_linear(d, N):
    return spread_by("linear", 1.4, N)


def fixation_beside_egttools(d=16, N=100):
    """Ours also gives the times and the abundances. Both get a fresh model in each call."""
    try:
        from egttools.analytical import PairwiseComparison
        from egttools.games import Matrix2PlayerGameHolder
    except ImportError:
        print("\nThe comparison of fixation needs EGTtools: pip install '.[bench]'")
        return
    matrix = np.random.default_rng(0).random((d, d))

    def ours():
        model = rn.Model(rn.MatrixGame(matrix), rn.Fermi(1), N, self_interaction=False)
        return rn.fixation(model, progress=False).probability

    def theirs():
        game = Matrix2PlayerGameHolder(d, matrix)
        return PairwiseComparison(N, game).calculate_transition_and_fixation_matrix_sml(1.0)[1]

    given = theirs() > 0  # they report a probability below 1e-7 as zero
    apart = abs(theirs() / ours() - 1)[given].max()
    our_time, their_time = (
        min(timeit.repeat(call, timer=process_time, number=5, repeat=10)) / 5
        for call in (ours, theirs)
    )
    print(
        f"\nFixation matrix of {d} types at N = {N}, in processor time: {1e3 * our_time:.2f} ms; "
        f"EGTtools {1e3 * their_time:.2f} ms; time ratio {their_time / our_time:.2f}, answers "
        f"{apart:.0e} apart"
    )


def table(title, cases, *solvers):
    print(f"\n{title}\n{'d':>3} {'N':>10}" + "".join(f"{s.__name__:>26}" for s in solvers))
    for d, N in cases:
        found = [measure(partial(solver, d, N), partial(solver, d, 2)) for solver in solvers]
        row = "".join(f"{seconds:14.3f} s {memory:6.0f} MB" for _, seconds, memory in found)
        if len(found) == 2:
            (ours, our_time, _), (theirs, their_time, _) = found
            apart = abs(theirs / ours - 1)
            row += f"   time ratio {their_time / our_time:.2f}, answers {apart:.0e} apart"
        print(f"{d:3} {N:10,}{row}", flush=True)


def main():
    cases = [(2, 10**5), (2, 10**6), (3, 100), (3, 300), (3, 1000), (4, 30), (4, 60), (6, 12)]
    table("Absorption on the lattice", cases, by_exact, by_superlu)
    cases = [(3, 1000), (3, 3000), (3, 10_000), (2, 10**6), (2, 10**9)]
    table("Absorption on meshes", cases, by_pde, by_coarse_pde)
    long_waits_beside_a_short_one()
    table("Rare mutations", [(3, 100), (3, 10**5), (50, 100)], by_rare)
    table("Fixation", [(2, 10**6), (16, 10**4), (200, 100)], by_fixation)
    fixation_beside_egttools()
    for solver in by_pde_at_a_point, by_linear:
        table("Stationary state", [(3, 1000), (3, 10**5)], solver)
    # At N = 100,000 the ring round this cycle is too narrow, and "pde" refuses.
    table("Stationary state", [(3, 1000), (3, 60_000)], by_pde_on_a_cycle)


if __name__ == "__main__":
    main()
