"""The pipeline for several ports: layouts and values jointly, limits, stock values and goals.

With the other branches fixed, a fed port is an ordinary load. So the search of one port supplies
starts, and has the last word on each.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

import numpy as np

from synth.arrays import Complexes, Floats, Indices
from synth.families.circuits.family import CircuitFamily
from synth.families.family import BuildLimits
from synth.families.population import Population
from synth.networks.batch import tunables, values_of, with_values
from synth.networks.elements import Element, Network
from synth.networks.notation import classify
from synth.networks.trimming import Trimming, trim_of
from synth.numerics.solvers import nelder_mead
from synth.parts.coils import rounded
from synth.scoring.assess import Scorer
from synth.scoring.coupled import CoupledProblem
from synth.scoring.design import Design, violation_db
from synth.scoring.objective.base import Metric
from synth.scoring.order import (
    BLOCKING_DB,
    OTHER_PORTS,
    meets_goal_cheaply,
    ranked,
    useful_by_port,
    useful_db,
)
from synth.scoring.ports import on_terminal
from synth.scoring.problem import Problem, Sought
from synth.scoring.tolerance import Tolerance
from synth.search.multistart import multistart
from synth.search.pipeline import Search
from synth.search.ports.evolution import Evolution
from synth.search.ports.layouts import BranchLayouts, elements_of
from synth.search.ports.rows import FINISHING, SCORING, Candidate, Rows, descended
from synth.search.ports.stock import StockRounding
from synth.search.ports.table import Layouts
from synth.search.ports.targets import MARGIN, Aims, Points, settings_of
from synth.search.run import search_circuit, search_family
from synth.search.task import bends

# Samples of each band: to screen, to rank, and to finish.
_FEW, _MORE, _FINE = 5, 9, 41
_SEEDS = 3  # of each port, with each count of parts
_MOST_COUNTS = 12
_NEPER_DB = 10 / math.log(10)


@dataclass(frozen=True)
class BranchSearch:
    """What may be put on one terminal. A family's layouts have up to `most_parts`."""

    layouts: BranchLayouts
    limits: BuildLimits
    most_parts: int


@dataclass(frozen=True, eq=False)
class PortsSearch:
    """The search of a problem with a branch on each of several terminals, and its `Optimiser`.

    Attributes:
        family: What its designs are listed as.
        tell: Is given the share of the work that is done, and a label.
    """

    search: Search
    problem: CoupledProblem
    branches: Sequence[BranchSearch]
    family: str
    trimming: Trimming
    tell: Callable[[float, str], None]

    @property
    def part_db(self) -> float:
        return self.search.objective.part_db

    @cached_property
    def settings(self) -> int:
        return max(branch.layouts.settings for branch in self.branches)

    @cached_property
    def is_tunable(self) -> bool:
        return any(x.layouts.circuit.is_tunable for x in self.branches if not x.layouts.family)

    @property
    def is_continuous(self) -> bool:
        """Whether the layouts so far have only fixed parts of any value."""
        has_stock = any(x.field.stock for own in self.table.variables for x in own)
        return not (has_stock or self.is_tunable)

    @cached_property
    def table(self) -> Layouts:
        chains = [branch.chain for branch in self.problem.branches]
        return Layouts(
            [branch.layouts for branch in self.branches],
            chains,
            self.settings,
            self.problem.leaders,
        )

    def descend(self) -> list[Design]:
        """Returns the best designs with each count of parts, in no order.

        Limits, and then goals, are sought only if the best design without them misses them. Neither
        is worth turning the power away for.
        """
        problem, objective = self.problem, self.search.objective
        others = objective.other_ports or OTHER_PORTS / max(len(problem.fed) - 1, 1)
        aims = Aims(problem, objective.metric, others, self.settings)
        rows, designs = self._optimised(aims, None)
        free_db = max(map(useful_db, designs))
        is_limited = bool(problem.has_filtering or problem.ratings)
        if is_limited and any(map(violation_db, designs)):
            rows, more = self._optimised(replace(aims, keeps_limits=True), rows)
            designs += [each for each in more if not violation_db(each)]
            designs = [
                x for x in designs if violation_db(x) or useful_db(x) > free_db - BLOCKING_DB
            ]
        best = ranked(designs)[0]
        if any(band.meets_goal is False for band in best.bands):
            aims = replace(aims, keeps_limits=not violation_db(best), keeps_goals=True)
            designs += [
                x for x in self._optimised(aims, rows)[1] if x.meets_goal or violation_db(best)
            ]
        return self._in_turn(designs, free_db)

    def centre(self, tolerance: Tolerance) -> list[Design]:
        return self.descend()

    def widen(self) -> list[Design]:
        raise NotImplementedError("the widest band is refused for several ports")

    def simplex(self, scorer: Scorer) -> list[Design]:
        """Moves the open values of the designs of least loss to where the function is least."""
        designs = self.descend()
        leaders = ranked(designs)[: 3 * self.search.effort] if self.is_continuous else ()
        return designs + [self._moved(design, scorer) for design in leaders]

    def _moved(self, design: Design, scorer: Scorer) -> Design:
        values, samples = values_of(design.elements), self.problem.samples.thinned(_FINE)
        bounds = np.array([values, values])
        for branch, search in zip(self.problem.branches, self.branches, strict=True):
            held = search.layouts.circuit.fitting(branch.own(design.elements)) or ()
            options = {id(x): place.option_for(x) for place, x in held if x}
            for k, (place, name) in enumerate(tunables(design.elements)):
                option = options.get(id(design.elements[place]))
                for own in (x for x in option.values if x.name == name) if option else ():
                    bounds[:, k] = own.bounds
        scale = np.where(values > 0, values, 1)

        def network(x: Floats) -> Network:
            return with_values(design.elements, np.clip(scale * np.exp(x), *bounds))

        def cost(x: Floats) -> float:
            return scorer(self.problem.respond(network(x), samples))

        if not values.size:
            return design
        ends = np.log(np.maximum(bounds / scale, 1e-6))
        best = nelder_mead(cost, 0 * values, ends, 0.1, maxfev=150 * values.size, xatol=1e-4)
        return self._assessed([network(best)], design.parts)

    def _points(self, aims: Aims, per_band: int) -> Points:
        """A wide band, a long ladder or an antenna that changes quickly needs more samples."""
        samples, most = self.problem.samples, max(x.layouts.most_places for x in self.branches)
        few = samples.thinned(per_band + max(most - 2, 0) * (per_band < _FINE))
        return aims.points(few.merged(samples[self._bends]) if self._bends.size else few, per_band)

    @cached_property
    def _bends(self) -> Indices:
        def loci(inside: Indices) -> list[Complexes]:
            _, waves, point = self.problem.points(self.problem.samples[inside])
            return list(0.999 * waves.s.diagonal(axis1=1, axis2=2)[point].T)

        return bends(self.problem, loci)

    def _optimised(self, aims: Aims, known: Rows | None) -> tuple[Rows, list[Design]]:
        """Returns the continuous optima, and the designs that they lead to."""
        search, table, engine = self.search, self.table, self.search.engine
        few, more, fine = (self._points(aims, count) for count in (_FEW, _MORE, _FINE))
        random = Random(
            int(search.rng(self.family, aims.keeps_limits + aims.keeps_goals).integers(2**62))
        )
        done, label = (
            (0.7, "goals")
            if aims.keeps_goals
            else (0.4, "limits")
            if aims.keeps_limits
            else (0, "layouts")
        )
        tolerance = search.objective.judged_within
        within = tolerance and tolerance.once_trimmed()
        evolution = Evolution(engine, table, few, more, random, search.effort, self._seeds, within)
        optima = evolution.best(
            known, lambda share: self.tell(done + 0.25 * share, f"all ports, {label}")
        )
        keep = search.keep + (search.objective.other_ports is not None)
        rows = self._worthwhile(optima).leading(3 + keep, 1 + keep)
        if any(x.field.stock for k in np.unique(rows.layouts) for x in table.variables[k]):
            centers = [self._center(branch.terminal[0]) for branch in self.problem.branches]
            rounding = StockRounding(engine, table, more, centers, self.trimming, search.effort)
            # The rounding knows no tolerance, so it is given only the layouts that stand it best.
            starts = self._worthwhile(optima)
            starts = starts.leading(0, search.keep) if within else starts
            rows = rounding.rounded(starts).leading(3 + keep, 2 + keep)
        finer = fine if len(self.branches) <= 8 else more
        rows = descended(engine, table, rows, finer, FINISHING)
        rows = descended(engine, table, rows, fine, SCORING).ranked()
        rows = self._worthwhile(rows).leading(0, keep)
        designs = (
            self._assessed(self._networks(rows.candidate(k)), int(rows.parts[k]))
            for k in range(len(rows))
        )
        return optima, list(designs)

    def _worthwhile(self, rows: Rows) -> Rows:
        """Drops the counts of parts that a smaller count beats, and thins out the rest."""
        leaders = rows.leading(0, 1)
        leaders = leaders[np.argsort(leaders.parts)]
        is_gain = leaders.costs <= np.minimum.accumulate(leaders.costs) * 1.02
        if self.part_db:
            charged = _NEPER_DB * leaders.losses.sum(axis=1) + self.part_db * leaders.parts
            charged += BLOCKING_DB * (leaders.over > 10 * MARGIN)
            is_gain &= np.argsort(np.argsort(charged, kind="stable")) < _MOST_COUNTS // 2
        counts = leaders.parts[is_gain]
        spread = counts[
            np.unique(np.linspace(0, counts.size - 1, _MOST_COUNTS).round().astype(int))
        ]
        return rows[np.isin(rows.parts, [*spread, *([] if self.part_db else rows.parts[:1])])]

    def _center(self, port: int) -> float:
        own = [band for band in self.problem.bands if band.port == port] or self.problem.bands
        return float(np.mean([band.center for band in own]))

    def _networks(self, candidate: Candidate) -> list[list[Element]]:
        """Returns all of a candidate's elements, in each setting."""
        networks = []
        for setting in range(self.settings):
            network: list[Element] = []
            for branch, (layout, values) in zip(self.problem.branches, candidate, strict=True):
                own = elements_of(self.table.layouts[layout], values, setting)
                network += on_terminal(branch.chain.around(own), branch.terminal)
            networks.append(network)
        return networks

    def _assessed(self, networks: Sequence[Network], parts: int) -> Design:
        objective, problem = self.search.objective, self.problem
        if not self.is_tunable:
            return objective.assess(problem, self._as_built(networks[0]), self.family, parts)
        own = (
            k for band, k in zip(problem.bands, settings_of(problem), strict=True) if not band.state
        )
        return objective.assess_tunable(
            problem, [self._as_built(networks[k]) for k in own], self.family, parts
        )

    def _as_built(self, network: Network) -> list[Element]:
        """Returns the network of each branch's materials, with trimmed values to four digits."""
        found: list[Element] = []
        network = self.trimming.applied(network)
        is_set = np.array([bool(trim_of(network[place])) for place, _ in tunables(network)])
        if is_set.any():
            values = values_of(network)
            network = with_values(
                network, np.where(is_set, [rounded(x, 4) for x in values], values)
            )
        for branch, search in zip(self.problem.branches, self.branches, strict=True):
            found += search.limits.materials.built(branch.own(network))
        return found

    def _alone(self, port: int, network: Network) -> Problem:
        """Returns what the search of one port faces, with the other branches in place."""
        own = self.problem.alone(port, network).behind_chain()
        is_by_reflection = self.search.objective.metric is Metric.WORST_REFLECTION
        return replace(own, sought=Sought.ENTERING) if is_by_reflection else own

    def _seeds(self, candidate: Candidate) -> Iterator[Candidate]:
        """Yields the candidate with each port in turn at its own optima."""
        if self.is_tunable:
            return
        search, seeds = self.search, _SEEDS if len(self.branches) <= 8 else 0
        for port, k in self.problem.fed.items():
            branch, problem = self.branches[k], self._alone(port, self._networks(candidate)[0])
            if problem.samples.dead.any():
                continue
            family = branch.layouts.family or CircuitFamily(
                problem, branch.limits, branch.layouts.circuit
            )
            plain = replace(problem.without_ratings(), stops=None)
            task, optima, last = (
                replace(search, problem=plain).task(family),
                Population.empty(),
                candidate,
            )
            for parts in (
                range(1, branch.most_parts + 1) if branch.layouts.family else [branch.most_parts]
            ):
                optima = multistart(task, parts, optima, search.rng(family.name, parts))
                for row in reversed(optima.singly(seeds or 1)):
                    if held := branch.layouts.holding(family.build(row.slots[0], row.values[0])):
                        own = self.table.index(k, held[0]), held[1]
                        last = [*candidate[:k], own, *candidate[k + 1 :]]
                        yield from [last] * bool(seeds)
            candidate = last
        yield candidate

    def _in_turn(self, designs: list[Design], free_db: float) -> list[Design]:
        """Adds the leading design with each port's network from the search of that port alone."""
        if self.is_tunable or len(self.branches) > 8:
            return designs
        for port, k in self.problem.fed.items():
            best, terminal = self._leader(designs), (port,)
            start = sum(len(x.own(best.elements)) for x in self.problem.branches[:k])
            stop = start + len(self.problem.branches[k].own(best.elements))
            before, after = best.elements[:start], best.elements[stop:]
            others = best.parts - self._parts_in(k, best.elements[start:stop])
            for own in self._searched_alone(k, self._alone(port, best.elements)):
                elements = on_terminal(
                    self.problem.branches[k].chain.around(own.elements), terminal
                )
                design = self._assessed([[*before, *elements, *after]], others + own.parts)
                designs += [design] * (useful_db(design) > free_db - BLOCKING_DB)
        return designs

    def _leader(self, designs: Sequence[Design]) -> Design:
        best = ranked(designs)[0]
        cheap = [x for x in designs if meets_goal_cheaply(x, useful_db(best))]
        pool = cheap or [x for x in designs if bool(violation_db(x)) == bool(violation_db(best))]
        if not self.part_db:
            return ranked(pool)[0]
        return min(pool, key=lambda x: self.part_db * x.parts - sum(useful_by_port(x)))

    def _parts_in(self, branch: int, elements: Network) -> int:
        layouts = self.branches[branch].layouts
        held = layouts.holding(elements[len(self.problem.branches[branch].chain.fixed) :])
        return layouts.parts(held[0]) if held else classify(elements, 50)[1]

    def _searched_alone(self, index: int, problem: Problem) -> list[Design]:
        branch = self.branches[index]
        search = replace(self.search, problem=problem, limits=branch.limits, keep=1)
        if problem.samples.dead.any():
            return []
        if not (family := branch.layouts.family):
            return search_circuit(search, branch.layouts.circuit)
        bare = search.objective.assess(problem, [], "bare", 0)
        own = type(family)(problem, branch.limits)
        return search_family(search, own, branch.most_parts, bare, lambda parts: None, None)
