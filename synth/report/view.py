"""One design with its antenna, evaluated in its bands and around them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from objectives import Band
from synth.arrays import Complexes, Floats
from synth.errors import InputError
from synth.families.circuits.places import Circuit
from synth.loads.load import Load, kept_share, prepared, resistance_of
from synth.networks.cascade import cascade
from synth.networks.chain import line_efficiency
from synth.networks.materials import parasitics_of
from synth.networks.measured import TwoPort, fixture_of
from synth.networks.rods import Rod
from synth.parts.parasitics import measured
from synth.report.supplies import Supplies
from synth.scoring.assess import assess
from synth.scoring.design import Design, is_tunable, problem_of_design, views_of
from synth.scoring.diagnosis import Diagnosis
from synth.scoring.limit import unweighted_limit
from synth.scoring.problem import Problem

Span = tuple[float, float]

# Shown beside a band, as a share of its width; and beside one frequency, as a share of that.
_MARGIN, _AROUND = 0.25, 0.05
_MOST_WINDOWS = 4
# In Hz. It stands in for a file's point at 0 Hz, where a capacitor's reactance is infinite.
NEARLY_DC = 1e-3


@dataclass(frozen=True, eq=False)
class DesignView:
    """`number` is the design's row, from 1. `problem` has the design's own bands.

    `limits` keeps each limit by its bands, and may be shared by the designs for one antenna.
    An `earlier` design for the same antenna is drawn faintly behind it. The view of one port among
    several has that port with no branch fitted as `unmatched`, and numbers its parts from `first`.
    """

    number: int
    design: Design
    problem: Problem
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    limits: dict[tuple[Span, ...], float] = field(default_factory=dict)
    circuit: Circuit | None = None
    diagnosis: Diagnosis | None = None
    earlier: "DesignView | None" = None
    supplies: Supplies = Supplies()  # noqa: RUF009 (it is frozen)
    unmatched: Problem | None = None
    first: int = 1

    @cached_property
    def plain_views(self) -> list["DesignView"]:
        """With tunable parts, one for each band; otherwise itself. Only these are networks."""
        if not is_tunable(self.design):
            return [self]
        return [
            replace(self, design=each, problem=problem_of_design(each, self.problem))
            for each in views_of(self.design)
        ]

    @cached_property
    def port_views(self) -> list["DesignView"]:
        """Each fed port as an ordinary load, with the other branches in place; or else itself."""
        design, problem, found = self.design, self.problem, []
        if not problem.wiring.is_coupled:
            return [self]
        pairs = zip(*map(problem.port_views, (design.elements, problem.unfitted)), strict=True)
        for (own, elements), (unmatched, _) in pairs:
            first = min(problem.wiring.places(design.elements, own.wiring.fed), default=0) + 1
            alone = assess(own, elements, design.family, len(elements))
            found.append(replace(self, design=alone, problem=own, unmatched=unmatched, first=first))
        return found

    @property
    def before(self) -> Problem:
        """What the antenna is with no network."""
        return self.unmatched or self.problem

    @cached_property
    def bare(self) -> Design:
        return assess(self.before, self.before.unfitted, "bare", 0)

    @cached_property
    def faced(self) -> Problem:
        return self.problem.seen_by(self.design.elements)

    @property
    def rod(self) -> Rod | None:
        return next((each for each in self.design.elements if isinstance(each, Rod)), None)

    @property
    def spans(self) -> tuple[Span, ...]:
        """The bands' edges in Hz."""
        return tuple(sorted({(band.low, band.high) for band in self.problem.bands}))

    @property
    def limit(self) -> float | None:
        """The least worst |Γ| of a lossless network. A rod, or several ports, have none."""
        if self.rod or self.unmatched or self.problem.wiring.is_coupled:
            return None
        if is_tunable(self.design):
            return max(each.limit or 0 for each in self.plain_views) or None
        if self.spans not in self.limits:
            self.limits[self.spans] = unweighted_limit(self.problem)
        return self.limits[self.spans] if self.limits[self.spans] > 1e-4 else None

    @property
    def feed(self) -> float | None:
        """The source's ohms, if there is just one, and it is a plain resistance."""
        return None if self.problem.wiring.is_coupled else resistance_of(self.problem.source)

    @property
    def reference(self) -> float:
        """The ohms that S parameters and the Smith chart are taken against."""
        return self.feed or 50.0

    @property
    def parts_span(self) -> Span:
        """The Hz over which every vendor's part has data."""
        elements = self.design.elements
        flaws = [own for kind in ("inductor", "capacitor") for own in parasitics_of(elements, kind)]
        spans = [data.span for own in flaws if own and (data := measured(own))]
        return _common(spans + [fixture_of(e).span for e in elements if isinstance(e, TwoPort)])

    @property
    def known_span(self) -> Span:
        """The Hz over which the parts, every state and the source all have data."""
        sweeps = [end.frequency for end in (*self.problem.states, self.problem.source)]
        return _common([self.parts_span, *((f[0], f[-1]) for f in sweeps if f.size)])

    @cached_property
    def windows(self) -> tuple[Span, ...]:
        """The bands with margins, as far as there is data; those that are close are joined."""
        least, most = self.known_span
        found = []
        for low, high in self.spans:
            margin = _MARGIN * (high - low) or _AROUND * low
            start, stop = max(low - margin, low / 2, least), min(high + margin, most)
            found.append((min(start, low), max(stop, high)))
        found.sort()
        while gaps := [
            (b[0] - a[1]) / (a[1] - a[0] + b[1] - b[0] or 1) for a, b in pairwise(found)
        ]:
            if min(gaps) > 0.5 and len(found) <= _MOST_WINDOWS:
                break
            k = gaps.index(min(gaps))
            found[k : k + 2] = [(found[k][0], max(found[k][1], found[k + 1][1]))]
        return tuple(found)

    def grid(self, count: int) -> Floats:
        """About so many rising frequencies in each window, the bands' edges among them."""
        pieces, edges = [], np.ravel(self.spans)
        for low, high in self.windows:
            knots = np.unique([low, high, *edges[(edges >= low) & (edges <= high)]])
            pieces.append(knots)
            for a, b in pairwise(knots):
                steps = max(round(count * (b - a) / (high - low)), 1)
                pieces.append(np.linspace(a, b, steps + 1))
        return np.unique(np.concatenate(pieces))

    def ohms(self, load: Load, frequency: Floats) -> Complexes:
        """In the bands, just as the design was scored. Outside, NaN where it is not known."""
        inside = np.any([(frequency >= a) & (frequency <= b) for a, b in self.spans], axis=0)
        found = np.full(frequency.size, np.nan, dtype=np.complex128)
        if inside.any():
            found[inside] = load.impedance(frequency[inside])
        if not inside.all():
            rest = np.maximum(frequency[~inside], NEARLY_DC * (load.frequency.size == 0))
            whole = [(max(rest.min(), NEARLY_DC), max(rest.max(), NEARLY_DC))]
            with suppress(InputError):
                spans = [Band(*span) for span in (*self.windows, *whole)]
                found[~inside] = prepared(load, spans).impedance(rest)
        return found

    def respond(self, frequency: Floats, state: int, matched: bool) -> tuple[Complexes, Floats]:
        """Reflection and efficiency. Where the load takes no power, nothing is matched."""
        antenna = (self.faced if matched else self.before).states[state]
        load = self.ohms(antenna, frequency)
        elements, source = self.design.elements * matched, self.ohms(self.problem.source, frequency)
        with np.errstate(all="ignore"):
            reflection, efficiency = cascade(elements, frequency, load, source)
            dead, known = load.real <= 0, np.isfinite(load)
            if self.problem.chain.feedline or self.problem.samples.kept is not None:
                efficiency[known] *= self._passed(antenna, frequency[known])
            return np.where(dead, reflection / abs(reflection), reflection), efficiency * ~dead

    def _passed(self, antenna: Load, frequency: Floats) -> Floats:
        """The share that gets through any feed line, and leaves by no other port."""
        load = prepared(antenna, [Band(*span) for span in self.windows])
        kept = None if self.problem.samples.kept is None else kept_share(load, frequency)
        return line_efficiency(load, frequency) * (1 if kept is None else kept)


def _common(spans: Sequence[Span]) -> Span:
    lows, highs = [span[0] for span in spans], [span[1] for span in spans]
    return float(max(lows, default=0)), float(min(highs, default=math.inf))
