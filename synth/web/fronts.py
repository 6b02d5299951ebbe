"""A front: sent to the page as it grows, and then kept as an archive."""

import time
from collections.abc import Mapping, Sequence

from synth.archive.rows import Row
from synth.errors import flag_of
from synth.report.sheet import bullets, warned
from synth.studies.study import selection_of
from synth.web.asking import NOT_FOR_FRONTS
from synth.web.designs import Designs
from synth.web.jobs import FieldError, Job, Message
from synth.web.views import choices
from synth.web.work import Work

_EVERY = 0.25  # seconds


def find_front(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns the key of its `archive`. If the job is told to stop, that has the trials so far."""
    from synth.studies.front import Front, watching_fronts  # imports Optuna

    study, uploads, due = designs.study(work, job, is_front=True), designs.uploads, 0.0

    def watch(front: Front) -> bool:
        nonlocal due
        if time.monotonic() > due and (rows := front.best()):
            names = [each.name for each in front.space.objectives]
            job.send({"front": _table(dict(enumerate({"case": 0} | x for x in rows)), names)})
            due = time.monotonic() + _EVERY
        return not job.has_enough

    with uploads.scratch() as folder, watching_fronts(watch):
        designs.record(study, work.changed, job, folder / "front")
        uploads.move_in(folder / "front", key := uploads.new_key("front"))
    return {"archive": key}


def front_view(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns the `html` of the front that was found."""
    if not work.found:
        raise FieldError("no trade-offs have been found yet; find them first.", None)
    archive, given = designs.archive(work.found["archive"]), work.found["inputs"]["settings"]
    left_out = ", ".join(flag_of(name) for name in NOT_FOR_FRONTS if name in given)
    notes = [f"The trade-offs were found without the design's {left_out}."] * bool(left_out)
    html = _table(selection_of(archive).report().rows, archive.objectives)
    return {"html": f'{html}{warned(archive.warnings)}<div class="quiet">{bullets(notes)}</div>'}


def _table(rows: Mapping[int, Row], names: Sequence[str]) -> str:
    return choices(rows, names) if rows else "<p>No design was found.</p>"
