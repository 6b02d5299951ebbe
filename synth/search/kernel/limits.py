"""A penalty on the parts' stress, and on a network's sensitivity and length.

All are read from the states that a forward walk leaves, with loss or without. A part with V across
it and I through it moves Γ by 2 Rs V I/a² for a relative change in its value; see `walks` for a.
`Points.limits` has, by sample, the factor that turns each quantity into a share of its limit.
"""

from synth.families.slots import LINE, TRAP
from synth.search.kernel import lossy
from synth.search.kernel.batches import VectorBatch
from synth.search.kernel.costs import MEAN, forward
from synth.search.kernel.data import ROWS_PER_ELEMENT, Points, Work
from synth.search.kernel.jit import called, inner
from synth.search.kernel.lanes import (
    Blocks,
    Phasors,
    Reals,
    add,
    any_of,
    conjugate,
    everywhere,
    get,
    maximum,
    phasor,
    put,
    real,
    square,
    total,
    where,
)

# The columns of `Points.limits`. Volts, amperes and the shift of Γ are compared as squares.
VOLTS, AMPERES, WATTS, SHIFT, LENGTH = range(5)
_NUDGE = 1e-7


@inner
def _falling(
    shunt: bool, at: int, x1: Reals, i: int, points: Points, loss_terms: Blocks
) -> Phasors:
    """The immittance of a trap's second part."""
    if not len(loss_terms):
        period = get(points.period[i])
        return phasor(0 * period, -x1 * period)
    down = at + 2 - lossy.rising_terms(TRAP, shunt)
    return x1 * get(loss_terms[i, down]) + get(loss_terms[i, down + 1])


@inner
def _note_part(
    volts: Phasors, amperes: Phasors, scale: Reals, i: int, limits: Blocks, shares: Blocks, row: int
) -> None:
    put(shares[row + VOLTS, i], square(volts) * scale * get(limits[i, VOLTS]))
    put(shares[row + AMPERES, i], square(amperes) * scale * get(limits[i, AMPERES]))
    put(shares[row + WATTS, i], real(volts * conjugate(amperes)) * scale * get(limits[i, WATTS]))
    _note_shift(volts * amperes, scale, i, limits, shares, row)


@inner
def _note_shift(u: Phasors, scale: Reals, i: int, limits: Blocks, shares: Blocks, row: int) -> None:
    put(shares[row + SHIFT, i], square(scale * u) * get(limits[i, SHIFT]))


@called
def _measure(
    batch: VectorBatch, x: Blocks, points: Points, limits: Blocks, work: Work, shares: Blocks
) -> None:
    """Fills in each quantity over its limit, by row and sample. The last row is the length's."""
    half = ROWS_PER_ELEMENT // 2
    for i in range(batch.first, batch.stop):
        v0, c0, w = get(points.voltage[i]), get(points.current[i]), get(points.frequency[i])
        scale, angle = 1 / square(get(work.state[batch.elements, i, 0])), everywhere(0)
        for row in range(ROWS_PER_ELEMENT * batch.elements):
            put(shares[row, i], 0 * w)
        for k in range(batch.elements):
            slot, x0, x1 = batch.slots[k], get(x[k, 0]), get(x[k, 1])
            shape, shunt = batch.table.shape[slot], batch.table.shunt[slot]
            v1, c1, row = get(work.state[k, i, 0]), get(work.state[k, i, 1]), ROWS_PER_ELEMENT * k
            volts, amperes = (v0, c1 - c0) if shunt else (v1 - v0, c0)
            if shape < TRAP:
                _note_part(volts, amperes, scale, i, limits, shares, row)
            elif shape == TRAP:
                second = _falling(shunt, batch.table.terms[slot], x1, i, points, points.loss_terms)
                v, c = (second * amperes, amperes) if shunt else (volts, second * volts)
                _note_part(v, c, scale, i, limits, shares, row + half)
                v, c = (volts - v, c) if shunt else (v, amperes - c)
                _note_part(v, c, scale, i, limits, shares, row)
            else:
                angle = angle + x1
                volts = v0 if shape == LINE else volts
                along, across = (volts, amperes) if shunt else (amperes, volts)
                u = (x1 * w) * (x0 * (along * along) - (1 / x0) * (across * across))
                _note_shift(u, scale, i, limits, shares, row + half)
                _note_shift(v1 * c1 - v0 * c0, scale, i, limits, shares, row)
            v0, c0 = v1, c1
        put(shares[ROWS_PER_ELEMENT * batch.elements, i], angle * angle * get(limits[i, LENGTH]))


@inner
def _stiffness(power: int) -> float:
    """Returns the penalty's weight, which rises with the norm towards a hard limit."""
    return 2.0 * (power if power != MEAN else 16)


@inner
def overload(
    batch: VectorBatch, x: Blocks, points: Points, limits: Blocks, power: int, work: Work
) -> Reals:
    """The penalty on the networks just walked: by the squares of what they are over the limits."""
    result = everywhere(0)
    if len(limits):
        shares = work.shares[0]
        _measure(batch, x, points, limits, work, shares)
        for row in range(ROWS_PER_ELEMENT * batch.elements + 1):
            for i in range(batch.first, batch.stop):
                over = maximum(0.0, get(shares[row, i]) - 1)
                result = result + over * over
        result = total(result, batch.span) * _stiffness(power)
    return result


@called
def add_slopes(
    batch: VectorBatch, points: Points, limits: Blocks, power: int, cost: Reals, work: Work
) -> None:
    """Adds the penalty's gradient and Gauss-Newton Hessian, over the cost. It spoils the states."""
    if len(limits):
        x, shares, nudges, moved = work.x, work.shares, work.step, get(work.moved[0])
        for k in range(batch.elements):
            for side in range(2):
                j, value = work.place[k, side], get(x[k, side])
                if j >= 0:
                    is_angle = side == 1 and batch.table.shape[batch.slots[k]] > TRAP
                    put(nudges[j], _NUDGE * where(is_angle, 1.0, value))
                    add(x[k, side], get(nudges[j]))
                    forward(batch, x, points, work)
                    _measure(batch, x, points, limits, work, shares[j + 1])
                    put(x[k, side], value)
        gain = 2 * _stiffness(power) / cost
        for row in range(ROWS_PER_ELEMENT * batch.elements + 1):
            for i in range(batch.first, batch.stop):
                over = where(moved, maximum(0.0, get(shares[0, row, i]) - 1), 0.0)
                for j in range(batch.free if any_of(over > 0) else 0):
                    rise = get(shares[j + 1, row, i]) - get(shares[0, row, i])
                    slope = where(over > 0, rise / get(nudges[j]), 0.0)
                    put(shares[j + 1, row, i], slope)
                    add(work.gradient[j], gain * total(over * slope, batch.span))
                    for k in range(j + 1):
                        product = get(shares[k + 1, row, i]) * slope
                        add(work.hessian[k, j], gain * total(product, batch.span))
