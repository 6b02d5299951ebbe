"""Makes a `Load` of whatever a user gives as one."""

import os
from functools import partial
from numbers import Complex
from pathlib import Path
from typing import Any

import numpy as np

from synth.errors import InputError
from synth.loads import examples
from synth.loads.files import read_file, with_ports
from synth.loads.load import Constant, Load, Sweep, set_traits, whole_of
from synth.loads.multiport import SweptPorts
from synth.loads.plausibility import doubts
from synth.loads.reading import Reading
from synth.quantities.units import REFERENCE, is_sequence, plain, read_impedance, read_reflection


def resolve(given: Any, reading: Reading = Reading()) -> Load:  # noqa: B008 (it is frozen)
    """A load from a file, an impedance, an example, a `skrf.Network` or (Hz, ohms) arrays."""
    if isinstance(given, Load):
        return whole_of(given)
    if isinstance(given, Complex) and not isinstance(given, bool):
        return Constant(complex(given))
    if isinstance(given, str):
        return _from_text(given, reading)
    if isinstance(given, os.PathLike):
        return _checked(read_file(Path(given), reading))
    if all(hasattr(given, name) for name in ("f", "s", "z0", "nports")):
        return _checked(_from_network(given, reading.port))
    if is_sequence(given) and len(given) == 2:
        return _checked(_from_arrays(*given))
    raise InputError(
        f"a {type(given).__name__} cannot be a load; give a file, an impedance, a skrf.Network "
        "or a pair of arrays (Hz, ohms)."
    )


def _checked(sweep: Sweep) -> Sweep:
    sweep.warnings += doubts(sweep)
    return sweep


def _from_text(text: str, reading: Reading) -> Load:
    if (impedance := read_impedance(text)) is not None:
        return Constant(impedance) if read_reflection(text) is None else _reflected(text, impedance)
    if text.startswith(examples.PREFIX):
        return examples.example(text)
    path = os.path.expanduser(text)  # noqa: PTH111 (pathlib raises for an unknown user)
    if not os.path.exists(path):  # noqa: PTH110 (pathlib raises for an over-long name)
        read_reflection(text)  # says what is wrong with it, if it was meant as one
        raise InputError(
            f"there is no file '{text}', nor is that an impedance; check the name and folder, or "
            "give ohms like 70+37j, or try example:dipole-80m."
        )
    return _checked(read_file(Path(path), reading))


def _reflected(text: str, impedance: complex) -> Load:
    """Its name has the reference too, since a source's and a state's notes are not shown."""
    load, typed = Constant(impedance), plain(text).replace("°", "deg").replace("\N{ANGLE}", "@")
    load.notes = (f"The reflection {typed} is taken against {REFERENCE:g} ohm, as {load.name}.",)
    load.name += f" ({typed} against {REFERENCE:g} ohm)"
    return load


def _from_network(network: Any, port: int | None) -> Sweep:
    name, ports = str(network.name or "the network"), network.nports
    if port is not None and port > ports:
        raise InputError(f"{name} has no port {port}; give port as at most {ports}.")
    warnings: tuple[str, ...] = ()
    if port is None and ports > 1:
        warnings = (f"{name} has {ports} ports; port 1 is used. port= picks another.",)
    one_port = network.subnetwork([(port or 1) - 1])
    one_port.s_def = network.s_def
    sweep = Sweep(name, np.array(network.f, dtype=np.float64), one_port.z[:, 0, 0], warnings)
    noisy = partial(_noise_optimum, network, name) if getattr(network, "noisy", False) else None
    s, ohms = (np.array(each, dtype=complex) for each in (network.s, network.z0))
    every = SweptPorts(name, np.array(network.f, dtype=np.float64), s, ohms, network.s_def)
    set_traits(sweep, ports=ports, port=port or 1, multiport=every, optimum_source=noisy)
    return with_ports(sweep)


def _noise_optimum(network: Any, name: str) -> Sweep:
    """Returns scikit-rf's optimum source, where it has noise data and does not fill it in."""
    hertz, known = np.array(network.f, dtype=np.float64), network.noise_freq.f
    inside = (hertz >= known[0]) & (hertz <= known[-1])
    with np.errstate(all="ignore"):
        ohms = np.broadcast_to(network.z_opt, hertz.shape)
    return Sweep(f"the noise optimum of {name}", hertz[inside], ohms[inside])


def _from_arrays(frequency: Any, impedance: Any) -> Sweep:
    try:
        hertz = np.array(frequency, dtype=np.complex128)
        ohms = np.array(impedance, dtype=np.complex128)
        usable = hertz.ndim == 1 and hertz.shape == ohms.shape and not hertz.imag.any()
    except (TypeError, ValueError):
        usable = False
    if not usable:
        raise InputError(
            "the pair of arrays is not a sweep; give real frequencies in Hz first, then as many "
            "impedances in ohms."
        )
    return Sweep("the sweep", hertz.real.copy(), ohms)
