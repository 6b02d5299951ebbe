"""Runs a command from its keywords, into an archive if it is to have one."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from synth.archive.confinement import check_archive
from synth.archive.folder import held, recover
from synth.archive.manifest import STUDY
from synth.matching.result import Result
from synth.settings.commands import parse_command
from synth.settings.declaration import stated, unused
from synth.settings.running import ArchiveKeywords, Running, parse_running
from synth.solve import solve
from synth.studies.outputs import write_outputs
from synth.studies.plan import Plan
from synth.studies.runner import Keeps, start
from synth.studies.study import Study
from synth.studies.studyfile import read_study
from synth.textfile import confinement, noting_inputs


def run_command(command: str, keywords: Mapping[str, object]) -> Result:
    """`match`, `design` or `analyze`."""
    run = parse_running(keywords)
    with noting_inputs() as inputs:
        if run.out is None:
            result = solve(parse_command(command, keywords), run.progress)
        else:
            recorded, warnings = start(Plan.of(command, keywords), run)
            assert recorded
            result = replace(recorded, warnings=(*warnings, *recorded.warnings))
    return replace(result, _inputs=frozenset(inputs))


def _recorded(plan: Plan, run: Running, root: Path | None = None) -> Study:
    assert run.out
    warnings = start(plan, run, root)[1]
    study = Study(run.out)
    study.warnings += warnings
    return study


def run_pareto(keywords: Mapping[str, object]) -> Study:
    plan, run = Plan.of("pareto", keywords), parse_running(keywords)
    if run.out is not None:
        return _recorded(plan, run)
    keeper = _Scratch()
    start(plan, replace(run, out=keeper.path), keeps=Keeps.TABLES)
    study = Study(keeper.path, keeper)
    study.warnings += tuple(unused(stated(ArchiveKeywords, keywords), ()))
    return study


class _Scratch:
    """A folder that is removed with the last reference to it."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="matchsynth-", dir=confinement()))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


def run_file(file: Path, out: Path, keywords: Mapping[str, object]) -> Study:
    """A study file, or an archive's own. `keywords` say how to run it, and overrule the file."""
    path = file / STUDY if os.path.isdir(file) else file  # noqa: PTH112 (pathlib can raise)
    recover(path.parent)
    plan, running = read_study(path)
    if keywords.get("scheduler"):
        running.pop("workers", None)
    running |= {key: value for key, value in keywords.items() if value is not None}
    return _recorded(plan, parse_running(running | {"out": out}), path.absolute().parent)


def renew_outputs(folder: Path, overwrite: bool) -> Study:
    recover(folder)
    check_archive(folder)
    Study(folder)  # refuses what is not a finished archive, before a lock is made in it
    with held(folder):
        write_outputs(folder, overwrite)
    return Study(folder)
