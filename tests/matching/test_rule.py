"""`build` chooses by one rule, and says so truly."""

import re

import numpy as np
import pytest
from everyday import job
from oracles import built_by_steps, ended_ladder

import synth

# The rule's figures in dB, and what two independent sets of builds may differ by.
MARGIN, PART, NOISE = 0.5, 0.1, 0.03
SEEDS = [
    pytest.param(seed, marks=[pytest.mark.slow] * (seed not in (1, 2, 3))) for seed in range(200)
]
TOLERANCES = {"toroid": (0.08, 15e-9, 0.05, 0.5e-12), "air": (0.08, 1e-9, 0.05, 0.5e-12)}
TOLERANCES |= {"0402": (0.02, 0.1e-9, 0.02, 0.1e-12), "0603": (0.02, 0.11e-9, 0.02, 0.1e-12)}


def kit_of(result):
    return re.search(r"The (\w+) kit is chosen", " ".join(result.notes))[1]


def stated_loss(result):
    return float(re.search(r"loses up to ([\d.]+) dB", result.notes[0])[1])


def wound_henries(winding):
    """Wheeler's formula for an air coil, and an allowance for its leads."""
    radius, turns = (winding.former + winding.wire_diameter) / 2, winding.turns
    coil = 1e-6 * (radius * turns) ** 2 / (0.2286 * radius + 0.254 * winding.coil_length)
    return coil + 2e-6 * winding.wire_diameter


def loss_of_builds(design, load, band, kit):
    """The 95th percentile of the worst loss in dB, by a simulation that shares no code."""

    def ohms(hertz):
        return np.interp(hertz, *load)

    hertz, document = np.linspace(*band, 21), design.to_dict()
    values = built_by_steps(document, ohms, TOLERANCES[kit], 8000)
    efficiency = ended_ladder(document["elements"], values, hertz, ohms(hertz))[1]
    return np.quantile(-10 * np.log10(efficiency.min(axis=-1)), 0.95)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_rule_holds_on_everyday_jobs(seed):
    load, bands, keywords = job(seed)
    result = synth.build(load, bands, **keywords)
    first, kit = result.designs[0], kit_of(result)
    filters = all(band.meets_goal for band in first.stop_bands)

    # Each winding is one that can be trimmed to its coil's value.
    coils = [x for each in result.designs for x in each.elements if x.kind == "inductor" and x.trim]
    assert all(
        0.7 < wound_henries(each.winding) / each.inductance < 1.4
        for each in coils
        if not each.winding.core
    )

    # No listed ladder beats it.
    rivals = [
        each
        for each in result.designs
        if each.family == "ladder" and (all(b.meets_goal for b in each.stop_bands) or not filters)
    ]
    own = stated_loss(result)
    noise = NOISE * (1 + own)
    for rival in rivals:
        theirs = loss_of_builds(rival, load, bands[0], kit)
        assert own <= theirs + MARGIN + noise
        if rival is first:
            assert own == pytest.approx(theirs, abs=noise)
        elif not first.meets_goal or is_sure(rival, keywords):
            assert not rival.meets_goal or first.meets_goal
            assert own + PART * first.parts <= theirs + PART * rival.parts + noise

    # It is near the best that `match` finds on paper with like parts.
    if not keywords.keys() & {"vswr", "stop_bands"}:
        more = {"power": "100W" if kit in ("toroid", "air") else "0.5W"} | keywords
        paper = synth.match(load, bands, kit=kit, family="ladder", **more)
        best = min(PART * d.parts - d.worst_efficiency_db for d in (paper.bare, *paper.designs))
        allowed = 0.3 if kit in ("toroid", "air") else 0.5
        assert PART * first.parts - first.worst_efficiency_db <= best + allowed

    # A goal that cannot be met changes nothing but the warning.
    if "vswr" not in keywords and seed % 3 == 0:
        hopeless = synth.build(load, bands, vswr=1.00001, **keywords)
        assert hopeless.designs[0].elements == result.designs[0].elements
        assert not hopeless.succeeded


def is_sure(design, keywords):
    return "vswr" in keywords and design.tolerance.yield_share >= 0.96


FILTER = {"stop_bands": "1726-1740MHz", "rejection": "20dB"}


@pytest.mark.slow
def test_a_filter_is_not_bought_with_loss():
    first = synth.build(50, "eu868", **FILTER).designs[0]
    assert first.meets_goal
    assert first.worst_efficiency_db > -0.1


@pytest.mark.parametrize("keywords", [{"parts": 1}, {"parts": 2, "rejection": "150dB"}])
def test_a_stop_band_out_of_reach_leaves_the_design_as_it_was(keywords):
    plain = synth.build("30-j20", "eu868", parts=keywords["parts"])
    result = synth.build("30-j20", "eu868", **FILTER | keywords)
    assert result.designs[0].elements == plain.designs[0].elements
    assert not result.succeeded
    assert "No design rejects the stop bands" in " ".join(result.warnings)


@pytest.mark.slow
def test_a_vswr_is_not_bought_with_heat():
    """Lossy coils could bring this antenna's VSWR under the goal, by wasting most of the power."""
    load, band = "1-j300", "7-7.3MHz"
    keywords = {"kit": "0603", "parts": 3}
    plain, result = (synth.build(load, band, **keywords, **goal) for goal in ({}, {"vswr": 1.2}))
    assert stated_loss(result) <= stated_loss(plain) + MARGIN


@pytest.mark.parametrize(
    ("load", "band", "keywords", "cause"),
    [
        ("2-j1500", "80m", {"parts": 2}, "The band is the cause"),
        ("0.5-j2500", "3.6MHz", {"parts": 2}, "The antenna is the cause"),
        ("3-j2500", "3.6MHz", {"parts": 1}, "The parts are the cause"),
    ],
)
def test_a_poor_match_is_called_so_first(load, band, keywords, cause):
    result = synth.build(load, band, family="ladder", **keywords)
    assert result.notes[0].startswith(f"Even the best match is poor. {cause}")
    assert result.designs[0].elements[0].winding


@pytest.mark.slow
def test_a_whip_gets_one_loading_coil_and_a_shunt_coil():
    loading, shunt = synth.build("12-j900", "7.15MHz").designs[0].elements
    assert [(each.kind, each.connection) for each in (loading, shunt)] == [
        ("inductor", "series"),
        ("inductor", "shunt"),
    ]
    # Its own capacitance makes it act as more than it is.
    acts_as = 1 / (1 / loading.inductance - (2 * np.pi * 7.15e6) ** 2 * loading.parasitics.stray)
    assert acts_as == pytest.approx(19.5e-6, rel=0.02)
    assert loading.winding.core is None
    assert shunt.winding.turns


def test_a_band_that_is_made_worse_is_named():
    load = np.array([7e6, 7.2e6, 14e6, 14.2e6]), np.array([50, 50, 400, 400], complex)
    result = synth.build(load, ["7.1MHz", "14.1MHz"], parts=2, family="ladder")
    assert "makes these worse: 7.1 MHz (VSWR 1.00 bare" in " ".join(result.warnings)


def test_a_capacitor_that_would_overheat_is_warned_of():
    hot, cool = (synth.build("4-j10", "14.1MHz", power=w, vswr=1.5) for w in ("1500W", "10W"))
    assert re.search(r"C\d carries \d+ A RMS", " ".join(hot.warnings))
    assert not cool.warnings


def test_an_nfc_coil_gets_chips_and_little_power():
    notes = " ".join(synth.build("2+j120", "13.56MHz", parts=2).notes)
    assert "The 0603 kit is chosen for 13.56 MHz at 0.5 W" in notes


def test_the_answer_fits_a_screen(command, tmp_path):
    words = "build", "example:dipole-80m", "--band", "3.5-3.8MHz"
    brief, whole = command(*words, "--out", tmp_path / "a"), command(*words, "--verbose")
    lines = (brief.out + brief.err).splitlines()
    assert len(lines) <= 30
    assert max(map(len, brief.out.splitlines())) <= 100
    notes = synth.build("example:dipole-80m", "3.5-3.8MHz", verbose=True).notes
    assert all(note in " ".join(whole.out.split()) for note in notes)


def test_warnings_that_repeat_for_each_band_are_merged(command):
    bands = [word for band in ("3.5MHz", "3.6MHz", "3.7MHz") for word in ("--band", band)]
    words = "build", "5-j300", *bands, "--circuit", "tunable series C 20pF:90pF", "--vswr", 1.5
    brief, whole = command(*words).err, command(*words, "--verbose").err
    assert whole.count("the best setting has") == 3
    assert brief.count("the best setting has") == 1
    assert all(band in brief for band in ("3.5 MHz", "3.6 MHz", "3.7 MHz"))


def test_each_winding_gives_its_own_coils_inductance():
    load = "yagi:lengths=1.03m,0.96m,0.92m,positions=0m,0.35m,0.7m,diameter=8mm"
    result = synth.build(load, "144-146MHz", vswr=1.5, power="10W")
    coils = [x for each in result.designs for x in each.elements if x.kind == "inductor"]
    assert len(coils) > 3
    for coil in coils:
        assert wound_henries(coil.winding) == pytest.approx(coil.inductance, rel=0.3)


@pytest.mark.slow
def test_a_goal_is_not_bought_with_a_coil_that_overheats():
    load = "yagi:lengths=1.03m,0.96m,0.92m,positions=0m,0.35m,0.7m,diameter=8mm"
    assert "would rise" not in " ".join(synth.build(load, "144-146MHz", vswr=1.5).warnings)


@pytest.mark.slow
def test_a_loop_gets_variable_capacitors_unless_it_is_told_otherwise():
    trims = {}, {"trim": "coils"}, {"trim": "none"}
    usual, fixed, as_made = (synth.build("0.3+j250", "14.1MHz", **x) for x in trims)
    assert [(x.kind, bool(x.trim)) for x in usual.designs[0].elements] == [("capacitor", True)] * 2
    assert stated_loss(usual) < stated_loss(fixed) - 2
    assert "tolerance is the cause" in as_made.notes[0]
    assert "--trim capacitors" in " ".join(fixed.warnings)


def test_a_whip_whose_only_coil_is_trimmed_is_not_sent_for_variable_capacitors():
    result = synth.build("3-j2500", "3.6MHz", parts=1, family="ladder")
    assert [(x.kind, bool(x.trim)) for x in result.designs[0].elements] == [("inductor", True)]
    assert "variable capacitors" not in " ".join(result.warnings)


@pytest.mark.slow
def test_a_steep_filter_gets_more_parts_unasked():
    steep = {"stop_bands": "14-14.6MHz", "rejection": "43dB", "power": "5W"}
    usual, few = (synth.build(50, "40m", **steep, **x) for x in ({}, {"parts": 4}))
    assert few.designs[0].parts <= 4 < usual.designs[0].parts
    assert stated_loss(usual) < 0.5 < stated_loss(few)
    assert not any("With every value exact, the loss is 0.0" in each for each in few.warnings)


@pytest.mark.slow
def test_rejection_that_rests_on_the_leads_is_warned_of():
    steep = {"stop_bands": "288-292MHz", "stop_load": 50, "rejection": "30dB", "power": "100W"}
    result = synth.build("18-j3", "145MHz", circuit="shunt 39pF; series L; shunt 36pF", **steep)
    assert result.succeeded
    assert "rests on each capacitor's own inductance" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("load", "band", "keywords", "kinds"),
    [
        ("1.5+j120", "13.56MHz", {}, {"capacitor"}),  # and no trap whose coil does nothing
        ("12-j180", "433.92MHz", {"power": "10dBm"}, {"inductor"}),
    ],
)
def test_no_part_is_there_for_next_to_nothing(load, band, keywords, kinds):
    elements = synth.build(load, band, **keywords).designs[0].elements
    assert {each.kind for each in elements} == kinds
    coils = [each.connection for each in elements if each.kind == "inductor"]
    assert len(set(coils)) == len(coils)
