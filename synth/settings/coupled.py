"""The request for networks on several ports, put together from a request for each branch."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import Any, Generic, TypeVar

import numpy as np

from objectives import Band
from synth.arrays import Floats
from synth.errors import InputError, for_flag
from synth.loads.load import Constant, Load
from synth.loads.multiport import Uncoupled
from synth.loads.terminals import PortEnd, PortLoad, Terminal, Terminals
from synth.networks.chain import Chain
from synth.networks.elements import Element, Lumped, Trap
from synth.networks.switch import Switch
from synth.quantities import units
from synth.quantities.ports import has_prefix, pieces_of
from synth.quantities.units import REFERENCE
from synth.scoring.coupled import Branch, CoupledProblem, reflections
from synth.scoring.ports import Wiring, name_of
from synth.scoring.problem import Problem, Sought, Stops
from synth.settings.bands import center_of, notes_on_names, parse_stop_band
from synth.settings.declaration import completed, declared, stated, unused
from synth.settings.feed import other_states
from synth.settings.functions import measures_in
from synth.settings.goals import parse_objective, uses_of_objective
from synth.settings.ports import (
    OF_THE_ANTENNA,
    CouplingKeywords,
    NamedPorts,
    TerminalKeywords,
    parse_isolations,
)
from synth.settings.reading import Reader, ReadingKeywords, parse_reader
from synth.settings.refusals import check_coupled
from synth.settings.request import Request, RequestKeywords

_Parsed = TypeVar("_Parsed")
# The keywords that the antenna, or the whole, has taken. A branch gets its load ready made.
_TAKEN = (
    *OF_THE_ANTENNA,
    *(
        key
        for kind in (ReadingKeywords, TerminalKeywords, CouplingKeywords)
        for key in declared(kind)
    ),
    *("bands", "objective", "constraint", "vswr", "weight"),
)
_MIRRORED = 2e-3  # in S, by which the meshes of two like legs may differ
_ANY_PART = "shunt L; shunt C"


@dataclass(frozen=True)
class BranchParser(Generic[_Parsed]):
    """How a command reads one branch.

    Attributes:
        parse: Takes its keywords, its bands, and the edges of all the others in Hz.
        request: Gives the request in what that returns.
        elements: Gives the elements that it was given, from the antenna on.
        layout: The keyword that gives those.
    """

    parse: Callable[[Mapping[str, Any], Sequence[Band], tuple[float, ...]], _Parsed]
    request: Callable[[_Parsed], Request]
    elements: Callable[[_Parsed], Sequence[Element]]
    layout: str


def parse_coupled(
    keywords: Mapping[str, Any],
    command: type,
    bands: Sequence[Band],
    ports: NamedPorts,
    parser: BranchParser[_Parsed],
) -> tuple[Request, list[_Parsed]]:
    """Returns the request for the whole, and what the `parser` makes of each of its terminals."""
    check_coupled(keywords, len(ports.terminals))
    keywords, assumed = _with_every_power(keywords, ports)
    given = completed(RequestKeywords, keywords)
    bands = [band if band.port else replace(band, port=ports.fed[0]) for band in bands]
    stopped = [
        band
        for named, each in pieces_of(given["stop_bands"])
        for band in parse_stop_band(each, [x for x in bands if x.port in (named or ports.fed)])
    ]
    reader = parse_reader(given, bands, ports)
    antenna = reader.terminals(
        [given["load"], *other_states(given)], bands, stopped * (given["stop_load"] is None)
    )
    unfitted = [Branch(x, _unfitted(ports, x, antenna.states[0])) for x in ports.terminals]
    edges = tuple(edge for band in (*bands, *stopped) for edge in (band.low, band.high))
    parsed, warnings = [], list(antenna.warnings)
    for k, terminal in enumerate(ports.terminals):
        load, *others = _bare(antenna.states, k, unfitted)
        own = _keywords_of(keywords, command, ports, terminal, parser.layout)
        its_bands = [band for band in bands if (band.port,) == terminal] or bands
        its_bands = [replace(band, port=None) for band in its_bands]
        try:
            parsed.append(parser.parse(own | {"load": load, "states": others}, its_bands, edges))
        except InputError as error:
            raise InputError(f"{name_of(terminal)}: {error}") from None
        warnings += _unused(keywords, command, terminal, parser.request(parsed[-1]))
    requests = list(map(parser.request, parsed))
    branches = tuple(
        _branch(ports, bare, request, parser.elements(own))
        for bare, request, own in zip(unfitted, requests, parsed, strict=True)
    )
    first = len(branches) - len(ports.fed)
    load, *others = _bare(antenna.states, first, branches)
    load.warnings, load.notes = tuple(warnings), antenna.notes
    fed = requests[first]
    problem = CoupledProblem(
        load=load,
        source=fed.given.source,
        bands=tuple(bands),
        others=tuple(others),
        ratings=max((each.given.ratings for each in requests[first:]), key=lambda x: x.power),
        sought=Sought.RADIATED if antenna.states[0].knows_radiation else Sought.KEPT,
        wiring=_wiring(ports, branches, antenna.states[0], np.unique(edges[: 2 * len(bands)])),
        branches=branches,
        measures=measures_in(keywords),
        isolations=parse_isolations(keywords.get("isolation"), ports),
    )
    problem = replace(problem, stops=_stops(problem, requests, given["stop_load"]))
    problem = problem.with_bands(bands)
    _check_sources(problem)
    objective = parse_objective(given, True, fed.tolerance, bands)
    uses = uses_of_objective(objective, bands).union(antenna.uses, *(x.uses for x in requests))
    whole = Request(
        given=problem,
        problem=problem.widen_spot_bands() if objective.varies_bands else problem,
        objective=objective,
        materials=fed.materials,
        tolerance=fed.tolerance,
        trimming=fed.trimming,
        warnings=(*assumed, *(text for each in requests for text in each.warnings)),
        notes=notes_on_names(keywords.get("bands"), keywords.get("center"), given["stop_bands"]),
        stated=stated(command, keywords),
        uses=frozenset(uses),
        has_lossy_layout=True,
        branches=tuple(requests),
    )
    return whole, parsed


def _with_every_power(
    keywords: Mapping[str, Any], ports: NamedPorts
) -> tuple[Mapping[str, Any], list[str]]:
    """Where only some fed ports have a power, gives the rest the least, and a warning of that."""
    given = keywords.get("power")
    left = [str(port) for port in ports.fed if ports.values("power", given, port) is None]
    if not (left and has_prefix(given)):
        return keywords, []
    least = min((each.value for each in pieces_of(given)), key=_watts)
    warning = (
        f"Port {','.join(left)} has no --power, and is taken to have {_watts(least):.4g} W, the "
        "least that is given."
    )
    return {**keywords, "power": [least, *units.as_list(given)]}, [warning]


def _watts(given: object) -> float:
    return for_flag("power", units.POWER.parse, given)


def _unfitted(ports: NamedPorts, terminal: Terminal, antenna: Terminals) -> Load | PortEnd:
    """Returns what a terminal sees before its branch is known."""
    if terminal[1:]:
        return "open"
    return Constant(REFERENCE) if terminal[0] in ports.fed else antenna.antenna.unfitted


def _bare(states: Sequence[Terminals], index: int, branches: Sequence[Branch]) -> list[Load]:
    return [PortLoad(each, index, partial(reflections, branches, ())) for each in states]


def _keywords_of(
    keywords: Mapping[str, Any], command: type, ports: NamedPorts, terminal: Terminal, layout: str
) -> dict[str, Any]:
    own = ports.keywords(keywords, command, terminal) | dict.fromkeys(_TAKEN)
    if terminal[0] in ports.fed and not terminal[1:]:
        if keywords.get("balanced") and not ports.pairs.keys() & ports.fed:
            raise InputError(
                "with several ports, --balanced is for those that are fed against another; name "
                "them with --differential."
            )
        is_open = "family" in declared(command) and not (own.get("family") or own.get("circuit"))
        own |= {"family": "ladder"} if is_open else {}
        return own | {"balanced": keywords.get("balanced") and terminal[0] in ports.pairs}
    if part := ports.bridges.get(terminal):
        own[layout] = part if re.search(r"(?i)\b(shunt|series)\b", part) else f"shunt {part}"
    elif layout == "circuit" and not own.get(layout):
        own[layout] = _ANY_PART
    # Its parts are chosen to stand the strongest port's power.
    powers = [each.value for each in pieces_of(keywords.get("power"))]
    strongest = max(powers, key=_watts, default=None)
    return own | {"power": strongest, "stop_load": None}


def _unused(
    keywords: Mapping[str, Any], command: type, terminal: Terminal, request: Request
) -> Iterator[str]:
    """Yields a warning for each setting that is this port's alone, and that it does not use."""
    for setting in stated(command, keywords):
        is_own = any(terminal == (k,) for x in pieces_of(keywords[setting.name]) for k in x.ports)
        if is_own and setting.name not in _TAKEN:
            yield from (f"At {name_of(terminal)}, {x}" for x in unused([setting], request.uses))


def _branch(ports: NamedPorts, bare: Branch, request: Request, given: Sequence[Element]) -> Branch:
    if bare.is_fed:
        problem = request.given
        return Branch(bare.terminal, problem.source, problem.ratings.power, problem.chain)
    in_shunt = [getattr(each, "connection", None) == "shunt" for each in given]
    if bare.terminal[1:]:
        if not all(in_shunt) or not all(isinstance(x, Lumped | Trap | Switch) for x in given):
            raise InputError(
                "a --bridge is of parts that each lie between its two ports; write it like "
                "'1,2: 4.7nH' or '1,2: shunt L; shunt C'."
            )
        return bare
    # A last part in series would do nothing before an open end.
    usual: PortEnd = "open" if all(in_shunt[-1:]) else "short"
    return replace(bare, end=ports.ends.get(bare.terminal[0], usual))


def _wiring(
    ports: NamedPorts, branches: Sequence[Branch], antenna: Terminals, hertz: Floats
) -> Wiring:
    ends = {
        x.terminal[0]: x.end for x in branches if not (x.terminal[1:] or isinstance(x.end, Load))
    }
    return Wiring(
        fed=ports.fed,
        ends={**ports.ends, **ends},
        bridges=tuple(ports.bridges),
        pairs=ports.pairs,
        is_coupled=True,
        has_gaps=antenna.antenna.is_modelled,
        twins=_twins(ports, antenna, hertz),
    )


def _twins(ports: NamedPorts, antenna: Terminals, hertz: Floats) -> dict[int, int]:
    """Returns, for gaps that were named together and mirror each other, the first of each set.

    They must have the same part, or the feed line would carry what one leg has more of.
    """
    if not antenna.antenna.is_modelled:
        return {}
    s, index = antenna.waves(hertz).s, ports.terminals.index
    fed, found = [index((port,)) for port in ports.fed], dict[int, int]()
    for one, other in (pair for group in ports.together for pair in combinations(group, 2)):
        j, k = index((one,)), index((other,))
        alike = np.abs(s[:, j, j] - s[:, k, k]).max() < _MIRRORED
        if alike and np.allclose(s[:, fed, j] ** 2, s[:, fed, k] ** 2, 10 * _MIRRORED, 0):
            found.setdefault(other, found.get(one, one))
    return found


def _stops(problem: CoupledProblem, requests: Sequence[Request], stand_in: object) -> Stops | None:
    """Returns every port's stop bands as one problem. Its `stand_in` is on each port, uncoupled."""
    own = [
        (replace(band, port=branch.terminal[0]), goal)
        for branch, request in zip(problem.branches, requests, strict=True)
        if (stops := request.given.stops)
        for band, goal in zip(stops.problem.bands, stops.rejections, strict=True)
        if not band.state
    ]
    if not own:
        return None
    bands, goals = zip(*own, strict=True)
    stopped = replace(problem, bands=bands, isolations={}, sought=Sought.KEPT, chain=Chain())
    if stand_in is not None:
        real = problem.terminals[0]
        paired = {*real.pairs, *real.pairs.values()}
        shares = [0.5 if port in paired else 1 for port in range(1, real.antenna.count + 1)]
        antenna = Uncoupled(Reader(center_of(bands)).plain(stand_in), shares)
        terminals = replace(real, antenna=antenna, removed={}, radiation=None)
        (load,) = _bare([terminals], len(problem.branches) - len(problem.fed), problem.branches)
        stopped = replace(stopped, load=load, others=())
    return Stops(stopped.with_bands(bands), goals * len(stopped.states))


def _check_sources(problem: Problem) -> None:
    """Refuses a source that is not known in another port's bands, where it ends its own port."""
    for own in (problem, *([problem.stops.problem] if problem.stops else [])):
        assert isinstance(own, CoupledProblem)
        for port, k in own.fed.items():
            try:
                own.branches[k].ohms(own.samples.frequency)
            except InputError as error:
                raise InputError(
                    f"port {port}'s source is its load in every band, and {error}"
                ) from None
