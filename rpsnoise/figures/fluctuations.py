"""The figures of demographic noise round a stable fixed point."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..analysis.fluctuations import Fluctuations
from ..model.naming import short
from .common import MOST_KEYS, frequency_of, simplex, spans_decades, type_keys
from .curves import Curves
from .densities import DENSITY
from .description import Axis, Chart, Key, Plot
from .geometry import corners, ellipse, project
from .marks import Ink, Line, Mark, Points
from .settings import model_names, origin
from .stationary import SPREAD

OMEGA = Axis("angular frequency", "ω", "per generation")
POWER = Axis("power spectrum", "S", "generations")


def _omegas(results: Sequence[Fluctuations]) -> tuple[np.ndarray, bool]:
    """Angular frequencies that resolve every peak, and whether they want logarithmic axes."""
    # The smallest eigenvalue is the zero that keeps the sum of the frequencies at one.
    eigenvalues = [sorted(np.linalg.eigvals(result.jacobian), key=abs)[1:] for result in results]
    rates = np.concatenate(eigenvalues)
    fastest, log = abs(rates).max(), spans_decades(abs(rates), 20)
    if log:
        omega = np.geomspace(abs(rates).min() / 10, 10 * fastest, 400)
    else:
        omega = np.linspace(0, 3 * fastest, 400)
    # A peak lies at the imaginary part of an eigenvalue, and is as wide as its real part.
    offsets = np.sinh(np.linspace(-4, 4, 81))
    peaks = np.ravel([rate.imag + rate.real * offsets for rate in rates if rate.imag > 0])
    return np.union1d(omega, peaks[(peaks > omega[0]) & (peaks < omega[-1])]), log


def _spectrum_frame(log: bool) -> Chart:
    return Chart(replace(OMEGA, log=log), replace(POWER, log=log, holds=() if log else (0,)))


def spectrum(result: Fluctuations, types: Sequence[int]) -> Plot:
    """The power spectrum of each type's frequency."""
    labels, (omega, log) = result.model.game.labels, _omegas([result])
    # With two types, one is the mirror image of the other and has the same spectrum.
    shown = types[:1] if len(labels) == 2 else types
    power = result.spectrum(omega)
    marks = [Line(omega, power[:, i], Ink("type", i), name=labels[i]) for i in shown]
    keys = type_keys(labels, shown, lines=True)
    return Plot("spectrum", _spectrum_frame(log), marks, keys, origin=origin([result]))


def extent(result: Fluctuations) -> Plot:
    """The normal distribution among the states: for three types or more, its 95 % ellipse."""
    labels, ink = result.model.game.labels, Ink("path")
    if len(labels) == 2:
        std, z = result.std[0], np.linspace(-5, 5, 201)
        x, density = result.x[0] + std * z, np.exp(-z * z / 2) / (std * np.sqrt(2 * np.pi))
        inside = (x >= 0) & (x <= 1)
        frame = Chart(frequency_of(labels), replace(DENSITY, holds=(0,)))
        bell = [Line(x[inside], density[inside], ink)]
        return Plot("density", frame, bell, extra=True, origin=origin([result]))
    places, centre = corners(len(labels)), project(result.x)
    # In two dimensions, a share exp(−r²/2) of a normal distribution lies beyond r deviations.
    x, y = ellipse(centre, places.T @ result.covariance @ places, np.sqrt(-2 * np.log(0.05))).T
    marks: list[Mark] = [Line(x, y, ink), Points(centre[:1], centre[1:], ink, "cross")]
    keys = [Key("95 % of the time", ink, "solid")]
    return Plot("ellipse", simplex(labels), marks, keys, extra=True, origin=origin([result]))


def plots(result: Fluctuations, types: Sequence[int]) -> list[Plot]:
    """The spectrum, and the extent of the fluctuations to lay over a density or a portrait."""
    return [spectrum(result, types), extent(result)]


def sweep_plots(curves: Curves[Fluctuations]) -> list[Plot]:
    """The standard deviations against the setting that varies, and the first type's spectra."""
    std = curves.table(lambda result: result.std)
    axis = replace(SPREAD, log=True, holds=()) if spans_decades(std, 10) else SPREAD
    spreads = curves.by_type(axis, std, curves.table(lambda result: result.std_error))
    if len(curves.found) > MOST_KEYS:
        return [spreads]
    (omega, log), first = _omegas(curves.found), curves.types[0]
    names = model_names([result.model for result in curves.found])
    inks = [Ink("type", first, strength) for strength in np.linspace(1, 0.3, len(names))[::-1]]
    power = [result.spectrum(omega)[:, first] for result in curves.found]
    lines = [
        Line(omega, y, ink, name=name) for y, ink, name in zip(power, inks, names, strict=True)
    ]
    keys = [Key(line.name, line.ink, "solid") for line in lines if line.name]
    frame = _spectrum_frame(log)
    if spans_decades(np.max(power, axis=1), 20):
        frame = Chart(frame.x, replace(POWER, log=True))
    return [spreads, Plot("spectrum", frame, lines, keys, short(curves.labels[first]))]
