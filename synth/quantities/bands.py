"""Bands as people type them: by their edges, or by name."""

import re
from functools import cache

from synth.errors import InputError, choose
from synth.quantities.radios import RADIO_NAMES, radio_band
from synth.quantities.units import FREQUENCY, as_list, format_band, plain

# In MHz. A plain amateur band is ITU region 2's, but 1.25m is as in the United States, 4m is
# region 1's, and 11m is the 40 CB channels. A region has an entry only where its edges differ.
# Sources: the ITU's Radio Regulations, article 5, as quoted by IARU Region 1, SpectrumWiki and
# Wikipedia; 47 CFR 97.301; and the IARU's band plans, as listed in CHIRP. 160m-r1 is the IARU's,
# which is wider than the ITU's. ISM bands are those of footnotes 5.138 and 5.150, but 868 MHz is
# Europe's band for short-range devices, and 2.4 GHz ends where it does for unlicensed radios.
_NAMED = {
    "2200m": (0.1357, 0.1378),
    "630m": (0.472, 0.479),
    "160m": (1.8, 2),
    "80m": (3.5, 4),
    "60m": (5.3515, 5.3665),
    "40m": (7, 7.3),
    "30m": (10.1, 10.15),
    "20m": (14, 14.35),
    "17m": (18.068, 18.168),
    "15m": (21, 21.45),
    "12m": (24.89, 24.99),
    "11m": (26.965, 27.405),
    "10m": (28, 29.7),
    "6m": (50, 54),
    "4m": (70, 70.5),
    "2m": (144, 148),
    "1.25m": (222, 225),
    "70cm": (420, 450),
    "33cm": (902, 928),
    "23cm": (1240, 1300),
    "13cm": (2300, 2450),
    "160m-r1": (1.81, 2),
    "80m-r1": (3.5, 3.8),
    "40m-r1": (7, 7.2),
    "6m-r1": (50, 52),
    "2m-r1": (144, 146),
    "70cm-r1": (430, 440),
    "1.25m-r2": (220, 225),
    "80m-r3": (3.5, 3.9),
    "40m-r3": (7, 7.2),
    "70cm-r3": (430, 440),
    "13.56mhz-ism": (13.553, 13.567),
    "27mhz-ism": (26.957, 27.283),
    "40mhz-ism": (40.66, 40.7),
    "433mhz-ism": (433.05, 434.79),
    "868mhz-ism": (863, 870),
    "915mhz-ism": (902, 928),
    "2.4ghz-ism": (2400, 2483.5),
    "5.8ghz-ism": (5725, 5875),
    "24ghz-ism": (24000, 24250),
}
# The bands that one region has alone, whatever some countries elsewhere allow.
_ONLY_IN = {
    "4m": "1",
    "1.25m": "2",
    "33cm": "2",
    "433mhz-ism": "1",
    "868mhz-ism": "1",
    "915mhz-ism": "2",
}
_RARER = "galileo", "glonass", "gmrs", "pmr"
_NAME = re.compile(r"[\d.]+c?m(-r[123])?|.*ism.*")
_EDGE = r"((?:\d[\d.,]*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*?)"
_EDGES = re.compile(rf"{_EDGE}\s*(?:-|:|to|\.\.)\s*{_EDGE}")
_ONE = re.compile(rf"[+-]?{_EDGE}")


def _in_hertz(low: float, high: float) -> tuple[float, float]:
    return float(round(low * 1e6)), float(round(high * 1e6))


def _edges_of(name: str) -> tuple[float, float]:
    return _in_hertz(*_NAMED[name])


def _named(value: object) -> tuple[float, float] | None:
    if not isinstance(value, str):
        return None
    if radio := radio_band(value):
        return _in_hertz(radio.low, radio.high)
    name = re.sub(r"[\s_-]*(ism|r[123])$", r"-\1", plain(value)[:40]).replace(" ", "")
    if not _NAME.fullmatch(name := name.replace(",", ".")):
        return None
    if name not in _NAMED and (found := re.fullmatch("(.*)-r([123])", name)):
        name, region = found.groups()
        if (home := _ONLY_IN.get(name, region)) != region:
            raise InputError(
                f"ITU region {region} has no {name} band; only region {home} has. Give the edges "
                f"that your country allows, or {name} for {format_band(*_edges_of(name))}."
            )
    return _edges_of(choose(name, _NAMED, "band name"))


@cache
def named_bands() -> dict[str, tuple[float, float]]:
    """The edges in Hz of each amateur, ISM and radio band that has a name and not a number."""
    return {name: parse_edges(name) for name in (*_NAMED, *RADIO_NAMES)}


def names_within(low: float, high: float, most: int) -> list[str]:
    """At most so many bands between `low` and `high` Hz, rising. The rarer are left out first."""
    bands = sorted(named_bands().items(), key=lambda each: each[1])
    inside = [name for name, edges in bands if low <= edges[0] and edges[1] <= high]
    kept = sorted(inside, key=lambda name: ("-r" in name, name.startswith(_RARER)))[:most]
    return [name for name in inside if name in kept]


def note_on_name(value: object) -> list[str]:
    """What a band's name was taken for; nothing if it is not a name."""
    if not (edges := _named(value)):
        return []
    if radio := radio_band(str(value)):
        return [f"The band {radio.name} is taken as {format_band(*edges)}. {radio.remark}".strip()]
    name = plain(str(value)).replace(" ", "")
    other = f" In ITU region 1, give {name}-r1." * (f"{name}-r1" in _NAMED)
    return [f"The band {name} is taken as {format_band(*edges)}.{other}"]


def parse_center(value: object) -> float:
    """One frequency in Hz; a band's name stands for its middle."""
    return sum(edges) / 2 if (edges := _named(value)) else FREQUENCY.parse(value)


def parse_edges(value: object) -> tuple[float, float]:
    """A band's edges in Hz, from `3.5-4MHz`, `791MHz-0.861GHz`, `20m`, a pair or one frequency."""
    ends = as_list(value)
    if named := _named(value):
        return named
    if isinstance(value, str) and not _ONE.fullmatch(text := plain(value)[:200]):
        ends = []
        if found := _EDGES.fullmatch(text):
            low, low_unit, high, unit = found.groups()
            if not unit:
                raise InputError(f"the band {value!r} has no unit; write it as 3.5-4MHz.")
            ends = [low + (low_unit or unit), high + unit]
    if not 1 <= len(ends) <= 2:
        raise InputError(f"cannot read the band {value!r}; write it as 3.5-4MHz, 28MHz or 20m.")
    edges = FREQUENCY.parse(ends[0]), FREQUENCY.parse(ends[-1])
    if edges[0] > edges[1]:
        raise InputError(
            f"the band {value} is reversed; give the lower edge first: "
            f"{format_band(edges[1], edges[0]).replace(' ', '')}."
        )
    return edges
