"""The least worst reflection that any lossless network can have, from in-band samples alone.

Seen from the load, a network on a resistive source is any passive reflection S. "|Γ| ≤ ρ" holds S
within a disc of centre c and radius r at each frequency of a band, and passivity within the unit
disc elsewhere. S is causal, so ∫ S u v dω = 0 for all causal u and v, and therefore

    |∫ c u v dω|² ≤ ∫ r |u|² dω · ∫ r |v|² dω.

That this holds for every u and v is also enough: it is Nehari's theorem, which Helton applied to
matching. Here u and v range over an orthonormal basis of rational functions, so only the bands need
integrating. A finite basis can only make the limit come out low.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from objectives._bands import Band
from objectives._roots import root

Impedance = Callable[[NDArray[np.float64]], NDArray[np.complex128]]
_Piece = tuple[float, float, float]  # the edges in Hz, and the emphasis

# Poles near an edge, at these depths in widths of the band. The best u ripples ever faster there.
_EDGE = 3.0 ** -np.arange(3, 10)
_GAUSS = np.polynomial.legendre.leggauss(8)
_ALONG, _MOST_ALONG = 12, 96
_TOGETHER = 6  # bands
_LEAST = 1e-4


def reflection_limit(impedance: Impedance, bands: Sequence[Band]) -> float:
    """A numerical estimate of the Bode-Fano limit of `worst_reflection`, emphasis included.

    `impedance` gives a passive load's ohms at frequencies in Hz, and is asked only within the
    bands. The source is any resistance. A limit under 0.0001 is given as 0. More than six bands
    are taken six at a time, which makes it lower still.
    """
    pieces = []
    for low, high in pairwise(sorted({edge for band in bands for edge in (band.low, band.high)})):
        emphases = [band.emphasis for band in bands if band.low <= low and high <= band.high]
        if emphases and high - low > 1e-9 * high:
            pieces.append((low, high, max(emphases)))
    groups = (pieces[k : k + _TOGETHER] for k in range(0, len(pieces), _TOGETHER))
    return max((_Discs(impedance, group).limit() for group in groups), default=0.0)


def excess_over_limit(impedance: Impedance, band: Band, reflection: float) -> float:
    """Above 0 if no lossless network keeps |Γ| to this in the band. Far quicker than the limit."""
    return float(np.log(_Discs(impedance, [(band.low, band.high, 1.0)]).norm(reflection) + 1e-12))


def _reflection(ohms: NDArray[np.complex128], level: float) -> NDArray[np.complex128]:
    return (ohms - level) / (ohms + level)


def _whitening(gram: NDArray[np.float64]) -> NDArray[np.float64]:
    """W with Wᵀ G W = 1. The quadrature's error can take an eigenvalue of G to 0 or below."""
    with suppress(np.linalg.LinAlgError):
        found = np.asarray(np.linalg.inv(np.linalg.cholesky(gram)).T, np.float64)
        if np.abs(found).max() < 1e3:
            return found
    values, vectors = np.linalg.eigh(gram)
    return np.asarray(vectors / np.sqrt(np.maximum(values, 0) + 1e-9))


class _Discs:
    """The load and the basis at the nodes of a quadrature, over the bands."""

    def __init__(self, impedance: Impedance, pieces: Sequence[_Piece]) -> None:
        nodes, weights, emphases, poles = [], [], [], []
        for low, high, emphasis in pieces:
            width, ohms = high - low, impedance(np.linspace(low, high, 400))
            # The load's path, as a network must follow it, says how many poles that takes.
            path = np.abs(np.diff(ohms) / (ohms[1:] + ohms[:-1].conj())).sum()
            count = int(min(_ALONG + path, _MOST_ALONG))
            far = 3.0 ** np.arange(np.log(2 * high / width) / np.log(3) + 1)
            poles += [
                low + width * ((np.arange(count) + 0.5) / count + 1.5j / count),
                np.add.outer((low, high), 1j * width * _EDGE).ravel(),
                (low + high) / 2 + 0.5j * width * far,
            ]
            near = np.append(_EDGE, _EDGE / 1.7) / 2
            cuts = np.unique([*np.linspace(0, 1, count + 1), *near, *(1 - near)])
            halves = width * np.diff(cuts)[:, None] / 2
            nodes.append((low + width * cuts[:-1, None] + halves * (1 + _GAUSS[0])).ravel())
            weights.append((halves * _GAUSS[1]).ravel())
            emphases.append(np.full(nodes[-1].size, emphasis))
        frequency, where = np.concatenate(nodes), np.concatenate(poles)
        ohms = impedance(frequency)
        load = _reflection(ohms, float(np.median(np.abs(ohms))))
        self.load, self.emphasis = load, np.concatenate(emphases)
        # Kautz's basis: two functions for each pole and its image, behind the all-pass of the
        # poles before it. They are real in time, so the bands' images only double the real parts.
        pair = (frequency - where[:, None]) * (frequency + where.conj()[:, None])
        shared = 1 / pair
        shared[1:] *= np.cumprod(pair[:-1].conj() * shared[:-1], axis=0)
        shared *= np.sqrt(np.outer(4 / np.pi * where.imag, np.concatenate(weights)))
        self.basis = np.vstack((shared * (1j * frequency), shared * np.abs(where)[:, None]))

    def norm(self, score: float) -> float:
        """Over 1 where no network has this score."""
        rho = np.minimum(score / self.emphasis, 1.0)
        size = np.minimum(np.abs(self.load) ** 2, 1 - 1e-12)
        centre = self.load.conj() * (1 - rho**2) / (1 - rho**2 * size)
        radius = rho * (1 - size) / (1 - rho**2 * size)
        basis, parts = self.basis, self.basis.view(np.float64)
        # Side by side, the real and imaginary parts' products sum to the real part of a b*.
        gram = np.eye(len(basis)) - parts * np.repeat(1 - radius, 2) @ parts.T
        hankel = (basis * centre).conj().view(np.float64) @ parts.T
        scaled = _whitening(gram)
        return float(np.abs(np.linalg.eigvalsh(scaled.T @ hankel @ scaled)).max())

    def limit(self) -> float:
        low, high = _LEAST * self.emphasis.min(), self.emphasis.max()
        if self.norm(low) <= 1:
            return 0.0
        ends = float(np.log(low)), float(np.log(high))
        found = root(lambda x: float(np.log(self.norm(np.exp(x)) + 1e-12)), *ends, 2e-4)
        return float(np.exp(found))
