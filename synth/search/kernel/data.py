"""The kernel's samples and scratch arrays. Sample axes count blocks of `lanes.WIDTH`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth.arrays import Floats, Indices
from synth.search.kernel.bundles import bundled
from synth.search.kernel.lanes import PHASORS, REALS, WIDTH, Blocks
from synth.search.kernel.packing import aligned

# Of `limits`: four quantities for each of an element's two values.
ROWS_PER_ELEMENT = 8


@bundled
class Points(NamedTuple):
    """Normalised samples. The lanes that fill up the last block have no weight."""

    frequency: Blocks
    period: Blocks  # 1/frequency
    voltage: Blocks  # at the load, which takes unit power
    current: Blocks
    source: Blocks  # its impedance
    weight: Blocks
    weights: Floats  # the same, one for each real sample
    edges: Floats  # of the bands
    # These have no blocks unless they are used. With None, Numba would compile another kernel.
    loss_terms: Blocks = np.empty((0, 0), PHASORS)  # as `lossy` describes
    # In the stop bands, the least L and the sample's share of them.
    stop_band_floor: Blocks = np.empty((0, 0), REALS)
    limits: Blocks = np.empty((0, 0), REALS)  # as `limits` describes


@bundled
class Work(NamedTuple):
    """What is not by sample is by network, and the same in all of that network's lanes."""

    layout: NDArray[np.uintp]
    x: Blocks  # by element and side
    values: Floats  # the same memory, and then by lane
    trial: Blocks
    cost: Blocks
    costs: Floats  # the same memory
    state: Blocks  # V and I, by plane and sample
    trig: Blocks  # the immittance, or a line's sine and cosine, by element and sample
    waves: Blocks  # the same with loss
    mismatch: Blocks
    mismatches: Floats  # the same memory
    level: Blocks  # the weighted mismatch
    gain: Blocks  # the cost's first and second derivatives by L
    pull: Blocks  # the gradient, less the stop bands' part
    place: Indices  # each value's index among the free ones, or -1
    moved: Blocks  # the networks whose derivatives are taken anew; the others keep theirs
    u: Blocks  # times twice the first gain
    v: Blocks
    slope: Blocks  # dL by free value and sample
    gained: Blocks  # the same times the second gain
    bends: Blocks  # the elements' own part of the Hessian, with each lane's samples apart
    gradient: Blocks
    hessian: Blocks  # upper triangle
    damping_scale: Blocks  # what a unit step in each value counts for in the damping
    factor: Blocks
    step: Blocks
    held: Blocks  # the step that each value must take, or infinity where it is free
    before: Blocks  # the mismatch where the derivatives were taken
    corrected: Blocks  # the gradient, as `steps.correct` leaves it
    shares: Blocks  # of the limits, by row and sample; then with each free value nudged


def workspace(width: int, points: Points, blocks: int = 0) -> Work:
    """One thread's scratch arrays, for up to `width` elements and at least so many `blocks`."""
    free, blocks = 2 * width, max(blocks, len(points.frequency))
    is_lossy = len(points.loss_terms) > 0
    rows = (ROWS_PER_ELEMENT * width + 1) * (len(points.limits) > 0)

    def reals(*shape: int) -> Blocks:
        return aligned(shape, REALS)

    x, cost, mismatch = reals(width, 2), reals(1), reals(blocks)
    return Work(
        layout=np.empty(width, np.uintp),
        x=x,
        values=x.view(np.float64).reshape(width, 2, WIDTH),
        trial=reals(width, 2),
        cost=cost,
        costs=cost.view(np.float64),
        state=aligned((width + 1, blocks, 2), PHASORS),
        trig=reals(width * (not is_lossy), blocks, 2),
        waves=aligned((width * is_lossy, blocks, 2), PHASORS),
        mismatch=mismatch,
        mismatches=mismatch.view(np.float64),
        level=reals(blocks),
        gain=reals(blocks, 2),
        pull=reals(free),
        place=np.empty((width, 2), np.intp),
        moved=reals(1),
        u=aligned((free, blocks), PHASORS),
        v=aligned((free, blocks), PHASORS),
        slope=reals(free, blocks),
        gained=reals(free, blocks),
        bends=reals(free, free),
        gradient=reals(free),
        hessian=reals(free, free),
        damping_scale=reals(free),
        factor=reals(free, free),
        step=reals(free),
        held=reals(free),
        before=reals(blocks),
        corrected=reals(free),
        shares=reals(free + 1, rows, blocks),
    )
