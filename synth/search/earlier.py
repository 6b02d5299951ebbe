"""What one search of a `build` leaves for the next, which has other coils or other goals."""

import math
from dataclasses import dataclass, field

from synth.families.circuits.ununs import Outlook
from synth.families.population import Population
from synth.scoring.design import Design, violation_db

_GOOD_DB = 0.35  # a filter's loss on paper, from which a further part could save too little


@dataclass
class Earlier:
    """The findings so far, for one antenna and its bands.

    Attributes:
        optima: A ladder's continuous optima, by its parts and whether stop bands counted.
        designs: A ladder's designs with their optima, by all that the searches differ in.
        fewest_parts: A ladder with fewer is known to be of no use.
        to_beat_db: The loss, with the charge for its parts, that an unun must be under.
        most_parts: The most that were asked for. Any more are searched with fewer starts.
    """

    most_parts: int
    counts_heat: bool
    optima: dict[tuple[int, bool], Population] = field(default_factory=dict)
    designs: dict[tuple[object, ...], tuple[list[Design], Population]] = field(default_factory=dict)
    fewest_parts: int = 0
    to_beat_db: float = math.inf
    ununs: Outlook | None = None

    def wants(self, parts: int, to_beat: Design | None) -> bool:
        """Tells whether to search so many parts. One that was not asked for is often enough."""
        if self.fewest_parts:
            return parts >= self.fewest_parts
        is_good = to_beat and not violation_db(to_beat) and to_beat.worst_efficiency_db > -_GOOD_DB
        return not (is_good and parts > self.most_parts + 1)
