"""The settings of `retune`, and its request."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, TypedDict

from synth.errors import InputError, for_flag
from synth.loads.load import Constant, Load
from synth.networks.elements import Element, Line, Stub, is_hairpin
from synth.networks.materials import Materials
from synth.networks.notation import TRIMMED, Context, element_pieces, split_pad
from synth.networks.rods import Rod
from synth.networks.saved import read_network
from synth.networks.trimming import Trimming, trim_of
from synth.parts.named_coils import names_winding
from synth.quantities.units import as_list, is_sequence
from synth.scoring.design import Design
from synth.settings.analyze import context_for, typed_network, with_tubing
from synth.settings.bands import BandsArgument, center_of, parse_bands
from synth.settings.build import parts_to_build_with
from synth.settings.declaration import Setting, completed, declared, stated
from synth.settings.match import MatchKeywords, MatchRequest, parse_search
from synth.settings.reading import LoadArgument, parse_reader
from synth.settings.refusals import check_retune
from synth.settings.request import Request

_MOST_BUILDS = 12
_LINK = re.compile(
    r"(?P<series>(series +)?(0 *(ohms?|R|\N{GREEK CAPITAL LETTER OMEGA})|link|bridged?))"
    r"|(shunt +)?(empty|none|dnp)|shunt +open",
    re.IGNORECASE,
)
_IN_ARCHIVES = "parts.csv", "report.html", "study.toml", "network.cir"
_FLAWS = "inductor_q", "capacitor_q", "capacitor_esr", "inductor_srf", "capacitor_srf", "library"
_REFUSED = {
    "circuit": "--circuit",
    "tuner": "--tuner",
    "states": "--state",
    "feedline": "--feedline",
    "family": "--family",
    "require": "--require",
    "units": "--units",
    "constraint": "--constraint",
}


class _Bare(TypedDict, total=False):
    load: Annotated[
        Any,
        replace(
            declared(LoadArgument)["load"],
            metavar="BARE",
            help="The sweep with no parts fitted, and each series pad bridged; or for a rod, the "
            "antenna that it was designed for. It may be left out.",
            default=None,
        ),
    ]


class _Builds(TypedDict, total=False):
    built: Annotated[
        Any,
        Setting(
            "ELEMENTS",
            "What was fitted, from the antenna on: 'pad 1: shunt 3.3nH; pad 2: series 2.2pF', "
            "'gamma 470mm 38pF', or a design's .json. Repeat it for each build, the oldest first.",
            repeats=True,
            holds="networks",
        ),
    ]
    measured: Annotated[
        Any,
        Setting(
            "FILE",
            "That build's sweep, at the same connector. Once for each --built.",
            repeats=True,
            holds="loads",
        ),
    ]


class RetuneKeywords(_Builds, MatchKeywords):
    pass


class RetuneCall(_Bare, BandsArgument, RetuneKeywords):
    pass


@dataclass(frozen=True)
class Build:
    """`elements` are as they are marked, and run from the load on. `pads` may be empty.

    Attributes:
        unfilled: The pad and the connection of each link or empty pad that was typed.
        is_counted: Whether the pads' numbers come only from the order in which they were typed.
        has_tubing: Whether the antenna's element is described, as it is for a rod or a hairpin.
    """

    elements: tuple[Element, ...]
    pads: tuple[int, ...]
    measured: Load
    unfilled: tuple[tuple[int, str], ...] = ()
    is_counted: bool = False
    has_tubing: bool = False

    def __post_init__(self) -> None:
        # Whatever was to be trimmed has been set by now.
        as_set = Trimming(is_barred=True).applied(self.elements)
        object.__setattr__(self, "elements", tuple(as_set))

    @property
    def is_on_antenna(self) -> bool:
        """Whether it is a rod or a hairpin."""
        first, *rest = self.elements or [None]
        if isinstance(first, Stub) and not any(isinstance(x, Line | Stub) for x in rest):
            return is_hairpin(first) or self.has_tubing
        return isinstance(first, Rod)


@dataclass(frozen=True)
class RetuneRequest:
    """The oldest build comes first. With no bare sweep, the search's load is the first's sweep."""

    search: MatchRequest
    builds: tuple[Build, ...]
    has_bare: bool
    most_parts: int | None = None

    @property
    def request(self) -> Request:
        return self.search.request


def parse_retune(keywords: Mapping[str, object]) -> RetuneRequest:
    check_retune(keywords)
    given = completed(RetuneCall, keywords)
    bands = parse_bands(given["bands"], given["vswr"], given["weight"])
    built, sweeps = _pairs(given)
    for key, flag in _REFUSED.items():
        if as_list(keywords.get(key)):
            raise InputError(
                f"'retune' goes on from what was built and measured, so it takes no {flag}; leave "
                "that out, or give the board.toml that it writes to 'matchsynth match --board'."
            )
    if as_list(given["trim"]):
        raise InputError("'retune' says what to adjust, so it takes no --trim; leave it out.")
    if not can_seek(given["objective"]):
        raise InputError(
            "'retune' seeks the least VSWR, or with --objective efficiency the least loss."
        )
    reader = parse_reader(given, bands)
    measured = [for_flag("measured", lambda each: reader.read(each)[0], each) for each in sweeps]
    has_bare = given["load"] is not None
    own = {
        **keywords,
        "load": given["load"] if has_bare else sweeps[0],
        "objective": given["objective"] or "worst",
    }
    asked = parse_search(own, RetuneCall, bands, [given["bands"]])
    if asked.open_sizes:
        raise InputError(
            "'retune' takes the antenna that was built; give each of its sizes one value."
        )
    materials = asked.request.materials
    if names_winding(str(built)) or TRIMMED.search(str(built)):  # the kit says which coil that is
        usual = own | _parts(given, center_of(bands))[0]
        materials = parse_search(usual, RetuneCall, bands, [given["bands"]]).request.materials
    request = replace(asked.request, materials=materials)
    builds = [_build(x, load, request, keywords) for x, load in zip(built, measured, strict=True)]
    if len({each.is_on_antenna for each in builds if each.elements}) > 1:
        raise InputError("some of the builds are rods or hairpins and some are not; give one kind.")
    if not any(each.is_on_antenna for each in builds):
        chosen, notes = _parts(given, center_of(bands))
        chosen["family"] = "ladder"
        asked = parse_search(own | chosen, RetuneCall, bands, [given["bands"]])
        request = replace(asked.request, notes=(*notes, *asked.request.notes))
        asked = replace(asked, request=replace(request, stated=stated(RetuneCall, keywords)))
    most = None if given["parts"] is None else asked.parts
    return RetuneRequest(asked, tuple(builds), has_bare, most)


def can_seek(objective: object) -> bool:
    """Tells whether `retune` takes this objective, as it was given."""
    return objective is None or str(objective).strip().lower() in ("worst", "efficiency")


def _pairs(given: _Builds) -> tuple[list[Any], list[Any]]:
    built, sweeps = as_list(given["built"]), as_list(given["measured"])
    sweeps = [given["measured"]] if is_one_sweep(given["measured"]) else sweeps
    if not 1 <= len(built) == len(sweeps) <= _MOST_BUILDS:
        raise InputError(
            f"there are {len(built)} --built and {len(sweeps)} --measured; give one of each for "
            f"every build, up to {_MOST_BUILDS}: --built 'shunt 3.3nH; series 2.2pF' --measured "
            "built.s1p."
        )
    return built, sweeps


def is_one_sweep(given: object) -> bool:
    """Whether it is arrays of Hz and ohms, and not two sweeps."""
    pair = as_list(given)
    return (
        len(pair) == 2 and is_sequence(pair[0]) and not any(map(is_sequence, as_list(pair[0])[:1]))
    )


def is_saved_network(given: object) -> bool:
    return isinstance(given, os.PathLike) or (
        isinstance(given, str) and given.lower().endswith(".json")
    )


def _build(given: Any, measured: Load, request: Request, keywords: Mapping[str, object]) -> Build:
    problem = request.problem
    context = context_for(request, {**keywords, "rod_length": None})  # that bounds the next

    def read(each: Any) -> Build:
        if isinstance(each, Design):
            return Build(each.elements, each.pads, measured)
        _refuse_archive(each)
        if is_saved_network(each):
            elements, pads, *_ = read_network(Path(each).expanduser(), None)
            return Build(tuple(elements), pads, measured)
        return _typed(element_pieces(each), context, request.materials, measured)

    build = for_flag("built", read, given)
    for_flag("measured", measured.impedance, problem.span)
    if isinstance(measured, Constant) and problem.span[0] < problem.span[1]:
        raise InputError(
            "a --measured impedance holds at one frequency; give that as the --band, or a sweep."
        )
    elements = tuple(with_tubing(list(build.elements), context, keywords))
    return replace(build, elements=elements, has_tubing="element_diameter" in context.tubing)


def _refuse_archive(given: object) -> None:
    """Its first design need not be the one that was built, so the choice is the user's."""
    if not isinstance(given, str | os.PathLike) or not (name := os.fspath(given).strip()):
        return
    for folder in (name, os.path.dirname(name) if name.endswith(_IN_ARCHIVES) else ""):  # noqa: PTH120
        if os.path.isdir(os.path.expanduser(folder)):  # noqa: PTH111, PTH112 (pathlib can raise)
            raise InputError(
                f"{name} is not a design's .json; type the parts, or save an archive's designs "
                f"with 'matchsynth study show {folder} --json > design.json', of which the first "
                "is taken."
            )


def _typed(
    pieces: Sequence[object], context: Context, materials: Materials, measured: Load
) -> Build:
    """A link or an empty pad is no element, but it shows which pads the parts are on."""
    split = list(map(split_pad, pieces))
    links = [_link(rest) for _, rest in split]
    parts = [piece for piece, link in zip(pieces, links, strict=True) if not link]
    elements, pads, *_ = typed_network(parts, context)
    # A trimmed coil has the kit's nearest winding, which only its trim shows.
    elements = [materials.fitted([x])[0] if trim_of(x) else x for x in elements]
    is_counted = any(links) and not any(pad for pad, _ in split)
    numbers = range(1, len(split) + 1) if is_counted else [pad for pad, _ in split]
    placed = [(pad, link) for pad, link in zip(numbers, links, strict=True) if pad]
    if is_counted:
        pads = tuple(pad for pad, link in placed if not link)
    elif parts and placed and not pads:
        raise InputError("give every part its pad, counting up from 1 at the load, or give none.")
    unfilled = tuple((pad, link) for pad, link in placed if link)
    return Build(tuple(elements), pads, measured, unfilled, is_counted)


def _link(text: object) -> str:
    """The connection of a pad that is said to be bridged, or empty; nothing for a part."""
    found = _LINK.fullmatch(text.strip()) if isinstance(text, str) else None
    return "" if not found else "series" if found["series"] else "shunt"


def _parts(given: RetuneCall, center: float) -> tuple[dict[str, object], Sequence[str]]:
    """As `build` chooses them, unless their flaws are given; then any value of E24."""
    if given["kit"] is not None or all(given.get(key) is None for key in _FLAWS):
        chosen, notes = parts_to_build_with(given, center)
        return {key: value for key, value in chosen.items() if key != "family"}, notes
    is_open = given["series"] is None and given["library"] is None
    tolerance = {"tolerance": given["tolerance"] or "2%,0.05pF,0.1nH"}
    return tolerance | ({"series": "E24"} if is_open else {}), ()
