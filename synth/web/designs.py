"""The design that a screen asks for, from the public functions."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import synth
from synth.matching.result import Result, problem_of, view_of
from synth.report.view import DesignView
from synth.settings.ports import named_ports
from synth.settings.refusals import check_for_page
from synth.studies.plan import planned
from synth.web.blame import blaming
from synth.web.jobs import FieldError, Job
from synth.web.screen import Screen, Study
from synth.web.uploads import Uploads

_Value = TypeVar("_Value")
_MOST_KEPT = 12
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

    def run(self, study: Study, changed: str, job: Job, out: Path | None = None) -> Any:
        keywords = study.keywords(self.uploads)
        for name, message in _NEEDED.items():
            if name not in keywords and not (name == "bands" and "center" in keywords):
                raise FieldError(message, name)
        running = {"out": out} | ({} if study.command == "analyze" else {"progress": job.progress})
        with blaming(study.command, keywords, changed, job):
            check_for_page(named_ports(keywords).is_coupled)
            return getattr(synth, study.command)(**keywords, **running)

    def study(self, screen: Screen, job: Job, is_front: bool = False) -> Study:
        """That of the design on show, or of the front."""
        search = screen.searched
        with blaming(search.command, search.keywords(self.uploads), screen.changed, job):
            return screen.trade_off(self.uploads) if is_front else screen.study(self.uploads)

    def archive(self, screen: Screen) -> synth.Study:
        folder = self.uploads.path(screen.archive)
        return self._cached(screen.archive, lambda: synth.open_study(folder))

    def shown(self, screen: Screen, job: Job) -> Shown:
        if screen.mode == "archive":
            archive = self.archive(screen)
            if (row := screen.row or archive.recommended) is None:
                raise FieldError("this archive holds no design; open another.", None)
            result = archive.result(row)
            check_for_page(problem_of(result).wiring.is_coupled)
            result = replace(
                result, warnings=(*dict.fromkeys((*archive.warnings, *result.warnings)),)
            )
            return Shown(result, 1, replace(view_of(result, 1), number=row), archive)
        study = self.study(screen, job)
        result = self._cached(study.key, lambda: self.run(study, screen.changed, job))
        if not result.designs:
            return Shown(result, 0, None)
        if screen.mode == "hand":  # these are what the sliders step through
            own = tuple(f"{flag} is not used" for flag in ("--kit", "--power", "--tolerance"))
            result = replace(
                result, warnings=tuple(w for w in result.warnings if not w.startswith(own))
            )
        if flags := ", ".join(screen.left_out):
            result = replace(
                result, notes=(f"The network is yours, so {flags} had no say in it.", *result.notes)
            )
        row = min(max(screen.row, 1), len(result.designs))
        view = view_of(result, row)
        if not view.design.antenna and screen.mode != "bench":
            # The limit is the antenna's, and takes longer to find than a slider should.
            read = {k: v for k, v in study.table.items() if k in planned("limit")}
            view = replace(view, limits=self._cached(Study("limit", read, study.files).key, dict))
        return Shown(result, row, view)

    def with_earlier(self, view: DesignView, screen: Screen, job: Job) -> DesignView:
        """The earlier elements, on the antenna and in the bands of today."""
        if not screen.earlier:
            return view
        study = screen.analysis(screen.earlier[0], self.uploads)
        try:
            result = self._cached(study.key, lambda: self.run(study, "", job))
        except FieldError as error:
            said = f"The faint curve cannot be drawn: {self.uploads.unnamed(str(error))}"
            return replace(view, warnings=(*view.warnings, said))
        return replace(view, earlier=result.designs[0])
