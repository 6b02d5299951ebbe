"""Works through a plan's cases, and writes the tables and the final manifest."""

import gc
import json
import re
import sqlite3
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from objectives import Band
from synth.archive.folder import add_files
from synth.archive.manifest import TRIALS, Manifest
from synth.archive.ownership import TABLES
from synth.archive.rows import COLUMNS, Row, failure
from synth.archive.storage import StoredTrial, TrialStore, one_of, storage_in
from synth.archive.swap import swapping
from synth.archive.tables import writing
from synth.errors import InputError
from synth.matching.result import Result
from synth.quantities.ports import pieces_of
from synth.scoring.design import BUILT, ISOLATION, RADIATED, band_column, port_column
from synth.scoring.objective.robust import Robust
from synth.settings.commands import parse_command
from synth.settings.functions import Named, measures_in, named_in
from synth.settings.goals import named_objective
from synth.settings.running import Running
from synth.settings.values import words_of
from synth.solve import solve
from synth.studies.jobs import Case, outcome_of, solve_case
from synth.studies.plan import Plan
from synth.studies.pools import Pool, pool_for
from synth.studies.supplied import supplied_plan

_NAME = "matchsynth"
_MOST_REMARKS = 30
_UNREPEATABLE = (
    "The sampler was given as an object, which an archive cannot hold, so this study repeats only "
    "if that is made again with the same seed."
)


def execute(
    folder: Path, plan: Plan, manifest: Manifest, run: Running, keep_trials: bool
) -> Result | None:
    with swapping(folder) as swap:
        work = _worked(folder, swap.new, plan, run, keep_trials)
        final = replace(
            manifest,
            finished=True,
            objectives=work.objectives,
            warnings=[*manifest.warnings, *work.summary()],
            notes=list(work.notes.values()),
        )
        add_files(swap, TABLES, final)
    return work.result


def _worked(folder: Path, drafts: Path, plan: Plan, run: Running, keep_trials: bool) -> "_Work":
    """With every case done, and the tables written to `drafts`."""
    is_single = plan.command != "pareto" and not plan.sweep
    with ExitStack() as stack:
        storage = stack.enter_context(storage_in(folder)) if keep_trials else None
        pool = Pool() if is_single else stack.enter_context(pool_for(run))
        add = stack.enter_context(writing(drafts, _columns(plan)))
        work = _Work(folder.absolute(), supplied_plan(plan, run), run, pool, storage, add)
        if plan.command == "pareto":
            from synth.studies.samplers import quietly  # imports Optuna

            with quietly():
                work.fronts()
        else:
            work.batch(is_single)
        if work.refused == len(plan):
            raise InputError("every case failed, and in the first " * bool(plan.sweep) + work.error)
    return work


def _columns(plan: Plan) -> dict[str, type]:
    bands, ports = 0, set[int]()
    for given in plan.sweep.get("bands", [plan.keywords.get("bands")]):
        try:
            pieces = pieces_of(given)
        except InputError:  # its own case will say why
            continue
        fed = {port for piece in pieces for port in piece.ports}
        bands, ports = max(bands, sum(len(x.ports or fed) or 1 for x in pieces)), ports | fed
    columns = COLUMNS | {RADIATED: float}
    columns |= {band_column(k): float for k in range(1, bands + 1) if bands > 1}
    if len(ports) > 1:
        columns |= dict.fromkeys([*map(port_column, sorted(ports)), ISOLATION], float)
    for given in (plan.keywords, *({key: x} for key in plan.sweep for x in plan.sweep[key])):
        columns |= {each.name: float for each in measures_in(given)}
        words = words_of(given.get("objective")) + words_of(given.get("constraint"))
        columns |= (
            {BUILT: float} if any(x.strip().lower().startswith("built") for x in words) else {}
        )
    for key, values in plan.sweep.items():
        kinds = set(map(type, values))
        kind = float if kinds == {int, float} else kinds.pop() if len(kinds) == 1 else str
        columns[f"sweep_{key}"] = kind if kind in (int, float, bool) else str
    return columns


def _fields(band: Band) -> dict[str, Any]:
    return {name: value for name, value in asdict(band).items() if name != "port" or value}


@dataclass
class _Work:
    root: Path
    plan: Plan
    run: Running
    pool: Pool
    storage: sqlite3.Connection | None
    add: Callable[[Sequence[Row], Sequence[Row]], None]
    result: Result | None = None
    objectives: list[str] = field(default_factory=list)
    # By their words, since the same remark comes with many different numbers.
    warnings: dict[str, str] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    failed: int = 0
    refused: int = 0
    error: str = ""

    def batch(self, is_single: bool) -> None:
        """Each case is one trial, whose value is its best score."""
        count = len(self.plan)
        store = TrialStore(self.storage, _NAME, {"score": False})
        named = named_objective(self.plan.keywords)
        is_usual_build = self.plan.command == "build" and not named.name
        self.objectives = [(Robust if is_usual_build else named).criterion, "parts"]
        self.objectives[:1] = [
            x.name for x in named_in(self.plan.keywords, "objective")
        ] or self.objectives[:1]
        first = 0
        while first < count and (outcome := store.recall(first)):
            self._keep_case(first, outcome)
            first += 1
        cases = map(self._case, range(first, count))
        outcomes = map(self._here, cases) if is_single else self.pool.map(solve_case, cases)
        for index, outcome in enumerate(outcomes, first):
            score = outcome["rows"][0].get("score")
            trial = StoredTrial(
                state="FAIL" if score is None else "COMPLETE",
                values=[] if score is None else [score],
                params={"case": one_of(index, count)},
                user_attrs=outcome,
            )
            store.add(trial)
            self._keep_case(index, outcome)
            self.run.tell(index / count, f"case {index + 1} of {count}")

    def _here(self, case: Case) -> dict[str, Any]:
        with case.opened() as keywords:
            self.result = solve(parse_command(case.command, keywords), self.run.progress)
        return outcome_of(self.result)

    def _keep_case(self, index: int, outcome: dict[str, Any]) -> None:
        rows = [row | {"trial": index} for row in outcome["rows"]]
        front: list[Row] = []
        for row in rows:  # best first, so each must have fewer parts to be worth its place
            if "error" not in row and (not front or row["parts"] < front[-1]["parts"]):
                front.append(row)
        self.refused += outcome.get("refused", False)
        self._keep(index, rows, front, outcome.get("warnings", ()), outcome.get("notes", ()))

    def fronts(self) -> None:
        """Each case is an Optuna study of its own."""
        from synth.studies.front import Front  # imports Optuna

        count = len(self.plan)
        for index in range(count):
            try:
                space = self._case(index, here=True).space()
            except InputError as error:
                self.refused += 1
                self._keep(index, [failure(str(error)) | {"trial": 0}], [], (), ())
                continue

            def tell(share: float, label: str, index: int = index) -> None:
                self.run.tell((index + share) / count, label)

            name = f"{_NAME}-{index}" if self.plan.sweep else _NAME
            store = TrialStore(
                self.storage, name, {each.name: each.maximised for each in space.objectives}
            )
            study = Front(space, self._case(index), self.pool, store, tell)
            study.run()
            self.objectives = self.objectives or [each.name for each in space.objectives]
            sizes = space.asked.open_sizes
            load = sizes.antenna.name if sizes else space.asked.request.given.load.name
            rows, front = (
                [r | {"load": load} for r in each] for each in (study.rows, study.best())
            )
            errors = [row["error"] for row in rows if "error" in row]
            self.refused += bool(rows) and len(errors) == len(rows)
            warnings = [*study.warnings]
            warnings += [text for row in front for text in row["warnings"].splitlines()]
            warnings += sizes.antenna.warnings if sizes else ()
            warnings += [_UNREPEATABLE] * isinstance(space.sampler, Named)
            warnings += [f"Some trials failed: {error}" for error in errors]
            warnings += [f"No design for {load} keeps to the constraints."] * (not front)
            self._keep(index, rows, front, warnings, study.notes)

    def _case(self, index: int, here: bool = False) -> Case:
        alone = here or self.pool.submit is None
        threads = self.run.threads or (None if alone else 1)
        case = Case(self.plan.command, self.plan.case(index), self.root, threads)
        if not here and named_in(case.keywords, "sampler"):  # a worker has no use for it
            case = replace(case, keywords={**case.keywords, "sampler": None})
        return case.shipped() if self.pool.is_remote and not here else case

    def _keep(
        self,
        index: int,
        rows: list[Row],
        front: list[Row],
        warnings: Iterable[str],
        notes: Iterable[str],
    ) -> None:
        if index % 64 == 63:
            gc.collect()  # the command line makes collections rare, to suit short runs
        columns, load = self._kinds, self.plan.case(index)["load"]
        shared = {"case": index, "load": load.name if isinstance(load, Path) else str(load)}
        for key, value in self.plan.swept(index).items():
            shared[f"sweep_{key}"] = self._text(value) if columns[f"sweep_{key}"] is str else value
        self.add([shared | row for row in rows], [shared | row for row in front])
        if rows and all("error" in row for row in rows):
            self.failed += 1
            self.error = self.error or rows[0]["error"]
            if self.plan.sweep:
                warnings = [f"{shared['load']} failed: {rows[0]['error']}"]
        for kept, texts in ((self.warnings, warnings), (self.notes, notes)):
            for text in texts:
                key = text if " failed: " in text else re.sub(r"[\d.]+", "", text)
                if len(kept) < _MOST_REMARKS:
                    kept.setdefault(key, text)

    def __post_init__(self) -> None:
        self._kinds = _columns(self.plan)

    def _text(self, value: object) -> str:
        if isinstance(value, Path):
            return value.relative_to(self.root).as_posix()
        if isinstance(value, list):
            return ", ".join(map(self._text, value))
        if isinstance(value, tuple):
            return ":".join(map(self._text, value))
        return json.dumps(_fields(value)) if isinstance(value, Band) else str(value)

    def summary(self) -> list[str]:
        """The warnings. A batch has too many to list, and its rows hold them all."""
        found = list(self.warnings.values())
        if self.plan.sweep and (self.failed or len(found) == _MOST_REMARKS):
            found.append(
                f"{self.failed} of {len(self.plan)} cases failed. The columns error and warnings "
                f"of {TRIALS} have the details of each."
            )
        return found
