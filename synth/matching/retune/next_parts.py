"""The next parts: the kernel scans each way to change the pads, and the posterior chooses."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations, product

import numpy as np

import objectives
from synth.arrays import Floats
from synth.families.circuits.boards import places_on
from synth.families.circuits.family import CircuitFamily
from synth.families.circuits.places import Circuit, Place
from synth.matching.retune.board_model import EMPTY, quantity_of, value_of
from synth.matching.retune.choices import Choice, label, movements, new_parts, removal, trap_changes
from synth.matching.retune.learnt import measures_within_goals
from synth.matching.retune.posterior import Posterior
from synth.networks.board import Mount
from synth.networks.elements import Element, Lumped, Trap
from synth.networks.mounting import mounted
from synth.networks.notation import classify
from synth.scoring.assess import keeps_to_limits
from synth.scoring.design import Design, violation_db
from synth.scoring.diagnosis import Advice, BuildFit
from synth.scoring.objective.base import Metric
from synth.scoring.problem import Samples
from synth.scoring.tolerance import Tolerance, spread_of
from synth.search import compiling
from synth.search.stock.circuits import best_in_each_box
from synth.search.task import Task
from synth.settings.circuit import reader_for
from synth.settings.match import MatchRequest
from synth.settings.request import Request

Rework = tuple[Choice, ...]

_MOST_TRIED = 12_000_000  # networks, for each unit of effort
_EACH, _FINALISTS, _ROUGH_DRAWS, _DRAWS, _SAMPLES = 10, 64, 64, 400, 7
# In |Γ|: what each change must buy, and what all of the power as heat would count for.
_WORTH, _HEAT = 0.003, 0.2
_SURE = 0.9
_RETUNED = 10  # the percentile of its builds that a design comes to once it is retuned
_TAIL = 2.5  # per cent, beyond each end of the range


@dataclass(frozen=True)
class NextParts:
    """The search for what to fit after the `last` build, on the load that the fit shows."""

    asked: MatchRequest
    request: Request
    posterior: Posterior
    tolerance: Tolerance
    last: BuildFit

    def designs(self) -> list[Design]:
        """The one to fit, and then the best with each other count of changes."""
        choices = [list(self._choices(pad)) for pad in range(len(self.posterior.board.pads))]
        plans = self._finalists([tuple(own[0][0] for own in choices), *self._scanned(choices)])
        sizes, heat = self._outcomes(plans, _DRAWS)
        listed = self._listed(plans, self._costs(plans, sizes, heat), sizes)
        designs = [self._design(plans[k], sizes[k]) for k in listed]
        return sorted(designs, key=lambda design: bool(violation_db(design)))

    @cached_property
    def _places(self) -> dict[tuple[int, str], Place]:
        return places_on(reader_for(self.request.problem, self.asked.limits), self.posterior.board)

    @cached_property
    def _samples(self) -> Samples:
        return self.request.problem.samples.thinned(_SAMPLES)

    @cached_property
    def _is_met(self) -> bool | None:
        return measures_within_goals(self.request.problem, self.last)

    def _choices(self, pad: int) -> Iterator[list[Choice]]:
        """Yields a list of choices for each kind of change to a pad, the least first."""
        stay, number, there = self._as_it_is(pad), pad + 1, self._there(pad)
        yield [stay]
        old, stock = stay.part, [x for (own, _), x in self._places.items() if own == number]
        if isinstance(old, Lumped | Trap):
            yield [removal(there, old.connection, number)]
        if old and stay.origin != EMPTY:
            kit = self.asked.limits.materials.kit
            if moves := movements(old, stay.origin, number, kit, self.tolerance):
                yield moves
        if isinstance(old, Trap):
            every = [each for place in stock for each in place.every]
            if traps := list(trap_changes(old, stay.origin, number, every, self.tolerance)):
                yield traps
        # No part stands in for a line, an unun or a balun.
        for place in stock if isinstance(old, Lumped | Trap | None) else ():
            if parts := new_parts(place, stay, there, number, self.tolerance):
                yield parts

    def _faults_on(self, pad: int) -> set[str]:
        """The kinds of fault that the last build has there."""
        last = len(self.posterior.fitter.history.sweeps) - 1
        return {
            fault.kind
            for fault in self.posterior.fits[0].faults
            if last in fault.sweeps
            and pad in (fault.pad, fault.other if fault.kind == "pad" else None)
        }

    def _there(self, pad: int) -> str:
        """What is to come off a pad, in words. After a fault, it may not be what was typed."""
        history, faults = self.posterior.fitter.history, self._faults_on(pad)
        meant = int(history.held[-1, pad])
        if "pad" in faults or (faults and meant == EMPTY):
            return "whatever is there"
        return "" if meant == EMPTY else label(history.parts[meant])

    def _as_it_is(self, pad: int) -> Choice:
        """Returns the choice of leaving a pad alone, or of mending it if it has a fault."""
        posterior, number = self.posterior, pad + 1
        history, guess, faults = posterior.fitter.history, posterior.guess, self._faults_on(pad)
        meant, is_faulty = int(history.held[-1, pad]), bool(faults)
        if meant == EMPTY:
            bridge = "Clear pad {}, and bridge it." if "pad" in faults else "Bridge pad {}."
            cure = bridge if history.pads[pad] == "series" else "Clear pad {}."
            return Choice(None, change=cure.format(number) * is_faulty)
        mount, part = Mount(board=posterior.board, pad=number), history.parts[meant]
        if is_faulty:
            is_made = not isinstance(part, Lumped | Trap)
            share = 0.0 if is_made else self.tolerance.share(quantity_of(part), value_of(part))
            change = f"Fit a sound {label(part).removeprefix('the ')} on pad {number}."
            if "pad" in faults:
                change = f"Fit {label(part)} on pad {number} in place of {self._there(pad)}."
            return Choice(mounted(part, mount), EMPTY, share, change)
        error = posterior.fitter.priors.errors(guess, posterior.values)[-1, pad]
        return Choice(mounted(part, replace(mount, factor=round(math.exp(error), 5))), meant)

    def _scanned(self, choices: Sequence[Sequence[list[Choice]]]) -> list[Rework]:
        """The best few in each box of choices, of the boxes with the fewest changes."""
        problem, effort, most = self.request.problem, self.asked.effort, self.asked.parts
        listed = {id(own): [each.part for each in own] for pad in choices for own in pad}
        boxes, size = [], 0
        for count in range(len(choices) + 1):
            new = [box for box in _boxes(choices, count) if _count(s[0] for s in box) <= most]
            size += sum(math.prod(map(len, box)) for box in new)
            if count > 1 and size > _MOST_TRIED * effort.starts:
                break
            boxes += new
        with compiling.started(effort.threads) as running:
            family = CircuitFamily(problem, self.asked.limits, Circuit(((),)))
            elements = [[listed[id(own)] for own in box] for box in boxes]
            count = _EACH * effort.starts + effort.keep
            # Those of least reflection are often touchy, and those of least loss seldom are.
            found = [
                best_in_each_box(Task(running, family, problem, metric), elements, count)
                for metric in dict.fromkeys((Metric.WORST_LOSS, self.request.objective.metric))
            ]
        return [
            tuple(own[k] for own, k in zip(box, picks, strict=True))
            for box, *each in zip(boxes, *found, strict=True)
            for picks in dict.fromkeys(chain(*each))
        ]

    def _finalists(self, plans: Sequence[Rework]) -> list[Rework]:
        """The first, the best on a few draws, and the best with each count of changes."""
        costs = self._costs(plans, *self._outcomes(plans, _ROUGH_DRAWS))
        rest = [plans[k] for k in np.argsort(costs, kind="stable") if plans[k] != plans[0]]
        problem = self.request.problem
        if problem.ratings or problem.stops:
            rest = [p for p in rest if keeps_to_limits(problem, _parts(p))] or rest
        firsts = {_changes(plan): plan for plan in reversed(rest[_FINALISTS:])}
        return [plans[0], *rest[:_FINALISTS], *firsts.values()]

    def _outcomes(self, plans: Sequence[Rework], count: int) -> tuple[Floats, Floats]:
        return self.posterior.outcomes(plans, self._samples, count, self.asked.effort.seed)

    def _costs(self, plans: Sequence[Rework], sizes: Floats, heat: Floats) -> Floats:
        """Returns each plan's cost, which grows with the doubt and with the work.

        An early build is judged by what it can be trimmed to, and a late one by its mean. Where
        several delays fit alike, it is judged by the one that suits it least.
        """
        weights = self.request.problem.emphasis
        lost = sizes + _HEAT * heat
        if self.request.objective.metric is not Metric.WORST_REFLECTION:
            lost = np.sqrt(1 - (1 - sizes**2) * (1 - heat))
        worst = (lost * (weights / weights.max())[self._samples.band]).max(axis=2)
        history = self.posterior.fitter.history
        early = (len(history.sweeps) - history.has_bare) ** -1.5
        costs = [
            early * np.percentile(draws, _RETUNED, axis=1) + (1 - early) * draws.mean(axis=1)
            for draws in np.array_split(worst, len(self.posterior.aliases), axis=1)
        ]
        return np.asarray(np.max(costs, axis=0) + _WORTH * np.array(list(map(_work, plans))))

    def _passing(self, sizes: Floats) -> Floats | None:
        """Returns the share of the draws that meet the goals, or None if there are none."""
        if not self.request.problem.has_vswr_goal:
            return None
        most = self.request.problem.goals[self._samples.band]
        return np.asarray((sizes <= most).all(axis=-1).mean(axis=-1))

    def _listed(self, plans: Sequence[Rework], costs: Floats, sizes: Floats) -> list[int]:
        """Returns the plans to list. With a goal, the least work that is sure of it leads."""
        order, counts = np.argsort(costs, kind="stable").tolist(), list(map(_changes, plans))
        if (passing := self._passing(sizes)) is not None:
            # A build that has been measured to meet it needs no margin.
            sure = [k for k in order if (passing[k] >= _SURE if counts[k] else self._is_met)]
            order[:0] = sorted(sure, key=lambda k: _work(plans[k]))[:1]
        listed: list[int] = []
        gross = costs - _WORTH * np.array(list(map(_work, plans)))
        for k in dict.fromkeys(order):
            alike = [other for other in listed if counts[other] == counts[k]]
            is_idle = any(counts[o] < counts[k] and gross[o] < gross[k] for o in listed)
            has_room = len(alike) < self.asked.effort.keep and not is_idle
            if has_room and self._gains(plans[k], plans[0]):
                listed.append(k)
        return listed

    def _gains(self, plan: Rework, stay: Rework) -> bool:
        """Whether a plan beats leaving the board alone even if its new parts are exact.

        Otherwise it would only be a draw of lots, in the hope of a luckier part.
        """
        if plan == stay or _changes(stay):
            return True
        new, old = (self.request.score(_parts(each), "ladder", 0) for each in (plan, stay))
        if violation_db(old) or (self._is_met is False and new.meets_goal):
            return True
        return new.score < old.score - _WORTH * _work(plan)

    def _family_of(self, parts: Sequence[Element]) -> tuple[str, int]:
        if all(isinstance(each, Lumped) for each in parts):
            return "ladder", len(parts)
        return classify(parts, self.request.problem.source_ohms)

    def _design(self, plan: Rework, sizes: Floats) -> Design:
        parts = _parts(plan)
        design = self.request.score(parts, *self._family_of(parts))
        worst, passing = sizes.max(axis=1).clip(max=1 - 1e-6), self._passing(sizes)
        low, middle, high = np.percentile(objectives.vswr(worst), (_TAIL, 50, 100 - _TAIL)).tolist()
        passed = None if passing is None else round(float(passing) * _DRAWS)
        spread = spread_of(worst, passed, worst.max(), corner=())
        changes = tuple(each.change for each in plan if each.change)
        advice = Advice(changes=changes, vswr=middle, vswr_low=low, vswr_high=high)
        if not changes:
            seen = self.last.measured_vswr
            low, high = min(low, seen), max(high, seen)
            advice = Advice(
                changes=(), vswr=seen, vswr_low=low, vswr_high=high, meets_goal=self._is_met
            )
        return replace(design, tolerance=spread, advice=advice)


def _parts(plan: Rework) -> list[Element]:
    return [each.part for each in plan if each.part]


def _count(plan: Iterable[Choice]) -> int:
    """Counts a plan's parts, but no line, unun or balun, which is there in any case."""
    return sum(isinstance(each.part, Lumped | Trap) for each in plan)


def _changes(plan: Rework) -> int:
    return sum(bool(each.change) for each in plan)


def _work(plan: Rework) -> float:
    """Counts a plan's changes. To adjust a part that is there counts as half."""
    return sum(1 if each.origin == EMPTY else 0.5 for each in plan if each.change)


def _boxes(
    choices: Sequence[Sequence[list[Choice]]], count: int
) -> Iterator[tuple[list[Choice], ...]]:
    """Yields a list of choices for each pad, in every way that changes just `count` pads."""
    for changed in combinations(range(len(choices)), count):
        yield from product(*(own[1:] if k in changed else own[:1] for k, own in enumerate(choices)))
