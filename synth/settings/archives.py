"""The settings of the `study` commands."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, TypedDict

from synth.errors import InputError, choose
from synth.families import MOST_PARTS
from synth.quantities.units import as_list, parse_count
from synth.settings.criteria import Constraint, Scope, parse_constraints
from synth.settings.declaration import NEEDED, Setting, completed
from synth.settings.functions import is_own
from synth.settings.pareto import ConstraintKeywords
from synth.settings.running import OUT, OverwriteKeyword, ThreadKeywords, WorkerKeywords
from synth.settings.values import Aims, Names, Place, parse_names

PICKS = "widest", "knee", "best"
_FAMILIES = (*MOST_PARTS, "circuit", "tuner", "mixed", "balun", "bare")
_argument = partial(Setting, default=NEEDED, is_argument=True)
_ARCHIVE = _argument("DIR", "An archive.")


class FolderCall(TypedDict, total=False):
    folder: Annotated[Place, _ARCHIVE]


_supplied = partial(Setting, "OBJECT", spelling="", changes_result=False)


class SuppliedKeywords(TypedDict, total=False):
    objective: Annotated[Aims, _supplied("The functions that the study names as objectives.")]
    constraint: Annotated[Aims, _supplied("Those that it names as constraints.")]
    sampler: Annotated[Any, _supplied("Its sampler, if that was given as an object.")]


class ResumeKeywords(ThreadKeywords, WorkerKeywords, SuppliedKeywords, total=False):
    trials: Annotated[
        int | None, Setting("N", "Go on with a front, finished or not, to N trials in all.")
    ]


class ResumeCall(FolderCall, ResumeKeywords):
    pass


class RunKeywords(OverwriteKeyword, ThreadKeywords, WorkerKeywords, SuppliedKeywords):
    pass


class RunCall(RunKeywords, total=False):
    file: Annotated[
        Place, _argument("FILE", "A study file, or an archive whose study is to be repeated.")
    ]
    out: Annotated[Place, replace(OUT, default=NEEDED)]


class _Case(TypedDict, total=False):
    case: Annotated[int | None, Setting("N", "Which case of a sweep, from 0.")]


class FilterKeywords(ConstraintKeywords, _Case, total=False):
    family: Annotated[Names, Setting("NAME", "Only this family. May repeat.", repeats=True)]
    parts: Annotated[int | None, Setting("N", "Only designs of at most N parts.")]
    row: Annotated[int | None, Setting("N", "Only this row, as 'study show' numbers them.")]
    pick: Annotated[
        str | None,
        Setting(
            "NAME", "Of what is left in each case, just the widest, the knee or the best match."
        ),
    ]


class ShowCall(FolderCall, FilterKeywords):
    pass


class ExportCall(ShowCall, total=False):
    file: Annotated[
        Place,
        _argument(
            "FILE",
            "By its extension: .s2p, .s1p, .sNp, .cir, .nec, .csv, .dxf, .svg, .png or .html.",
        ),
    ]
    content: Annotated[
        str | None,
        Setting(
            "NAME",
            "Of a picture: schematic (default), drawing, vswr, return-loss, efficiency, smith, "
            "power, units, rejection, sweep, winding, tolerance, reach, retune or front. Of "
            "Touchstone: network, matched or bare. Of a .csv: parts (default), settings, units "
            "or taper.",
        ),
    ]
    overwrite: Annotated[
        bool, Setting(None, "Replace a file that is already there.", default=False)
    ]


class ReportCall(FolderCall, total=False):
    overwrite: Annotated[
        bool, Setting(None, "Replace those files even if someone has changed them.", default=False)
    ]


class CompareCall(_Case, total=False):
    first: Annotated[Place, _ARCHIVE]
    second: Annotated[Place, _argument("DIR", "Another.")]


@dataclass(frozen=True, kw_only=True)
class Filters:
    """`row` counts from 1, and `case` from 0. What is None lets all through."""

    constraints: tuple[Constraint, ...]
    families: tuple[str, ...]
    case: int | None
    row: int | None
    pick: str | None


def parse_filters(keywords: Mapping[str, object], scope: Scope) -> Filters:
    """Returns the filters for a study whose bands and ports are those of `scope`."""
    given = completed(FilterKeywords, keywords)
    parts, case, row, pick = given["parts"], given["case"], given["row"], given["pick"]
    if any(map(is_own, as_list(given["constraint"]))):
        raise InputError("a study is filtered by its columns; give text such as 'ripple<=0.5'.")
    limits = as_list(given["constraint"]) + [f"parts<={parts}"] * (parts is not None)
    return Filters(
        constraints=parse_constraints(limits, given["vswr"], scope),
        families=parse_names(given["family"], _FAMILIES, "family"),
        case=None if case is None else parse_count(case, "--case", 0),
        row=None if row is None else parse_count(row, "--row", 1),
        pick=None if pick is None else choose(pick, PICKS, "pick"),
    )
