"""How ports are typed, what real files have wrong, what is refused, and what archives keep."""

import shutil

import numpy as np
import pandas as pd
import pytest
import skrf
from port_oracles import HERTZ, Antenna

import synth

PAIR, BOTH = "example:pair-868", ["port 1,2: 863-870MHz"]
PARTS = ["port 1: series 3nH; shunt 2pF", "port 2: shunt 20nH"]


def of_matrix(matrix):
    s = np.broadcast_to(matrix, (HERTZ.size, *np.shape(matrix))).astype(complex)
    return skrf.Network(f=HERTZ, f_unit="Hz", s=s, z0=50, name="made")


@pytest.mark.slow
def test_a_flag_that_takes_one_value_may_be_given_for_each_port(command):
    words = "--band", "port1,2:868MHz", "--z0", "port 2: 75", "--z0=30", "--json"
    for more in ((), ("--",)):  # the second is read by Typer
        run = command("analyze", *words, *more, PAIR)
        assert run.json["source"] == "port 1: 30 ohm; port 2: 75 ohm"
        assert "more than once" not in run.err
    run = command("match", PAIR, *words, "--parts", "port 1: 1", "--parts", "port 2: 2")
    assert [len(x["elements"]) <= x["port"] for x in run.json["designs"][0]["ports"]] == [True] * 2


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"limit": True}, "--limit cannot go with several ports"),
        ({"tuner": "atu-100"}, "--tuner cannot go with several ports"),
        ({"family": "gamma"}, "--family gamma cannot go with several ports"),
        ({"family": ["ladder", "stub"]}, "each has one --family"),
        ({"objective": "bandwidth", "vswr": 2}, "bandwidth cannot go with several ports"),
        ({"aperture": 2}, "port 2 has a band, and is an --aperture too"),
        ({"end": "port 2: open"}, "port 2 has a band, and has an --end too"),
        ({"bridge": "1,3"}, "has 2 port.s., and no port 3"),
        ({"bridge": "1,1"}, "is not two ports"),
        ({"pads": "port 3: pi"}, "--pads names port 3, which has no band"),
        ({"seed": "port 1: 3"}, "--seed is the same for all ports"),
        ({"z0": ["port 1: 50", "port 1: 75"]}, "--z0 is given twice for port 1"),
        ({"port": 2}, "leave --port out"),
        ({"balanced": True}, "name them with --differential"),
        ({"bands": "868MHz", "isolation": 20}, "between fed ports, and there is one"),
        ({"bands": "868MHz", "end": "port 2: -5"}, "a port cannot end in"),
        ({"bands": "868MHz", "balanced": True, "family": "stub"}, "cannot go with --balanced"),
        ({"bands": "port 1:"}, "nothing follows"),
    ],
)
def test_what_cannot_apply_is_refused_by_name(settings, words):
    with pytest.raises(synth.InputError, match=words):
        synth.match(PAIR, **{"bands": BOTH} | settings)


@pytest.mark.parametrize("name", ["limit", "potential", "retune"])
def test_the_commands_of_one_port_say_so(name):
    more = {"built": "shunt 10nH", "measured": PAIR} if name == "retune" else {}
    with pytest.raises(synth.InputError, match="one port at a time"):
        getattr(synth, name)(PAIR, bands=BOTH, **more)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ([[0.6, 0.42], [0.42, 0.6]], "4.04 % more power than it is given"),
        ([[0.2, 0.3], [0.4, 0.2]], "couple differently each way"),
        ([[0.2, 0.0], [0.4, 0.2]], "measured one way only"),
    ],
)
def test_a_flaw_in_the_data_is_warned_of_and_makes_no_power(matrix, words):
    result = synth.match(of_matrix(matrix), BOTH, parts=1, bridge="1,2")
    assert any(words in text for text in result.warnings)
    for budget in (band.budget for band in result.designs[0].bands):
        shares = budget.delivered, budget.reflected, budget.coupled, *budget.heat
        assert min(shares) >= -1e-9
        assert sum(shares) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ([[0.2, 0.0], [0.4, 0.0]], "port 2 was not measured"),
        ([[0.2, 0.01], [3.0, 0.2]], "it amplifies"),
        ([[0.7, 0.5], [0.5, 0.7]], "more power than it is given"),
    ],
)
def test_data_of_no_antenna_is_refused_with_the_cause(matrix, words):
    with pytest.raises(synth.InputError, match=words):
        synth.analyze(of_matrix(matrix), BOTH)


@pytest.mark.slow
def test_sixty_four_ports_are_matched_together():
    s = 0.4j * np.eye(64) + 0.1 * (np.eye(64, k=1) + np.eye(64, k=-1))
    result = synth.match(of_matrix(s), "port 1-64: 900MHz", parts=1)
    assert len(result.designs[0].couplings) == 64 * 63 // 2
    assert result.designs[0].worst_efficiency_db > result.bare.worst_efficiency_db + 0.1


@pytest.mark.slow
@pytest.mark.parametrize("z0", [50, (50, 75, 30 + 5j)])
def test_an_archive_keeps_every_port_of_a_network_and_each_ports_files(z0, tmp_path, saved):
    network, source = (
        Antenna.seeded(1, 3).network(z0=z0),
        saved("# MHz Z RI R 1\n800 40 5\n999 45 9"),
    )
    given = {"elements": PARTS, "source": f"port 2: {source}", "bridge": "1,2: 30nH"}
    wanted = synth.analyze(network, BOTH, **given).designs[0]
    found = synth.analyze(network, BOTH, **given, out=tmp_path / "run").designs[0]
    assert found.worst_efficiency_db == pytest.approx(wanted.worst_efficiency_db, abs=1e-9)
    source.unlink()
    folder = shutil.move(tmp_path / "run", tmp_path / "moved")
    assert synth.verify_study(folder).problems == ()
    again = synth.run_study(folder, out=tmp_path / "again")
    assert again.pareto.port2_efficiency_db[0] == pytest.approx(wanted.ports[1].worst_efficiency_db)
    assert {"network.s4p", "matched.s2p", "network.cir"} <= {x.name for x in folder.iterdir()}
    assert list(pd.read_csv(folder / "bom.csv").port) == ["1,2", "1", "1", "2"]
    page = (folder / "report.html").read_text("utf-8")
    assert all(x in page for x in ("Port 1, before", "Port 2, before", "Where the power goes"))
    again.export(tmp_path / "smith.svg", content="smith")
    assert sorted(x.name for x in tmp_path.glob("*.svg")) == ["smith-port1.svg", "smith-port2.svg"]


def test_an_archive_of_one_port_keeps_what_it_leaks(tmp_path):
    network = Antenna.seeded(1, 3).network()
    wanted, found = (
        synth.analyze(network, "900MHz", port=2, out=out).designs[0]
        for out in (None, tmp_path / "a")
    )
    assert found.budget.coupled == pytest.approx(wanted.budget.coupled)
    assert found.worst_vswr == pytest.approx(wanted.worst_vswr)
    assert wanted.budget.coupled > 0.001


def test_a_port_with_no_power_has_the_least_and_its_parts_are_checked():
    parts = ["port 1: series 1nH", "port 2: shunt 120nH | open, throw 1"]
    result = synth.analyze(PAIR, BOTH, elements=parts, kit="0402", power="port 1: 9W")
    assert {each.power for each in result.designs[0].stresses} == {9}
    assert any(text.startswith("Port 2 has no --power") for text in result.warnings)
    assert any("L2a carries" in text for text in result.warnings)


def test_a_designs_own_elements_keep_their_ports():
    (first,) = synth.analyze(PAIR, BOTH, elements=PARTS, bridge="1,2: 9nH").designs
    for elements in (first.elements, first.to_dict()["elements"]):
        assert synth.analyze(PAIR, BOTH, elements=elements).designs[0].bands == first.bands


def test_a_balanced_network_on_one_port_of_two_is_questioned():
    result = synth.analyze(PAIR, "868MHz", elements="series 5nH", balanced=True)
    assert any("give --differential 1,2" in text for text in result.warnings)
