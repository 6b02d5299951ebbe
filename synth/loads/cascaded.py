"""A load as it looks through a fixed two-port."""

import copy
import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from objectives import Band
from synth.arrays import Complexes, Floats
from synth.chain_matrix import ABCD, propagate
from synth.loads.load import (
    Load,
    Traits,
    doubts_about,
    kept_share,
    prepared,
    radiated_share,
    traits,
)


class Cascaded(Load):
    """`abcd` gives A, B, C and D at angular frequencies in rad/s. `delay` is in seconds."""

    def __init__(self, load: Load, abcd: Callable[[Floats], ABCD], delay: float = 0.0) -> None:
        self.name, self.frequency = load.name, load.frequency
        self.warnings, self.notes = load.warnings, load.notes
        self.inner, self.abcd = load, abcd
        self._traits = Traits(reach=traits(load).reach, delay=traits(load).delay + delay)

    def impedance(self, frequency: ArrayLike) -> Complexes:
        ohms = self.inner.impedance(frequency)
        matrix = self.abcd(math.tau * np.asarray(frequency, dtype=np.float64))
        volts, amperes = propagate(matrix, ohms, 1.0)
        seen = np.asarray(volts / np.where(amperes == 0, 1e-30j, amperes))
        # Loss would make an impossible measurement look sound, so that shows through as it is.
        return np.where((ohms.real <= 0) & (seen.real > 0), ohms, seen)

    def _doubts(self, low: float, high: float) -> list[str]:
        return doubts_about(self.inner, low, high)

    def _kept(self, frequency: Floats) -> Floats | None:
        return kept_share(self._beyond or self.inner, frequency)

    def _radiated(self, frequency: Floats) -> Floats | None:
        return radiated_share(self._beyond or self.inner, frequency)

    def _within(self, bands: Sequence[Band]) -> Load:
        other = copy.copy(self)
        other.inner = prepared(self.inner, bands)
        return other
