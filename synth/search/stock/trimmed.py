"""Networks whose trimmed parts lie between the stock values, as a builder can set them."""

import math
from bisect import bisect
from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from synth.families.circuits.family import CircuitFamily
from synth.families.family import Family
from synth.families.ladder import Ladder
from synth.families.population import EMPTY, Population, hashed
from synth.networks.batch import unchecked
from synth.networks.elements import Capacitor, Element, Inductor, Network, Trap
from synth.networks.trimming import Trimming
from synth.parts.coils import rounded
from synth.parts.library import StockValues
from synth.parts.parasitics import Parasitics
from synth.scoring.objective.base import Metric
from synth.scoring.problem import Samples
from synth.search.kernel import builds, settling
from synth.search.kernel.lanes import REALS, WIDTH
from synth.search.stock.beam import beam_search
from synth.search.stock.ladders import LadderTable
from synth.search.stock.rows import PartRows, is_plain
from synth.search.stock.table import StockTable
from synth.search.task import Task

_LAYOUTS, _USUAL_PARTS, _PER_BAND, _STOP_SAMPLES = 8, 4, 11, 12
_VARIED = 2  # places
_ADDED = 0.5, 1.5  # immittances, over that of the source
# The factors on a coil's value that lead to its neighbours, and the most by which one is trimmed.
_NEIGHBOURS, _SQUEEZE = (0.92, 0.96, 1.0), 1.07
_WEAK = 1.3  # times the least immittance
_FIELDS: dict[type, str] = {Inductor: "inductance", Capacitor: "capacitance"}


def trimmed_fields(family: Family, trimming: Trimming) -> set[str]:
    """Returns the names of the fields that may lie between the values of a kit's parts."""
    wanted = {"inductance": trimming.coils, "capacitance": trimming.capacitors}
    names = {name for name in wanted if wanted[name] and name not in family.limits.listed_values}
    return names if family.limits.materials.kit else set()


def best_layouts(table: StockTable, optima: Population, names: set[str]) -> list[Network]:
    """Returns the best network of each leading layout, with the values in `names` left free.

    At a high Q, a scan of stock values would choose the layout that happens to suit their steps.
    """
    if not (isinstance(table, LadderTable) and len(optima)):
        return []
    task, parts, family = table.task, table.parts, table.stock.family
    grids = {
        (slot, side): grid
        for (slot, side), grid in family.stock_grids.items()
        if family.slots[slot].variables[side].name not in names
    }
    rows = beam_search(task, parts, optima, grids, is_narrow=True)
    firsts = np.sort(np.unique(hashed(rows.slots), return_index=True)[1])
    # A part that is as weak as it can be is mostly idle, and fewer parts would then do as well.
    is_weak = (rows.values[..., 0] < _WEAK * family.slot_table.low[rows.slots, 0]) & (
        rows.slots != EMPTY
    )
    firsts = firsts[np.argsort(is_weak[firsts].any(axis=1), kind="stable")]
    return table.stock.nearest(rows[firsts[: _LAYOUTS * task.effort]], parts)


class Settler:
    """Moves values that come from the kit, and gives each part the loss of the kit's nearest."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self._values: dict[int, float] = {}  # by row
        self._spans: dict[int, range | None] = {}  # by the identity of a stock

    @cached_property
    def _samples(self) -> Samples:
        return self.task.few_samples(_USUAL_PARTS, _PER_BAND)

    @cached_property
    def _rows(self) -> PartRows:
        return PartRows(self.task.problem, self._samples, _STOP_SAMPLES)

    def _span(self, network: Network, place: int, names: set[str]) -> range | None:
        """Returns the rows of the parts that a place may have; None if its value is not to move."""
        element: Any = network[place]
        if (name := _FIELDS.get(type(element), "")) not in names or not is_plain(element):
            return None
        if not (stock := _stock(self.task.family, network, place, name)):
            return None
        if id(stock) not in self._spans:
            kit, self._spans[id(stock)] = self.task.family.limits.materials.kit, None
            assert kit
            if {x.value for x in (*kit.inductors, *kit.capacitors)}.issuperset(stock.values):
                flaws = (each or vars(element)["parasitics"] for each in stock.parasitics)
                span = self._rows.add([(name == "inductance", each) for each in flaws])
                self._spans[id(stock)] = span
                self._values.update(zip(span, stock.values, strict=True))
        return self._spans[id(stock)]

    def varied(
        self, networks: Sequence[Network], names: set[str], metric: Metric, factors: Sequence[float]
    ) -> list[Network]:
        """Returns networks with one value held at each of these `factors`, and the rest settled.

        More than two free values can match in many ways, which tolerate errors very differently.
        """
        starts, held = [], []
        for network in networks:
            free = {k for k in range(len(network)) if self._span(network, k, names)}
            # Those at the source's end are the least touchy, so the others can make up for them.
            places = [
                k for k, x in enumerate(network) if type(x) in _FIELDS and len(free - {k}) > 1
            ]
            for k in places[-_VARIED:]:
                for part in self._scaled(network, k, factors):
                    starts.append([*network[:k], part, *network[k + 1 :]])
                    held.append(k)
        return self.settled(starts, names, metric, held)

    def rewound(
        self, networks: Sequence[Network], names: set[str], metric: Metric
    ) -> list[Network]:
        """Returns networks with one coil on a neighbouring winding, whose Q may be higher."""
        changes = [
            ([*network[:k], part, *network[k + 1 :]], k)
            for network in networks
            for k in range(len(network))
            if self._span(network, k, names & {"inductance"})
            for part in self._scaled(network, k, _NEIGHBOURS)
        ]
        return self.settled([x for x, _ in changes], names, metric, [k for _, k in changes])

    def grown(self, network: Network, names: set[str], metric: Metric) -> list[Network]:
        """Returns a ladder with one more trimmed part at its source's end, and the rest settled.

        On paper such a part does nothing. In a build, it takes out the error of those before it.
        """
        family, problem = self.task.family, self.task.problem
        if not (isinstance(family, Ladder) and len(network) > 1) or family.limits.pads:
            return []
        omega, starts = math.tau * problem.center, []
        connection: Any = "series" if getattr(network[-1], "connection") == "shunt" else "shunt"  # noqa: B009
        for name, size in product(sorted(names), _ADDED):
            ohms = problem.source_ohms * (size if connection == "series" else 1 / size)
            make, value = (
                (Inductor, ohms / omega)
                if name == "inductance"
                else (Capacitor, 1 / (ohms * omega))
            )
            longer = [*network, make(connection, value)]
            starts += [[*network, part] for part in self._scaled(longer, len(network), [1.0])]
        starts = [] if family.limits.required else starts
        return self.settled(starts, names, metric, [len(network)] * len(starts))

    def _scaled(self, network: Network, place: int, factors: Sequence[float]) -> list[Element]:
        """Returns the stock parts that lie next above one part's value times each factor."""
        part, name = network[place], _FIELDS[type(network[place])]
        if not (is_plain(part) and (stock := _stock(self.task.family, network, place, name))):
            return []
        steps = {bisect(stock.values, each * getattr(part, name)) for each in factors}
        return [
            _remade(part, stock.values[k], stock.parasitics[k])
            for k in sorted(steps - {0, len(stock.values)})
        ]

    def settled(
        self, networks: Sequence[Network], names: set[str], metric: Metric, held: Sequence[int] = ()
    ) -> list[Network]:
        """Returns those that have a value of these `names` to move, each at its minimax.

        `held` may give a place in each that keeps its part, and moves only as that can be trimmed.
        """
        moving = [
            (n, k, k + sum(isinstance(each, Trap) for each in network[:k]), span)
            for n, network in enumerate(networks)
            for k in range(len(network))
            if (span := self._span(network, k, names))
        ]
        if not moving:
            return []
        packed = self._rows.packed(networks, lambda *_: (0, 0, 0))
        spans = np.zeros((*packed.roles.shape, 2), dtype=np.intp)
        for n, k, place, span in moving:
            low, high = self._values[span[0]], self._values[span[-1]]
            if held and held[n] == k:
                value = packed.numbers[n, place, builds.VALUE]
                low, high = max(low, value / _SQUEEZE), min(high, value * _SQUEEZE)
            else:
                spans[n, place] = span.start, span.stop
            packed.numbers[n, place, builds.LOW :] = low, high
        table, values = self._rows.table, np.zeros(len(self._rows.met))
        values[list(self._values)] = list(self._values.values())
        weight = np.append(self.task.weights(self._samples), table.weight[len(self._samples) :])
        table = table._replace(weight=weight, counts_heat=metric is not Metric.WORST_REFLECTION)
        work = _scratch(spans.shape[1], table.samples)
        settling.settle(table, settling.Stock(values, spans), packed, work)
        found = {n: list(networks[n]) for n, *_ in moving}
        for n, k, place, _ in moving:
            value = rounded(packed.numbers[n, place, builds.VALUE], 4)
            found[n][k] = _remade(found[n][k], value, self._rows.parasitics(packed.parts[n, place]))
        return list(found.values())


def _remade(part: Element, value: float, parasitics: Parasitics | None) -> Element:
    """Returns the part with another value. A coil's winding is chosen again when it is built."""
    fields: dict[str, Any] = dict.fromkeys(vars(part).keys() & {"winding"})
    fields |= {_FIELDS[type(part)]: value, "parasitics": parasitics or vars(part)["parasitics"]}
    return unchecked(part, **fields)


def _stock(family: Family, network: Network, place: int, name: str) -> StockValues | None:
    if isinstance(family, Ladder):
        return family.stock[name]
    assert isinstance(family, CircuitFamily)
    places = [each for each, element in family.circuit.fitting(network) or () if element]
    option = places[place].option_for(network[place]) if places else None
    return next((value.stock for value in option.values), None) if option else None


def _scratch(places: int, samples: int) -> settling.Scratch:
    inverses, figures = np.empty(places, REALS), np.empty((samples, settling.FIGURES), REALS)
    return settling.Scratch(
        inverses=inverses,
        inverse_lanes=inverses.view(np.float64).reshape(-1, WIDTH),
        figures=figures,
        figure_lanes=figures.view(np.float64).reshape(samples, -1, WIDTH),
        places=np.empty(settling.MOST_FREE, dtype=np.intp),
        vectors=np.empty((5, settling.MOST_FREE)),
        matrices=np.empty((2, settling.MOST_FREE, settling.MOST_FREE)),
    )
