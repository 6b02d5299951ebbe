"""Searching for matches at the driven element, and what their builder is told."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import synth

TUBING = {"element_diameter": 0.0127, "rod_diameter": 0.009525, "spacing": 0.1016}
FLAGS = "--element-diameter 0.5in --rod-diameter 0.375in --spacing 4in".split()
LOAD, BAND = 30 - 25j, "28-28.6MHz"


def match(family, band=BAND, load=LOAD, **keywords):
    return synth.match(load, band, family=family, **TUBING | keywords)


def analyze(*elements, band=BAND, **keywords):
    return synth.analyze(LOAD, band, elements=list(elements), **keywords).designs[0]


def test_every_family_with_enough_given_competes():
    def families(**keywords):
        designs = synth.match(LOAD, BAND, parts=2, **keywords).designs
        return {design.family for design in designs} - {"ladder", "transformer", "stub"}

    assert families() == set()
    assert families(**TUBING) == {"gamma", "omega", "tee", "hairpin"}
    assert families(**TUBING, monopole=True) == {"gamma", "omega"}
    assert families(**TUBING, balun="half-wave") == {"tee", "hairpin"}
    result = synth.match(LOAD, BAND, parts=1, rod_diameter="3mm", spacing="5cm")
    assert any("need --element-diameter" in warning for warning in result.warnings)


def test_fewer_capacitors_come_first_among_exact_matches():
    assert [d.family for d in match(["omega", "gamma"], "28MHz").designs] == ["gamma", "omega"]


@pytest.mark.parametrize("family", ["gamma", "omega", "tee"])
@pytest.mark.parametrize("objective", ["worst", "mean", "bandwidth", "own"])
def test_no_nearby_design_is_better(family, objective):
    def own(response):
        return float(np.abs(response.reflection[0]) + 2 * np.abs(response.reflection[-1]))

    keywords = {"objective": own if objective == "own" else objective}
    keywords |= {"vswr": 1.2} if objective == "bandwidth" else {}
    best = match(family, rod_length="0.3m" if family == "omega" else None, **keywords).designs[0]
    rod, rng = best.elements[0], np.random.default_rng(0)
    assert analyze(rod, **keywords).score == pytest.approx(best.score, rel=1e-6)
    names = "series_capacitance", "shunt_capacitance" if family == "omega" else "rod_length"
    for _ in range(4):
        moved = {name: getattr(rod, name) * rng.uniform(0.99, 1.01) for name in names}
        other = analyze(replace(rod, **moved), **keywords).score
        assert other > best.score - 2e-3 * abs(best.score)


@pytest.mark.slow
def test_stock_sizes_and_ranges_find_the_best_tubing():
    def score(**keywords):
        return match("gamma", **keywords).designs[0].score

    each = {(d, s): score(rod_diameter=d, spacing=s) for d in (0.004, 0.012) for s in (0.06, 0.15)}
    listed = match("gamma", rod_diameter="4mm,12mm", spacing=[0.005, 0.06, 0.15]).designs[0]
    rod = listed.elements[0]
    assert (rod.rod_diameter, rod.spacing) == min(each, key=each.get)
    assert listed.score == pytest.approx(min(each.values()), rel=2e-3)
    assert score(rod_diameter="4mm:12mm", spacing=(0.06, 0.15)) <= listed.score * 1.002


def test_a_tee_without_capacitors():
    result = match("tee", "28MHz", 50 + 30j, parts=1, z0=200, model="arrl")
    assert [design.parts for design in result.designs] == [0]
    assert result.to_dict()["designs"][0]["elements"][0]["series_capacitance"] is None
    # 4 |Z|²/R is 200 ohm, so the rods only have to cancel the susceptance.
    exact = match("tee", "28MHz", 25 - 25j, z0=200, model="arrl", rod_diameter=0.0127).designs[0]
    assert (exact.parts, exact.worst_vswr) == (0, pytest.approx(1))


def test_stress_follows_ohms_law():
    design = match("omega", "28MHz", power="1kW", rod_length="0.25m").designs[0]
    rod, (shunt, series), omega = design.elements[0], design.stresses, math.tau * 28e6
    amperes, reactance = math.sqrt(2 * 1000 / 50), 1 / (omega * rod.series_capacitance)
    assert series.peak_current == pytest.approx(amperes)
    assert series.peak_voltage == pytest.approx(amperes * reactance)
    assert shunt.peak_voltage == pytest.approx(amperes * math.hypot(50, reactance))
    assert shunt.peak_current == pytest.approx(shunt.peak_voltage * omega * rod.shunt_capacitance)


@pytest.mark.parametrize("family", ["gamma", "omega", "tee", "hairpin"])
def test_sensitivities_are_what_analysis_finds(family):
    design = match(family).designs[0]
    first = design.elements[0]
    assert len(design.sensitivities) == {"omega": 3, "hairpin": 1}.get(family, 2)
    for each in design.sensitivities:
        values = (getattr(first, each.quantity) * (1 + sign * each.error) for sign in (-1, 1))
        real = max(analyze(replace(first, **{each.quantity: v})).worst_vswr for v in values)
        assert each.worst_vswr == pytest.approx(real, abs=0.005)
        assert each.worst_vswr > design.worst_vswr


@pytest.mark.slow
def test_the_other_models_opinions_are_their_own_designs():
    opinions = match("gamma", "28MHz").designs[0].models
    assert [each.model for each in opinions] == ["wire", "balanis", "arrl"]
    for each in opinions:
        rod = match("gamma", "28MHz", model=each.model).designs[0].elements[0]
        assert each.rod_length == pytest.approx(rod.rod_length, rel=1e-5)
        built = analyze(rod, band="28MHz", model="wire")
        assert each.wire_vswr == pytest.approx(built.worst_vswr, rel=1e-4)


def test_one_impedance_over_a_band_says_what_was_assumed():
    wire, formula = match("gamma"), match("gamma", model="arrl")
    assert any("as a lone element does" in note for note in wire.notes)
    assert any("at every frequency" in note for note in formula.notes)
    # Near resonance a dipole is an open line of 120 (ln(L/d) - 1) ohm, a quarter wave long.
    slope = 120 * (math.log(5 / 0.0127) - 1) * math.pi / 2 / 28.3
    reflection = wire.bare.response.reflection[[0, -1]]
    rise = np.diff(50 * (1 + reflection) / (1 - reflection)).imag
    assert rise / 0.6 == pytest.approx(slope, rel=0.1)


def test_a_hairpin_of_wire_allows_for_its_bar():
    design = match("hairpin", "28MHz", rod_diameter="3mm", spacing="60mm").designs[0]
    stub = design.elements[0]
    assert stub.z0 == pytest.approx(120 * math.acosh(20))
    assert 0.2 * 0.06 < stub.length - design.dimensions["leg_length"] < 0.5 * 0.06


@pytest.mark.parametrize(
    ("family", "load", "keywords", "message"),
    [
        ("gamma", LOAD, {"rod_length": "200mm"}, "rod of about 4[5-8]0 mm.*omega"),
        ("omega", LOAD, {"rod_length": "900mm"}, "--rod-length"),
        ("gamma", LOAD, {"capacitors": "100pF:200pF"}, "about (39|40) pF"),
        ("gamma", 8, {"model": "balanis"}, "up to 1.* ohm, not 50"),
        ("tee", LOAD, {"parts": 1}, "--parts 2"),
        ("hairpin", 25, {}, "reactance of -25 ohm. Shorten"),
        ("hairpin", 25 - 50j, {}, "Lengthen"),
        ("hairpin", 73, {}, "only raise"),
        ("hairpin", 25 - 25j, {"stub_length": "1m"}, "--stub-length"),
    ],
)
def test_no_match_is_explained(family, load, keywords, message):
    assert re.search(message, " ".join(match(family, "28MHz", load, **keywords).warnings))


def test_the_cures_that_are_offered_work():
    keywords = {"model": "balanis", "rod_diameter": "5mm"}
    warning = match("gamma", "28MHz", 14, **keywords).warnings[0]
    reactance = float(re.search(r"reactance is about (\S+) ohm", warning)[1])
    assert match("gamma", "28MHz", 14 + 1j * reactance, **keywords).designs[0].worst_vswr < 1.1
    keywords["rod_diameter"] = re.search(r"rod diameter of (\S+ mm)", warning)[1]
    assert match("gamma", "28MHz", 14, **keywords).designs[0].worst_vswr < 1.1


@pytest.mark.parametrize(
    ("load", "band", "keywords", "message"),
    [
        (LOAD, "28MHz", {"spacing": "14mm"}, "overstates"),
        (LOAD, "28MHz", {"spacing": "1m"}, "too wide for the wire"),
        (LOAD, "28MHz", {"spacing": "0.5m", "model": "arrl"}, "too wide for the arrl"),
        (LOAD, "435MHz", {"spacing": "40mm"}, "thick for the wire"),
        (LOAD, "28MHz", {"rod_length": "60mm"}, "so short"),
        (LOAD, "28MHz", {"element_length": "10m"}, "it is not one"),
        (LOAD, "28MHz", {"model": "balanis"}, "formulas are rough"),
        (300, "28MHz", {}, "unlike"),
        (8, "28MHz", {}, "so low"),
    ],
)
def test_doubtful_geometry_is_warned_of(load, band, keywords, message):
    assert message in " ".join(match("gamma", band, load, **keywords).warnings)
    assert not match("gamma", "28MHz").warnings


@pytest.mark.parametrize(
    ("family", "keywords", "message"),
    [
        ("gamma", {"spacing": "10mm"}, "touch"),
        ("hairpin", {"spacing": "9mm"}, "touch"),
        ("gamma", {"rod_length": "3m"}, "longer than the element"),
        ("gamma", {"rod_length": "3m:4m", "model": "balanis"}, "longer than the element"),
        ("gamma", {"rod_length": "1m", "element_length": "1.5m"}, "longer than the element"),
        ("gamma", {"rod_length": "5mm"}, "touches the feed"),
        ("gamma", {"spacing": None}, "give --spacing"),
        ("gamma", {"spacing": "4"}, "--spacing: .*no unit"),
        ("gamma", {"rod_diameter": "0mm"}, "--rod-diameter"),
        ("gamma", {"element_diameter": "2m", "spacing": "3m"}, "too thick"),
        ("gamma", {"model": "nec"}, "not a known model"),
        ("gamma", {"power": "-5W"}, "out of range"),
        ("gamma", {"balun": "half-wave"}, "use a choke"),
        ("omega", {"parts": 1}, "two capacitors"),
        ("tee", {"monopole": True}, "both arms"),
        ("hairpin", {"monopole": True}, "two arms"),
        ("gamma", {"load": "dipole:length=5m,diameter=2mm"}, "make them agree"),
    ],
)
def test_impossible_requests(family, keywords, message):
    with pytest.raises(synth.InputError, match=message):
        match(family, **keywords)


@pytest.mark.parametrize("family", ["gamma", "omega", "tee"])
def test_a_design_is_rebuilt_from_its_json_and_from_its_text(family, command, tmp_path):
    balun = ["--balun", "half-wave" if family == "tee" else "bazooka"]
    common = ["30-j25", "--band", BAND, "--json"]
    run = command("match", *common, "--family", family, *FLAGS, *balun)
    saved = run.json["designs"][0]
    assert {"rod_length", "series_capacitance", *TUBING} <= set(saved["elements"][0])
    (tmp_path / "saved.json").write_text(run.out)
    again = command("analyze", *common, "--network", tmp_path / "saved.json").json["designs"][0]
    assert again["elements"] == saved["elements"]
    assert again["worst_vswr"] == pytest.approx(saved["worst_vswr"], rel=1e-9)
    text = match(family, balun=balun[1]).to_frame().network[0]
    typed = command("analyze", *common, "--element", text, *FLAGS).json["designs"][0]
    assert (typed["family"], typed["parts"]) == (family, saved["parts"])
    assert typed["worst_vswr"] == pytest.approx(saved["worst_vswr"], rel=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("series 1uH; gamma 400mm 40pF", "first element"),
        ("gamma 40pF", "lacks its rod_length"),
        ("gamma 400mm shunt 40pF", "cannot have"),
        ("omega 400mm 20pF 40pF", "has no place"),
        ("gamma 400mm 1uH", "has no place"),
    ],
)
def test_bad_rods(text, message):
    with pytest.raises(synth.InputError, match=message):
        synth.analyze(LOAD, BAND, elements=text, **TUBING)


def test_a_closed_form_that_does_not_exist_exits_with_1(command):
    run = command("design", "gamma", "8", "--center", "28MHz", *FLAGS)
    assert run.status == 1
    assert "To cure that" in run.err
