"""A model whose sources are its ports."""

import copy
from collections.abc import Collection, Sequence
from typing import Self

import numpy as np

from objectives import Band
from synth.antennas.far_field import radiated_form
from synth.antennas.modelled import Wired
from synth.antennas.sampling import Sampled
from synth.antennas.solver import advice, each_feed
from synth.arrays import Complexes, Floats
from synth.loads.multiport import Multiport
from synth.loads.waves import absorbed, adjoint
from synth.quantities.units import FREQUENCY, REFERENCE, SPEED_OF_LIGHT


class DeckPorts(Multiport):
    """The `wires` with each source's gap as a port. They are fed at the one numbered `first`."""

    unfitted = "short"
    reach = 0.25
    is_modelled = True

    def __init__(self, wires: Wired, count: int, first: int) -> None:
        self.wires, self.name, self.count, self.frequency = wires, wires.name, count, np.empty(0)
        self.warnings, self.notes = wires.warnings, (*wires.notes, wires.setting)
        self._order = np.insert(np.arange(1, count), first - 1, 0)
        self._sampled = Sampled(self._solve, ())

    def _solve(self, frequency: float, top: float) -> Complexes:
        """Returns S, and the forms of the accepted and the radiated power, as one row."""
        self.wires.check(frequency)
        structure, eye = self.wires.structure(SPEED_OF_LIGHT / top), np.eye(self.count)
        volts, siemens = each_feed(structure, frequency)
        own = REFERENCE * siemens[np.ix_(self._order, self._order)]
        s = np.linalg.solve(eye + own, eye - own)
        for_waves = np.sqrt(2 * REFERENCE) * volts[:, self._order] @ (eye + s)
        radiated = radiated_form(structure, frequency, for_waves)
        return np.ravel([s, absorbed(np.asarray(s)), radiated])

    def _at(self, frequency: Floats) -> tuple[Complexes, Complexes]:
        """Returns S and the radiated forms.

        The conductances come from the accepted power, since a short wire's are far smaller than
        the error of interpolating S.
        """
        FREQUENCY.parse(frequency.min())
        rows = self._sampled(frequency).reshape(-1, 3, self.count, self.count)
        (s, accepted, radiated), eye = rows.swapaxes(0, 1), np.eye(self.count)
        for_volts = np.linalg.inv(eye + s)
        own = (eye - s) @ for_volts
        own = (own - own.conj().mT) / 2 + for_volts.conj().mT @ accepted @ for_volts
        s = np.linalg.solve(eye + own, eye - own)
        change = for_volts @ (eye + s)
        return s, adjoint(change) @ radiated @ change

    def scattering(self, frequency: Floats) -> Complexes:
        return self._at(frequency)[0]

    def radiated(self, frequency: Floats) -> Complexes:
        return self._at(frequency)[1]

    def within(self, bands: Sequence[Band]) -> Self:
        spans = tuple(dict.fromkeys((band.low, band.high) for band in bands))
        if self._sampled.covers(spans):
            return self
        other = copy.copy(self)
        other._sampled = Sampled(other._solve, spans)  # noqa: SLF001 (of its own class)
        return other

    def doubts(self, ports: Collection[int], low: float, high: float) -> list[str]:
        self.wires.check(high)
        return advice(self.wires.structure(SPEED_OF_LIGHT / high), high)
