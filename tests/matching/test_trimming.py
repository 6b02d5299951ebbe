"""Trimmed builds, and the steps by which they are made."""

import re

import numpy as np
import pytest
from oracles import built_by_steps, ended_ladder

import synth
from synth.parts.kits import kit_named

WOUND = 0.08, 15e-9, 0.05, 0.5e-12
STEP = r"(?m)^ +\d\. Fit .*?(?:nearest|about) ([\d.]+)([+-])j([\d.]+) ohm"


def vswr_95(document, load, hertz, tolerances=WOUND):
    values = built_by_steps(document, load.impedance, tolerances, 4000)
    sizes = abs(ended_ladder(document["elements"], values, hertz, load.impedance(hertz))[0])
    size = np.quantile(sizes.max(axis=-1), 0.95)
    return (1 + size) / (1 - size)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "band", "hertz", "most"),
    [
        ("example:dipole-80m", "3.5-3.8MHz", np.linspace(3.5e6, 3.8e6, 31), 1.9),
        ("12-j900", "7.15MHz", np.array([7.15e6]), 1.5),
    ],
)
def test_a_builder_who_follows_the_printed_steps_gets_what_is_promised(
    name, band, hertz, most, command
):
    printed = command("build", name, "--band", band).out
    design = synth.build(name, band).to_dict()["designs"][0]
    frequency = 1e6 * float(re.search(r"R\+jX at ([\d.]+) MHz", printed)[1])
    design["steps"] = [
        {"frequency": frequency, "resistance": float(r), "reactance": float(sign + x)}
        for r, sign, x in re.findall(STEP, printed)
    ]
    assert len(design["steps"]) == len(design["elements"])
    promised = design["tolerance"]["vswr_percentiles"]["95"]
    assert promised < most
    assert vswr_95(design, synth.load(name), hertz) == pytest.approx(promised, abs=0.03)


@pytest.mark.parametrize("seed", range(8))
def test_steps_and_spread_of_any_ladder(seed):
    rng, hertz = np.random.default_rng(seed), np.array([10e6])
    words = [
        f"{'trimmed' * (rng.random() < 0.6)} {connection} "
        + (
            f"{rng.uniform(0.4, 2):.2f}uH"
            if rng.random() < 0.5
            else f"{rng.uniform(150, 600):.0f}pF"
        )
        for connection in ("series", "shunt", "series", "shunt")
    ]
    ohms = complex(rng.uniform(15, 120), rng.uniform(-80, 80))
    design = synth.analyze(ohms, "10MHz", elements=words, tolerance="8%", inductor_q=90).designs[0]
    document = design.to_dict()
    assert [bool(each.trim) for each in design.elements] == ["trimmed" in each for each in words]
    for count, step in enumerate(design.steps, 1):
        size = ended_ladder(document["elements"][:count], None, hertz, ohms)[0].item()
        reading = complex(step.resistance, step.reactance)
        assert reading == pytest.approx(50 * (1 + size) / (1 - size))
    expected = vswr_95(document, synth.load(ohms), hertz, (0.08, 0, 0.08, 0))
    assert design.tolerance.vswr_percentiles["95"] == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(
    ("element", "words"),
    [("series 1uH", "X, squeeze"), ("series 300pF", "X, use more"), ("shunt 8uH", "X, spread")],
)
def test_a_step_says_which_way_to_adjust(element, words, command):
    run = command("build", 50, "--band", "7MHz", "--circuit", f"trimmed {element}")
    assert f"To raise {words}" in run.out


@pytest.mark.slow
def test_trim_none_takes_the_coils_as_wound():
    trimmed, plain = (synth.build("12-j900", "7.15MHz", parts=2, trim=x) for x in (None, "none"))
    assert all(each.trim for each in trimmed.designs[0].elements)
    assert "trim" not in str(plain.to_dict()["designs"][0]["elements"])
    assert plain.designs[0].tolerance.vswr_percentiles["95"] > 2


def test_other_commands_trim_only_when_asked():
    keywords = {"kit": "toroid", "family": "ladder", "parts": 2}
    plain, trimmed = (synth.match("12-j300", "7MHz", **keywords, trim=x) for x in (None, "coils"))
    assert not any(each.trim for each in plain.designs[0].elements)
    spreads = [each.designs[0].tolerance.vswr_percentiles["95"] for each in (plain, trimmed)]
    assert spreads[1] < 0.6 * spreads[0]
    assert "--trim is not used" in synth.match(25, "7MHz", parts=1, trim="coils").warnings[0]


def test_a_trimmed_part_of_a_circuit_takes_any_value_in_its_range():
    circuit = "trimmed series C 5pF:60pF"
    design = synth.build("50+j333", "14.1MHz", circuit=circuit).designs[0]
    assert design.elements[0].trim == synth.Trim(5e-12, 60e-12)
    assert design.worst_vswr < 1.02
    assert design.tolerance.vswr_percentiles["95"] < 1.06


@pytest.mark.slow
def test_an_ununs_capacitor_and_a_rod_are_trimmed():
    unun, capacitor = synth.build(2450, ["80m", "20m", "10m"]).designs[0].elements
    assert (unun.kind, bool(capacitor.trim)) == ("unun", True)
    tubing = {"element_diameter": "12mm", "rod_diameter": "8mm", "spacing": "80mm"}
    result = synth.build("25-j25", "28.3MHz", family="gamma", model="balanis", **tubing)
    (rod,) = result.designs[0].elements
    assert rod.trim.low < rod.rod_length < rod.trim.high


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"trim": ["none", "coils"]}, "--trim none rules out"),
        ({"trim": "turns"}, "coils"),
        ({"trim": "coils", "kit": "0603"}, "cannot be adjusted"),
        ({"trim": "coils", "tuner": "atu-100"}, "takes the place of trimming"),
        ({"circuit": "trimmed series 1uH; tunable shunt C"}, "takes the place of trimming"),
        ({"circuit": "trimmed tunable shunt C 5pF:50pF"}, "either 'trimmed'"),
        ({"circuit": "trimmed shunt C"}, "needs its range"),
        ({"circuit": "trimmed shunt C 5pF,9pF"}, "no steps"),
        ({"circuit": "trimmed line 50ohm 1m"}, "only an inductor or a capacitor"),
    ],
)
def test_what_cannot_be_trimmed_is_refused(keywords, words):
    with pytest.raises(synth.InputError, match=words):
        synth.build(25, "7MHz", **keywords)


@pytest.mark.parametrize("trim", [{"low": 2e-6}, {"low": "a", "high": 1}, {"low": 2, "high": 1}, 5])
def test_a_damaged_range_is_refused(trim):
    coil = {"kind": "inductor", "connection": "series", "inductance": 1e-6, "trim": trim}
    with pytest.raises(synth.InputError, match="low"):
        synth.analyze(25, "7MHz", elements=[coil])


@pytest.mark.parametrize("name", ["toroid", "air"])
@pytest.mark.parametrize("hertz", [1.9e6, 7.1e6, 28.5e6])
@pytest.mark.parametrize("watts", [5, 100, 1000])
def test_a_kit_can_be_trimmed_to_any_reactance_up_to_a_loading_coils(name, hertz, watts):
    values = np.array([each.value for each in kit_named(name, hertz, watts).inductors])
    wanted = np.geomspace(25, 1000, 200) / (2 * np.pi * hertz)
    assert abs(values / wanted[:, None] - 1).min(axis=1).max() < 0.15


def test_a_tunable_coil_gets_one_winding_with_taps():
    circuit = "tunable series L 1uH:40uH; tunable shunt C"
    result = synth.build("20-j400", ["3.6MHz", "7.1MHz"], circuit=circuit, kit="air")
    (note,) = (text for text in result.notes if "tapped coil" in text)
    turns, former, length = map(
        float, re.search(r"(\d+) turns.*, (\d+) mm inside.*, ([\d.]+) mm long", note).groups()
    )
    taps = map(int, re.findall(r"(\d+) for \d", note))
    for tap, band in zip(taps, result.designs[0].bands, strict=True):
        # Wheeler's formula, in microhenries from millimetres.
        wheeler = (former * tap) ** 2 / (457 * former + 1016 * length * tap / turns)
        assert 1e-6 * wheeler == pytest.approx(band.elements[0].inductance, rel=0.12)


def test_retune_takes_a_trimmed_design_but_no_trim():
    design = synth.build("30-j90", "7.1MHz", parts=2).designs[0]
    keywords = {"built": [design], "measured": ["60+j20"]}
    result = synth.retune("30-j90", "7.1MHz", **keywords)
    assert not any(each.trim for each in result.designs[0].elements)
    with pytest.raises(synth.InputError, match="takes no --trim"):
        synth.retune("30-j90", "7.1MHz", trim="coils", **keywords)
