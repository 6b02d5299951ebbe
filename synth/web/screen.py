"""What a tab has on its screen, and the study that gives it.

A tab keeps all of its own state and sends it with each request, so tabs cannot disturb each other.
Settings travel as the values of a study file.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypedDict, get_origin

from synth.errors import InputError, flag_of
from synth.quantities.units import POWER, as_list, format_band, format_frequency
from synth.settings.bands import center_of, parse_bands
from synth.settings.build import parts_to_build_with
from synth.settings.declaration import completed
from synth.settings.match import MatchCall
from synth.studies.plan import planned
from synth.studies.studyfile import LOADS, decoded
from synth.web.jobs import FieldError
from synth.web.uploads import Uploads

Table = dict[str, Any]

MOST = {"effort": 10, "keep": 20, "builds": 100_000, "trials": 1000}
_MOST_ITEMS = 50
# They choose a layout and what its lines are made of, which a circuit made by hand has already.
_LAYOUT = "family", "parts", "circuit", "tuner", "require", "traps", "line"
# A front has its own, or no use for them.
NOT_FOR_FRONTS = "objective", "vswr", "constraint", "weight", "keep", "limit"
_ONLY_SEARCHES = planned("match").keys() - planned("analyze").keys()
_FOR_SLIDERS = "inductors", "capacitors", "series", "pads", "line", "line_z0"
FRONT = (*(name for name in planned("pareto") if name not in planned("match")), "constraint")
_MODES = "search", "hand", "solved", "bench", "archive"


def typed_band(low: float, high: float) -> str:
    """Rounded inwards, so that it stays within the data, by about a 100,000th of its width."""
    if low == high:
        return format_band(low, high, 12).replace(" ", "")
    step = 10.0 ** math.floor(math.log10(high - low) - 4.5)
    edges = math.ceil(low / step - 1e-4) * step, math.floor(high / step + 1e-4) * step
    return format_band(*edges, 14).replace(" ", "")


class Part(TypedDict):
    """One element of the network that is tuned by hand.

    Attributes:
        pieces: Its text, in which each value is a piece of its own.
        free: Its text with those values left to the search.
        saved: Its JSON, where the text would not give the very same part.
    """

    pieces: list[str]
    free: str
    saved: dict[str, Any] | None
    pad: int | None
    locked: bool


def _element(part: Part, is_free: bool = False) -> object:
    text = part["free"] if is_free else "".join(part["pieces"])
    if part["pad"]:
        return f"pad {part['pad']}: {text}"
    return text if is_free and text != "".join(part["pieces"]) else part["saved"] or text


@dataclass(frozen=True)
class Study:
    """A command and its settings. `files` gives the key of each upload that they may name."""

    command: str
    table: Table
    files: Mapping[str, str]

    @property
    def key(self) -> str:
        return json.dumps([self.command, self.table, self.files], sort_keys=True)

    def without(self, *names: str) -> "Study":
        return replace(self, table={k: v for k, v in self.table.items() if k not in names})

    def keywords(self, uploads: Uploads) -> dict[str, Any]:
        """With each file where it was uploaded. Any other is refused."""
        found = {}
        for name, value in self.table.items():
            try:
                if name not in planned(self.command):
                    raise InputError(f"the page has no setting {name!r:.40}; use the commands.")
                _check_work(name, value)
                found[name] = self._located(
                    name, decoded(self.command, name, value, Path()), uploads
                )
            except InputError as error:
                raise FieldError(error, name) from None
        return found

    def _located(self, name: str, value: Any, uploads: Uploads) -> Any:
        if isinstance(value, list):
            return [self._located(name, item, uploads) for item in value]
        if not isinstance(value, Path):
            return value
        if (key := self.files.get(text := value.as_posix())) and uploads.path(key).exists():
            return uploads.path(key)
        other = ", or give ohms like 70+37j, or a model" * (name in LOADS)
        raise InputError(f"no file '{text}' has been dropped on the page; drop it{other}.")


def _check_work(name: str, value: Any) -> None:
    flag, cure = flag_of(name), "ask for less, or use the commands"
    if isinstance(value, list) and len(value) > _MOST_ITEMS:
        raise InputError(f"the page takes {_MOST_ITEMS} of {flag} at most; {cure}.")
    if name in MOST and not (isinstance(value, int) and value <= MOST[name]):
        raise InputError(f"the page takes {flag} as a whole number up to {MOST[name]}; {cure}.")


@dataclass(frozen=True, kw_only=True)
class Screen:
    """The design on show comes from a `search`, from `parts` tuned by `hand` or `solved` again,
    from the `builds` on the `bench`, or from an `archive`.

    Attributes:
        context: Settings that the parts took from the design that they started as.
        earlier: The elements of the design that stays as a faint curve.
        changed: The setting that the user changed last.
    """

    settings: Table = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    search: str = "build"
    mode: str = "search"
    row: int = 0
    parts: list[Part] = field(default_factory=list)
    context: Table = field(default_factory=dict)
    builds: list[dict[str, str]] = field(default_factory=list)
    archive: str = ""
    front: Table = field(default_factory=dict)
    earlier: list[list[Any]] = field(default_factory=list)
    changed: str = ""

    @classmethod
    def of(cls, given: object) -> "Screen":
        kinds: dict[str, Any] = {each.name: each.type for each in fields(cls)}
        if isinstance(given, dict) and all(
            name in kinds and isinstance(value, get_origin(kinds[name]) or kinds[name])
            for name, value in given.items()
        ):
            screen = cls(**given)
            if screen.search in ("build", "match") and screen.mode in _MODES and screen._is_sound():
                return screen
        raise InputError("the request is not one that the page makes; reload the page.")

    def _is_sound(self) -> bool:
        texts: list[object] = [*self.files.values()]
        for part in self.parts:
            if not (isinstance(part, dict) and part.keys() == Part.__required_keys__):
                return False
            texts += [part["free"], *as_list(part["pieces"])]
        for build in self.builds:
            texts += map(build.get, ("built", "measured")) if isinstance(build, dict) else [None]
        return all(isinstance(each, str) for each in texts)

    def _study(self, command: str, table: Table) -> Study:
        return Study(command, table, self.files)

    @property
    def searched(self) -> Study:
        return self._study(self.search, self.settings)

    @property
    def in_context(self) -> Study:
        """The search, with what the parts in hand took from their design."""
        return self._study(self.search, self.settings | self.context)

    @property
    def left_out(self) -> list[str]:
        """The flags that were given, and that the design on show does not heed."""
        names = {"hand": _ONLY_SEARCHES - set(_FOR_SLIDERS), "solved": set(_LAYOUT)}.get(
            self.mode, set()
        )
        return [planned("match")[name].flag for name in self.settings if name in names]

    def study(self, uploads: Uploads) -> Study:
        """That of the design on show, unless it is an archive's."""
        if self.mode == "hand":
            return self.analysis([_element(part) for part in self.parts], uploads)
        if self.mode == "solved":
            circuit = [_element(part, not part["locked"]) for part in self.parts]
            table = self.in_context.without(*_LAYOUT).table
            return self._study(self.search, table | {"circuit": circuit})
        if self.mode == "bench":
            builds = {key: [each[key] for each in self.builds] for key in ("built", "measured")}
            return self._study("retune", self.settings | builds)
        return self.searched

    def analysis(self, elements: list[Any], uploads: Uploads) -> Study:
        """The elements, made of the parts that the search has."""
        search = self.in_context
        own = search.without(*_ONLY_SEARCHES).table | self.parts_at_hand(search, uploads)
        return self._study("analyze", own | {"elements": elements})

    def parts_at_hand(self, search: Study, uploads: Uploads) -> Table:
        """The settings that `build` chooses for itself."""
        if self.search != "build" or "tuner" in search.table:
            return {}
        given = completed(MatchCall, search.keywords(uploads))
        found = parts_to_build_with(given, center_of(parse_bands(given["bands"])))[0]
        if "power" in found:
            found["power"] = f"{POWER.parse(found['power']):.12g}W"
        # The user's own words for them are kept.
        return {k: search.table.get(k, v) for k, v in found.items() if k != "family"}

    def trade_off(self, uploads: Uploads) -> Study:
        """The front about the band on show."""
        search = self.searched
        table = search.without(*NOT_FOR_FRONTS).table | self.parts_at_hand(search, uploads)
        bands = parse_bands(search.keywords(uploads).get("bands"))
        if len(bands) == 1 or "center" in self.front:
            table.pop("bands")
            table["center"] = format_frequency(bands[0].center).replace(" ", "")
        if "kit" in table and all(band.low < band.high for band in bands[1:]):
            # With the loss among them, the search cannot lower the VSWR by making heat.
            table["objective"] = ["bandwidth,reflection,loss,parts"]
        if self.search == "build" and not table.keys() & {"family", "circuit", "tuner", "line"}:
            table["family"] = ["ladder"]
        return self._study("pareto", table | self.front)
