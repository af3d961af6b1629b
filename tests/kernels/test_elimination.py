"""The kernels of state elimination and nested dissection, through `Chain`."""

import mpmath
import numpy as np
import pytest

from rpsnoise.methods.master_equation import chain, extended_range
from rpsnoise.model.inputs.simplex import lattice
from tests import master_equation as master


def numbers(array):
    return np.array([mpmath.ldexp(m, int(e)) if m else mpmath.mpf(0) for m, e in array.T])


def random_chain(N, d, spread):
    rng, plan = np.random.default_rng([N, d]), chain.layout(lattice(N, d))
    shape = plan.targets.shape
    exponents = rng.integers(-spread, spread + 1, shape)
    return plan, extended_range.pack(rng.random(shape) * (plan.targets >= 0), exponents)


def as_rows(plan, rates):
    return [
        {j: rate for j, rate in zip(targets, numbers(rates[:, i]), strict=True) if rate}
        for i, targets in enumerate(plan.targets)
    ]


@pytest.mark.slow
@pytest.mark.parametrize(("N", "d"), [(40, 2), (9, 3), (4, 4), (2, 7)])
@pytest.mark.parametrize("spread", [0, 700])
def test_rates_far_beyond_the_range_of_floats_keep_every_digit(N, d, spread):
    plan, rates = random_chain(N, d, spread)
    with mpmath.workprec(100 + 12 * spread):
        weights = numbers(chain.Chain(plan, rates).stationary())
        assert (
            max(abs(weights / weights.sum() / master.stationary(as_rows(plan, rates)) - 1)) < 1e-13
        )

        rates[:, 3] = extended_range.pack(np.zeros(d * (d - 1)))
        reward = np.arange(len(plan.targets)) % 3 + 1.0
        expected = master.solve(master.backward(as_rows(plan, rates)), reward[:, None])[:, 0]
        solved = chain.Chain(plan, rates)
        assert np.flatnonzero(solved.closed).tolist() == [3]
        assert (
            max(abs(numbers(solved.collected(extended_range.pack(reward))) / expected - 1)) < 1e-13
        )


def test_the_length_of_the_slices_changes_no_digit(monkeypatch):
    whole = chain.Chain(*random_chain(60, 3, 50)).stationary()
    monkeypatch.setattr(chain, "_SLICE", 50)
    assert np.array_equal(chain.Chain(*random_chain(60, 3, 50)).stationary(), whole)


def test_the_factors_of_three_types_grow_hardly_faster_than_the_lattice():
    # In the natural order, a banded one, they would grow eightfold.
    small, large = (chain.layout(lattice(N, 3)).entries for N in (150, 300))
    assert large < 5 * small
