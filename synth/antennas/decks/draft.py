"""A model as any of the programs describes one, and the load that it makes."""

import cmath
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from synth.antennas.decks import limits
from synth.antennas.decks.deck import Deck
from synth.antennas.decks.doubts import about_nec, about_touching
from synth.antennas.decks.geometry import Geometry, Segment
from synth.antennas.decks.joining import runs_of, snap, without_twins
from synth.antennas.decks.ports import DeckPorts
from synth.antennas.links import Admittances, Circuit, Link, Source
from synth.antennas.shapes import MOST_SEGMENTS, Run, Shape
from synth.antennas.solver import GRAZING
from synth.antennas.wires import Ground, Lumped
from synth.errors import InputError
from synth.loads.load import set_traits
from synth.quantities.units import SPEED_OF_LIGHT

# In wavelengths: a wire this short, and this far from the rest, is there only to hold a node.
_TINY, _REMOTE = 0.03, 3.0
_LOW = 0.2  # wavelengths


class Drive(NamedTuple):
    """Volts along a segment, or amperes if it `is_current`."""

    segment: Segment
    value: complex
    is_current: bool = False


@dataclass
class ParsedDeck:
    """`frequencies` are in Hz. A segment that is not in the geometry is a node with no wire."""

    geometry: Geometry = field(default_factory=Geometry)
    ground: Ground | None = None
    joins_ground: bool = True
    drives: list[Drive] = field(default_factory=list)
    links: list[tuple[tuple[Segment, ...], Link]] = field(default_factory=list)
    frequencies: list[float] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    symbols: dict[str, float] = field(default_factory=dict)
    is_for_nec: bool = True
    weaknesses: list[str] = field(default_factory=list)  # of NEC-2, on this model
    _lumped: int = 0

    def load(self, name: str, port: int | None) -> Deck:
        """At the source `port`, from 1. This uses the draft up."""
        if not self.geometry.segments:
            raise InputError("it has no wires; add some")
        if not self.drives:
            raise InputError("it has no source; add one, such as an EX card")
        self.geometry.check_range("a wire is")
        usual = sorted({hertz for hertz in self.frequencies if 0 < hertz < 1e15})
        segments = self._real(SPEED_OF_LIGHT / usual[0] if usual else None)
        snap(segments, self.ground is not None)
        feeds = self._feeds(segments)
        if (port or 1) > len(feeds):
            raise InputError(
                f"it has {len(feeds)} feed(s), and no --port {port}; give one of those"
            )
        circuit = self._circuit(feeds.pop((port or 1) - 1), feeds)
        if len(single := without_twins(segments)) < len(segments):
            self.warnings.append("Some wires lie on each other, and were solved as one.")
        runs = runs_of(single, self.ground is not None)
        if len(runs) > MOST_SEGMENTS:
            raise InputError(
                f"its wires, sources and loads need {len(runs)} segments, and {MOST_SEGMENTS} are "
                "the most; use fewer"
            )
        if not any(run.volts or run.node for run in runs):
            raise InputError("no source or line is on its wires; connect one")
        if sum(run.least for run in runs) < len(single):
            self.notes.append(f"Its {len(single)} segments are many, so longer ones are used.")
        self._check_ground(runs, usual)
        load = Deck(name, Shape(tuple(runs), self.ground, circuit=circuit))
        doubts = [*about_touching(own := [each.run for each in single])]
        if self.is_for_nec:
            doubts += about_nec(own, usual, self.ground, self.weaknesses)
        load.notes = tuple(dict.fromkeys(self.notes))
        load.warnings = tuple(dict.fromkeys([*self.warnings, *doubts]))
        heeded = "port", *["symbols"] * bool(self.symbols)
        set_traits(load, frequencies=tuple(usual), heeded=heeded, port=port or 1)
        if feeds:
            set_traits(load, multiport=DeckPorts(load, len(feeds) + 1, port or 1))
            load.warnings += (
                f"The model has {len(feeds) + 1} feeds, and this is number {port or 1}, with the "
                "others driven as the model has them. A match holds only while they are; --port "
                "picks another, and a band such as 'port 1: 20m' makes each one a port.",
            )
        return load

    def add_lumped(self, segment: Segment, part: Lumped) -> None:
        self._lumped += 1
        limits.LUMPED.check(self._lumped)
        segment.run = replace(segment.run, lumped=(*segment.run.lumped, part))

    def insulate(
        self,
        segments: Iterable[Segment],
        radius: float,
        permittivity: float,
        is_4nec2: bool = False,
    ) -> None:
        """A thin sleeve out to this radius adds μ0/2π (1 - 1/εr) ln(b/a) henries a metre.

        "LD 7" in 4nec2's help multiplies that by (εr b/a)^(1/12), after Cebik.
        """
        if permittivity < 1 or radius <= 0:
            raise InputError(
                "has insulation with no radius, or a permittivity under 1; give the permittivity "
                "and the radius over it"
            )
        for each in segments:
            if radius < each.run.radius * (1 - 1e-6):
                self.warnings.append("A wire is thicker than its insulation, so it is left bare.")
            ratio = max(radius / each.run.radius, 1.0)
            henries = 2e-7 * (1 - 1 / permittivity) * math.log(ratio)
            add_per_metre(each, 0.0, henries * (permittivity * ratio) ** (is_4nec2 / 12))

    def _real(self, wavelength: float | None) -> list[Segment]:
        """Without the remote scraps of wire that NEC needs for a node of its own."""
        segments = self.geometry.segments
        linked = {end for ends, _ in self.links for end in ends}
        if not (wavelength and linked):
            return segments
        wires = np.array([each.wire for each in segments])
        middles = np.array([each.middle for each in segments])
        scraps = [
            wire
            for wire in {each.wire for each in segments if each in linked}
            if sum(segments[k].run.length for k in np.flatnonzero(wires == wire))
            < _TINY * wavelength * np.sum(wires == wire) ** 0.5
        ]
        if not len(rest := middles[~np.isin(wires, scraps)]):
            return segments
        remote = {
            wire
            for wire in scraps
            if np.linalg.norm(rest - middles[wires == wire][0], axis=1).min() > _REMOTE * wavelength
        }
        return [each for each in segments if each.wire not in remote]

    def _feeds(self, segments: Sequence[Segment]) -> list[list[Drive]]:
        """Each is one source, or the two halves of a split one."""
        real, feeds = set(segments), list[list[Drive]]()
        drives = [self._through_gyrator(drive, real) for drive in self.drives]
        if len({drive.segment for drive in drives}) < len(drives):
            raise InputError("two sources are on one segment; keep one")
        joins = Counter(end for each in segments for end in (each.run.start, each.run.stop))
        free = real - {end for ends, _ in self.links for end in ends}
        for drive in drives:
            for feed in feeds:
                (first, *rest), run = feed, drive.segment.run
                shared = {first.segment.run.start, first.segment.run.stop} & {run.start, run.stop}
                if (
                    not rest
                    and {first.segment, drive.segment} <= free
                    and [joins[end] for end in shared] == [2]
                    and first.is_current == drive.is_current
                    and cmath.isclose(first.value, _sense(first, drive) * drive.value, rel_tol=1e-3)
                ):
                    feed.append(drive)
                    break
            else:
                feeds.append([drive])
        return feeds

    def _through_gyrator(self, drive: Drive, real: set[Segment]) -> Drive:
        """NEC-2 has no current source, so programs write one as a voltage behind a gyrator."""
        own = [each for each in self.links if drive.segment in each[0]]
        if len(own) != 1 or drive.segment in real or drive.is_current:
            return drive
        ends, link = own[0]
        if not isinstance(link, Admittances) or link.y11 or link.y22 or link.y12.real:
            return drive
        self.links.remove(own[0])
        return Drive(ends[ends[0] is drive.segment], -link.y12 * drive.value, True)

    def _circuit(self, feed: list[Drive], others: list[list[Drive]]) -> Circuit | None:
        """Marks the segments of the feed, and of each node."""
        for drive in feed:
            drive.segment.run = replace(drive.segment.run, volts=_sense(feed[0], drive) / len(feed))
        if feed[1:]:
            self.notes.append("Two sources that stand side by side are taken as one feed.")
        if not (others or self.links):
            return None
        nodes = {feed[0].segment: 0}

        def node(segment: Segment) -> int:
            segment.run = replace(segment.run, node=nodes.setdefault(segment, len(nodes)))
            return segment.run.node

        _, value, is_current = feed[0]
        if others and not value:
            raise InputError("this feed's source is zero; give another --port")
        value = value or 1
        sources = [Source(0, value * (1 if is_current else len(feed)), is_current)]
        sources += [Source(node(own), x, kind) for each in others for own, x, kind in each]
        links = tuple((tuple(map(node, ends)), link) for ends, link in self.links)
        shares = (
            tuple((node(each.segment), _sense(own[0], each) / len(own)) for each in own)
            for own in others
        )
        return Circuit(len(nodes), links, tuple(sources), (((0, 1.0),), *shares))

    def _check_ground(self, runs: Sequence[Run], frequencies: Sequence[float]) -> None:
        heights = np.array([(run.start[2], run.stop[2]) for run in runs])
        is_real = bool(self.ground and self.ground.conductivity < math.inf)
        if not self.ground:
            return
        if (heights == 0).all(axis=1).any():
            raise InputError("a wire lies in the ground's surface; raise it, or bury it")
        if heights.min() < 0 and not is_real:
            raise InputError("a wire is under the ground, which is perfect; raise it")
        if heights.min() == 0 and not self.joins_ground:
            raise InputError(
                "a wire ends at the ground, and GE and GN disagree on it; give GE 1 and a GN"
            )
        if heights.min() == 0 and is_real:
            self.warnings.append("A wire touches real ground, where programs differ widely.")
        is_level = np.ptp(heights, axis=1) < [run.length / 2 for run in runs]
        lowest = heights[is_level].min(initial=math.inf) * max(frequencies, default=math.nan)
        if self.ground.beyond and not is_real and lowest < _LOW * SPEED_OF_LIGHT:
            self.warnings.append(
                "The model has MININEC's ground, which is perfect for the impedance. Over real "
                f"soil, level wires under {_LOW} wavelengths high can differ greatly from that."
            )
        radii = np.array([run.radius for run in runs])
        if (
            is_real
            and (is_level & (heights.min(axis=1) > 0) & (heights.max(axis=1) < 30 * radii)).any()
        ):
            self.warnings.append(GRAZING)
        if heights.min() < 0:
            self.warnings.append(
                "A wire is buried, which NEC-2 cannot solve. Real soil varies, and so will this."
            )


def add_per_metre(segment: Segment, ohms: float, henries: float) -> None:
    own = segment.run.per_metre
    segment.run = replace(segment.run, per_metre=(own[0] + ohms, own[1] + henries))


def _sense(first: Drive, second: Drive) -> float:
    """-1 if two segments that meet run against each other."""
    one, two = first.segment.run, second.segment.run
    return -1.0 if one is not two and (one.start == two.start or one.stop == two.stop) else 1.0
