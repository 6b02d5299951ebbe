"""The figures of several ports, against scikit-rf's `Circuit`, ngspice and the one-port search."""

import json

import numpy as np
import pytest
import skrf
from oracles import ended, skrf_network
from port_oracles import HERTZ, Antenna, by_circuit, by_ngspice

import synth

BANDS = {1: (850e6, 880e6), 2: (870e6, 920e6), 3: (940e6, 950e6)}
LOSSY = {"inductor_q": 45, "capacitor_esr": 0.25}


def bands_of(ports):
    return [synth.Band(*BANDS[port], port=port) for port in ports]


def drawn_network(seed):
    """An antenna, its sources by fed port, and the settings of a random network on it."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 6))
    fed = range(1, int(rng.integers(1 + (count > 3), min(count, 3) + 1)) + 1)

    def part():
        henries, farads = f"{rng.uniform(2, 30):.2f}nH", f"{rng.uniform(1, 15):.2f}pF"
        return rng.choice(
            [henries, farads, f"trap {henries} {farads}", f"{rng.uniform(2, 90):.0f}ohm"]
        )

    def element():
        if rng.random() < 0.15:
            return f"line {rng.uniform(30, 90):.0f}ohm {rng.uniform(5, 60):.0f}mm"
        return f"{rng.choice(['series', 'shunt'])} {part()}"

    used = range(1, min(count, 4) + 1)
    sources = {port: float(rng.choice([50, 50, 35, 75])) for port in fed}
    settings = {
        "elements": [f"port {k}: {element()}" for k in used for _ in range(rng.integers(1, 4))],
        "end": [f"port {k}: {rng.choice(['open', 'short', '20'])}" for k in used if k not in fed],
        "bridge": [f"1,{k}: {part()}" for k in used[1:] if rng.random() < 0.5],
        "z0": [f"port {port}: {ohms}" for port, ohms in sources.items()],
    }
    return Antenna.seeded(seed, count), sources, settings


def check_by_circuit(design, network, sources=None):
    """At the antenna's own points, where nothing is interpolated."""
    document, response = design.to_dict(), design.response
    fed = [port.port for port in design.ports if port.bands]
    s, ends, far = by_circuit(document, network, sources)
    kept, inside = (np.abs(far) ** 2).sum(axis=1), {}
    for index, band in enumerate(response.bands):
        own, k = response.in_band(index), fed.index(band.port or fed[0])
        rows = inside[k] = (network.f >= band.low) & (network.f <= band.high)
        at = np.abs(own.frequency - network.f[rows, None]).argmin(axis=1)
        assert own.reflection[at] == pytest.approx(s[rows, k, k], abs=1e-7)
        assert own.efficiency[at] == pytest.approx(kept[rows, k], abs=1e-7)
    for pair in design.couplings:
        j, k = map(fed.index, pair.ports)
        rows = inside[j] | inside[k]
        overlap = np.abs((far[:, :, j].conj() * far[:, :, k]).sum(axis=1)) ** 2
        isolation = -20 * np.log10(np.abs(s[rows, j, k]).max())
        assert isolation - 0.1 < pair.worst_isolation_db <= isolation + 1e-6
        correlation = (overlap / kept[:, j] / kept[:, k])[rows].max()
        assert pair.worst_correlation == pytest.approx(correlation, abs=0.01)
    return s, ends


@pytest.mark.parametrize("seed", range(12))
def test_scikit_rfs_circuit_gives_every_figure(seed):
    antenna, sources, settings = drawn_network(seed)
    z0 = [50, 75, 50, 30, 60][: antenna.count]
    (design,) = synth.analyze(
        antenna.network(z0=z0), bands_of(sources), **settings, **LOSSY
    ).designs
    check_by_circuit(design, antenna.network(z0=z0), sources)
    for k, band in enumerate(design.bands):
        budget = band.budget
        lost = budget.reflected + budget.coupled + sum(budget.heat) + budget.feedline
        assert budget.delivered + lost == pytest.approx(1, abs=1e-7)
        at = antenna.network(np.array([budget.frequency]), z0)
        s, ends, _ = by_circuit(design.to_dict(), at, sources)
        others = (np.abs(np.delete(s[0, :, k], k)) ** 2).sum() + (np.abs(ends[0, :, k]) ** 2).sum()
        assert budget.coupled == pytest.approx(others, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_ngspice_gives_them_from_the_exported_circuit(seed, tmp_path):
    antenna, sources, settings = drawn_network(seed)
    spots = [synth.Band(BANDS[port][0], BANDS[port][0], port=port) for port in sources]
    result = synth.analyze(antenna.network(), spots, **settings, **LOSSY)
    result.export(tmp_path / "network.cir")
    response = result.designs[0].response
    for k, port in enumerate(sources):
        s, kept = by_ngspice(tmp_path, antenna, port, BANDS[port][0], sources)
        own = response.in_band(k)
        assert (s[k], kept) == pytest.approx((own.reflection[0], own.efficiency[0]), abs=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_the_touchstone_files_are_the_network_and_the_matched_antenna(seed, tmp_path):
    antenna, sources, settings = drawn_network(seed)
    settings["z0"], network = None, antenna.network()
    result = synth.analyze(network, bands_of(sources), **settings, **LOSSY)
    fed, touched = len(sources), min(antenna.count, 4)
    for name in (f"network.s{fed + touched}p", f"matched.s{fed}p"):
        result.export(tmp_path / name)
    alone = skrf.Network(tmp_path / f"network.s{fed + touched}p")
    assert alone.s == pytest.approx(result.to_network().s, abs=1e-10)
    joined = skrf.network.connect(alone, fed, network.subnetwork(list(range(touched))), 0, touched)
    wanted = by_circuit(result.designs[0].to_dict(), network)[0]
    assert joined.s == pytest.approx(wanted, abs=1e-7)
    assert skrf.Network(tmp_path / f"matched.s{fed}p").s == pytest.approx(wanted, abs=1e-7)
    with pytest.raises(synth.InputError, match=rf"name it \.s{fed + touched}p for the network"):
        result.export(tmp_path / "network.s9p")


@pytest.mark.parametrize("balanced", [False, True])
def test_ngspice_gives_a_pair_of_ports_beside_a_third(balanced, tmp_path):
    """Ports 1 and 2 are the legs of one antenna, which is symmetric about port 3."""
    own = Antenna.seeded(3, 3).arms
    arms = [own[0], (2, 0, *own[0][2:]), *own[2:5], (2, 3, *own[4][2:])]
    antenna = Antenna(3, arms if balanced else own)
    result = synth.analyze(
        antenna.network(),
        ["port 1,3: 900MHz"],
        elements=["port 1: series 5nH; shunt 2pF", "port 3: series 7pF"],
        differential="1,2",
        balanced=balanced,
        z0="port 1: 100",
        **LOSSY,
    )
    result.export(tmp_path / "network.cir")
    s, kept = by_ngspice(tmp_path, antenna, 1, 900e6, {1: 100, 3: 50})
    own = result.designs[0].response.in_band(0)
    assert (s[0], kept) == pytest.approx((own.reflection[0], own.efficiency[0]), abs=1e-5)


@pytest.mark.slow
def test_a_balanced_network_has_each_part_in_each_leg(tmp_path):
    ohms = 1.2 + 2j * np.pi * 13.56e6 * 1.5e-6
    result = synth.match(ohms, "13.56MHz", z0=40, parts=2, balanced=True)
    leg = skrf_network(result.designs[0].to_dict()["elements"], [13.56e6])
    assert abs(ended(leg, ohms / 2, 20)[0]) < 1e-4
    result.export(tmp_path / "parts.csv")
    assert [row.split(",")[1] for row in (tmp_path / "parts.csv").read_text().splitlines()[1:]] == [
        "2",
        "2",
    ]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("stock", [{}, {"series": "E12"}])
def test_ports_that_are_not_coupled_give_the_one_port_results(seed, stock):
    network, settings = Antenna.seeded(seed, 2, is_coupled=False).network(), LOSSY | stock
    design = synth.match(network, bands_of([1, 2]), parts=2, **settings).designs[0]
    for port in design.ports:
        own = network.subnetwork([port.port - 1]), [BANDS[port.port]]
        alone = synth.match(*own, parts=2, family="ladder", **settings).designs[0]
        assert port.worst_efficiency_db == pytest.approx(alone.worst_efficiency_db, abs=0.01)
        (same,) = synth.analyze(*own, elements=port.elements).designs
        assert same.worst_efficiency_db == pytest.approx(port.worst_efficiency_db, abs=1e-6)
        assert same.worst_vswr == pytest.approx(port.worst_vswr, rel=1e-6)


def test_one_port_of_several_loses_what_leaves_by_the_others():
    s = np.broadcast_to([[0.1, 0.8], [0.8, 0.1]], (HERTZ.size, 2, 2))
    result = synth.analyze(skrf.Network(f=HERTZ, f_unit="Hz", s=s, z0=50), "900MHz")
    assert result.designs[0].worst_efficiency_db == pytest.approx(10 * np.log10(1 - 0.01 - 0.64))
    assert any("64 % of the power leaves" in text for text in result.warnings)


@pytest.mark.parametrize("end", ["open", "short", 20 - 30j])
def test_an_end_is_what_scikit_rf_connects(end):
    network = Antenna.seeded(1, 2).network()
    gamma = {"open": 1, "short": -1}.get(end) or (end - 50) / (end + 50)
    joined = network ** skrf.Network(
        frequency=network.frequency, s=np.full(HERTZ.size, gamma), z0=50
    )
    load = synth.load(network, end=f"port 2: {end}")
    assert load.impedance(HERTZ) == pytest.approx(joined.z[:, 0, 0], rel=1e-7)


def test_load_gives_the_coupling_bare_and_once_matched(command, tmp_path):
    network = Antenna.seeded(2, 2).network()
    network.write_touchstone("pair", tmp_path)
    (pair,) = command("load", tmp_path / "pair.s2p", "--band", "900MHz", "--json").json["couplings"]
    at = network["900MHz"]
    assert pair["worst_isolation_db"] == pytest.approx(-at.s_db[0, 1, 0])
    assert pair["matched_isolation_db"] == pytest.approx(-10 * np.log10(at.max_gain[0]))
    assert "once both are matched" in command("load", tmp_path / "pair.s2p").out


def test_the_json_is_read_back_whole(tmp_path):
    antenna, sources, settings = drawn_network(5)
    given = antenna.network(), bands_of(sources)
    first = synth.analyze(*given, **settings, **LOSSY)
    (tmp_path / "saved.json").write_text(json.dumps(first.to_dict(), allow_nan=False))
    for network in (tmp_path / "saved.json", first.designs[0]):
        again = synth.analyze(*given, network=network, z0=settings["z0"])
        assert again.designs[0].to_dict()["ports"] == first.designs[0].to_dict()["ports"]
        assert again.designs[0].bridges == first.designs[0].bridges
