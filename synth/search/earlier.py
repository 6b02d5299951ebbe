"""What one search of a `build` leaves for the next, which has other coils or other goals."""

import math
from dataclasses import dataclass, field

from synth.families.circuits.ununs import Outlook
from synth.families.population import Population


@dataclass
class Earlier:
    """The findings so far, for one antenna and its bands.

    Attributes:
        optima: A ladder's continuous optima, by its parts and whether stop bands counted.
        to_beat_db: The loss, with the charge for its parts, that an unun must be under.
        most_parts: The most that were asked for. Any more are searched with fewer starts.
    """

    most_parts: int
    optima: dict[tuple[int, bool], Population] = field(default_factory=dict)
    to_beat_db: float = math.inf
    ununs: Outlook | None = None
