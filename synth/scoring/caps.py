"""What a design costs besides its match, its sensitivity and its length, and caps on those."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from synth.arrays import Floats
from synth.networks.batch import values_of
from synth.networks.elements import Element, changes_antenna, total_length
from synth.scoring.design import Design, problem_of_design, views_of
from synth.scoring.feeds import with_longer_rod
from synth.scoring.problem import Problem, Samples

# The share by which a value is out, for the sensitivity.
ERROR = 0.01


def shifts(
    problem: Problem, elements: Sequence[Element], values: Floats, samples: Samples
) -> Floats:
    """How far Γ moves when each value in turn is 1 % high: by row, value and sample."""
    count = values.shape[-1]
    wrong = values[:, None] * (1 + ERROR * np.eye(count + 1, count, -1))
    found = problem.responses(elements, wrong, samples)[0]
    return np.asarray(np.abs(found[:, 1:] - found[:, :1]))


def sensitivity(problem: Problem, design: Design) -> float:
    """Returns the furthest that Γ moves, anywhere in the bands, when any one value is 1 % high."""
    moves = [0.0]
    for view in views_of(design):
        elements, response, own = view.elements, view.response, problem_of_design(view, problem)
        samples = own.seen_by(elements).at(response.band, response.frequency)
        moves.append(shifts(own, elements, values_of(elements)[None], samples).max(initial=0.0))
        if changes_antenna(elements):
            longer = own.respond(elements, with_longer_rod(own, elements, samples, ERROR))
            moves.append(np.abs(longer.reflection - response.reflection).max())
    return float(max(moves))


@dataclass(frozen=True)
class Cap:
    """The most that a measure may be: a `share` of the free optimum's, and at `most` so much."""

    share: float = 1.0
    most: float = math.inf

    def of(self, free: float) -> float:
        return min(self.share * free, self.most)


def cap_measure(name: str, problem: Problem, design: Design) -> float:
    """Returns the design's `length` in metres, or its `sensitivity`."""
    return total_length(design.elements) if name == "length" else sensitivity(problem, design)


def is_within(bounds: Mapping[str, float], problem: Problem, design: Design) -> bool:
    """Tells whether each measure is at most its bound."""
    return all(cap_measure(name, problem, design) <= bound for name, bound in bounds.items())
