"""Runs a plan into an archive, or goes on with one that was stopped."""

import logging
import signal
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import IntEnum
from pathlib import Path
from threading import current_thread, main_thread
from types import FrameType

import tomli_w

from synth.archive.confinement import check_archive
from synth.archive.drafts import StoppedError
from synth.archive.folder import add_files, created, held, names_taken, recover
from synth.archive.manifest import REPORT, STUDY, Manifest, read_manifest, versions
from synth.archive.swap import swapping
from synth.errors import InputError
from synth.matching.result import Result
from synth.quantities.units import parse_count
from synth.settings.pareto import parse_pareto
from synth.settings.running import Running
from synth.studies.outputs import write_outputs
from synth.studies.packing import packed
from synth.studies.plan import Plan
from synth.studies.space import Space
from synth.studies.studyfile import plan_in
from synth.studies.supplied import supplied_plan
from synth.textfile import read_text


class Keeps(IntEnum):
    """How much of an archive is written. Each has all that those before it have."""

    TABLES = 0
    TRIALS = 1
    ALL = 2


def start(
    plan: Plan, run: Running, root: Path | None = None, keeps: Keeps = Keeps.ALL
) -> tuple[Result | None, tuple[str, ...]]:
    """Writes the request, then runs it. A single case of any but `pareto` has a `Result`.

    Beside that, it returns a warning for each edited file of an archive that it replaced.
    """
    assert run.out
    supplied_plan(plan, run)  # refuses, before anything is written
    recover(run.out)
    files = packed(plan, root, names_taken(run.out))
    manifest = Manifest(
        command=plan.command, seed=parse_count(plan.keywords.get("seed", 0), "--seed", 0)
    )
    with created(run.out, files, manifest, run.overwrite) as (manifest, edited):
        result = _execute(run.out, manifest, run, keeps)
    return result, tuple(
        f"{name} in '{run.out}' had been edited since it was written, so it is kept as {copy}."
        for name, copy in edited.items()
    )


def resume(folder: Path, run: Running, trials: int | None = None) -> None:
    """Goes on, with a front to so many `trials`. Otherwise it leaves a finished archive alone."""
    recover(folder)
    check_archive(folder)
    if (manifest := read_manifest(folder)).finished and REPORT in manifest.hashes and not trials:
        return
    with held(folder):
        if (manifest := read_manifest(folder)).finished and not trials:
            write_outputs(folder)
            return
        supplied_plan(plan_in(folder), run)
        if changes := " ".join(manifest.changes(folder)):
            raise InputError(
                f"the request is not the one that was begun: {changes} Restore that, or start "
                f"again with 'matchsynth study run {folder / STUDY} --out NEW'."
            )
        manifest = _extended(folder, manifest, trials) if trials else manifest
        now = versions()
        moved = [
            f"The study was begun with {name} {old}, and resumed with {now[name]}."
            for name, old in manifest.packages.items()
            if now.get(name, old) != old
        ]
        _execute(folder, replace(manifest, warnings=moved), run, Keeps.ALL)


def _extended(folder: Path, manifest: Manifest, trials: int) -> Manifest:
    """Adds a stage to a front's request, so that running that again makes the same trials."""
    plan = plan_in(folder)
    if plan.command != "pareto" or {"trials", "more_trials"} & plan.sweep.keys():
        raise InputError("only a front has trials to add to, and not one that sweeps them.")
    space = Space.of(parse_pareto(plan.case(0)))
    if not space.is_open:
        raise InputError("this front has tried all that it varies, so more --trials add nothing.")
    if trials <= (had := space.trials + sum(space.more_trials)):
        raise InputError(f"the front has up to {had} trials already; give --trials as more.")
    table = tomllib.loads(read_text(folder / STUDY))
    with swapping(folder) as swap:
        table["more_trials"] = [*space.more_trials, trials - had]
        (swap.new / STUDY).write_bytes(tomli_w.dumps(table).encode())
        add_files(swap, [STUDY], replace(manifest, finished=False))
    return read_manifest(folder)


def _execute(folder: Path, manifest: Manifest, run: Running, keeps: Keeps) -> Result | None:
    try:
        with _heeding(run) as heedful:
            # Arrow and Optuna are slow to import, and by now the request is safe on disk.
            from synth.studies.execution import execute

            result = execute(folder, plan_in(folder), manifest, heedful, keeps >= Keeps.TRIALS)
            if keeps is Keeps.ALL:
                heedful.tell(0.99, "report")
                _add_outputs(folder)
            heedful.tell(1.0, "done")
            return result
    except KeyboardInterrupt:
        if keeps >= Keeps.TRIALS:
            logging.getLogger("synth").warning(
                "Stopped. Go on with: matchsynth study resume %s", folder
            )
        raise


def _add_outputs(folder: Path) -> None:
    """A fault here must not pass for one in the request, which would remove the study."""
    try:
        write_outputs(folder)
    except InputError as error:
        raise StoppedError(
            f"the study is saved in '{folder}', but has no report: {error}"
        ) from None


@contextmanager
def _heeding(run: Running) -> Iterator[Running]:
    """A run that stops at its next report if Ctrl-C struck where a library swallowed it."""
    usual, pressed = signal.getsignal(signal.SIGINT), []
    if current_thread() is not main_thread() or not callable(usual):
        yield run
        return

    def on_interrupt(number: int, frame: FrameType | None) -> None:
        try:
            usual(number, frame)
        except KeyboardInterrupt:
            pressed.append(number)
            raise

    def progress(share: float, label: str) -> None:
        if pressed:
            raise KeyboardInterrupt
        run.tell(share, label)

    signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield replace(run, progress=progress)
    except Exception:
        if pressed:  # a library made an error of it, which must not pass for a bad request
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, usual)
