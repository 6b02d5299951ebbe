"""A front, sent to the page as it grows."""

import time
from collections.abc import Sequence

from synth.archive.rows import Row, document_of, network_of
from synth.errors import flag_of
from synth.report.sheet import bullets, warned
from synth.settings.reading import naming
from synth.studies.study import selection_of
from synth.web.designs import Designs
from synth.web.jobs import Job, Message
from synth.web.screen import NOT_FOR_FRONTS, Screen, typed_band
from synth.web.tuning import part_of
from synth.web.views import choices

_EVERY = 0.25  # seconds


def front_view(screen: Screen, asked: Message, designs: Designs, job: Job) -> Message:
    from synth.studies.front import Front, watching_fronts  # imports Optuna

    study = designs.study(screen, job, is_front=True)
    left_out = ", ".join(flag_of(name) for name in NOT_FOR_FRONTS if name in screen.settings)
    notes = [f"The trade-offs were found without the design's {left_out}."] * bool(left_out)
    due = 0.0

    def watch(front: Front) -> bool:
        nonlocal due
        if time.monotonic() > due and (rows := front.best()):
            names = [each.name for each in front.space.objectives]
            job.send({"front": _view([{"case": 0} | row for row in rows], names, notes, ())})
            due = time.monotonic() + _EVERY
        return True

    with watching_fronts(watch):
        found = designs.run(study, screen.changed, job)
    return _view(list(selection_of(found)), found.objectives, notes, found.warnings)


def _view(
    rows: list[Row], names: Sequence[str], notes: list[str], warnings: Sequence[str]
) -> Message:
    html = choices(dict(enumerate(rows)), names) if rows else "<p>No design was found.</p>"
    html += warned(warnings) + f'<div class="quiet">{bullets(notes)}</div>'
    return {"html": html, "designs": list(map(_loadable, rows))}


def _loadable(row: Row) -> Message:
    """The fields of a `Screen` that put it under the user's hand."""
    (elements, *_), bands = network_of(row)
    pads = document_of(row).get("pads", [])
    on_pads = zip(elements, [None] * (len(elements) - len(pads)) + pads, strict=True)
    return {
        "bands": [typed_band(band.low, band.high) for band in bands],
        "context": naming(row["antenna"] or ""),
        "parts": [
            part_of(each, pad, each.to_dict())
            for each, pad in on_pads
            if each.kind != "balun" or not pads
        ],
    }
