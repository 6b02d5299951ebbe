"""A command with its settings, as the values of a study file whose files were dropped."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from objectives import Band
from synth.errors import InputError, flag_of
from synth.quantities.units import format_band
from synth.scoring.design import BandFigures
from synth.studies.plan import paths_in, planned
from synth.studies.studyfile import FILES, LOADS, decoded
from synth.web.jobs import FieldError
from synth.web.uploads import Uploads
from synth.web.work import Table

MOST = {"effort": 10, "keep": 20, "builds": 100_000, "trials": 1000}
_MOST_ITEMS = 50


def typed_band(low: float, high: float) -> str:
    """Rounded inwards, so that it stays within the data, by about a 100,000th of its width."""
    if low == high:
        return format_band(low, high, 12).replace(" ", "")
    step = 10.0 ** math.floor(math.log10(high - low) - 4.5)
    edges = math.ceil(low / step - 1e-4) * step, math.floor(high / step + 1e-4) * step
    return format_band(*edges, 14).replace(" ", "")


def typed_bands(bands: Iterable[Band | BandFigures]) -> list[str]:
    """Returns each band as it would be typed, with its port if it has one."""
    own = (band for band in bands if not band.state)
    return [f"port {x.port}: " * bool(x.port) + typed_band(x.low, x.high) for x in own]


@dataclass(frozen=True)
class Study:
    """`files` gives the key of each upload that the settings may name."""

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

    def files_used(self, uploads: Uploads) -> dict[str, str]:
        """Returns those of the `files` that the settings name."""
        paths = {x for path in paths_in(self.keywords(uploads)) for x in (path, path.parent)}
        return {name: key for name, key in self.files.items() if uploads.path(key) in paths}

    def _located(self, name: str, value: Any, uploads: Uploads) -> Any:
        if isinstance(value, list):
            items = (self._located(name, item, uploads) for item in value)
            is_flat = name in FILES
            return [y for x in items for y in (x if is_flat and isinstance(x, list) else [x])]
        if not isinstance(value, Path):
            return value
        is_folder = name in FILES and value.name == "*"
        text = (value.parent if is_folder else value).as_posix()
        if (key := self.files.get(text)) and (path := uploads.path(key)).exists():
            return sorted(path.glob("*")) if is_folder else path
        other = ", or give ohms like 70+37j, or a model" * (name in LOADS)
        raise InputError(f"no file '{text}' has been dropped on the page; drop it{other}.")


def _check_work(name: str, value: Any) -> None:
    flag, cure = flag_of(name), "ask for less, or use the commands"
    if isinstance(value, list) and len(value) > _MOST_ITEMS:
        raise InputError(f"the page takes {_MOST_ITEMS} of {flag} at most; {cure}.")
    if name in MOST and not (isinstance(value, int) and value <= MOST[name]):
        raise InputError(f"the page takes {flag} as a whole number up to {MOST[name]}; {cure}.")
