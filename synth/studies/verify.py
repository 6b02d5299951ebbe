"""Checks an archive: its hashes, and every design by a new simulation."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import objectives
from synth.antennas.modelled import Modelled
from synth.archive.confinement import check_archive
from synth.archive.manifest import PARETO, PARETO_CSV, STUDY, TRIALS, DamageError, read_manifest
from synth.archive.rows import FIGURES, Row, document_of, row_of
from synth.errors import InputError
from synth.loads.terminals import PortLoad
from synth.matching.result import Result, problem_of
from synth.studies.corrections import Correction, corrections, outdated
from synth.studies.replay import Replay

# In |Γ|. A wire model is interpolated across a band, and not always from the same points.
_CIRCUIT, _WIRE = 1e-6, 2e-3
_MOST_PROBLEMS = 20


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What `verify_study` found.

    Attributes:
        problems: What is wrong; at most the first twenty.
        files: How many hashes were checked.
        designs: How many rows were simulated again.
        warnings: Corrections since it was written. The figures that they change are not compared.
    """

    problems: tuple[str, ...]
    files: int
    designs: int
    warnings: tuple[str, ...] = ()

    @property
    def verified(self) -> bool:
        return not self.problems

    def to_dict(self) -> dict[str, Any]:
        """The verdict as `--json` prints it."""
        lists = {"problems": list(self.problems), "warnings": list(self.warnings)}
        return {"verified": self.verified} | asdict(self) | lists


def verify(folder: Path) -> Verdict:
    from synth.archive.tables import csv_agrees, read_rows

    problems: list[str] = []
    files, designs, unchecked = 0, 0, set[str]()
    try:
        check_archive(folder)
        manifest = read_manifest(folder)
    except DamageError as error:
        return Verdict(problems=(str(error),), files=0, designs=0)
    files, problems = len(manifest.hashes), list(manifest.changes(folder))
    changes = corrections(folder, manifest)
    if not manifest.finished:
        problems.append("The study is not finished; go on with 'matchsynth study resume'.")
    try:
        if not problems:
            replay = Replay(folder)
            listed = {_identity(row) for row in read_rows(folder / PARETO)}
            for row in read_rows(folder / TRIALS):
                listed.discard(_identity(row))
                if row["error"] is None and len(problems) < _MOST_PROBLEMS:
                    designs += 1
                    unchecked.update(document_of(row).get("functions", ()))
                    problems += _differences(row, replay.result(row), changes)
            problems += [f"{PARETO} has rows that {TRIALS} lacks."] * bool(listed)
            problems += [f"{PARETO_CSV} differs from {PARETO}."] * (not csv_agrees(folder))
    except InputError as error:
        problems.append(f"The designs cannot be simulated from {STUDY}: {error}")
    found, warnings = tuple(problems[:_MOST_PROBLEMS]), outdated(changes)
    if unchecked:
        names = ", ".join(sorted(unchecked))
        warnings += (f"The values of {names} are not checked, since no archive holds a function.",)
    return Verdict(problems=found, files=files, designs=designs, warnings=warnings)


def _identity(row: Row) -> int:
    return hash(json.dumps(row, default=str))


def _differences(row: Row, result: Result, changes: Sequence[Correction]) -> Iterator[str]:
    design, problem = result.designs[0], problem_of(result)
    load = problem.seen_by(design.elements).load
    is_wire = isinstance(load, Modelled) or (
        isinstance(load, PortLoad) and load.terminals.antenna.is_modelled
    )
    fresh = row_of(design, problem, result.bare, ())
    names = [*FIGURES, *(name for name in fresh if name.endswith("_reflection") and name in row)]
    names += [
        name for name in fresh if name.endswith("_db") and None not in (fresh[name], row.get(name))
    ]
    names += ["yield_share"] * (fresh["yield_share"] is not None)
    pairs = [(name, row[name], fresh[name]) for name in dict.fromkeys(names)]
    for saved, band in zip(document_of(row)["bands"], design.bands, strict=False):
        pairs.append(("bands", saved.get("worst_reflection"), band.worst_reflection))
    for name, stored, found in pairs:
        if any(each.changes(name) for each in changes):
            continue
        gap = math.nan
        if isinstance(stored, float):
            gap = abs(_comparable(name, stored) - _comparable(name, found))
        if not gap <= (0.02 if name == "yield_share" else _WIRE if is_wire else _CIRCUIT):
            yield (
                f"Trial {row['trial']} ({row['family']}, {row['parts']} parts) has {name} "
                f"{stored}, and a new simulation gives {found:.9g}."
            )
            return


def _comparable(name: str, value: float) -> float:
    """On a scale on which an error in |Γ| is no larger than itself."""
    if name == "worst_vswr":
        return objectives.reflection_from_vswr(value) if value >= 1 else math.nan
    if name.endswith("_db"):
        return float(10 ** (-abs(value) / 20))
    return math.log(value) if name in ("low", "high") and value > 0 else value
