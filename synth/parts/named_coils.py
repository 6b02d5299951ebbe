"""A kit's coil by the name of its winding, such as `17 turns on T106-6` or `9 turns on 12 mm`."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress

from synth.errors import InputError
from synth.parts.kits import Kit
from synth.parts.stock import StockPart
from synth.parts.winding import Winding
from synth.quantities.units import format_number

_NAME = re.compile(r"(?i)\b\d+\s*turns?\s+on\s")
_MOST_MOVED = 1.25  # the factor by which squeezing or spreading could change a winding's value


def winding_name(winding: Winding) -> str:
    """Writes its turns, and its core or the diameter of its former."""
    former = winding.core or f"{format_number(1e3 * (winding.former or 0), 3)} mm"
    return f"{winding.turns} turns on {former}"


def names_winding(text: str) -> bool:
    return bool(_NAME.search(text))


def coil_wound_as(name: str, henries: float, kit: Kit | None) -> StockPart:
    """Returns the coil of this winding that is nearest in value, from the kit in any size."""
    if not (kit and kit.is_wound):
        raise InputError("a winding is one of a wound kit's; give --kit toroid or --kit air.")

    def distance(coil: StockPart) -> float:
        return abs(math.log(coil.value / henries))

    for coils in _sizes(kit):
        alike = (x for x in coils if x.winding and _plain(winding_name(x.winding)) == _plain(name))
        if (coil := min(alike, key=distance, default=None)) and distance(coil) < math.log(
            _MOST_MOVED
        ):
            return coil
    usual = kit.nearest("inductor", henries).winding
    assert usual
    raise InputError(
        f"the {kit.name} kit has no coil of that value with {name.strip()!r:.40}; its own has "
        f"{winding_name(usual)}. Give that, or leave the brackets out."
    )


def _sizes(kit: Kit) -> Iterator[tuple[StockPart, ...]]:
    """Yields the coils of the kit, then those of each larger size, and then each smaller."""
    yield kit.inductors
    for way in ("larger", "smaller"):
        other = kit
        with suppress(InputError):  # no coil of that size can be wound for the band
            while make := getattr(other, way):
                yield (other := make()).inductors


def _plain(name: str) -> str:
    return re.sub(r"\s|(?<=turn)s", "", name.lower())
