"""The builds on one board as arrays, so that many guesses can be simulated at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from synth.arrays import Complexes, Flags, Floats, Indices
from synth.chain_matrix import ABCD, input_impedance, load_impedance, times
from synth.networks.baluns import Balun
from synth.networks.board import in_series_with, sections
from synth.networks.elements import Capacitor, Element, Inductor, strayed_abcd
from synth.networks.resistor import Resistor
from synth.networks.unun import Unun, leakage_of
from synth.parts.parasitics import IDEAL, part_impedance, part_terms

# The unknowns start with these. A `Board` lacks the last two: the nepers on the way to the pads,
# and the logarithm of the parts' loss over what is assumed.
LOSSLESS = "delay", "spacing", "z0", "pad_capacitance", "via_inductance", "lead_inductance"
BOARD = *LOSSLESS, "attenuation", "loss"
# What a pad can hold in place of a part's index.
EMPTY, OPEN, SHORT = -1, -2, -3
_OPEN_OHMS = 1e7


def quantity_of(part: Element) -> str:
    """Names the value that a fit may move: a trap's is its coil's. A balun has none."""
    if isinstance(part, Unun):
        return "leakage"
    names = "resistance", "inductance", "capacitance", "length"
    is_fixed = isinstance(part, Balun)
    return "" if is_fixed else next(name for name in names if hasattr(part, name))


def value_of(part: Element) -> float:
    if isinstance(part, Unun):
        return leakage_of(part)
    return float(getattr(part, quantity_of(part), 0.0))


class PartTerms(NamedTuple):
    """The parts' ohms, or if `is_inverse` siemens, as first/factor + second, by frequency.

    Those that are no plain inductor, capacitor or resistor are among the `others`, by index.
    """

    omega: Floats
    first: Complexes
    second: Complexes
    is_inverse: Flags
    others: dict[int, Element]

    @classmethod
    def of(cls, parts: Sequence[Element], frequency: Floats) -> "PartTerms":
        omega = math.tau * frequency
        first, second = np.zeros((2, len(parts) + 1, omega.size), dtype=np.complex128)
        first[-1] = 1  # so that there is a row to read for an empty pad
        others = {}
        for k, part in enumerate(parts):
            if isinstance(part, Resistor):
                first[k] = 1 / part.resistance
            elif not isinstance(part, Inductor | Capacitor):
                first[k], others[k] = 1, part
            elif (flaws := part.parasitics or IDEAL).part:
                is_coil = isinstance(part, Inductor)
                ohms = part_impedance(flaws, is_coil, value_of(part), omega)
                first[k] = 1 / ohms if is_coil else ohms
            else:
                own, second[k] = part_terms(flaws, isinstance(part, Inductor), omega)
                first[k] = own / value_of(part)
        is_inverse = np.array([part.kind != "capacitor" for part in parts] + [False])
        return cls(omega, first, second, is_inverse, others)

    def with_others(self, plain: ABCD, held: Indices, errors: Floats) -> ABCD:
        """Returns a pad's matrices, with those of the `others` wherever it holds one."""
        shape = np.broadcast_shapes(*map(np.shape, plain))
        held, errors = np.broadcast_to(held, shape[:-1]), np.broadcast_to(errors, shape[:-1])
        a, b, c, d = found = [np.broadcast_to(x, shape).astype(np.complex128) for x in plain]
        for index in self.others.keys() & set(np.unique(held).tolist()):
            where = held == index
            own = strayed_abcd(self.others[index], self.omega, np.exp(errors[where])[:, None])
            for entry, values in zip(found, own, strict=True):
                entry[where] = values
        return a, b, c, d


@dataclass(frozen=True)
class Boards:
    """Many guesses at one board. `values` has those of BOARD on its last axis."""

    pads: tuple[str, ...]
    values: Floats
    terms: PartTerms

    @property
    def board(self) -> Any:
        """The guesses with a `Board`'s fields, each with an axis for frequency."""
        columns = {name: self.values[..., k, None] for k, name in enumerate(BOARD)}
        return SimpleNamespace(pads=self.pads, **columns)

    def chain(self, held: Indices, errors: Floats) -> ABCD:
        """Returns the ABCD matrix from the first pad to the connector.

        `held` has each pad's part on its last axis, and `errors` the logarithm of its factor.
        """
        board, terms = self.board, self.terms
        total: ABCD = 1, 0, 0, 1
        for pad, (connection, trace) in enumerate(
            zip(self.pads, sections(board, terms.omega), strict=True)
        ):
            own = held[..., pad]
            if (own != EMPTY).any():
                index, state = np.maximum(own, EMPTY), own[..., None]
                natural = terms.first[index] * np.exp(-errors[..., pad, None]) + terms.second[index]
                ohms = np.where(terms.is_inverse[index, None], 1 / natural, natural)
                ohms = (ohms + ohms.real * np.expm1(board.loss)) * (state >= 0)
                ohms = ohms + in_series_with(board, connection, terms.omega) + 1e-6
                ohms = np.where(state == OPEN, _OPEN_OHMS, ohms)
                a, b, c, d = total
                z, y = (ohms, 0) if connection == "series" else (0, 1 / ohms)
                z, y = z * (state != EMPTY), y * (state != EMPTY)
                if terms.others:
                    total = times(terms.with_others((1, z, y, 1), own, errors[..., pad]), total)
                elif connection == "series":
                    total = a + z * c, b + z * d, c, d
                else:
                    total = a, b, c + y * a, d + y * b
            total = times(trace, total)
        cosh, sinh = np.cosh(board.attenuation), np.sinh(board.attenuation)
        return times((cosh, sinh * board.z0, sinh / board.z0, cosh), total)


def predicted_ohms(chains: Sequence[Complexes], first: Complexes) -> Complexes:
    """Returns what each build should measure, given the ohms that the `first` sweep did.

    The last two axes of `chains` are the sweeps and the frequencies.
    """
    antenna = load_impedance([each[..., :1, :] for each in chains], first)
    return np.asarray(input_impedance(chains, antenna))
