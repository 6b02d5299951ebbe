"""What feeds the network, and the antenna's other states."""

from collections.abc import Iterable
from functools import partial
from typing import Annotated, Any, TypedDict

from synth.errors import InputError
from synth.families.feeds import FEEDS
from synth.loads.load import Constant, Load
from synth.loads.presented import source_presenting, to_present
from synth.networks.baluns import STYLES
from synth.networks.baluns.balun import Balun, forces_voltage
from synth.networks.baluns.sizing import sized_balun
from synth.networks.chain import Chain
from synth.quantities import units
from synth.quantities.units import Value, as_list
from synth.scoring.problem import Problem
from synth.settings.bands import edges_of
from synth.settings.declaration import Setting
from synth.settings.reading import Reader

_feed = partial(Setting, group="Feed", per_port=True)
_USUAL_OHMS = 50.0
_MOST_STATES = 8


class EndKeywords(TypedDict, total=False):
    z0: Annotated[Value | None, _feed("OHMS", "The feed line.", implied=_USUAL_OHMS)]
    source: Annotated[
        Any,
        _feed(
            "LOAD",
            "In place of --z0: the device's own impedance, or its file. It is shown the conjugate.",
            holds="load",
        ),
    ]
    present: Annotated[
        Any,
        _feed(
            "LOAD",
            "In place of --source: the impedance that the device must see, as its maker states "
            "it, or its file. From a file with noise data, it is the optimum for noise.",
            holds="load",
        ),
    ]
    states: Annotated[
        Any,
        Setting(
            "LOAD",
            "The antenna in another state, such as wet. The worst counts. May repeat.",
            group="Objective",
            spelling="--state",
            repeats=True,
            holds="loads",
        ),
    ]


class BalunKeyword(TypedDict, total=False):
    balun: Annotated[
        str | Balun | None,
        _feed(
            "STYLE",
            "bazooka, quarter-wave, split-coax, half-wave, ferrite-1to1, ferrite-4to1 or "
            "coiled-coax, with any settings: half-wave:velocity_factor=0.82.",
            choices=tuple(STYLES),
        ),
    ]


def parse_source(given: EndKeywords, reader: Reader) -> Load:
    ends = {"--z0": given["z0"], "--source": given["source"], "--present": given["present"]}
    if len(flags := [flag for flag, value in ends.items() if value is not None]) > 1:
        raise InputError(
            f"{flags[0]} and {flags[1]} both say what feeds the network; give only one."
        )
    if given["present"] is not None:
        return source_presenting(to_present(reader.plain(given["present"])))
    if given["source"] is not None:
        return reader.plain(given["source"])
    return Constant(_USUAL_OHMS if given["z0"] is None else _resistance(given["z0"]))


def _resistance(z0: object) -> float:
    value = units.read_impedance(z0) if isinstance(z0, str) else z0
    if isinstance(value, complex) and value.imag:
        raise InputError(f"--z0 {z0} is complex, and a feed line is not; give it as --source.")
    return units.RESISTANCE.parse(z0.real if isinstance(z0, complex) else z0)


def other_states(given: EndKeywords) -> list[object]:
    if len(others := as_list(given["states"])) >= _MOST_STATES:
        raise InputError(f"there are {len(others)} other states; give under {_MOST_STATES}.")
    return others


def parse_balun(given: BalunKeyword, problem: Problem) -> Balun | None:
    if (balun := given["balun"]) is None or isinstance(balun, Balun):
        return balun
    return sized_balun(str(balun), edges_of(problem.bands), problem.source_ohms)


def check_on_antenna(chain: Chain, families: Iterable[str]) -> None:
    """Refuses a chain that cannot go with a match that is part of the antenna."""
    for name in families:
        if chain.feedline and name in FEEDS:
            raise InputError(f"the {name} match sits on the antenna itself; leave --feedline out.")
        if (balun := chain.balun) and forces_voltage(balun) and name in ("gamma", "omega"):
            raise InputError(
                f"the {name} match is fed against the element's centre, which a {balun.style} "
                "balun would put a voltage on; use a choke (ferrite-1to1, bazooka or coiled-coax) "
                "as the --balun, or --family tee."
            )
