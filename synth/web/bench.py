"""What a builder needs at the bench: the steps of assembly, the order list, and a NanoVNA."""

from collections.abc import Iterator

import synth
from synth.parts.named_coils import winding_name
from synth.report.bom import bom_rows
from synth.report.parts import parts_of, where_of
from synth.report.sheet import table
from synth.report.steps import steps_heading, steps_text
from synth.report.supplies import pads_to_finish
from synth.report.view import DesignView
from synth.scoring.design import is_tunable, pads_by_element
from synth.web.asking import bands_in, searched
from synth.web.designs import Designs
from synth.web.jobs import FieldError, Job, Message
from synth.web.work import Work

_TO_ORDER = "package", "tolerance", "rating", "dielectric", "wire", "manufacturer", "part_number"


def assembly(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns the `steps` with their `heading`, the `order` list as HTML, and any `limit`."""
    view = designs.shown(work, job).view
    if not view or is_tunable(view.design):
        return {"limit": _limit(view) if view else ""}
    design = view.design
    steps = [*pads_to_finish(view.supplies, design, "link"), *_steps(view)]
    rows = list(_order(view))
    return {
        "heading": steps_heading(design) if design.steps else "Steps",
        "steps": steps,
        "order": table(("part", "count", "value", "to order"), *rows) * bool(rows),
        "limit": _limit(view),
    }


def _limit(view: DesignView) -> str:
    """Says why a sweep of this build could not be fitted, and what to do instead."""
    if is_tunable(view.design):
        return "A tuner is set, and not built, so there is no build to measure."
    if view.problem.wiring.is_coupled:
        return (
            "A build of several ports cannot be retuned from its sweep. Check each step's reading "
            "as you fit it, and compare the whole with the matched antenna's Touchstone file, "
            "under Save. To retune one port, sweep it bare with the rest finished, and start anew "
            "with that sweep."
        )
    return "A balanced build cannot be retuned from its sweep. Check each step's reading." * bool(
        view.problem.chain.is_balanced
    )


def _steps(view: DesignView) -> Iterator[str]:
    """Each has its values, so that a tick does not outlast a change of part."""
    design = view.design
    readings = list(steps_text(design)) if design.steps else []
    for place, element in enumerate(design.elements):
        where, pad = where_of(element), pads_by_element(design)[place]
        is_bridge = len(element.ports or ()) > 1
        parts = (
            " ".join(
                filter(None, (f"{x.reference},", x.connection * (not is_bridge), x.label or x.kind))
            )
            for x in parts_of(element, place + 1)
        )
        where = "".join(f", {x}" for x in (where, f"on pad {pad}" * bool(pad)) if x)
        rest = f"; {readings[place].partition('; ')[2]}" if readings else "."
        wound = f" ({winding_name(own)})" if (own := getattr(element, "winding", None)) else ""
        # A line may break after a hyphen, and the reading would then seem to have no sign.
        yield f"Fit {' and '.join(parts)}{wound}{where}{rest}".replace("-j", "\N{MINUS SIGN}j")


def _order(view: DesignView) -> Iterator[tuple[str, ...]]:
    for row in (each for each in bom_rows(view) if each["count"]):
        what = ", ".join(str(row[key]) for key in _TO_ORDER if row.get(key))
        value = row.get("label") or row["kind"]
        cells = row["reference"] or "spare", row["count"], value, what or row.get("details", "")
        yield tuple(map(str, cells))


def measure(work: Work, asked: Message, designs: Designs, job: Job) -> Message:
    """Returns a NanoVNA's sweep, as if it had been dropped. It is found by its USB identity."""
    if "bands" not in work.settings:
        raise FieldError("give the band first, so that it is known what to sweep.", "bands")
    uploads = designs.uploads
    search = searched(work)
    keywords = search.without(*search.table.keys() - {"bands"}).keywords(uploads)
    if any(band.port for band in bands_in(keywords)):
        raise FieldError("a NanoVNA is read at one port; drop a file of all the ports.", "bands")
    with uploads.scratch() as folder:
        sweep = synth.measure(keywords["bands"], out=folder / "sweep.s1p", progress=job.progress)
        data = (folder / "sweep.s1p").read_bytes()
    key = uploads.kept(str(asked.get("name")), data)
    return {"key": key, "text": data.decode(), "warnings": list(sweep.warnings)}
