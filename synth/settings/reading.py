"""The load, and how it is read."""

import copy
import glob
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypedDict

import numpy as np

from objectives import Band
from synth.antennas.catalogue import is_model, read_model
from synth.antennas.decks.reader import is_deck, read_deck
from synth.antennas.decks.symbols import Ends, one_value, parse_symbols, symbols_in
from synth.errors import InputError, flag_of, for_flag
from synth.loads.load import Load, points_in, traits, with_shares_of
from synth.loads.multiport import Uncoupled, multiport_of
from synth.loads.planes import Fixture, TwoPort, deembedded
from synth.loads.radiation.files import RadiationFile, read_radiation
from synth.loads.reading import Reading
from synth.loads.resolve import resolve
from synth.loads.terminals import PortLoad, Terminals, TwoPorts, notes_on_terminals
from synth.networks.chain import Chain
from synth.networks.known_parts import KnownParts
from synth.networks.link_notation import parse_links
from synth.networks.swept_cable import SweptCable
from synth.quantities import units
from synth.quantities.ports import has_prefix, pieces_of
from synth.quantities.units import Value
from synth.settings.bands import center_of
from synth.settings.declaration import NEEDED, Setting, declared, optional
from synth.settings.ports import NamedPorts, TerminalKeywords, named_ports
from synth.settings.uses import Use
from synth.settings.values import Names, Place, words_of
from synth.textfile import confinement

_reading = partial(Setting, group="Reading the load")
_radiation = partial(Setting, group="Radiation", repeats=True, per_port=True, holds="files")
_MOST_CHECKED = 100  # of a band's points, for data that is active
_HEEDED = {
    "port": Use.PORTS,
    "symbols": Use.SYMBOLS,
    "columns": Use.TABLE,
    "reference": Use.S11_TABLE,
    "sheet": Use.WORKBOOK,
}


class LoadArgument(TypedDict, total=False):
    load: Annotated[
        Any,
        Setting(
            "LOAD",
            "A sweep (Touchstone, CSV, .xlsx...), ohms such as 70+37j, example:dipole-80m, or a "
            "model such as dipole:length=0.5m,diameter=2mm (see 'matchsynth models'), or a "
            "model's file (.nec, .maa, .ez).",
            default=NEEDED,
            is_argument=True,
            holds="load",
        ),
    ]


class DeckKeywords(TypedDict, total=False):
    port: Annotated[
        int | None,
        _reading(
            "N",
            "Which port of its file, or feed of its model.",
            usual="the first",
            uses=(Use.PORTS,),
        ),
    ]
    symbol: Annotated[
        Names,
        _reading(
            "NAME=VALUE",
            "Sets a symbol of a 4nec2 deck, and of any --state's, in the deck's own units. 'match' "
            "and 'pareto' choose from a range, such as driven=4.8:5.3. May repeat.",
            repeats=True,
            uses=(Use.SYMBOLS,),
        ),
    ]


class ReadingKeywords(DeckKeywords, TerminalKeywords, total=False):
    columns: Annotated[
        Names,
        _reading(
            "NAMES",
            "A table's columns in order: MHz,R,X or Hz,skip,S11-dB,S11-deg.",
            uses=(Use.TABLE,),
        ),
    ]
    reference: Annotated[
        Value | None,
        _reading(
            "OHMS",
            "What a table's S11 is measured against.",
            usual="its own, or 50",
            uses=(Use.S11_TABLE,),
        ),
    ]
    sheet: Annotated[
        str | None,
        _reading(
            "NAME",
            "Which sheet of a workbook, or which sweep of a CITIfile or MDIF.",
            uses=(Use.WORKBOOK,),
        ),
    ]
    deembed: Annotated[
        Any,
        _reading(
            "PART",
            "Remove what it was measured through, from the analyser on: fixture.s2p, delay:1.2ns, "
            "cable:type=RG-178,length=150mm, cable:length=3m,velocity_factor=0.66, "
            "microstrip:length=32mm,width=1.5mm,height=0.8mm,er=4.4, the cable's own sweep as "
            "open:FILE or short:FILE, or parts. May repeat. Parts in one list run from the antenna "
            "on, as elements do: 'series 2.2pF; shunt 3.3nH Q=40'.",
            repeats=True,
            per_port=True,
            holds="two-ports",
        ),
    ]
    feedline: Annotated[
        Any,
        _reading(
            "PART",
            "What will lie between the antenna and the network, in the forms of --deembed. May "
            "repeat, from the antenna on.",
            repeats=True,
            per_port=True,
            holds="two-ports",
        ),
    ]


class RadiationKeywords(TypedDict, total=False):
    radiation: Annotated[
        Place | Sequence[Place] | None,
        _radiation(
            "FILE",
            "The antenna's radiation efficiency against frequency, or a port's far field (.ffs, "
            ".ffd). The search then seeks radiated power. May repeat, or be 'fields/*.ffs'.",
        ),
    ]
    total_efficiency: Annotated[
        Place | Sequence[Place] | None,
        _radiation(
            "FILE",
            "The same, where the figures count the bare antenna's mismatch and coupling, as a "
            "chamber's do. May repeat.",
        ),
    ]


class Antenna(NamedTuple):
    """An antenna at its free terminals in each of its `states`, and what reading it showed."""

    states: list[Terminals]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    uses: set[Use]


@dataclass(frozen=True)
class Reader:
    """Makes loads of what users give. `center` in Hz, if it is known, sizes the unit `wl`.

    What is `removed`, and each of the `feedlines`, is by port.
    """

    center: float | None
    reading: Reading = Reading()  # noqa: RUF009 (it is frozen)
    removed: TwoPorts = field(default_factory=dict)
    feedlines: TwoPorts = field(default_factory=dict)
    symbols: Ends = field(default_factory=dict)
    ports: NamedPorts = field(default_factory=NamedPorts)
    radiation: tuple[RadiationFile, ...] = ()

    def _as_given(self, given: object) -> tuple[Load, set[Use]]:
        """Returns one port of a file or a model, and which of the settings its reader could use."""
        try:
            if is_model(given):
                load = read_model(str(given), self.center)
            elif is_deck(given):
                path = Path(str(given)).expanduser()
                load = read_deck(path, self.reading.port, one_value(self.symbols))
            else:
                load = resolve(given, self.reading)
        except InputError as error:
            if not self.ports.is_prefixed:
                raise
            raise InputError(str(error).replace("--port", "port")) from None
        heeded = () if isinstance(given, Load) else traits(load).heeded
        return load, {_HEEDED[name] for name in heeded}

    def plain(self, given: object) -> Load:
        """A source, or another load to which none of the settings apply."""
        return Reader(self.center)._as_given(given)[0]  # noqa: SLF001 (of its own class)

    def read(self, given: object) -> tuple[Load, set[Use]]:
        """The load at the network's terminals, and which of the settings its reader could use."""
        (load,), uses = self.states([given], ())
        return load, uses

    def states(self, given: Sequence[object], bands: Sequence[Band]) -> tuple[list[Load], set[Use]]:
        """Returns each state of a load with one fed port, as `read` does."""
        loads, heeded = zip(*map(self._as_given, given), strict=True)
        (port,), lines = self.ports.fed, self.feedlines.get(self.ports.fed[0], ())
        is_whole = [self._needs_whole(load) for load in loads]
        if any(is_whole) or self.radiation:
            antenna = replace(self, feedlines={})._at_terminals(loads, bands, (), any(is_whole))  # noqa: SLF001 (of its own class)
        found = []
        for k, load in enumerate(loads):
            if any(is_whole):
                load = PortLoad(antenna.states[k])
                load.warnings, load.notes = antenna.warnings, antenna.notes
            elif self.radiation:
                load = with_shares_of(self._moved(load, port), PortLoad(antenna.states[k]))
                load.warnings += antenna.warnings
                load.notes += antenna.notes
            else:
                load = self._with_leak(load, self._moved(load, port))
            found.append(Chain(tuple(lines)).fed(load))
            found[-1].warnings += _warnings_of([*self.removed.get(port, ()), *lines])
        return found, set().union(*heeded)

    def _needs_whole(self, load: Load) -> bool:
        """Tells whether the load's impedance depends on more than the one port that was read."""
        ports, own = self.ports, traits(load)
        if ports.ends or ports.other_end or ports.pairs or self.removed.keys() - set(ports.fed):
            return True
        is_other = ports.fed != (own.port,) and (own.multiport or "port" not in own.heeded)
        return ports.is_prefixed and bool(is_other or (own.multiport and own.multiport.is_modelled))

    def _moved(self, load: Load, port: int) -> Load:
        """Returns the load without what it was measured through."""
        for each in (removed := self.removed.get(port, ())):
            load = deembedded(load, each)
        if len(removed) > 1 and any(isinstance(each, KnownParts) for each in removed):
            order = " > ".join(name for each in removed for name in _names(each))
            load.notes += (f"The order was taken as: analyser > {order} > antenna.",)
        return load

    def _with_leak(self, read: Load, moved: Load) -> Load:
        """Returns the `moved` load, knowing what leaves by the other ports of the one `read`."""
        antenna, port = traits(read).multiport, traits(read).port
        if not (antenna and antenna.leaks(port)):
            return moved
        if why := antenna.why_not_whole(port):
            moved = copy.copy(moved)
            moved.notes += (f"What leaves {read.name} by its other ports is not counted: {why}.",)
            return moved
        removed = {port: self.removed[self.ports.fed[0]]} if self.removed else {}
        terminals = Terminals(antenna=antenna, free=((port,),), removed=removed)
        return with_shares_of(moved, PortLoad(terminals))

    def terminals(
        self, given: Sequence[object], bands: Sequence[Band], stop_bands: Sequence[Band]
    ) -> Antenna:
        """Returns each state of an antenna at the terminals of all the branches."""
        loads, heeded = zip(*map(self._as_given, given), strict=True)
        antenna = self._at_terminals(loads, bands, stop_bands, is_whole=True)
        parts = [x for own in (*self.removed.values(), *self.feedlines.values()) for x in own]
        warnings = *antenna.warnings, *_warnings_of(parts)
        return antenna._replace(warnings=warnings, uses=set().union(*heeded))

    def every_port(self, given: object, bands: Sequence[Band]) -> Terminals | None:
        """Returns the antenna at its fed ports, or if that is one, at all that have no end.

        It is None unless there are several that can be taken together.
        """
        ports, load = self.ports, self._as_given(given)[0]
        antenna = traits(load).multiport
        if not antenna or (antenna.is_modelled and not ports.is_prefixed):
            return None
        taken = {*ports.ends, *ports.pairs.values()}
        idle = [k for k in range(1, antenna.count + 1) if k not in taken and antenna.is_measured(k)]
        fed = ports.fed if ports.is_coupled or ports.other_end else tuple(idle)
        if not fed[1:] or any(map(antenna.why_not_whole, fed)):
            return None
        whole = replace(self, ports=replace(ports, fed=fed))
        return whole._wired(load, is_whole=True).within(bands)  # noqa: SLF001 (of its own class)

    def _at_terminals(
        self,
        loads: Sequence[Load],
        bands: Sequence[Band],
        stop_bands: Sequence[Band],
        is_whole: bool,
    ) -> Antenna:
        """Unless the antenna `is_whole`, only the port that was read is used."""
        states = [self._wired(load, is_whole).within([*bands, *stop_bands]) for load in loads]
        warnings, notes = list[str](), list[str]()
        for load, state in zip(loads, states, strict=True) if is_whole else ():
            own = state.antenna if state.antenna.is_modelled else load
            warnings += [*own.warnings, *(x for band in bands for x in _doubts(state, band))]
            notes += [*own.notes, *notes_on_terminals(state)]
        if self.radiation:
            fed = [terminal[0] for terminal in states[0].free[-len(self.ports.fed) :]]
            by_port = {port: [x for x in bands if x.port in (None, port)] for port in fed}
            radiation, more, said = read_radiation(self.radiation, states[0], by_port)
            states = [replace(state, radiation=radiation) for state in states]
            warnings += more
            notes += said + ["Every state is taken to radiate as the first does."] * bool(
                states[1:]
            )
        return Antenna(states, tuple(dict.fromkeys(warnings)), tuple(dict.fromkeys(notes)), set())

    def _wired(self, load: Load, is_whole: bool) -> Terminals:
        ports, antenna = self.ports, multiport_of(load, self.reading.reference or units.REFERENCE)
        if not is_whole:
            port = traits(load).port
            if antenna.is_modelled or antenna.why_not_whole(port):
                antenna, port = Uncoupled(load), 1
            removed = {port: self.removed[self.ports.fed[0]]} if self.removed else {}
            return Terminals(antenna=antenna, free=((port,),), removed=removed)
        if (last := max({*ports.named, *self.removed})) > antenna.count:
            cure = "give a Touchstone file of all the ports, or a deck with a source for each"
            raise InputError(
                f"{load.name} has {antenna.count} port(s), and no port {last}; {cure}."
            )
        if why := next(filter(None, map(antenna.why_not_whole, ports.named)), ""):
            raise InputError(f"the ports of {load.name} cannot be taken together, since {why}.")
        free = ports.terminals
        usual = ports.other_end or ("short" if antenna.is_modelled else None)
        idle = set(range(1, antenna.count + 1)) - {
            *ports.pairs.values(),
            *(x[0] for x in free if not x[1:]),
        }
        if ports.other_end and not idle - ports.ends.keys():
            raise InputError(
                f"no port of {load.name} is left for --end {ports.other_end}; leave it out."
            )
        ends = {
            port: end for port in sorted(idle) if (end := ports.ends.get(port, usual)) is not None
        }
        return Terminals(
            antenna=antenna,
            free=free,
            ends=ends,
            removed=self.removed,
            pairs=ports.pairs,
            feedlines=self.feedlines,
        )


def _doubts(terminals: Terminals, band: Band) -> list[str]:
    own = points_in(band, terminals.frequency)
    own = own[:: own.size // _MOST_CHECKED + 1]
    return terminals.doubts(np.unique([band.low, band.center, band.high, *own]))


def _warnings_of(parts: Sequence[TwoPort]) -> tuple[str, ...]:
    return tuple(
        x for each in parts if isinstance(each, SweptCable | Fixture) for x in each.warnings
    )


def _names(link: TwoPort) -> list[str]:
    return link.names if isinstance(link, KnownParts) else [link.name]


def parse_reader(
    given: ReadingKeywords, bands: Sequence[Band], ports: NamedPorts | None = None
) -> Reader:
    """`ports` are those that the whole request names, if it may name more than these keywords."""
    center, sheet = center_of(bands) if bands else None, given["sheet"]
    ports = ports or named_ports(given)
    is_chosen = given["port"] is not None or ports.is_prefixed or ports.pairs or ports.is_coupled
    reading = Reading(
        port=ports.fed[0] if is_chosen or ports.ends or ports.other_end else None,
        columns=tuple(title.strip() for title in words_of(given["columns"])),
        reference=optional("reference", units.RESISTANCE.parse, given["reference"]),
        sheet=None if sheet is None else str(sheet),
    )
    parse = partial(parse_links, center=center)
    removed = for_flag("deembed", partial(_by_port, parse, ports, True), given["deembed"])
    # Repeats run from the analyser on and elements from the antenna on, so this could mean either.
    pairs = (pair for own in removed.values() for pair in pairwise(own))
    if any(all(isinstance(each, KnownParts) for each in pair) for pair in pairs):
        raise InputError(
            "--deembed: the order of parts that are given one by one is in doubt; join them in one "
            "list from the antenna on, such as 'series 2.2pF; shunt 3.3nH'."
        )
    feedlines = for_flag("feedline", partial(_by_port, parse, ports, False), given["feedline"])
    files = tuple(
        RadiationFile(path, each.ports, name != "radiation")
        for name in declared(RadiationKeywords)
        for each in pieces_of(given.get(name))
        for path in paths_of(name, each.value)
    )
    return Reader(center, reading, removed, feedlines, symbols_of(given), ports, files)


def _by_port(
    parse: Callable[[Any], Sequence[TwoPort]], ports: NamedPorts, on_each_leg: bool, given: object
) -> TwoPorts:
    """Returns the two-ports on each port. Those with no prefix are on every fed one."""
    fed = {*ports.fed, *(ports.pairs[k] for k in ports.fed if k in ports.pairs and on_each_leg)}
    if not has_prefix(given):
        return dict.fromkeys(fed, parts) if (parts := parse(given)) else {}
    found: dict[int, list[object]] = {}
    for own, value in pieces_of(given):
        for port in own or fed:
            found.setdefault(port, []).extend(units.as_list(value))
    return {port: parse(values) for port, values in found.items()}


def paths_of(name: str, given: object) -> list[Path]:
    """Returns the file that a setting names, or all that match text such as `fields/*.ffs`."""
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"{flag_of(name)} takes a file, and not {given!r:.40}; give its name.")
    path = os.path.expanduser(given)  # noqa: PTH111 (pathlib can raise)
    is_pattern = isinstance(given, str) and "*" in path and "\0" not in path and not confinement()
    return list(map(Path, sorted(glob.glob(path) if is_pattern else ()) or [path]))  # noqa: PTH207 (takes any path)


def symbols_of(given: DeckKeywords) -> Ends:
    return for_flag("symbol", parse_symbols, words_of(given["symbol"]))


def naming(antenna: str) -> dict[str, str]:
    """The keyword that gives one antenna of those that a co-design chose from; else none."""
    if is_model(antenna):
        return {"load": antenna}
    return {"symbol": symbols} if (symbols := symbols_in(antenna)) else {}
