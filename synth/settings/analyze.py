"""The settings of `analyze`, and its request."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile
from pathlib import Path
from typing import Annotated, Any, TypedDict

from objectives import Band
from synth.errors import InputError
from synth.loads.terminals import Terminal
from synth.networks.baluns.balun import Balun
from synth.networks.board import parse_pads
from synth.networks.elements import Element, is_hairpin
from synth.networks.mounting import connection_of, first_pads, on_board
from synth.networks.notation import Context, element_pieces, from_mapping, parse_element, split_pad
from synth.networks.rods import Rod
from synth.networks.saved import Saved, read_network
from synth.quantities import units
from synth.quantities.ports import pair_texts
from synth.quantities.units import as_list, parse_count
from synth.scoring.design import Design, is_tunable, views_of, wiring_of
from synth.scoring.ports import on_terminal
from synth.settings.bands import BandsArgument, edges_of
from synth.settings.board import BoardKeyword, pads_with, parse_board, told_of_board
from synth.settings.build_limits import BuildLimitKeywords, SpeedKeyword
from synth.settings.coupled import BranchParser, parse_coupled
from synth.settings.declaration import Setting, completed, declared, optional
from synth.settings.feed import check_on_antenna
from synth.settings.goals import GoalKeywords, named_objective
from synth.settings.lots import LotKeyword, check_fixed
from synth.settings.materials import LibraryKeyword
from synth.settings.ports import (
    CouplingKeywords,
    NamedPorts,
    check_prefixes,
    named_ports,
    parse_end,
)
from synth.settings.reading import LoadArgument
from synth.settings.refusals import check_coupled_aims, check_in_each_leg
from synth.settings.request import Request, ScoringKeywords, parse_request
from synth.settings.tubing import TubingKeywords, one_size, parse_tubing
from synth.settings.usage import uses_of_network
from synth.settings.uses import Use
from synth.settings.values import Names, Place

_MOST_ELEMENTS = 1000
# The sizes that a saved hairpin's feed keeps, unless these settings give them.
_SAVED = (
    ("gap", "feed_gap"),
    ("element_diameter", "element_diameter"),
    ("diameter", "rod_diameter"),
    ("spacing", "spacing"),
)


class _Own(TypedDict, total=False):
    elements: Annotated[
        Sequence[Element | Mapping[str, Any] | str] | str | None,
        Setting(
            "TEXT",
            "From the load to the source: 'series 120nH', 'shunt 47pF', 'series trap 1uH 10pF', "
            "'line 75ohm 0.25wl', 'shunt stub short 50ohm 80mm', 'gamma 470mm 38pF', "
            "'omega 300mm shunt 20pF series 50pF', 'balun half-wave', "
            "'series 15ohm', 'unun 2:14 ft240-43', 'filter.s2p'. May repeat.",
            spelling="--element",
            holds="elements",
            per_port=True,
            repeats=True,
        ),
    ]
    network: Annotated[
        Design | Place | None, Setting("FILE", "A result that was saved from --json.", holds="file")
    ]
    row: Annotated[
        int | None, Setting("N", "Which design in that file, from 1.", usual="the first")
    ]
    pads: Annotated[Names, declared(BuildLimitKeywords)["pads"]]


class AnalyzeKeywords(
    _Own, ScoringKeywords, GoalKeywords, CouplingKeywords, LibraryKeyword, BoardKeyword, LotKeyword
):
    pass


class AnalyzeCall(LoadArgument, BandsArgument, AnalyzeKeywords):
    pass


@dataclass(frozen=True)
class AnalyzeRequest:
    """`elements` run from the load to the source, with the chain's fixed ones among them.

    A network with tunable parts has such elements for each band, as its `settings`.
    """

    request: Request
    elements: tuple[Element, ...]
    pads: tuple[int, ...]
    networks_by_band: tuple[tuple[Element, ...], ...] = ()


def parse_analyze(keywords: Mapping[str, object]) -> AnalyzeRequest:
    given = completed(AnalyzeCall, keywords)
    kept = _saved_network(given)
    ports = named_ports(keywords)
    ports = named_ports(keywords, _ports_in(kept, ports)) if kept else ports
    check_prefixes(keywords, AnalyzeCall, ports)
    if as_list(given["aperture"]) or any(":" not in text for text in pair_texts(given["bridge"])):
        raise InputError(
            "'analyze' chooses nothing, so it takes no --aperture, and a --bridge needs its part; "
            "give such as --element 'port 2: shunt 10nH', or --bridge '1,2: 4.7nH'."
        )
    if kept and given["bridge"]:
        raise InputError("--bridge and --network both give a network; give only one.")
    if ports.is_coupled:
        return _of_branches(keywords, ports, kept)
    own = ports.keywords(keywords, AnalyzeCall, ports.fed)
    return _of_one_port(own, ports.bands(keywords), kept and _on(kept, None), ports)


def _ports_in(saved: Saved, named: NamedPorts) -> NamedPorts:
    """Returns the ports that a saved network has, other than those that are `named` as fed."""
    every = (x for own in (saved.elements, *(own for _, own in saved.settings)) for x in own)
    terminals = sorted({each.ports for each in every if each.ports})
    apertures = {own[0] for own in terminals if not own[1:]} - set(named.fed)
    ends = {port: parse_end(end) for port, end in saved.ends}
    for port in sorted(apertures - {*ends, *named.ends}):
        raise InputError(
            f"the network has parts on port {port}, which has no band; give it one, as --band "
            f"'port {port}: BAND', or give it an --end."
        )
    return NamedPorts(
        apertures=dict.fromkeys(apertures, False),
        bridges={own: "" for own in terminals if own[1:]},
        ends=ends,
        pairs=dict(saved.pairs),
    )


def _on(saved: Saved, terminal: Terminal | None) -> Saved:
    """Returns one branch of a saved network, as a network of its own; with None, all of it."""

    def own(elements: Sequence[Element]) -> list[Element]:
        kept = (each for each in elements if terminal in (None, each.ports))
        return [replace(each, ports=None) if each.ports else each for each in kept]

    placed = zip(saved.elements[::-1], saved.pads[::-1], strict=False)
    pads = [pad for each, pad in placed if pad and terminal in (None, each.ports)]
    settings = tuple((hertz, tuple(own(elements))) for hertz, elements in saved.settings)
    return Saved(own(saved.elements), tuple(pads[::-1]), settings)


def _of_branches(
    keywords: Mapping[str, object], ports: NamedPorts, kept: Saved | None
) -> AnalyzeRequest:
    check_coupled_aims([named_objective(keywords).name])
    if kept and not all(each.ports for each in kept.elements):
        raise InputError(
            "the saved network is for one port, and several are named; give each port its parts "
            "with --element, such as 'port 1: series 10nH'."
        )
    bands, terminals = ports.bands(keywords), iter(ports.terminals)

    def parse(
        own: Mapping[str, object], its_bands: Sequence[Band], span: tuple[float, ...]
    ) -> AnalyzeRequest:
        terminal = next(terminals)
        saved = _on(kept, terminal)._replace(settings=()) if kept else None
        return _of_one_port(own, its_bands, saved, other_span=span)

    parser = BranchParser(
        parse, lambda asked: asked.request, lambda asked: asked.elements, "elements"
    )
    request, branches = parse_coupled(keywords, AnalyzeCall, bands, ports, parser)
    elements, pads = list[Element](), list[int]()
    for terminal, own in zip(ports.terminals, branches, strict=True):
        elements += on_terminal(own.elements, terminal)
        pads += [0] * (len(own.elements) - len(own.pads)) + list(own.pads)
    settings, borrowed = _nearest_settings(kept.settings if kept else (), bands)
    request = replace(request, warnings=(*request.warnings, *borrowed))
    return AnalyzeRequest(request, tuple(elements), tuple(pads) * any(pads), settings)


def _nearest_settings(
    saved: Sequence[tuple[float, tuple[Element, ...]]], bands: Sequence[Band]
) -> tuple[tuple[tuple[Element, ...], ...], list[str]]:
    """Returns each band's setting, which is that saved for the nearest band; and warnings."""
    nearest = [(b, *min(saved, key=lambda own: abs(own[0] - b.center))) for b in bands if saved]
    return tuple(each for _, _, each in nearest), [
        f"No saved setting is centred in {units.format_band(band.low, band.high)}, so it has that "
        f"for {units.format_frequency(hertz)}. For one of its own, run 'matchsynth match' there."
        for band, hertz, _ in nearest
        if not band.low * (1 - 1e-9) <= hertz <= band.high * (1 + 1e-9)
    ]


def _of_one_port(
    keywords: Mapping[str, object],
    bands: Sequence[Band],
    kept: Saved | None,
    ports: NamedPorts | None = None,
    other_span: tuple[float, ...] = (),
) -> AnalyzeRequest:
    given = completed(AnalyzeCall, keywords)
    request = parse_request(keywords, AnalyzeCall, bands, [given["bands"]], ports, other_span)
    context = context_for(request, keywords)
    found, pads, saved, *_ = kept or typed_network(element_pieces(given["elements"]), context)
    if request.chain.is_balanced:
        check_in_each_leg(found)
    if len(found) > _MOST_ELEMENTS:
        raise InputError(
            f"the network has {len(found)} elements; give at most {_MOST_ELEMENTS}, or save "
            "part of it as a .s2p."
        )
    if board := parse_board(given, request.chain):
        found = on_board(board, found, pads)
        saved = tuple((hertz, tuple(on_board(board, own, pads))) for hertz, own in saved)
    places = pads_with(optional("pads", parse_pads, given["pads"]) or (), board)
    if places and not board:
        pads = _pads_of([each for each in found if not isinstance(each, Balun)], pads, places)
    request = replace(request, pads=places)
    found = with_tubing(found, context, keywords)
    has_rod = bool(found and (isinstance(found[0], Rod) or getattr(found[0], "feed_gap", None)))
    check_fixed(request.lot, has_rod or bool(saved))
    request = _beside_own_balun(request, found)
    found = request.chain.around(found, on_antenna=has_rod)
    for each in found:
        check_on_antenna(replace(request.chain, fixed=(each,)), [found[0].kind, each.kind])
    nearest, borrowed = _nearest_settings(saved, bands)
    settings = tuple(tuple(request.chain.around(each)) for each in nearest)
    request = told_of_board(request, given, board)
    request = replace(request, warnings=(*request.warnings, *borrowed))
    uses = uses_of_network(request, [*found, *sum(settings, ())], context.velocity_factor)
    if _states_gap(keywords) and Use.FEED_GAP in uses and context.feed_gap:
        uses |= {Use.GAP, Use.WIRE_HAIRPIN}
    return AnalyzeRequest(request.extrapolated(found).using(uses), tuple(found), pads, settings)


def _pads_of(
    parts: Sequence[Element], numbers: Sequence[int], places: Sequence[str]
) -> tuple[int, ...]:
    """Returns each part's pad: the one that it names, or else the first that will do."""
    found = tuple(numbers[len(numbers) - len(parts) :]) or first_pads(places, parts)
    if found is None or any(
        tuple(places[pad - 1 : pad]) != (connection_of(part),)
        for part, pad in zip(parts, found, strict=True)
    ):
        raise InputError(
            f"the parts do not fit the --pads, which are {', '.join(places)} from the antenna on; "
            "change one of the two."
        )
    return found


def context_for(request: Request, keywords: Mapping[str, object]) -> Context:
    """What the settings say that an element's text may leave out."""
    tubing = parse_tubing(completed(TubingKeywords, keywords), request.given)
    chosen = one_size(tubing)
    wire = chosen.get("rod_diameter", 0), chosen.get("spacing", 0)
    sizes = tubing.fields(*wire)
    speed = completed(SpeedKeyword, keywords)["velocity_factor"]
    return Context(
        edges=edges_of(request.given.bands),
        feed=request.given.source_ohms,
        velocity_factor=units.VELOCITY_FACTOR.parse(speed),
        tubing={key: value for key, value in sizes.items() if value},
        span=request.problem.whole_span,
        kit=request.materials.kit,
        feed_gap=tubing.gap_for(wire if wire[1] > wire[0] > 0 else None),
    )


def with_tubing(
    elements: list[Element], context: Context, keywords: Mapping[str, object]
) -> list[Element]:
    """Tubing that is given overrules a saved rod's own, and a feed gap a hairpin's."""
    if elements and is_hairpin(first := elements[0]) and _states_gap(keywords):
        gap, own = context.feed_gap, first.feed_gap
        if gap and own:
            kept = {name: getattr(own, name) for name, key in _SAVED if not keywords.get(key)}
            gap = replace(gap, **kept)
        return [replace(first, feed_gap=gap), *elements[1:]]
    if not (elements and isinstance(elements[0], Rod)):
        return elements
    sizes = {key: value for key, value in context.tubing.items() if keywords.get(key)}
    return [replace(elements[0], **sizes), *elements[1:]]


def _states_gap(keywords: Mapping[str, object]) -> bool:
    return any(keywords.get(key) is not None for key in ("feed_gap", "lead_length"))


def _beside_own_balun(request: Request, elements: Sequence[Element]) -> Request:
    """A saved design has its balun in it, so the same --balun again adds none."""
    own = [each for each in elements if isinstance(each, Balun)]
    if not (own and (balun := request.chain.balun)):
        return request
    if all(each.style != balun.style for each in own):
        second = f"The network has a {own[0].style} balun already, and --balun adds a second."
        return replace(request, warnings=(second,))
    chain = replace(request.chain, fixed=())
    differs = f"--balun is not used here, since the network has its own {balun.style} balun."
    return replace(
        request,
        given=replace(request.given, chain=chain),
        problem=replace(request.problem, chain=chain),
        warnings=() if balun in own else (differs,),
    )


def _saved_network(given: _Own) -> Saved | None:
    """Returns the network of `--network`; None if it is typed."""
    elements, network, row = as_list(given["elements"]), given["network"], given["row"]
    if elements and network is not None:
        raise InputError("--element and --network both give a network; give only one.")
    if isinstance(network, str | os.PathLike):
        return read_network(Path(network), None if row is None else parse_count(row, "--row", 1))
    if row is not None:
        raise InputError("--row picks a design from a file; name that file with --network.")
    if any(
        each.get("ports") if isinstance(each, Mapping) else getattr(each, "ports", None)
        for each in elements
    ):
        own = (from_mapping(each) if isinstance(each, Mapping) else each for each in elements)
        placed = [each for each in own if isinstance(each, Element) and each.ports]
        if len(placed) < len(elements):
            raise InputError(
                "only some of the elements name their ports; give a design's whole list."
            )
        return Saved(placed)
    if isinstance(network, Design):
        views = views_of(network) if is_tunable(network) else []
        settings = tuple((view.response.bands[0].center, view.elements) for view in views)
        ends = tuple((each.port, each.end) for each in network.ports if each.end is not None)
        pairs = tuple(wiring_of(network).pairs.items())
        return Saved(list(network.elements), network.pads, settings, ends, pairs)
    if network is not None:
        raise InputError("the network is neither a Design nor a file; give a list as elements=.")
    return None


def typed_network(pieces: Sequence[object], context: Context) -> Saved:
    typed = list(map(split_pad, pieces))
    found = [parse_element(rest, context) for _, rest in typed]
    pads = [pad for pad, _ in dropwhile(lambda each: each[0] is None, typed)]
    bare = found[: len(found) - len(pads)] if pads else []
    numbers = tuple(filter(None, pads))
    if pads != sorted(set(numbers)) or not all(isinstance(each, Balun) for each in bare):
        raise InputError("give every part its pad, counting up from 1 at the load, or give none.")
    return Saved(found, numbers)
