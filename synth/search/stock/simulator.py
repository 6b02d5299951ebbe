"""The kernel's simulation of builds, by which `build` searches and chooses."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from synth.networks.batch import tunables
from synth.networks.elements import Element, Network
from synth.parts.trim import PRECISION
from synth.scoring.problem import Problem
from synth.scoring.prospect import Prospect, sure_bound
from synth.scoring.tolerance import FINE, STOP_SAMPLES, Simulator, Tolerance
from synth.search.kernel import builds
from synth.search.kernel.lanes import PHASORS, REALS, Blocks
from synth.search.kernel.packing import pack_rows
from synth.search.stock.rows import PartRows, is_plain


class CompiledSimulator(Simulator):
    """Leaves to NumPy only what the kernel lacks: several ports, boards, and lines that vary."""

    def __init__(self) -> None:
        self._rows: dict[Problem, PartRows | None] = {}

    def prospects(
        self,
        problem: Problem,
        networks: Sequence[Network],
        within: Tolerance,
        counts_heat: bool,
        count: int,
        stream: int,
    ) -> list[Prospect]:
        if problem not in self._rows:
            is_known = not (problem.wiring.is_coupled or problem.samples.dead.any())
            samples = problem.samples.thinned(FINE)
            self._rows[problem] = PartRows(problem, samples, STOP_SAMPLES) if is_known else None
        rows = self._rows[problem]
        others = {id(x): x for each in networks for x in each if not is_plain(x)}
        if not (rows and networks) or any(
            tunables([x]) and within.shares([x]).any() for x in others.values()
        ):
            return super().prospects(problem, networks, within, counts_heat, count, stream)

        def freedom(element: Element, before: Element | None, name: str) -> tuple[float, ...]:
            share = within.share(name, getattr(element, name))
            trim = within.trimming.range_of(element, before)
            return (min(share, PRECISION), trim.low, trim.high) if trim else (share, 0, 0)

        packed = rows.packed(networks, freedom)
        table, places = rows.table._replace(counts_heat=counts_heat), packed.roles.shape[1]
        fixed = min(sum(id(x) in others for x in each) for each in networks) if others else 0
        draws = _draws(within, count, max(places - fixed, 1), stream)
        results = np.empty((len(networks), 2, draws.shape[1]), REALS)
        exact = np.empty((len(networks), 2))
        builds.simulate(table, packed, draws, _scratch(places, table.samples), results, exact)
        lost, over = results.view(np.float64)[..., :count].transpose(1, 0, 2)
        figures = np.sqrt(sure_bound(lost)), (over <= 0).sum(axis=1) / count, *exact.T
        return [
            Prospect(size, passing, 0.0, share > 1, math.sqrt(own))
            for size, passing, own, share in np.column_stack(figures).tolist()
        ]


@lru_cache(maxsize=32)
def _draws(within: Tolerance, count: int, values: int, stream: int) -> Blocks:
    return pack_rows(within.errors(count, values, stream).T)


def _scratch(places: int, samples: int) -> builds.Scratch:
    worst = np.empty(3, REALS)
    return builds.Scratch(
        inverses=np.empty(places, REALS),
        centers=np.empty(places, dtype=np.intp),
        targets=np.empty(places, PHASORS),
        worst=worst,
        lanes=worst.view(np.float64),
        is_critical=np.empty(samples, dtype=np.intp),
    )
