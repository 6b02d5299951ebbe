"""The design that a piece of work asks for, from the public functions."""

import re
import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import synth
from synth.matching.result import Result, view_of
from synth.report.view import DesignView
from synth.settings.running import Running
from synth.studies.plan import Plan, planned
from synth.studies.runner import Keeps, start
from synth.studies.study import selection_of
from synth.web import asking
from synth.web.blame import blaming
from synth.web.jobs import FieldError, Job
from synth.web.study import Study
from synth.web.uploads import Uploads
from synth.web.work import Work

_Value = TypeVar("_Value")
_MOST_KEPT = 16
_PART = re.compile(r"\b(L|C|R|T|TL|ST|CS|CP|ROD)\d\b")
_NEEDED = {
    "load": "there is no antenna yet; drop a sweep, or click an example.",
    "bands": "there is no band yet; drag across the plot, or give one such as 3.5-4MHz.",
}


@dataclass(frozen=True)
class Shown:
    """Row `row` of the result. From an `archive`, that is its only one and is numbered there."""

    result: Result
    row: int
    view: DesignView | None
    archive: synth.Study | None = None


class Designs:
    """It keeps the last few results, so that an alternative or an export needs no search."""

    def __init__(self, uploads: Uploads) -> None:
        self.uploads = uploads
        self._kept, self._lock = OrderedDict[str, Any](), threading.Lock()

    def _cached(self, key: str, make: Callable[[], _Value]) -> _Value:
        with self._lock:
            found = self._kept.get(key)
        found = make() if found is None else found
        with self._lock:
            self._kept[key] = found
            self._kept.move_to_end(key)
            while len(self._kept) > _MOST_KEPT:
                self._kept.popitem(last=False)
        return found

    def _keywords(self, study: Study) -> dict[str, Any]:
        keywords = study.keywords(self.uploads)
        for name, other in (("load", "measured"), ("bands", "center")):
            if name not in keywords and other not in keywords:
                raise FieldError(_NEEDED[name], name)
        return keywords

    def result(self, study: Study, changed: str, job: Job) -> Result:
        def run() -> Result:
            keywords = self._keywords(study)
            running = {} if study.command == "analyze" else {"progress": job.progress}
            with blaming(study.command, keywords, changed, job):
                found: Result = getattr(synth, study.command)(**keywords, **running)
            return found

        return self._cached(study.key, run)

    def record(self, study: Study, changed: str, job: Job, out: Path) -> None:
        """Runs it into an archive that has no report yet."""
        keywords, run = self._keywords(study), Running(out=out, progress=job.progress)
        with blaming(study.command, keywords, changed, job):
            start(Plan.of(study.command, keywords), run, keeps=Keeps.TRIALS)

    def study(self, work: Work, job: Job, is_front: bool = False) -> Study:
        """Returns that of the design on show, or of the front."""
        search = asking.searched(work)
        with blaming(search.command, search.keywords(self.uploads), work.changed, job):
            return (asking.trade_off if is_front else asking.study_of)(work, self.uploads)

    def archive(self, key: str) -> synth.Study:
        if not (folder := self.uploads.path(key)).is_dir():
            raise FieldError("its archive has been deleted; drop that on the page again.", None)
        return self._cached(key, lambda: synth.open_study(folder))

    def shown(self, work: Work, job: Job) -> Shown:
        if work.mode == "archive":
            return self._archived(work, job)
        study = self.study(work, job)
        if not (result := self.result(study, work.changed, job)).designs:
            return Shown(result, 0, None)
        if work.mode == "hand":  # these are what the sliders step through
            own = tuple(f"{flag} is not used" for flag in ("--kit", "--power", "--tolerance"))
            result = replace(
                result, warnings=tuple(w for w in result.warnings if not w.startswith(own))
            )
        if flags := ", ".join(asking.left_out(work)):
            why = "This is from what was measured" if result.retune else "The network is yours"
            result = replace(result, notes=(*result.notes, f"{why}, so {flags} had no say in it."))
        row = min(max(work.row, 1), len(result.designs))
        view = view_of(result, row)
        if not view.design.antenna and work.mode != "bench":
            # The limit is the antenna's, and takes longer to find than a slider should.
            read = {k: v for k, v in study.table.items() if k in planned("limit")}
            view = replace(view, limits=self._cached(Study("limit", read, study.files).key, dict))
        return Shown(result, row, view)

    def _archived(self, work: Work, job: Job) -> Shown:
        archive = self.archive(work.archive)
        if (row := work.row or archive.recommended) is None:
            raise FieldError("this archive holds no design; open another.", None)
        goals = []
        if work.is_from_front and "vswr" in work.settings:  # a front is found without them
            keywords = asking.searched(work).keywords(self.uploads)
            with blaming(work.search, keywords, work.changed, job):
                goals = [band.vswr for band in asking.bands_in(keywords)]
        rows = selection_of(archive)
        result = self._cached(
            f"{work.archive} {row} {goals}", lambda: rows.replay.result(rows.row(row), goals)
        )
        own = (rows.row(row)["warnings"] or "").splitlines()
        stored = [*(() if work.is_from_front else archive.warnings), *own]
        # One that names a part may be about another design of the run. This one's are made anew.
        stored = [text for text in stored if not _PART.search(text)]
        result = replace(result, warnings=(*dict.fromkeys((*stored, *result.warnings)),))
        return Shown(result, 1, replace(view_of(result, 1), number=row), archive)

    def earlier(self, work: Work, job: Job) -> DesignView:
        """Returns the earlier elements, on the antenna and in the bands of today."""
        study = asking.analysis(work, {"elements": work.earlier[0]}, self.uploads)
        return view_of(self.result(study.without("pads"), "", job), 1)
