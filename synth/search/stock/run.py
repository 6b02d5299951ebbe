"""The stage of the pipeline that goes from continuous optima to networks of stock parts."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice

import numpy as np

from synth.chain_matrix import input_impedance
from synth.families.circuits.family import CircuitFamily
from synth.families.ladder import Ladder
from synth.families.population import Population
from synth.families.slots import Bounds
from synth.loads.load import Sweep
from synth.networks.elements import Element, Network, Trap, network_abcd
from synth.networks.trimming import Trimming
from synth.scoring.assess import assess
from synth.scoring.design import Design, violation_db
from synth.scoring.objective.base import Metric
from synth.scoring.order import meets_goal_cheaply, useful_db
from synth.scoring.problem import Samples
from synth.scoring.tolerance import Tolerance
from synth.search.stock.circuits import CircuitTable
from synth.search.stock.ladders import CornerTable, LadderParts, LadderTable, RoughTable
from synth.search.stock.table import Breadth, StockTable
from synth.search.stock.trimmed import Settler, best_layouts, trimmed_fields
from synth.search.task import Task

_CORNER_LEADERS, _PAIRS, _IMITATED, _SETTLED, _MOST_DOUBLED = 16, 6, 2, 3, 3


@dataclass
class StockStage:
    """The `StockSearch` of one family's networks of so many parts.

    Attributes:
        optima: The continuous optima of so many parts; `parents` have one part fewer.
        is_capped: Whether caps, which a scan may not know, will rule some networks out.
    """

    table: StockTable
    optima: Population
    parents: Population
    continuous: Design | None
    is_capped: bool
    settler: Settler
    to_beat: Design | None

    def __post_init__(self) -> None:
        self.task = task = self.table.task
        self.problem, self.effort, self.keep = task.problem, task.effort, task.keep
        self.parts = self.table.parts
        self.checked: dict[tuple[Element, ...], Design] = {}

    def first_within_limits(self, networks: Sequence[Network], count: int) -> list[Network]:
        problem = self.problem
        if not (problem.stops or problem.ratings or problem.has_constraints):
            return list(networks[:count])
        fit = (each for each in networks if not violation_db(self._checked(each)))
        return list(islice(fit, count)) or list(networks[:count])

    def _checked(self, network: Network) -> Design:
        self.checked[tuple(network)] = design = self.task.assess(network, self.table.parts)
        return design

    def narrowed(self, share: float) -> "StockStage":
        return replace(self, table=stock_table(self.task.narrowed(share), self.table.parts))

    def few_samples(self, parts: int, per_band: int) -> Samples:
        return self.task.few_samples(parts, per_band)

    def best(self, is_broad: bool = False) -> list[Network]:
        is_limited = self.is_capped or bool(self.problem.ratings) or self.problem.has_constraints
        breadth = self.table.breadth(is_broad or is_limited)
        networks = self.table.best(self.optima, self.parents, breadth)
        if networks and self.task.family.has_fixed_layout and self.task.can_trade_loss_for_vswr:
            networks += self._meeting_goal(assess(self.problem, networks[0]))
        for row in self.optima.singly(_IMITATED) if self.problem.measures else ():
            like = self._imitating(self.task.family.build(row.slots[0], row.values[0]))
            networks += [each for each in like if each not in networks]
        return networks

    def _imitating(self, network: Network) -> list[Network]:
        """Returns the stock networks that act most like one which a function has chosen.

        A scan knows only reflection, so it is given the source that this network matches exactly.
        """
        problem = replace(self.problem, others=(), measures=()).without_vswr_goals()
        hertz, first = np.unique(problem.samples.frequency, return_index=True)
        ohms = input_impedance(network_abcd(network, math.tau * hertz), problem.samples.load[first])
        source = Sweep("", hertz, np.maximum(ohms.real, 1e-6 * np.abs(ohms)) - 1j * ohms.imag)
        task = replace(
            self.task, problem=replace(problem, source=source), metric=Metric.WORST_REFLECTION
        )
        table = stock_table(task, self.table.parts)
        return table.best(self.optima, self.parents, table.breadth(is_broad=True))

    def _meeting_goal(self, best: Design) -> list[Network]:
        """Returns those of least VSWR that meet a goal which `best` misses, at little loss."""
        if best.meets_goal:
            return []
        table = replace(self.table, task=replace(self.task, metric=Metric.WORST_REFLECTION))
        networks = table.best(self.optima, self.parents, table.breadth(is_broad=True))
        most_db = useful_db(best)
        return [n for n in networks if meets_goal_cheaply(assess(self.problem, n), most_db)]

    def best_on_paper(self, trimming: Trimming, metrics: Sequence[Metric]) -> list[Network]:
        names, networks = trimmed_fields(self.task.family, trimming), []
        table = self.table
        if not isinstance(table, LadderTable) or table.has_free_values:
            networks = self.best(is_broad=True)
        # Beside trimmed parts, a scan adds only two like parts in an arm, which seldom gain.
        elif not names or self.parts <= _MOST_DOUBLED or self.is_capped or self.problem.stops:
            rough = RoughTable(self.task, self.parts, table.stock, has_beam=not names)
            is_limited = self.is_capped or bool(self.problem.ratings)
            breadth = Breadth(_CORNER_LEADERS, 4.0) if is_limited else rough.breadth(is_broad=False)
            networks = rough.best(self.optima, self.parents, breadth)
        if self.problem.measures:
            networks += self.best()
        if names:
            starts = [*best_layouts(table, self.optima, names), *networks[:_SETTLED]]
            networks += self.trimmed(starts, trimming, metrics)
        return self._without_twins(networks, trimming)

    def best_at_corners(self, tolerance: Tolerance, metrics: Sequence[Metric]) -> list[Network]:
        if not isinstance(table := self.table, LadderTable) or table.has_free_values:
            return []
        task, stock, trimming = self.task, table.stock, tolerance.trimming
        shares = np.array([tolerance.share("inductance" * coil, x) for coil, x, _ in stock.rows])
        breadth, networks = Breadth(_CORNER_LEADERS * self.effort + self.keep, 4.0), []
        for metric in metrics:
            own = task if metric is task.metric else replace(task, metric=metric)
            corners = CornerTable(own, self.parts, stock, shares)
            networks += corners.best(self.optima, self.parents, breadth)
        if self.to_beat and self.to_beat.parts == self.parts - 1:
            names = trimmed_fields(task.family, trimming)
            networks += self.settler.grown(self.to_beat.elements, names, metrics[-1])
        return self._without_twins(networks, trimming)

    def trimmed(
        self, starts: Sequence[Network], trimming: Trimming, metrics: Sequence[Metric]
    ) -> list[Network]:
        names = trimmed_fields(self.task.family, trimming)
        found = (x for metric in metrics for x in self.settler.settled(starts, names, metric))
        return self._without_twins(found, trimming)

    def varied(
        self,
        starts: Sequence[Network],
        trimming: Trimming,
        metric: Metric,
        factors: Sequence[float],
    ) -> list[Network]:
        names = trimmed_fields(self.task.family, trimming)
        found = self.settler.varied(starts, names, metric, factors) if names else []
        return self._without_twins(found, trimming)

    def rewound(
        self, starts: Sequence[Network], trimming: Trimming, metric: Metric
    ) -> list[Network]:
        return self.settler.rewound(starts, trimmed_fields(self.task.family, trimming), metric)

    def _without_twins(self, networks: Iterable[Network], trimming: Trimming) -> list[Network]:
        """Drops repeats, and any in which one wound coil or trimmer would serve for two."""
        family, kit = self.task.family, self.task.family.limits.materials.kit
        networks = {tuple(map(id, each)): each for each in networks}.values()
        if not (kit and kit.is_wound and isinstance(family, Ladder)):
            return list(networks)
        ranges = {"inductance": family.henries}
        ranges |= {"capacitance": family.farads} if trimming.capacitors else {}
        ranges = {name: ranges[name] for name in ranges.keys() - family.limits.listed_values}
        return [each for each in networks if not _has_twins(each, ranges)]

    def parallel_pairs(self, farads: float) -> list[tuple[float, float]]:
        limits = self.task.family.limits
        is_bound = limits.pads or "capacitance" in limits.listed_values or limits.series
        kit, (low, high) = limits.materials.kit, limits.capacitors or (0.0, math.inf)
        if not (kit and kit.is_wound) or is_bound or self.task.family.has_fixed_layout:
            return []
        stock, pairs = np.array([part.value for part in kit.capacitors]), []
        for wanted in farads * np.linspace(0.95, 1.05, _PAIRS):
            if first := stock[stock < 0.97 * wanted].max(initial=0):
                pairs.append((first, stock[np.abs(stock + first - wanted).argmin()]))
        return [pair for pair in pairs if low <= float(f"{sum(pair):.6g}") <= high]


def _has_twins(network: Network, ranges: Mapping[str, Bounds]) -> bool:
    """Tells whether like parts in one arm come to a value within the range of their field."""
    for connection, own in groupby(network, lambda each: getattr(each, "connection", "")):
        if len(arm := [each for each in own if not isinstance(each, Trap)]) < 2:
            continue
        for name, (low, high) in ranges.items():
            if len(values := [getattr(each, name) for each in arm if hasattr(each, name)]) > 1:
                adds = (connection == "series") == (name == "inductance")
                if low <= (sum(values) if adds else 1 / sum(1 / x for x in values)) <= high:
                    return True
    return False


def stock_table(task: Task, parts: int, earlier: StockTable | None = None) -> StockTable:
    """Returns the table for a ladder or a circuit. An `earlier` one may save making it again."""
    if isinstance(family := task.family, CircuitFamily):
        return CircuitTable(task, parts, family)
    assert isinstance(family, Ladder)
    if isinstance(earlier, LadderTable) and earlier.task is task:
        return LadderTable(task, parts, earlier.stock)
    return LadderTable(task, parts, LadderParts(task, family))
