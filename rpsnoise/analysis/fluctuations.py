"""How a finite population fluctuates round a stable fixed point."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..methods.flow import attractors
from ..methods.fokker_planck import linear, linear_noise
from ..model.inputs import checks
from ..model.model import Model
from . import advice
from .model_check import check_model
from .result import Result, with_warnings
from .start import start
from .table import estimate


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fluctuations(Result):
    """Demographic noise round a stable fixed point, as `fluctuations` returns it.

    The three matrices are on all d types. Frequencies sum to one, so each row and each column sums
    to zero.

    Attributes
    ----------
    x : ndarray, (d,)
        The fixed point.
    jacobian : ndarray, (d, d)
        J, per generation: a small deviation y from x changes at the rate J y. Its eigenvalues are
        those of the fixed point, and a zero.
    diffusion : ndarray, (d, d)
        B, the covariance of the noise per generation.
    covariance : ndarray, (d, d)
        Σ, the covariance of the frequencies, which solves J Σ + Σ Jᵀ + B = 0.
    std, std_error : ndarray, (d,)
        The standard deviation of each frequency, and an estimate of its error at this N.

    Examples
    --------
    >>> result = rn.fluctuations(rn.Model(rn.MatrixGame([[-1, 2], [0, 1]]), N=2500))
    >>> result.x, result.std.round(4)
    (array([0.5, 0.5]), array([0.0224, 0.0224]))
    """

    x: np.ndarray
    jacobian: np.ndarray
    diffusion: np.ndarray
    covariance: np.ndarray
    std: np.ndarray
    std_error: np.ndarray

    def spectrum(self, omega: ArrayLike) -> np.ndarray:
        """The power spectrum of each frequency: the diagonal of (iω − J)⁻¹ B (iω − J)⁻ᴴ.

        It is two-sided: its integral over all ω, negative ones too, is 2π times the variance.

        Parameters
        ----------
        omega : array_like, (n,)
            Angular frequencies, per generation. A peak at ω is a cycle of 2π/ω generations.

        Returns
        -------
        ndarray, (n, d)
            One row for each ω. A single number counts as a list of one.

        Raises
        ------
        ValueError
            If `omega` is not a number or a list of finite numbers.

        Examples
        --------
        >>> result = rn.fluctuations(rn.Model(rn.rock_scissors_paper(s=1.4), N=100_000))
        >>> omega = np.linspace(0, 0.3, 301)
        >>> print(omega[result.spectrum(omega)[:, 0].argmax()].round(2))
        0.12
        """
        values = np.atleast_1d(checks.real_array("omega", omega))
        if values.ndim != 1:
            raise ValueError(f"omega must be a list of numbers, but has shape {values.shape}")
        return linear_noise.spectrum(self.jacobian, self.diffusion, values)

    def _rows(self) -> list[list[str]]:
        rows = [["type", "fixed point", "standard deviation"]]
        for i, label in enumerate(self.model.game.labels):
            rows.append([label, f"{self.x[i]:.6g}", estimate(self.std[i], self.std_error[i])])
        return rows

    def _data(self) -> dict[str, Any]:
        labels = self.model.game.labels
        covariances = {f"covariance[{label}]": self.covariance[i] for i, label in enumerate(labels)}
        spread = {"std": self.std, "std_error": self.std_error}
        return {"type": labels, "x": self.x, **spread, **covariances}


def fluctuations(model: Model, x0: Any = None) -> Fluctuations:
    """The covariance and the spectrum of demographic noise round a stable fixed point.

    This is the linear noise approximation, which holds for large N. With the Jacobian J of the
    drift and the diffusion matrix B at the fixed point, the covariance Σ and the spectrum S are

        J Σ + Σ Jᵀ + B = 0,    S(ω) = (iω − J)⁻¹ B (iω − J)⁻ᴴ.

    Without mutation, they describe the time before a type dies out.

    Parameters
    ----------
    model : Model
        Any number of types, with or without mutation.
    x0 : array_like or dict, optional
        Picks among several stable points: the one that the flow leads to from these frequencies
        or counts, or the nearest if it leads to none.

    Returns
    -------
    Fluctuations
        With `x`, `jacobian`, `covariance` and `spectrum(omega)`.

    Raises
    ------
    Refusal
        If there is no stable fixed point, or if there are several and no `x0`.

    Warns
    -----
    ApproximationWarning
        If N is so small that the noise reaches the boundary, or the spread may be off by over 2 %.

    References
    ----------
    van Kampen (2007), Stochastic Processes in Physics and Chemistry, chapter X.
    McKane and Newman (2005), Phys. Rev. Lett. 94, 218102.

    Examples
    --------
    >>> model = rn.Model(rn.rock_scissors_paper(s=1.4), N=10_000, mu=0.01)
    >>> rn.fluctuations(model).x.round(3)
    array([0.464, 0.374, 0.162])
    """

    def compute() -> Fluctuations:
        check_model(model)
        given = None if x0 is None else start(model, x0, "linear")
        points = attractors.equilibria_of(model)
        noise = linear_noise.at(model, linear.stable_point(model, points, given).x)
        error = linear.errors(model, noise, points)
        with advice.in_warnings("stationary", model, None, "linear", "Try stationary with"):
            linear.warn_if_poor(model, noise, error)
        return Fluctuations(
            model=model,
            method="linear",
            x0=given,  # type: ignore[arg-type]
            std=noise.std,
            std_error=error.std,
            **noise._asdict(),
        )

    opening = "For the mean and the spread, ask for stationary with"
    with advice.in_refusals("stationary", model, x0, "linear", opening):
        return with_warnings(compute)
