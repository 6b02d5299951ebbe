"""The bands, with their goals and weights."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, TypedDict

import numpy as np

from objectives import Band
from synth.arrays import Floats
from synth.errors import InputError
from synth.quantities import units
from synth.quantities.bands import note_on_name, parse_center, parse_edges
from synth.quantities.ports import pieces_of
from synth.quantities.units import as_list
from synth.settings.declaration import NEEDED, Setting
from synth.settings.refusals import check_unprefixed
from synth.settings.values import Bands

_WEIGHT = units.ratio("weight", "2", 1e-6, 1e6)
_MOST_BANDS = 64
_HARMONIC = re.compile(r"(?i)\s*([2-9])\s*f0?\s*")

BANDS = Setting(
    "BAND",
    "Such as 3.5-4MHz, 20m, or one frequency. May repeat.",
    spelling="--band",
    repeats=True,
    per_port=True,
)


class BandsArgument(TypedDict, total=False):
    bands: Annotated[Bands, replace(BANDS, default=NEEDED)]


def parse_bands(given: object, vswr: object = None, weight: object = None) -> tuple[Band, ...]:
    """Bands with their goals and weights, each given once for all or once for each."""
    check_unprefixed(given)
    items = as_list(given)
    if not 1 <= len(items) <= _MOST_BANDS:
        raise InputError(
            f"there are {len(items)} bands; give from 1 to {_MOST_BANDS}, like --band 3.5-4MHz."
        )
    if len(items) == 2 and not any(map(_is_whole_band, items)):
        low, high = items
        raise InputError(
            f"bands={given!r} could be one band or two frequencies; write [({low}, {high})] for "
            f"the band, or [({low},), ({high},)] for the frequencies."
        )
    bands = [item if isinstance(item, Band) else Band(*parse_edges(item)) for item in items]
    for key, quantity, value in (("vswr", units.VSWR, vswr), ("weight", _WEIGHT, weight)):
        values: list[Any] = [quantity.parse(item) for item in as_list(value)]
        if len(values) not in (0, 1, len(bands)):
            raise InputError(
                f"--{key} is given {len(values)} times for {len(bands)} band(s); give it once for "
                "all, or once for each."
            )
        if values:
            bands = [replace(b, **{key: values[k % len(values)]}) for k, b in enumerate(bands)]
    if len({band.vswr is None for band in bands}) > 1:
        raise InputError("only some bands have a VSWR goal; give one to all of them, or to none.")
    return tuple(bands)


def parse_stop_band(given: object, passed: Sequence[Band]) -> tuple[Band, ...]:
    """Returns one band; or for such as `2f`, that harmonic of each band that is `passed`."""
    if not (found := _HARMONIC.fullmatch(given) if isinstance(given, str) else None):
        return parse_bands([given])
    order = int(found[1])
    return tuple(dict.fromkeys(Band(order * band.low, order * band.high) for band in passed))


def _is_whole_band(item: object) -> bool:
    return isinstance(item, Band | str) or units.is_sequence(item)


def edges_of(bands: Sequence[Band]) -> Floats:
    """Every band's edges in Hz."""
    return np.array([edge for band in bands for edge in (band.low, band.high)])


def center_of(bands: Sequence[Band]) -> float:
    """In Hz, midway between the lowest edge and the highest."""
    return (min(band.low for band in bands) + max(band.high for band in bands)) / 2


def bands_or_center(bands: object, center: object) -> tuple[Band, ...]:
    """From whichever of the two is given."""
    if (center is None) == (not as_list(bands)):
        raise InputError("the frequency must be given once; give either --center or --band.")
    return parse_bands(bands if center is None else [(parse_center(center),)])


def notes_on_names(*typed: object) -> tuple[str, ...]:
    """What any names among these bands and frequencies were taken for."""
    values = (each.value for given in typed for each in pieces_of(given))
    return tuple(note for value in values for note in note_on_name(value))
