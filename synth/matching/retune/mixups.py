"""Mistakes in what was given, which would otherwise pass for faults of the build."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from synth.arrays import Complexes, Floats
from synth.chain_matrix import power_wave_reflection
from synth.loads.load import Load, Sweep, from_reflection
from synth.matching.retune.board_fit import FLOOR, BoardFit, BoardFitter
from synth.matching.retune.board_model import PartTerms, predicted_ohms
from synth.matching.retune.faults import PadContents
from synth.matching.retune.history import History
from synth.quantities.units import format_frequency, format_number

# In S11: two sweeps this close are of one thing, and parts that move one this far should show.
_SAME, _SHOWS = 0.02, 0.15
# In S11, the most that a mix-up may leave; and the share of a failed fit's error.
_CLOSE, _LEFT = 0.1, 0.4
# A fit is as good as another whose error is within this factor.
_AS_WELL = 1.2
_PERIODS, _STEPS, _POINTS, _TRIED = 5, 200, 48, 3
# The shares of its frequency by which an antenna's resonance is tried as having moved.
_SHIFTS = np.outer((-1, 1), np.geomspace(2e-4, 0.02, 40)).ravel()


def repeated_sweep(fitter: BoardFitter) -> str | None:
    """Returns a warning if the last sweep is an earlier one, although its parts differ."""
    history = fitter.history
    hertz, last = history.frequency, history.sweeps[-1]
    seen = power_wave_reflection(np.array([each.impedance(hertz) for each in history.sweeps]), 50)
    due = _predicted(fitter, fitter.priors.mean, hertz)
    for row, other in enumerate(history.sweeps[:-1]):
        if _rms(seen[-1] - seen[row]) < _SAME and _rms(due[-1] - due[row]) > _SHOWS:
            name = f"build {row + (not history.has_bare)}'s"
            name = "the bare one" if history.has_bare and not row else name
            return (
                f"The last --measured sweep, {last.name}, is the same as {name}, {other.name}, "
                "although its parts differ. Check the file, and that the analyser swept again."
            )
    return None


def likely_mixup(fitter: BoardFitter, best: BoardFit, is_explained: bool) -> str | None:
    """A warning, if one explains the sweeps far better than the fit does, or as well as a fault.

    Parts in the wrong order can pass for a longer trace, with a fit that is only fair.
    """
    error = float(best.error.max())
    if error < _SAME and not best.faults:
        return None
    as_well = max(_AS_WELL * error, FLOOR)
    most = min(_CLOSE, as_well if is_explained and best.faults else _LEFT * error)
    is_wide, worst = not fitter.history.is_narrow, 1 + int(best.error.argmax())
    with np.errstate(all="ignore"):
        tried = list(_reordered(fitter.history)) if is_wide else []
        if best.faults or not is_explained:
            tried += _delayed(fitter, worst) if is_wide else ()
            tried += _moved(fitter, min((x.sweeps[0] for x in best.faults), default=worst))
        found = [(_error_with(fitter, history), text) for history, text in tried]
    error, text = min(found, default=(math.inf, ""))
    how = "with no fault" if best.faults else "far better"
    return f"The sweeps are explained {how} if {text}" if error < most else None


def _error_with(fitter: BoardFitter, history: History) -> float:
    """Returns the worst build's error in S11, once this history is fitted with no fault."""
    return float(replace(fitter, history=history).without_faults().error.max())


def _moved(fitter: BoardFitter, row: int) -> Iterator[tuple[History, str]]:
    """Yields the history in which the antenna's resonance has moved before one sweep; and words.

    A small move of a narrow antenna looks just like a wrong series part next to it.
    """
    from scipy.optimize import minimize_scalar

    history, hertz = fitter.history, fitter.history.frequency
    if not (row and history.sweeps[0].frequency.size > 2 and hertz.size > 2):
        return

    def shifted(share: float) -> History:
        earlier = (
            Sweep(each.name, hertz, _ohms_at(each, hertz / (1 + share), hertz))
            for each in history.sweeps[:row]
        )
        return replace(history, sweeps=(*earlier, *history.sweeps[row:]))

    near = hertz[:: 1 + hertz.size // _POINTS]
    firsts = np.array([_ohms_at(history.sweeps[0], near / (1 + x), hertz) for x in _SHIFTS])
    due = np.nan_to_num(_predicted(fitter, _at_each_delay(fitter), near, firsts[:, None, None]))
    seen = power_wave_reflection(history.sweeps[row].impedance(near), 50)
    misses = (np.abs(due[..., row, :] - seen) ** 2).mean(axis=-1)
    rough = float(_SHIFTS[misses.min(axis=1).argmin()])
    share = minimize_scalar(
        lambda own: _error_with(fitter, shifted(own)),
        bounds=(rough - abs(rough) / 2, rough + abs(rough) / 2),
        options={"xatol": abs(rough) / 50},
    ).x
    by = format_frequency(abs(share) * fitter.problem.center, 2)
    yield (
        shifted(share),
        f"the antenna's resonance has moved {'up' if share > 0 else 'down'} by about {by} since "
        f"{history.sweeps[row - 1].name} was taken, as its surroundings or the weather can move "
        "it. Sweep the bare antenna again before you change a part.",
    )


def _ohms_at(sweep: Load, wanted: Floats, known: Floats) -> Complexes:
    """Returns its ohms. Just beyond the `known` Hz, its locus is mirrored through its end."""
    inside = wanted.clip(known[0], known[-1])
    mirrored = (2 * inside - wanted).clip(known[0], known[-1])
    end, inner = (power_wave_reflection(sweep.impedance(x), 50) for x in (inside, mirrored))
    return from_reflection(2 * end - inner, 50)


def _at_each_delay(fitter: BoardFitter) -> Floats:
    """Returns the priors' means, with a row for each delay that a fit starts from."""
    values = np.tile(fitter.priors.mean, (fitter.priors.delays.size, 1))
    values[:, 0] = fitter.priors.delays
    return values


def _reordered(history: History) -> Iterator[tuple[History, str]]:
    """Yields the history with its pads reversed or its sweeps swapped, and those words."""
    yield (
        replace(history, pads=history.pads[::-1], held=history.held[:, ::-1]),
        "--built is in the wrong order. It runs from the antenna to the connector.",
    )
    if len(history.sweeps) == 2:
        names = " and ".join(each.name for each in history.sweeps)
        yield (
            replace(history, sweeps=history.sweeps[::-1]),
            f"{names} have changed places. Check which file is which.",
        )


def _delayed(fitter: BoardFitter, worst: int) -> Iterator[tuple[History, str]]:
    """Yields the history with each likely extra delay taken out of one sweep, and those words."""
    history = fitter.history
    sweep, hertz = history.sweeps[worst], history.frequency
    for delay in _extra_delays(fitter, worst):
        turned = power_wave_reflection(sweep.impedance(hertz), 50) * np.exp(
            2j * math.tau * hertz * delay
        )
        sweeps = list(history.sweeps)
        sweeps[worst] = Sweep(sweep.name, hertz, from_reflection(turned, 50))
        yield (
            replace(history, sweeps=tuple(sweeps)),
            f"{sweep.name} has about {format_number(abs(delay) * 1e9, 2)} ns "
            f"{'more' if delay > 0 else 'less'} delay, one way, than {history.sweeps[0].name}. "
            "Check the cable, the adapters and the analyser's port extension.",
        )


def _extra_delays(fitter: BoardFitter, row: int) -> list[float]:
    """Returns the seconds that best turn a sweep onto its prediction, wherever the pads are."""
    history, center = fitter.history, fitter.problem.center
    low, high = np.clip((center / 1.3, center * 1.3), *history.frequency[[0, -1]])
    hertz = np.linspace(low, high, _POINTS)
    due = np.nan_to_num(_predicted(fitter, _at_each_delay(fitter), hertz)[:, row])
    seen = power_wave_reflection(history.sweeps[row].impedance(hertz), 50)
    delays = np.linspace(-_PERIODS, _PERIODS, 2 * _PERIODS * _STEPS + 1) / center
    turns = np.exp(2j * math.tau * np.outer(hertz, delays))
    squares = (np.abs(due) ** 2).sum(axis=1)[:, None] - 2 * ((due.conj() * seen) @ turns).real
    likeliest = np.argsort(squares.min(axis=1))[:_TRIED]
    return [float(delays[k]) for k in squares[likeliest].argmin(axis=1)]


def _predicted(
    fitter: BoardFitter, values: Floats, hertz: Floats, first: Complexes | None = None
) -> Complexes:
    """Returns each sweep's S11 with no fault, for each row of `values`.

    They are predicted from the first sweep, or from the ohms that stand for it as `first`.
    """
    history = fitter.history
    first = history.sweeps[0].impedance(hertz) if first is None else first
    with np.errstate(all="ignore"):
        chain = fitter.chains(
            PadContents.under_faults(history, ()), values, PartTerms.of(history.parts, hertz)
        )
        return power_wave_reflection(predicted_ohms(chain, first), 50)


def _rms(values: Complexes) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))
