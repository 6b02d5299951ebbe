"""The kinds of load."""

import cmath
import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from objectives import Band
from synth.arrays import Complexes, Flags, Floats
from synth.errors import InputError
from synth.loads.interpolation import Locus
from synth.quantities.units import FREQUENCY, RESISTANCE, format_band, format_impedance

# Files round their frequencies; a band edge this near the end of the data is on it.
EDGE_TOLERANCE = 1e-9
MOST_POINTS = 1_000_000
# Rows of one frequency whose reflections are this far apart are not the same measurement.
_DISAGREE = 0.05


@dataclass(frozen=True, kw_only=True)
class Traits:
    """What the package knows of a load besides its impedance.

    Attributes:
        text: That which gives this load again.
        frequencies: Those that its file suggests, in Hz.
        reach: How far one frequency may be opened to each side into a band, as a share of itself.
        delay: Seconds of cable, whose ripple the scores must follow.
        heeded: The fields of a `Reading` that its reader took account of.
        ports: How many its file has.
        port: Which of them it is, from 1.
        multiport: All the ports of its file or its model, if they can be used together.
        optimum_source: Reads the source for the least noise, if its file has noise data.
        is_presenting: Whether it is a source that stands for an impedance to present.
        couplings: Those of each pair of its file's ports, as JSON has them, once they are asked.
    """

    text: str | None = None
    frequencies: tuple[float, ...] = ()
    reach: float = 0.95
    delay: float = 0.0
    heeded: tuple[str, ...] = ()
    ports: int = 1
    port: int = 1
    multiport: Any = None
    optimum_source: Callable[[], "Sweep"] | None = None
    is_presenting: bool = False
    couplings: tuple[Mapping[str, Any], ...] = ()


class Load(ABC):
    """An impedance as a function of frequency. `synth.load` makes one.

    Attributes:
        name: What messages call it.
        frequency: The frequencies of its own data in Hz, rising; empty if it has none.
        warnings: What a user should know about how it was read.
        notes: What was assumed of it.
        properties: What a model knows of itself besides, by name and in SI units.
    """

    name: str
    frequency: Floats
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    properties: Mapping[str, float] = MappingProxyType({})
    _traits = Traits()
    # The same port among the antenna's others, which knows where the power goes once it is in.
    _beyond: "Load | None" = None

    @abstractmethod
    def impedance(self, frequency: ArrayLike) -> Complexes:
        """Ohms at frequencies in Hz. Raises `InputError` outside the data."""

    def _within(self, bands: Sequence[Band]) -> "Load":
        """The same load, made quick to evaluate in these bands."""
        return self

    def _doubts(self, low: float, high: float) -> list[str]:
        """Warnings for its use from `low` to `high` Hz."""
        return []

    def _kept(self, frequency: Floats) -> Floats | None:
        """The share of the power into it that leaves by no other port; None if none can."""
        return self._beyond._kept(frequency) if self._beyond else None

    def _radiated(self, frequency: Floats) -> Floats | None:
        """The share of the power into it that radiates; None if that is not known."""
        return self._beyond._radiated(frequency) if self._beyond else None

    def to_dict(self) -> dict[str, Any]:
        """The load at its own frequencies, as `--json` prints it."""
        impedance = self.impedance(self.frequency)
        return {
            "frequency": self.frequency.tolist(),
            "resistance": impedance.real.tolist(),
            "reactance": impedance.imag.tolist(),
            "properties": dict(self.properties),
            "warnings": list(self.warnings),
            "notes": list(self.notes),
        } | ({"couplings": list(pairs)} if (pairs := self._traits.couplings) else {})

    def __repr__(self) -> str:
        return f"<Load {self.name}>"


class Constant(Load):
    """One impedance in ohms at every frequency."""

    def __init__(self, value: complex) -> None:
        if not cmath.isfinite(value) or abs(value) > RESISTANCE.most:
            raise InputError(f"the impedance {value} is out of range; give ohms, like 70+37j.")
        if value.real < RESISTANCE.least:
            kind = "negative" if value.real < 0 else "no"
            raise InputError(
                f"the impedance {value:g} has {kind} resistance, so it cannot take power; "
                "give one with a positive real part, like 70+37j."
            )
        self.value = value
        self.name = format_impedance(value)
        self.frequency = np.empty(0)

    def impedance(self, frequency: ArrayLike) -> Complexes:
        return np.full(np.shape(frequency), self.value, dtype=np.complex128)


class Sweep(Load):
    """Impedances in ohms at frequencies in Hz, in any order. It is never extrapolated."""

    def __init__(
        self, name: str, frequency: Floats, impedance: Complexes, warnings: tuple[str, ...] = ()
    ) -> None:
        if not frequency.size:
            raise InputError(f"{name} has no data; measure or export the sweep again.")
        check_points(frequency.size, name)
        if not (np.isfinite(frequency).all() and np.isfinite(impedance).all()):
            raise InputError(f"{name} holds values that are not finite; remove those points.")
        if frequency.min() < 0 or frequency.max() > FREQUENCY.most or abs(impedance).max() > 1e100:
            raise InputError(
                f"{name} has a negative frequency, or a value out of all range; remove that point."
            )
        self.name = name
        self.frequency, place = np.unique(frequency, return_inverse=True)
        # A reference near the load's own level keeps its locus smooth, whatever the file used.
        size = float(np.median(np.abs(impedance)))
        self._reference = 50.0 if 5 < size < 500 else max(size, RESISTANCE.least)
        total = np.zeros(self.frequency.size, dtype=np.complex128)
        below = impedance + self._reference
        given = (impedance - self._reference) / np.where(below == 0, 1e-9, below)
        np.add.at(total, place, given)
        counts = np.bincount(place)
        reflection = total / counts
        self._locus = Locus(self.frequency, reflection)
        self._values = from_reflection(reflection, self._reference)
        alone = counts[place] == 1
        self._values[place[alone]] = impedance[alone]
        if repeats := frequency.size - self.frequency.size:
            apart = 2 * abs(given - reflection[place])
            if np.mean(apart > _DISAGREE) > 0.2:
                raise InputError(
                    f"{name} holds different values for the same frequencies, as several sweeps "
                    "would; keep one sweep in a file."
                )
            gap = f" They differ by up to {apart.max():.2g} in S11." if apart.max() > 1e-3 else ""
            warnings += (f"{name}: {repeats} row(s) repeat a frequency and were averaged.{gap}",)
        if np.any(np.diff(frequency) < 0):
            warnings += (f"{name}: the rows were not in rising order and were sorted.",)
        self.warnings = warnings

    def impedance(self, frequency: ArrayLike) -> Complexes:
        wanted = within_data(self.name, self.frequency, frequency)
        nearest = self.frequency.searchsorted(wanted)
        result = self._values[nearest]
        between = self.frequency[nearest] != wanted
        if between.any():
            reflection = self._locus.at(wanted[between])
            result[between] = from_reflection(reflection, self._reference)
        return np.asarray(result).reshape(np.shape(frequency))


class Excerpt(Load):
    """A load at some of its frequencies in Hz. Between them it is still the whole load."""

    def __init__(self, whole: Load, frequency: Floats) -> None:
        whole.impedance(frequency)  # refuses frequencies outside the data
        self.name, self.frequency, self.warnings = whole.name, frequency, whole.warnings
        self._whole, self.notes, self.properties = whole, whole.notes, whole.properties

    def impedance(self, frequency: ArrayLike) -> Complexes:
        return self._whole.impedance(frequency)


# A load is public and the following is not, so the package reaches it through functions.


def prepared(load: Load, bands: Sequence[Band]) -> Load:
    own = load._within(bands)
    if load._beyond and (beyond := prepared(load._beyond, bands)) is not own._beyond:
        return with_shares_of(own, beyond)
    return own


def kept_share(load: Load, frequency: Floats) -> Floats | None:
    return load._kept(frequency)


def radiated_share(load: Load, frequency: Floats) -> Floats | None:
    return load._radiated(frequency)


def beyond_of(load: Load) -> Load | None:
    return load._beyond


def with_shares_of(load: Load, other: Load | None) -> Load:
    """Returns the load, whose power now goes where that of the `other` does."""
    own = copy.copy(load)
    own._beyond = other
    return own


def doubts_about(load: Load, low: float, high: float) -> list[str]:
    return load._doubts(low, high)


def traits(load: Load) -> Traits:
    return load._traits


def set_traits(load: Load, **changes: Any) -> None:
    load._traits = replace(load._traits, **changes)


def whole_of(load: Load) -> Load:
    """The load that an excerpt was taken from; any other is whole already."""
    return load._whole if isinstance(load, Excerpt) else load


def resistance_of(load: Load) -> float | None:
    """Its ohms, if it is one plain resistance at every frequency."""
    return load.value.real if isinstance(load, Constant) and not load.value.imag else None


def within_data(name: str, known: Floats, frequency: ArrayLike) -> Floats:
    """Returns frequencies in Hz as a row, or raises `InputError` if any is beyond the `known`."""
    wanted, low, high = np.asarray(frequency, dtype=np.float64).ravel(), known[0], known[-1]
    inside = (wanted >= low * (1 - EDGE_TOLERANCE)) & (wanted <= high * (1 + EDGE_TOLERANCE))
    if not inside.all():
        raise InputError(
            f"{format_band(wanted.min(), wanted.max())} is not within {name}, which covers "
            f"{format_band(low, high)}; choose a band inside that, or measure a wider sweep."
        )
    return np.asarray(np.minimum(np.maximum(wanted, low), high))


def check_points(count: int, name: str) -> None:
    if count > MOST_POINTS:
        raise InputError(f"{name} has over {MOST_POINTS:,} points; export fewer.")


def from_reflection(reflection: Complexes, reference: Complexes | complex) -> Complexes:
    """Ohms, Z0 (1 + Γ)/(1 - Γ). A perfect open circuit becomes a very large reactance."""
    below = 1 - reflection
    return np.asarray(reference * (1 + reflection) / np.where(below == 0, 1e-12j, below))


def points_in(band: Band, frequency: Floats) -> Floats:
    """Returns those of the rising frequencies that lie in the band, in Hz."""
    edges = band.low * (1 - EDGE_TOLERANCE), band.high * (1 + EDGE_TOLERANCE)
    first, last = np.searchsorted(frequency, edges)
    return np.clip(frequency[first:last], band.low, band.high)


def takes_no_power(ohms: Complexes) -> Flags:
    """Tells where the ohms have no resistance, beyond the trace that rounding leaves."""
    return np.asarray(ohms.real <= 1e-12 * np.abs(ohms))
