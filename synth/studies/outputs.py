"""The files of an archive that are made from its tables: the report, and one design's exports."""

from dataclasses import replace
from pathlib import Path

from synth.archive import elements
from synth.archive.folder import add_files
from synth.archive.manifest import (
    BOARD,
    ELEMENTS,
    OUTPUTS,
    REPORT,
    SETTINGS,
    UNITS,
    digest,
    is_output,
    read_manifest,
)
from synth.archive.swap import swapping
from synth.errors import InputError
from synth.scoring.design import is_tunable
from synth.studies.selection import Selection


def write_outputs(folder: Path, overwrite: bool = True, row: int | None = None) -> None:
    """Into a finished archive that the caller holds. Only their own hashes are renewed.

    With a `row`, from 1, the archive is about that design from now on.
    """
    from synth.archive.tables import write_table
    from synth.report.exports.touchstone import port_count
    from synth.report.formats import rendered

    manifest = read_manifest(folder)
    for name, listed in manifest.hashes.items() if not overwrite else ():
        if is_output(name) and (folder / name).is_file() and digest(folder / name) != listed:
            raise InputError(
                f"{name} has been changed since it was written; move it out of '{folder}', or "
                "replace it with --overwrite."
            )
    manifest = manifest if row is None else replace(manifest, chosen=row)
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
    if report.rows and report.view.design.units:
        made |= rendered(report, UNITS)
    with swapping(folder) as swap:
        write_table(swap.new / ELEMENTS, elements.COLUMNS, elements.element_rows(rows.items()))
        for name, data in made.items():
            (swap.new / name).write_bytes(data)
        add_files(swap, [*made, ELEMENTS], replace(manifest, hashes=kept))
