"""Simulated builds of networks of lumped parts, eight builds at once.

A network is a row of places, with the roles of `scan`. The builder follows `scoring.steps`, whose
NumPy simulation gives the figures that are reported.
"""

import math
from typing import NamedTuple

from synth.arrays import Complexes, Floats, Indices
from synth.search.kernel.bundles import bundled
from synth.search.kernel.jit import called, entry, inner
from synth.search.kernel.lanes import (
    WIDTH,
    Blocks,
    Phasors,
    Reals,
    any_of,
    conjugate,
    everywhere,
    get,
    maximum,
    minimum,
    phasor,
    put,
    real,
    reciprocal,
    square,
    where,
)
from synth.search.kernel.limits import AMPERES, VOLTS, WATTS
from synth.search.kernel.scan import HELD, SERIES, SERIES_TRAP, SHUNT

# A part's flags: its terms give an admittance; it has more than an impedance; it has no value.
SIEMENS, CHAINED, FIXED = 1, 2, 4
# A place's numbers: the value, its tolerance as a share, and the ends of its range or zeros.
VALUE, SHARE, LOW, HIGH = range(4)
_ANALYSER, _NUDGE = 50.0, 1.01
_PILOT_BLOCKS = 12


@bundled
class Parts(NamedTuple):
    """The parts by row, and the problem by sample, in SI units. The load takes unit power.

    Attributes:
        terms: By row and sample, α and β of the immittance α/value + β.
        chain: By row and sample, A, C and D in series; empty unless some part is `CHAINED`.
        weight: What the squared |Γ| of each sample counts for; 0 in a stop band.
        goal: The most squared |Γ|.
        floor: The least |a|² in a stop band, and 0 elsewhere.
        limits: The columns of `limits`, or empty.
        samples: How many there are before the bands' centres, which come last.
    """

    terms: Complexes
    chain: Complexes
    flags: Indices
    voltage: Complexes
    current: Complexes
    source: Complexes
    weight: Floats
    goal: Floats
    floor: Floats
    limits: Floats
    samples: int
    counts_heat: bool


@bundled
class Networks(NamedTuple):
    """Each network's count of places; and by network and place, the role, part and numbers."""

    sizes: Indices
    roles: Indices
    parts: Indices
    numbers: Floats


@bundled
class Scratch(NamedTuple):
    """By place: 1/value, and the centre and reading of its step. Then the samples that count."""

    inverses: Blocks
    centers: Indices
    targets: Blocks
    worst: Blocks
    lanes: Floats  # the same memory
    is_critical: Indices


@inner
def _spread(z: complex) -> Phasors:
    return phasor(everywhere(z.real), everywhere(z.imag))


@inner
def _stress(table: Parts, i: int, own: Phasors, is_siemens: bool, across: Reals) -> Reals:
    """`across` is the squared volts over a part of these siemens, or amperes through its ohms."""
    limits = table.limits[i]
    given, other = (VOLTS, AMPERES) if is_siemens else (AMPERES, VOLTS)
    most = maximum(square(own) * limits[other], real(own) * limits[WATTS])
    return across * maximum(most, limits[given])


@called
def walk(
    table: Parts, networks: Networks, n: int, count: int, i: int, inverses: Blocks
) -> tuple[Phasors, Phasors, Reals]:
    """Returns the volts and amperes after so many places, and the most stress times |a|²."""
    v, c, stress = _spread(table.voltage[i]), _spread(table.current[i]), everywhere(0)
    held = v
    for k in range(count):
        role, part = networks.roles[n, k], networks.parts[n, k]
        flags, arm = table.flags[part], networks.roles[n, k + (role == HELD)]
        is_siemens = arm == SHUNT or arm == SERIES_TRAP
        own = _spread(table.terms[part, i, 0]) * get(inverses[k]) + _spread(table.terms[part, i, 1])
        if is_siemens != bool(flags & SIEMENS):
            own = reciprocal(own)
        if flags & CHAINED and role != SERIES:  # with one end grounded, it is B/D
            d = _spread(table.chain[part, i, 2])
            own = own * (d if is_siemens else reciprocal(d))
        if role == HELD:
            held = own
            continue
        common, whole = v if is_siemens else c, own
        if role > HELD:
            whole = reciprocal(own + held)
            common = whole * (c if is_siemens else v)
        if len(table.limits) and not flags & FIXED:
            stress = maximum(stress, _stress(table, i, own, is_siemens, square(common)))
            if role > HELD:
                stress = maximum(stress, _stress(table, i, held, is_siemens, square(common)))
        if role == SERIES and flags & CHAINED:
            chain = table.chain[part, i]
            v, c = _spread(chain[0]) * v + own * c, _spread(chain[1]) * v + _spread(chain[2]) * c
        elif role == SERIES or role == SERIES_TRAP:
            v = v + whole * c
        else:
            c = c + whole * v
    return v, c, stress


@inner
def waves(table: Parts, i: int, v: Phasors, c: Phasors) -> tuple[Reals, Phasors]:
    """Returns |a|², which is the available power, and the reflected wave b."""
    source = _spread(table.source[i])
    return square(v + source * c), v - conjugate(source) * c


@called
def _reading(
    table: Parts, networks: Networks, n: int, k: int, i: int, value: float, work: Scratch
) -> Phasors:
    """Returns 1/(Z + 50 ohm), which is linear in Γ, with place `k` fitted at this value."""
    put(work.inverses[k], 1 / value)
    v, c, _ = walk(table, networks, n, k + 1, i, work.inverses)
    return c * reciprocal(v + _ANALYSER * c)


@inner
def _plan(table: Parts, networks: Networks, n: int, work: Scratch) -> None:
    """Finds each trimmed part's centre, where it has most effect, and its reading there."""
    for k in range(networks.sizes[n]):
        value, most = networks.numbers[n, k, VALUE], everywhere(-1)
        work.centers[k] = table.samples
        for i in range(table.samples, len(table.source) if networks.numbers[n, k, LOW] else 0):
            moved = reciprocal(_reading(table, networks, n, k, i, value * _NUDGE, work))
            target = _reading(table, networks, n, k, i, value, work)
            ohms = maximum(1e-30, real(reciprocal(target)) - _ANALYSER)
            effect = square(moved - reciprocal(target)) / (ohms * ohms)
            if any_of(effect > most):
                most, work.centers[k] = effect, i
                put(work.targets[k], target)
        put(work.inverses[k], 1 / value)


@inner
def _setting(table: Parts, networks: Networks, n: int, k: int, work: Scratch) -> Reals:
    """Returns the value at which each build reads nearest its target, as `scoring.steps` does."""
    i, target = work.centers[k], get(work.targets[k])
    least, most = networks.numbers[n, k, LOW], networks.numbers[n, k, HIGH]
    low = _reading(table, networks, n, k, i, least, work) - target
    b = _reading(table, networks, n, k, i, (least + most) / 2, work) - target
    high = _reading(table, networks, n, k, i, most, work) - target
    c = (2 * b - high - low) * reciprocal(high - low)
    a = high * c + high - b
    n2, n1, n0, d2, d1 = square(a), real(a * conjugate(b)), square(b), square(c), real(c)
    second, linear, constant = n2 * d1 - n1 * d2, n2 - n0 * d2, n1 - n0 * d1
    root = math.sqrt(maximum(linear * linear - 4 * second * constant, 0.0))
    # Of the slope's two zeros, this is the one at which it rises.
    t = where(linear > 0, -2 * constant / (linear + root), (root - linear) / (2 * second))
    t = where(abs(t) < 1, t, where(square(low) < square(high), -1.0, 1.0))
    return (least + most) / 2 + (most - least) / 2 * t


@inner
def _assemble(
    table: Parts, networks: Networks, n: int, draws: Blocks, block: int, work: Scratch
) -> None:
    """Fills in the values of eight builds."""
    column = 0
    for k in range(networks.sizes[n]):
        if table.flags[networks.parts[n, k]] & FIXED:
            continue
        numbers = networks.numbers[n, k]
        value = (
            _setting(table, networks, n, k, work) if numbers[LOW] else everywhere(numbers[VALUE])
        )
        factor = maximum(1 + numbers[SHARE] * get(draws[column, block]), 0.01)
        put(work.inverses[k], 1 / (value * factor))
        column += 1


@inner
def _judge(
    table: Parts, networks: Networks, n: int, is_pilot: bool, work: Scratch
) -> tuple[Reals, Reals]:
    """Returns each build's worst weighted loss, and the most by which it is over a goal.

    A pilot is tried at every sample, and marks those at which it is at its worst.
    """
    lost, over, leak = everywhere(0), everywhere(-1), everywhere(-1)
    at_lost = at_over = at_leak = everywhere(0)
    for i in range(table.samples):
        if not (is_pilot or work.is_critical[i]):
            continue
        v, c, _ = walk(table, networks, n, networks.sizes[n], i, work.inverses)
        incident, b = waves(table, i, v, c)
        passed = 1 / incident
        if table.floor[i]:
            own = table.floor[i] * passed - 1
            at_leak, leak = where(own > leak, i, at_leak), maximum(own, leak)
            continue
        reflected = square(b) * passed
        own = table.weight[i] * (1 - passed if table.counts_heat else reflected)
        at_lost, lost = where(own > lost, i, at_lost), maximum(own, lost)
        own = reflected - table.goal[i] if table.goal[i] < 1 else everywhere(-1)
        at_over, over = where(own > over, i, at_over), maximum(own, over)
    if is_pilot:
        put(work.worst[0], at_lost)
        put(work.worst[1], at_over)
        put(work.worst[2], at_leak)
        for lane in range(3 * WIDTH):
            work.is_critical[int(work.lanes[lane])] = 1
    return minimum(lost, 1.0), maximum(over, leak)


@entry
def simulate(
    table: Parts, networks: Networks, draws: Blocks, work: Scratch, results: Blocks, exact: Floats
) -> None:
    """Fills in the two figures of `_judge`, by network, figure and build.

    `draws` are each value's errors by build, as shares of its tolerance. `exact` gets each
    network's own loss, and the most that it has of any stop band's limit or rating.
    """
    for n in range(len(networks.sizes)):
        _plan(table, networks, n, work)
        lost = most = everywhere(0)
        for i in range(table.samples):
            work.is_critical[i] = 0
            v, c, stress = walk(table, networks, n, networks.sizes[n], i, work.inverses)
            incident, b = waves(table, i, v, c)
            own = incident - 1 if table.counts_heat else square(b)
            lost = maximum(table.weight[i] * own / incident, lost)
            most = maximum(maximum(stress, table.floor[i]) / incident, most)
        put(work.worst[0], lost)
        put(work.worst[1], most)
        exact[n, 0], exact[n, 1] = work.lanes[0], work.lanes[WIDTH]
        blocks = results.shape[2]
        for block in range(blocks):
            _assemble(table, networks, n, draws, block, work)
            lost, over = _judge(
                table, networks, n, block < min(_PILOT_BLOCKS, 2 + blocks // 32), work
            )
            put(results[n, 0, block], lost)
            put(results[n, 1, block], over)
