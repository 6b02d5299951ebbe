"""The studies that a piece of work asks for: of its design, its bench and its front."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from objectives import Band
from synth.errors import InputError
from synth.quantities.ports import has_prefix
from synth.quantities.units import POWER, format_frequency
from synth.settings.bands import center_of
from synth.settings.build import parts_to_build_with
from synth.settings.declaration import completed
from synth.settings.match import MatchCall
from synth.settings.ports import named_ports
from synth.settings.retune import can_seek
from synth.studies.plan import planned
from synth.web.jobs import FieldError
from synth.web.study import Study
from synth.web.uploads import Uploads
from synth.web.work import Part, Table, Work

# They choose a layout and what its lines are made of, which a circuit made by hand has already.
_LAYOUT = "family", "parts", "circuit", "tuner", "require", "traps", "line"
_ONLY_SEARCHES = planned("build").keys() - planned("analyze").keys()
_FOR_SLIDERS = "inductors", "capacitors", "series", "line", "line_z0"
# These steer a search for the first build. The bench goes on from the network that was built.
_NOT_FOR_BENCH = (
    *("family", "circuit", "tuner", "require", "constraint", "trim", "verbose"),
    *("states", "units", "radiation", "total_efficiency", "feedline"),
)
# A front has its own, or no use for them.
NOT_FOR_FRONTS = (
    *("objective", "vswr", "constraint"),
    *(name for name in planned("build") if name not in planned("pareto")),
)
FRONT = (*(name for name in planned("pareto") if name not in planned("match")), "constraint")
FRONT_AIMS = "bandwidth,reflection,loss,parts"


def bands_in(keywords: Mapping[str, Any]) -> tuple[Band, ...]:
    return named_ports(keywords).bands({"bands": None} | dict(keywords))


def searched(work: Work) -> Study:
    return Study(work.search, work.settings, work.files)


def in_context(work: Work) -> Study:
    """Returns the search, with what the parts in hand took from their design."""
    table = {k: v for k, v in (work.settings | work.context).items() if v is not None}
    return Study(work.search, table, work.files)


def left_out(work: Work) -> list[str]:
    """Returns the flags that were given, and that the design on show does not heed."""
    if work.mode == "bench":
        names = set(work.settings) - set(_bench(work).table) - {"load"}
    else:
        by_mode = {"hand": _ONLY_SEARCHES - set(_FOR_SLIDERS), "solved": set(_LAYOUT)}
        names = by_mode.get(work.mode, set())
    return [planned("build")[name].flag for name in work.settings if name in names]


def study_of(work: Work, uploads: Uploads) -> Study:
    """Returns that of the design on show, unless it is an archive's."""
    if work.mode == "hand":
        return analysis(work, _network(work.parts, "elements"), uploads)
    if work.mode == "solved":
        table = in_context(work).without(*_LAYOUT).table
        return Study(work.search, table | _network(work.parts, "circuit"), work.files)
    return _bench(work) if work.mode == "bench" else searched(work)


def _network(parts: Sequence[Part], name: str) -> Table:
    """Returns the settings that give these parts, as `elements` or as a `circuit` to solve."""
    items, bridges = list[object](), list[str]()
    for part in parts:
        is_free = name == "circuit" and not part["locked"]
        if (ports := part.get("ports", []))[1:]:
            bridges.append(f"{ports[0]},{ports[1]}: {text_of(part, is_free)}")
        else:
            items += _items(part, is_free, f"port {ports[0]}:" if ports else "")
    return {key: own for key, own in ((name, items), ("bridge", bridges)) if own}


def text_of(part: Part, is_free: bool = False) -> str:
    winding = f" [{part.get('winding')}]" * bool(part.get("winding"))
    text = part["free"] if is_free else "".join(part["pieces"]) + winding
    return f"pad {part['pad']}: " * bool(part["pad"]) + text


def _items(part: Part, is_free: bool, prefix: str) -> Iterator[object]:
    is_open = is_free and part["free"] != "".join(part["pieces"])
    if part["saved"] and not (part["pad"] or is_open):
        yield from [prefix] * bool(prefix)
        yield {key: value for key, value in part["saved"].items() if key != "ports"}
    else:
        yield f"{prefix} {text_of(part, is_free)}".strip()


def _bench(work: Work) -> Study:
    whole = [each for each in work.builds if each["built"] and each["measured"]]
    if not whole:
        raise FieldError("no build has both its parts and its sweep yet; give them.", "built")
    table = searched(work).without(*_NOT_FOR_BENCH).table
    if not can_seek(table.get("objective")):
        del table["objective"]
    if "feedline" in work.settings:  # the builds are measured through it, and the bare one was not
        table.pop("load", None)
    table |= {"built": [x["built"] for x in whole], "measured": [x["measured"] for x in whole]}
    if any("balun" in text for text in table["built"]):
        table.pop("balun", None)
    return Study("retune", table, work.files)


def analysis(work: Work, network: Table, uploads: Uploads) -> Study:
    """Returns the study of a network, made of the parts that the search has."""
    search = in_context(work)
    own = search.without(*_ONLY_SEARCHES, "aperture", "bridge").table
    return Study("analyze", own | parts_at_hand(search, uploads) | network, work.files)


def parts_at_hand(search: Study, uploads: Uploads) -> Table:
    """Returns the settings that `build` chooses for itself."""
    if search.command != "build" or "tuner" in search.table:
        return {}
    keywords = search.keywords(uploads)
    found = parts_to_build_with(completed(MatchCall, keywords), center_of(bands_in(keywords)))[0]
    if "power" in found and "power" not in search.table:
        found["power"] = f"{POWER.parse(found['power']):.12g}W"
    # The user's own words for them are kept.
    return {k: search.table.get(k, v) for k, v in found.items() if k != "family"}


def trade_off(work: Work, uploads: Uploads) -> Study:
    """Returns the study of the front about the band on show."""
    search = searched(work)
    if "bands" not in search.table:
        raise InputError("there is no band yet; drag across the plot, or type one.")
    table = search.without(*NOT_FOR_FRONTS).table | parts_at_hand(search, uploads)
    bands = bands_in(search.keywords(uploads))
    if (len(bands) == 1 and not has_prefix(table["bands"])) or "center" in work.front:
        table.pop("bands")
        table["center"] = format_frequency(bands[0].center).replace(" ", "")
    if "kit" in table and all(band.low < band.high for band in bands[1:]):
        # With the loss among them, the search cannot lower the VSWR by making heat.
        table["objective"] = [FRONT_AIMS]
    if work.search == "build" and not table.keys() & {"family", "circuit", "tuner", "line"}:
        table["family"] = ["ladder"]
    return Study("pareto", table | work.front, work.files)
