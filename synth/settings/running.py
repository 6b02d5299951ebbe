"""Where and how a command runs. None of this changes a result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Annotated, TypedDict

from synth.errors import InputError
from synth.quantities.units import parse_count
from synth.settings.declaration import Setting, completed
from synth.settings.functions import supplied_in
from synth.settings.uses import Use
from synth.settings.values import Place, Progress

_running = partial(Setting, changes_result=False)
_search = partial(_running, group="Search")
_MOST = 1024

OUT = _running("DIR", "Write an archive, with a report and exports.")


class OverwriteKeyword(TypedDict, total=False):
    overwrite: Annotated[
        bool,
        _running(
            None, "Replace an archive that is already there.", default=False, uses=(Use.ARCHIVE,)
        ),
    ]


class ArchiveKeywords(OverwriteKeyword, total=False):
    out: Annotated[Place | None, OUT]


class ThreadKeywords(TypedDict, total=False):
    threads: Annotated[
        int | None,
        _search("N", "At most so many.", usual="one for each core, or one for each worker"),
    ]
    progress: Annotated[
        Progress | None,
        _running(
            None, "Called now and then with the share done, 0 to 1, and a label.", spelling=""
        ),
    ]


class WorkerKeywords(TypedDict, total=False):
    workers: Annotated[int | None, _search("N", "Compute trials in N processes.", usual="1")]
    scheduler: Annotated[
        str | None, _search("ADDRESS", "Compute trials on this Dask scheduler's workers.")
    ]


class RunningKeywords(ArchiveKeywords, ThreadKeywords, WorkerKeywords):
    pass


@dataclass(frozen=True, kw_only=True)
class Running:
    """`supplied` has the user's own functions and sampler, by their names in a plan."""

    out: Path | None = None
    overwrite: bool = False
    workers: int = 1
    scheduler: str | None = None
    threads: int | None = None
    progress: Progress | None = None
    supplied: Mapping[str, object] = field(default_factory=dict)

    def tell(self, share: float, label: str) -> None:
        if self.progress:
            self.progress(share, label)


def parse_threads(given: ThreadKeywords) -> int | None:
    return (
        None if given["threads"] is None else parse_count(given["threads"], "--threads", 1, _MOST)
    )


def parse_running(keywords: Mapping[str, object]) -> Running:
    """From whichever of its settings a command has."""
    given = completed(RunningKeywords, keywords)
    if given["scheduler"] and given["workers"] is not None:
        raise InputError("--workers and --scheduler both say where to run; give only one.")
    return Running(
        out=None if given["out"] is None else Path(given["out"]),
        overwrite=given["overwrite"],
        workers=1
        if given["workers"] is None
        else parse_count(given["workers"], "--workers", 1, _MOST),
        scheduler=given["scheduler"] or None,
        threads=parse_threads(given),
        progress=given["progress"],
        supplied=supplied_in(keywords),
    )
