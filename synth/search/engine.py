"""Runs the kernel over a population, on several threads."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from threading import get_ident

import numpy as np
from numba import config

from synth.arrays import Floats, Indices
from synth.families.population import Population, hashed
from synth.families.slots import SlotTable
from synth.search import kernel
from synth.search.kernel.lanes import WIDTH

# In elements times blocks of samples times steps. Below the first a thread costs more than it
# saves; a chunk of the second is small enough to let Ctrl-C through.
_LEAST_CHUNK, _MOST_CHUNK = 100_000, 600_000
_MOST_SPACES, _USUAL_WIDTH, _USUAL_BLOCKS = 16, 7, 31
# With fewer rows, to arrange the batches takes longer than they save.
_LEAST_BATCHED = 64
_CHUNKS_EACH, _USUAL_STEPS = 4, 24


@dataclass(frozen=True)
class Engine:
    """A pool of threads that runs the kernel. Results do not depend on how many there are."""

    pool: ThreadPoolExecutor
    threads: int
    _spaces: dict[tuple[int, ...], kernel.Work] = field(default_factory=dict)

    def workspace(self, width: int, points: kernel.Points) -> kernel.Work:
        """Returns this thread's scratch arrays, which take as long to make as a short descent."""
        # A few sizes serve all. With an odd count of blocks, rows do not collide in the cache.
        width, blocks = max(width, _USUAL_WIDTH), len(points.frequency) | _USUAL_BLOCKS
        key = get_ident(), width, blocks, not len(points.loss_terms), not len(points.limits)
        if (work := self._spaces.get(key)) is None:
            if len(self._spaces) >= _MOST_SPACES:
                self._spaces.clear()
            work = self._spaces[key] = kernel.workspace(width, points, blocks)
        return work

    def descend(
        self,
        slot_table: SlotTable,
        group: Population,
        points: kernel.Points,
        power: int,
        steps: int,
        tolerance: float,
    ) -> Floats:
        """Improves the population in place, and returns each row's cost."""
        costs = np.empty(len(group))
        size = group.slots.size * len(points.frequency) * min(steps, _USUAL_STEPS)

        def run(rows: Population, own: slice) -> None:
            work = self.workspace(rows.width, points)
            slots, values = rows.slots[own], rows.values[own]
            kernel.descend(
                slot_table, slots, values, points, power, steps, tolerance, work, costs[own]
            )

        if len(group) < _LEAST_BATCHED:
            self.share(partial(run, group), len(group), size)
            return costs
        (order, starts), points = _batches(group), kernel.for_batches(points)
        rows = group[order]
        self.share(
            lambda own: run(rows, slice(starts[own.start], starts[own.stop])), len(starts) - 1, size
        )
        group.values[order], costs[order] = rows.values, costs.copy()
        return costs

    def share(self, run: Callable[[slice], None], count: int, size: int) -> None:
        """Runs so many items, in chunks. `size` is their elements times blocks times steps."""
        if size < _LEAST_CHUNK:
            run(slice(0, count))
            return
        helpers = min(self.threads - 1, size // _LEAST_CHUNK, count - 1)
        chunks = max(1 + size // _MOST_CHUNK, _CHUNKS_EACH * (helpers + 1) * (helpers > 0))
        cuts = sorted({count * chunk // chunks for chunk in range(chunks + 1)})
        waiting = deque(map(slice, cuts, cuts[1:]))

        def take() -> None:
            for chunk in _taken(waiting):
                run(chunk)

        if helpers > 0:
            run(slice(0, 0))  # any compiling is then done in this thread, where Ctrl-C can stop it
        try:
            others = [self.pool.submit(take) for _ in range(helpers)]
            take()
        finally:
            waiting.clear()
        for each in others:
            if not each.cancel():
                each.result()


def _batches(group: Population) -> tuple[Indices, Indices]:
    """The rows by layout, and the places at which they can be cut without parting a batch."""
    layouts = hashed(group.slots)
    order, place = np.argsort(layouts, kind="stable"), np.arange(len(group))
    is_first = np.append(True, np.diff(layouts[order]) != 0)
    within = place - np.maximum.accumulate(place * is_first)
    return order, np.append(place[within % WIDTH == 0], len(group))


def _taken(waiting: deque[slice]) -> Iterator[slice]:
    """Yields the chunks that no other thread gets first."""
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


@contextmanager
def started(threads: int | None) -> Iterator[Engine]:
    """An engine with so many threads; by default, as many as Numba would use."""
    count = threads or config.NUMBA_NUM_THREADS
    pool = ThreadPoolExecutor(count)
    try:
        yield Engine(pool, count)
    finally:
        pool.shutdown(cancel_futures=True)
