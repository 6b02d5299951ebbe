"""The joint search finds what another solver does, and keeps to what is asked of each port."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import skrf
from port_oracles import Antenna, by_circuit

import synth
from benchmarks.ports import LIMITS, evolved

ROOT = Path(__file__).parents[2]
PAIR, BOTH = "example:pair-868", ["port 1,2: 863-870MHz"]
# The joint search is compiled by itself, which would add much to the quick tests.
pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "bands", "more", "best"),
    [
        ("pair.s2p", ["port 1,2: 860-900MHz"], {}, -2.355),
        ("pair.s2p", ["port 1,2: 860-876MHz"], {"bridge": "1,2"}, -0.795),
        ("aperture.s2p", ["port 1: 699-803MHz"], {"aperture": 2}, -0.440),
        (
            "handset.s3p",
            ["port1:791-862MHz", "port2:2400-2484MHz", "port3:1559-1610MHz", "port3:1710-1880MHz"],
            {},
            -0.853,
        ),
    ],
)
def test_the_best_known_matches(shared, name, bands, more, best):
    path = shared / "inputs/ports" / name
    design = synth.match(path, bands, **LIMITS, **more).designs[0]
    assert design.worst_efficiency_db > best - 0.01
    hertz = np.unique([np.linspace(band.low, band.high, 9) for band in design.bands])
    network = skrf.Network(path).interpolate(skrf.Frequency.from_f(hertz, unit="Hz"), kind="cubic")
    kept = (np.abs(by_circuit(design.to_dict(), network)[2]) ** 2).sum(axis=1)
    least = min(
        kept[(hertz >= band.low) & (hertz <= band.high), band.port - 1].min()
        for band in design.bands
    )
    assert 10 * np.log10(least) == pytest.approx(design.worst_efficiency_db, abs=0.02)


def test_the_made_up_files(shared):
    folder = shared / "inputs/ports"
    (design,) = synth.analyze(folder / "coupled.s2p", "900MHz").designs
    assert design.worst_efficiency_db == pytest.approx(-4.56, abs=0.005)
    load = synth.load(folder / "balanced.s2p", differential="1,2")
    assert load.impedance(870e6) == pytest.approx(20 - 18.946j, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_differential_evolution_finds_nothing_better(seed):
    network = Antenna.seeded(seed, 2).network()["860-900MHz"]
    design = synth.match(network, "port 1,2: 860-900MHz", **LIMITS).designs[0]
    assert design.worst_efficiency_db > evolved(network.f[::4], network.s[::4], seed, 150) - 0.02


def test_a_bridge_cures_a_coupling_that_ladders_cannot():
    plain, bridged = (synth.match(PAIR, BOTH, **LIMITS, bridge=x) for x in (None, "1,2"))
    assert bridged.designs[0].worst_efficiency_db > plain.designs[0].worst_efficiency_db + 0.8
    assert any("--bridge 1,2" in text for text in plain.warnings)
    assert [each.ports for each in bridged.designs[0].bridges] == [(1, 2)]


@pytest.mark.parametrize("stock", [{"inductor_q": 60}, {"kit": "0402"}])
def test_a_goal_of_isolation_is_met_at_some_loss(stock):
    free, held = (
        synth.match(PAIR, BOTH, parts=2, bridge="1,2", isolation=goal, **stock).designs[0]
        for goal in (None, "20dB")
    )
    assert free.couplings[0].worst_isolation_db < 20 <= held.couplings[0].worst_isolation_db
    assert held.meets_goal
    assert free.worst_efficiency_db > held.worst_efficiency_db > -1


def test_an_isolation_that_would_turn_the_power_away_is_missed():
    result = synth.match(PAIR, BOTH, parts=1, isolation=40, inductor_q=60)
    assert not result.succeeded
    assert result.designs[0].worst_efficiency_db > -2
    assert any("allow a --bridge" in text for text in result.warnings)


def test_each_port_has_its_own_settings():
    result = synth.build(
        Antenna.seeded(4, 3).network(),
        ["port 1: 850-860MHz", "port 2: 900-905MHz", "port 3: 950-955MHz"],
        pads="port 1: pi",
        circuit="port 2: series C; shunt L",
        z0="port 3: 75",
        vswr="port 3: 1.5",
        power=["0.1W", "port 2: 0.4W"],
        stop_bands="port 3: 800-805MHz",
        rejection=15,
    )
    design = result.designs[0]
    one, two, three = design.ports
    assert [x.connection for x in one.elements] == [
        ("shunt", "series", "shunt")[k - 1] for k in one.pads
    ]
    assert [x.kind for x in two.elements] == ["capacitor", "inductor"]
    assert [band.goal_vswr for band in design.bands] == [None, None, 1.5]
    assert [(x.port, x.meets_goal) for x in design.stop_bands] == [(3, True)]
    assert three.worst_vswr <= 1.5
    assert "port 3: 75 ohm" in result.source
    assert {each.power for each in design.stresses} <= {0.1, 0.4}


def test_ratings_and_states_hold_on_every_port():
    dry, wet = (Antenna.seeded(6, 2).network() for _ in range(2))
    wet.s = np.roll(wet.s, 2, axis=0)
    given = {"parts": 2, "states": [wet], "power": 50, "inductor_q": 80}
    free = synth.match(dry, "port 1,2: 880-890MHz", **given).designs[0]
    limit = 0.7 * max(each.peak_voltage for each in free.stresses)
    held = synth.match(dry, "port 1,2: 880-890MHz", max_voltage=limit, **given).designs[0]
    assert held.within_ratings
    assert max(each.peak_voltage for each in held.stresses) <= limit
    alone = synth.analyze(wet, "port 1,2: 880-890MHz", network=held).designs[0]
    assert [x.worst_vswr for x in held.bands[2:]] == pytest.approx(
        [x.worst_vswr for x in alone.bands]
    )


@pytest.mark.parametrize("seed", range(8))
def test_build_stands_its_tolerance_and_has_no_idle_part(seed):
    """A design's builds lose little more than it does, and no part can be left out for nothing."""
    network, bands = Antenna.seeded(seed, 2).network(), ["port 1: 850-870MHz", "port 2: 930-950MHz"]
    result = synth.build(network, bands)
    design = result.designs[0]
    assert (
        float(re.search(r"loses up to ([\d.]+) dB", result.notes[0])[1])
        < 0.35 - design.worst_efficiency_db
    )

    def total_db(elements):
        return sum(
            x.worst_efficiency_db
            for x in synth.analyze(network, bands, elements=elements).designs[0].ports
        )

    whole = total_db(design.elements)
    for k in range(len(design.elements)):
        assert total_db(design.elements[:k] + design.elements[k + 1 :]) < whole - 0.05


def test_a_front_trades_one_port_against_the_other():
    study = synth.pareto(
        PAIR, bands=BOTH, objective="port1,port2", parts=1, inductor_q=60, trials=24
    )
    front = study.pareto.sort_values("port1_efficiency_db")
    assert len(front) >= 4
    assert front.port2_efficiency_db.is_monotonic_decreasing
    assert np.ptp(front.port1_efficiency_db) > 0.2


def test_a_front_trades_loss_against_isolation(tmp_path):
    given = {"objective": "loss,isolation", "parts": 1, "inductor_q": 60, "bridge": "1,2"}
    study = synth.pareto(PAIR, bands=BOTH, trials=40, out=tmp_path / "front", **given)
    front = study.pareto.sort_values("worst_isolation_db")
    assert front.worst_efficiency_db.is_monotonic_decreasing
    assert np.ptp(front.worst_isolation_db) > 3
    assert synth.verify_study(tmp_path / "front").verified


def nec2c_whip(segment, ohms, folder):
    """The studies' whip with this load in one segment: its ohms, and the share that radiates."""
    if not shutil.which("nec2c"):
        pytest.skip("nec2c is not installed")
    head = (ROOT / "studies/whip.nec").read_text().partition("EX ")[0]
    cards = f"LD 4 1 {segment} {segment} {ohms.real} {ohms.imag}\nEX 0 1 1 0 1 0\nFR 0 1 0 0 7.1 0"
    (folder / "in").write_text(f"{head}{cards}\nXQ\nEN\n")
    subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
    text = (folder / "out").read_text().split("ANTENNA INPUT PARAMETERS")[1]
    percent = float(re.search(r"EFFICIENCY\W+([\d.]+)", text)[1])
    return complex(*map(float, text.split("\n")[3].split()[6:8])), percent / 100


def test_a_centre_coil_radiates_what_nec2c_says_and_beats_a_base_coil(tmp_path):
    study, radiated = synth.open_study(ROOT / "results/centre_loaded_whip"), []
    for case, segment in ((0, 3), (1, 13)):
        row = study.pareto.index[study.pareto.case == case][0]
        (design,) = study.result(int(row) + 1).designs
        coil, *_ = design.elements
        ohms = 2 * np.pi * 7.1e6 * coil.inductance * (1 / 200 + 1j)
        heat_in_ladder = sum(design.budget.heat[1:])
        entering = 1 - design.budget.reflected - heat_in_ladder
        assert design.budget.radiated / entering == pytest.approx(
            nec2c_whip(segment, ohms, tmp_path)[1], rel=0.03
        )
        radiated.append(design.worst_radiated_db)
    assert radiated[1] > radiated[0] + 1


def test_a_switched_aperture_beats_every_fixed_one():
    table = synth.open_study(ROOT / "results/switched_aperture").pareto
    switched = table[table.case == 2].worst_efficiency_db.max()
    given = {"parts": 2, "inductors": "0.5nH:100nH", "inductor_q": 50, "capacitor_esr": 0.3}
    bands = ["port 1: 699-746MHz", "port 1: 880-960MHz"]
    fixed = synth.match(ROOT / "studies/inverted_l.nec", bands, aperture=2, **given).designs[0]
    assert fixed.worst_efficiency_db >= table[table.case < 2].worst_efficiency_db.max() - 0.01
    assert switched > fixed.worst_efficiency_db + 0.8


DIPOLE = (
    "GW 1 31 -8.5 0 0 8.5 0 0 0.001\nGE\nEX 0 1 16 0 1 0\nEX 0 1 7 0 1 0\nEX 0 1 {} 0 1 0\nEN\n"
)


@pytest.mark.parametrize(
    ("segment", "aperture", "is_alike"),
    [(25, "2,3", True), (25, ["2", "3"], False), (22, "2,3", False)],
)
def test_gaps_that_mirror_each_other_get_the_same_parts(segment, aperture, is_alike, saved):
    deck, bands = (
        saved(DIPOLE.format(segment), "dipole.nec"),
        ["port 1: 7.05MHz", "port 1: 14.1MHz"],
    )
    result = synth.match(deck, bands, aperture=aperture, parts=1, inductor_q=150)
    assert any("mirror each other" in note for note in result.notes) == is_alike
    assert not is_alike or all(d.ports[1].elements == d.ports[2].elements for d in result.designs)


def test_a_feed_may_have_no_parts(saved):
    deck = saved(DIPOLE.format(25), "dipole.nec")
    feed, *gaps = synth.build(deck, "port 1: 7-7.1MHz", aperture="2,3", parts=0).designs[0].ports
    assert (feed.elements, [len(gap.elements) for gap in gaps]) == ((), [1, 1])
    assert feed.worst_vswr < 1.6


def test_a_switch_that_gains_nothing_is_said_to():
    network, bands = Antenna.seeded(0, 2, False).network(), ["port 1: 850MHz", "port 1: 900MHz"]
    result = synth.match(network, bands, circuit="port 2: shunt L | open", parts=1)
    assert any("one setting does for every band" in text for text in result.warnings)
