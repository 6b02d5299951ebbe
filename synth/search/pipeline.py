"""The one pipeline of every compiled search: starts, descent, stock values and limits.

A family runs it once for each part count, and a given circuit once. `scoring.order` then chooses.
"""

import math
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from synth.families.circuits.family import CircuitFamily
from synth.families.circuits.places import Circuit, Place
from synth.families.family import BuildLimits, Family
from synth.families.ladder import Ladder
from synth.families.population import Population
from synth.networks.elements import Network
from synth.scoring.caps import Cap, cap_measure, is_within, sensitivity
from synth.scoring.design import Design
from synth.scoring.objective.base import Metric, Objective
from synth.scoring.order import distinct, goal_first, ranked, standing
from synth.scoring.problem import Problem
from synth.search.circuits.ratings import best_within_ratings, search_within_ratings
from synth.search.continuous import KernelOptimiser
from synth.search.earlier import Earlier
from synth.search.engine import Engine
from synth.search.multistart import moved, multistart
from synth.search.stock.run import StockStage, stock_table
from synth.search.stock.table import StockTable
from synth.search.stock.trimmed import Settler
from synth.search.task import Task

# The kernel takes a sensitivity to first order, which can be so much above the true one.
_FIRST_ORDER = 1.02
# A place with more options is first narrowed to so many.
_MOST_OPTIONS = 24
# Of the random starts, for a filter of more parts than were asked for.
_UNASKED_SHARE = 0.06


@dataclass(frozen=True, kw_only=True)
class Search:
    """What is the same for all the families of one request. `effort` and `keep` are a `Task`'s.

    With `earlier`, it is one of several by `build`, which wants only designs of stock parts.
    """

    engine: Engine
    problem: Problem
    objective: Objective
    limits: BuildLimits
    seed: int
    effort: int
    keep: int
    caps: Mapping[str, Cap]
    earlier: Earlier | None = None

    def task(self, family: Family) -> Task:
        metric = self.objective.metric
        if metric is Metric.WORST_REFLECTION and not family.is_lossy:
            metric = Metric.WORST_LOSS  # which is then the same, and is the kernel's own
        return Task(self.engine, family, self.problem, metric, self.effort, self.keep)

    def family_of(self, circuit: Circuit) -> CircuitFamily:
        return CircuitFamily(self.problem, self.limits, circuit)

    def rng(self, family: str, parts: int = 0) -> np.random.Generator:
        """Returns a stream for this family and count alone, so more of them only add designs."""
        return np.random.default_rng([self.seed, zlib.crc32(family.encode()), parts])

    def without_ratings(self) -> "Search":
        return replace(self, problem=self.problem.without_ratings())


class Pipeline:
    """One family's search, which carries the optima of each part count on to the next.

    `continuous` holds the continuous designs so far, and starts with those that are given.
    """

    def __init__(self, search: Search, family: Family, continuous: Iterable[Design] = ()) -> None:
        self.search, self.family, self.continuous = search, family, list(continuous)
        self.task, self.optima = search.task(family), Population.empty()
        self._table: StockTable | None = None
        self._settler = Settler(self.task)

    def designs(self, parts: int, to_beat: Design | None = None) -> list[Design]:
        """Returns designs of up to so many parts, in no order. `to_beat` is the best with fewer."""
        search, problem = self.search, self.search.problem
        if not (search.earlier and self._wants_only_stock and isinstance(self.family, Ladder)):
            return self._designs(parts, to_beat)
        if not search.earlier.wants(parts, to_beat):
            return []
        kit, known = search.limits.materials.kit, search.earlier.designs
        key = (
            parts,
            search.objective,
            problem.bands,
            bool(problem.stops),
            kit and (kit.name, kit.grade),
        )
        if key not in known:
            known[key] = self._designs(parts, to_beat), self.optima
        designs, self.optima = known[key]
        return designs

    @property
    def _wants_only_stock(self) -> bool:
        """Whether nothing needs the continuous designs, but only their optima as starts."""
        search = self.search
        is_free = not (search.caps or search.problem.measures)
        return bool(search.earlier and self.family.stock_grids and is_free)

    def _designs(self, parts: int, to_beat: Design | None) -> list[Design]:
        search, task, parents = self.search, self.task, self.optima
        # A circuit that is small enough to try whole needs no starts, and none grows from it.
        is_whole = self.family.has_fixed_layout and stock_table(task, parts).is_small
        is_whole &= not search.problem.measures  # its scan could not rank them by a function
        designs: list[Design] = []
        if not is_whole:
            task, rng = self._with_leading_options(parts), search.rng(self.family.name, parts)
            if self._wants_only_stock:
                self.optima = self._optima(task, parts, rng)
            else:
                optimiser = KernelOptimiser(
                    task, search.objective, search.caps, parts, parents, to_beat, rng
                )
                designs, self.optima = search.objective.optimise_within(search.problem, optimiser)
                self.continuous += designs
        has_starts = self._wants_only_stock or self.continuous or self.family.has_fixed_layout
        if is_whole or (task.family.stock_grids and has_starts):
            designs = self._from_stock(task, parts, parents, to_beat)
        if designs and self.family.has_fixed_layout:
            designs = self._within_ratings(parts, designs)
        return designs

    def _optima(self, task: Task, parts: int, rng: np.random.Generator) -> Population:
        """Returns the continuous optima. A ladder's move little with other coils or goals."""
        earlier, key = self.search.earlier, (parts, bool(task.problem.stops))
        if not (earlier and isinstance(self.family, Ladder)):
            return multistart(task, parts, self.optima, rng)
        if earlier.optima.get(key):
            return moved(task, parts, earlier.optima[key], rng)
        share = _UNASKED_SHARE if parts > earlier.most_parts else 1.0
        earlier.optima[key] = multistart(task, parts, self.optima, rng, share=share)
        return earlier.optima[key]

    def _assessed(self, networks: Iterable[Network], parts: int) -> list[Design]:
        assess, problem = self.search.objective.assess, self.search.problem
        return [assess(problem, network, self.family.name, parts) for network in networks]

    def _with_leading_options(self, parts: int) -> Task:
        """Returns the task with only the options that lead a first search, where there are many."""
        family, search = self.family, self.search
        places = family.circuit.places if isinstance(family, CircuitFamily) else []
        if not (crowded := [place for place in places if len(place.options) > _MOST_OPTIONS]):
            return self.task
        assert isinstance(family, CircuitFamily)
        task = self.task.narrowed(0.2) if search.objective.varies_bands else self.task
        rows = multistart(task, parts, Population.empty(), search.rng(family.name))
        order = dict.fromkeys(family.options[slot] for slot in rows.slots.ravel() if slot >= 0)

        def leading(place: Place) -> Place:
            best = [each for each in order if each in place.options][:_MOST_OPTIONS]
            return replace(place, options=tuple(best)) if best and place in crowded else place

        return search.task(search.family_of(family.circuit.changed(leading)))

    def _from_stock(
        self, task: Task, parts: int, parents: Population, to_beat: Design | None
    ) -> list[Design]:
        """Returns designs of stock parts. A cap on a ladder's sensitivity steers their scan."""
        search, optima, bound = self.search, self.optima, math.inf
        continuous = next(iter(ranked(self.continuous)), None)
        if (
            (cap := search.caps.get("sensitivity"))
            and continuous
            and self.family.has_known_stresses
        ):
            reached = sensitivity(search.problem, continuous) if cap.share < 1 else math.inf
            bound = min(cap.most, reached)
        if 0 < bound < math.inf:
            task = replace(task, caps={"sensitivity": _FIRST_ORDER * bound})
            optima = multistart(task, parts, parents, search.rng(self.family.name, parts), optima)
        self._table = stock_table(task, parts, self._table)
        settler = self._settler if task is self.task else Settler(task)
        stage = StockStage(
            self._table, optima, parents, continuous, bool(search.caps), settler, to_beat
        )
        designs = [
            search.objective.rescored(search.problem, known)
            if (known := stage.checked.get(tuple(network)))
            else self._assessed([network], parts)[0]
            for network in search.objective.choose_stock(stage)
        ]
        if task.caps:
            return [d for d in designs if is_within({"sensitivity": bound}, search.problem, d)]
        return self._within_caps(designs)

    def _within_caps(self, designs: list[Design]) -> list[Design]:
        """Drops those over a cap, whose share is of the best design's measure, unless all are."""
        problem = self.search.problem
        for name, cap in self.search.caps.items() if designs else ():
            bound = {name: cap.of(cap_measure(name, problem, min(designs, key=standing)))}
            designs = [design for design in designs if is_within(bound, problem, design)] or designs
        return designs

    def _within_ratings(self, parts: int, designs: list[Design]) -> list[Design]:
        """Returns a circuit's best within its ratings, which the kernel does not know."""
        search = self.search
        # A board's ladders are listed only if they beat the bare load, so none of them blocks.
        if not search.problem.ratings or self.family.name == Ladder.name:
            return designs
        unrated = sorted(
            Pipeline(search.without_ratings(), self.family).designs(parts), key=goal_first
        )
        unrated = self._assessed((d.elements for d in distinct(unrated, search.keep)), parts)
        if unrated and not unrated[0].within_ratings:
            more = search_within_ratings(self.task, search.objective, search.rng(self.family.name))
            designs = designs + self._within_caps(more)
        return best_within_ratings(search.objective, designs, unrated) if unrated else designs
