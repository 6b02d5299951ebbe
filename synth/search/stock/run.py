"""The stage of the pipeline that goes from continuous optima to networks of stock parts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from synth.chain_matrix import input_impedance
from synth.families.circuits.family import CircuitFamily
from synth.families.ladder import Ladder
from synth.families.population import Population
from synth.loads.load import Sweep
from synth.networks.elements import Inductor, Network, network_abcd
from synth.networks.trimming import Trimming
from synth.scoring.assess import assess
from synth.scoring.design import Design
from synth.scoring.objective.base import Metric
from synth.scoring.order import meets_goal_cheaply, useful_db
from synth.scoring.problem import Samples
from synth.scoring.tolerance import Tolerance
from synth.search.stock.circuits import CircuitTable
from synth.search.stock.ladders import CornerTable, LadderParts, LadderTable, RoughTable
from synth.search.stock.table import Breadth, StockTable
from synth.search.stock.trimmed import Settler, trimmed_networks
from synth.search.task import Task

_CORNER_LEADERS, _PAIRS, _IMITATED = 16, 6, 2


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

    def __post_init__(self) -> None:
        self.task = task = self.table.task
        self.problem, self.effort, self.keep = task.problem, task.effort, task.keep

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

    def best_at_corners(self, tolerance: Tolerance, metrics: Sequence[Metric]) -> list[Network]:
        if not isinstance(table := self.table, LadderTable) or table.has_free_values:
            return self.best(is_broad=True)
        task, stock, starts = self.task, table.stock, (self.optima, self.parents)
        rough = RoughTable(task, table.parts, stock)
        is_limited = self.is_capped or bool(self.problem.ratings)
        networks = rough.best(
            *starts, Breadth(_CORNER_LEADERS, 4.0) if is_limited else rough.breadth(False)
        )
        if self.problem.measures:
            networks += self.best()
        shares = np.array([tolerance.share("inductance" * coil, x) for coil, x, _ in stock.rows])
        breadth = Breadth(_CORNER_LEADERS * self.effort + self.keep, 4.0)
        for metric in metrics:
            own = task if metric is task.metric else replace(task, metric=metric)
            networks += CornerTable(own, table.parts, stock, shares).best(*starts, breadth)
        different = {tuple(map(id, each)): each for each in networks}.values()
        return [each for each in different if not self._has_twin_coils(each)]

    def trimmed(
        self, starts: Sequence[Network], trimming: Trimming, metrics: Sequence[Metric]
    ) -> list[Network]:
        found = trimmed_networks(
            self.settler, self.table.parts, self.optima, starts, trimming, metrics
        )
        return [network for network in found if not self._has_twin_coils(network)]

    def _has_twin_coils(self, network: Network) -> bool:
        """Tells whether one wound coil would serve for two that are in the same arm."""
        family, kit = self.task.family, self.task.family.limits.materials.kit
        if not (kit and kit.is_wound and isinstance(family, Ladder)):
            return False
        if "inductance" in family.limits.listed_values:
            return False
        for connection, arm in groupby(network, lambda each: getattr(each, "connection", "")):
            coils = [each.inductance for each in arm if isinstance(each, Inductor)]
            if len(coils) > 1:
                whole = sum(coils) if connection == "series" else 1 / sum(1 / x for x in coils)
                if family.henries[0] <= whole <= family.henries[1]:
                    return True
        return False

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


def stock_table(task: Task, parts: int, earlier: StockTable | None = None) -> StockTable:
    """Returns the table for a ladder or a circuit. An `earlier` one may save making it again."""
    if isinstance(family := task.family, CircuitFamily):
        return CircuitTable(task, parts, family)
    assert isinstance(family, Ladder)
    if isinstance(earlier, LadderTable) and earlier.task is task:
        return LadderTable(task, parts, earlier.stock)
    return LadderTable(task, parts, LadderParts(task, family))
