"""Touchstone copies of the sweeps that were given as objects, for an archive to keep."""

import re

import numpy as np

from synth.loads.load import Load, kept_share, traits, with_shares_of
from synth.loads.multiport import SweptPorts
from synth.loads.terminals import PortLoad, Terminals
from synth.quantities.units import REFERENCE


def one_port_text(load: Load) -> str:
    rows = zip(load.frequency.tolist(), load.impedance(load.frequency).tolist(), strict=True)
    lines = (f"{hertz!r} {ohms.real!r} {ohms.imag!r}\n" for hertz, ohms in rows)
    return "# Hz Z RI R 1\n" + "".join(lines)


def antenna_text(load: Load, is_whole: bool) -> tuple[int, str]:
    """Returns a copy's count of ports, and its text. Unless it `is_whole`, the load's is first."""
    own = traits(load).multiport
    antenna = (
        own if is_whole and isinstance(own, SweptPorts) and own.count > 1 else _leaky_port(load)
    )
    return (antenna.count, _touchstone(antenna)) if antenna else (1, one_port_text(load))


def _touchstone(antenna: SweptPorts) -> str:
    """Writes all the ports to the last digit, each with its own reference."""
    import skrf

    grid = skrf.Frequency.from_f(antenna.frequency, unit="Hz")
    network = skrf.Network(
        frequency=grid, s=antenna.written, z0=antenna.ohms, s_def=antenna.definition
    )
    is_plain = bool((antenna.ohms == antenna.ohms[0, 0].real).all())
    how = {"return_string": True, "skrf_comment": False, "write_z0": not is_plain}
    # Beside the ports' own impedances, scikit-rf writes an option line with no number.
    return re.sub(r"(?m)^(#.* R) *$", r"\1 50", network.write_touchstone("-", **how))


def _leaky_port(load: Load) -> SweptPorts | None:
    """Returns a two-port whose first is like this load, and whose second takes what that leaks."""
    own, hertz = traits(load), load.frequency
    if (
        own.multiport
        and own.multiport.leaks(own.port)
        and not own.multiport.why_not_whole(own.port)
    ):
        load = with_shares_of(load, PortLoad(Terminals(antenna=own.multiport, free=((own.port,),))))
    if (kept := kept_share(load, hertz)) is None:
        return None
    ohms = load.impedance(hertz)
    gamma = (ohms - REFERENCE) / (ohms + REFERENCE)
    passed = np.sqrt((1 - kept) * np.maximum(1 - np.abs(gamma) ** 2, 0))
    s = np.array([[gamma, passed], [passed, -(1 - kept) * gamma.conj()]]).transpose(2, 0, 1)
    return SweptPorts(load.name, hertz, s, np.full((hertz.size, 2), REFERENCE + 0j), "power")
