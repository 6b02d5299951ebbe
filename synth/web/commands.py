"""The command and the study file that repeat the design on show, or the front."""

import json
import os
import re
import shlex
from collections.abc import Iterator
from dataclasses import replace

import tomli_w

from synth.archive.manifest import FORMAT_VERSION, STUDY
from synth.quantities.units import as_list
from synth.scoring.design import is_tunable
from synth.studies.plan import planned
from synth.textfile import read_text
from synth.web import asking
from synth.web.designs import Designs
from synth.web.jobs import Job, Message
from synth.web.study import Study
from synth.web.tuning import context_of, in_hand
from synth.web.work import Work

_FROM_FILE = f"matchsynth study run {STUDY} --out again"
_DESIGN = "design.json"


def repeat(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns the `command` and the `study` file, the `files` that they read, and what is said."""
    if asked.get("front") and work.found:
        said = ["It finds the whole front, even if this one was stopped early."]
        study = designs.study(Work(**work.found["inputs"]), job, is_front=True)
    elif found := _repeating(work, designs, job):
        study, said = found
    else:
        text = read_text(designs.uploads.path(work.archive) / STUDY)
        own = f"Run it in the archive's own folder. The design on show is number {work.row}."
        return {"command": _FROM_FILE, "study": text, "files": {}, "said": own}
    files = study.files_used(designs.uploads)
    said += ["Run it in a folder that holds these files."] * bool(files)
    if not (command := command_line(study)):
        said.insert(0, f"Flags cannot say all of this, so save the study file as {STUDY} first.")
    table = {"format_version": FORMAT_VERSION, "command": study.command} | study.table
    text = tomli_w.dumps(_without_nulls(table))
    return {"command": command or _FROM_FILE, "study": text, "files": files, "said": " ".join(said)}


def _repeating(work: Work, designs: Designs, job: Job) -> tuple[Study, list[str]] | None:
    """Returns a study whose first design is the one on show, where there can be such a study."""
    uploads, shown = designs.uploads, designs.shown(work, job)
    if not (view := shown.view) or view.diagnosis:
        said = [f"The design on show is number {shown.row} of those that it lists."]
        return None if shown.archive else (designs.study(work, job), said * (shown.row > 1))
    if not (shown.archive or shown.row > 1):
        if command_line(own := designs.study(work, job)) or work.mode != "hand":
            return own, []
    elif not is_tunable(view.design):
        held = in_hand(view, work, uploads)
        work = replace(work, mode="hand", parts=held["parts"], context=held["context"])
        if command_line(own := asking.study_of(work, uploads)):
            return own, []
    key = uploads.kept(_DESIGN, json.dumps(view.design.to_dict(), indent=2).encode())
    context = work.context | context_of(view, work, uploads)
    work = replace(work, files=work.files | {_DESIGN: key}, context=context)
    return asking.analysis(work, {"network": _DESIGN}, uploads), []


def _without_nulls(value: dict[str, object]) -> dict[str, object]:
    def plain(item: object) -> object:
        if isinstance(item, dict):
            return _without_nulls(item)
        return list(map(plain, item)) if isinstance(item, list) else item

    return {key: plain(item) for key, item in value.items() if item is not None}


def command_line(study: Study) -> str | None:
    """Returns None if a value is not such as a flag takes."""
    settings = planned(study.command)
    words = ["matchsynth", study.command]
    for name, value in sorted(study.table.items(), key=lambda each: each[0] != "load"):
        setting, items = settings[name], as_list(value)
        if isinstance(value, bool):
            words += [setting.flag] * (value != setting.default)
            continue
        kinds = int if setting.metavar == "N" else (str, int, float)
        if not all(isinstance(x, kinds) for x in items) or (items[1:] and not setting.repeats):
            return None
        for text in map(str, items):
            # Such a file's name would pass for a flag, or for a home folder.
            here = "./" * (text in study.files and text.startswith(("-", "~")))
            words += _words(setting.flag, here + text, setting.is_argument)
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
