"""What has been corrected since an archive was written, and so makes its figures out of date."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from synth.archive.manifest import INPUTS, STUDY, Manifest
from synth.errors import InputError
from synth.studies.plan import Plan
from synth.textfile import read_text

_GEOMETRY = "fractional_bandwidth", "low", "high", "total_length"


# Before revision 1, a band that its region lacks stood for the plain band.
_NO_SUCH_BAND = re.compile(r"\s*(4\s*m|1[.,]25\s*m|33\s*cm|.*ism)[\s_-]*r[123]\s*", re.IGNORECASE)
# An LD card of one kind, or of a kind that only its deck's symbols can tell.
_LD = r"(?im)^[ \t]*LD(?:[ \t,]*\+?0*{}\b|[ \t,]+[a-z(])"
_SEVERAL_PORTS = r'(?im)^(load|states) =[^=]*\.([syz]([2-9]|\d\d+)p|ts)"'
_BANDS = "bands", "band", "center", "stop_bands"


class Correction(NamedTuple):
    """`pattern` finds the requests and networks that it touches, and `figure` is all it changes.

    If it is `of_inputs`, the pattern is looked for in the copies of the user's files instead.
    """

    revision: int
    pattern: str
    what: str
    figure: str | None = None
    of_inputs: bool = False

    def changes(self, name: str) -> bool:
        """Whether a row's figure of this name may differ."""
        return name == self.figure if self.figure else name not in _GEOMETRY


_CORRECTIONS = (
    Correction(1, r"(?m)^feedline\b", "efficiency counts the feed line", "worst_efficiency_db"),
    Correction(1, r'(?i)cable\s*:[^"]*type\s*=', "the types of coax have their makers' data"),
    Correction(1, r"(?i)ferrite-4", "ferrite has its maker's permeability"),
    Correction(2, _LD.format(6), "a trap on LD 6 has its Q at 4nec2's frequency", of_inputs=True),
    Correction(2, _LD.format(7), "insulation on LD 7 follows 4nec2's formula", of_inputs=True),
    Correction(2, r'(?m)^command = "retune"', "'retune' weighs longer delays"),
    Correction(
        3, _SEVERAL_PORTS, "power that leaves by another port is lost", "worst_efficiency_db"
    ),
)


def corrections(folder: Path, manifest: Manifest) -> list[Correction]:
    """Those that bear on this archive."""
    later = [each for each in _CORRECTIONS if each.revision > manifest.revision]
    found = set()
    for name in manifest.hashes:
        is_request, is_input = name == STUDY or name.endswith(".json"), name.startswith(INPUTS)
        if own := [each for each in later if (is_input if each.of_inputs else is_request)]:
            with suppress(InputError):  # a missing file is reported with the hashes
                text = read_text(folder / name)
                found |= {each for each in own if re.search(each.pattern, text)}
    return [each for each in later if each in found]


def migrated(plan: Plan, manifest: Manifest) -> Plan:
    """The plan with its bands named so that they mean what they did when it was run."""

    def renamed(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(renamed, value))
        found = _NO_SUCH_BAND.fullmatch(value) if isinstance(value, str) else None
        return found[1] if found else value

    keywords, sweep = (
        {key: renamed(value) if key in _BANDS else value for key, value in table.items()}
        for table in (plan.keywords, plan.sweep)
    )
    return plan if manifest.revision else Plan(plan.command, keywords, sweep)


def outdated(found: Sequence[Correction]) -> tuple[str, ...]:
    """The warning, if there are any."""
    text = (
        "This archive's tables were made before a correction: "
        f"{'; '.join(each.what for each in found)}. 'matchsynth study run' on it gives today's "
        "figures."
    )
    return (text,) * bool(found)
