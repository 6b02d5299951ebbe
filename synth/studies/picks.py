"""Chooses one design among a study's rows."""

from collections.abc import Sequence

import numpy as np

from objectives import knee
from synth.archive.rows import Row
from synth.settings.criteria import Criterion, Scope, costs, criterion

_ORDERS = {"widest": ("bandwidth", "reflection", "parts"), "best": ("reflection", "parts")}
# A part that gains less than this share of every objective's range is not worth fitting.
_WORTH = 0.02


def picked(how: str, rows: Sequence[Row], objectives: Sequence[Criterion]) -> int:
    """A place among the rows."""
    if how == "knee":
        return _knee(rows, objectives)
    order = [criterion(name, Scope(), "objective") for name in _ORDERS[how]]
    keys: list[list[float]] = costs(rows, order).tolist()
    return keys.index(min(keys))


def _knee(rows: Sequence[Row], objectives: Sequence[Criterion]) -> int:
    """The part count only breaks near ties. As an equal, it favours one part that does little."""
    others = [each for each in objectives if each.name != "parts"]
    if len(others) < 2:
        return knee(costs(rows, objectives))
    table = costs(rows, others)
    best = knee(table)
    near = np.flatnonzero((table <= table[best] + _WORTH * np.ptp(table, axis=0)).all(axis=1))
    return min(near.tolist(), key=lambda k: (rows[k]["parts"], k != best))
