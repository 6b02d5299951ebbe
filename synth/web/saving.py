"""What the user takes away: exports, the archive, and the words that repeat the screen."""

import base64
import io
import os
import re
import shlex
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePath

import tomli_w

from synth.archive.manifest import FORMAT_VERSION, STUDY
from synth.errors import InputError
from synth.quantities.units import as_list
from synth.report.formats import FORMATS
from synth.studies.plan import paths_in, planned
from synth.textfile import read_text
from synth.web.designs import Designs
from synth.web.jobs import FieldError, Job, Message
from synth.web.screen import Screen, Study

_FROM_FILE = f"matchsynth study run {STUDY} --out again"
_ALWAYS = "report", "network", "matched", "bare", "parts", "schematic", "vswr", "smith"
# The front on the page is downloaded with its archive.
EXPORTS = {
    f"{content}{suffix}": content
    for suffix, contents in FORMATS.items()
    for content in contents
    if content != "front"
}


def _download(name: str, data: bytes) -> Message:
    return {"name": name, "data": base64.b64encode(data).decode()}


def _zipped(folder: Path, top: str) -> Message:
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        for path in sorted(each for each in folder.rglob("*") if each.is_file()):
            packed.write(path, f"{top}/{path.relative_to(folder).as_posix()}")
    return _download(f"{top}.zip", data.getvalue())


def export(screen: Screen, asked: Message, designs: Designs, job: Job) -> Message:
    """The file of this `name`; with a setting for each band, a zip file of them all."""
    if (name := str(asked.get("name"))) not in EXPORTS:
        raise FieldError(f"there is no export {name!r:.40}; choose one from the list.", "export")
    shown = designs.shown(screen, job)
    with designs.uploads.scratch() as folder:
        try:
            shown.result.export(folder / name, row=shown.row or None, content=EXPORTS[name])
        except InputError as error:
            raise FieldError(error, "export") from None
        if (folder / name).exists():
            return _download(name, (folder / name).read_bytes())
        return _zipped(folder, PurePath(name).stem)


def archive(screen: Screen, asked: Message, designs: Designs, job: Job) -> Message:
    """That of the design on show, or of the `front`. A seed makes the second run the same."""
    if screen.mode == "archive" and not asked.get("front"):
        return _zipped(designs.uploads.path(screen.archive), "study")
    with designs.uploads.scratch() as folder:
        designs.run(designs.study(screen, job, bool(asked.get("front"))), "", job, folder / "study")
        return _zipped(folder / "study", "front" if asked.get("front") else "study")


def exports(screen: Screen, asked: Message, designs: Designs, job: Job) -> Message:
    """The names of those that the design on show has."""
    shown, refused = designs.shown(screen, job), set()
    with designs.uploads.scratch() as folder:
        for name, content in EXPORTS.items():
            if content in _ALWAYS or name.endswith(".png"):
                continue
            try:
                shown.result.export(folder / name, row=shown.row or None, content=content)
            except InputError:
                refused.add(content)
    return {"names": [name for name, content in EXPORTS.items() if content not in refused]}


def repeat(screen: Screen, asked: Message, designs: Designs, job: Job) -> Message:
    """The command and the study file, and what else it takes to get the design on show."""
    if screen.mode == "archive" and not asked.get("front"):
        text = read_text(designs.uploads.path(screen.archive) / STUDY)
        return {"command": _FROM_FILE, "study": text, "said": "Run it in the archive's own folder."}
    study = designs.study(screen, job, bool(asked.get("front")))
    files = {designs.uploads.key(path) for path in paths_in(study.keywords(designs.uploads))}
    names = [name for name, key in study.files.items() if key in files]
    said = [f"Run it in a folder that holds {' and '.join(names)}."] * bool(names)
    if screen.row > 1 and not asked.get("front"):
        said.append(f"The design on show is number {screen.row} of those that it lists.")
    if not (command := command_line(study)):
        said.insert(0, f"Flags cannot say all of this, so save the study file as {STUDY} first.")
    table = {"format_version": FORMAT_VERSION, "command": study.command} | study.table
    text = tomli_w.dumps(_without_nulls(table))
    return {"command": command or _FROM_FILE, "study": text, "said": " ".join(said)}


def _without_nulls(value: dict[str, object]) -> dict[str, object]:
    def plain(item: object) -> object:
        if isinstance(item, dict):
            return _without_nulls(item)
        return list(map(plain, item)) if isinstance(item, list) else item

    return {key: plain(item) for key, item in value.items() if item is not None}


def command_line(study: Study) -> str | None:
    """None if a value is not such as a flag takes."""
    settings = planned(study.command)
    words = ["matchsynth", study.command]
    for name, value in sorted(study.table.items(), key=lambda each: each[0] != "load"):
        setting, items = settings[name], as_list(value)
        if isinstance(value, bool):
            words += [setting.flag] * (value != setting.default)
            continue
        is_typed = all(isinstance(x, int if setting.metavar == "N" else str) for x in items)
        if not is_typed or (len(items) > 1 and not setting.repeats):
            return None
        words += [
            word for item in items for word in _words(setting.flag, str(item), setting.is_argument)
        ]
    return " ".join(words)


def _words(flag: str, text: str, is_argument: bool) -> Iterator[str]:
    quoted = shlex.quote(text)
    # Double quotes work in every shell, unless one of these is among them.
    if quoted != text and (os.name == "nt" or not re.search(r'["$`\\!]', text)):
        quoted = '"' + text.replace('"', '\\"') + '"'
    if is_argument:
        yield quoted
    else:
        yield from [f"{flag}={quoted}"] if text.startswith("-") else [flag, quoted]
