"""Loads whose impedance comes from a wire model."""

import copy
import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from objectives import Band
from synth.antennas.far_field import radiated_form
from synth.antennas.mesh import Fitting, Tube, structure
from synth.antennas.sampling import Sampled
from synth.antennas.site import Site, check_clear
from synth.antennas.solver import admittance, advice, driven, feed_ohms
from synth.antennas.wires import Structure
from synth.arrays import Complexes, Floats
from synth.errors import InputError
from synth.loads.load import Load, Traits, from_reflection
from synth.quantities.units import (
    FREQUENCY,
    SPEED_OF_LIGHT,
    format_frequency,
    format_length,
    format_number,
)

# In wavelengths: the longest element, the most wire in all, and the thickest.
_LONGEST, _MOST_WIRE, _THICKEST = 10, 40, 0.1
# Below this length in wavelengths, rounding swamps the radiation resistance.
_SHORTEST = 0.005
_THICK = 0.02
_REFERENCE = 100.0  # ohms
_NEPERS = 10


class Modelled(Load):
    """A load that is slow to compute, and so is sampled over the bands that it is used in."""

    # An element is no longer a half-wave one beyond this.
    _traits = Traits(reach=0.25)

    def __init__(self, name: str) -> None:
        self.name, self.frequency = name, np.empty(0)
        self._sampled = Sampled(self._solve, ())

    @abstractmethod
    def _solve(self, frequency: float, top: float) -> Complexes:
        """Values of about 1 that are smooth in frequency. `top`, also in Hz, sizes the mesh."""

    @abstractmethod
    def _impedance(self, frequency: Floats, values: Complexes) -> Complexes:
        """Ohms, from a row of `_solve`'s values for each frequency."""

    def impedance(self, frequency: ArrayLike) -> Complexes:
        wanted = np.asarray(frequency, dtype=np.float64).ravel()
        if not wanted.size:
            return np.empty(np.shape(frequency), dtype=np.complex128)
        FREQUENCY.parse(wanted.min())
        return self._impedance(wanted, self._sampled(wanted)).reshape(np.shape(frequency))

    def _within(self, bands: Sequence[Band]) -> Self:
        spans = tuple((band.low, band.high) for band in bands)
        if self._sampled.covers(spans):
            return self
        return copy.copy(self).resampled(spans)

    def resampled(self, spans: tuple[tuple[float, float], ...]) -> Self:
        """Changes which spans, in Hz, it is sampled over."""
        self._sampled = Sampled(self._solve, spans)
        return self


@dataclass(frozen=True)
class Antenna:
    """Parallel elements in one plane, at a `site` or in free space.

    A `monopole` is the upper half of them, on perfect ground.
    """

    driven: Tube
    others: tuple[Tube, ...] = ()
    monopole: bool = False
    site: Site | None = None

    @property
    def lowest(self) -> float:
        """Metres from the ground to the lowest point of an element's axis."""
        if not self.site:
            return math.inf
        longest = max(tube.length for tube in (self.driven, *self.others))
        return self.site.height - self.site.is_upright * longest / 2

    def structure(self, rod: Fitting | None, wavelength: float) -> Structure:
        """Meshed for this shortest wavelength."""
        check_clear(self.lowest, max(tube.diameter for tube in (self.driven, *self.others)))
        wires = structure(self.driven, rod, self.others, wavelength)
        return self.site.placed(wires) if self.site else wires

    def ports(self, rod: Fitting | None, frequency: float, top: float) -> Complexes:
        """The admittance matrix of `mesh.structure`'s ports, a monopole's image included."""
        self.check(frequency)
        return admittance(self.structure(rod, SPEED_OF_LIGHT / top), frequency)

    def impedance(self, rod: Fitting | None, frequency: float, top: float) -> complex:
        """Ohms at the feed: that of the rod, if there is one."""
        return complex((0.5 if self.monopole else 1) / self.ports(rod, frequency, top)[0, 0])

    def check(self, frequency: float) -> None:
        tubes = (self.driven, *self.others)
        lengths = [tube.length * frequency / SPEED_OF_LIGHT for tube in tubes]
        if max(lengths) > _LONGEST or sum(lengths) > _MOST_WIRE:
            raise _unfit(
                frequency, f"{format_number(sum(lengths), 3)} wavelengths of wire are too many"
            )
        check_size(frequency, self.driven.length, max(tube.diameter for tube in tubes))


def check_size(frequency: float, size: float, thickest: float) -> None:
    """Refuses what is too small or too thick for a wire model. Hz and metres."""
    wave = SPEED_OF_LIGHT / frequency
    if size < _SHORTEST * wave:
        raise _unfit(frequency, f"an element of {size / wave:.2g} wavelengths is too short")
    if thickest > _THICKEST * wave:
        raise _unfit(frequency, f"a diameter of {format_length(thickest)} is too thick")


def _unfit(frequency: float, fault: str) -> InputError:
    return InputError(
        f"at {format_frequency(frequency, 5)}, {fault} for the wire model; check the units of the "
        "band and of the dimensions."
    )


class Wired(Modelled):
    """An antenna of wires, whose `size` and `thickest` wire are in metres.

    `scale` turns the wires' impedance into its own. If it is `mirrored`, half of them are its image
    in perfect ground. `axes` are the wires' own that a pattern takes as x, y and z.
    """

    size: float
    thickest: float
    scale = 1.0
    mirrored = False
    axes = (0, 1, 2)
    _efficiencies: Sampled | None = None

    @abstractmethod
    def structure(self, wavelength: float) -> Structure:
        """Meshed for this shortest wavelength."""

    @property
    def setting(self) -> str:
        """Where it is taken to be."""
        where = "on perfect ground" if self.mirrored else "in free space"
        return f"The antenna is modelled {where}, with no boom, mast or cable near it."

    @property
    def is_lossy(self) -> bool:
        """Whether any of the power that it accepts is not radiated."""
        return False

    def check(self, frequency: float) -> None:
        check_size(frequency, self.size, self.thickest)

    def efficiency(self, frequency: float, top: float) -> float:
        """Returns the share of the accepted power that radiates. `top` in Hz sizes the mesh."""
        structure = self.structure(SPEED_OF_LIGHT / top)
        volts, _, watts = driven(structure, frequency)
        radiated = radiated_form(structure, frequency, volts[:, None]).real.item()
        return min(max(radiated / watts, 1e-10), 1.0)

    def _log_efficiency(self, frequency: float, top: float) -> Complexes:
        """The logarithm is scaled so that sampling finds the efficiency to about 0.01 dB."""
        return np.array([math.log(self.efficiency(frequency, top)) / _NEPERS], dtype=complex)

    def _radiated(self, frequency: Floats) -> Floats | None:
        if self._beyond:
            return super()._radiated(frequency)
        if not self.is_lossy:
            return np.ones(frequency.size)
        if self._efficiencies is None or self._efficiencies.spans != self._sampled.spans:
            self._efficiencies = Sampled(self._log_efficiency, self._sampled.spans)
        return np.exp(np.minimum(_NEPERS * self._efficiencies(frequency)[:, 0].real, 0))

    def _doubts(self, low: float, high: float) -> list[str]:
        self.check(high)
        found = advice(self.structure(SPEED_OF_LIGHT / high), high)
        if (thickness := self.thickest * high / SPEED_OF_LIGHT) <= _THICK:
            return found
        return [
            f"A wire is {thickness:.2g} wavelengths thick, so the wire model is rough.",
            *found,
        ]

    def _solve(self, frequency: float, top: float) -> Complexes:
        self.check(frequency)
        wires = self.structure(SPEED_OF_LIGHT / top)
        ohms = self.scale * feed_ohms(wires, frequency)
        # The logarithm keeps a small resistance positive, and accurate beside a large reactance.
        reflection = (ohms - _REFERENCE) / (ohms + _REFERENCE)
        return np.array([reflection, 0.25 * math.log(max(1 - abs(reflection) ** 2, 1e-15))])

    def _impedance(self, frequency: Floats, values: Complexes) -> Complexes:
        reflection, accepted = values[:, 0], np.exp(4 * values[:, 1].real)
        resistance = _REFERENCE * accepted / np.abs(1 - reflection) ** 2
        return np.asarray(resistance + 1j * from_reflection(reflection, _REFERENCE).imag)


class WholeAntenna(Wired):
    """Parallel elements, fed at the driven one's centre or through a rod."""

    def __init__(
        self, name: str, antenna: Antenna, rod: Fitting | None = None, warnings: Sequence[str] = ()
    ) -> None:
        super().__init__(name)
        self.antenna, self.rod, self.warnings = antenna, rod, tuple(warnings)
        self.size = antenna.driven.length
        self.thickest = max(tube.diameter for tube in (antenna.driven, *antenna.others))
        self.scale, self.mirrored = 0.5 if antenna.monopole else 1.0, antenna.monopole
        self.axes = (0, 1, 2) if antenna.others or antenna.site else (0, 2, 1)
        if antenna.site:
            check_clear(antenna.lowest, self.thickest)
            self.notes = (self.setting,)

    @property
    def setting(self) -> str:
        return self.antenna.site.centred if self.antenna.site else super().setting

    @property
    def is_lossy(self) -> bool:
        return bool(self.antenna.site and self.antenna.site.is_real)

    def _doubts(self, low: float, high: float) -> list[str]:
        site = self.antenna.site
        own = site.doubts(self.antenna.lowest, low, high) if site else []
        return [*super()._doubts(low, high), *own]

    def check(self, frequency: float) -> None:
        self.antenna.check(frequency)

    def structure(self, wavelength: float) -> Structure:
        return self.antenna.structure(self.rod, wavelength)
