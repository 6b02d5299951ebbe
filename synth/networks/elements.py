"""Two-port elements. Chain matrices follow Pozar, Microwave Engineering, table 4.1."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeGuard

import numpy as np

from synth.arrays import Complexes, Floats
from synth.chain_matrix import ABCD, inverse, product, propagate, times
from synth.errors import InputError, choose
from synth.networks.board import CONNECTIONS as CONNECTIONS
from synth.networks.board import Connection as Connection
from synth.networks.board import Mount, at_connector, in_series_with, to_connector
from synth.networks.feed_gap import GAP_WORDS, FeedGap, star_of
from synth.parts.cables import Attenuation, nepers_per_metre
from synth.parts.parasitics import (
    IDEAL,
    Parasitics,
    nested,
    part_abcd,
    part_impedance,
    part_terms,
    self_resonance,
)
from synth.parts.trim import Trim
from synth.parts.winding import Winding
from synth.quantities import units

End = Literal["open", "short"]
ENDS: tuple[End, ...] = ("short", "open")
EACH_LEG = "in each leg"

Parsers = Mapping[str, Callable[[Any], object]]
# A part's field, its ohms, and the amperes through it.
Current = tuple[str, Complexes, Complexes]

FIELDS: Parsers = {
    "connection": lambda value: choose(value, CONNECTIONS, "connection"),
    "end": lambda value: choose(value, ENDS, "stub end"),
    "inductance": units.INDUCTANCE.parse,
    "capacitance": units.CAPACITANCE.parse,
    "z0": units.RESISTANCE.parse,
    "length": units.length().parse,
    "velocity_factor": units.VELOCITY_FACTOR.parse,
}
# Fields that are None, and left out of JSON, unless they apply.
_EXTRAS: Parsers = {
    **dict.fromkeys(
        ("parasitics", "inductor_parasitics", "capacitor_parasitics"), partial(nested, Parasitics)
    ),
    "attenuation": partial(nested, Attenuation),
    **dict.fromkeys(("width", "rough_width", "wire_spacing"), units.size().parse),
    "cable": str,
    "winding": partial(nested, Winding),
    "mount": partial(nested, Mount),
    "trim": partial(nested, Trim),
    "feed_gap": partial(nested, FeedGap),
    "parallel": lambda pair: tuple(map(units.CAPACITANCE.parse, units.as_list(pair))),
    "voltage_rating": units.ratio("voltage rating", "500", 0, 1e9).parse,
    "ports": lambda given: tuple(units.parse_count(x, "a port", 1) for x in units.as_list(given)),
    "legs": lambda given: units.parse_count(given, "legs", 2, 2),
}
# The fields of every element, which say where it is and not what.
PLACEMENT = "mount", "ports", "legs"


@dataclass(frozen=True)
class Element(ABC):
    """One element of a network. Values are in SI units; `str` gives them for a builder.

    Attributes:
        ports: Where several ports are matched together, the one that it is on, or the two that it
            bridges.
        legs: 2 in a balanced network, which has a part of this value in each leg.
        mount: Its place on a board, and how far its value is known to be out.
    """

    mount: Mount | None = field(default=None, kw_only=True, repr=False)
    ports: tuple[int, ...] | None = field(default=None, kw_only=True, repr=False)
    legs: int | None = field(default=None, kw_only=True, repr=False)

    kind: ClassVar[str]
    _parsers: ClassVar[Parsers] = FIELDS
    # Whether it is a part of the antenna, and so changes the load itself.
    _changes_antenna: ClassVar[bool] = False
    # The least |Γ| that its model resolves. Any match that is closer counts as perfect.
    _resolution: ClassVar[float] = 0.0

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if value is not None or name not in _EXTRAS:
                object.__setattr__(self, name, (_EXTRAS.get(name) or self._parsers[name])(value))

    def to_dict(self) -> dict[str, Any]:
        """The element as it appears in JSON."""
        ordered = sorted(fields(self), key=lambda x: (x.kw_only is True, x.name in PLACEMENT))
        values = {each.name: getattr(self, each.name) for each in ordered}
        return {"kind": self.kind} | {
            name: _plain(value)
            for name, value in values.items()
            if value is not None or name not in _EXTRAS
        }

    @abstractmethod
    def _abcd(self, omega: Floats) -> ABCD:
        """A, B, C and D at angular frequencies in rad/s."""

    def _blocks(self, low: float, high: float) -> list[float]:
        """The frequencies from `low` to `high` Hz at which no power passes."""
        return []

    def _currents(self, omega: Floats, volts: Complexes, amperes: Complexes) -> Iterator[Current]:
        """In each inductor and capacitor, from the volts and amperes on the load's side."""
        yield from ()

    @property
    def _delay(self) -> float:
        """One-way travel time in seconds."""
        return 0.0

    @property
    def _part_count(self) -> int:
        """How many parts it counts as in a given circuit."""
        return 1

    @property
    def _run_length(self) -> float:
        """The metres of line or tubing that it adds to a design's length."""
        return 0.0

    def _strayed(self, omega: Floats, factor: Any) -> ABCD:
        """Its matrix with the value that a build leaves least sure `factor` times as large."""
        return self._abcd(omega)

    def _corners(self) -> Iterator["Element"]:
        """Itself with whatever its model only estimates at each extreme; mostly there are none."""
        yield from ()


# Elements from the load to the source.
Network = Sequence[Element]


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(value)
    return value.to_dict() if hasattr(value, "to_dict") else value


# Elements are public and their physics is not, so the package reaches it through these.


def abcd(element: Element, omega: Floats) -> ABCD:
    """Returns its matrix. That of a balanced pair of parts is from one leg to the other."""
    if (mount := element.mount) and not isinstance(element, Lumped):
        return at_connector(mount, element._strayed(omega, mount.factor), omega)
    if not element.legs:
        return element._abcd(omega)
    a, b, c, d = element._abcd(omega)
    return a, b * element.legs, c / element.legs, d


def strayed_abcd(element: Element, omega: Floats, factor: Any) -> ABCD:
    """Returns its matrix with a trap's coil, a line's length or an unun's leakage scaled."""
    return element._strayed(omega, factor)


def at_its_pad(
    element: Element, omega: Floats, volts: Complexes, amperes: Complexes
) -> tuple[Complexes, Complexes]:
    """Returns the volts and amperes that it really has, from those on the cascade's load side."""
    if not element.mount:
        return volts, amperes
    return propagate(inverse(to_connector(element.mount, omega)), volts, amperes)


def network_abcd(network: Network, omega: Floats) -> ABCD:
    """Returns the ABCD matrix of a whole network, at angular frequencies in rad/s."""
    return product(abcd(element, omega) for element in network)


def blocked_at(element: Element, low: float, high: float) -> list[float]:
    return element._blocks(low, high)


def currents_in(
    element: Element, omega: Floats, volts: Complexes, amperes: Complexes
) -> Iterator[Current]:
    volts, amperes = at_its_pad(element, omega, volts, amperes)
    return element._currents(omega, volts / element.legs if element.legs else volts, amperes)


def delay_of(element: Element) -> float:
    return element._delay


def part_count(element: Element) -> int:
    return element._part_count


def total_length(elements: Iterable[Element]) -> float:
    """Returns the metres of line, stub, taper and rod. A balun's are not counted."""
    return float(sum(element._run_length for element in elements))


def changes_antenna(elements: Iterable[Element]) -> bool:
    return any(element._changes_antenna for element in elements)


def resolution_of(elements: Iterable[Element]) -> float:
    return max((element._resolution for element in elements), default=0.0)


def model_corners(elements: Sequence[Element]) -> Iterator[list[Element]]:
    """Yields the network with each element in turn at each extreme of what its model estimates."""
    for place, element in enumerate(elements):
        for corner in element._corners():
            yield [*elements[:place], corner, *elements[place + 1 :]]


def has_estimates(elements: Sequence[Element]) -> bool:
    """Tells whether any element's model rests on an estimate, as an unmeasured unun's does."""
    return next(model_corners(elements), None) is not None


def _branch(connection: Connection, immittance: Floats) -> ABCD:
    """A series reactance in ohms, or a shunt susceptance in siemens."""
    value = np.asarray(1j * immittance)
    return (1.0, value, 0.0, 1.0) if connection == "series" else (1.0, 0.0, value, 1.0)


def placed(connection: Connection, ohms: Complexes) -> ABCD:
    """An impedance in series or in shunt."""
    if connection == "series":
        return 1.0, ohms, 0.0, 1.0
    return 1.0, 0.0, 1 / (ohms if np.all(ohms) else np.where(ohms == 0, 1e-18j, ohms)), 1.0


def nonzero(values: Floats) -> Floats:
    """Keeps a divisor from being exactly zero at a resonance."""
    return np.where(np.abs(values) < 1e-18, 1e-18, values)


def line_abcd(z0: float, angle: Floats) -> ABCD:
    """A line of `z0` ohms, so many radians long."""
    cos, sin = np.cos(angle), np.asarray(1j * np.sin(angle))
    return cos, sin * z0, sin / z0, cos


def _named(text: str, parasitics: Parasitics | None) -> str:
    return f"{text} [{parasitics.part}]" if parasitics and parasitics.part else text


def in_legs(text: str, element: Element) -> str:
    """Returns an element's text, which says so if there is one in each leg."""
    return f"{text} {EACH_LEG}" if element.legs else text


def zeros_of_sine(delay: float, low: float, high: float, offset: float = 0.0) -> list[float]:
    """Where, from `low` to `high` Hz, `delay` seconds are whole half waves plus `offset` of one."""
    half_wave = 0.5 / delay
    first, last = math.ceil(low / half_wave - offset), math.floor(high / half_wave - offset)
    return [(k + offset) * half_wave for k in range(first, last + 1)]


def nanohenries(inductance: float) -> str:
    """Such as `82 nH`."""
    return f"{units.format_number(inductance * 1e9)} nH"


def picofarads(capacitance: float) -> str:
    """Such as `47 pF`."""
    return f"{units.format_number(capacitance * 1e12)} pF"


def _henries(inductance: float) -> str:
    return units.format_fitted(inductance * 1e9, "nH")


def _farads(capacitance: float) -> str:
    return units.format_fitted(capacitance * 1e12, "pF")


class Lumped:
    """What inductors, capacitors and resistors share."""

    _quantity: ClassVar[str]
    connection: Connection
    mount: Mount | None

    @property
    def _value(self) -> Any:
        """As it acts."""
        value = getattr(self, self._quantity)
        return value * self.mount.factor if self.mount else value

    def _ohms(self, omega: Floats) -> Complexes:
        raise NotImplementedError

    def _alone(self, omega: Floats) -> ABCD:
        """On no board."""
        return placed(self.connection, self._ohms(omega))

    def _abcd(self, omega: Floats) -> ABCD:
        if not self.mount:
            return self._alone(omega)
        more = in_series_with(self.mount.board, self.connection, omega)
        if self.connection == "shunt":
            return at_connector(self.mount, placed("shunt", self._ohms(omega) + more), omega)
        return at_connector(self.mount, times(placed("series", more), self._alone(omega)), omega)

    def _currents(self, omega: Floats, volts: Complexes, amperes: Complexes) -> Iterator[Current]:
        branch = ohms = self._ohms(omega)
        if self.mount:
            branch = ohms + in_series_with(self.mount.board, self.connection, omega)
        yield self._quantity, ohms, amperes if self.connection == "series" else volts / branch


class _Part(Lumped):
    """What inductors and capacitors share."""

    kind: ClassVar[str]
    parasitics: Parasitics | None

    def _alone(self, omega: Floats) -> ABCD:
        value, is_inductor = self._value, self.kind == "inductor"
        if not self.parasitics:
            rises = is_inductor == (self.connection == "series")
            return _branch(self.connection, omega * value if rises else -1 / (omega * value))
        if self.parasitics.part and self.connection == "series":
            return part_abcd(self.parasitics, is_inductor, value, omega)  # type: ignore[no-any-return]
        if is_inductor and self.connection == "shunt" and not self.parasitics.part:
            first, second = part_terms(self.parasitics, True, omega)
            return 1.0, 0.0, first * (1 / value) + second, 1.0
        return super()._alone(omega)

    def _ohms(self, omega: Floats) -> Complexes:
        return part_impedance(self.parasitics or IDEAL, self.kind == "inductor", self._value, omega)

    def _blocks(self, low: float, high: float) -> list[float]:
        resonance = self_resonance(self.parasitics or IDEAL, self._value)
        return [resonance] if low <= resonance <= high else []


@dataclass(frozen=True)
class Inductor(_Part, Element):
    """An inductor of `inductance` henries; ideal unless it has `parasitics`.

    A coil from a kit also has its `winding`, and a part on a board its `mount`. One that is set
    on the bench has the range of its `trim`.
    """

    kind: ClassVar[str] = "inductor"
    _quantity: ClassVar[str] = "inductance"
    connection: Connection
    inductance: float
    _: KW_ONLY
    parasitics: Parasitics | None = None
    winding: Winding | None = None
    mount: Mount | None = None
    trim: Trim | None = None

    def __str__(self) -> str:
        text = f"{self.connection} inductor {_henries(self.inductance)}"
        return in_legs(_named(text, self.parasitics), self)


@dataclass(frozen=True)
class Capacitor(_Part, Element):
    """A capacitor of `capacitance` farads; ideal unless it has `parasitics`.

    One from a kit may be two in `parallel`, and have the `voltage_rating` to buy, in volts.
    """

    kind: ClassVar[str] = "capacitor"
    _quantity: ClassVar[str] = "capacitance"
    connection: Connection
    capacitance: float
    _: KW_ONLY
    parasitics: Parasitics | None = None
    parallel: tuple[float, ...] | None = None
    voltage_rating: float | None = None
    mount: Mount | None = None
    trim: Trim | None = None

    def __str__(self) -> str:
        text = f"{self.connection} capacitor {_farads(self.capacitance)}"
        return in_legs(_named(text, self.parasitics), self)


@dataclass(frozen=True)
class Trap(Element):
    """A parallel LC pair in series, or a series LC pair in shunt; henries and farads."""

    kind: ClassVar[str] = "trap"
    connection: Connection
    inductance: float
    capacitance: float
    _: KW_ONLY
    inductor_parasitics: Parasitics | None = None
    capacitor_parasitics: Parasitics | None = None

    @property
    def _part_count(self) -> int:
        return 2

    def _ohms(self, omega: Floats, factor: Any = 1.0) -> tuple[Complexes, Complexes, Complexes]:
        """The inductor's, the capacitor's, and the pair's."""
        henries = self.inductance * factor
        coil = part_impedance(self.inductor_parasitics or IDEAL, True, henries, omega)
        plate = part_impedance(self.capacitor_parasitics or IDEAL, False, self.capacitance, omega)
        loop = np.where(coil + plate == 0, 1e-18j, coil + plate)
        return coil, plate, coil * plate / loop if self.connection == "series" else loop

    def _abcd(self, omega: Floats) -> ABCD:
        if self.inductor_parasitics or self.capacitor_parasitics:
            return placed(self.connection, self._ohms(omega)[2])
        slope = self.inductance if self.connection == "series" else self.capacitance
        detuning = nonzero(1 - omega**2 * (self.inductance * self.capacitance))
        return _branch(self.connection, omega * slope / detuning)

    def _strayed(self, omega: Floats, factor: Any) -> ABCD:
        return placed(self.connection, self._ohms(omega, factor)[2])

    def _blocks(self, low: float, high: float) -> list[float]:
        resonance = 1 / (math.tau * math.sqrt(self.inductance * self.capacitance))
        return [resonance] if low <= resonance <= high else []

    def _currents(self, omega: Floats, volts: Complexes, amperes: Complexes) -> Iterator[Current]:
        coil, plate, pair = self._ohms(omega, self.mount.factor if self.mount else 1.0)
        for name, ohms in (("inductance", coil), ("capacitance", plate)):
            yield name, ohms, amperes * pair / ohms if self.connection == "series" else volts / pair

    def __str__(self) -> str:
        joint = "in parallel with" if self.connection == "series" else "in series with"
        coil = _named(_henries(self.inductance), self.inductor_parasitics)
        plate = _named(_farads(self.capacitance), self.capacitor_parasitics)
        return in_legs(f"{self.connection} trap {coil} {joint} {plate}", self)


@dataclass(frozen=True, kw_only=True)
class _Cable(Element):
    """What lines and stubs share. Lengths are in metres, and what is None does not apply.

    Attributes:
        attenuation: Its loss. Its impedance is taken as real all the same.
        width: Of microstrip; `rough_width` is what Balanis's (9-42) gives.
        wire_spacing: Of two wires, centre to centre.
        cable: The type of coax.
    """

    velocity_factor: float = 1.0
    attenuation: Attenuation | None = None
    width: float | None = None
    rough_width: float | None = None
    wire_spacing: float | None = None
    cable: str | None = None

    if TYPE_CHECKING:

        @property
        def z0(self) -> float: ...
        @property
        def length(self) -> float: ...

    @property
    def _delay(self) -> float:
        return self.length / (self.velocity_factor * units.SPEED_OF_LIGHT)

    @property
    def _run_length(self) -> float:
        return self.length

    def _strayed(self, omega: Floats, factor: Any) -> ABCD:
        return self._abcd(omega * factor)

    def _dimensions(self) -> str:
        size, made = (
            f"{units.format_number(self.z0)} ohm, {units.format_fitted(self.length * 1e3, 'mm')}",
            materials_of(self),
        )
        return f"{size}, vf {self.velocity_factor:.5g}" + f" [{', '.join(made)}]" * bool(made)


def propagation(cable: _Cable, omega: Floats) -> Complexes:
    """Nepers, and j radians."""
    rate = nepers_per_metre(cable.attenuation or Attenuation(), omega / math.tau)
    return np.asarray(np.minimum(rate * cable.length, 30) + 1j * omega * delay_of(cable))


def materials_of(cable: _Cable) -> list[str]:
    """What it is made of, where that is known."""
    sizes = (
        (cable.width, "{} wide"),
        (cable.rough_width, "{} by (9-42)"),
        (cable.wire_spacing, "wires {} apart"),
    )
    named = [cable.cable] if cable.cable else []
    named += [text.format(units.format_length(size)) for size, text in sizes if size]
    feed = getattr(cable, "feed_gap", None)
    own = feed.to_dict().items() if feed else ()
    return named + [GAP_WORDS[name].format(units.format_length(size)) for name, size in own]


@dataclass(frozen=True)
class Line(_Cable):
    """A line of `z0` ohms in the signal path; `length` is physical, in metres."""

    kind: ClassVar[str] = "line"
    z0: float
    length: float

    def _abcd(self, omega: Floats) -> ABCD:
        if not self.attenuation:
            return line_abcd(self.z0, omega * self._delay)
        growth = np.exp(propagation(self, omega))
        cosh, sinh = (growth + 1 / growth) / 2, (growth - 1 / growth) / 2
        return cosh, sinh * self.z0, sinh / self.z0, cosh

    def __str__(self) -> str:
        return f"line {self._dimensions()}"


@dataclass(frozen=True)
class Stub(_Cable):
    """An open or shorted line of `z0` ohms; `length` is physical, in metres.

    A hairpin on a modelled antenna has a `feed_gap`, whose inductances are then part of it.
    """

    kind: ClassVar[str] = "stub"
    connection: Connection
    end: End
    z0: float
    length: float
    _: KW_ONLY
    feed_gap: FeedGap | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.feed_gap and not is_hairpin(self):
            raise InputError("only a hairpin has a feed gap; make the stub 'shunt' and 'short'.")

    @property
    def _vanishes(self) -> bool:
        """Whether it has no effect at zero length."""
        return (self.connection == "series") == (self.end == "short")

    def _abcd(self, omega: Floats) -> ABCD:
        if not self.feed_gap:
            return self._own_abcd(omega)
        antenna, hairpin, leads = (1j * omega * x for x in star_of(self.feed_gap, self.length))
        across = placed("shunt", hairpin + 1 / self._own_abcd(omega)[2])
        return product([placed("series", antenna), across, placed("series", leads)])

    def _own_abcd(self, omega: Floats) -> ABCD:
        if self.attenuation:
            tanh = np.tanh(propagation(self, omega)) + 1e-18j
            return placed(self.connection, self.z0 * (tanh if self.end == "short" else 1 / tanh))
        tan = np.tan(omega * self._delay)
        scale = self.z0 if self.connection == "series" else 1 / self.z0
        return _branch(self.connection, scale * (tan if self._vanishes else -1 / nonzero(tan)))

    def _blocks(self, low: float, high: float) -> list[float]:
        return zeros_of_sine(self._delay, low, high, 0.5 * self._vanishes) if self.length else []

    def __str__(self) -> str:
        return f"{self.connection} stub, {self.end} end, {self._dimensions()}"


def is_hairpin(element: Element) -> TypeGuard[Stub]:
    """Tells whether it is a shorted stub across the line, as a hairpin is."""
    return isinstance(element, Stub) and (element.connection, element.end) == ("shunt", "short")
