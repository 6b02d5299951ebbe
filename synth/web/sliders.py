"""One branch of a design as parts to tune by hand, each with the real values that it can take."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from synth.errors import InputError
from synth.families.stock_values import stock_values
from synth.networks.elements import CONNECTIONS, Element, Line, Stub, Trap, abcd, materials_of
from synth.networks.notation import parse_element
from synth.networks.rods import Rod, shunt_farads
from synth.networks.trimming import trim_of
from synth.parts.named_coils import winding_name
from synth.parts.parasitics import Parasitics
from synth.parts.series import standard_values
from synth.quantities.units import SPEED_OF_LIGHT, format_fitted, format_length, format_number
from synth.report.parts import parts_of
from synth.scoring.problem import Problem
from synth.settings.board import parse_board
from synth.settings.build_limits import parse_build_limits
from synth.settings.circuit import reader_for
from synth.settings.declaration import completed
from synth.settings.match import MatchCall
from synth.settings.materials import parse_materials
from synth.web.asking import text_of
from synth.web.jobs import Message
from synth.web.work import Part

# With no stock, a part steps through this series, so many times up and down from its value.
_SERIES, _REACH = "e24", 20
_LENGTHS = 200  # steps
# A new part starts at this share of the feed's impedance or admittance, and so changes little.
_WEAK = 0.3
_LETTERS = {"inductance": "L", "capacitance": "C", "resistance": "R"}
_KINDS = "inductance", "capacitance"


@dataclass(frozen=True)
class _Value:
    """A value within an element's text. `quantity` is the field that holds it."""

    quantity: str
    number: float
    flaws: Parasitics | None = None

    def __str__(self) -> str:
        if self.quantity.endswith("length"):
            return format_length(self.number)
        if self.quantity in ("z0", "resistance"):
            return f"{format_number(self.number)} ohm"
        scale, unit = (1e9, "nH") if self.quantity == "inductance" else (1e12, "pF")
        name = f" [{self.flaws.part}]" if self.flaws and self.flaws.part else ""
        return format_fitted(self.number * scale, unit) + name


def _worded(element: Any) -> tuple[list[str | _Value], str]:
    """Its text, and the same with its values left open."""
    own = str(element)
    if isinstance(element, Trap):
        coil = _Value("inductance", element.inductance, element.inductor_parasitics)
        plate = _Value("capacitance", element.capacitance, element.capacitor_parasitics)
        return [f"{element.connection} trap ", coil, " ", plate], f"{element.connection} trap"
    if element.kind in ("inductor", "capacitor", "resistor"):
        name = next(name for name in _LETTERS if hasattr(element, name))
        value = _Value(name, getattr(element, name), getattr(element, "parasitics", None))
        place = f"trimmed {element.connection}" if trim_of(element) else element.connection
        return [f"{place} ", value], f"{element.connection} {_LETTERS[name]}"
    if isinstance(element, Line | Stub):
        kind = f"{element.connection} stub {element.end} " if isinstance(element, Stub) else "line "
        made = ", ".join(materials_of(element))
        rest = f" vf {element.velocity_factor:.6g}" + f" [{made}]" * bool(made)
        # A cable or a strip has the impedance that it is made for.
        ohms: str | _Value = _Value("z0", element.z0)
        ohms = str(ohms) if made else ohms
        return [kind, ohms, " ", _Value("length", element.length), rest], f"{kind}{ohms}{rest}"
    if isinstance(element, Rod):
        words: list[str | _Value] = [f"{element.kind} ", _Value("rod_length", element.rod_length)]
        if farads := shunt_farads(element):
            words += [" shunt ", _Value("shunt_capacitance", farads)]
        if farads := element.series_capacitance or 0:
            words += [" series ", _Value("series_capacitance", farads)]
        return words, "".join(map(str, words))
    return [own], own


def part_of(element: Element, pad: int | None) -> Part:
    words, free = _worded(element)
    return Part(pieces=list(map(str, words)), free=free, saved=None, pad=pad, locked=False)


class Sliders:
    """`keywords` are those of the search for this branch, with the kit that `build` chose.

    Where the branch is not fed, parts of `only` one connection would have any effect.
    """

    def __init__(self, problem: Problem, keywords: Mapping[str, Any], only: str = "") -> None:
        self.problem, self.only = problem, only
        given = completed(MatchCall, keywords)
        self.materials = parse_materials(given, self.problem)
        self.limits = parse_build_limits(given, self.materials, self.problem.center)
        board = parse_board(given, self.problem.chain)
        self.pads = board.pads if board else self.limits.pads
        self.context = reader_for(self.problem, self.limits).context

    def part(self, element: Element, pad: int | None) -> Part:
        """Returns it in the plainest form that gives this very element again."""
        plain = part_of(element, pad)
        forms = [plain]
        if winding := getattr(element, "winding", None):
            forms.append(plain | {"winding": winding_name(winding)})
        exact = (x for x in forms if self._is_repeated(element, text_of(x | {"pad": None})))
        return next(exact, plain if pad else plain | {"saved": element.to_dict()})

    def additions(self, taken: set[int | None]) -> Iterator[Message]:
        """Yields what could be added, given the pads that are `taken`."""
        free = [pad for pad in range(1, len(self.pads) + 1) if pad not in taken]
        places: Sequence[int | None] = free if self.pads else [None] * (taken <= {None})
        for pad in places:
            yield from self._offers(pad)

    def _is_repeated(self, element: Element, text: str) -> bool:
        """Whether the text gives this very part. A coil may be larger than its kit's usual one."""
        if isinstance(element, Rod):  # its tubing is in the settings
            return True
        if element.kind == "two-port":
            return False
        try:
            (other,) = self.materials.fitted([parse_element(text, self.context)])
        except InputError:
            return False
        omega = math.tau * np.array([self.problem.center])
        one, two = (np.hstack(abcd(each, omega)) for each in (element, other))
        is_alike = all(
            getattr(element, name, None) == getattr(other, name, None)
            for name in ("winding", "parallel")
        )
        return is_alike and bool(np.allclose(one, two, rtol=2e-4, atol=1e-9))

    def controls(self, element: Element, number: int, pad: int | None) -> Message:
        """Returns an element's `sliders`, and the `swaps` that could take its place."""
        names = {part.quantity: part.reference for part in parts_of(element, number)}
        first, (words, free) = next(iter(names.values())), _worded(element)
        sliders = [
            {
                "piece": piece,
                "name": names.get(value.quantity, f"{first} impedance"),
                **self._steps(value, getattr(element, "velocity_factor", 1.0)),
            }
            for piece, value in enumerate(words)
            if isinstance(value, _Value)
        ]
        is_rod = isinstance(element, Rod)
        kind = element.kind if is_rod or not sliders else free
        return {
            "name": "+".join(names.values()),
            "kind": str(words[0]).strip() if isinstance(element, Line | Stub) else kind,
            "text": "" if sliders else str(element),
            "sliders": sliders,
            "is_rod": is_rod,
            "winding": winding_name(own) if (own := getattr(element, "winding", None)) else "",
            "swaps": [] if is_rod else list(self._offers(pad, getattr(element, "connection", ""))),
        }

    def _steps(self, value: _Value, speed: float) -> Message:
        """Returns the `steps`, rising, with the value among them; and lengths in `wavelengths`."""
        numbers = {str(each): each.number for each in (*self._stock(value), value)}
        steps = sorted(numbers, key=numbers.__getitem__)
        wavelength = speed * SPEED_OF_LIGHT / self.problem.center
        lengths = steps if value.quantity.endswith("length") else []
        shares = [f"{numbers[each] / wavelength:.3f} λ" for each in lengths]
        return {"steps": steps, "wavelengths": shares}

    def _stock(self, value: _Value) -> list[_Value]:
        name, number = value.quantity, value.number
        if name.endswith("length"):
            speed = 1.0 if name == "rod_length" else self.limits.velocity_factor
            half_wave = speed * SPEED_OF_LIGHT / self.problem.center / 2
            most = 2 * number if name == "rod_length" else max(half_wave, 1.5 * number)
            step = standard_values("e6", most / _LENGTHS, 2 * most / _LENGTHS)[0]
            least = int(0.3 * number / step) if name == "rod_length" else 0
            return [_Value(name, k * step) for k in range(least + 1, int(most / step) + 1)]
        usual = number / _REACH, number * _REACH
        if name == "z0":
            ranges = self.limits.line_z0 or ((20.0, 150.0),)
            every = {
                x for low, high in ranges for x in (low, *range(math.ceil(low), int(high)), high)
            }
            return [_Value(name, x) for x in sorted(every)[:: 1 + len(every) // 500]]
        if name in _KINDS:
            given = (self.limits.inductors, self.limits.capacitors)[_KINDS.index(name)]
            if stock := stock_values(self.limits, _KINDS.index(name), given, usual):
                return [
                    _Value(name, *each) for each in zip(stock.values, stock.parasitics, strict=True)
                ]
            usual = given or usual
        series = _SERIES if name in _LETTERS else "e96"  # a rod's capacitor is a trimmer
        return [_Value(name, x) for x in standard_values(series, *usual)]

    def _offers(self, pad: int | None, own: str = "") -> Iterator[Message]:
        """What could go on this pad, or anywhere."""
        feed, omega = self.problem.source_ohms, math.tau * self.problem.center
        place = f"pad {pad}: " if pad else ""
        on_pad = self.pads[pad - 1 : pad] or [own or "series"] if pad else None
        for connection in on_pad or [self.only] * bool(self.only) or CONNECTIONS:
            ohms = feed * _WEAK if connection == "series" else feed / _WEAK
            for name, number in zip(_KINDS, (ohms / omega, 1 / (ohms * omega)), strict=True):
                if stock := self._stock(_Value(name, number)):
                    value = min(stock, key=lambda each: abs(math.log(each.number / number)))
                    free = f"{connection} {_LETTERS[name]}"
                    pieces = [f"{connection} ", str(value)]
                    part = Part(pieces=pieces, free=free, saved=None, pad=pad, locked=False)
                    yield {"kind": free, "label": place + free, "part": part}
        speed = self.limits.velocity_factor
        length = float(f"{speed * SPEED_OF_LIGHT / self.problem.center / 40:.2g}")
        cables = (
            Line(feed, length, velocity_factor=speed),
            Stub("shunt", "open", feed, length, velocity_factor=speed),
            Stub("shunt", "short", feed, 9 * length, velocity_factor=speed),
        )
        takes_lines = not (pad or self.only or self.problem.chain.is_balanced)
        for cable in self.materials.built(cables) if takes_lines else ():
            part = part_of(cable, None)
            yield {"kind": (kind := part["pieces"][0].strip()), "label": kind, "part": part}
