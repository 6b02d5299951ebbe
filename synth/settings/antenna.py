"""The settings of the commands that ask about an antenna alone, and their requests."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, TypedDict

from objectives import Band
from synth.antennas.modelled import Wired
from synth.errors import InputError
from synth.loads.load import Load, traits
from synth.loads.terminals import Terminals
from synth.quantities.bands import parse_center
from synth.quantities.units import Value, as_list
from synth.settings.bands import BANDS, bands_or_center, notes_on_names, parse_bands
from synth.settings.declaration import Setting, completed, stated, unused
from synth.settings.design import CENTER
from synth.settings.feed import EndKeywords
from synth.settings.ports import check_prefixes, named_ports
from synth.settings.reading import DeckKeywords, LoadArgument, ReadingKeywords, parse_reader
from synth.settings.request import Request, parse_request
from synth.settings.values import Bands


class _Bands(TypedDict, total=False):
    bands: Annotated[Bands | None, BANDS]


class LoadCall(LoadArgument, _Bands, ReadingKeywords):
    pass


class LimitKeywords(ReadingKeywords, EndKeywords, total=False):
    center: Annotated[Value | None, Setting("FREQUENCY", "In place of --band, with --vswr.")]
    vswr: Annotated[
        Value | None,
        Setting("GOAL", "Also find the widest band that allows this.", group="Objective"),
    ]


class LimitCall(LoadArgument, _Bands, LimitKeywords):
    pass


class _Center(TypedDict, total=False):
    center: Annotated[Value | None, replace(CENTER, usual="the middle of a model's file")]


class PatternCall(LoadArgument, _Center, DeckKeywords):
    pass


class ModelsCall(TypedDict, total=False):
    name: Annotated[str | None, Setting("MODEL", "Only this one.", is_argument=True)]


@dataclass(frozen=True)
class LoadRequest:
    """With no `bands`, it is for all of the load. `every_port` is None if it has just one."""

    load: Load
    bands: tuple[Band, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    every_port: Terminals | None = None


def parse_load(keywords: Mapping[str, object]) -> LoadRequest:
    given = completed(LoadCall, keywords)
    ports = named_ports(keywords)
    check_prefixes(keywords, LoadCall, ports)
    bands = ports.bands(keywords) if as_list(given["bands"]) else ()
    reader = parse_reader(given, bands, ports)
    load, uses = replace(reader, ports=replace(ports, fed=ports.fed[:1])).read(given["load"])
    warnings = tuple(unused(stated(LoadCall, keywords), uses))
    notes = notes_on_names(given["bands"])
    notes += (f"The impedance is that of port {ports.fed[0]}.",) * ports.is_coupled
    return LoadRequest(load, bands, warnings, notes, reader.every_port(given["load"], bands))


def parse_limit(keywords: Mapping[str, object]) -> Request:
    given = completed(LimitCall, keywords)
    bands = bands_or_center(given["bands"], given["center"])
    if len(as_list(given["vswr"])) > 1:
        raise InputError("a limit is for one VSWR; give --vswr once.")
    named = given["bands"], given["center"]
    return parse_request(keywords, LimitCall, parse_bands(bands, given["vswr"]), named)


def parse_pattern(keywords: Mapping[str, object]) -> tuple[Wired, float]:
    """The antenna, and the frequency in Hz."""
    given = completed(PatternCall, keywords)
    center = None if given["center"] is None else parse_center(given["center"])
    reader = replace(parse_reader(completed(ReadingKeywords, keywords), ()), center=center)
    antenna, uses = reader.read(given["load"])
    if not isinstance(antenna, Wired):
        raise InputError(
            f"{antenna.name} has no currents to radiate; give a wire model or a NEC deck. "
            "'matchsynth models' lists them."
        )
    if not (own := [center] if center else traits(antenna).frequencies):
        raise InputError(f"{antenna.name} has no frequency of its own; give one with --center.")
    antenna = copy.copy(antenna)
    antenna.warnings += tuple(unused(stated(PatternCall, keywords), uses))
    return antenna, own[len(own) // 2]
