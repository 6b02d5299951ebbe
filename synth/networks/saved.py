"""A network from the JSON that a command printed."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from synth.errors import InputError
from synth.networks.elements import Element
from synth.networks.notation import from_mapping
from synth.quantities.units import parse_count
from synth.textfile import read_text


class Saved(NamedTuple):
    """With tunable parts, `settings` has each band's centre in Hz, and its elements.

    `ends` has what each port that is not fed ends in, as its JSON does, and `pairs` the other port
    of each that is fed against one.
    """

    elements: list[Element]
    pads: tuple[int, ...] = ()
    settings: tuple[tuple[float, tuple[Element, ...]], ...] = ()
    ends: tuple[tuple[int, object], ...] = ()
    pairs: tuple[tuple[int, int], ...] = ()


def settings_from(bands: Any) -> tuple[tuple[float, tuple[Element, ...]], ...]:
    """From a design's `bands` in JSON."""
    try:
        return tuple(
            ((band["low"] + band["high"]) / 2, tuple(map(from_mapping, band["elements"])))
            for band in bands or ()
            if "elements" in band and not band["state"]
        )
    except InputError:
        raise
    except (TypeError, KeyError, ValueError):
        raise InputError("the settings of its bands are damaged; save it again.") from None


def read_network(path: Path, row: int | None) -> Saved:
    """Of a result's design `row` (from 1), a design or a list."""
    cure = "save one with 'matchsynth match ... --json > design.json'"
    if path.is_dir():
        raise InputError(
            f"{path.name} is a folder, and --network takes a file; from an archive, save one with "
            f"'matchsynth study show {path} --json > design.json'."
        )
    text = read_text(path)
    try:
        saved = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is not JSON ({error}); {cure}.") from None
    designs = saved.get("designs", [saved]) if isinstance(saved, dict) else [{"elements": saved}]
    if not isinstance(designs, list) or not designs:
        raise InputError(f"{path.name} holds no design; {cure}.")
    # A study's designs carry their own numbers, which a filter leaves with gaps.
    numbers = [d.get("row", k) if isinstance(d, dict) else k for k, d in enumerate(designs, 1)]
    if row and row not in numbers:
        raise InputError(
            f"{path.name} has no design {row}; give --row as one of its own, of which the last is "
            f"{numbers[-1]!r:.20}."
        )
    design = designs[numbers.index(row) if row else 0]
    try:
        return saved_in(design)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    except (TypeError, LookupError, ValueError, AttributeError):
        raise InputError(f"{path.name} holds no list of elements; {cure}.") from None


def saved_in(design: Mapping[str, Any]) -> Saved:
    """Returns the network of a design's JSON. With several ports, their own lists hold it."""
    ports, bridges = design.get("ports") or [], design.get("bridges") or []
    elements, pads = design.get("elements"), design.get("pads")
    if ports[1:] or bridges or (elements is None and ports):
        branches = [(each["ports"], each) for each in bridges]
        elements, pads = [], []
        for terminal, branch in branches + [([each["port"]], each) for each in ports]:
            own, its_pads = branch.get("elements") or [], branch.get("pads") or []
            elements += [{**each, "ports": sorted(terminal)} for each in own]
            pads += [0] * (len(own) - len(its_pads)) + its_pads
    if not isinstance(elements, list) or not all(isinstance(item, dict) for item in elements):
        raise TypeError
    found = [from_mapping(item) for item in elements]
    count = sum(each.kind != "balun" or bool(each.ports) for each in found)
    is_sound = isinstance(pads, list) and len(pads) == count and all(type(x) is int for x in pads)
    return Saved(
        found,
        tuple(pads or ()) if is_sound and any(pads or ()) else (),
        settings_from(design.get("bands")),
        tuple((_port(x["port"]), x["end"]) for x in ports if x.get("end") is not None),
        tuple((_port(x["port"]), _port(x["against"])) for x in ports if x.get("against")),
    )


def _port(given: object) -> int:
    return parse_count(given, "a port", 1)
