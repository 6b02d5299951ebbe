"""One network's values as variables, to be moved under constraints that the kernel cannot keep to.

It is plain NumPy and SLSQP, and so far slower than the kernel.
"""

import numpy as np

from synth.arrays import Complexes, Floats, Indices
from synth.families.population import Population
from synth.families.slots import Bounds
from synth.networks.batch import many, responses, tunables, values_of, with_values
from synth.networks.elements import Element, Network
from synth.numerics.solvers import Batched, minimax
from synth.scoring.assess import excess_loss_db, leakiest
from synth.scoring.caps import shifts
from synth.scoring.design import Design, violation_db
from synth.scoring.power import overloads
from synth.scoring.problem import Samples
from synth.scoring.refine import highest_peaks, local_peaks
from synth.search.task import Task

_PER_BAND = 21
_ROUNDS, _PEAKS = 6, 12
# Constraints are aimed at from this far inside, so that the finer sweep finds them kept.
MARGIN = 0.9995
# The bounds of each value that may move, by its element's place and its field.
Free = dict[tuple[int, str], Bounds]


class Adjustable:
    """A network whose variables are lengths in half waves, and logarithms of the rest.

    Methods that take `x` take a row of variables for each network to be simulated.
    """

    def __init__(self, task: Task, elements: Network, parts: int, free: Free) -> None:
        self.task, self.parts, self.elements = task, parts, list(elements)
        places, values, stops = tunables(elements), values_of(elements), task.problem.stops
        self.is_length = np.array([name == "length" for _, name in places], dtype=np.bool_)
        ends = [free.get(key, (value, value)) for key, value in zip(places, values, strict=True)]
        self.bounds, self.start = np.reshape(ends, (-1, 2)).T, self.encoded(values)
        self.samples = task.few_samples(self.parts, _PER_BAND)
        self.stops = stops.problem.samples.thinned(_PER_BAND) if stops else None

    @classmethod
    def of_row(cls, task: Task, row: Population, elements: Network = ()) -> "Adjustable":
        """Takes a one-row population. Given `elements` stand in for it, and keep stock values."""
        family, slots = task.family, row.slots[0]
        network = list(elements) or family.build(slots, row.values[0])
        free = {
            (place, variable.name): variable.bounds
            for place in range(len(network))
            for side, variable in enumerate(family.slots[slots[place]].variables)
            if not (elements and (slots[place], side) in family.stock_grids)
        }
        return cls(task, network, family.count(slots), free)

    def encoded(self, values: Floats) -> Floats:
        """Returns the variables for values in SI units."""
        return np.where(
            self.is_length, values / self.task.family.half_wave, np.log(values + 1e-300)
        )

    def decoded(self, x: Floats) -> Floats:
        return np.where(self.is_length, x * self.task.family.half_wave, np.exp(x))

    def built(self, x: Floats) -> list[Element]:
        return with_values(self.elements, np.clip(self.decoded(x), *self.bounds))

    def respond(self, x: Floats) -> tuple[Complexes, Floats]:
        """Returns the reflection and the efficiency, by row and sample."""
        return self.task.problem.responses(self.elements, self.decoded(x), self.samples)

    def errors(self, x: Floats) -> Floats:
        """Returns, for each row, figures whose largest is in proportion to the metric."""
        (reflection, efficiency), weights = self.respond(x), self.task.weights(self.samples)
        if self.task.is_mean:
            return np.asarray(-np.log(efficiency + 1e-300) @ weights[:, None])
        return np.asarray(np.sqrt(self.task.shortfall(reflection, efficiency) * weights + 1e-16))

    def limits(self, x: Floats) -> Floats:
        """Returns, for each row, figures that are at most 1 within the caps, ratings and stops."""
        problem, caps, values = self.task.problem, self.task.caps, self.decoded(x)
        columns = [np.empty((len(x), 0))]
        if "length" in caps:
            columns.append((values @ self.is_length)[:, None] / (MARGIN * caps["length"]))
        if "sensitivity" in caps:
            moves = shifts(problem, self.elements, values, self.samples)
            columns.append(moves.reshape(len(x), -1) / (MARGIN * caps["sensitivity"]))
        if problem.ratings:
            shares = overloads(problem, many(self.elements, values), self.samples)
            columns += [1 + np.log(share / MARGIN + 1e-30) for share in shares]
        if problem.stops and self.stops:
            passed = responses(self.elements, values, *self.stops.ends)[1]
            goals = np.array(problem.stops.rejections)[self.stops.band] + 0.005
            entering = responses(self.elements, values, *self.samples.ends)[1]
            goals = goals + excess_loss_db(entering.min(axis=1, keepdims=True))
            columns.append(1 + np.log10(passed + 1e-30) + goals / 10)
        return np.hstack(columns)

    def minimised(
        self, errors: Batched | None = None, more_limits: Batched | None = None
    ) -> Floats:
        """Returns the variables at the minimax of the metric, or of other `errors`."""

        def limits(x: Floats) -> Floats:
            return np.hstack((self.limits(x), more_limits(x))) if more_limits else self.limits(x)

        return minimax(errors or self.errors, self.start, self.encoded(self.bounds), limits)

    def design(self) -> Design:
        """Minimises the metric, adding samples wherever the whole sweep turns out worse."""
        task, problem = self.task, self.task.problem
        for _ in range(_ROUNDS):
            self.start = self.minimised()
            elements = self.built(self.start)
            design = task.assess(elements, self.parts)
            sweep, sampled = design.response, problem.respond(elements, self.samples)
            swept = problem.at(sweep.band, sweep.frequency)
            over = self._peaks_over_limits(elements, swept)
            is_feasible = self.limits(self.start[None]).max(initial=0) < 1.0001
            is_resolved = task.is_mean or design.score <= task.metric.score(sampled) * 1.0003
            if not is_feasible or (is_resolved and not (violation_db(design) or over)):
                break
            lost = task.shortfall(*problem.responses(elements, values_of(elements), swept))
            peaks = np.concatenate([highest_peaks(lost, sweep.band, _PEAKS), *over])
            self.samples = self.samples.merged(swept[peaks])
            if problem.stops and self.stops:
                fine = leakiest(problem.stops.problem, elements)
                passed = problem.stops.problem.respond(elements, fine).efficiency
                self.stops = self.stops.merged(fine[local_peaks(passed, fine.band)[:32]])
        return design

    def _peaks_over_limits(self, elements: Network, swept: Samples) -> list[Indices]:
        """Returns the samples at which each stress or sensitivity is over its limit."""
        problem = self.task.problem
        shares = overloads(problem, elements, swept) if problem.ratings else []
        if cap := self.task.caps.get("sensitivity"):
            shares += [*shifts(problem, elements, values_of(elements)[None], swept)[0] / cap]
        return [highest_peaks(each, swept.band, _PEAKS) for each in shares if each.max() > 1]
