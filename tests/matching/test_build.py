"""`build` gives the design to solder; `match` says when its first is not that."""

import itertools
import json
import re

import numpy as np
import pytest
from oracles import ended, skrf_network, sweep

import synth
from benchmarks.builds import compared

CHIP = {"inductance": (0.02, 1e-10), "capacitance": (0.02, 1e-13)}


def corners(design, hertz, ohms, tolerances):
    """|Γ| by scikit-rf, with every part at either end of its tolerance."""
    elements = design.to_dict()["elements"]
    for signs in itertools.product((-1, 1), repeat=len(elements)):
        moved = []
        for sign, each in zip(signs, elements, strict=True):
            (name,) = each.keys() & tolerances.keys()
            share, least = tolerances[name]
            moved.append(each | {name: each[name] + sign * max(share * each[name], least)})
        yield abs(ended(skrf_network(moved, hertz), ohms, 50)[0]).max()


def test_25_ohm_on_20_m_takes_two_parts_and_says_how_to_wind_one(command):
    run = command("build", 25, "--band", "20m", "--vswr", 1.5)
    design = synth.build(25, "20m", vswr=1.5).to_dict()["designs"][0]
    coil, plate = sorted(design["elements"], key=lambda each: each["kind"], reverse=True)
    assert (run.status, design["parts"], design["tolerance"]["yield_share"]) == (0, 2, 1)
    assert f"{coil['winding']['turns']} turns of" in run.out
    assert coil["winding"]["core"] in run.out
    volts = max(
        each["peak_voltage"] for each in design["stresses"] if each["quantity"] == "capacitance"
    )
    assert plate["voltage_rating"] >= 2 * volts
    assert "The toroid kit is chosen" in " ".join(run.out.split())


def test_a_small_antenna_gets_a_design_that_survives_every_corner():
    keywords = {"pads": "pi", "series": "E24"}
    design = synth.build("2-j25", "868MHz", **keywords).designs[0]
    assert max(corners(design, np.array([868e6]), 2 - 25j, CHIP)) < 0.35
    # With this effort every pi is tried, so the best on paper does not depend on the seed.
    paper = synth.match("2-j25", "868MHz", effort=2, **keywords)
    assert max(corners(paper.designs[0], np.array([868e6]), 2 - 25j, CHIP)) > 0.5
    assert re.search("Design 1 is fragile.*matchsynth build", paper.warnings[0])


def test_match_names_the_simplest_when_its_first_cannot_be_made():
    result = synth.match(25, "20m", vswr=1.5)
    (warning,) = result.warnings
    named = result.designs[int(re.search(r"Design (\d+) is the simplest", warning)[1]) - 1]
    assert (result.designs[0].family, named.family, named.parts) == ("transformer", "ladder", 2)
    assert not synth.match(25, "20m", vswr=1.5, family="transformer").warnings


@pytest.mark.parametrize("seed", range(3))
def test_no_part_is_idle(seed):
    design = synth.build(sweep(seed), "95-105MHz").designs[0]
    for place in range(len(design.elements)):
        rest = design.elements[:place] + design.elements[place + 1 :]
        without = synth.analyze(sweep(seed), "95-105MHz", elements=rest).designs[0]
        assert without.worst_efficiency_db < design.worst_efficiency_db - 0.05


@pytest.mark.parametrize("job", ["example:dipole-80m=3.5-3.8MHz", "6-j40=2.4-2.48GHz"])
@pytest.mark.slow
def test_it_is_no_worse_than_match_on_fresh_builds(job):
    load, band = job.split("=")
    _, ours, own, rival, theirs = compared(load, [band])
    assert own <= theirs + 0.1 * (rival.parts - ours.parts) + 0.01


def test_robustness_steers_the_search():
    """No design that is best on paper, of any part count, does as well once it is built."""
    keywords = {"kit": "0402", "pads": "pi", "tolerance": "8%", "vswr": 1.5}
    ours = synth.build("6-j60", "868MHz", **keywords).designs[0]
    paper = synth.match("6-j60", "868MHz", **keywords).designs
    assert ours.tolerance.yield_share > max(each.tolerance.yield_share for each in paper) + 0.02


def test_the_simplest_that_is_sure_comes_before_a_simpler_one_that_is_not():
    loose, tight = (synth.build("50-j50", "7.1MHz", vswr=goal) for goal in (1.5, 1.03))
    assert loose.designs[0].parts == 1
    assert loose.designs[0].tolerance.yield_share >= 0.95
    is_sure = tight.designs[0].tolerance.yield_share >= 0.95
    assert is_sure != any("in 95 % of builds" in text for text in tight.warnings)


@pytest.mark.parametrize("keywords", [{}, {"vswr": 1.5}])
def test_a_good_antenna_is_left_alone(keywords):
    result = synth.build(55, "40m", **keywords)
    assert (result.designs[0].elements, result.succeeded) == ((), True)
    assert "good enough as it is" in result.notes[0]


@pytest.mark.parametrize(
    ("band", "keywords", "kit"),
    [
        ("80m", {}, "toroid"),
        ("80m", {"power": "1.5kW"}, "air"),
        ("2m", {}, "air"),
        ("2m", {"power": "100mW"}, "0603"),
        ("2.4ghz-ism", {}, "0402"),
        ("13.56MHz", {"pads": "pi"}, "0603"),
    ],
)
def test_the_kit_follows_from_the_band_and_the_power(band, keywords, kit):
    result = synth.build("20-j30", band, parts=2, **keywords)
    assert f"The {kit} kit is chosen" in " ".join(result.notes)
    assert result.designs[0].worst_vswr < 1.6


@pytest.mark.slow
def test_more_power_takes_a_larger_core_and_too_much_is_warned_of():
    def coil(watts):
        result = synth.build("30-j200", "7.1MHz", parts=2, power=watts, kit="toroid")
        windings = [each.winding for each in result.designs[0].elements if each.kind == "inductor"]
        return windings[0].wire_diameter, result.warnings

    assert coil(5)[0] < coil(100)[0]
    assert not coil(100)[1]
    assert "would rise by" in coil(5000)[1][0]
    assert "rated for" in synth.build("4-j22", "868MHz", kit="0402", power=10).warnings[0]


def test_lines_compete_only_when_they_can_be_made():
    def families(**keywords):
        return {d.family for d in synth.build("20-j30", "2.4GHz", parts=2, **keywords).designs}

    assert families() == {"ladder"}
    assert families(line="microstrip:er=4.4,height=0.8mm") == {"ladder", "stub", "transformer"}
    with pytest.raises(synth.InputError, match="--line"):
        synth.build(25, "77GHz")


def test_its_archive_exports_its_first_design_and_repeats(tmp_path):
    result = synth.build("example:dipole-80m", "3.5-3.6MHz", parts=3, out=tmp_path / "a")
    study = synth.open_study(tmp_path / "a")
    assert synth.verify_study(tmp_path / "a").problems == ()
    assert study.designs[study.recommended - 1].elements == result.designs[0].elements
    assert "turns of" in (tmp_path / "a" / "parts.csv").read_text()
    assert synth.run_study(tmp_path / "a", tmp_path / "b").designs == study.designs
    (tmp_path / "saved.json").write_text(json.dumps(result.to_dict()))
    again = synth.analyze("example:dipole-80m", "3.5-3.6MHz", network=tmp_path / "saved.json")
    assert again.designs[0].elements == result.designs[0].elements


def test_any_command_takes_a_kit():
    coil = synth.analyze(25, "900MHz", elements="series 10nH", kit="0402").designs[0]
    assert 40 < coil.elements[0].parasitics.q < 80  # Coilcraft's table has 50
    assert coil.tolerance.corner_vswr > coil.worst_vswr
    assert synth.design("l-section", 25, center="900MHz", kit="0402").designs[0].budget.heat[0] > 0
    assert len(
        synth.pareto("example:pcb-868", "868MHz", family="ladder", parts=1, kit="0402", trials=2)
    )


@pytest.mark.parametrize(
    ("text", "shares"),
    [("2%,0.1pF,0.1nH", [0.05, 0.2]), ("capacitors=2%,0.25pF", [0.5]), ("0,1nH", [0.05])],
)
def test_tolerances_in_picofarads_and_nanohenries(text, shares):
    design = synth.analyze(25, "2GHz", elements="series 2nH; shunt 0.5pF", tolerance=text).designs[
        0
    ]
    assert [each.error for each in design.sensitivities] == pytest.approx(shares)


def connections(result):
    elements = (each for design in result.to_dict()["designs"] for each in design["elements"])
    return {each["connection"] for each in elements if each["kind"] == "stub"}


@pytest.mark.parametrize("seed", range(8))
def test_a_stub_to_build_goes_on_a_tee(seed):
    dice = np.random.default_rng(seed)
    ohms = complex(dice.choice([15, 25, 110, 200]), dice.uniform(-60, 60))
    line = ["coax:RG-58", "coax:RG-213", None][seed % 3]
    result = synth.build(ohms, "2m", family="stub", line=line)
    assert connections(result) == {"shunt"}
    assert result.designs[0].worst_vswr < 1.2


def test_a_series_stub_is_built_if_it_is_named_and_match_still_finds_one():
    job = {"load": "200+42j", "bands": "2m", "family": "stub", "line": "coax:RG-58", "parts": 1}
    assert connections(synth.build(**job, stub_connection="series")) == {"series"}
    assert connections(synth.match(**job)) == {"series"}


def test_stubs_whose_copper_would_join_are_warned_of_and_not_built():
    keywords = {"family": "stub", "parts": 2, "line": "microstrip:er=4.4,height=1.6mm"}
    keywords |= {"line_z0": 20, "stub_spacing": "3mm"}
    assert (
        "wider than the room"
        in synth.match("example:pcb-868", "850-890MHz", **keywords).warnings[0]
    )
    assert all(
        d.parts < 2 for d in synth.build("example:pcb-868", "850-890MHz", **keywords).designs
    )


@pytest.mark.slow
def test_a_whip_is_told_that_its_coil_should_be_trimmed():
    as_wound = synth.build("12-j900", "3.7MHz", parts=3, trim="none")
    assert "--tolerance 0.5%" in " ".join(as_wound.warnings)
    assert synth.build("12-j900", "3.7MHz", parts=3, tolerance="0.5%").designs[0].worst_vswr < 1.7


def test_a_capacitor_beyond_small_ratings_still_gets_its_own():
    result = synth.build(2500, "7.1MHz", parts=2, power="2kW")
    (plate,) = (each for each in result.designs[0].elements if each.kind == "capacitor")
    assert plate.voltage_rating >= 2 * 0.9 * np.sqrt(2 * 2000 * 2500)
    assert "transmitting capacitor" in " ".join(result.warnings)


def test_a_balun_that_is_enough_is_not_called_the_bare_antenna():
    result = synth.build("200+j10", "20m", balun="half-wave", vswr=1.5, parts=1)
    assert [each.kind for each in result.designs[0].elements] == ["balun"]
    assert "with the balun alone" in result.notes[0]
