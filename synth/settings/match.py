"""The settings of `match`, and its request."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Annotated, TypedDict

from objectives import Band
from synth.antennas.catalogue import Specification, is_model, read_specification
from synth.antennas.decks.reader import is_deck
from synth.antennas.decks.symbols import OpenDeck
from synth.errors import InputError
from synth.families import FAMILIES, MOST_PARTS
from synth.families.circuits.places import Circuit
from synth.families.family import BuildLimits
from synth.families.feeds import FEEDS, Tubing
from synth.networks.baluns.balun import forces_voltage
from synth.networks.rods import RODS
from synth.networks.trimming import Trimming, trim_of
from synth.quantities.units import as_list, parse_count
from synth.scoring.caps import Cap
from synth.scoring.objective.nominal import WorstLoss
from synth.settings.bands import BandsArgument, center_of
from synth.settings.board import BoardKeyword, parse_board, told_of_board, with_board
from synth.settings.build_limits import BuildLimitKeywords, parse_build_limits
from synth.settings.builds import parse_seed
from synth.settings.circuit import CircuitKeywords, parse_circuit
from synth.settings.coupled import BranchParser, parse_coupled
from synth.settings.declaration import Setting, completed
from synth.settings.feed import check_on_antenna
from synth.settings.goals import ConstraintKeyword, GoalKeywords, named_objective
from synth.settings.limits import limited
from synth.settings.lots import LotKeyword, check_for_lot
from synth.settings.materials import MaterialKeywords
from synth.settings.ports import CouplingKeywords, NamedPorts, check_prefixes, named_ports
from synth.settings.reading import LoadArgument, naming, symbols_of
from synth.settings.refusals import check_coupled_aims, check_one_family
from synth.settings.request import Request, ScoringKeywords, parse_request
from synth.settings.running import ThreadKeywords, parse_threads
from synth.settings.tubing import TubingKeywords, lacking, parse_tubing
from synth.settings.usage import uses_of_families
from synth.settings.uses import Use
from synth.settings.values import Names, parse_names

_search = partial(Setting, group="Search")
_USUAL_PARTS = 4


class FamilyKeywords(TypedDict, total=False):
    family: Annotated[
        Names,
        Setting(
            "NAME",
            f"{', '.join(MOST_PARTS)}. May repeat.",
            usual="all for which enough is given, but unun",
            choices=tuple(MOST_PARTS),
            repeats=True,
            per_port=True,
        ),
    ]
    parts: Annotated[
        int | None,
        Setting(
            "N",
            "At most N inductors and capacitors, sections or stubs.",
            usual=str(_USUAL_PARTS),
            per_port=True,
            uses=(Use.FAMILY,),
        ),
    ]


class SearchKeywords(
    FamilyKeywords,
    CircuitKeywords,
    CouplingKeywords,
    ScoringKeywords,
    BuildLimitKeywords,
    BoardKeyword,
    MaterialKeywords,
    TubingKeywords,
    ThreadKeywords,
    total=False,
):
    """Those that `match` and `pareto` both take."""

    effort: Annotated[int, _search("N", "Try N times as many starts.", default=1)]


class MatchKeywords(SearchKeywords, GoalKeywords, ConstraintKeyword, LotKeyword, total=False):
    keep: Annotated[int, _search("N", "List N designs for each family and part count.", default=1)]


class MatchCall(LoadArgument, BandsArgument, MatchKeywords):
    pass


@dataclass(frozen=True, kw_only=True)
class Effort:
    """`starts` multiplies the number of starts, and `keep` is how many designs are listed."""

    starts: int = 1
    keep: int = 1
    seed: int = 0
    threads: int | None = None


@dataclass(frozen=True)
class OpenSizes:
    """An antenna some of whose sizes are ranges. `request_for` takes the text of one such."""

    antenna: Specification | OpenDeck
    request_for: Callable[[str], "MatchRequest"]


@dataclass(frozen=True, kw_only=True)
class MatchRequest:
    """What to search.

    Attributes:
        untried: Says why rods are not among the families, if it should.
        caps: On a design's `length` and `sensitivity`.
        explains: Whether to say why a goal is missed, which takes time.
        typed: The circuit and the tuner as they were given.
        branches: With several ports, what to search on each terminal.
        takes_one_part: Whether its circuit only lists the kinds of part, of which one is chosen.
    """

    request: Request
    limits: BuildLimits
    tubing: Tubing
    families: tuple[str, ...]
    parts: int
    effort: Effort
    untried: tuple[str, ...] = ()
    caps: Mapping[str, Cap] = field(default_factory=dict)
    explains: bool = True
    open_sizes: OpenSizes | None = None
    typed: CircuitKeywords | None = None
    branches: tuple["MatchRequest", ...] = ()
    takes_one_part: bool = False

    @property
    def is_laid_out(self) -> bool:
        """Whether a circuit or a requirement rules out having no network."""
        own = (each for each in self.branches or [self] if not each.takes_one_part)
        return any(each.request.circuit or each.limits.required for each in own)

    def with_branches(self, branches: Sequence["MatchRequest"]) -> "MatchRequest":
        requests = tuple(each.request for each in branches)
        request = replace(self.request, branches=requests, materials=requests[-1].materials)
        return replace(self, request=request, branches=tuple(branches))

    def reread(self) -> "MatchRequest":
        """With its circuit's parts taken from the materials that it now has."""
        if not (self.request.circuit and self.typed):
            return self
        circuit = parse_circuit(self.typed, self.request.problem, self.limits)[0]
        return replace(self, request=replace(self.request, circuit=circuit))

    def for_antenna(self, text: str) -> "MatchRequest":
        """The same request, for one antenna of those that may be chosen."""
        assert self.open_sizes
        other, own = self.open_sizes.request_for(text), self.request
        request = other.request
        if not own.objective.varies_bands:
            request = request.with_bands(own.given.bands, own.objective)
        request = replace(request, stated=own.stated, uses=own.uses)
        return replace(self, request=request, tubing=other.tubing, open_sizes=None)


def parse_match(keywords: Mapping[str, object]) -> MatchRequest:
    ports = named_ports(keywords)
    if ports.is_coupled:
        check_coupled_aims([named_objective(keywords).name])
    if as_list(keywords.get("constraint")) and named_objective(keywords).varies_bands:
        raise InputError(
            "--objective bandwidth cannot keep to a --constraint; 'pareto' trades the two."
        )
    return parse_search(keywords, MatchCall, ports.bands(keywords), [keywords["bands"]])


def parse_search(
    keywords: Mapping[str, object], command: type, bands: Sequence[Band], named: Sequence[object]
) -> MatchRequest:
    """The arguments are those of `parse_request`."""
    ports = named_ports(keywords)
    check_prefixes(keywords, command, ports)
    if ports.is_coupled:
        asked = _of_branches(keywords, command, bands, ports)
        return replace(asked, request=limited(asked.request, keywords))
    own = ports.keywords(keywords, command, ports.fed)
    return _of_one_port(own, command, bands, named, ports)


def _of_branches(
    keywords: Mapping[str, object], command: type, bands: Sequence[Band], ports: NamedPorts
) -> MatchRequest:
    def parse(
        own: Mapping[str, object], its_bands: Sequence[Band], span: tuple[float, ...]
    ) -> MatchRequest:
        """A feed may have no parts, where those of the other branches are all that is wanted."""
        if str(own.get("parts")).strip() != "0":
            return _of_one_port(own, command, its_bands, [], other_span=span)
        asked = parse({**own, "parts": 1}, its_bands, span)
        return asked if asked.request.circuit or asked.limits.required else replace(asked, parts=0)

    parser = BranchParser[MatchRequest](
        parse,
        lambda asked: asked.request,
        lambda asked: asked.request.circuit.elements if asked.request.circuit else (),
        "circuit",
    )
    request, branches = parse_coupled(keywords, command, bands, ports, parser)
    for k, terminal in enumerate(ports.terminals):
        check_one_family(branches[k].families)
        if not ports.bridges[terminal] if terminal[1:] else ports.apertures.get(terminal[0]):
            branches[k] = replace(branches[k], takes_one_part=True, parts=1)
    fed = branches[-len(ports.fed) :]
    families = {each.families[0] for each in fed}
    return replace(
        fed[0],
        request=request,
        families=(families.pop() if len(families) == 1 else "mixed",),
        parts=sum(each.parts for each in branches),
        branches=tuple(branches),
    )


def _of_one_port(
    keywords: Mapping[str, object],
    command: type,
    bands: Sequence[Band],
    named: Sequence[object],
    ports: NamedPorts | None = None,
    other_span: tuple[float, ...] = (),
) -> MatchRequest:
    given = completed(MatchCall, keywords)
    if (antenna := _with_ranges(given, bands)) and antenna.ranges:
        if as_list(keywords.get("units")):
            raise InputError("--units are measured, so a --symbol or a size is no range; give one.")

        def request_for(text: str) -> MatchRequest:
            return _of_one_port({**keywords, **naming(text)}, command, bands, named, ports)

        middle = request_for(antenna.text([0.5] * len(antenna.ranges)))
        if isinstance(antenna, OpenDeck) and Use.SYMBOLS not in middle.request.uses:
            return middle
        return replace(middle, open_sizes=OpenSizes(antenna, request_for))
    request = limited(parse_request(keywords, command, bands, named, ports, other_span), keywords)
    limits = parse_build_limits(given, request.materials, request.given.center)
    limits = with_board(limits, parse_board(given, request.chain))
    request = told_of_board(request, given, limits.board)
    tubing = parse_tubing(given, request.given)
    circuit, heeded = parse_circuit(given, request.problem, limits)
    request = replace(request, circuit=circuit, pads=limits.pads).using(heeded)
    if circuit and circuit.is_tunable:
        _check_untrimmed(request.trimming, circuit)
    names, parts = _families(given, request, limits, tubing)
    if request.lot:
        names = check_for_lot(request.lot, names, bool(as_list(given["family"])), circuit)
    if "unun" in names or (circuit and circuit.is_lossy):
        objective = WorstLoss() if given["objective"] is None else request.objective
        request = replace(request, objective=objective, has_lossy_layout=True)
    absent = lacking(tubing)
    if set(names) & set(RODS) and not absent:
        sizes = min(tubing.rod_diameter)[0], max(tubing.spacing)[1]
        request = request.extrapolated([tubing.blank("gamma", *sizes)])
    uses = uses_of_families(request, names, parts, limits, tubing)
    is_open = not (given["family"] or circuit or limits.required)
    half_given = bool(is_open and (tubing.rod_diameter or tubing.spacing) and absent)
    return MatchRequest(
        request=request.using([*uses, *[Use.RANDOM_STARTS] * bool(set(names) - set(FEEDS))]),
        limits=limits,
        tubing=tubing,
        families=names,
        parts=parts,
        effort=Effort(
            starts=parse_count(given["effort"], "--effort", 1, 100),
            keep=parse_count(given["keep"], "--keep", 1, 100),
            seed=parse_seed(given),
            threads=parse_threads(given),
        ),
        typed=completed(CircuitKeywords, keywords),
        untried=(f"No gamma, omega or T match was tried; those need {absent}.",) * half_given,
    )


def _check_untrimmed(trimming: Trimming, circuit: Circuit) -> None:
    if trimming.coils or trimming.capacitors or any(map(trim_of, circuit.elements)):
        flag = "--tuner" if circuit.family == "tuner" else "--circuit with tunable parts"
        raise InputError(
            f"a {flag} is set for each band, which takes the place of trimming; leave out --trim "
            "and the word 'trimmed'."
        )


def _families(
    given: FamilyKeywords, request: Request, limits: BuildLimits, tubing: Tubing
) -> tuple[tuple[str, ...], int]:
    """Those to search, and the most parts."""
    if circuit := request.circuit:
        if as_list(given["family"]):
            flag = "--tuner" if circuit.family == "tuner" else "--circuit"
            raise InputError(f"a {flag} takes the place of a --family; give only one.")
        return (circuit.family,), circuit.parts
    asked = None if given["parts"] is None else parse_count(given["parts"], "--parts", 1)
    most = asked or len(limits.pads) or _USUAL_PARTS
    names = parse_names(given["family"], MOST_PARTS, "family")
    if not as_list(given["family"]):
        names = _possible(request, most, limits, tubing)
    elif "omega" in names and most < FEEDS["omega"]:
        raise InputError("an omega has two capacitors; give --parts 2, or --family gamma.")
    elif limits.pads and names != ("ladder",):
        holder = "a --board holds" if limits.board else "--pads hold"
        raise InputError(f"{holder} a ladder; leave --family out.")
    elif limits.required and names != ("ladder",):
        raise InputError("--require chooses among ladders; leave --family out.")
    check_on_antenna(request.chain, names)
    most, largest = min(most, len(limits.pads) or most), max(MOST_PARTS[name] for name in names)
    if asked and most > largest and set(names) - set(FEEDS):
        known = ", ".join(f"{MOST_PARTS[name]} for {name}" for name in names)
        raise InputError(f"{most} parts are too many; give --parts as at most {known}.")
    return names, min(most, largest)


def _possible(request: Request, most: int, limits: BuildLimits, tubing: Tubing) -> tuple[str, ...]:
    """All the families that can be built from what is given."""
    if limits.pads or limits.required or request.materials.library or request.chain.is_balanced:
        return ("ladder",)
    if request.chain.feedline or request.given.stops:
        return tuple(FAMILIES)
    balun = request.chain.balun
    rods, single = not lacking(tubing), not (balun and forces_voltage(balun))
    able = {
        "unun": False,
        "gamma": rods and single,
        "omega": rods and single and most >= FEEDS["omega"],
        "tee": rods and not tubing.monopole,
        "hairpin": bool(tubing.rod_diameter and tubing.spacing) and not tubing.monopole,
    }
    return tuple(name for name in MOST_PARTS if able.get(name, True))


def _with_ranges(given: MatchCall, bands: Sequence[Band]) -> Specification | OpenDeck | None:
    """The load, if it is of a kind whose sizes can be ranges."""
    if is_model(load := given["load"]):
        return read_specification(load, center_of(bands))
    symbols = symbols_of(given)
    return OpenDeck(Path(load).name, symbols) if symbols and is_deck(load) else None
