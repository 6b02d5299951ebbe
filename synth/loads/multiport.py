"""An antenna with any number of ports, as its S matrices."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Literal, Self

import numpy as np

from objectives import Band
from synth.arrays import Complexes, Flags, Floats
from synth.errors import InputError
from synth.loads.interpolation import Locus
from synth.loads.limits import MOST_PORTS
from synth.loads.load import Load, prepared, traits, within_data
from synth.loads.waves import renormalised
from synth.quantities.units import REFERENCE

# S21 and S12 that differ by more than this are not one measurement's noise.
_UNEQUAL = 0.03
# A port that gives out so many times the power that it is offered belongs to an amplifier.
_AMPLIFYING = 1.25
# Coupling under this is an analyser's noise.
_FAINT = 1e-3


class Multiport(ABC):
    """Ports are numbered from 1, and indexed from 0.

    Attributes:
        frequency: The frequencies of its own data in Hz, rising; empty if it has none.
        unfitted: What a port is with no part on it. A gap in a wire is closed.
        reach: As that of a load's `Traits`.
    """

    name: str
    count: int
    frequency: Floats
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    unfitted: Literal["open", "short"] = "open"
    reach = 0.95
    is_modelled = False

    @abstractmethod
    def scattering(self, frequency: Floats) -> Complexes:
        """Returns S against `REFERENCE`, by frequency in Hz. Raises `InputError` off the data."""

    def references(self, frequency: Floats) -> Complexes:
        """Returns the ohms that its data takes each port to be ended in, by frequency and port."""
        return np.full((frequency.size, self.count), REFERENCE, dtype=complex)

    def radiated(self, frequency: Floats) -> Complexes | None:
        """Returns the forms of the radiated power, if it knows them itself."""
        return None

    def within(self, bands: Sequence[Band]) -> Self:
        """Returns the same antenna, made quick to evaluate in these bands."""
        return self

    def doubts(self, ports: Collection[int], low: float, high: float) -> list[str]:
        """Returns warnings for the use of these ports from `low` to `high` Hz.

        Raises `InputError` if they cannot be used at all.
        """
        return []

    def is_measured(self, port: int) -> bool:
        return True

    def leaks(self, port: int) -> bool:
        """Tells whether any of the power into a port leaves by the others."""
        return False

    def why_not_whole(self, port: int) -> str:
        """Returns why this port cannot be taken together with the others; nothing if it can."""
        return ""


class Uncoupled(Multiport):
    """One load on each of some separate ports, each with a `share` of its impedance."""

    def __init__(self, load: Load, shares: Sequence[float] = (1,), ohms: float = REFERENCE) -> None:
        self.name, self.frequency, self.count = load.name, load.frequency, len(shares)
        self.load, self.shares, self.ohms = load, np.array(shares), ohms
        self.reach = traits(load).reach

    def scattering(self, frequency: Floats) -> Complexes:
        ohms = self.load.impedance(frequency)[:, None, None] * self.shares
        return np.asarray(np.eye(self.count) * (ohms - REFERENCE) / (ohms + REFERENCE))

    def references(self, frequency: Floats) -> Complexes:
        return np.full((frequency.size, self.count), self.ohms, dtype=complex)

    def within(self, bands: Sequence[Band]) -> Self:
        other = copy.copy(self)
        other.load = prepared(self.load, bands)
        return other


class SweptPorts(Multiport):
    """A file's S matrices against its own `ohms`, both by frequency. It is never extrapolated.

    `definition` is that of the waves, as `renormalised` takes it.
    """

    def __init__(
        self, name: str, frequency: Floats, s: Complexes, ohms: Complexes, definition: str
    ) -> None:
        self.name, self.count, self.definition = name, s.shape[1], definition
        self.frequency, first = np.unique(frequency, return_index=True)
        self.written, self.ohms = s[first], ohms[first]

    @cached_property
    def _is_absent(self) -> Flags:
        """Tells which entries hold only what analysers write for one that was not measured."""
        s = self.written
        is_blank = (s == 1).all(axis=0) | ~(np.abs(s).max(axis=0) >= 1e-9)
        return np.asarray(is_blank | ~np.isfinite(s).all(axis=0))

    @cached_property
    def _mended(self) -> Complexes:
        """The matrices with an absent entry as its mirror image is, or else as 0."""
        s = np.where(self._is_absent, 0, self.written)
        return np.where(self._is_absent, s.swapaxes(1, 2), s)

    @cached_property
    def _locus(self) -> Locus:
        s = renormalised(self._mended, self.ohms, self.definition)
        return Locus(self.frequency, s.reshape(len(s), -1))

    def scattering(self, frequency: Floats) -> Complexes:
        wanted = within_data(self.name, self.frequency, frequency)
        return self._locus.at(wanted).reshape(-1, self.count, self.count)

    def references(self, frequency: Floats) -> Complexes:
        return np.column_stack([np.interp(frequency, self.frequency, x) for x in self.ohms.T])

    def is_measured(self, port: int) -> bool:
        return not self._is_absent[port - 1, port - 1]

    def leaks(self, port: int) -> bool:
        others = np.delete(self._mended[:, :, port - 1], port - 1, axis=1)
        return bool(np.abs(others).max(initial=0) > _FAINT)

    def why_not_whole(self, port: int) -> str:
        powers = np.abs(self._mended[:, :, port - 1]) ** 2
        if np.mean(powers.sum(axis=1) > _AMPLIFYING * np.maximum(powers[:, port - 1], 1)) > 0.1:
            return "it amplifies, as no antenna does"
        if self.count > MOST_PORTS:
            return f"it has over {MOST_PORTS} ports"
        return "a port's reference has no resistance" if (self.ohms.real <= 0).any() else ""

    def doubts(self, ports: Collection[int], low: float, high: float) -> list[str]:
        own = sorted(port - 1 for port in ports)
        for k in (k for k in own if not self.is_measured(k + 1)):
            raise InputError(
                f"{self.name}: port {k + 1} was not measured, so nothing can be put on it; measure "
                "every S parameter, turning the antenna round if the analyser has one direction."
            )
        pairs = [(j, k) for j in own for k in own if j < k]
        halves = [(j, k) for j, k in pairs if self._is_absent[j, k] != self._is_absent[k, j]]
        blanks = [(j, k) for j, k in pairs if self._is_absent[j, k] and self._is_absent[k, j]]
        first, last = np.searchsorted(self.frequency, (low, high))
        near = slice(max(first - 1, 0), last + 1)
        s = renormalised(self._mended[near], self.ohms[near], self.definition)
        apart = np.abs(s - s.swapaxes(1, 2)).max(axis=0)
        unequal = [pair for pair in pairs if apart[pair] > _UNEQUAL]
        texts = (
            (halves, "were measured one way only, and the other way is taken to be the same."),
            (blanks, "have no coupling at all. If that was not measured, the figures flatter."),
            (
                unequal,
                f"couple differently each way, by up to {apart.max():.2g} in S, as no antenna "
                "does. The data is used as it is; check the calibration.",
            ),
        )
        return [f"{self.name}: {_named(some)} {text}" for some, text in texts if some]


def _named(pairs: Sequence[tuple[int, int]]) -> str:
    more = f", and {len(pairs) - 1} more pair(s)," if pairs[1:] else ""
    return f"ports {pairs[0][0] + 1} and {pairs[0][1] + 1}{more}"


def multiport_of(load: Load, ohms: float = REFERENCE) -> Multiport:
    """Returns all the ports of a load's file or model. One with only `ohms` is its own port."""
    return traits(load).multiport or Uncoupled(load, ohms=ohms)
