import numpy as np
import pytest
from numba import njit
from scipy import stats

from rpsnoise.kernels.simd.elementary import log
from rpsnoise.kernels.simd.lanes import WIDTH, rows
from rpsnoise.kernels.simd.random_numbers import bell_shaped, draw, gaussian, increments
from tests.definition import within


@njit
def apply_exp(values):
    view = rows(values, values)
    for i in range(len(view)):
        view[i] = np.exp(view[i])


@njit
def apply_log(values):
    view = rows(values, values)
    for i in range(len(view)):
        view[i] = log(view[i])


@njit
def words(state, out):
    for i in range(len(out)):
        rows(out, out)[i] = draw(rows(state, state))


@njit
def gaussians(state, out):
    for i in range(len(out)):
        out[i] = gaussian(rows(state, state))


@njit
def kicks(state, out):
    for step in out:
        increments(rows(state, step), 1.0, rows(step, step))


@pytest.mark.slow
@pytest.mark.parametrize(("dtype", "lowest"), [("float32", -59), ("float64", -699)])
def test_exp_keeps_its_digits(dtype, lowest):
    z = (np.random.default_rng(0).random((500, WIDTH[dtype])) ** 4 * lowest).astype(dtype)
    z[0, :4] = 0, -1e30, -np.inf, np.nan
    expected = np.exp(z.astype(float))
    apply_exp(z)
    np.testing.assert_allclose(z, expected, rtol=4 * np.finfo(dtype).eps)


def test_log_keeps_ten_digits_also_near_one():
    steps = np.geomspace(1e-15, 600, 100 * WIDTH["float64"]).reshape(100, -1)
    z = np.exp(-steps)
    expected = np.log(z)
    apply_log(z)
    np.testing.assert_allclose(z, expected, rtol=1e-10)


def test_the_generator_is_numpys_sfc64():
    generator, out = np.random.SFC64(7), np.empty(1000, np.uint64)
    words(generator.state["state"]["state"].copy(), out)
    np.testing.assert_array_equal(out, generator.random_raw(1000))


def test_the_narrow_generator_is_sfc32():
    (a, b, c, counter), expected = (3287285385, 2371254317, 4048138432, 13), []
    out = np.empty(100, np.uint32)
    words(np.array([a, b, c, counter], np.uint32), out)
    for step in range(100):
        expected.append(word := (a + b + counter + step) % 2**32)
        a, b, c = b ^ b >> 9, 9 * c % 2**32, (c * 2**21 + c // 2**11 + word) % 2**32
    assert out.tolist() == expected
    assert expected[:3] == [1363572419, 145230303, 808754475]  # PractRand's, for the seed 0


@pytest.mark.slow
def test_gaussian_numbers_far_into_the_tails():
    sample = np.empty(20_000_000)
    gaussians(np.random.SFC64(1).state["state"]["state"].copy(), sample)
    found, edges = np.histogram(sample.clip(-4.6, 4.6), 92, (-4.6, 4.6))
    expected = np.diff([0, *stats.norm.cdf(edges[1:-1]), 1]) * len(sample)
    assert stats.chisquare(found, expected).pvalue > 1e-3


@pytest.mark.slow
@pytest.mark.parametrize(("dtype", "word"), [("float32", "uint32"), ("float64", "uint64")])
def test_increments_are_uniform_and_independent(dtype, word):
    width = WIDTH[dtype]
    state = np.random.default_rng(1).integers(2**64, size=(4, width), dtype=np.uint64)
    out = np.empty((20_000, 7, width), dtype)
    kicks(state.astype(word), out)
    sample = out.reshape(-1, 14, width).transpose(0, 2, 1).reshape(-1, 14).astype(float)
    limit = 4.5 / np.sqrt(len(sample))
    assert abs(sample.mean(axis=0)).max() < limit
    assert abs(np.cov(sample.T) - np.eye(14)).max() < limit
    assert abs(np.corrcoef(sample.T**2) - np.eye(14)).max() < limit
    assert sample.max() == -sample.min() == pytest.approx(np.sqrt(3), rel=1e-3)


@njit
def bells(state, out):
    for step in out:
        bell_shaped(rows(state, step), rows(step, step))


@pytest.mark.slow
@pytest.mark.parametrize(("dtype", "word"), [("float32", "u4"), ("float64", "u8")])
def test_bell_shaped_noise_has_five_moments_of_a_gaussian(dtype, word):
    state = np.random.Philox(1).random_raw((4, WIDTH[dtype])).astype(word)
    sample = np.empty((50_000, 3, WIDTH[dtype]), dtype)
    bells(state, sample)
    powers = sample.reshape(-1, 1).astype(float) ** np.arange(1, 6)
    within(powers.mean(axis=0), powers.std(axis=0) / np.sqrt(len(powers)), [0, 1, 0, 3, 0])


def test_log_in_single_precision():
    z = np.geomspace(1e-7, 0.999, 64 * WIDTH["float32"], dtype="f4").reshape(64, -1)
    expected = np.log(z.astype(float))
    apply_log(z)
    np.testing.assert_allclose(z, expected, rtol=1e-6)


@pytest.mark.parametrize(("dtype", "highest"), [("float32", 87), ("float64", 708)])
def test_exp_of_positive_numbers_overflows_to_infinity(dtype, highest):
    z = np.linspace(0, highest, 8 * WIDTH[dtype], dtype=dtype).reshape(8, -1)
    expected = np.exp(z.astype(float))
    z[0, 0], expected[0, 0] = highest + 3, np.inf
    apply_exp(z)
    np.testing.assert_allclose(z, expected, rtol=4 * np.finfo(dtype).eps)
