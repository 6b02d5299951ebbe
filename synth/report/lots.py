"""A production lot's figures, in words and as a table."""

import csv
import io
import math
from collections.abc import Iterator

from synth.archive.cells import cell
from synth.errors import InputError
from synth.scoring.design import Design
from synth.scoring.details import UnitFigures

_MOST_NAMED = 12


def _percent(share: float) -> str:
    return f"{math.floor(round(1000 * share, 6)) / 10:g} %"


def describe_yield(design: Design) -> str:
    """Returns a sentence or two on the whole lot."""
    lot, count = design.lot, len(design.units)
    assert lot
    over = f"{count} units" + " and their parts' tolerance" * bool(design.tolerance)
    if lot.yield_share is None:
        return f"Over {over}, 95 % have a VSWR under {lot.vswr_percentiles['95']:.2f}."
    text = f"Over {over}, {_percent(lot.yield_share)} meet the goal."
    shares = lot.unseen_yield_share, lot.unseen_yield_low, lot.unseen_yield_high
    if unseen := [_percent(share) for share in shares if share is not None]:
        count = sum(not unit.was_seen for unit in design.units)
        text += " Of the {} that the search did not see, {} do ({} to {}).".format(count, *unseen)
    return text


def worst_figures(design: Design) -> tuple[float, float]:
    """Returns the worst VSWR and the most loss in dB; of a lot, over all but its outliers."""
    every: list[Design | UnitFigures] = [x for x in design.units if not x.is_outlier] or [design]
    return max(x.worst_vswr for x in every), max(abs(x.worst_efficiency_db) for x in every)


def lot_lines(design: Design) -> Iterator[str]:
    """Yields how the units fare with the parts exact."""
    if usable := [unit for unit in design.units if not unit.is_outlier]:
        worst = max(usable, key=lambda unit: unit.worst_vswr)
        met = sum(bool(unit.meets_goal) for unit in design.units)
        text = f"{met} of {len(design.units)} meet the goal; " * (worst.meets_goal is not None)
        but = ", outliers apart" * (len(usable) < len(design.units))
        yield f"units: {text}the worst is {worst.name} at VSWR {worst.worst_vswr:.2f}{but}"


def warnings_on_lot(design: Design) -> Iterator[str]:
    """Yields a warning that names any outliers."""
    if names := [unit.name for unit in design.units if unit.is_outlier]:
        more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        why = "No network could serve them beside a typical unit"
        if design.units[0].meets_goal is None:
            why = "They are far from all the rest"
        yield (
            f"{len(names)} unit(s) are left out of the search: {', '.join(names[:_MOST_NAMED])}"
            f"{more}. {why}; check how they were made and measured. They count in the yield."
        )


def units_csv(design: Design) -> str:
    if not design.units:
        raise InputError("this design has no lot of units; run it again with --units.")
    text, titles = io.StringIO(), list(vars(design.units[0]))
    csv.writer(text, lineterminator="\n").writerow(titles)
    sheet = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for unit in design.units:
        sheet.writerow(cell(x) if isinstance(x, str) else x for x in vars(unit).values())
    return text.getvalue()
