"""The bill of materials: a row for each part, each pad without one, and each spare."""

import csv
import io
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePosixPath

from synth.archive.cells import cell
from synth.networks.elements import EACH_LEG, Capacitor, Element, Inductor, Trap
from synth.networks.ferrite import core_of
from synth.networks.rods import Rod
from synth.networks.trimming import trim_of
from synth.networks.unun import Unun, winding_of
from synth.parts.chips import CHIP_SERIES
from synth.parts.leaded import rating_for
from synth.parts.parasitics import Parasitics
from synth.parts.winding import Winding
from synth.quantities.units import format_number
from synth.report.parts import UNITS, Part, parts_of, peak_volts
from synth.report.ports import Group, groups_of
from synth.report.spares import spares_for
from synth.report.supplies import Supplies
from synth.report.view import DesignView
from synth.scoring.design import pads_by_element

_COLUMNS = (
    *("reference", "pad", "use", "count", "kind", "value", "unit", "label", "package"),
    *(
        "tolerance",
        "rating",
        "dielectric",
        "core",
        "wire",
        "manufacturer",
        "part_number",
        "details",
    ),
)
Row = dict[str, object]


def bom_csv(view: DesignView) -> str:
    """Returns the table as text. `value` is in SI units, and `label` as a builder writes it."""
    text, columns = io.StringIO(), [*_COLUMNS, *["port"] * view.problem.wiring.is_coupled]
    csv.writer(text, lineterminator="\n").writerow(columns)
    sheet = csv.DictWriter(text, columns, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in bom_rows(view):
        sheet.writerow({key: cell(x) if isinstance(x, str) else x for key, x in row.items()})
    return text.getvalue()


def bom_rows(view: DesignView) -> Iterator[Row]:
    """Yields each row by the names of its columns, from the antenna on."""
    supplies = view.supplies
    for group in groups_of(view.design):
        port = {"port": ",".join(map(str, group.terminal))} if group.title else {}
        rows = sorted(_on_pads(view, group), key=lambda pair: pair[0])
        yield from (row | port for _, row in rows)
    legs = next((each.legs for each in view.design.elements if each.legs), None)
    for spare in (replace(each, legs=legs) for each in spares_for(view)):
        for row in _fitted(supplies, spare, next(parts_of(spare, 0))):
            yield row | {"reference": "", "use": "spare"}


def _on_pads(view: DesignView, group: Group) -> Iterator[tuple[int, Row]]:
    """Yields the rows of one branch's parts and unused pads, each after its pad or 0."""
    design, supplies, pads = view.design, view.supplies, pads_by_element(view.design)
    for place in group.places:
        element, pad = design.elements[place], pads[place]
        for part in parts_of(element, place + 1):
            more = {"pad": pad} | _raised_rating(view, place, part)
            yield from ((pad or 0, row | more) for row in _fitted(supplies, element, part))
    legs = max((design.elements[place].legs or 1 for place in group.places), default=1)
    for pad, use in supplies.unused_pads(design, group.terminal).items():
        name = f"P{group.terminal[0]}.{pad}" if group.title else f"P{pad}"
        row: Row = {"reference": name, "pad": pad, "use": use, "count": legs * (use == "link")}
        if use == "link":
            row |= {"kind": "resistor", "value": 0, "unit": "ohm", "label": "0 ohm"}
            row["package"] = supplies.chip_size
        yield pad, row


def _raised_rating(view: DesignView, place: int, part: Part) -> Row:
    """Returns the volts to order for a rod's capacitor, or for a chip that the kit's won't do."""
    if part.kind != "capacitor" or not part.value:
        return {}
    usual = 0.0 if isinstance(view.design.elements[place], Rod) else math.inf
    if view.supplies.kit and view.supplies.chip_size and usual:
        usual = view.supplies.kit.nearest("capacitor", part.value).voltage
    volts = peak_volts(view.design, place, part)
    return {"rating": f"{format_number(rating_for(volts))} V"} if volts > usual else {}


def _fitted(supplies: Supplies, element: Element, part: Part) -> Iterator[Row]:
    """Yields the part's row; or two, for a capacitance that is made of two in parallel."""
    pair = getattr(element, "parallel", None)
    for letter, value in zip("ab", pair, strict=True) if pair else [("", part.value)]:
        own = Part(part.reference + letter, part.kind, "", part.quantity, value, count=part.count)
        yield {
            "reference": own.reference,
            "use": "fit",
            "count": own.count,
            "kind": own.kind,
            "value": value,
            "unit": UNITS.get(own.kind, "m" * (value is not None)),
            "label": own.label,
            "details": part.details,
            **_to_order(supplies, element, own),
        }


def _to_order(supplies: Supplies, element: Element, part: Part) -> Row:
    """Returns what a supplier needs besides the value, as far as it is known."""
    if isinstance(element, Unun):
        core, wire = core_of(element), winding_of(element)
        return {
            "count": element.stack,
            "core": element.core.upper(),
            "wire": f"{wire.awg} AWG, {wire.strands * wire.cut:.2f} m",
            "manufacturer": "Fair-Rite",
            "part_number": core.part,
        }
    if part.kind not in ("inductor", "capacitor") or part.value is None:
        return {}
    row: Row = {"tolerance": _tolerance(supplies, element, part)}
    own = _parasitics(element, part)
    if own and own.part:
        return row | {"part_number": PurePosixPath(own.part).stem}
    if winding := getattr(element, "winding", None):
        return row | _wound(winding)
    if trim_of(element) and part.kind == "capacitor":
        row["package"] = "trimmer"
    elif supplies.chip_size:
        row |= _chip(supplies, part)
    elif supplies.kit and part.kind == "capacitor":
        row |= {"package": "leaded", "dielectric": "C0G or silver mica"}
    if volts := getattr(element, "voltage_rating", None):
        row["rating"] = f"{format_number(volts)} V"
    return row


def _parasitics(element: Element, part: Part) -> Parasitics | None:
    if isinstance(element, Trap):
        is_coil = part.kind == "inductor"
        return element.inductor_parasitics if is_coil else element.capacitor_parasitics
    return element.parasitics if isinstance(element, Inductor | Capacitor) else None


def _wound(winding: Winding) -> Row:
    row: Row = {"wire": f"{winding.awg} AWG, {winding.wire_length:.2f} m"}
    if not winding.core:
        return row | {"package": "air coil", "core": "air"}
    maker = {"manufacturer": "Micrometals", "part_number": winding.core}
    return row | {"package": "toroid", "core": winding.core} | maker


def _chip(supplies: Supplies, part: Part) -> Row:
    """A kit's chips are typical of a series, so no one part number is theirs."""
    assert supplies.kit
    assert part.value is not None
    stock, is_coil = supplies.kit.nearest(part.kind, part.value), part.kind == "inductor"
    like = f"like {CHIP_SERIES[supplies.chip_size][not is_coil]}"
    details = ", ".join([*[f"one {EACH_LEG}"] * (part.count > 1), like])
    row: Row = {"package": supplies.chip_size, "details": details}
    if is_coil:
        return row | {"core": "ceramic", "rating": f"{stock.current:.2g} A peak in band"}
    return row | {"dielectric": "C0G", "rating": f"{format_number(stock.voltage)} V"}


def _tolerance(supplies: Supplies, element: Element, part: Part) -> str:
    """Returns it as it is sold: a share, or for a small part so many pF or nH."""
    if trim_of(element):
        return "trimmed"
    if not (within := supplies.tolerance) or not part.value:
        return ""
    is_coil = part.kind == "inductor"
    share = within.inductors if is_coil else within.capacitors
    least = within.henries if is_coil else within.farads
    if least > share * part.value:
        return Part("", part.kind, "", "", least).label
    return f"{format_number(100 * share)} %"
