"""What all baluns share, and the band over which one is usable."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

import objectives
from synth.arrays import Complexes, Floats
from synth.chain_matrix import propagate
from synth.errors import InputError
from synth.networks.elements import FIELDS, PLACEMENT, Element, Parsers
from synth.quantities import units

# What "usable" means: the VSWR and the loss into the nominal load, the choking impedance over that
# of the feed, and the common-mode voltage over that on each leg.
MOST_VSWR, MOST_LOSS_DB, LEAST_CHOKING, MOST_IMBALANCE = 1.5, 0.5, 10, 0.2
_OCTAVES = 2.0 ** np.linspace(0, 7, 2801)

LENGTHS = (
    "length",
    "cable_diameter",
    "sleeve_diameter",
    "spacing",
    "tube_diameter",
    "inner_diameter",
    "slot_width",
    "coil_diameter",
)

BALUN_FIELDS: Parsers = {
    **FIELDS,
    **dict.fromkeys(LENGTHS, units.size().parse),
    "sleeve_velocity_factor": units.VELOCITY_FACTOR.parse,
    "turns": lambda value: units.parse_count(value, "turns", 1, 100),
}
Settings = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Balun(Element):
    """A balun. `style` names its construction, and the other fields are as in its JSON."""

    kind: ClassVar[str] = "balun"
    style: ClassVar[str]
    # The balanced impedance over the unbalanced one.
    _ratio: ClassVar[int] = 1
    # Whether it forces equal and opposite voltages, as opposed to choking a current.
    _forces_voltage: ClassVar[bool] = False
    _advice: ClassVar[str]
    _parsers: ClassVar[Parsers] = BALUN_FIELDS

    @classmethod
    @abstractmethod
    def _candidates(cls, given: Settings, wavelength: float, feed: float) -> Iterator[Settings]:
        """Defaults to go with the given settings, for a wavelength in air and a feed in ohms."""

    def _choking(self, omega: Floats) -> Complexes | None:
        """Ohms in the way of current on the outside of the coax, for a balun that works so."""
        return None

    def _imbalance(self, omega: Floats, load: float) -> Floats:
        """|V1 + V2| / |V1 - V2| across a floating load in ohms, where the design makes one."""
        return np.zeros_like(omega)

    def _loaded(self, omega: Floats, feed: float) -> tuple[Floats, Floats]:
        """The VSWR, and the dB turned to heat, with the nominal load."""
        load = self._ratio * feed
        volts, amps = propagate(self._abcd(omega), load, 1.0)
        vswr = objectives.vswr((volts - feed * amps) / (volts + feed * amps))
        return np.asarray(vswr), 10 * np.log10(np.maximum((volts * np.conj(amps)).real / load, 1))

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, "style": self.style} | super().to_dict()

    def __str__(self) -> str:
        def shown(name: str) -> str:
            value = getattr(self, name)
            if name in LENGTHS:
                return units.format_length(value)
            return value if isinstance(value, str) else units.format_number(value)

        settings = ", ".join(f"{name}={shown(name)}" for name in setting_names(type(self)))
        return f"balun {self.style}: {settings}"


def setting_names(style: type[Balun]) -> list[str]:
    return [field.name for field in fields(style) if field.name not in PLACEMENT]


def ratio_of(balun: Balun) -> int:
    return balun._ratio


def forces_voltage(balun: Balun) -> bool:
    return balun._forces_voltage


def advice_for(balun: Balun) -> str:
    return balun._advice


def candidates(
    style: type[Balun], texts: Mapping[str, str], wavelength: float, feed: float
) -> list[Balun]:
    """Those with the settings that were typed, for a wavelength in air and a feed in ohms."""
    given = {key: style._parsers[key](text) for key, text in texts.items()}
    return [style(**(each | given)) for each in style._candidates(given, wavelength, feed)]  # type: ignore[arg-type]


def shortfall_of(balun: Balun, omega: Floats, feed: float) -> Floats:
    """At most 1 where the balun is usable."""
    choking, (vswr, loss) = balun._choking(omega), balun._loaded(omega, feed)
    shares = [
        (vswr - 1) / (MOST_VSWR - 1),
        loss / MOST_LOSS_DB,
        balun._imbalance(omega, balun._ratio * feed) / MOST_IMBALANCE,
        0 * omega if choking is None else LEAST_CHOKING * feed / np.abs(choking),
    ]
    return np.asarray(np.max(shares, axis=0))


@dataclass(frozen=True, kw_only=True)
class BalunFigures:
    """How well a balun does its own job, into its nominal load.

    Attributes:
        ratio: That load over the feed's impedance.
        worst_vswr: In the bands.
        worst_loss_db: Heat in a ferrite core; lines are taken as lossless.
        least_choking_impedance: In the bands, in ohms; None if it is not a choke.
        usable_low: In Hz, with `usable_high`; both None if it is not usable at the bands' centre.
        usable: Whether it is usable throughout the bands.
    """

    ratio: int
    worst_vswr: float
    worst_loss_db: float
    least_choking_impedance: float | None
    usable_low: float | None
    usable_high: float | None
    usable: bool


def balun_figures(balun: Balun, frequency: Floats, center: float, feed: float) -> BalunFigures:
    """Over these frequencies in Hz, on a feed line of `feed` ohms."""
    omega, edges = math.tau * frequency, []
    for reach in (center / _OCTAVES, center * _OCTAVES):
        good = np.cumprod(shortfall_of(balun, math.tau * reach, feed) <= 1).sum()
        edges.append(float(reach[good - 1]) if good else None)
    choking, (vswr, loss) = balun._choking(omega), balun._loaded(omega, feed)
    return BalunFigures(
        ratio=balun._ratio,
        worst_vswr=float(vswr.max()),
        worst_loss_db=round(float(loss.max()), 9),
        least_choking_impedance=None if choking is None else float(np.abs(choking).min()),
        usable_low=edges[0],
        usable_high=edges[1],
        usable=bool(shortfall_of(balun, omega, feed).max() <= 1),
    )


def check_wider(name: str, size: float, other: str, least: float) -> None:
    """Refuses parts that do not fit together. Metres."""
    if size <= least:
        raise InputError(
            f"{name} is {units.format_length(size)}, which leaves no room for {other}; give more "
            f"than {units.format_length(least)}."
        )
