"""Where the available power goes, as a bar for each band of each port."""

from synth.errors import InputError
from synth.quantities.units import format_frequency
from synth.report.pictures.axes import legend
from synth.report.pictures.canvas import BLUE, GREEN, GREY, PAPER, RED, SERIES, Canvas
from synth.report.view import DesignView
from synth.scoring.design import Design
from synth.scoring.details import Budget

_COLORS = {
    "radiated": GREEN,
    "into the antenna": BLUE,
    "heat in the antenna": SERIES[6],
    "into the parts": SERIES[1],
    "into the feed line": SERIES[3],
    "into other ports": RED,
    "reflected": GREY,
}
_LEFT, _BAR, _PITCH = 16, 560, 46
_LEAST, _LABELLED = 5e-4, 0.07


def shares_of(budget: Budget) -> dict[str, float]:
    """Returns the shares by name, which add up to 1."""
    own = {"into the antenna": budget.delivered}
    if budget.radiated is not None:
        warm = max(budget.delivered - budget.radiated, 0.0)
        own = {"radiated": budget.radiated, "heat in the antenna": warm}
    return own | {
        "into the parts": sum(budget.heat),
        "into the feed line": budget.feedline,
        "into other ports": budget.coupled,
        "reflected": budget.reflected,
    }


def budgets_of(design: Design) -> dict[str, Budget]:
    """Returns each band's budget by its name; with one port, just that of the worst frequency."""
    found = {}
    for band in design.bands:
        if band.budget:
            state = f", state {band.state + 1}" * bool(design.bands[-1].state)
            name = f"port {band.port} at {format_frequency(band.budget.frequency, 5)}{state}"
            found[name] = band.budget
    if design.budget and not found:
        found[f"at {format_frequency(design.budget.frequency, 5)}"] = design.budget
    return found


def power(view: DesignView) -> Canvas:
    if not (budgets := budgets_of(view.design)):
        raise InputError("this design has no budget of its power; ask for its efficiency.")
    shares = {name: shares_of(budget) for name, budget in budgets.items()}
    shown = [name for name in _COLORS if any(x.get(name, 0) > _LEAST for x in shares.values())]
    canvas = Canvas("Where the power goes", 2 * _LEFT + _BAR, 0)
    y = legend(canvas, [(name, _COLORS[name], False) for name in shown], _LEFT, 16)
    for title, own in shares.items():
        canvas.text(_LEFT, y + 16, title, "start", size=12)
        x = float(_LEFT)
        for name, share in own.items():
            if share > _LEAST:
                canvas.box(x, y + 22, _BAR * share, 20, _COLORS[name], None)
            if share > _LABELLED:
                canvas.text(x + _BAR * share / 2, y + 36, f"{100 * share:.0f} %", color=PAPER)
            x += _BAR * share
        y += _PITCH
    canvas.height = y + 6
    return canvas
