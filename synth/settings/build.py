"""The request of `build`, which has the settings of `match` and other defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated

from synth.errors import InputError
from synth.families import MOST_PARTS
from synth.families.circuits.ununs import suits_unun
from synth.families.feeds import FEEDS
from synth.networks.trimming import Trimming
from synth.parts.kits import CHIP_POWER, kit_for
from synth.quantities import units
from synth.quantities.ports import has_prefix, pieces_of
from synth.quantities.units import as_list, format_frequency, format_number
from synth.scoring.objective.build_yield import Yield
from synth.scoring.objective.custom import CustomAsBuilt, CustomObjective
from synth.scoring.objective.nominal import WorstLoss, WorstReflection
from synth.scoring.objective.robust import Robust
from synth.scoring.problem import Ratings
from synth.settings.bands import BandsArgument, center_of
from synth.settings.declaration import Setting, completed, optional, stated
from synth.settings.match import (
    MatchCall,
    MatchKeywords,
    MatchRequest,
    parse_match,
    parse_search,
)
from synth.settings.ports import named_ports
from synth.settings.reading import LoadArgument
from synth.settings.request import Request
from synth.settings.usage import uses_of_families
from synth.settings.uses import Use

# Where the parts are a library's, and where lines compete.
_TOLERANCE, _LINES = "5%,0.1pF,0.1nH", 0.01
_HIGHEST = 12e9  # Hz, for chips
_NFC = 13.4e6, 13.7e6  # Hz, about the ISM band at 13.56 MHz
_FAINT = 0.5  # watts, where chips are chosen and no power is given
_DETUNED = 0.7  # of a loop's resistance: the error in reactance that loses half a decibel
_LOOP = (
    "The antenna tunes too sharply for fixed capacitors, so they are taken as variable; --trim "
    "coils keeps them fixed."
)


class BuildKeywords(MatchKeywords, total=False):
    verbose: Annotated[
        bool,
        Setting(
            None,
            "Print every design's figures and every note. JSON and the report always have them.",
            default=False,
        ),
    ]


class BuildCall(LoadArgument, BandsArgument, BuildKeywords):
    pass


@dataclass(frozen=True)
class BuildRequest:
    """`objective` is that of the `search`; None for a tuner alone, which is only to be set.

    Attributes:
        may_change_kit: Whether the kit was chosen for the user.
        may_add_parts: Whether the most parts were, too.
        assumed: How many of the request's first notes say what was chosen for the user.
        own_name: That of the user's function, if it is the search's objective in place of that.
    """

    search: MatchRequest
    objective: Robust | None = None
    may_change_kit: bool = False
    assumed: int = 0
    may_add_parts: bool = False
    own_name: str = ""

    @property
    def request(self) -> Request:
        return self.search.request


def parse_build(keywords: Mapping[str, object]) -> BuildRequest:
    given = completed(MatchCall, keywords)
    if given["tuner"] is not None and given["circuit"] is None:  # it is built already
        return BuildRequest(parse_match(keywords))
    bands = named_ports(keywords).bands(keywords)
    defaults, notes = parts_to_build_with(given, center_of(bands))
    if not as_list(given["stub_connection"]):
        # In series, a stub's braid is live, and no model here has what it radiates.
        defaults["stub_connection"] = "shunt"
    asked = parse_search({**keywords, **defaults}, MatchCall, bands, [given["bands"]])
    if asked.open_sizes:
        raise InputError(
            "'build' takes one antenna, and this one's sizes are ranges; choose them with "
            "'matchsynth match' first."
        )
    request, names = asked.request, asked.families
    if not isinstance(request.objective, WorstLoss | WorstReflection | Yield | CustomObjective):
        raise InputError(
            "'build' seeks the least loss of real builds, or with --objective worst the least "
            "VSWR; for another --objective use 'matchsynth match --kit'."
        )
    if not (as_list(given["family"]) or request.circuit or request.branches):
        if not request.materials.medium:
            names = tuple(name for name in names if name == "ladder" or name in FEEDS)
        is_free = not (asked.limits.pads or asked.limits.required or request.materials.library)
        if is_free and not request.chain.is_balanced and suits_unun(request.problem.behind_chain()):
            names += ("unun",)
    tolerance = request.tolerance
    assert tolerance
    has_lines = Use.CIRCUIT_LINE in request.uses or set(names) & {"transformer", "stub", "hairpin"}
    if given["tolerance"] is None and has_lines:
        tolerance = replace(tolerance, lines=_LINES)
    trimming = request.trimming if as_list(given["trim"]) else _usual_trimming(asked)
    tolerance = replace(tolerance, trimming=trimming)
    if trimming.capacitors and not as_list(given["trim"]):
        notes += (_LOOP,)
    notes *= bool(request.circuits or {"ladder", "unun", "mixed"} & set(names))
    robust = Robust(tolerance, counts_heat=not isinstance(request.objective, WorstReflection))
    aim = request.objective.measure if isinstance(request.objective, CustomObjective) else None
    request = replace(
        request,
        objective=CustomAsBuilt(aim, tolerance) if aim else robust,
        tolerance=tolerance,
        trimming=trimming,
        notes=(*notes, *request.notes),
        stated=stated(MatchCall, keywords),
    )
    if not request.branches:
        everything = uses_of_families(request, MOST_PARTS, 2, asked.limits, asked.tubing)
        own = uses_of_families(request, names, asked.parts, asked.limits, asked.tubing)
        request = replace(request, uses=request.uses - everything - {Use.WIRE_HAIRPIN} | own)
    search = replace(asked, request=request, families=names, explains=bool(request.circuit))
    is_open = "ladder" in names and not (given["parts"] or asked.limits.pads or request.branches)
    return BuildRequest(
        search, robust, given["kit"] is None, len(notes), is_open, aim.name if aim else ""
    )


def _usual_trimming(asked: MatchRequest) -> Trimming:
    """People adjust the coils that they wind and a loop's capacitors, unless they are at hand.

    Beside a tuner they adjust nothing else.
    """
    kit, circuits = asked.request.materials.kit, asked.request.circuits
    if any(circuit.is_tunable for circuit in circuits):
        return Trimming()
    is_wound, tolerance = bool(kit and kit.is_wound), asked.request.tolerance
    listed = {name for each in asked.branches or [asked] for name in each.limits.listed_values}
    assert tolerance
    views = asked.request.problem.port_views(asked.request.problem.unfitted)
    is_loop = any(
        own.middle.load[0].imag > 0 and tolerance.detuning(own) > _DETUNED
        for own in (view.behind_chain() for view, _ in views)
    )
    return Trimming(
        coils=is_wound and "inductance" not in listed,
        capacitors=is_wound and is_loop and "capacitance" not in listed and not circuits,
        feeds=True,
    )


def parts_to_build_with(
    given: MatchKeywords, center: float
) -> tuple[dict[str, object], tuple[str, ...]]:
    """The settings that it chooses for itself, and a note of each choice."""
    if given["library"] is not None:
        return {"tolerance": given["tolerance"] or _TOLERANCE}, ()
    if center > _HIGHEST and given["kit"] is None:
        if given["circuit"] is not None:
            return {"tolerance": given["tolerance"] or f"lines={_LINES}"}, ()
        if given["line"] is None and not as_list(given["family"]):
            raise InputError(
                f"no kit has parts for {format_frequency(center, 3)}; say what lines can be made, "
                "such as --line microstrip:er=3,height=0.13mm, or give a --library."
            )
        lines: dict[str, object] = {"family": given["family"] or ("transformer", "stub")}
        return lines | {"tolerance": given["tolerance"] or f"lines={_LINES}"}, ()
    powers = (optional("power", units.POWER.parse, x.value) for x in pieces_of(given["power"]))
    watts = max(filter(None, powers), default=None)
    on_board = bool(as_list(given["pads"]))
    # A few watts at most drive an NFC coil, which is matched with chips.
    is_nfc = _NFC[0] <= center <= _NFC[1] and (watts or 0) <= CHIP_POWER
    name = given["kit"] or kit_for(center, watts, on_board or is_nfc)
    is_wound = str(name).strip().lower() in ("toroid", "air")
    assumed = watts or (Ratings.power if is_wound and not is_nfc else _FAINT)
    notes = []
    if given["kit"] is None:
        notes.append(
            f"The {name} kit is chosen for {format_frequency(center, 4)} at "
            f"{format_number(assumed, 4)} W; --kit names another."
        )
    if watts is None:
        notes.append(f"The power is taken as {format_number(assumed, 4)} W; --power gives yours.")
    power = given["power"] if has_prefix(given["power"]) else f"{assumed!r}W"
    return {"kit": name, "power": power}, tuple(notes)
