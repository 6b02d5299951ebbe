"""A fit in plain words."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from synth.matching.retune.board_fit import BoardFit
from synth.matching.retune.board_model import BOARD, EMPTY, quantity_of, value_of
from synth.matching.retune.faults import AssemblyFault, PadContents
from synth.matching.retune.history import History
from synth.matching.retune.posterior import Posterior
from synth.matching.retune.priors import Priors
from synth.quantities.units import SPEED_OF_LIGHT, format_fitted, format_number
from synth.report.settings import format_value
from synth.scoring.diagnosis import Finding

# An unknown counts as found once its deviation is under this share of its prior's.
_FOUND = 0.6
# A fault whose cost is within this many nepers of the best is named beside it.
_RIVAL = 1.5
_STRAYS = {
    "spacing": (1e12, "ps", "The pads are {} apart."),
    "z0": (1, "ohm", "The traces are of {}."),
    "pad_capacitance": (1e12, "pF", "Each pad has {} to ground."),
    "via_inductance": (1e9, "nH", "A shunt part has {} on its way to ground."),
    "lead_inductance": (1e9, "nH", "Each part has {} more in series than was assumed."),
}


def _within(value: float, margin: float, unit: str) -> str:
    """Writes a value and its margin, with no more digits than the margin leaves."""
    decimals = max(-math.floor(math.log10(max(margin, 1e-6) / 2.5)), 0)
    return f"{round(value, decimals) + 0:.{decimals}f} {unit} (+/-{margin:.{decimals}f})"


def findings(posterior: Posterior, is_wired: bool) -> list[Finding]:
    """Returns what the sweeps show: the faults, each delay that fits, the strays and the errors."""
    history, priors, fits = posterior.fitter.history, posterior.fitter.priors, posterior.fits
    fit = fits[0]
    margins = 2 * np.sqrt(np.diag(fit.covariance))
    is_found = margins < 2 * _FOUND * priors.deviation
    found = [_fault(history, priors, fits, number) for number in range(len(fit.faults))]
    if is_found[0]:
        leads = ["Perhaps the", "Or the", "Or the"] if len(posterior.aliases) > 1 else ["The"]
        found += map(partial(_delay, is_wired=is_wired), posterior.aliases, leads)
    for name, (scale, unit, text) in _STRAYS.items():
        if is_found[k := BOARD.index(name)]:
            value, margin = float(fit.values[k]), float(margins[k])
            if name == "lead_inductance" and abs(value) < margin:  # not even its sign is known
                continue
            text = text.format(_within(abs(value) * scale, margin * scale, unit))
            text = text.replace("more", "less") if value < 0 else text
            found.append(Finding(quantity=name, value=value, uncertainty=margin, text=text))
    return [*found, *_errors(history, fit, margins)]


def _delay(fit: BoardFit, lead: str, is_wired: bool) -> Finding:
    delay, margin = fit.values[0], 2 * math.sqrt(fit.covariance[0, 0])
    scale, unit = (1e12, "ps") if max(abs(delay), margin) < 2e-9 else (1e9, "ns")
    factor, medium = (0.66, "coax") if is_wired else (0.55, "trace on FR-4")
    length = format_fitted(float(f"{1e3 * abs(delay) * factor * SPEED_OF_LIGHT:.2g}"), "mm")
    side = "past" if delay > 0 else "short of"
    text = (
        f"{lead} pads are {_within(abs(delay) * scale, margin * scale, unit)}, about {length} of "
        f"{medium}, {side} the calibration plane."
    )
    if abs(delay) < margin:
        most = format_number((abs(delay) + margin) * scale, 2)
        text = f"{lead} pads are within {most} {unit} of the calibration plane."
    return Finding(quantity="delay", value=float(delay), uncertainty=float(margin), text=text)


def _acts_as(
    history: History, part: int, pad: int, error: float, margin: float
) -> tuple[float, str]:
    own = history.parts[part]
    name, value = quantity_of(own), value_of(own) * math.exp(error)
    acted, marked = (
        format_value(name, value, 2 if margin > 0.05 else 3),
        format_value(name, value_of(own)),
    )
    verb = {"leakage": "has a leakage of", "length": "acts as if cut to"}.get(name, "acts as")
    return value, f"{history.name_of(part, pad)} {verb} {acted} (+/-{margin:.0%}), not {marked}"


def _errors(history: History, fit: BoardFit, margins: np.ndarray) -> Iterator[Finding]:
    """The sound parts that are clearly off their values."""
    accused = {history.held[fault.sweeps[0], fault.pad] for fault in fit.faults}
    for part, own in enumerate(history.parts):
        error, margin = float(fit.values[len(BOARD) + part]), float(margins[len(BOARD) + part])
        if abs(error) > margin and part not in accused:
            sweep, pad = np.argwhere(history.held == part)[0].tolist()
            value, text = _acts_as(history, part, pad, error, margin)
            yield Finding(
                quantity=quantity_of(own),
                value=value,
                uncertainty=value * margin,
                part=history.name_of(part, pad),
                build=sweep + (not history.has_bare),
                text=f"{text}, which is no fault.",
            )


def _fault(history: History, priors: Priors, fits: Sequence[BoardFit], number: int) -> Finding:
    """Returns one of the best fit's faults in words, with any rival that fits nearly as well."""
    fit = fits[0]
    fault = fit.faults[number]
    part, first = history.held[fault.sweeps[0], fault.pad], fault.sweeps[0] + (not history.has_bare)
    value, margin, text = _claim(history, priors, fit, number)
    if fault.kind == "pad":
        text += ": check which pad holds what."
    else:
        what = "that pad" if part == EMPTY else f"the part on pad {fault.pad + 1}, and its joints"
        text += f": check {what}."
    rivals = (
        _claim(history, priors, each, number)[2]
        for each in fits[1:]
        if each.cost < fit.cost + _RIVAL and each.faults[number].pad != fault.pad
    )
    if rival := next(rivals, None):
        text += f" The sweep is explained nearly as well if {rival.replace('Pad', 'pad')}."
    builds = len(history.sweeps) - history.has_bare
    if builds > 1:
        last = first + len(fault.sweeps) - 1
        where = f"build {first}" if first == last else f"builds {first} to {last}"
        text = f"In {where}, {text.replace('Pad', 'pad')}"
    return Finding(
        quantity=fault.kind if value is None else quantity_of(history.parts[part]),
        value=value,
        uncertainty=margin,
        part=None if part == EMPTY else history.name_of(part, fault.pad),
        build=first,
        is_fault=True,
        text=text,
    )


def _claim(
    history: History, priors: Priors, fit: BoardFit, number: int
) -> tuple[float | None, float | None, str]:
    """What the part acts as and its uncertainty, where that has a meaning, and the words."""
    fault = fit.faults[number]
    part = history.held[fault.sweeps[0], fault.pad]
    if part == EMPTY:
        state = "open, as if its link were missing" if fault.kind == "open" else "shorted to ground"
        return None, None, f"Pad {fault.pad + 1} is {state}"
    name = history.name_of(part, fault.pad)
    if fault.kind in ("open", "short"):
        return (
            None,
            None,
            f"{name} acts as {'an open' if fault.kind == 'open' else 'a short'} circuit",
        )
    if fault.kind == "pad":
        return None, None, _moved(history, fault, name)
    error = priors.errors(PadContents.under_faults(history, fit.faults), fit.values)[
        fault.sweeps[0], fault.pad
    ]
    k = priors.freed(number) if fault.kind == "value" else len(BOARD) + part
    margin = 2 * math.sqrt(fit.covariance[k, k])
    value, text = _acts_as(history, part, fault.pad, float(error), margin)
    return (
        value,
        value * margin,
        text + (", which is ten times out" if fault.kind != "value" else ""),
    )


def _moved(history: History, fault: AssemblyFault, name: str) -> str:
    if (other := history.held[fault.sweeps[0], fault.other]) == EMPTY:
        return f"{name} seems to be on pad {fault.other + 1}, and not on pad {fault.pad + 1}"
    return f"{name} and {history.name_of(other, fault.other)} seem to have changed places"
