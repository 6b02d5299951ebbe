"""An archive that was dropped on the page, as a piece of work to go on with."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import synth
from objectives import Band
from synth.archive.manifest import INPUTS, MANIFEST
from synth.archive.rows import network_of
from synth.errors import InputError
from synth.quantities.units import POWER, as_list
from synth.studies.plan import planned
from synth.studies.study import selection_of
from synth.textfile import read_text
from synth.web import asking
from synth.web.designs import Designs
from synth.web.jobs import Job, Message
from synth.web.study import Study, typed_bands
from synth.web.uploads import Uploads
from synth.web.work import Build, Found, Inputs, Table, Work, check_format, strict_json
from synth.web.zips import unpack

WORK, SHOWN = "work.json", "study"


def open_zip(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns the `work` in the zip file of this `key`. One that is refused leaves nothing."""
    uploads = designs.uploads
    path, folder = uploads.path(str(asked.get("key"))), uploads.new_key("zip")
    try:
        unpack(path, folder, uploads)
        return {"work": asdict(_work_in(uploads.path(folder), path.name, designs, job))}
    except BaseException:
        uploads.remove(folder.partition("/")[0])
        raise


def _work_in(folder: Path, name: str, designs: Designs, job: Job) -> Work:
    marks = (each for mark in (WORK, MANIFEST) for each in folder.rglob(mark) if each.is_file())
    if (mark := min(marks, key=lambda each: len(each.parts), default=None)) is None:
        raise InputError(
            f"{name} holds no archive, since it has no {MANIFEST}; zip the folder that --out wrote."
        )
    top = designs.uploads.key(mark.parent)
    if mark.name == MANIFEST:
        return _restored(top, 0, designs)
    try:
        check_format(saved := strict_json(read_text(mark)))
        work = Work.of(saved["work"]).with_keys(lambda own: f"{top}/{own}")
        work.with_keys(lambda key: _present(key, top, designs.uploads))
    except (ValueError, KeyError, RecursionError) as error:
        cause = str(error).rstrip(".") if isinstance(error, InputError) else "it is damaged"
        raise InputError(
            f"the {WORK} in {name} cannot be read: {cause}. Zip its folder '{SHOWN}' alone to open "
            "the design."
        ) from None
    return _as_stored(work, f"{top}/{SHOWN}", designs, job)


def _present(key: str, top: str, uploads: Uploads) -> str:
    if not uploads.path(key).exists():
        raise InputError(f"{key.removeprefix(top + '/')} is missing")
    return key


def _as_stored(work: Work, key: str, designs: Designs, job: Job) -> Work:
    """A later release may find another design, and then the archive's own is shown."""
    if work.mode == "archive" or not designs.uploads.path(key).is_dir():
        return work
    archive = designs.archive(key)
    if not (row := archive.recommended):
        return work
    stored = selection_of(archive).row(row)["worst_reflection"]
    try:
        view = designs.shown(work, job).view
    except InputError:
        view = None
    if view and math.isclose(view.design.worst_reflection, stored, rel_tol=1e-6, abs_tol=1e-9):
        return work
    return replace(work, mode="archive", archive=key, row=row, parts=[], locks=[], before={})


def pick(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns the `settings` that another row of the archive has, and their `files`."""
    rows = selection_of(designs.archive(work.archive))
    cases = {row["case"] for row in rows}
    own = _restored(work.archive, work.row, designs) if len(cases) > 1 else work
    bands = typed_bands(network_of(rows.row(work.row))[1])
    more = {"bands": bands} if rows.manifest.command in ("pareto", "design") else {}
    return {"settings": own.settings | more, "files": work.files | own.files}


def _restored(key: str, row: int, designs: Designs) -> Work:
    """Returns work that shows a row of an archive that a command wrote."""
    archive, uploads = designs.archive(key), designs.uploads
    if not (row := row or archive.recommended or 0):
        raise InputError("this archive holds no design; open another.")
    saved = selection_of(archive).row(row)
    table, files = _settings(archive, saved["case"], uploads)
    front = {}
    if is_front := archive.command == "pareto":
        front = {x: table.pop(x) for x in (*asking.FRONT, "objective", "vswr") if x in table}
        front.pop("center", None)  # the band gives it, and it would outlast that band
        if ",".join(map(str, as_list(front.get("objective")))) == asking.FRONT_AIMS:
            del front["objective"]
    if archive.command in ("pareto", "design"):
        table["bands"] = typed_bands(network_of(saved)[1])
    pairs = zip(*(as_list(table.get(name)) for name in ("built", "measured")), strict=False)
    builds = [Build(built=_text(a), measured=str(b)) for a, b in pairs]
    is_built = archive.command in ("build", "retune") or (
        "kit" in table and archive.command != "match"
    )
    settings = {name: value for name, value in table.items() if name in planned("match")}
    if is_built:
        settings = _without_assumed(Study("build", settings, files), is_front, uploads)
    inputs = Inputs(
        settings=settings, files=files, search="build" if is_built else "match", front=front
    )
    found = Found(archive=key, inputs=inputs, picked=[]) if is_front else None
    return Work(**inputs, mode="archive", archive=key, row=row, builds=builds, found=found)


def _text(built: object) -> str:
    return "; ".join(map(str, as_list(built)))


def _settings(archive: synth.Study, case: int, uploads: Uploads) -> tuple[Table, dict[str, str]]:
    """Returns those that are not the defaults, and the key of each file that they name."""
    selection, files, declared = selection_of(archive), {}, planned(archive.command)

    def plain(value: Any) -> Any:
        if isinstance(value, Path):
            name = value.relative_to(selection.folder).as_posix().removeprefix(f"{INPUTS}/")
            files[name] = uploads.key(value)
            return name
        if isinstance(value, Band):
            return {k: v for k, v in asdict(value).items() if k != "state" and v is not None}
        if isinstance(value, tuple):
            return dict(zip(("low", "high"), value, strict=True))
        return list(map(plain, value)) if isinstance(value, list) else value

    table = {
        name: plain(value)
        for name, value in selection.replay.plan.case(case).items()
        if as_list(value) and value not in (declared[name].default, declared[name].implied)
    }
    return table, files


def _without_assumed(search: Study, is_front: bool, uploads: Uploads) -> Table:
    """What `build` would choose anyway is left to it, or it would outlast the band."""
    if is_front and as_list(search.table.get("family")) == ["ladder"]:
        search = search.without("family")
    for name in ("kit", "power"):
        given = search.table.get(name)
        try:
            usual = asking.parts_at_hand(search.without(name), uploads).get(name)
            is_same = usual == given or (
                name == "power" and POWER.parse(usual) == POWER.parse(given)
            )
        except InputError:
            is_same = False
        search = search.without(name) if is_same else search
    return search.table
