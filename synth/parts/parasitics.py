"""How a real inductor or capacitor differs from its nominal value."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from synth.arrays import Complexes, Floats
from synth.errors import InputError
from synth.quantities import units

QUALITY = units.ratio("Q", "50 or 30@1GHz", 0.1, 1e9)
ESR = units.Quantity("ESR", {"": 1, "ohm": 1, "ohms": 1}, "0.4", 0, 1e6)
_STRAY = units.Quantity("stray value", {}, "1e-13", 0, 1)
_PARSERS: Mapping[str, Callable[[Any], object]] = {
    "q": QUALITY.parse,
    "q_frequency": units.FREQUENCY.parse,
    "q_exponent": units.ratio("exponent of Q", "0.5", -1, 1).parse,
    "esr": ESR.parse,
    "self_resonance": units.FREQUENCY.parse,
    "stray": _STRAY.parse,
    "part": str,
}


@dataclass(frozen=True, eq=False)
class Measured:
    """A vendor's part. `chain` gives A, B, C and D in series, at angular frequencies in rad/s.

    `value` is its henries or farads well below the band, and `span` is the Hz that it covers.
    """

    value: float
    chain: Callable[[Floats], tuple[Complexes, Complexes, Complexes, Complexes]]
    span: tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Parasitics:
    """A part's loss and self-resonance. What is None does not apply.

    Attributes:
        q: Its reactance over its series resistance, the same at every frequency.
        q_frequency: If given, that resistance is held at the value that gives `q` here, in Hz.
        q_exponent: With `q_frequency`, an inductor's Q goes as this power of frequency, not as 1.
        esr: A capacitor's further series resistance, in ohms.
        self_resonance: In Hz, whatever the part's value.
        stray: In its place, farads across an inductor or henries in series with a capacitor.
        part: The name of a vendor's file, which then stands in for all the rest.
    """

    q: float | None = None
    q_frequency: float | None = None
    q_exponent: float | None = None
    esr: float | None = None
    self_resonance: float | None = None
    stray: float | None = None
    part: str | None = None
    _measured: Measured | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name, value in self.to_dict().items():
            object.__setattr__(self, name, _PARSERS[name](value))

    def to_dict(self) -> dict[str, Any]:
        """The fields that apply, as they appear in JSON."""
        return {name: value for name in _PARSERS if (value := getattr(self, name)) is not None}


IDEAL = Parasitics()


def measured(own: Parasitics) -> Measured | None:
    """A vendor's part's data, if that is at hand."""
    return own._measured


def part_terms(own: Parasitics, is_inductor: bool, omega: Floats) -> tuple[Complexes, Complexes]:
    """a and b, where a/value + b is an inductor's admittance or a capacitor's impedance."""
    at = math.tau * own.q_frequency if own.q_frequency else omega
    if is_inductor and own.q_exponent is not None:
        at = at * (omega / at) ** (1 - own.q_exponent)
    loss = 1 / own.q if own.q else 0.0
    first = 1 / (1j * omega + at * loss) if is_inductor else loss / at - 1j / omega
    if own.self_resonance:
        first = first + 1j * omega / (math.tau * own.self_resonance) ** 2
    esr = 0.0 if is_inductor else own.esr or 0.0
    return np.asarray(first), np.asarray(esr + 1j * omega * (own.stray or 0.0))


def part_abcd(own: Parasitics, is_inductor: bool, value: Any, omega: Floats) -> Any:
    """A vendor part's in series. A `value` that is not its own scales its impedance."""
    if not (data := measured(own)):
        raise InputError(f"the part {own.part} is not at hand; give its folder as --library.")
    a, b, c, d = data.chain(omega)
    ratio = value / data.value
    return a, b * ratio if is_inductor else b / ratio, c, d


def part_impedance(own: Parasitics, is_inductor: bool, value: Any, omega: Floats) -> Complexes:
    """Ohms, with one end grounded. `value` is in henries or farads."""
    if own.part:
        _, b, _, d = part_abcd(own, is_inductor, value, omega)
        return np.asarray(b / d)
    first, second = part_terms(own, is_inductor, omega)
    natural = first * (1 / value) + second
    if is_inductor and not natural.all():
        natural = np.where(natural == 0, 1e-18j, natural)
    return np.asarray(1 / natural if is_inductor else natural)


def self_resonance(own: Parasitics, value: float) -> float:
    """In Hz; infinite if there is none."""
    square = value * (own.stray or 0) * math.tau**2 + (own.self_resonance or math.inf) ** -2
    return float(square**-0.5) if square else math.inf


def nested(kind: type, given: object) -> Any:
    """An instance of a dataclass from itself or from its JSON; None stays None."""
    if given is None or isinstance(given, kind):
        return given
    names = [each.name for each in fields(kind) if not each.name.startswith("_")]
    if not isinstance(given, Mapping) or given.keys() - set(names):
        raise InputError(f"cannot read {given!r:.60}; give an object of {', '.join(names)}.")
    return kind(**given)


def dissipates(own: Parasitics | None) -> bool:
    return bool(own and (own.q or own.esr or own.part))
