"""Tries combinations of parts from a table, and keeps the best few."""

import math
from typing import Any, NamedTuple

from numpy.typing import NDArray

from synth.arrays import Complexes, Floats, Indices
from synth.search.kernel.branches import inverse, square
from synth.search.kernel.bundles import bundled
from synth.search.kernel.jit import called, entry, inner, zero
from synth.search.kernel.limits import AMPERES, SHIFT, VOLTS, WATTS

# A part's role. A trap's first part is held until its second comes. In a table of matrices
# alone, each element has the first or the second role if it is that simple, and else the third.
SERIES, SHUNT, HELD, SERIES_TRAP, SHUNT_TRAP = range(5)
# What is minimised: the worst or the mean loss, or the worst reflection.
WORST_LOSS, MEAN_LOSS, WORST_REFLECTION = range(3)
# Costs from here up are those of networks that leak in a stop band, or are over a limit.
LEAKY = 1e3
# A trial's low bits are its sample. Each bit above tells whether one place's part is high.
SAMPLE_BITS = 24
_SAMPLE = 2**SAMPLE_BITS - 1
_CLIMBS = 8


@bundled
class Table(NamedTuple):
    """The parts, by sample and row, and the problem, by sample. The load takes unit power."""

    impedance: Complexes
    admittance: Complexes
    chain: NDArray[Any]  # A, B, C and D in series, where the impedance is not all; else empty
    voltage: Complexes
    current: Complexes
    source: Complexes
    weight: Floats
    floor: Floats  # the least |a|² in a stop band, and 0 elsewhere
    limits: Floats  # by sample, the columns of `limits`, and 0 in a stop band; or empty
    trials: Indices  # with those that last ruled a network out in front
    high: int  # how many rows further on each part is at the top of its tolerance
    measure: int


@bundled
class Boxes(NamedTuple):
    """By box and place: the role, and the rows that it may take, from `starts` to before `stops`.

    Attributes:
        seeds: The rows from which to climb; or empty, to try all of each box.
        reaches: How far a climb looks in every place at once, and in each two alone.
        owners: By box, the row of `Kept` that takes its networks.
    """

    roles: Indices
    starts: Indices
    stops: Indices
    seeds: Indices
    reaches: Indices
    owners: Indices


@bundled
class Kept(NamedTuple):
    """By owner: rising costs within `margin` times the least, and each one's box and parts.

    Unless it is empty, `overall` has the least costs of all owners, and none behind is wanted.
    """

    costs: Floats
    networks: Indices
    overall: Floats
    margin: float
    scratch: Indices


@inner
def _row(table: Table, parts: Indices, k: int, trial: int) -> int:
    return parts[k] + table.high * (trial >> SAMPLE_BITS >> k & 1)  # type: ignore[no-any-return]


@inner
def _through(
    table: Table, role: int, parts: Indices, k: int, trial: int, v: complex, c: complex
) -> tuple[complex, complex]:
    """The volts and amperes after place k, from those before it."""
    i, part = trial & _SAMPLE, _row(table, parts, k, trial)
    if len(table.chain) and (role == SERIES or not len(table.impedance)):
        own = table.chain[i, part]
        return own[0] * v + own[1] * c, own[2] * v + own[3] * c
    if role == SERIES:
        v += table.impedance[i, part] * c
    elif role == SHUNT:
        c += table.admittance[i, part] * v
    elif role != HELD:
        each = table.admittance if role == SERIES_TRAP else table.impedance
        both = inverse(each[i, part] + each[i, _row(table, parts, k - 1, trial)])
        return (v + c * both, c) if role == SERIES_TRAP else (v, c + v * both)
    return v, c


@called
def _overload(table: Table, roles: Indices, parts: Indices, trial: int) -> float:
    """The most that any part bears in one trial, as a share of its limit."""
    i, limits = trial & _SAMPLE, table.limits
    v, c, stress, shift = table.voltage[i], table.current[i], 0.0, 0.0
    for k in range(len(roles)):
        role = roles[k]
        after = _through(table, role, parts, k, trial, v, c)
        for own in range(k - (role > HELD), k + (role != HELD)):
            part = _row(table, parts, own, trial)
            ohms, siemens = table.impedance[i, part], table.admittance[i, part]
            # What a trap's two parts have in common is what the arm adds.
            if role == SERIES or role == SHUNT_TRAP:
                amperes = square(c if role == SERIES else after[1] - c)
            else:
                amperes = square(siemens * (v if role == SHUNT else after[0] - v))
            volts = amperes * square(ohms)
            stress = max(stress, max(volts * limits[i, VOLTS], amperes * limits[i, AMPERES]))
            stress = max(stress, amperes * ohms.real * limits[i, WATTS])
            shift = max(shift, volts * amperes * limits[i, SHIFT])
        v, c = after
    incident = square(v + table.source[i] * c)
    return max(stress, shift / incident) / incident


@inner
def _walked(
    table: Table, roles: Indices, parts: Indices, count: int, trial: int
) -> tuple[complex, complex]:
    v, c = table.voltage[trial & _SAMPLE], table.current[trial & _SAMPLE]
    for k in range(count):
        v, c = _through(table, roles[k], parts, k, trial, v, c)
    return v, c


@inner
def _level(table: Table, i: int, v: complex, c: complex) -> float:
    """Returns the least that a network can cost, from its volts and amperes at one sample."""
    source = table.source[i]
    incident = square(v + source * c)
    if table.floor[i]:
        return LEAKY * table.floor[i] / incident if incident < table.floor[i] else 0.0
    if table.measure == MEAN_LOSS:
        return table.weight[i] * math.log(incident)  # type: ignore[no-any-return]
    lost = incident - 1 if table.measure == WORST_LOSS else square(v - source.conjugate() * c)
    return table.weight[i] * lost / incident  # type: ignore[no-any-return]


@called
def _cost(table: Table, roles: Indices, parts: Indices, cutoff: float) -> float:
    """Returns one network's cost, or infinity as soon as it is known to reach the cutoff."""
    trials, result, leak = table.trials, 0.0, 0.0
    for place in range(len(trials)):
        trial = trials[place]
        v, c = _walked(table, roles, parts, len(roles), trial)
        level = _level(table, trial & _SAMPLE, v, c)
        if table.floor[trial & _SAMPLE]:
            leak = max(leak, level)
        else:
            result = result + level if table.measure == MEAN_LOSS else max(result, level)
        if result < cutoff and len(table.limits):
            share = _overload(table, roles, parts, trial)
            leak = max(leak, LEAKY * share) if share > 1 else leak
        if max(leak, result) >= cutoff:
            trials[place], trials[place // 2] = trials[place // 2], trial
            return math.inf
    return max(leak, result)


@inner
def _is_hopeless(table: Table, role: int, i: int, v: complex, c: complex, cutoff: float) -> bool:
    """Tells whether the last arm would lose too much, even if it cancelled all the reactance."""
    if table.measure != WORST_LOSS or table.floor[i] or role == HELD:
        return False
    if len(table.chain) and len(table.impedance):  # a vendor's part is more than an impedance
        return False
    power, source = (v * c.conjugate()).real, table.source[i]
    if role == SERIES or role == SERIES_TRAP:
        root, size = power + source.real * square(c), square(c)
    else:
        root, size = power * square(source) + source.real * square(v), square(v * source)
    return table.weight[i] * (root * root - size) >= cutoff * root * root  # type: ignore[no-any-return]


@inner
def _cutoff(kept: Kept, owner: int) -> float:
    """A climb needs its own best, however far behind the others that is."""
    costs, overall = kept.costs[owner], kept.overall
    wanted = min(costs[-1], kept.margin * costs[0] + 1e-30)
    if len(overall):
        wanted = min(wanted, min(overall[-1], kept.margin * overall[0] + 1e-30))
    return max(wanted, costs[0])  # type: ignore[no-any-return]


@inner
def _insert(costs: Floats, cost: float) -> int:
    """Puts a cost among the rising ones, and returns where; -1 if it is too high or is there."""
    for other in costs:
        if abs(cost - other) <= 1e-11 * cost:
            return -1
    row = len(costs)
    while row and costs[row - 1] > cost:
        row -= 1
        if row + 1 < len(costs):
            costs[row + 1] = costs[row]
        costs[row] = cost
    return row if row < len(costs) else -1


@called
def _scan_box(table: Table, boxes: Boxes, box: int, kept: Kept) -> None:
    """Tries all that lies within the scratch rows' bounds."""
    roles, owner, networks = boxes.roles[box], boxes.owners[box], kept.networks
    low, high, parts, last = kept.scratch[0], kept.scratch[1], kept.scratch[2], len(roles) - 1
    for k in range(last):
        parts[k] = low[k]
    cutoff = _cutoff(kept, owner)
    while True:
        # The trial that ruled out the networks before rules out most, and they share its walk.
        trial = table.trials[0]
        v, c = _walked(table, roles, parts, last, trial)
        is_hopeless = _is_hopeless(table, roles[last], trial & _SAMPLE, v, c, cutoff)
        for part in range(high[last] if is_hopeless else low[last], high[last]):
            parts[last] = part
            after = _through(table, roles[last], parts, last, trial, v, c)
            if _level(table, trial & _SAMPLE, after[0], after[1]) >= cutoff:
                continue
            cost = _cost(table, roles, parts, cutoff)
            row = _insert(kept.costs[owner], cost) if cost < math.inf else -1
            if row >= 0:
                _insert(kept.overall, cost)
                for k in range(last + 2):
                    for later in range(networks.shape[1] - 1, row, -1):
                        networks[owner, later, k] = networks[owner, later - 1, k]
                    networks[owner, row, k] = parts[k - 1] if k else box
                cutoff = _cutoff(kept, owner)
        k = last - 1
        while k >= 0 and parts[k] + 1 == high[k]:
            parts[k] = low[k]
            k -= 1
        if k < 0:
            return
        parts[k] += 1


@called
def _scan_near(
    table: Table, boxes: Boxes, box: int, reach: int, one: int, other: int, kept: Kept
) -> None:
    """Tries what is within reach of the seed: in two places, or in all if those are the same."""
    for k in range(boxes.roles.shape[1]):
        low, high = boxes.starts[box, k], boxes.stops[box, k]
        if len(boxes.seeds):
            own = reach if one == other or (k - one) * (k - other) == 0 else 0
            low, high = (
                max(low, boxes.seeds[box, k] - own),
                min(high, boxes.seeds[box, k] + own + 1),
            )
        if low >= high:
            return
        kept.scratch[0, k], kept.scratch[1, k] = low, high
    _scan_box(table, boxes, box, kept)


@entry
def scan(table: Table, boxes: Boxes, kept: Kept) -> None:
    """Tries all of each box; or scans about its seed, and moves that until nothing gains."""
    places, nothing = boxes.roles.shape[1], zero()
    for box in range(len(boxes.roles)):
        # A seed goes first, since its cost rules out most of its neighbours at once.
        _scan_near(table, boxes, box, nothing, nothing, nothing, kept)
        for _ in range(_CLIMBS if len(boxes.seeds) else 0):
            _scan_near(table, boxes, box, boxes.reaches[0], nothing, nothing, kept)
            for one in range(places):
                for other in range(one + 1, places):
                    _scan_near(table, boxes, box, boxes.reaches[1], one, other, kept)
            has_moved, owner = False, boxes.owners[box]
            for k in range(places if kept.costs[owner, 0] < math.inf else 0):
                has_moved |= boxes.seeds[box, k] != kept.networks[owner, 0, k + 1]
                boxes.seeds[box, k] = kept.networks[owner, 0, k + 1]
            if not has_moved:
                break
