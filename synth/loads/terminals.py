"""An antenna as a network finds it: with all that is fixed on its ports, at its free terminals."""

import copy
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from objectives import Band
from synth.arrays import Complexes, Floats
from synth.chain_matrix import IDENTITY, inverse, product
from synth.errors import InputError
from synth.loads.load import Load, Traits, from_reflection
from synth.loads.multiport import Multiport
from synth.loads.planes import TwoPort, covered
from synth.loads.waves import (
    Waves,
    absorbed,
    at_terminals,
    diagonal,
    ended,
    incident,
    passive,
    terminated,
    through,
)
from synth.quantities.units import REFERENCE, format_frequency, format_impedance

# One port, or the two that a bridge joins.
Terminal = tuple[int, ...]
PortEnd = Literal["open", "short"] | complex
TwoPorts = Mapping[int, Sequence[TwoPort]]

_MOST_REMEMBERED = 8_000_000  # complex numbers
# The gains in power, less 1, from which active data is warned of, and is refused.
_ACTIVE, _FAR_ACTIVE = 0.002, 0.21


class Radiation(Protocol):
    """What a user's files say of an antenna's radiation."""

    def form(self, frequency: Floats, accepted: Complexes) -> Complexes:
        """Returns the forms of the radiated power from those of the accepted; NaN if unknown.

        Both are for waves from sources of the antenna's own references.
        """


def ohms_of(end: PortEnd) -> complex | None:
    """Returns an end as `terminated` takes it."""
    return None if end == "open" else 0j if end == "short" else end


@dataclass(frozen=True, eq=False, kw_only=True)
class Terminals:
    """Ports are by number. One that is in none of these ends in the antenna's own reference.

    Attributes:
        free: The terminals that the waves are given at.
        removed: What each port was measured through, from the analyser on.
        pairs: For a port that is fed against another and not against ground, that other.
        feedlines: What lies between each port and its terminal, from the antenna on.
    """

    antenna: Multiport
    free: tuple[Terminal, ...]
    ends: Mapping[int, PortEnd] = field(default_factory=dict)
    removed: TwoPorts = field(default_factory=dict)
    pairs: Mapping[int, int] = field(default_factory=dict)
    feedlines: TwoPorts = field(default_factory=dict)
    radiation: Radiation | None = None

    @cached_property
    def ports(self) -> list[int]:
        """The antenna's ports, with a pair as its first."""
        return [k for k in range(1, self.antenna.count + 1) if k not in self.pairs.values()]

    @cached_property
    def used(self) -> set[int]:
        """The ports that see anything but their reference."""
        named = {port for terminal in self.free for port in terminal}
        return {*named, *self.ends, *self.pairs, *self.pairs.values()}

    @cached_property
    def frequency(self) -> Floats:
        """The antenna's own frequencies in Hz, where all else is known too."""
        own = self.antenna.frequency
        for parts in (*self.removed.values(), *self.feedlines.values()):
            for part in parts:
                own = own[covered(own, part.span)]
        return own

    @property
    def delay(self) -> float:
        """The seconds of cable whose ripple a score must follow."""
        lines = (*self.removed.values(), *self.feedlines.values())
        return sum(part.delay for parts in lines for part in parts)

    @property
    def knows_radiation(self) -> bool:
        return bool(self.radiation or self.antenna.is_modelled)

    def within(self, bands: Sequence[Band]) -> "Terminals":
        antenna = self.antenna.within(bands)
        return self if antenna is self.antenna else replace(self, antenna=antenna)

    def own_s(self, frequency: Floats) -> Complexes:
        """Returns the S matrices at the antenna's own ports, without what they were measured by."""
        s, omega = self.antenna.scattering(frequency), math.tau * frequency
        chains = {
            port - 1: product(inverse(part.abcd(omega)) for part in parts)
            for port, parts in self.removed.items()
        }
        return through(Waves(s, s, s, s), chains).s if chains else s

    def from_references(self, frequency: Floats, s: Complexes) -> Complexes:
        """Returns the incident waves for a watt from each port's reference, a column each."""
        gamma, passed, _ = terminated(IDENTITY, self.antenna.references(frequency))
        return incident(s, gamma, diagonal(passed))

    def _own_waves(self, frequency: Floats) -> Waves:
        s = self.own_s(frequency)
        accepted = absorbed(s)
        if self.radiation:
            basis = self.from_references(frequency, s)
            back = np.linalg.inv(basis)
            own = self.radiation.form(frequency, basis.conj().mT @ accepted @ basis)
            radiated: Complexes | None = back.conj().mT @ own @ back
        else:
            radiated = self.antenna.radiated(frequency)
        return Waves(s, accepted, np.nan * s if radiated is None else radiated, 0 * s)

    def voltages(self, terminals: Sequence[Terminal], ports: Sequence[int]) -> Floats:
        """Returns, for each terminal, its volts for one volt on each of the ports."""
        signs = [dict(zip(terminal, (1.0, -1.0), strict=False)) for terminal in terminals]
        return np.array([[own.get(port, 0.0) for port in ports] for own in signs])

    def _raw(self, frequency: Floats) -> Waves:
        """Returns the waves at the free terminals, as active as the data is."""
        waves, ports, omega = self._own_waves(frequency), self.ports, math.tau * frequency
        if self.pairs:
            paired = [(k, self.pairs[k]) if k in self.pairs else (k,) for k in ports]
            waves = at_terminals(waves, self.voltages(paired, range(1, self.antenna.count + 1)))
        if lines := self.feedlines:
            chains = {ports.index(k): product(x.abcd(omega) for x in lines[k]) for k in lines}
            waves = through(waves, chains)
        others = [port for port in ports if (port,) not in self.free]
        terminals = [*self.free, *((port,) for port in others)]
        if terminals != [(port,) for port in ports]:
            waves = at_terminals(waves, self.voltages(terminals, ports))
        reflections = {
            k: terminated(IDENTITY, self.end_ohms(port, frequency)).gamma
            for k, port in enumerate(others, len(self.free))
        }
        return ended(waves, reflections) if others else waves

    def end_ohms(self, port: int, frequency: Floats) -> Complexes | complex | None:
        """Returns what a port that is not free ends in, as `terminated` takes it."""
        if port in self.ends:
            return ohms_of(self.ends[port])
        own = self.antenna.references(frequency)
        return np.asarray(
            own[:, port - 1] + (own[:, self.pairs[port] - 1] if port in self.pairs else 0)
        )

    @cached_property
    def _remembered(self) -> list[tuple[Floats, Complexes]]:
        """The frequencies so far, and their waves. One item, so that threads swap both at once."""
        size = len(self.free)
        return [(np.empty(0), np.empty((len(Waves._fields), 0, size, size), dtype=complex))]

    def waves(self, frequency: Floats) -> Waves:
        """Returns the waves at the free terminals, made passive, at frequencies in Hz."""
        known, rows = self._remembered[0]
        if (missing := np.setdiff1d(frequency, known)).size:
            if rows.size > _MOST_REMEMBERED:
                known, rows, missing = known[:0], rows[:, :0], np.unique(frequency)
            known, order = np.unique(np.append(known, missing), return_index=True)
            rows = np.concatenate((rows, passive(self._raw(missing))), axis=1)[:, order]
            self._remembered[0] = known, rows
        return Waves(*rows[:, known.searchsorted(frequency)])

    def doubts(self, frequency: Floats) -> list[str]:
        """Returns warnings for its use at these Hz. Raises `InputError` if it is of no use."""
        found = self.antenna.doubts(self.used, frequency.min(), frequency.max())
        gains = -np.linalg.eigvalsh(self._raw(frequency).accepted)[:, 0]
        said = (
            f"{self.antenna.name} gives out {100 * gains.max():.3g} % more power than it is given "
            f"at {format_frequency(frequency[gains.argmax()], 6)}"
        )
        if gains.max() > _FAR_ACTIVE:
            raise InputError(f"{said}, which no antenna does; recalibrate, and measure again.")
        if gains.max() > _ACTIVE and not self.antenna.is_modelled:
            found.append(
                f"{said}, by an error in its data. It is taken as lossless for those drives, so "
                "what it accepts is known to no better than that."
            )
        return found


def format_end(end: PortEnd) -> str:
    return end if isinstance(end, str) else format_impedance(end)


def notes_on_terminals(terminals: Terminals) -> Iterator[str]:
    """Yields how the ports were taken that have no branch of their own."""
    for first, second in terminals.pairs.items():
        yield (
            f"Port {first} is taken against port {second}, with no path to ground at either. The "
            "source's impedance is that between the two."
        )
    by_end: dict[str, list[int]] = {}
    for port in (port for port in terminals.ports if (port,) not in terminals.free):
        end = terminals.ends.get(port)
        by_end.setdefault("the file's reference" if end is None else format_end(end), []).append(
            port
        )
    for text, ports in by_end.items():
        some = f"Ports {', '.join(map(str, ports))} end" if ports[1:] else f"Port {ports[0]} ends"
        end_name = {"open": "an open", "short": "a short"}.get(text, text)
        yield f"{some} in {end_name}."
    for port, parts in terminals.removed.items():
        yield f"Removed from port {port}: {', '.join(part.name for part in parts)}."
    for port, parts in terminals.feedlines.items():
        yield f"Port {port} is fed through {', then '.join(part.name for part in reversed(parts))}."


class _Seen(NamedTuple):
    """A terminal's reflection, and the shares of the power into it that are kept and radiated."""

    reflection: Complexes
    kept: Floats
    radiated: Floats


class PortLoad(Load):
    """One free terminal, by its `index`, as an ordinary load.

    `others` gives the reflection that each free terminal sees, by frequency in Hz and terminal.
    """

    def __init__(
        self,
        terminals: Terminals,
        index: int = 0,
        others: Callable[[Floats], Complexes] | None = None,
    ) -> None:
        self.terminals, self.index, self.others = terminals, index, others
        self.name, self.frequency = terminals.antenna.name, terminals.frequency
        self._traits = Traits(reach=terminals.antenna.reach, delay=terminals.delay)

    def _seen(self, frequency: Floats) -> _Seen:
        waves, k = self.terminals.waves(frequency), self.index
        gamma = self.others(frequency) if self.others else np.zeros(waves.s.shape[:2], complex)
        own = np.arange(gamma.shape[1]) == k
        a = incident(waves.s, gamma * ~own, own[:, None].astype(complex))
        reflection = (waves.s @ a)[:, k, 0]
        entering = np.maximum(1 - np.abs(reflection) ** 2, 1e-30)
        kept, radiated = ((a.conj().mT @ form @ a)[:, 0, 0].real / entering for form in waves[1:3])
        kept = np.clip(kept, 1e-9, 1)
        return _Seen(reflection, kept, np.clip(radiated, 1e-9, kept))

    def impedance(self, frequency: ArrayLike) -> Complexes:
        reflection = self._seen(np.asarray(frequency, dtype=np.float64).ravel()).reflection
        return from_reflection(reflection, REFERENCE).reshape(np.shape(frequency))

    def _kept(self, frequency: Floats) -> Floats | None:
        return self._seen(frequency).kept if self.terminals.antenna.count > 1 else None

    def _radiated(self, frequency: Floats) -> Floats | None:
        return self._seen(frequency).radiated if self.terminals.knows_radiation else None

    def _within(self, bands: Sequence[Band]) -> Load:
        if (terminals := self.terminals.within(bands)) is self.terminals:
            return self
        other = copy.copy(self)
        other.terminals = terminals
        return other
