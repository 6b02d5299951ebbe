"""Efficiency against frequency, as CST, HFSS, PyAEDT, chambers and spreadsheets write it."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from synth.arrays import Floats
from synth.errors import InputError
from synth.loads.rows import is_unbounded
from synth.loads.tables.cells import (
    DELIMITERS,
    Line,
    cells_of,
    delimiter_of,
    is_number,
    numbers_of,
    title_rows,
)
from synth.quantities.units import FREQUENCY, format_frequency, plain

_EFFICIENCY = re.compile(r"(?<!co)eff|\beta\b|η|wirkungsgrad|rendement|效率|効率")
_UNWANTED = re.compile(r"imag|phase|mismatch|hemis|upper|lower|aperture")
_TOTAL = re.compile(r"\btot|total|system|reali[sz]ed|overall")
_RADIATION = re.compile(r"(?<![a-z])rad|radiation")
_PORT = re.compile(r"\[\s*(\d+)\s*\]|(?:port|ant(?:enna)?)[ _]*(\d+)")
_UNIT = re.compile(r"(?<![a-z])[kmg]?hz(?![a-z])")
_PER_CENT = re.compile(r"%|per ?cent|\bpct\b")
_SAME = 0.01  # two columns of one curve, such as in dB and in per cent, agree to this
# A measurement may show a little more than the whole.
MOST_EFFICIENCY = 1.1
_MOST_LINES = 200_000


@dataclass(frozen=True, eq=False)
class Curve:
    """One port's efficiency, from 0 to 1, at rising frequencies in Hz.

    Attributes:
        name: That of its file.
        port: From 1, if the file says.
        field_file: The name of the port's far field, if the file gives one.
        place: Where that far field has its origin, in metres.
    """

    name: str
    frequency: Floats
    shares: Floats
    port: int | None = None
    notes: tuple[str, ...] = ()
    field_file: str = ""
    place: tuple[float, ...] = ()


class _Column(NamedTuple):
    """`title` is in lower case. `unit` is the frequencies' in Hz, if the table gives it."""

    title: str
    frequency: Floats
    unit: float | None
    values: Floats


def curves_in_json(text: str, name: str, is_total: bool) -> list[Curve]:
    """Reads PyAEDT's `element_pattern`, which has each port's powers by frequency."""
    below = "incident_power" if is_total else "accepted_power"
    try:
        curves = []
        for port, own in enumerate(json.loads(text)["element_pattern"].values(), 1):
            rows = [(float(f), x / own[below][f]) for f, x in own["radiated_power"].items()]
            hertz, shares = np.array(sorted(rows), dtype=np.float64).T
            place = tuple(map(float, own.get("location") or ()))
            file = str(own.get("file_name") or "")
            curves.append(Curve(name, hertz, _checked(name, hertz, shares), port, (), file, place))
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError):
        curves = []
    if not curves:
        raise InputError(
            f"{name} has no element_pattern with each port's radiated_power and {below}, as PyAEDT "
            "writes them; export it again, or give a table."
        )
    return curves


def curves_in_table(lines: Iterable[Line], name: str, is_total: bool, center: float) -> list[Curve]:
    """Reads a curve for each port that the table has. `center` in Hz settles a missing unit."""
    columns = [each for titles, rows in _blocks(lines, name) for each in _columns(titles, rows)]
    if not columns:
        raise InputError(
            f"{name} has no table of efficiency; give a column of frequencies, and one with a "
            "title such as 'Radiation efficiency (dB)'."
        )
    named = [each for each in columns if _is_total(each.title) == is_total]
    if not (usable := named or [each for each in columns if _is_total(each.title) is None]):
        kind, flag = ("radiation", "--radiation") if is_total else ("total", "--total-efficiency")
        raise InputError(f"{name} says that it holds {kind} efficiency; give it as {flag}.")
    by_port: dict[int | None, list[_Column]] = {}
    for column in usable:
        found = _PORT.search(column.title)
        by_port.setdefault(int(found[1] or found[2]) if found else None, []).append(column)
    curves = [_curve(name, own, port, center, is_total) for port, own in by_port.items()]
    if None in by_port and len(by_port) > 1:
        raise InputError(f"{name} names the port of only some columns; name it in each title.")
    return curves


def _is_total(title: str) -> bool | None:
    """Tells which efficiency a title names; None if it names neither, or both."""
    is_total, is_radiation = bool(_TOTAL.search(title)), bool(_RADIATION.search(title))
    return None if is_total == is_radiation else is_total


def _blocks(lines: Iterable[Line], name: str) -> Iterator[tuple[list[Line], list[Line]]]:
    """Yields each run of rows with the lines above it, turned if its titles run down the side."""
    kept = [line for line in lines if re.search(r"\w", str(line))]
    if len(kept) > _MOST_LINES:
        raise InputError(f"{name} has over {_MOST_LINES:,} lines; export its efficiency alone.")
    above: list[Line] = []
    for is_data, own in groupby(_turned(kept) or kept, _is_row):
        if is_data:
            yield above, list(own)
        else:
            above = list(own)


def _cells(line: Line, delimiter: str) -> list[Any]:
    """Returns a row's cells, without any sign of per cent, and with a gap for `nan`."""
    cells = cells_of(line.replace("%", "") if isinstance(line, str) else line, delimiter)
    return ["" if is_unbounded(cell) else cell for cell in cells]


def _delimiter(line: Line) -> str | None:
    return delimiter_of(line.replace("%", "") if isinstance(line, str) else line)


def _is_row(line: Line) -> bool:
    if isinstance(line, str) and line.lstrip().startswith(("#", "!", "//")):
        return False
    cells = [cell for cell in _cells(line, _delimiter(line) or "\t") if cell != ""]
    return bool(_delimiter(line) or len(cells) == 1) and bool(cells) and is_number(cells[0])


def _turned(lines: Sequence[Line]) -> list[Line]:
    """Returns a table with its quantities in columns, where a chamber wrote them in rows."""
    for delimiter in DELIMITERS[:-1]:
        rows = [[x for x in cells_of(line, delimiter) if x != ""] for line in lines[:200]]
        rows = [row for row in rows if len(row) > 2 and all(map(is_number, row[1:]))]
        rows = [row for row in rows if not is_number(row[0])]
        if rows[1:] and "freq" in plain(rows[0][0]):
            alike = [row for row in rows if len(row) == len(rows[0])]
            return [list(each) for each in zip(*alike, strict=True)]
    return []


def _columns(above: Sequence[Line], lines: Sequence[Line]) -> Iterator[_Column]:
    """Yields each column of a block that may be an efficiency."""
    if not (delimiter := next(filter(None, map(_delimiter, lines)), None)):
        return
    rows = [_cells(line, delimiter) for line in lines]
    width = max(map(len, rows))
    cells = zip(*([*row, *[""] * (width - len(row))] for row in rows), strict=True)
    texts = [[x if x == "" or is_number(x) else "" for x in column] for column in cells]
    values, titles = numbers_of(texts, delimiter)[0], _titles(above, delimiter, width)
    filled = [k for k, own in enumerate(values) if np.isfinite(own).any()]
    first = next((k for k in filled if re.search("freq|hz", titles[k])), filled[0])
    others = [k for k in filled if k != first]
    wanted = [
        k for k in others if _EFFICIENCY.search(titles[k]) and not _UNWANTED.search(titles[k])
    ]
    is_untitled = len(others) == 1 and not re.search("gain|s1|vswr|loss|trp", titles[others[0]])
    named = _UNIT.search(titles[first])
    # A frequency that came with its unit is imaginary.
    hertz, has_units = values[first].real + values[first].imag, values[first].imag.any()
    unit = 1.0 if has_units else FREQUENCY.units[named[0]] if named else None
    for k in wanted or others * is_untitled:
        marks = (cells_of(line, delimiter)[k : k + 1] for line in lines[:1])
        title = f"{titles[k]} {'%' * ('%' in str(lines[0]))} {'db' * ('db' in str(*marks).lower())}"
        is_known = np.isfinite(hertz) & np.isfinite(values[k])
        if is_known.any():
            yield _Column(title, hertz[is_known], unit, values[k].real[is_known])


def _titles(above: Sequence[Line], delimiter: str, width: int) -> list[str]:
    """Returns each column's title, with any row of units that stands under it."""
    rows = []
    for line in above[-2:]:
        cuts = [cut for cut, _ in title_rows(line, delimiter)]
        fitting = [cut for cut in cuts if len(cut) == width] or [
            cut for cut in cuts if len(cut) > width
        ]
        rows += [[plain(str(cell)) for cell in cut[:width]] for cut in fitting[:1]]
    if rows[1:] and _EFFICIENCY.search(" ".join(rows[1])):
        del rows[0]
    if not rows and above and width == 2:
        whole = plain(str(above[-1]))
        return [whole, whole]
    return [" ".join(row[k] for row in rows) for k in range(width)]


def _curve(
    name: str, columns: Sequence[_Column], port: int | None, center: float, is_total: bool
) -> Curve:
    """Returns the one curve that a port's columns hold."""
    notes, curves = [], []
    for title, frequency, unit, values in columns:
        if unit is None:
            middle = np.median(np.abs(frequency)) or 1.0
            unit = min(FREQUENCY.units.values(), key=lambda x: abs(np.log(x * middle / center)))
            notes.append(
                "Its frequencies have no unit, and start at "
                f"{format_frequency(unit * frequency.min())}."
            )
        hertz, first, place = np.unique(unit * frequency, return_index=True, return_inverse=True)
        shares = _checked(name, unit * frequency, _as_shares(name, title, values))
        curves.append((hertz, shares[first], np.abs(shares - shares[first][place]).max()))
    hertz, shares, _ = curves[0]
    apart = [max(np.abs(np.interp(f, hertz, shares) - x).max(), own) for f, x, own in curves]
    if max(apart) > _SAME:
        raise InputError(
            f"{name} has several efficiencies for one frequency, and does not say whose they are; "
            "keep one, or name its port in each title, as in 'Radiation efficiency [2] (dB)'."
        )
    if _is_total(columns[0].title) is None and not is_total:
        notes.append(
            "It does not say which efficiency it holds, and is taken to leave the mismatch out. A "
            "chamber's mostly counts it: give such a file as --total-efficiency."
        )
    said = (f"{name}: {note}" for note in dict.fromkeys(notes))
    return Curve(name, hertz, shares, port, tuple(said))


def _as_shares(name: str, title: str, values: Floats) -> Floats:
    """Converts by the unit in the title, or by the only one that such values can have."""
    is_db, is_per_cent = "db" in title, bool(_PER_CENT.search(title))
    if is_per_cent and not is_db and values.max() > 1:
        return values / 100
    if not is_per_cent and (is_db or values.max() <= 0):
        return np.asarray(10 ** (np.minimum(values, 100) / 10))
    if not (is_db or is_per_cent) and values.min() >= 0 and values.max() <= MOST_EFFICIENCY:
        return values
    raise InputError(
        f"{name} has efficiencies from {values.min():g} to {values.max():g}, and it is not clear "
        "whether they are decibels, per cent or shares; give decibels with 'dB' in the column's "
        "title, or shares from 0 to 1 with no unit, or per cent with '%'."
    )


def _checked(name: str, hertz: Floats, shares: Floats) -> Floats:
    is_sound = (shares > 0) & (shares <= MOST_EFFICIENCY) & (hertz > 0) & (hertz < FREQUENCY.most)
    if not is_sound.all():
        k = int(is_sound.argmin())
        raise InputError(
            f"{name} has an efficiency of {100 * shares[k]:.4g} % at {hertz[k]:.6g} Hz, which no "
            "antenna has; correct that row, or the unit. In decibels, an efficiency is negative."
        )
    return shares


def titled_efficiency(lines: Iterable[Line], name: str) -> str | None:
    """Says which efficiency a table's titles name: `radiation`, `total`, `unclear`, or None."""
    columns = (each for titles, rows in _blocks(lines, name) for each in _columns(titles, rows))
    kinds = {_is_total(each.title) for each in columns if _EFFICIENCY.search(each.title)}
    names = {False: "radiation", True: "total", None: "unclear"}
    return next((word for kind, word in names.items() if kind in kinds), None)
