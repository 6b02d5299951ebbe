"""Reflection between the points of a sweep.

Straight lines cut the corners of a turning locus and so flatter the antenna; splines overshoot on
noise. This takes out the local rotation first, which is exact for a cable, and adds curvature only
where the points on both sides agree on it.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.arrays import Complexes, Floats, Indices

# Up to so many values, all the arcs are found once. A longer sweep is mostly never asked about.
_MOST_KEPT = 5000


class _Arcs(NamedTuple):
    """From each left point to the next: a parabola that turns by `rate` radians on the way."""

    start: Complexes
    slope: Complexes
    curvature: Complexes
    rate: Floats
    ceiling: Floats


class Locus:
    """A reflection that is known at rising frequencies; or several, as a row for each."""

    def __init__(self, known: Floats, reflection: Complexes) -> None:
        self._known, self._reflection = known, reflection

    def at(self, wanted: Floats) -> Complexes:
        """At frequencies that lie within the known ones."""
        known = self._known
        if known.size == 1:
            return np.repeat(self._reflection, wanted.size, axis=0)
        left = known[1:-1].searchsorted(wanted, side="right")
        start, slope, curvature, rate, ceiling = (
            self._arcs(left)
            if self._reflection.size > _MOST_KEPT
            else [each[left] for each in self._all]
        )
        t = self._broadcast((wanted - known[left]) / (known[left + 1] - known[left]))
        result = (start + t * slope + t * (t - 1) * curvature) * np.exp(1j * rate * t)
        return np.asarray(result * np.minimum(1, ceiling / (abs(result) + 1e-300)))

    def _broadcast(self, by_point: Floats) -> Floats:
        return by_point[..., None] if self._reflection.ndim > 1 else by_point

    @cached_property
    def _all(self) -> _Arcs:
        return self._arcs(np.arange(self._known.size - 1))

    def _arcs(self, left: Indices) -> _Arcs:
        known = self._known
        around = np.clip(left + np.arange(-1, 3)[:, None], 0, known.size - 1)
        # Positions in units of the interval: rows 1 and 2 are at 0 and 1.
        x = self._broadcast((known[around] - known[left]) / (known[left + 1] - known[left]))
        s, step = self._reflection[around], np.diff(x, axis=0)
        real = step > 0  # a neighbour beyond either end of the sweep repeats the end

        turns = s[1:] * s[:-1].conj() * real
        strength = np.abs(turns) + 1e-300 * real
        # A gap much wider than its neighbours would magnify their noise, hence the floor.
        mean_step = np.maximum((strength * step).sum(axis=0) / strength.sum(axis=0), 1 / 3)
        rate = np.angle(turns.sum(axis=0)) / mean_step
        s = s * np.exp(-1j * rate * x)

        slope = np.diff(s, axis=0) / np.where(real, step, 1)
        first, second = np.diff(slope, axis=0) / (x[2:] - x[:-2]) * real[::2]
        first, second = np.where(real[0], first, second), np.where(real[2], second, first)
        # Van Albada's limiter: the mean where the two agree, and nothing where they are opposed.
        agreement = 2 * (first * second.conj()).real / (abs(first) ** 2 + abs(second) ** 2 + 1e-300)
        curvature = (first + second) / 2 * np.clip(2 * agreement, 0, 1)
        # No larger than at the ends, so that passive points have a passive load between them.
        return _Arcs(s[1], slope[1], curvature, rate, np.maximum(abs(s[1]), abs(s[2])))
