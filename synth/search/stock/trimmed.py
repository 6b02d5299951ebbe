"""Networks whose trimmed parts lie between the stock values, as a builder can set them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from synth.families.circuits.family import CircuitFamily
from synth.families.family import Family
from synth.families.ladder import Ladder
from synth.families.population import Population, hashed
from synth.networks.batch import unchecked
from synth.networks.elements import Capacitor, Inductor, Network, Trap
from synth.networks.trimming import Trimming
from synth.parts.coils import rounded
from synth.parts.library import StockValues
from synth.scoring.objective.base import Metric
from synth.scoring.problem import Samples
from synth.search.kernel import builds, settling
from synth.search.kernel.lanes import REALS, WIDTH
from synth.search.stock.beam import beam_search
from synth.search.stock.rows import PartRows, is_plain
from synth.search.task import Task

_LAYOUTS, _USUAL_PARTS, _PER_BAND, _STOP_SAMPLES = 8, 4, 11, 12
_FIELDS: dict[type, str] = {Inductor: "inductance", Capacitor: "capacitance"}


def trimmed_networks(
    settler: "Settler",
    parts: int,
    optima: Population,
    starts: Sequence[Network],
    trimming: Trimming,
    metrics: Sequence[Metric],
) -> list[Network]:
    """Returns the `starts`, and a ladder's best layouts, with their trimmed values optimised."""
    task = settler.task
    family, kit = task.family, task.family.limits.materials.kit
    wanted = {"inductance": trimming.coils, "capacitance": trimming.capacitors}
    names = {name for name in wanted if wanted[name] and name not in family.limits.listed_values}
    if not (kit and names):
        return []
    if isinstance(family, Ladder) and len(optima):
        starts = [*_best_layouts(task, family, parts, optima, names), *starts]
    return [each for metric in metrics for each in settler.settled(starts, names, metric)]


def _best_layouts(
    task: Task, family: Ladder, parts: int, optima: Population, names: set[str]
) -> list[Network]:
    """Returns the best network of each leading layout, with the values in `names` left free.

    At a high Q, a scan of stock values would choose the layout that happens to suit their steps.
    """
    grids = {
        (slot, side): grid
        for (slot, side), grid in family.stock_grids.items()
        if family.slots[slot].variables[side].name not in names
    }
    rows = beam_search(task, parts, optima, grids)
    firsts = np.sort(np.unique(hashed(rows.slots), return_index=True)[1])
    return [family.snapped(row) for row in rows[firsts].singly(_LAYOUTS * task.effort)]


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

    def settled(
        self, networks: Sequence[Network], names: set[str], metric: Metric
    ) -> list[Network]:
        """Returns those that have a value of these `names` to move, each at its minimax."""
        moving = [
            (n, k, k + sum(isinstance(each, Trap) for each in network[:k]), span)
            for n, network in enumerate(networks)
            for k in range(len(network))
            if (span := self._span(network, k, names))
        ]
        if not moving:
            return []
        packed = self._rows.packed(networks, lambda network, k, name: (0, 0, 0))
        spans = np.zeros((*packed.roles.shape, 2), dtype=np.intp)
        for n, _, place, span in moving:
            spans[n, place] = span.start, span.stop
            packed.numbers[n, place, builds.LOW :] = self._values[span[0]], self._values[span[-1]]
        table, values = self._rows.table, np.zeros(len(self._rows.met))
        values[list(self._values)] = list(self._values.values())
        weight = np.append(self.task.weights(self._samples), table.weight[len(self._samples) :])
        table = table._replace(weight=weight, counts_heat=metric is not Metric.WORST_REFLECTION)
        work = _scratch(spans.shape[1], table.samples)
        settling.settle(table, settling.Stock(values, spans), packed, work)
        found = {n: list(networks[n]) for n, *_ in moving}
        for n, k, place, _ in moving:
            fields: dict[str, Any] = dict.fromkeys(vars(found[n][k]).keys() & {"winding"})
            fields[_FIELDS[type(found[n][k])]] = rounded(packed.numbers[n, place, builds.VALUE], 4)
            fields["parasitics"] = self._rows.parasitics(packed.parts[n, place])
            found[n][k] = unchecked(found[n][k], **fields)
        return list(found.values())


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
