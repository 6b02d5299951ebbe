"""Tapered lines. The profiles are those of Pozar, Microwave Engineering, section 5.8."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from synth.arrays import Floats
from synth.chain_matrix import ABCD
from synth.errors import InputError, choose
from synth.networks.elements import FIELDS, PLACEMENT, Element, Line, Parsers
from synth.networks.nonuniform import chain_matrix, nodes_for
from synth.networks.substrate import Substrate
from synth.parts.cables import Attenuation, nepers_per_metre
from synth.parts.parasitics import nested
from synth.quantities import units

Shape = Literal["exponential", "triangular", "klopfenstein"]
SHAPES: tuple[Shape, ...] = ("exponential", "triangular", "klopfenstein")

_PARSERS: Parsers = {
    **FIELDS,
    "shape": lambda value: choose(value, SHAPES, "shape of taper"),
    "load_z0": units.RESISTANCE.parse,
    "length": units.size().parse,
    "ripple": units.ratio("taper's ripple", "0.02", 1e-12, 100).parse,
    "attenuation": partial(nested, Attenuation),
    "permittivity": units.ratio("permittivity", "4.4", 1, 128).parse,
    "height": units.size().parse,
    "thickness": units.length().parse,
    "wire_diameter": units.size().parse,
}
_OPTIONAL = "ripple", "attenuation", "permittivity", "height", "thickness", "wire_diameter"
_FINE = np.linspace(0, 1, 2049)
_TERMS = 64  # enough for the A of the least ripple
_MOST_NEPERS = 30
# What five printed digits may be out by.
_ROUNDING = 1e-3


def rise(shape: Shape, along: Floats, a: float = 0.0) -> Floats:
    """The share of the whole change in ln Z that is made by a share `along` of the delay.

    Klopfenstein's has the parameter `a`, and steps by 1/(2 cosh a) at each end.
    """
    if shape == "exponential":
        return along
    if shape == "triangular":
        return np.where(along < 0.5, 2 * along**2, 1 - 2 * (1 - along) ** 2)
    # φ(x, a), the integral of I1(a√(1 - y²))/(a√(1 - y²)) from 0 to x, term by term of I1's series.
    x = 2 * along - 1
    weight, integral, phi = 1.0, x / 2, x / 2
    for k in range(1, _TERMS):
        weight *= a**2 / (4 * k * (k + 1))
        integral = (x / 2 * (1 - x**2) ** k + 2 * k * integral) / (2 * k + 1)
        phi = phi + weight * integral
        if weight < 1e-17:
            break
    return (1 + a**2 * phi / math.cosh(a)) / 2


@dataclass(frozen=True)
class _Profile:
    """A taper at shares of its delay from the load's end."""

    shape: Shape
    load_z0: float
    z0: float
    a: float
    board: Substrate | None

    def ohms(self, along: Floats) -> Floats:
        made = rise(self.shape, along, self.a)
        return np.asarray(self.load_z0 * (self.z0 / self.load_z0) ** made)

    def travelled(self, board: Substrate) -> Floats:
        """The velocity factor's integral, up to each of the fine points."""
        speeds = board.strips(self.ohms((_FINE[1:] + _FINE[:-1]) / 2))[1]
        return np.asarray(np.append(0, np.cumsum(speeds) / speeds.size))

    def places(self, along: Floats) -> Floats:
        """As shares of the length."""
        if not self.board:
            return along
        travelled = self.travelled(self.board)
        return np.asarray(np.interp(along, _FINE, travelled / travelled[-1]))


@dataclass(frozen=True)
class Taper(Element):
    """A line that goes smoothly from `load_z0` ohms to the `z0` at the source's end.

    Attributes:
        shape: `exponential`, `triangular` or `klopfenstein`: that of ln Z against delay.
        length: Physical, in metres.
        ripple: Sets Klopfenstein's profile, and is its |Γ| in small-reflection theory. That
            taper starts and ends with a step of this much in ln Z.
        velocity_factor: In microstrip it varies, and this is the mean that follows from the board.
        attenuation: Its loss, the same all along. Its impedance is taken as real.
        permittivity: Of microstrip, with the board's `height` and the copper's `thickness` in m.
        wire_diameter: Of two wires in air, in metres.
    """

    kind: ClassVar[str] = "taper"
    shape: Shape
    load_z0: float
    z0: float
    length: float
    _: KW_ONLY
    ripple: float | None = None
    velocity_factor: float = 1.0
    attenuation: Attenuation | None = None
    permittivity: float | None = None
    height: float | None = None
    thickness: float | None = None
    wire_diameter: float | None = None

    if TYPE_CHECKING:

        @property
        def _profile(self) -> _Profile: ...

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if name not in PLACEMENT and (value is not None or name not in _OPTIONAL):
                object.__setattr__(self, name, _PARSERS[name](value))
        profile = _Profile(self.shape, self.load_z0, self.z0, self._a(), self._board())
        object.__setattr__(self, "_profile", profile)
        speed = 1.0 if self.wire_diameter else self.velocity_factor
        if board := profile.board:
            if np.isnan(board.strips(profile.ohms(_FINE[[0, -1]]))).any():
                raise InputError(
                    "this board has no strip for an end of the taper; change the board, or the "
                    "impedances."
                )
            speed = float(profile.travelled(board)[-1])
        if self.velocity_factor != 1 and abs(self.velocity_factor / speed - 1) > _ROUNDING:
            raise InputError(
                f"what the taper is made of gives it a velocity factor of {speed:.5g}; leave "
                f"{self.velocity_factor:.5g} out."
            )
        object.__setattr__(self, "velocity_factor", speed)
        if self.wire_diameter and max(self.z0, self.load_z0) > 2000:
            raise InputError("two wires cannot make over 2000 ohm; check the impedances.")

    def _a(self) -> float:
        """Klopfenstein's A, from ripple = |ln(load_z0/z0)|/(2 cosh A)."""
        if self.shape != "klopfenstein":
            if self.ripple:
                raise InputError("only a Klopfenstein taper has a ripple; leave it out.")
            return 0.0
        if not self.ripple:
            raise InputError("a Klopfenstein taper needs its ripple; add such as 'ripple 0.02'.")
        most = abs(math.log(self.load_z0 / self.z0)) / 2
        if self.ripple > most * (1 + _ROUNDING):
            raise InputError(
                f"a ripple of {self.ripple:g} is more than these impedances reflect with no taper; "
                f"give one under {most:.4g}."
            )
        return math.acosh(max(most / self.ripple, 1))

    def _board(self) -> Substrate | None:
        if self.permittivity and self.height and not self.wire_diameter:
            return Substrate(self.permittivity, self.height, self.thickness or 0.0)
        if self.permittivity or self.height or self.thickness:
            raise InputError(
                "the taper is of neither microstrip nor two wires; give both its permittivity and "
                "its height, or its wire_diameter alone."
            )
        return None

    def to_dict(self) -> dict[str, Any]:
        """The element as it appears in JSON."""
        return {name: value for name, value in super().to_dict().items() if value is not None}

    @property
    def _delay(self) -> float:
        return self.length / (self.velocity_factor * units.SPEED_OF_LIGHT)

    @property
    def _run_length(self) -> float:
        return self.length

    def _abcd(self, omega: Floats) -> ABCD:
        angle, loss = omega * self._delay, None
        along = np.linspace(0, 1, nodes_for(float(np.max(angle, initial=0))))
        if self.attenuation:
            whole = nepers_per_metre(self.attenuation, omega / math.tau) * self.length
            shares = np.diff(self._profile.places(along))
            loss = shares, np.minimum(whole, _MOST_NEPERS)
        a, b, c, d = chain_matrix(np.log(self._profile.ohms(along)), angle, loss)
        # A batch's copy has other values of z0. One etching makes it, so all of it moves alike.
        scale = self.z0 / self._profile.z0
        return a, b * scale, c / scale, d

    def __str__(self) -> str:
        length = units.format_fitted(self.length * 1e3, "mm")
        made = f" [{medium}]" if (medium := medium_of(self)) else f", vf {self.velocity_factor:.5g}"
        return f"taper {describe_profile(self)}, {length}{made}"


def describe_profile(taper: Taper) -> str:
    """Such as `klopfenstein, 100 ohm to 50 ohm, ripple 0.02`, with the load's end first."""
    ends = " to ".join(f"{units.format_number(z0)} ohm" for z0 in (taper.load_z0, taper.z0))
    ripple = f", ripple {units.format_number(taper.ripple)}" if taper.ripple else ""
    return f"{taper.shape}, {ends}{ripple}"


def medium_of(taper: Taper) -> str:
    """As `--line` takes it; empty if it is not known."""
    if taper.wire_diameter:
        return f"two-wire:diameter={1e3 * taper.wire_diameter:.6g}mm"
    if not taper.height:
        return ""
    sizes = f"height={1e3 * taper.height:.6g}mm,thickness={1e6 * (taper.thickness or 0):.6g}um"
    return f"microstrip:er={taper.permittivity:.6g},{sizes}"


@dataclass(frozen=True)
class Stations:
    """Points of a taper: metres from the load's end, ohms, and its sizes in metres if known."""

    position: Floats
    z0: Floats
    width: Floats | None
    wire_spacing: Floats | None


def stations(taper: Taper, count: int) -> Stations:
    """So many, evenly spaced. The first and the last lie inside any steps at the ends."""
    profile, places = taper._profile, np.linspace(0, 1, count)
    ohms = profile.ohms(np.interp(places, profile.places(_FINE), _FINE))
    return Stations(
        position=places * taper.length,
        z0=ohms,
        width=profile.board.strips(ohms)[0] if profile.board else None,
        wire_spacing=taper.wire_diameter * np.cosh(ohms / 120) if taper.wire_diameter else None,
    )


def staircase(taper: Taper, count: int) -> list[Line]:
    """So many lines of equal delay, from the load's end, that come close to it."""
    edges = np.linspace(0, 1, count + 1)
    ohms = taper._profile.ohms((edges[1:] + edges[:-1]) / 2)
    shares = np.diff(taper._profile.places(edges))
    speeds = np.minimum(shares * count * taper.velocity_factor, 1)
    return [
        Line(z0, share * taper.length, velocity_factor=speed, attenuation=taper.attenuation)
        for z0, share, speed in zip(ohms.tolist(), shares.tolist(), speeds.tolist(), strict=True)
    ]
