"""A study's rows as a table of text, for the terminal and the page alike."""

import re
from collections.abc import Callable, Mapping, Sequence

from synth.antennas.decks.symbols import symbols_in
from synth.archive.rows import Row, network_of
from synth.quantities.units import format_band, format_length
from synth.report.wording import format_reflection, format_vswr
from synth.scoring.design import BUILT, ISOLATION, RADIATED, WARM_DB, port_column

Column = tuple[str, Callable[[Row], str]]


def _bands(row: Row) -> str:
    edges = {(band.low, band.high) for band in network_of(row)[1]}
    return ", ".join(format_band(*each, 5) for each in sorted(edges))


_COLUMNS: dict[str, Column] = {
    "family": ("family", lambda row: str(row["family"])),
    "parts": ("parts", lambda row: str(row["parts"])),
    "band": ("band", _bands),
    "bandwidth": ("width", lambda row: f"{100 * row['fractional_bandwidth']:.2f} %"),
    "vswr": ("VSWR", lambda row: format_vswr(row["worst_vswr"])),
    "reflection": ("|S11|", lambda row: format_reflection(row["worst_reflection"])),
    "length": ("length", lambda row: format_length(round(row["total_length"], 4))),
    "loss": ("loss", lambda row: f"{abs(row['worst_efficiency_db']):.3f} dB"),
    "built": ("loss as built", lambda row: f"{row.get(BUILT) or 0:.3f} dB"),
    "radiated": ("radiated", lambda row: f"{row.get(RADIATED) or 0:.3f} dB"),
    "isolation": ("isolation", lambda row: f"{row.get(ISOLATION) or 0:.1f} dB"),
    "yield": ("yield", lambda row: f"{row['yield_share'] or 0:.1%}"),
    "sensitivity": ("sensitivity", lambda row: format_reflection(row["sensitivity"])),
}
_ALWAYS = "family", "parts", "band", "bandwidth", "vswr", "reflection"


def column(name: str) -> Column:
    if name in _COLUMNS:
        return _COLUMNS[name]
    if not re.fullmatch(r"(band|port)\d+", name):  # the user's own
        return name, lambda row: "" if row.get(name) is None else f"{row[name]:.4g}"
    if name.startswith("port"):
        key = port_column(int(name.removeprefix("port")))
        return f"loss {name}", lambda row: f"{abs(row.get(key) or 0):.3f} dB"
    return f"|S11| {name}", lambda row: format_reflection(row[f"{name}_reflection"])


def has_antenna_heat(row: Row) -> bool:
    return bool((row.get(RADIATED) or 0) < row["worst_efficiency_db"] - WARM_DB)


def is_swept(row: Row) -> bool:
    return any(name.startswith("sweep_") for name in row)


def listing(rows: Mapping[int, Row], objectives: Sequence[str]) -> list[list[str]]:
    """The titles, then the cells of each of some rows. Their keys count from 0."""
    first = next(iter(rows.values()))
    more = ["radiated"] * any(map(has_antenna_heat, rows.values()))
    columns = [column(name) for name in dict.fromkeys((*_ALWAYS, *objectives, *more))]
    swept = [name for name in first if name.startswith("sweep_")]
    columns[:0] = [
        (name.removeprefix("sweep_"), lambda row, name=name: str(row[name]))
        for name in ["case"] * bool(swept) + swept
    ]
    if first["antenna"]:
        columns.append(("antenna", lambda row: _sizes(str(row["antenna"]))))
    if any(row["meets_goal"] is not None for row in rows.values()):
        columns.append(("goal", lambda row: "missed" if row["meets_goal"] is False else "met"))
    cells = [[str(k + 1), *(cell(row) for _, cell in columns)] for k, row in rows.items()]
    return [["#", *(title for title, _ in columns)], *cells]


def _sizes(antenna: str) -> str:
    return symbols_in(antenna) or antenna.partition(":")[2]
