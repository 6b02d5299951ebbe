"""What the user takes away: one export, one input, or the archive of all the work."""

import base64
import json
import shutil
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path, PurePath

from synth.archive.manifest import REPORT, read_manifest
from synth.errors import InputError
from synth.report.exports.touchstone import port_count
from synth.report.formats import FORMATS
from synth.report.view import DesignView
from synth.studies.outputs import write_outputs
from synth.web.archives import SHOWN, WORK
from synth.web.designs import Designs
from synth.web.jobs import FieldError, Job, Message
from synth.web.uploads import checked
from synth.web.work import FORMAT_VERSION, Work
from synth.web.zips import zipped

_ALWAYS = "report", "parts", "schematic", "vswr", "smith"
# The front on the page is downloaded with the archive.
EXPORTS = {
    f"{content}{suffix}": content
    for suffix, contents in FORMATS.items()
    for content in contents
    if content not in ("front", "")
}


def _download(name: str, data: bytes) -> Message:
    return {"name": name, "data": base64.b64encode(data).decode()}


def _exports_of(view: DesignView | None) -> dict[str, str]:
    """Returns each one's content by its name. A Touchstone file is named for its ports."""
    if not (view and view.problem.wiring.is_coupled):
        return EXPORTS
    own = {f"{x}.s{port_count(view, x)}p": x for x in ("network", "matched", "bare")}
    return {k: v for k, v in EXPORTS.items() if not k.endswith((".s1p", ".s2p"))} | own


def exports(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns the `names` of those that the design on show has."""
    shown, refused = designs.shown(work, job), set()
    offered = _exports_of(shown.view)
    with designs.uploads.scratch() as folder:
        for name, content in offered.items():
            if content in _ALWAYS or name.endswith(".png"):
                continue
            job.progress(1.0, "trying the exports")
            try:
                shown.result.export(folder / name, row=shown.row or None, content=content)
            except InputError:
                refused |= {name, name.replace(".svg", ".png")}
    return {"names": [name for name in offered if name not in refused]}


def export(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns the file of this `name`; with one for each band or port, a zip file of them all."""
    shown = designs.shown(work, job)
    if (name := str(asked.get("name"))) not in (offered := _exports_of(shown.view)):
        raise FieldError(f"there is no export {name!r:.40}; choose one from the list.", "export")
    with designs.uploads.scratch() as folder:
        try:
            shown.result.export(folder / name, row=shown.row or None, content=offered[name])
        except InputError as error:
            raise FieldError(error, "export") from None
        if (folder / name).exists():
            return _download(name, (folder / name).read_bytes())
        stem = PurePath(name).stem
        return _download(f"{stem}.zip", zipped({stem: folder}))


def input_file(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns the stored file of this `key`; or a folder, as a zip file."""
    if not (path := designs.uploads.path(str(asked.get("key")))).exists():
        raise InputError(f"{path.name} has been deleted; drop it on the page again.")
    if path.is_dir():
        return _download(f"{path.name}.zip", zipped({path.name: path}))
    return _download(path.name, path.read_bytes())


def archive(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns a zip file of the work, with an archive each for its design, front and bench."""
    uploads = designs.uploads
    members: dict[str, Path | bytes] = {}
    places = {key: f"files/{checked(name)}" for name, key in work.files.items()}

    def placed(key: str) -> str:
        # A front that is out of date may be of an earlier file of the same name.
        place = places.setdefault(key, f"earlier/{len(places)}/{uploads.path(key).name}")
        members.setdefault(place, uploads.path(key))
        return place

    with uploads.scratch() as folder:
        for name, own in _studies(work).items():
            with suppress(*[InputError] * (name == "bench")):  # its builds are in the work anyway
                _write(own, folder / name, designs, job)
                members[name] = folder / name
                places |= {own.archive: name} if own.mode == "archive" else {}
        saved = {"format_version": FORMAT_VERSION, "work": asdict(work.with_keys(placed))}
        members[WORK] = json.dumps(saved, indent=2).encode()
        return _download(f"{SHOWN}.zip", zipped(members))


def _studies(work: Work) -> dict[str, Work]:
    """Returns work that shows each archive's design, by the name of its folder."""
    found = {SHOWN: work}
    if work.found and not work.is_from_front:
        found["front"] = Work(mode="archive", archive=work.found["archive"])
    if work.mode != "bench" and any(each["measured"] for each in work.builds):
        found["bench"] = replace(work, mode="bench", row=0)
    return found


def _write(work: Work, out: Path, designs: Designs, job: Job) -> None:
    """A stored archive is copied. Anything else is run again, and its seed makes that the same."""
    if work.mode == "archive":
        usual = designs.archive(work.archive).recommended
        shutil.copytree(designs.uploads.path(work.archive), out)
        if work.row in (0, usual) and REPORT in read_manifest(out).hashes:
            return
    else:
        usual = 1
        designs.record(designs.study(work, job), "", job, out)
    job.progress(1.0, "report")
    write_outputs(out, row=None if work.row in (0, usual) else work.row)
