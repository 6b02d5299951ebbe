"""The parts list, from the load to the source."""

import csv
import io
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from synth.archive.cells import cell
from synth.networks.baluns import Balun
from synth.networks.elements import (
    EACH_LEG,
    Capacitor,
    Element,
    Inductor,
    Line,
    Stub,
    Trap,
    materials_of,
    picofarads,
)
from synth.networks.measured import TwoPort
from synth.networks.resistor import Resistor, Short
from synth.networks.rods import Rod, legs_of, shunt_farads
from synth.networks.switch import Switch
from synth.networks.tapers import Taper, describe_profile, medium_of
from synth.networks.unun import Unun, describe_unun
from synth.parts.parasitics import IDEAL, Parasitics, self_resonance
from synth.parts.winding import Winding
from synth.quantities.units import format_fitted, format_frequency, format_length, format_number
from synth.report.ports import describe_branch
from synth.scoring.design import Design, pads_by_element
from synth.scoring.details import Stress

_STRESSES = "power", "peak_voltage", "peak_current", "heat"
UNITS = {"inductor": "H", "capacitor": "F", "resistor": "ohm"}
_LABELS = {"inductor": (1e9, "nH"), "capacitor": (1e12, "pF"), "resistor": (1, "ohm")}


@dataclass(frozen=True)
class Part:
    """One thing to buy or to cut. `reference` ends in its element's number, from 1.

    `quantity` is the element's field that holds `value`, in henries, farads or metres.
    """

    reference: str
    kind: str
    connection: str
    quantity: str
    value: float | None
    details: str = ""
    count: int = 1

    @property
    def label(self) -> str:
        """The value, as a builder writes it."""
        scale, unit = _LABELS.get(self.kind, (1e3, "mm"))
        return "" if self.value is None else format_fitted(self.value * scale, unit)


def parts_of(element: Element, number: int) -> Iterator[Part]:
    """Returns those of one element, with the load's side first."""
    parts = _in_one_leg(element, number)
    if not element.legs:
        return parts
    each = f"one {EACH_LEG}"
    return (
        replace(x, count=element.legs, details=", ".join(filter(None, (each, x.details))))
        for x in parts
    )


def _in_one_leg(element: Element, number: int) -> Iterator[Part]:
    if isinstance(element, Inductor | Capacitor | Trap):
        for letter, kind, quantity in (
            ("L", "inductor", "inductance"),
            ("C", "capacitor", "capacitance"),
        ):
            if hasattr(element, quantity):
                is_trap = isinstance(element, Trap)
                flaws = getattr(element, f"{kind}_parasitics" if is_trap else "parasitics")
                joint = "parallel" if element.connection == "series" else "series"
                pair = [f"trap of L{number} and C{number} in {joint}"] * is_trap
                details = ", ".join([*pair, *_flaws(flaws or IDEAL)])
                if isinstance(element, Inductor) and element.winding:
                    figures = ", ".join(coil_figures(flaws or IDEAL, element.inductance))
                    details = "; ".join(filter(None, (describe_winding(element.winding), figures)))
                if isinstance(element, Capacitor):
                    details = ", ".join(filter(None, (describe_capacitor(element), details)))
                value = getattr(element, quantity)
                yield Part(f"{letter}{number}", kind, element.connection, quantity, value, details)
    elif isinstance(element, Line | Stub):
        made = [f"{format_number(element.z0)} ohm", f"vf {element.velocity_factor:.5g}"]
        name, connection = f"TL{number}", "series"
        if isinstance(element, Stub):
            name, connection, made = (
                f"ST{number}",
                element.connection,
                [f"{element.end} end", *made],
            )
        details = ", ".join([*made, *materials_of(element)])
        yield Part(name, element.kind, connection, "length", element.length, details)
    elif isinstance(element, Taper):
        medium = medium_of(element) or f"vf {element.velocity_factor:.5g}"
        details = f"{describe_profile(element)}, from the antenna's end; {medium}"
        yield Part(f"TP{number}", element.kind, "series", "length", element.length, details)
    elif isinstance(element, Rod):
        tubing = (
            f"{format_length(element.rod_diameter)} thick, {format_length(element.spacing)} from "
            f"the element's axis"
        )
        kind, legs = f"{element.kind} rod", legs_of(element)
        yield Part(f"ROD{number}", kind, "", "rod_length", element.rod_length, tubing, legs)
        if farads := shunt_farads(element):
            yield Part(f"CP{number}", "capacitor", "shunt", "shunt_capacitance", farads)
        if series := element.series_capacitance:
            each = "one in each leg" * (legs - 1)
            yield Part(
                f"CS{number}", "capacitor", "series", "series_capacitance", series, each, legs
            )
    elif isinstance(element, Resistor):
        yield Part(f"R{number}", "resistor", element.connection, "resistance", element.resistance)
    elif isinstance(element, Short):
        yield Part(f"LK{number}", "link", "shunt", "", None, "across the port")
    elif isinstance(element, Switch):
        yield from _switched(element, number)
    elif isinstance(element, Unun):
        yield Part(f"T{number}", "unun", "", "", None, describe_unun(element))
    elif isinstance(element, TwoPort):
        yield Part(f"X{number}", "two-port", "", "", None, f"{element.name}, port 1 at the source")
    elif isinstance(element, Balun):
        yield Part(f"B{number}", "balun", "", "", None, str(element).removeprefix("balun "))


def _switched(switch: Switch, number: int) -> Iterator[Part]:
    """The switch, then each part on it, lettered by its throw."""
    details = [f"{len(switch.throws)} throws, of which number {switch.selected} is on"]
    details += [
        f"throw {k} is {end}" for k, end in enumerate(switch.throws, 1) if isinstance(end, str)
    ]
    details += [f"{format_number(switch.on_resistance)} ohm on"] * bool(switch.on_resistance)
    details += [f"{picofarads(switch.off_capacitance)} off"] * bool(switch.off_capacitance)
    yield Part(f"SW{number}", "switch", switch.connection, "throws", None, ", ".join(details))
    for k, throw in enumerate(switch.throws, 1):
        for part in () if isinstance(throw, str) else parts_of(throw, number):
            details = [f"on throw {k} of SW{number}", *[part.details] * bool(part.details)]
            reference = part.reference + chr(96 + k)
            yield replace(
                part, reference=reference, quantity=f"throw{k}", details=", ".join(details)
            )


def describe_winding(winding: Winding) -> str:
    """In ASCII, such as `9 turns of 22 AWG (0.64 mm) on a T50-6; cut 220 mm`."""
    text = f"{winding.turns} turn{'s' * (winding.turns != 1)} of {winding.awg} AWG"
    text += f" ({1e3 * winding.wire_diameter:.2f} mm)"
    if core := winding.core:
        text += f" on {'an' if core[0] in 'Ff' else 'a'} {core}"
    for size, name in ((winding.former, "inside diameter"), (winding.coil_length, "long")):
        text += f", {coil_size(size)} {name}" if size else ""
    # Up, since a wire that is short cannot be mended.
    text += f"; cut {math.ceil(round(1e3 * winding.wire_length, 6))} mm"
    return "".join(c if c.isascii() and c.isprintable() else "?" for c in text)


def describe_capacitor(part: Capacitor) -> str:
    """What to buy, where a kit says more than the value."""
    pair = " in parallel with ".join(map(picofarads, part.parallel or ()))
    rating = f"rated {format_number(part.voltage_rating)} V or more" if part.voltage_rating else ""
    return ", ".join(filter(None, (pair, rating)))


def coil_size(metres: float) -> str:
    """With no more digits than a hand can wind to."""
    return f"{format_number(1e3 * metres, 3)} mm"


def coil_figures(flaws: Parasitics, inductance: float) -> list[str]:
    """Its Q and its self-resonance."""
    figures = list(_flaws(flaws, digits=3))
    if (resonance := self_resonance(flaws, inductance)) < math.inf:
        figures.append(f"self-resonance {format_frequency(resonance, 3)}")
    return figures


def _flaws(flaws: Parasitics, digits: int = 5) -> Iterator[str]:
    if flaws.part:
        yield flaws.part
    if flaws.q:
        at = f" at {format_frequency(flaws.q_frequency, 5)}" if flaws.q_frequency else ""
        yield f"Q {format_number(flaws.q, digits)}{at}"
    if flaws.esr:
        yield f"ESR {format_number(flaws.esr)} ohm"


def peak_volts(design: Design, place: int, part: Part) -> float:
    """Returns the most across a part of the element at this place; 0 if that is not known."""
    own = (x for x in design.stresses if (x.element, x.quantity) == (place, part.quantity))
    return max((each.peak_voltage for each in own), default=0.0)


def listed(design: Design) -> Iterator[tuple[Part, str, Stress | None]]:
    """Each part, with its details in this design and its stress."""
    stresses = {(each.element, each.quantity): each for each in design.stresses}
    for index, (element, pad) in enumerate(
        zip(design.elements, pads_by_element(design), strict=True)
    ):
        for part in parts_of(element, index + 1):
            where = describe_branch(element.ports) if element.ports else ""
            details = [where, part.details, f"on pad {pad}" if pad else ""]
            if not index and "leg_length" in design.dimensions:
                details.append(f"legs of {format_length(design.dimensions['leg_length'])}")
            own = replace(part, connection="bridge") if len(element.ports or ()) > 1 else part
            yield own, ", ".join(filter(None, details)), stresses.get((index, part.quantity))


def parts_csv(design: Design) -> str:
    """Values are in SI units, and `label` has them as a builder writes them."""
    text = io.StringIO()
    titles = "reference", "count", "kind", "connection", "value", "unit", "label", "details"
    csv.writer(text, lineterminator="\n").writerow((*titles, *_STRESSES))
    sheet = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for part, details, stress in listed(design):
        names = part.reference, part.count, part.kind, part.connection
        value = (
            part.value,
            UNITS.get(part.kind, "m" * (part.value is not None)),
            part.label,
            cell(details),
        )
        sheet.writerow((*names, *value, *(getattr(stress, name, None) for name in _STRESSES)))
    return text.getvalue()
