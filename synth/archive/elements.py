"""The table of a study's elements: a row for each element of each design, with numbers in SI."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from synth.archive.rows import Row, document_of

_KEYS = "case", "trial", "family", "parts"
_VALUES = (
    *("inductance", "capacitance", "resistance", "z0", "length", "velocity_factor", "load_z0"),
    *("rod_length", "series_capacitance", "shunt_capacitance", "rod_diameter", "spacing"),
)
COLUMNS: dict[str, type] = {
    "row": int,
    "case": int,
    "trial": int,
    "family": str,
    "parts": int,
    **dict.fromkeys(("band", "element", "port", "other_port", "pad", "count", "throw"), int),
    **dict.fromkeys(("kind", "connection", "end"), str),
    **dict.fromkeys(_VALUES, float),
}


def element_rows(rows: Iterable[tuple[int, Row]]) -> Iterator[Row]:
    """Yields those of designs that come with their keys. A tunable one has them for each band."""
    for key, row in rows:
        design = document_of(row)
        own = {"row": key + 1} | {name: row[name] for name in _KEYS}
        settings = [x["elements"] for x in design["bands"] if "elements" in x and not x["state"]]
        for band, elements in enumerate(settings, 1) if settings else [(None, design["elements"])]:
            pads = design.get("pads", []) if len(elements) == len(design["elements"]) else []
            pads = [None] * (len(elements) - len(pads)) + pads
            for place, (element, pad) in enumerate(zip(elements, pads, strict=True)):
                yield own | {"band": band, "element": place, "pad": pad or None} | _of(element)


def _of(element: Mapping[str, Any]) -> Row:
    """A switch has the values of the throw that is on."""
    throw = element.get("selected")
    part = element["throws"][throw - 1] if throw else element
    values = {"end": part} if isinstance(part, str) else part
    port, other = [*element.get("ports", ()), None, None][:2]
    return {
        **{name: values.get(name) for name in (*_VALUES, "end")},
        **{name: element.get(name) for name in ("kind", "connection")},
        "port": port,
        "other_port": other,
        "count": element.get("legs", 1),
        "throw": throw,
    }
