"""The unun: an autotransformer on ferrite toroids. docs/ununs.md has its model and its errors."""

import math
import re
from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import lru_cache
from itertools import product
from typing import Any, ClassVar

import numpy as np

from synth.arrays import Complexes, Floats
from synth.chain_matrix import ABCD
from synth.errors import InputError, choose
from synth.networks.elements import Element, Parsers
from synth.parts.autotransformer import (
    THINNEST_AWG,
    Autotransformer,
    most_turns,
    thickest_awg,
    wound,
)
from synth.parts.cores import CORES, USUAL_CORES, excess_loss
from synth.parts.heating import core_rise
from synth.quantities import units

_MOST_TURNS, _MOST_STACK = 100, 6
_COPPER_OMEGA = math.tau * 1e6  # rad/s, at which a winding's resistance is given
_REMEMBERED = 16_384  # windings
_FEEDS = 50, 75  # ohms; as turns, they may be a pair of impedances
_MEASURED = "leakage", "winding_capacitance"
_EXAMPLE = "'unun 2:14 ft240-43'"
_LEAKAGE = units.Quantity("leakage", units.INDUCTANCE.units, "240nH", 0, 0.1)
_STRAY = units.Quantity("winding capacitance", units.CAPACITANCE.units, "2pF", 0, 1e-8)
_RATIO = units.ratio("impedance ratio", "49:1", 1e-3, 2500)
# The factors by which a real winding's leakage and capacitance may differ from the estimates, and
# the farads that a box and its terminals may add. docs/ununs.md has the evidence.
STRAY_FACTORS, BOX_FARADS = (0.6, 1.4), 3e-12


def _core_named(name: object) -> str:
    text = units.plain(str(name))
    if size := re.fullmatch(r"ft[ -]?(\d{2,3})[ -]?(\d\d)", text):
        text = f"ft{size[1]}-{size[2]}"
    return choose({core.part: key for key, core in CORES.items()}.get(text, text), CORES, "core")


_PARSERS: Parsers = {
    "source_turns": lambda value: units.parse_count(value, "the source's turns", 1, _MOST_TURNS),
    "load_turns": lambda value: units.parse_count(value, "the load's turns", 1, _MOST_TURNS),
    "core": lambda name: name if isinstance(name, str) and name in CORES else _core_named(name),
    "stack": lambda value: units.parse_count(value, "the stack of cores", 1, _MOST_STACK),
    "leakage": lambda value: None if value is None else _LEAKAGE.parse(value),
    "winding_capacitance": lambda value: None if value is None else _STRAY.parse(value),
}


@dataclass(frozen=True)
class Unun(Element):
    """An autotransformer on `stack` ferrite toroids, such as `ft240-43`. It steps up or down.

    Attributes:
        source_turns: From the grounded end to the source's terminal, as `load_turns` to the load's.
        leakage: The henries measured at the source's side with the load's side shorted.
        winding_capacitance: The farads across the whole winding. Either is estimated if it is None.
    """

    kind: ClassVar[str] = "unun"
    _parsers: ClassVar[Parsers] = _PARSERS
    source_turns: int
    load_turns: int
    core: str
    stack: int = 1
    _: KW_ONLY
    leakage: float | None = None
    winding_capacitance: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        _check_steps(self.source_turns, self.load_turns)
        turns, most = max(self.source_turns, self.load_turns), _room(self.core, THINNEST_AWG)
        if turns > most:
            raise InputError(
                f"{turns} turns do not fit on the {self.core} in one layer; give at most {most}, "
                "or a larger core."
            )

    @property
    def ratio(self) -> float:
        """The load's impedance over the source's, were it ideal."""
        return (self.load_turns / self.source_turns) ** 2

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in super().to_dict().items() if value is not None}

    @property
    def is_measured(self) -> bool:
        """Whether neither its leakage nor its capacitance is an estimate."""
        return None not in (self.leakage, self.winding_capacitance)

    @property
    def _part_count(self) -> int:
        return self.stack

    def _corners(self) -> Iterator["Unun"]:
        for henries, farads in () if self.is_measured else stray_corners(self):
            yield replace(self, leakage=henries, winding_capacitance=farads)

    def _abcd(self, omega: Floats) -> ABCD:
        return chain_with(self, omega, leakage_of(self), capacitance_of(self))

    def _strayed(self, omega: Floats, factor: Any) -> ABCD:
        return chain_with(self, omega, factor * leakage_of(self), capacitance_of(self))

    def __str__(self) -> str:
        text = f"unun {self.source_turns}:{self.load_turns}"
        text += " turns" * bool({1, *_FEEDS} & {self.source_turns, self.load_turns})
        text += f" {self.stack} x" * (self.stack > 1) + f" {self.core}"
        if self.leakage is not None:
            text += f", leakage {units.format_fitted(1e9 * self.leakage, 'nH')}"
        if self.winding_capacitance is not None:
            text += f", capacitance {units.format_fitted(1e12 * self.winding_capacitance, 'pF')}"
        return text


def _check_steps(source: int, load: int) -> None:
    if source == load:
        raise InputError(
            f"an unun of {source}:{load} transforms nothing; give unequal turns, or for a choke "
            "use --balun ferrite-1to1."
        )


@lru_cache(maxsize=256)
def _room(core: str, awg: int) -> int:
    return most_turns(CORES[core], awg)


def winding_of(unun: Unun) -> Autotransformer:
    return wound(unun.core, unun.stack, *sorted((unun.source_turns, unun.load_turns)))


def leakage_of(unun: Unun) -> float:
    """Henries at the source's side, measured or else estimated."""
    if unun.leakage is not None:
        return unun.leakage
    return winding_of(unun).leakage * max(1 / unun.ratio, 1)


def capacitance_of(unun: Unun) -> float:
    """Farads across the side of more turns, measured or else estimated."""
    given = unun.winding_capacitance
    return winding_of(unun).capacitance if given is None else given


def stray_corners(unun: Unun) -> list[tuple[float, float]]:
    """Returns pairs of leakage henries and winding farads, with each estimate at its extremes."""
    (least, most), henries, farads = STRAY_FACTORS, leakage_of(unun), capacitance_of(unun)
    leakages = (least * henries, most * henries) if unun.leakage is None else (henries,)
    is_estimate = unun.winding_capacitance is None
    strays = (least * farads, most * farads + BOX_FARADS) if is_estimate else (farads,)
    return [(leakage, stray) for leakage in leakages for stray in strays]


def copper_of(unun: Unun, omega: Floats) -> Floats:
    """The wire's ohms, as seen from the source's side."""
    ohms = winding_of(unun).resistance * max(1 / unun.ratio, 1)
    return np.asarray(ohms * np.sqrt(omega / _COPPER_OMEGA))


def chain_with(unun: Unun, omega: Floats, henries: float | Floats, farads: float | Floats) -> ABCD:
    """Its chain matrix with this leakage and this capacitance."""
    step = unun.load_turns / unun.source_turns
    return _chain(step, _arm(unun, omega, henries), magnetising(unun, omega), 1j * omega * farads)


def _chain(step: Any, arm: Complexes, core: Complexes, stray: Any) -> ABCD:
    """Returns a T at the source's side, an ideal transformer, and siemens on the high side."""
    own = 1 + arm * core
    a, b, c, d = own / step, arm * (1 + own) * step, core / step, own * step
    at_load, at_source = stray * (step > 1), stray * (step < 1)
    return a + b * at_load, b, c + d * at_load + a * at_source, d + b * at_source


def chains_of(ununs: Sequence[Unun], omega: Floats) -> ABCD:
    """Returns the matrices of many at once, by unun and angular frequency in rad/s."""
    step, ohms, henries, farads, turns = np.array(list(map(_figures, ununs))).T[..., None]
    cores = {name: _one_turn(name, omega.tobytes()) for name in {each.core for each in ununs}}
    core = np.array([cores[each.core] for each in ununs]) * (1 / turns)
    arm = (ohms * np.sqrt(omega / _COPPER_OMEGA) + 1j * omega * henries) / 2
    return _chain(step, arm, core, 1j * omega * farads)


@lru_cache(maxsize=_REMEMBERED)
def _figures(unun: Unun) -> tuple[float, ...]:
    ohms = float(copper_of(unun, np.array(_COPPER_OMEGA)))
    step, turns = unun.load_turns / unun.source_turns, unun.stack * unun.source_turns**2
    return step, ohms, leakage_of(unun), capacitance_of(unun), turns


def _arm(unun: Unun, omega: Floats, henries: float | Floats) -> Complexes:
    """The ohms on each side of the magnetising branch."""
    return np.asarray((copper_of(unun, omega) + 1j * omega * henries) / 2)


@lru_cache(maxsize=2 * len(CORES))
def _one_turn(core: str, omega: bytes) -> Complexes:
    """Siemens. A search asks for thousands of windings at the same frequencies."""
    return np.asarray(1 / CORES[core].impedance(1, np.frombuffer(omega) / math.tau))


def magnetising(unun: Unun, omega: Floats) -> Complexes:
    """The core's siemens across the source's turns, at angular frequencies in rad/s."""
    each = _one_turn(unun.core, np.asarray(omega, float).tobytes()).reshape(np.shape(omega))
    return each / (unun.stack * unun.source_turns**2)


def volts_per_turn(unun: Unun, omega: Floats, volts: Complexes, amperes: Complexes) -> Complexes:
    """What the core's flux induces, from the volts and amperes on the load's side."""
    step = unun.load_turns / unun.source_turns
    if step > 1:
        amperes = amperes + 1j * omega * capacitance_of(unun) * volts
    return (volts / step + _arm(unun, omega, leakage_of(unun)) * amperes * step) / unun.source_turns


def nominal_rise(unun: Unun, frequency: Floats, feed: float, watts: float) -> float:
    """The most kelvin at these Hz, from a steady carrier of `watts` into an input of `feed` ohm."""
    core, volts = winding_of(unun).core, math.sqrt(2 * watts * feed) / unun.source_turns
    flux = core.flux_density(np.full_like(frequency, volts), frequency)
    siemens = magnetising(unun, math.tau * frequency).real * excess_loss(core.mix, frequency, flux)
    return core_rise(core, watts * min(feed * float(siemens.max()), 1.0))


def describe_unun(unun: Unun) -> str:
    """How to wind it, in ASCII."""
    made, name = winding_of(unun), unun.core.upper()
    low, high = ("source", "load") if unun.ratio > 1 else ("load", "source")
    cores = f"{'an' if name[0] == 'F' else 'a Fair-Rite'} {name}"
    cores = f"{unun.stack} stacked {name}" if unun.stack > 1 else cores
    gauge, cut = f"{made.awg} AWG ({1e3 * made.diameter:.2f} mm)", f"{1e3 * made.cut:.0f} mm"
    if made.strands > 1:
        return (
            f"{made.tap} turns of {made.strands} wires of {gauge} side by side, close wound on "
            f"{cores}, and joined in series; ground at the start, {low} at the first joint, {high} "
            f"at the end; cut {made.strands} x {cut}"
        )
    return (
        f"{made.turns} turns of {gauge} close wound on {cores}; ground at the start, {low} at a "
        f"tap after {made.tap} turn{'s' * (made.tap > 1)}, {high} at the end; cut {cut}"
    )


# Reading

_AMOUNT = rf"\s*=?\s*(-?{units.NUMBER}\s*(?:[pnum]?[hf]\b|[pnu]\b)?)"
_PIECES = re.compile(
    rf"(?P<leakage>leakage{_AMOUNT})"
    rf"|(?P<winding_capacitance>(?:winding[ _])?capacitance{_AMOUNT})"
    rf"|(?P<turns>({units.NUMBER})\s*(t\b)?\s*(?::|to)\s*({units.NUMBER})(\s*(?:turns?|t)\b)?)"
    r"|(?P<core>ft[ -]?\d{2,3}[ -]?\d\d(?![\d:])|\d{10}(?!\d))"
    r"|(?P<stack>(\d{1,9})\s*(?:[x*\u00d7]|stacked)|[x*\u00d7]\s*(\d{1,2})\b|stack\s*=?\s*(\d+))"
    r"|(?P<filler>(?:on|an?|cores?|fair-rite)\b)"
    r"|(?P<unknown>[^\s,]+)"
)


def read_unun(text: str) -> dict[str, Any]:
    """The fields that the text after the word `unun` gives. `49:1` gives a `ratio` of 49."""
    found: dict[str, Any] = {}
    for piece in _PIECES.finditer(units.plain(text)):
        kind, (whole, *inner) = piece.lastgroup or "", filter(None, piece.groups())
        if kind == "unknown":
            if re.match(r"f?t-?\d", whole):
                _core_named(whole)
            raise InputError(
                f"{whole!r:.40} is not an unun's turns, ratio or core; write it like {_EXAMPLE}, "
                "'unun 49:1' or 'unun 3:21 2 x ft140-43, leakage 400nH'."
            )
        if kind == "filler":
            continue
        given = _pair(inner) if kind == "turns" else {kind: _PARSERS[kind]([*inner, whole][0])}
        for name in given.keys() & found.keys():
            name = kind.replace("_", " ") if name != "ratio" else name
            raise InputError(f"the unun has its {name} twice; give that once.")
        found |= given
    if "ratio" in found and "source_turns" in found:
        source, load = found["source_turns"], found["load_turns"]
        if not _agrees((load / source) ** 2, ratio := found.pop("ratio")):
            raise InputError(
                f"{source}:{load} turns make {(load / source) ** 2:.3g}:1, and not {ratio:g}:1; "
                "give the turns alone, the source's first."
            )
    return found


def _pair(words: list[str]) -> dict[str, Any]:
    first, second, *_ = numbers = [word for word in words if "t" not in word]
    if len(numbers) == len(words) and float(first) != float(second):
        if float(second) == 1:
            return {"ratio": _RATIO.parse(first)}
        if float(first) == 1:
            raise InputError(
                f"1:{second} could be the turns or the impedances; write {second}:1 for a load of "
                f"{second} times the source's impedance, {_inverse(float(second))}:1 for a source "
                f"of {second} times the load's, or '1:{second} turns'."
            )
        if float(first) in _FEEDS or float(second) in _FEEDS:
            raise InputError(_as_impedances(float(first), float(second)))
    names = "source_turns", "load_turns"
    try:
        turns: dict[str, Any] = {n: _PARSERS[n](x) for n, x in zip(names, numbers, strict=True)}
    except InputError as error:
        raise InputError(f"{error} A ratio of impedances is written like 9:1.") from None
    _check_steps(*turns.values())
    return turns


def _inverse(ratio: float) -> str:
    return units.format_number(1 / ratio, 3) if ratio else "0.25"


def _as_impedances(first: float, second: float) -> str:
    feed, load = (first, second) if first in _FEEDS else (second, first)
    is_whole = all(x.is_integer() and 1 <= x <= _MOST_TURNS for x in (first, second))
    return (
        f"{first:g}:{second:g} would be taken as turns, and looks like ohms; for a load of "
        f"{load:g} ohm on {feed:g}, write their ratio as {load / feed:.3g}:1"
        + f", or else write '{first:g}:{second:g} turns'" * is_whole
        + "."
    )


def _agrees(ratio: float, asked: float, within: float = 0.05) -> bool:
    """Whole turns cannot make most ratios exactly: 5:7 is sold as 2:1, and 4:5 as 1.5:1."""
    return abs(ratio / asked - 1) <= within


def unun_from_text(text: str) -> Unun:
    """From the text after the word `unun`, which must give the turns and the core."""
    given = read_unun(text)
    if "source_turns" not in given:
        pairs = list(_pairs_for(given["ratio"])) if "ratio" in given else []
        turns = "{}:{}".format(*(pairs or [(2, 14)])[0])
        raise InputError(
            f"the unun lacks its turns, on which its loss depends; write it like 'unun {turns} "
            f"{given.get('core', 'ft240-43')}', or have them chosen with match --circuit."
        )
    if "core" not in given:
        raise InputError(f"the unun lacks its core; write it like {_EXAMPLE}.")
    return Unun(**given)


# Choosing

# The low side's turns. One alone is mostly leads, and is not offered.
_TAPS = 2, 3, 4, 5, 6, 7, 8, 10, 12
_STACKS, _SENSIBLE_TURNS, _MOST_CHOICES = (1, 2, 3), 48, 2500
# The gauges by which wire may be thinner than the thickest that suits the core.
_THINNER = 4


def _all_pairs(is_up: bool) -> Iterator[tuple[int, int]]:
    for low in _TAPS:
        for high in range(low + 1, _SENSIBLE_TURNS + 1):
            yield (low, high) if is_up else (high, low)


def _pairs_for(ratio: float) -> list[tuple[int, int]]:
    """The turns that make it exactly, or else nearly."""
    near = [(s, t) for s, t in _all_pairs(ratio > 1) if _agrees((t / s) ** 2, ratio)]
    for within in (2e-3, 0.03):  # the first allows for 0.111:1
        if nearer := [(s, t) for s, t in near if _agrees((t / s) ** 2, ratio, within)]:
            return nearer
    return near


def _thinned(pairs: list[tuple[int, int]], step: float) -> list[tuple[int, int]]:
    """For each low side, one pair in each `step` of the turns ratio's log; whole ratios first."""
    kept: dict[tuple[int, bool, int], tuple[int, int]] = {}
    for pair in sorted(pairs, key=lambda pair: max(pair) % min(pair) != 0):
        place = round(math.log(max(pair) / min(pair)) / step)
        kept.setdefault((min(pair), pair[0] < pair[1], place), pair)
    return list(kept.values())


_usual = lru_cache(maxsize=_REMEMBERED)(Unun)


@lru_cache(maxsize=8)
def _windings(
    pairs: tuple[tuple[int, int], ...], room: tuple[tuple[str, int], ...], stacks: tuple[int, ...]
) -> list[Unun]:
    """Returns each pair of turns on each core that has room for it, by rising ratio."""
    found = (
        _usual(*pair, name, stack)
        for pair, (name, most), stack in product(pairs, room, stacks)
        if max(pair) <= most
    )
    return sorted(found, key=lambda unun: (unun.ratio, unun.source_turns))


@lru_cache(maxsize=8)
def _sampled(
    every: tuple[tuple[int, int], ...], rooms: tuple[int, ...], stacks: int
) -> list[tuple[int, int]]:
    """Thins the pairs until the ununs are few enough, on cores with room for so many turns."""
    pairs, step = list(every), 0.02
    while True:
        turns = sorted(map(max, pairs))
        if stacks * sum(bisect(turns, most) for most in rooms) <= _MOST_CHOICES:
            return pairs
        pairs, step = _thinned(list(every), step), 1.1 * step


def windable(given: Mapping[str, Any], ratios: tuple[float, float]) -> list[Unun]:
    """Those that agree with what `read_unun` gave and can be wound, by rising ratio.

    `ratios` bounds the load's impedance over the source's, unless turns or a ratio are given. A
    wide range is sampled more coarsely. Turns or a ratio that cannot be wound are refused.
    """
    names = [given["core"]] if "core" in given else USUAL_CORES
    # Whoever names a core has that one, and would have named a stack.
    stacks = [given.get("stack", 1)] if given.keys() & {"stack", "core"} else _STACKS
    is_fixed = "source_turns" in given
    if any(name in given for name in _MEASURED) and not (is_fixed and "core" in given):
        raise InputError(
            "a measured leakage or capacitance belongs to one transformer; give its turns and "
            "its core too."
        )
    if is_fixed and "core" in given:
        own = {field.name: given[field.name] for field in fields(Unun) if field.name in given}
        return [Unun(**own)]
    room = {n: _room(n, min(thickest_awg(CORES[n]) + _THINNER, THINNEST_AWG)) for n in names}
    if is_fixed:
        pairs = [(given["source_turns"], given["load_turns"])]
    elif "ratio" in given:
        pairs = _pairs_for(given["ratio"])
    else:
        both = (*_all_pairs(is_up=True), *_all_pairs(is_up=False))
        within = tuple((s, t) for s, t in both if ratios[0] <= (t / s) ** 2 <= ratios[1])
        pairs = _sampled(within, tuple(room.values()), len(stacks))
    found = _windings(tuple(pairs), tuple(room.items()), tuple(stacks))
    if not found and (is_fixed or "ratio" in given):
        raise InputError(
            "no such unun can be wound in one layer of whole turns; give fewer turns, a ratio "
            "such as 4:1, 49:1 or 0.25:1, or a larger core."
        )
    return list(found)
