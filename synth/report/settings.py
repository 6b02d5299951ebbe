"""A tuner's table by band, for the terminal, the page and a spreadsheet."""

import csv
import io

from synth.archive.cells import cell
from synth.errors import InputError
from synth.networks.elements import Element
from synth.quantities.units import format_fitted, format_number
from synth.report.ports import band_name
from synth.report.wording import format_radiated, format_vswr, has_antenna_heat
from synth.scoring.design import Design, is_tunable, views_of
from synth.scoring.details import Position

_UNITS = {
    "inductance": (1e9, "nH"),
    "leakage": (1e9, "nH"),
    "capacitance": (1e12, "pF"),
    "length": (1e3, "mm"),
}


def format_value(name: str, value: float, digits: int = 5) -> str:
    """One of an element's fields, from SI units."""
    scale, unit = _UNITS.get(name, (1, "ohm"))
    return format_fitted(value * scale, unit, digits)


def is_shared(element: Element, design: Design) -> bool:
    """Whether it is a switch, or is in every setting and in no column of their table."""
    band = next(band for band in design.bands if band.elements == design.elements)
    is_set = any(
        own.values and all(getattr(element, name, None) == x for name, x in own.values.items())
        for own in band.settings or ()
    )
    return bool(band.settings) and not is_set


def _position(own: Position) -> str:
    words = [format_value(name, value, 4) for name, value in own.values.items() if value]
    if own.relays is not None:
        words.append(f"({'+'.join(map(str, own.relays))})" if own.relays else "none")
    if own.throw:
        words.append(f"throw {own.throw}")
    return " ".join([*words, *[f"at the {own.side}"] * bool(own.side)]) or "0"


def settings_table(design: Design) -> list[list[str]]:
    """The titles, then a row for each band."""
    views = views_of(design)
    parts = [own.part for own in views[0].bands[0].settings or ()]
    power = next((each.power for own in views for each in own.stresses), None)
    titles = ["band", *(parts or ["network"]), "VSWR", "loss"]
    titles += ["radiated"] * has_antenna_heat(design)
    titles += [f"peak at {format_number(power)} W"] if power else []
    rows = [titles + ["goal"] * (design.meets_goal is not None)]
    for view in views:
        band = view.bands[0]
        volts = max(each.peak_voltage or 0 for each in view.bands)
        row = [band_name(band, 6)]
        row += [_position(own) for own in band.settings or ()]
        row += ["; ".join(map(str, view.elements)) or "none"] * (not parts)
        row += [format_vswr(view.worst_vswr), f"{abs(view.worst_efficiency_db):.2f} dB"]
        row += [format_radiated(view)] * has_antenna_heat(design)
        row += [f"{format_number(volts, 3)} V"] * bool(power)
        rows.append(row + ["met" if view.meets_goal else "missed"] * (len(row) < len(rows[0])))
    return rows


def settings_legend(design: Design) -> str:
    positions = [own for band in design.bands for own in band.settings or ()]
    relays = " The relays that are in stand in brackets." * any(p.relays for p in positions)
    return f"The loss counts mismatch and heat.{relays}"


def settings_csv(design: Design) -> str:
    """The table as it is printed, and then the same figures as plain numbers in SI units."""
    if not is_tunable(design):
        raise InputError(
            "this design has no tunable part, so it has no settings; ask for its parts."
        )
    text, (titles, *rows) = io.StringIO(), settings_table(design)
    count = titles.index("VSWR")
    names = "low", "high", "worst_vswr", "worst_efficiency_db", "peak_voltage", "elements"
    csv.writer(text, lineterminator="\n").writerow((*titles[:count], *names))
    sheet = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row, own in zip(rows, views_of(design), strict=True):
        figures = own.bands[0].low, own.bands[0].high, own.worst_vswr, own.worst_efficiency_db
        volts = max(each.peak_voltage or 0 for each in own.bands)
        network = cell("; ".join(map(str, own.elements)))
        sheet.writerow((*map(cell, row[:count]), *figures, volts, network))
    return text.getvalue()
