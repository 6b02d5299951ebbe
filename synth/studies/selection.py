"""The rows of a finished archive, or some of them."""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from synth.archive.manifest import PARETO, TRIALS, Manifest
from synth.archive.rows import Row, document_of
from synth.errors import InputError
from synth.matching.result import view_of
from synth.settings.archives import Filters
from synth.settings.criteria import Criterion, Scope, criterion
from synth.studies.corrections import corrections, outdated
from synth.studies.picks import picked
from synth.studies.replay import Replay

if TYPE_CHECKING:
    from synth.report.page import Report
    from synth.report.view import DesignView

# A report simulates and draws each design that it shows.
_MOST_SHOWN, _MOST_CASES = 150, 50


class Selection:
    """A row's key is its number less one. `changes` says how the files differ from the manifest."""

    def __init__(self, folder: Path, manifest: Manifest) -> None:
        if not manifest.finished:
            raise InputError(
                f"the study in '{folder}' is not finished; if it is not still running, go on with "
                f"'matchsynth study resume {folder}'."
            )
        self.folder, self.manifest = folder.absolute(), manifest
        self.is_front = manifest.command == "pareto"
        self.table = PARETO if self.is_front else TRIALS
        self.changes = list(manifest.changes(folder))
        changed = (f"The archive does not verify: {text}" for text in self.changes)
        self.warnings = (*changed, *outdated(corrections(folder, manifest)), *manifest.warnings)

    @cached_property
    def rows(self) -> dict[int, Row]:
        return dict(self.items())

    def items(self) -> Iterable[tuple[int, Row]]:
        """The keys and the rows, without holding those of a large batch in memory."""
        from synth.archive.tables import read_rows  # imports Arrow

        if "rows" in vars(self):
            return self.rows.items()
        return enumerate(r for r in read_rows(self.folder / self.table) if r["error"] is None)

    def __iter__(self) -> Iterator[Row]:
        return (row for _, row in self.items())

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def row(self, number: int) -> Row:
        if number - 1 not in self.rows:
            raise InputError(f"there is no row {number}; 'matchsynth study show' lists them.")
        return self.rows[number - 1]

    @cached_property
    def replay(self) -> Replay:
        return Replay(self.folder)

    @property
    def scope(self) -> Scope:
        """The bands and the ports that have columns of their own; with no rows, any."""
        row: Row = next(iter(self), {})
        return Scope.of(document_of(row)) if row else Scope(64, tuple(range(1, 65)))

    def criteria(self, names: Sequence[str]) -> list[Criterion]:
        return [criterion(name, self.scope, "objective") for name in names]

    def cases(self) -> Iterator[dict[int, Row]]:
        return (dict(own) for _, own in groupby(self.items(), lambda pair: pair[1]["case"]))

    def filtered(self, filters: Filters) -> "Selection":
        rows = self.rows if filters.row is None else {filters.row - 1: self.row(filters.row)}
        other = copy.copy(self)
        other.rows = rows = {
            key: row
            for key, row in rows.items()
            if row["family"] in filters.families and filters.case in (None, row["case"])
            if all(each.excess(row) <= 0 for each in filters.constraints)
        }
        if filters.pick:
            other.rows = {(k := self._picked(filters.pick, own)): rows[k] for own in other.cases()}
        return other

    def _picked(self, how: str, keyed: Mapping[int, Row]) -> int:
        objectives = self.criteria(self.manifest.objectives)
        return list(keyed)[picked(how, list(keyed.values()), objectives)]

    def choice(self, rows: Mapping[int, Row]) -> int:
        """The key of the design to recommend among those of one case."""
        if self.manifest.chosen - 1 in rows:
            return self.manifest.chosen - 1
        fit = {key: row for key, row in rows.items() if row["meets_goal"] is not False} or rows
        return self._picked("knee", fit) if self.is_front else next(iter(rows))

    def report(self) -> "Report":
        """With all of its designs; or, of too many, each case's choice or an even spread."""
        from synth.report.page import Report

        cases, total = list(islice(self.cases(), _MOST_CASES)), len(self)
        rows = {key: row for own in cases for key, row in own.items()}
        choices = [self.choice(own) for own in cases]
        if is_chosen := bool(self.manifest.chosen and self.manifest.chosen - 1 in self.rows):
            choices.insert(0, self.manifest.chosen - 1)
            rows[choices[0]] = self.rows[choices[0]]
        if total > _MOST_SHOWN:
            spread = list(rows)[:: total // _MOST_SHOWN + 1] * (len(cases) == 1)
            rows = {key: rows[key] for key in sorted({*choices, *spread})}
        limits: dict[object, dict[Any, float]] = {}

        def simulated(key: int) -> "DesignView":
            known = limits.setdefault((rows[key]["case"], rows[key]["antenna"]), {})
            fresh = view_of(self.replay.result(rows[key]), 1)
            warnings = dict.fromkeys((*(rows[key]["warnings"] or "").splitlines(), *fresh.warnings))
            return replace(fresh, number=key + 1, warnings=tuple(warnings), limits=known)

        reason = "the knee of the front" if self.is_front else "the best"
        reason += " in the first case" * (len(cases) > 1)
        return Report(
            rows=rows,
            total=total,
            first=choices[0] if choices else None,
            reason=None if total < 2 or is_chosen else reason,
            view_of=simulated,
            objectives=self.manifest.objectives,
            warnings=self.warnings,
            notes=self.manifest.notes,
        )
