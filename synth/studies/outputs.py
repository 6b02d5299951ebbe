"""The files of an archive that are made from its tables: the report, and one design's exports."""

from dataclasses import replace
from pathlib import Path

from synth.archive.folder import add_files
from synth.archive.manifest import (
    BOARD,
    OUTPUTS,
    REPORT,
    SETTINGS,
    digest,
    is_output,
    read_manifest,
)
from synth.archive.swap import swapping
from synth.errors import InputError
from synth.scoring.design import is_tunable
from synth.studies.selection import Selection


def write_outputs(folder: Path, overwrite: bool = True) -> None:
    """Into a finished archive that the caller holds. Only their own hashes are renewed."""
    from synth.report.exports.touchstone import port_count
    from synth.report.formats import rendered

    manifest = read_manifest(folder)
    for name, listed in manifest.hashes.items() if not overwrite else ():
        if is_output(name) and (folder / name).is_file() and digest(folder / name) != listed:
            raise InputError(
                f"{name} has been changed since it was written; move it out of '{folder}', or "
                "replace it with --overwrite."
            )
    kept = {name: value for name, value in manifest.hashes.items() if not is_output(name)}
    rows = Selection(folder, replace(manifest, hashes=kept))
    if changes := " ".join(rows.changes):
        raise InputError(f"the archive does not verify: {changes} Restore that first.")
    report = rows.report()
    made: dict[str, bytes] = {}
    names = list(OUTPUTS) if report.rows else [REPORT]
    if report.rows and report.view.problem.wiring.is_coupled:
        names.remove("network.s2p")
        names += [f"{each}.s{port_count(report.view, each)}p" for each in ("network", "matched")]
    for name in names:
        made |= rendered(report, name)
    if report.rows and is_tunable(report.view.design):
        made |= rendered(report, SETTINGS, "settings")
    if report.rows and (found := report.view.diagnosis) and found.board and found.is_usable:
        made |= rendered(report, BOARD)
    with swapping(folder) as swap:
        for name, data in made.items():
            (swap.new / name).write_bytes(data)
        add_files(swap, list(made), replace(manifest, hashes=kept))
