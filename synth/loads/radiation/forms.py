"""The radiation matrix R, from efficiencies or from far fields. Waves a radiate aᴴRa watts.

Only the ports that see anything but their reference have a wave entering, so only theirs are held.
R never exceeds the form of the accepted power, or a search would find the drive that gains by it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from synth.arrays import Complexes, Floats
from synth.loads.waves import among, with_eigenvalues

# An efficiency changes slowly, so it is held for this share of the frequency beyond its data.
HELD = 0.05
_LEAST = 1e-12


def relative(radiated: Complexes, accepted: Complexes) -> Complexes:
    """Returns the form whose eigenvalues are the efficiencies of the antenna's modes."""
    below = with_eigenvalues(accepted, _LEAST, np.inf, -0.5)
    return np.asarray(below @ radiated @ below)


def _absolute(modes: Complexes, accepted: Complexes) -> Complexes:
    root = with_eigenvalues(accepted, 0, np.inf, 0.5)
    return np.asarray(root @ with_eigenvalues(modes, 0, 1) @ root)


def interpolated(frequency: Floats, known: Floats, values: Complexes | Floats) -> Complexes:
    """Returns values, whose first axis is that of the `known` Hz; NaN far beyond those."""
    place = np.interp(frequency, known, np.arange(known.size))
    left = place.astype(np.intp)
    right, share = np.minimum(left + 1, known.size - 1), place - left
    is_near = (frequency >= known[0] * (1 - HELD)) & (frequency <= known[-1] * (1 + HELD))
    share = np.where(is_near, share, np.nan).reshape(-1, *[1] * (values.ndim - 1))
    return np.asarray(values[left] * (1 - share) + values[right] * share)


def _spread(
    own: Complexes, used: Sequence[int], accepted: Complexes, is_known: Floats
) -> Complexes:
    whole = np.zeros_like(accepted)
    whole[:, np.array(used)[:, None], np.array(used)] = own
    return np.where(np.isfinite(is_known)[:, None, None], whole, np.nan)


@dataclass(frozen=True, eq=False)
class Efficiencies:
    """Each port's radiation efficiency by its index, as Hz and shares. Others take their mean."""

    used: Sequence[int]
    curves: Mapping[int, tuple[Floats, Floats]]

    def form(self, frequency: Floats, accepted: Complexes) -> Complexes:
        known = {k: interpolated(frequency, *curve).real for k, curve in self.curves.items()}
        table = np.ma.masked_invalid(list(known.values()))
        usual = table.mean(axis=0).filled(np.nan)
        shares = [np.where(np.isfinite(own := known.get(k, usual)), own, usual) for k in self.used]
        roots, taken = np.sqrt(np.nan_to_num(shares)).T, among(accepted, self.used)
        scaled = roots[:, :, None] * taken * roots[:, None]
        return _spread(_absolute(relative(scaled, taken), taken), self.used, accepted, usual)


@dataclass(frozen=True, eq=False)
class Modes:
    """The `relative` forms that far fields give at some frequencies in Hz."""

    used: Sequence[int]
    frequency: Floats
    forms: Complexes

    def form(self, frequency: Floats, accepted: Complexes) -> Complexes:
        modes = interpolated(frequency, self.frequency, self.forms)
        own = _absolute(np.nan_to_num(modes), among(accepted, self.used))
        return _spread(own, self.used, accepted, modes[:, 0, 0].real)
