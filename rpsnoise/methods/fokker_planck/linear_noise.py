"""Noise round a stable fixed point: the first two orders of the expansion in 1/N.

The first order is the linear noise approximation, a Gaussian. The second order, which shifts the
mean and skews the distribution, only serves to estimate the error of the first.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...model import rates
from ...model.model import Model
from ...runtime import control
from ..flow import jacobian


class LinearNoise(NamedTuple):
    """The fixed point x, (d,), and three matrices on all d types, whose rows and columns sum to 0.

    They satisfy J Σ + Σ Jᵀ + B = 0.
    """

    x: np.ndarray
    jacobian: np.ndarray
    diffusion: np.ndarray
    covariance: np.ndarray

    @property
    def std(self) -> np.ndarray:
        """The standard deviation of each frequency."""
        return np.sqrt(np.maximum(self.covariance.diagonal(), 0))


def _coordinates(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Matrices that lead from a change of x to n free coordinates, (n, d), and back, (d, n).

    The commonest type makes up the rest. Each other type that is present is measured in units of
    √x, the size of its noise, so that rare types keep their digits.
    """
    unit, commonest = np.eye(len(x)), x.argmax()
    free = np.flatnonzero((x > 0) & (np.arange(len(x)) != commonest))
    scale = np.sqrt(x[free])
    return unit[free] / scale[:, None], (unit[:, free] - unit[:, [commonest]]) * scale


def at(model: Model, x: np.ndarray) -> LinearNoise:
    """The linear noise round the stable fixed point x."""
    slope, B = jacobian.drift(model, x[None]).slope[0], rates.diffusion(model, x)
    to_free, from_free = _coordinates(x)
    covariance = np.zeros((len(to_free),) * 2)
    if len(to_free):
        J = to_free @ slope @ from_free
        rate = abs(J).max()  # the solver's test for a singular equation expects a size near one
        covariance = linalg.solve_continuous_lyapunov(J / rate, -to_free @ B @ to_free.T / rate)
    covariance = from_free @ covariance @ from_free.T
    along_simplex = slope - slope.mean(axis=1, keepdims=True)
    return LinearNoise(x, along_simplex, B, (covariance + covariance.T) / 2)


def _solve_third_order(J: np.ndarray, source: np.ndarray) -> np.ndarray:
    """The K, (n, n, n), for which J applied to each of its three axes sums to −source."""

    def rotated(tensor: np.ndarray, by: np.ndarray) -> np.ndarray:
        return np.einsum("ai,bj,ck,ijk->abc", by, by, by, tensor, optimize=True)

    triangular, basis = linalg.schur(J, output="complex")
    source = rotated(source, basis.conj().T)
    K = np.zeros_like(source)
    for a in reversed(range(len(J))):
        control.check()
        known = source[a] + np.tensordot(triangular[a, a + 1 :], K[a + 1 :], 1)
        shifted = triangular + triangular[a, a] * np.eye(len(J))
        solved, scale, _ = linalg.lapack.ztrsyl(shifted, triangular.conj(), -known, tranb="C")
        K[a] = solved / scale
    return rotated(K, basis).real


class Correction(NamedTuple):
    """What the linear noise leaves out."""

    mean: np.ndarray
    """(d,): the next order of the mean."""
    variance: np.ndarray
    """(d,): the next order of the variance."""
    size: float
    """The largest relative change that the next order makes to a variance, in any direction."""
    remainder: float
    """What even the next order misses of the drift at three standard deviations, as the shift of
    the fixed point that it would cause, in standard deviations. It shows a kink or a jump."""


def next_order(model: Model, noise: LinearNoise) -> Correction:
    """The terms that are smaller by 1/N, from the equations of the first three moments.

    Raises `LinAlgError` if some direction has no noise at all.
    """
    x = noise.x
    to_free, from_free = _coordinates(x)
    # In the coordinates z, the linear noise has the unit matrix for its covariance.
    root = np.linalg.cholesky(to_free @ noise.covariance @ to_free.T)
    to_z, axes, n = np.linalg.solve(root, to_free), from_free @ root, len(root)
    with np.errstate(divide="ignore", invalid="ignore"):
        room = float(np.nanmin(x[:, None] / abs(axes)))
    step = min(1.0, 0.9 * room)

    def differences(step: float) -> np.ndarray:
        return x + step * np.vstack([axes.T, -axes.T])

    def derivatives(centre: np.ndarray, around: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first and the second derivative along each axis, which becomes the last index."""
        ahead, behind = around[:n], around[n:]
        first, second = (ahead - behind) / (2 * step), (ahead + behind - 2 * centre) / step**2
        return np.moveaxis(first, 0, -1), np.moveaxis(second, 0, -1)

    J, B = to_z @ noise.jacobian @ axes, to_z @ noise.diffusion @ to_z.T
    hessian, third = derivatives(J, to_z @ jacobian.drift(model, differences(step)).slope @ axes)
    B_slope, B_curvature = derivatives(B, to_z @ rates.diffusion(model, differences(step)) @ to_z.T)

    shift = -np.linalg.solve(J, np.einsum("abb->a", hessian) / 2)

    # The skew has three sources: the drift's curvature, the slope of B, and the steps themselves.
    T = rates.rates(model, x)
    flux = (T - T.T) / model.N**2
    source = hessian + B_slope - np.einsum("aj,bj,cj->abc", to_z, to_z, to_z @ flux, optimize=True)
    source = source + source.transpose(1, 2, 0) + source.transpose(2, 0, 1)
    skew = _solve_third_order(J, source)

    half = hessian @ shift + (third.sum(axis=-1) + np.tensordot(hessian, skew)) / 2
    forcing = half + half.T + B_slope @ shift + B_curvature.sum(axis=-1) / 2
    rate = abs(J).max()
    change = linalg.solve_continuous_lyapunov(J / rate, -forcing / rate)

    far = min(3.0, 0.9 * room)
    z = np.repeat([far, -far], n)
    linear, quadratic, cubic = (
        np.tile(terms, 2)
        for terms in (J, np.einsum("abb->ab", hessian), np.einsum("abb->ab", third))
    )
    expected = z * linear + z**2 / 2 * quadratic + z**3 / 6 * cubic
    missed = to_z @ jacobian.drift(model, differences(far)).value.T - expected
    return Correction(
        mean=axes @ shift,
        variance=np.einsum("ka,ab,kb->k", axes, change, axes),
        size=float(np.linalg.norm(change, 2)),
        remainder=float(abs(np.linalg.solve(J, missed)).max()),
    )


def distance(noise: LinearNoise, x: np.ndarray) -> np.ndarray:
    """How many standard deviations the states x, (n, d), are from the fixed point."""
    to_free, _ = _coordinates(noise.x)
    offset = to_free @ (x - noise.x).T
    precise = np.linalg.pinv(to_free @ noise.covariance @ to_free.T, hermitian=True) @ offset
    return np.sqrt(np.maximum((offset * precise).sum(axis=0), 0))


def spectrum(jacobian: np.ndarray, diffusion: np.ndarray, omega: np.ndarray) -> np.ndarray:
    """The diagonal of (iω − J)⁻¹ B (iω − J)⁻ᴴ, (n, d), at the angular frequencies ω, (n,)."""
    d = len(jacobian)
    # J has a zero eigenvalue across the simplex, where there is no noise. Make it negative.
    J = jacobian - abs(jacobian).max() / d
    power = np.empty((len(omega), d))
    for done in range(0, len(omega), at_once := max(1, 2**18 // d**2)):
        response = np.linalg.inv(1j * omega[done : done + at_once, None, None] * np.eye(d) - J)
        power[done : done + at_once] = (response @ diffusion * response.conj()).sum(axis=2).real
    return np.maximum(power, 0)
