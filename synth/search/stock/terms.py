"""Many real parts' immittances at once, as functions of their values."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synth.arrays import Complexes, Flags, Floats
from synth.parts.parasitics import IDEAL, Parasitics, part_abcd

# Whether it is an inductor, and its loss and strays.
Part = tuple[bool, Parasitics | None]


class Terms(NamedTuple):
    """By part and sample: α/value + β is an inductor's admittance, or a capacitor's impedance.

    For vendors' parts that is of B in their matrices in series, and `chain` has A, C and D on its
    last axis. It is empty if there are none.
    """

    is_inductor: Flags
    alpha: Complexes
    beta: Complexes
    chain: Complexes

    @classmethod
    def of(cls, parts: Sequence[Part], omega: Floats) -> "Terms":
        """Follows `parasitics.part_terms`, at angular frequencies in rad/s."""
        figures = np.array([_figures(is_coil, own or IDEAL) for is_coil, own in parts])
        is_coil, loss, held_at, exponent, resonance, esr, stray = figures.reshape(-1, 7).T[
            ..., None
        ]
        rise = np.exp(exponent * (np.log(held_at) - np.log(omega)))
        # An inductor's 1/(jω + ω rise loss), or a capacitor's loss/(ω rise) - j/ω.
        real = np.where(is_coil, loss * rise, loss / rise)
        size = 1 / (omega * (1 + is_coil * real**2))
        alpha = real * size + 1j * (omega * resonance - size)
        chain = np.empty((0, omega.size, 3), dtype=np.complex128)
        if vendors := [(k, own) for k, (_, own) in enumerate(parts) if own and own.part]:
            chain = np.tile(np.array([1, 0, 1], dtype=np.complex128), (len(parts), omega.size, 1))
        for k, own in vendors:
            a, b, c, d = part_abcd(own, parts[k][0], 1.0, omega)
            alpha[k], chain[k] = 1 / b if parts[k][0] else b, np.stack((a, c, d), axis=-1)
        return cls(is_coil[:, 0] > 0, alpha, esr + 1j * (omega * stray), chain)

    def at(self, values: Floats) -> tuple[Complexes, Complexes, Complexes]:
        """Returns the ohms and siemens with one end grounded, and any matrices in series.

        They are by sample and part, for parts of these henries or farads.
        """
        own = self.alpha.T * (1 / values) + self.beta.T
        own[own == 0] = 1e-18j
        other = 1 / own
        ohms, siemens = (
            np.where(self.is_inductor, other, own),
            np.where(self.is_inductor, own, other),
        )
        if not len(self.chain):
            return ohms, siemens, np.empty((0, 0, 4), dtype=np.complex128)
        a, c, d = self.chain.T
        return ohms / d, siemens * d, np.stack((a, ohms, c, d), axis=-1)


def _figures(is_coil: bool, own: Parasitics) -> tuple[float, ...]:
    if own.part:
        return is_coil, 0, 1, 0, 0, 0, 0
    exponent = own.q_exponent if is_coil and own.q_exponent is not None else 1.0
    return (
        is_coil,
        1 / own.q if own.q else 0.0,
        math.tau * (own.q_frequency or 1.0),
        exponent if own.q_frequency else 0.0,
        (math.tau * own.self_resonance) ** -2 if own.self_resonance else 0.0,
        0.0 if is_coil else own.esr or 0.0,
        own.stray or 0.0,
    )
