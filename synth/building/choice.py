"""The rule by which `build` chooses.

A design is judged by its loss in all but the worst 5 % of builds, and only those within half a
decibel of the least are in the running. Of these, the ones that meet the goals come first. Each
part must then save a tenth of a decibel.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from synth.networks.baluns.balun import Balun
from synth.networks.elements import part_count
from synth.networks.resistor import Short
from synth.scoring.design import (
    Design,
    Standing,
    problem_of_design,
    reported_prospect,
    views_of,
    violation_db,
)
from synth.scoring.objective.robust import Robust, Tier
from synth.scoring.order import VIOLATING, ranked
from synth.scoring.prospect import SURE, Prospect
from synth.scoring.tolerance import Simulator
from synth.settings.request import Request

# The dB that a design may lose beyond the least, and that each of its parts must save.
MARGIN_DB, PART_DB = 0.5, Robust.part_db
# Where no design is sure of the goals, each part must bring this share of the builds within them.
_PART_SHARE = 0.05
# So many builds tell the share that pass to within this, at four deviations.
_FEW, _DOUBT = 2000, 0.02


class Option(NamedTuple):
    """A design, the parts that it counts as, and what to expect of the builds that are reported."""

    design: Design
    size: int
    prospect: Prospect

    @classmethod
    def of(
        cls, request: Request, robust: Robust, design: Design, is_shown: bool = False
    ) -> "Option":
        """Simulates all the builds if it `is_shown`, or if fewer leave doubt that it is sure."""
        prospects, count = [], robust.tolerance.builds
        for view in views_of(design):
            problem = problem_of_design(view, request.problem).seen_by(view.elements)
            own = None if is_shown else robust.prospect(problem, view.elements, min(count, _FEW), 0)
            if not own or (count > _FEW and abs(own.passing - SURE) < _DOUBT):
                own = robust.prospect(problem, view.elements, count, 0)
            prospects.append(own)
        # A line that places a stub or a transformer must be made too.
        made = sum(not isinstance(each, Balun | Short) for each in design.elements)
        size = max(design.parts, made)
        return cls(design, size, Prospect.worst_of(prospects))

    def as_reported(self, request: Request, robust: Robust, shown: Design | None) -> "Option":
        """Returns it with the plain cascade's prospect, which its design has if that is `shown`."""
        if shown and (prospect := reported_prospect(shown, robust.counts_heat)):
            return self._replace(prospect=prospect)
        return Option.of(
            request, replace(robust, simulator=Simulator()), self.design, is_shown=True
        )

    @property
    def loss_db(self) -> float:
        return self.prospect.loss_db

    @property
    def cost(self) -> float:
        """Its loss in dB at all of its ports, with the charge for its parts in each leg."""
        twins = sum(part_count(each) for each in self.design.elements if each.legs)
        return self.loss_db + self.prospect.others_db + PART_DB * (self.size + twins)

    @property
    def is_sure(self) -> bool:
        """Whether 95 % of its builds meet the goals, if there are any."""
        return self.design.meets_goal is not False and self.prospect.passing >= SURE


def most_loss_db(options: Iterable[Option]) -> float:
    """Returns the most that a design may lose. Any that keep to the limits set the standard."""
    least = min(options, key=lambda each: (bool(violation_db(each.design)), each.loss_db))
    return least.loss_db + MARGIN_DB


def standing_of(option: Option, has_goal: bool, most_db: float) -> Standing:
    """Returns the option's place under the rule, where none may lose over `most_db`."""
    design, passing, cost = option.design, option.prospect.passing, option.cost
    if violation_db(design):
        return Standing(VIOLATING, cost)
    if option.loss_db > most_db:
        return Standing(Tier.WASTEFUL, cost)
    if not (has_goal and design.meets_goal):
        return Standing(Tier.BY_LOSS, cost)
    if passing >= SURE:
        return Standing(Tier.SURE, cost)
    if passing >= _PART_SHARE:
        return Standing(Tier.LIKELY, 1 - passing + _PART_SHARE * option.size + cost / 100)
    return Standing(Tier.ON_PAPER, cost)  # shares that are all next to nothing tell none apart


def in_order(options: Sequence[Option], has_goal: bool) -> list[Option]:
    """Returns the options best first."""
    most_db = most_loss_db(options)
    placed = [
        replace(each.design, _standing=standing_of(each, has_goal, most_db)) for each in options
    ]
    by_design = dict(zip(map(id, placed), options, strict=True))
    return [by_design[id(design)] for design in ranked(placed)]
