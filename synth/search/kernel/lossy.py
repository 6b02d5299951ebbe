"""The two walks of `walks`, for parts and lines with loss.

Every step is analytic in the immittances, so the same identities hold when those are complex. The
mismatch is now f = |a|² - 1, which makes 1/(1 + f) the share of the power that reaches the load.

`loss_terms` holds five phasors a sample: α and β of the inductors, the same of the capacitors, and
the lines' propagation for a unit of angle. A part of value x has the admittance (an inductor) or
the impedance (a capacitor) α/x + β. A slot may have columns of its own, from its `terms` on. Those
of a TWO_PORT are its A, B, C and D. From its `mount_abcd` on are those of a two-port on its load's
side, and then of one on its source's side.
"""

from synth.families.slots import FALLING, LINE, RISING, TANGENT, TRAP, TWO_PORT
from synth.search.kernel.batches import VectorBatch
from synth.search.kernel.data import Points, Work
from synth.search.kernel.jit import inner
from synth.search.kernel.lanes import (
    Blocks,
    Phasors,
    Reals,
    add,
    conjugate,
    get,
    imag,
    phasor,
    put,
    real,
    reciprocal,
)
from synth.search.kernel.walks import record, sine_cosine

_LINES = 4


@inner
def _sinh_cosh(z: Phasors) -> tuple[Phasors, Phasors]:
    """Returns sinh and cosh up to a common sign, by doubling an eighth of the real part."""
    x: Reals = real(z) * 0.125
    square = x * x
    sinh = x * (1 + square * (1 / 6 + square * (1 / 120 + square * (1 / 5040))))
    cosh = 1 + square * (1 / 2 + square * (1 / 24 + square * (1 / 720 + square * (1 / 40320))))
    for _ in range(3):
        sinh, cosh = 2 * sinh * cosh, cosh * cosh + sinh * sinh
    sin, cos = sine_cosine(imag(z))
    return phasor(sinh * cos, cosh * sin), phasor(cosh * cos, sinh * sin)


@inner
def rising_terms(shape: int, shunt: bool) -> int:
    """Where the terms are of the part whose immittance rises; the other's are at 2 less this."""
    return 2 if shunt != (shape == TRAP) else 0


@inner
def _through(
    loss_terms: Blocks, i: int, at: int, voltage: Phasors, current: Phasors
) -> tuple[Phasors, Phasors]:
    return (
        get(loss_terms[i, at]) * voltage + get(loss_terms[i, at + 1]) * current,
        get(loss_terms[i, at + 2]) * voltage + get(loss_terms[i, at + 3]) * current,
    )


@inner
def _back(loss_terms: Blocks, i: int, at: int, t0: Phasors, t1: Phasors) -> tuple[Phasors, Phasors]:
    return (
        t0 * get(loss_terms[i, at]) + t1 * get(loss_terms[i, at + 2]),
        t0 * get(loss_terms[i, at + 1]) + t1 * get(loss_terms[i, at + 3]),
    )


@inner
def forward(batch: VectorBatch, x: Blocks, points: Points, work: Work) -> None:
    """Fills in the states and the mismatch."""
    state, waves, loss_terms = work.state, work.waves, points.loss_terms
    for i in range(batch.first, batch.stop):
        voltage, current = get(points.voltage[i]), get(points.current[i])
        for k in range(batch.elements):
            slot, x0, x1 = batch.slots[k], get(x[k, 0]), get(x[k, 1])
            shape, shunt = batch.table.shape[slot], batch.table.shunt[slot]
            at, mount = batch.table.terms[slot], batch.table.mount_abcd[slot]
            up, down = at + rising_terms(shape, shunt), at + 2 - rising_terms(shape, shunt)
            if mount:
                voltage, current = _through(loss_terms, i, mount, voltage, current)
            if shape == TWO_PORT:
                y = get(loss_terms[i, at])
                voltage, current = _through(loss_terms, i, at, voltage, current)
            elif shape == FALLING:
                y = x0 * get(loss_terms[i, down]) + get(loss_terms[i, down + 1])
            elif shape <= TRAP:
                n = reciprocal(get(loss_terms[i, up]) + x0 * get(loss_terms[i, up + 1]))
                put(waves[k, i, 1], n)
                y = x0 * n
                if shape == TRAP:
                    y = reciprocal(y + x1 * get(loss_terms[i, down]) + get(loss_terms[i, down + 1]))
            else:
                y, cosh = _sinh_cosh(x1 * get(loss_terms[i, at + _LINES]))
                if shape == LINE:
                    put(waves[k, i, 1], cosh)
                    voltage, current = (
                        cosh * voltage + x0 * y * current,
                        cosh * current + (1 / x0) * y * voltage,
                    )
                else:
                    y = x0 * (y * reciprocal(cosh) if shape == TANGENT else cosh * reciprocal(y))
            if shunt:
                current = current + y * voltage
            elif shape < LINE:
                voltage = voltage + y * current
            put(waves[k, i, 0], y)
            put(state[k, i, 0], voltage)
            put(state[k, i, 1], current)
            if mount:
                voltage, current = _through(loss_terms, i, mount + 4, voltage, current)
        a = voltage + get(points.source[i]) * current
        put(work.mismatch[i], real(a * conjugate(a)) - 1 + 1e-15)
        put(state[batch.elements, i, 0], a)


@inner
def backward(batch: VectorBatch, x: Blocks, points: Points, work: Work) -> None:
    """Fills in each free value's slope, u and v, and adds the rest of d²L to the bends."""
    state, waves, bends, loss_terms = work.state, work.waves, work.bends, points.loss_terms
    for i in range(batch.first, batch.stop):
        gain = 2 * get(work.gain[i, 0])
        t0 = reciprocal(get(state[batch.elements, i, 0]))
        t1 = t0 * get(points.source[i])
        for k in range(batch.elements - 1, -1, -1):
            slot, x0 = batch.slots[k], get(x[k, 0])
            shape, shunt = batch.table.shape[slot], batch.table.shunt[slot]
            at, mount = batch.table.terms[slot], batch.table.mount_abcd[slot]
            if shape == TWO_PORT:
                t0, t1 = _back(loss_terms, i, at, t0, t1)
                continue
            if mount:
                t0, t1 = _back(loss_terms, i, mount + 4, t0, t1)
            g = get(loss_terms[i, at + _LINES])
            first, second, inverse = work.place[k, 0], work.place[k, 1], 1 / x0
            voltage, current, y = get(state[k, i, 0]), get(state[k, i, 1]), get(waves[k, i, 0])
            if shape == LINE:
                sinh, cosh = y, get(waves[k, i, 1])
                along, across = x0 * (t0 * current), inverse * (t1 * voltage)
                u0, u1 = -x0 * (current * current), inverse * (voltage * voltage)
                v0, v1 = x0 * (t0 * t0), -inverse * (t1 * t1)
                if second >= 0:
                    record(
                        second, i, real(g * (along + across)), g * (u0 + u1), g * (v0 + v1), work
                    )
                if first >= 0:
                    p, q = -inverse * (sinh * sinh), inverse * (sinh * cosh)
                    slope = real(p * (t0 * voltage - t1 * current) + q * (along - across))
                    u = q * (u0 - u1) - 2 * p * (voltage * current)
                    record(first, i, slope, u, q * (v0 - v1) - 2 * p * (t0 * t1), work)
                    bend = real(q * (along + across)) - slope
                    add(bends[first, first], inverse * gain * bend)
                    if second >= 0:
                        add(bends[first, second], inverse * gain * real(g * (along - across)))
                t0, t1 = cosh * t0 + inverse * sinh * t1, cosh * t1 + x0 * sinh * t0
                continue
            if shunt:
                own, u, v = t1 * voltage, voltage * voltage, -(t1 * t1)
                t0 = t0 + y * t1
            else:
                own, u, v = t0 * current, -(current * current), t0 * t0
                t1 = t1 + y * t0
            if mount:
                t0, t1 = _back(loss_terms, i, mount, t0, t1)
            # The immittance's derivatives by the two values.
            up = at + rising_terms(shape, shunt)
            d0 = d1 = get(loss_terms[i, at + 2 - rising_terms(shape, shunt)])
            d00 = d01 = d11 = 0 * d0
            if shape == RISING or shape == TRAP:
                n = get(waves[k, i, 1])
                d0 = get(loss_terms[i, up]) * n * n
                d00 = -2 * get(loss_terms[i, up + 1]) * n * d0
                if shape == TRAP:
                    square = y * y
                    cube = 2 * square * y
                    d00, d01, d11 = cube * d0 * d0 - square * d00, cube * d0 * d1, cube * d1 * d1
                    d0, d1 = -(square * d0), -(square * d1)
            elif shape != FALLING:
                d0 = inverse * y
                d01 = g - g * d0 * d0
                d1 = x0 * d01
                d11 = -2 * g * d0 * d1
            if first >= 0:
                record(first, i, real(d0 * own), d0 * u, d0 * v, work)
                add(bends[first, first], gain * real(own * d00))
            if second >= 0:
                record(second, i, real(d1 * own), d1 * u, d1 * v, work)
                add(bends[second, second], gain * real(own * d11))
                if first >= 0:
                    add(bends[first, second], gain * real(own * d01))
