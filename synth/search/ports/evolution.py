"""The global search of all the branches' layouts, with every value continuous.

Random layouts descend jointly. The best, overall and with each count of parts, then have one branch
changed at a time, and descend again. The search of one port adds its optima for each fed one.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from synth.scoring.tolerance import Tolerance
from synth.search.engine import Engine
from synth.search.ports.layouts import Layout, Variable
from synth.search.ports.rows import REFINING, SCREENING, Candidate, Rows, Stage, as_built, descended
from synth.search.ports.table import Layouts
from synth.search.ports.targets import Points

_GENERATIONS, _FOR_EACH_BRANCH = 7, 3
# Rows in a generation: for each place of the largest layouts, and at the least and the most.
_FOR_EACH_PLACE, _FEWEST, _MOST = 16, 8, 400
# Points times branches cubed, from which a generation has fewer rows.
_LARGE = 6000
_KEPT, _KEPT_BY_COUNT = 24, 4

# From a candidate to others, each with one port matched by itself.
Seeding = Callable[[Candidate], Iterator[Candidate]]


@dataclass(frozen=True)
class Evolution:
    """Screens rows on the `few` points, and ranks them on the `more`.

    Given a `tolerance`, it ranks them by their builds.
    """

    engine: Engine
    table: Layouts
    few: Points
    more: Points
    random: Random
    effort: int
    seeding: Seeding
    tolerance: Tolerance | None = None

    @property
    def _room(self) -> float:
        """How many times less work a row is than a large one."""
        return _LARGE / (self.few.frequency.size * len(self.table.spaces) ** 3)

    @property
    def _generations(self) -> int:
        """Many apertures need more, since a child changes few, and nothing seeds them."""
        unseeded = sum(not space.family for space in self.table.spaces)
        wanted = _GENERATIONS + _FOR_EACH_BRANCH * max(unseeded - 2, 0)
        return max(min(wanted, int(_GENERATIONS * self._room)), _GENERATIONS)

    @property
    def _size(self) -> int:
        places = sum(space.most_places for space in self.table.spaces)
        size = _FOR_EACH_PLACE * max(places, 4) * min(self._room, 1)
        return self.effort * int(min(max(size, _FEWEST), _MOST))

    def best(self, known: Rows | None, tell: Callable[[float], None]) -> Rows:
        """Returns the optima, best first. `known` are those of a like problem.

        `tell` is given the share that is done.
        """
        spaces, size = self.table.spaces, self._size
        bare = [self._branch(k, space.simplest(self.random)) for k, space in enumerate(spaces)]
        starts = [bare, *self.seeding(bare), *(self._drawn() for _ in range(2 * size))]
        starts += map(known.candidate, range(len(known))) if known else ()
        kept = self._survivors(starts, None)
        for generation in range(self._generations):
            tell(generation / self._generations)
            children = [self._child(kept) for _ in range(size)]
            if generation in (1, self._generations - 2):
                children += self.seeding(kept.candidate(0))
            kept = self._survivors(children, kept)
        return kept

    def _survivors(self, candidates: Sequence[Candidate], kept: Rows | None) -> Rows:
        rows = self._descended(Rows.of(self.table, candidates), self.few, SCREENING)
        rows = rows.ranked().leading(max(len(rows) // 8, 3), 1 + (len(rows) > 4 * _FEWEST))
        rows = self._descended(rows, self.more, REFINING)
        return Rows.joined([rows, kept] if kept else [rows]).ranked().leading(_KEPT, _KEPT_BY_COUNT)

    def _descended(self, rows: Rows, points: Points, stage: Stage) -> Rows:
        rows = descended(self.engine, self.table, rows, points, stage)
        if not self.tolerance:
            return rows
        return as_built(self.engine, self.table, rows, points, self.tolerance)

    def _value(self, variable: Variable) -> float:
        low, high = variable.field.bounds
        share = self.random.random()
        return (
            low + (high - low) * share
            if variable.field.name == "length"
            else float(low * (high / low) ** share)
        )

    def _branch(
        self, branch: int, layout: Layout, parent: tuple[int, Sequence[float]] | None = None
    ) -> tuple[int, Sequence[float]]:
        """Returns a branch with the parent's values where it has the same parts, or random ones."""
        index, inherited = self.table.index(branch, layout), dict[object, list[float]]()
        for variable, value in (
            zip(self.table.variables[parent[0]], parent[1], strict=False) if parent else ()
        ):
            inherited.setdefault(_role(variable), []).append(value)
        values = [
            own.pop(0) if (own := inherited.get(_role(variable))) else self._value(variable)
            for variable in self.table.variables[index]
        ]
        return index, values

    def _drawn(self) -> Candidate:
        return [self._branch(k, x.drawn(self.random)) for k, x in enumerate(self.table.spaces)]

    def _parent(self, kept: Rows) -> list[tuple[int, Sequence[float]]]:
        """Returns one of the best rows overall, or of the best with some count of parts."""
        if self.random.random() < 0.6:
            return kept.candidate(int(min(len(kept), _KEPT) * self.random.random() ** 2))
        own = np.flatnonzero(kept.parts == self.random.choice(sorted(set(kept.parts.tolist()))))
        return kept.candidate(int(own[int(own.size * self.random.random() ** 3)]))

    def _child(self, kept: Rows) -> Candidate:
        child, spaces, random = self._parent(kept), self.table.spaces, self.random
        count = 1 + int(random.random() ** 3 * math.sqrt(2 * len(spaces)))
        for k in random.sample(range(len(spaces)), min(count, len(spaces))):
            layout, way = self.table.layouts[child[k][0]], random.random()
            if way < 0.45:
                child[k] = self._branch(k, spaces[k].varied(layout, random), child[k])
            elif way < 0.55:
                child[k] = self._branch(k, layout)
            elif way < 0.7:
                child[k] = self._parent(kept)[k]
            else:
                child[k] = self._branch(k, spaces[k].drawn(random))
        return child


def _role(variable: Variable) -> tuple[object, ...]:
    return variable.option, variable.choice, variable.is_throw, variable.field.name
