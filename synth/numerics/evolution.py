"""Differential evolution on several islands at once, which drops the islands that lag.

It is rand-to-best/1/bin: Storn and Price, Journal of Global Optimization, 1997. SciPy's would take
a call for each island, and cannot tell the cost what a trial has to beat.
"""

from collections.abc import Callable

import numpy as np

from synth.arrays import Floats

# From rows of variables and the cost that each must be under, to costs. Any that is not under it
# need not be exact.
Costs = Callable[[Floats, Floats], Floats]
_CROSSOVER, _TOLERANCE = 0.9, 2e-4
# A third of the islands go on after each of these shares of the generations.
_CULLS = 0.25, 0.55


def stratified(count: int, size: int, rng: np.random.Generator) -> Floats:
    """Returns a Latin hypercube of `count` rows in the unit cube."""
    cells = rng.permuted(np.tile(np.arange(count), (size, 1)), axis=1).T
    return np.asarray((cells + rng.random(cells.shape)) / count)


def evolve_islands(
    costs: Costs, rows: Floats, known: Floats, generations: int, rng: np.random.Generator
) -> None:
    """Seeks the least cost in the unit cube, from `rows` by island and member, of `known` costs."""
    rows, known = rows.copy(), known.copy()
    for generation in range(generations):
        going = known.std(axis=1) > _TOLERANCE * known.mean(axis=1) + 1e-6
        if generation in (int(share * generations) for share in _CULLS):
            going &= known.min(axis=1).argsort().argsort() <= len(rows) // 3
        rows, known = rows[going], known[going]
        islands, members, size = rows.shape
        if not islands:
            return
        own, picks = np.arange(islands)[:, None], rng.random((islands, members, members)).argsort()
        base, one, other = (rows[own, picks[..., k]] for k in range(3))
        best, scale = rows[own, known.argmin(axis=1)[:, None]], rng.uniform(0.5, 1, (islands, 1, 1))
        is_crossed = rng.random(rows.shape) < _CROSSOVER
        is_crossed |= np.arange(size) == rng.integers(size, size=(islands, members, 1))
        trials = np.where(is_crossed, base + scale * (best - base + one - other), rows)
        trials = np.where((trials < 0) | (trials > 1), rng.random(rows.shape), trials)
        new = costs(trials.reshape(-1, size), known.ravel()).reshape(known.shape)
        rows[new < known] = trials[new < known]
        known = np.minimum(new, known)
