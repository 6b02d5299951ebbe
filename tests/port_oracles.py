"""Made-up antennas of several ports, and two solvers for them that share no code with ours."""

import shutil
import subprocess
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pytest
import skrf
from oracles import skrf_network
from scipy.linalg import sqrtm
from skrf.circuit import Circuit

HERTZ = np.linspace(800e6, 1000e6, 81)


@dataclass
class Antenna:
    """A series resonator from each port to ground, and between each two: nodes, R, L and C."""

    count: int
    arms: list

    @classmethod
    def seeded(cls, seed, count, is_coupled=True):
        rng, ports = np.random.default_rng(seed), range(1, count + 1)
        nodes = [(k, 0) for k in ports] + list(combinations(ports, 2)) * is_coupled
        arms = []
        for one, other in nodes:
            ohms = rng.uniform(10, 90) * (4 if other else 1)
            quality, omega = rng.uniform(2, 8), 2 * np.pi * rng.uniform(780e6, 1020e6)
            arms.append((one, other, ohms, quality * ohms / omega, 1 / (quality * ohms * omega)))
        return cls(count, arms)

    def network(self, hertz=HERTZ, z0=50):
        jw, y = 2j * np.pi * hertz, np.zeros((len(hertz), self.count + 1, self.count + 1), complex)
        for j, k, ohms, henries, farads in self.arms:
            own = 1 / (ohms + jw * henries + 1 / (jw * farads))
            y[:, [j, k, j, k], [j, k, k, j]] += np.outer(own, (1, 1, -1, -1))
        z0 = np.broadcast_to(z0, (len(hertz), self.count))
        s = skrf.network.y2s(y[:, 1:, 1:], z0)
        return skrf.Network(f=hertz, f_unit="Hz", s=s, z0=z0, name="antenna")


def _with_radiation_ports(network):
    """The lossless network whose further ports give out what the antenna keeps."""
    network = network.copy()
    network.renormalize(50)
    eye = np.eye(network.nports)
    s = [
        np.block([[s, sqrtm(eye - s @ s.conj().T)], [sqrtm(eye - s.conj().T @ s), -s.conj().T]])
        for s in network.s
    ]
    return skrf.Network(frequency=network.frequency, s=np.array(s), z0=50, name="antenna")


def by_circuit(design, network, sources=None):
    """By scikit-rf's `Circuit`, from JSON: the waves for a watt into each fed port.

    They are by frequency, way out and fed port: to the fed ports, to the ends, and radiated.
    """
    grid, count, antenna = network.frequency, network.nports, _with_radiation_ports(network)
    nodes, outer = {k: [(antenna, k - 1)] for k in range(1, count + 1)}, {"fed": [], "end": []}
    others = []
    for bridge in design["bridges"]:
        for k, each in enumerate(bridge["elements"]):
            ohms = skrf_network([each], grid.f).z[:, 0, 1]
            part = skrf.media.DefinedGammaZ0(grid, z0=50).resistor(ohms)
            part.name = f"bridge {bridge['ports']} {k}"
            for side, port in enumerate(bridge["ports"]):
                nodes[port].append((part, side))
    named = {each["port"]: each for each in design["ports"]}
    for port in nodes:
        own = named.get(port, {"elements": [], "end": network.z0[0, port - 1].real})
        ladder = skrf_network(own["elements"], grid.f)
        ladder.name, end = f"ladder {port}", own.get("end")
        nodes[port].append((ladder, 1))
        if end in ("open", "short"):
            s = np.full(len(grid), 1.0 if end == "open" else -1.0)
            others.append(
                [(ladder, 0), (skrf.Network(frequency=grid, s=s, z0=50, name=f"e{port}"), 0)]
            )
        else:
            way = Circuit.Port(grid, f"port {port}", end or (sources or {}).get(port, 50))
            outer["end" if end else "fed"].append([(way, 0), (ladder, 0)])
    far = [[(Circuit.Port(grid, f"far {k}", 50), 0), (antenna, count + k)] for k in range(count)]
    s = Circuit([*outer["fed"], *outer["end"], *far, *others, *nodes.values()]).network.s
    fed = len(outer["fed"])
    return s[:, :fed, :fed], s[:, fed:-count, :fed], s[:, -count:, :fed]


def by_ngspice(folder, antenna, drive, hertz, sources):
    """With `network.cir` on the antenna: S from one port to each fed one, and the share kept.

    `sources` has each fed port's ohms. Any port that the network does not touch ends in 50 ohm.
    """
    if not shutil.which("ngspice"):
        pytest.skip("ngspice is not installed")
    text = (folder / "network.cir").read_text()
    pins = text.partition(".subckt network ")[2].partition("\n")[0].split()
    cards, probes = ["check", ".include network.cir", f"X1 {' '.join(pins)} network"], []
    for port, ohms in sources.items():
        low = f"source{port}n" if f"source{port}n" in pins else "0"
        volts = 2 * ohms**0.5 * (port == drive)
        cards += [f"V{port} g{port} {low} dc 0 ac {volts}", f"RS{port} g{port} source{port} {ohms}"]
        probes.append(f"v(source{port},{low})".replace(",0)", ")"))
    for k, (one, other, ohms, henries, farads) in enumerate(antenna.arms):
        cards += [f"RA{k} load{one} a{k} {ohms}", f"LA{k} a{k} b{k} {henries}"]
        cards += [f"CA{k} b{k} {f'load{other}' if other else 0} {farads}"]
        probes.append(f"v(load{one},a{k})")
    for port in range(1, antenna.count + 1):
        cards.append(f"RE{port} load{port} 0 {1e12 if f'load{port}' in pins else 50}")
    cards += [".control", "set numdgt=12", f"ac lin 1 {hertz} {hertz}"]
    cards += [f"wrdata out {' '.join(probes)}", "quit", ".endc", ".end", ""]
    (folder / "check.cir").write_text("\n".join(cards))
    run = subprocess.run(["ngspice", "-b", "check.cir"], cwd=folder, capture_output=True, text=True)
    assert "rror" not in run.stderr, run.stderr
    row = np.loadtxt(folder / "out")
    volts, fed = row[1::3] + 1j * row[2::3], len(sources)
    s = volts[:fed] / np.sqrt(list(sources.values())) - [port == drive for port in sources]
    return s, (np.abs(volts[fed:]) ** 2 / [arm[2] for arm in antenna.arms]).sum()
