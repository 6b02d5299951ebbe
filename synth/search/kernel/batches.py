"""Networks of one layout share the lanes, so that one step serves up to eight of them.

With few samples, most of a step is the chain of scalar sums and divisions that solves for it. That
takes no longer for eight networks than for one. Each network of a batch has a `span` of 8, 4, 2 or
1 lanes, and so a block holds that many samples, once for each network.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.arrays import Floats, Indices
from synth.families.slots import SlotTable
from synth.search.kernel.bundles import bundled
from synth.search.kernel.data import Points, Work
from synth.search.kernel.jit import inner
from synth.search.kernel.lanes import WIDTH
from synth.search.kernel.packing import gathered

bundled(SlotTable)

# A batch leaves rows to the next, unless there are over so many times as many as it holds.
_CROWDED = 1.25


class VectorBatch(NamedTuple):
    """Indices are unsigned, since Numba tests a signed one for counting from the end."""

    table: SlotTable
    slots: NDArray[np.uintp]  # the layout
    elements: int
    free: int  # values
    rows: int
    span: int
    first: np.uintp  # its samples' first block
    stop: np.uintp


@cache
def spread(samples: int) -> Indices:
    """Returns which sample each lane of each block holds, for every span from the widest."""
    spans = [WIDTH >> k for k in range(WIDTH.bit_length())]
    lanes = np.arange(WIDTH)
    return np.vstack([np.arange(0, samples, span)[:, None] + lanes % span for span in spans])


def for_batches(points: Points) -> Points:
    """Returns the points with blocks for every span. Plain ones serve one network at a time."""
    samples = spread(len(points.weights))
    return Points._make(
        gathered(field, samples) if field.dtype.names and len(field) else field for field in points
    )


@inner
def _is_alike(slots: Indices, one: int, other: int) -> bool:
    for k in range(slots.shape[1]):  # noqa: SIM110 (Numba has no generators)
        if slots[one, k] != slots[other, k]:
            return False
    return True


@inner
def assembled(
    table: SlotTable, slots: Indices, values: Floats, row: int, points: Points, work: Work
) -> VectorBatch:
    """The batch that starts at this row, with its values in `work.x` and the free ones numbered."""
    rows, samples = 1, len(points.weights)
    while rows < WIDTH and row + rows < len(slots) and _is_alike(slots, row, row + rows):
        rows += 1
    span, first, stop = WIDTH, 0, (samples + WIDTH - 1) // WIDTH
    while rows * span > _CROWDED * WIDTH and stop < len(points.frequency):
        span >>= 1
        first, stop = stop, stop + (samples + span - 1) // span
    layout, rows = slots[row], min(rows, WIDTH // span)
    count = free = 0
    while count < len(layout) and layout[count] >= 0:
        work.layout[count] = layout[count]
        for side in range(2):
            work.place[count, side] = -1
            if table.low[layout[count], side] < table.high[layout[count], side]:
                work.place[count, side] = free
                free += 1
        count += 1
    for lane in range(WIDTH):
        own = row + min(lane // span, rows - 1)
        for k in range(count):
            for side in range(2):
                work.values[k, side, lane] = values[own, k, side]
    return VectorBatch(table, work.layout, count, free, rows, span, np.uintp(first), np.uintp(stop))
