"""The functions of `matchsynth study`."""

from pathlib import Path
from typing import Unpack

from synth.quantities.units import parse_count
from synth.settings.archives import ResumeKeywords, RunKeywords
from synth.settings.commands import takes
from synth.settings.running import parse_running
from synth.settings.values import Place
from synth.studies.commands import renew_outputs, run_file
from synth.studies.compare import Comparison, compare
from synth.studies.runner import resume
from synth.studies.study import Study
from synth.studies.verify import Verdict, verify


@takes("study run")
def run_study(file: Place, out: Place, **settings: Unpack[RunKeywords]) -> Study:
    """Runs a study file, or an archive's own, into the folder `out`."""
    return run_file(Path(file), Path(out), settings)


@takes("study resume")
def resume_study(folder: Place, **settings: Unpack[ResumeKeywords]) -> Study:
    """Finishes a study that was stopped, with the result that it would have had.

    With `trials`, a front goes on to so many in all, and keeps those that it has.
    """
    trials = settings.get("trials")
    more = None if trials is None else parse_count(trials, "--trials", 1, 100_000)
    resume(Path(folder), parse_running(settings), more)
    return Study(Path(folder))


def open_study(folder: Place) -> Study:
    """Reads an archive. If a file has been changed, its `warnings` say so."""
    return Study(Path(folder))


def verify_study(folder: Place) -> Verdict:
    """Checks an archive's hashes, and simulates every stored design again."""
    return verify(Path(folder))


def report_study(folder: Place, *, overwrite: bool = False) -> Study:
    """Makes an archive's report and exports again.

    Args:
        folder: The archive.
        overwrite: Whether one of those files that someone has changed may be replaced.
    """
    return renew_outputs(Path(folder), overwrite)


def compare_studies(
    first: Study | Place, second: Study | Place, *, case: int | None = None
) -> Comparison:
    """Sets two fronts on one scale. `case` picks a front from any study that is a sweep."""
    one, two = (each if isinstance(each, Study) else open_study(each) for each in (first, second))
    return compare(one, two, case)
