"""The common faults in a build, each as a guess at what its pads really hold."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from synth.arrays import Floats, Indices
from synth.matching.retune.board_model import EMPTY, OPEN, SHORT
from synth.matching.retune.history import History
from synth.networks.elements import Element, Line, Lumped, Stub, Trap

FaultKind = Literal["value", "tenfold", "tenth", "open", "short", "pad"]
MOST_FAULTS = 2
_OFFSETS = {"tenfold": math.log(10), "tenth": -math.log(10)}


class AssemblyFault(NamedTuple):
    """A mistake on one `pad`, from 0, in some `sweeps`. A misplaced part is on `other`."""

    kind: FaultKind
    pad: int
    sweeps: tuple[int, ...]
    other: int = 0


class PadContents(NamedTuple):
    """The part, log factor and freeing fault of each pad in each sweep, under some faults."""

    held: Indices
    offset: Floats
    freed: Indices

    @classmethod
    def under_faults(cls, history: History, faults: Sequence[AssemblyFault]) -> "PadContents":
        """Returns what each pad really holds in each sweep, if the builds have these faults."""
        held = history.held.copy()
        guess = cls(held, np.zeros(held.shape), np.full(held.shape, -1))
        for number, fault in enumerate(faults):
            at = list(fault.sweeps), fault.pad
            if fault.kind == "pad":
                there = list(fault.sweeps), fault.other
                for each in guess:
                    each[at], each[there] = each[there], each[at]
            elif fault.kind == "value":
                guess.freed[at] = number
            elif fault.kind in _OFFSETS:
                guess.offset[at] = _OFFSETS[fault.kind]
            else:
                held[at] = OPEN if fault.kind == "open" else SHORT
        return guess


def faults_in(history: History, known: Sequence[AssemblyFault]) -> Iterator[AssemblyFault]:
    """Yields each further fault that the builds could have, besides the known ones."""
    taken = {(fault.pad, sweep) for fault in known for sweep in fault.sweeps}
    for pad, connection in enumerate(history.pads):
        for sweeps in _stays(history, pad):
            if any((pad, sweep) in taken for sweep in sweeps):
                continue
            if history.held[sweeps[0], pad] == EMPTY:  # a link left out, or a bridge of solder
                yield AssemblyFault("open" if connection == "series" else "short", pad, sweeps)
                continue
            yield from (
                AssemblyFault(kind, pad, sweeps)
                for kind in _kinds_of(history.parts[history.held[sweeps[0], pad]])
            )
            for other in range(len(history.pads)):
                rivals = history.held[list(sweeps), other]
                moved = {history.held[sweeps[0], pad], *rivals} - {EMPTY}
                is_plain = all(isinstance(history.parts[k], Lumped) for k in moved)
                if is_plain and other != pad and (other > pad or (rivals == EMPTY).all()):
                    yield AssemblyFault("pad", pad, sweeps, other)


def _kinds_of(part: Element) -> tuple[FaultKind, ...]:
    """Returns the faults that it could have on its own pad."""
    if isinstance(part, Lumped):
        return "value", "tenfold", "tenth", "open", "short"
    return ("value", "open", "short") if isinstance(part, Trap | Line | Stub) else ("open",)


def _stays(history: History, pad: int) -> list[tuple[int, ...]]:
    """Returns the runs of sweeps that one fault on this pad could last for, until it is mended."""
    first, found = int(history.has_bare), []
    column = history.held[:, pad].tolist()
    for last in range(first, len(column)):
        first = first if column[last] == column[first] else last
        found.append(tuple(range(first, last + 1)))
    return list(dict.fromkeys([*found, (len(column) - 1,)]))
