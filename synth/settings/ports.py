"""Which of an antenna's ports a request names, and the settings that belong to each."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations
from typing import Annotated, Any, TypedDict

from objectives import Band
from synth.errors import InputError, flag_of, for_flag
from synth.loads.terminals import PortEnd, Terminal
from synth.quantities import units
from synth.quantities.ports import Piece, has_prefix, pair_texts, parse_pair, parse_ports, pieces_of
from synth.quantities.units import as_list, parse_count
from synth.settings.bands import parse_bands
from synth.settings.declaration import Setting, declared
from synth.settings.values import Names, Ports

_ports = partial(Setting, group="Ports", repeats=True)
# With a prefix, these add to what is given for every port. Any other takes its place.
_ADDED = "bands", "stop_bands", "circuit", "elements", "require", "deembed", "feedline"
_ISOLATION = replace(units.DECIBELS, name="isolation", example="15dB")
_SOURCES = "z0", "source", "present"
# What a part on a port that is not fed, or between two, takes from the settings for all ports.
_OF_ANY_PART = "inductors", "capacitors"
_OF_AN_END = *_OF_ANY_PART, "circuit", "elements"
# The antenna's reader gives these to their ports itself.
OF_THE_ANTENNA = "deembed", "end", "radiation", "total_efficiency"


class TerminalKeywords(TypedDict, total=False):
    end: Annotated[
        Names,
        _ports(
            "END",
            "What a port with no band ends in: 'port 3: open', short or ohms. With no prefix, "
            "every port that nothing names. May repeat.",
            usual="its file's reference, or a short in a deck",
            per_port=True,
        ),
    ]
    differential: Annotated[
        Ports,
        _ports("PORTS", "The load lies between these two ports, such as 1,2. May repeat."),
    ]


class CouplingKeywords(TypedDict, total=False):
    aperture: Annotated[
        Ports,
        _ports("PORTS", "End each of these ports in the best single part, open or short: 2,3."),
    ]
    bridge: Annotated[
        Ports,
        _ports(
            "PORTS",
            "The best single part, or none, between two ports: 1,2. Or a part of your own, as "
            "'1,2: 4.7nH'. May repeat.",
        ),
    ]
    isolation: Annotated[
        units.Value | Sequence[units.Value] | None,
        _ports(
            "DB",
            "A goal between all fed ports, or 'port 1,2: 15dB', in their bands. May repeat.",
            per_port=True,
        ),
    ]
    balanced: Annotated[
        bool,
        Setting(
            None,
            "Build the network symmetrically, with each part in each leg. Values are one leg's.",
            default=False,
            group="Ports",
        ),
    ]


@dataclass(frozen=True, kw_only=True)
class NamedPorts:
    """Ports are by number.

    Attributes:
        is_prefixed: Whether the bands name their ports, so that a deck's sources are ports.
        apertures: Those with no band that have parts. Each is true if its one part is to be chosen.
        bridges: Each with its part's text, or with none if that is to be chosen.
        other_end: That of every port that nothing names, if it is given.
        pairs: For a port that is fed against another, that other.
        together: Each set of apertures that was named at once, and has no other settings.
    """

    fed: tuple[int, ...] = (1,)
    is_prefixed: bool = False
    apertures: Mapping[int, bool] = field(default_factory=dict)
    bridges: Mapping[Terminal, str] = field(default_factory=dict)
    ends: Mapping[int, PortEnd] = field(default_factory=dict)
    other_end: PortEnd | None = None
    pairs: Mapping[int, int] = field(default_factory=dict)
    together: tuple[tuple[int, ...], ...] = ()

    @property
    def terminals(self) -> tuple[Terminal, ...]:
        """Those that have a branch, in the order in which they are built."""
        return *((k,) for k in sorted(self.apertures)), *self.bridges, *((k,) for k in self.fed)

    @property
    def is_coupled(self) -> bool:
        return len(self.terminals) > 1

    @property
    def named(self) -> set[int]:
        own = {port for terminal in self.terminals for port in terminal}
        return {*own, *self.ends, *self.pairs, *self.pairs.values()}

    def values(self, name: str, given: object, port: int) -> Any:
        """Returns a setting's value at one port."""
        takes_plain = port in self.fed or name in _OF_ANY_PART
        if not has_prefix(given):
            return given if takes_plain else None
        pieces, own = pieces_of(given), {port, self.pairs.get(port)}
        kept = [x for x in pieces if own & set(x.ports) or (takes_plain and not x.ports)]
        if name in _ADDED:
            flat = name not in ("bands", "stop_bands")
            return [y for x in kept for y in (as_list(x.value) if flat else [x.value])] or None
        values = [x.value for x in kept if x.ports] or [x.value for x in kept]
        return values[0] if len(values) == 1 else values or None

    def keywords(
        self, keywords: Mapping[str, Any], command: type, terminal: Terminal
    ) -> dict[str, Any]:
        """Returns the keywords as one branch has them, with no prefix."""
        settings, port = declared(command), 0 if terminal[1:] else terminal[0]
        own = {
            name: self.values(name, given, port)
            for name, given in keywords.items()
            if name in settings and settings[name].per_port and name not in OF_THE_ANTENNA
        }
        for name, value in own.items():
            if (
                has_prefix(keywords[name])
                and not settings[name].repeats
                and isinstance(value, list)
            ):
                raise InputError(f"{flag_of(name)} is given twice for port {port}; keep one.")

        def is_own(name: str) -> bool:
            return any(port in each.ports for each in pieces_of(keywords.get(name)))

        # What a port is given for itself overrules any other way to say that for all.
        for group in (_SOURCES, ("circuit", "family")):
            own |= {name: None for name in group if any(map(is_own, group)) and not is_own(name)}
        if as_list(keywords.get("stop_bands")) and not (own["stop_bands"] or is_own("rejection")):
            own |= {"rejection": None, "stop_load": None}
        return {**keywords, **own}

    def bands(self, keywords: Mapping[str, Any]) -> tuple[Band, ...]:
        """Returns the bands with their goals and weights. Coupled ones name their ports."""
        pieces, goals = pieces_of(keywords["bands"]), dict[str, Any]()
        for text in (x.value for x in pieces if re.search(r"(?i)\bport\s*\d", str(x.value))):
            raise InputError(
                f"cannot read the band {text!r:.60}; give each port's as a --band of its own, such "
                "as 'port 1: 868MHz'."
            )
        for name in ("vswr", "weight"):
            own = as_list(goals.setdefault(name, keywords.get(name)))
            if self.is_prefixed and len(own) == len(pieces) > 1 and not has_prefix(own):
                pairs = zip(pieces, own, strict=True)
                goals[name] = [
                    y for x, goal in pairs for y in (Piece(x.ports or self.fed, 0).prefix, goal)
                ]
        found = []
        for port in self.fed:
            own_goals = (self.values(name, given, port) for name, given in goals.items())
            bands = parse_bands(
                _untagged(self.values("bands", keywords["bands"], port)), *own_goals
            )
            found += [replace(band, port=port if self.is_coupled else None) for band in bands]
        return tuple(found)


def _untagged(bands: Any) -> Any:
    if not has_prefix(bands):
        return bands
    return [replace(band, port=None) if isinstance(band, Band) else band for band in as_list(bands)]


def parse_end(given: object) -> PortEnd:
    if (word := units.plain(str(given))) in ("open", "short"):
        return "open" if word == "open" else "short"
    ohms = units.read_ohms(word)
    if ohms is None or ohms.real < 0 or not abs(ohms) <= units.RESISTANCE.most:
        raise InputError(
            f"a port cannot end in {given!r:.40}; give open, short or ohms such as 50 or 5-j20. "
            "For a part, give a --circuit such as 'port 2: shunt 10nH'."
        )
    return ohms


def named_ports(keywords: Mapping[str, Any], saved: NamedPorts | None = None) -> NamedPorts:
    """Returns the ports that the keywords name, with any that a `saved` network has."""
    saved = saved or NamedPorts()
    listed = for_flag("differential", _pairs, keywords.get("differential"))
    pairs = dict(listed or saved.pairs)
    if len({port for pair in listed for port in pair}) < 2 * len(listed):
        raise InputError("--differential names a port twice; give each port one partner.")
    first_of = {second: first for first, second in pairs.items()}
    prefixed = {first_of.get(k, k) for x in pieces_of(keywords.get("bands")) for k in x.ports}
    port = None if keywords.get("port") is None else parse_count(keywords["port"], "--port", 1)
    if prefixed and port is not None and prefixed != {port}:
        raise InputError("the bands name their own ports; leave --port out.")
    fed = tuple(sorted(prefixed)) or (first_of.get(port or 0, port or next(iter(pairs), 1)),)
    ends = [
        Piece(x.ports, for_flag("end", parse_end, x.value)) for x in pieces_of(keywords.get("end"))
    ]
    with_parts = (x for name in ("circuit", "elements") for x in pieces_of(keywords.get(name)))
    given = {first_of.get(k, k) for each in with_parts for k in each.ports} - set(fed)
    chosen = for_flag("aperture", parse_ports, keywords.get("aperture"))
    own_ends = {k: x.value for x in ends for k in x.ports}
    bridges = {**saved.bridges, **for_flag("bridge", _bridges, keywords.get("bridge"))}
    ports = NamedPorts(
        fed=fed,
        is_prefixed=bool(prefixed),
        apertures=dict.fromkeys(chosen, True) | dict.fromkeys([*saved.apertures, *given], False),
        bridges=bridges,
        ends={k: end for k, end in saved.ends.items() if k not in fed} | own_ends,
        other_end=next((x.value for x in reversed(ends) if not x.ports), None),
        pairs=pairs,
        together=_together(keywords, {*chosen, *given} - {k for pair in bridges for k in pair}),
    )
    _check_roles(ports, own_ends)
    return ports


def _together(keywords: Mapping[str, Any], apertures: set[int]) -> tuple[tuple[int, ...], ...]:
    """Returns the apertures in sets, of which every setting names all or none."""
    named = list(map(parse_ports, pair_texts(keywords.get("aperture"))))
    named += [x.ports for name in (*_OF_AN_END, "end") for x in pieces_of(keywords.get(name))]
    groups: dict[tuple[bool, ...], list[int]] = {}
    for port in sorted(apertures):
        groups.setdefault(tuple(port in own for own in named), []).append(port)
    return tuple(tuple(own) for own in groups.values() if own[1:])


def _pairs(given: object) -> list[tuple[int, int]]:
    return list(map(parse_pair, pair_texts(given)))


def _bridges(given: object) -> dict[Terminal, str]:
    texts = [text.partition(":") for text in pair_texts(given)]
    found = {tuple(sorted(parse_pair(ports))): part.strip() for ports, _, part in texts}
    if len(found) < len(texts):
        raise InputError("two ports are bridged twice; give each pair once.")
    return dict(sorted(found.items()))


def _check_roles(ports: NamedPorts, ends: Mapping[int, PortEnd]) -> None:
    """Refuses a port that is given two jobs."""
    roles = {
        "has a band": set(ports.fed),
        "is an --aperture": {k for k, is_chosen in ports.apertures.items() if is_chosen},
        "has an --end": set(ends),
        "is the second of a --differential pair": set(ports.pairs.values()),
    }
    for port in sorted(ports.named):
        if (own := [role for role, some in roles.items() if port in some])[1:]:
            raise InputError(f"port {port} {own[0]}, and {own[1]} too; give it one of the two.")
    for bridge in ports.bridges:
        if set(bridge) & {*ports.pairs, *ports.pairs.values()}:
            raise InputError(
                "a --bridge cannot go on a port of a --differential pair; for a part across the "
                "pair, give its network a shunt one."
            )


def check_prefixes(keywords: Mapping[str, Any], command: type, ports: NamedPorts) -> None:
    """Refuses a prefix that would be dropped: on a setting for all ports, or for an idle port."""
    for name, setting in declared(command).items():
        if not has_prefix(given := keywords.get(name)) or setting.is_argument:
            continue
        if not setting.per_port:
            raise InputError(f"{setting.flag} is the same for all ports; leave its prefix out.")
        able = {*ports.fed, *(ports.apertures if name in _OF_AN_END else ())}
        able |= {ports.pairs[port] for port in able if port in ports.pairs}
        idle = {port for each in pieces_of(given) for port in each.ports} - able
        if idle and name not in OF_THE_ANTENNA:
            raise InputError(
                f"{setting.flag} names port {min(idle)}, which has no band; give it one, as --band "
                f"'port {min(idle)}: BAND', or leave that out."
            )


def parse_isolations(given: object, ports: NamedPorts) -> dict[tuple[int, int], float]:
    """Returns the goal in dB for each pair of fed ports that has one."""
    if as_list(given) and len(ports.fed) < 2:
        raise InputError(
            "--isolation is between fed ports, and there is one; give each its band, as --band "
            "'port 1,2: BAND'."
        )
    goals = {}
    for named, value in sorted(pieces_of(given), key=lambda each: min(len(each.ports), 2)):
        goal = for_flag("isolation", _ISOLATION.parse, value)
        for pair in combinations(ports.fed, 2):
            if len(set(pair) & set(named)) == min(len(named), 2):
                goals[pair] = goal
    return {pair: goal for pair, goal in goals.items() if goal}
