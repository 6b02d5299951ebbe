"""Pads, windings and harmonics, in the words that a builder would type for them."""

import numpy as np
import pytest

import synth
from synth.parts.named_coils import winding_name
from synth.quantities.units import format_impedance


def test_analyze_puts_parts_on_the_first_pads_that_suit():
    parts = "series 10nH; shunt 2pF"
    plain, placed = (synth.analyze(25, "868MHz", elements=parts, pads=x) for x in (None, "pi"))
    assert placed.designs[0].pads == (2, 3)
    assert placed.designs[0].worst_vswr == plain.designs[0].worst_vswr
    for wrong in ("series 1nH; series 2nH", "pad 1: series 1nH", "pad 4: shunt 1pF"):
        with pytest.raises(synth.InputError, match="do not fit the --pads"):
            synth.analyze(25, "868MHz", elements=wrong, pads="pi")


@pytest.mark.parametrize(("made", "used"), [("1500W", "5W"), ("5W", "1500W"), ("100W", "100W")])
def test_a_coil_named_by_its_winding_is_that_coil_at_any_power(made, used):
    given = {"circuit": "series L; shunt C", "kit": "toroid", "trim": "none", "power": made}
    design = synth.build("20-j60", "40m", **given).designs[0]
    coil, plate = design.elements
    text = f"series {coil.inductance * 1e9:.4g}nH [{winding_name(coil.winding)}]"
    again = synth.analyze("20-j60", "40m", elements=[text, plate], kit="toroid", power=used)
    assert again.designs[0].elements[0].winding == coil.winding
    assert again.designs[0].worst_efficiency_db == pytest.approx(design.worst_efficiency_db, 1e-3)


@pytest.mark.parametrize("form", ["series {}nH [{}]", "trimmed series {}nH"])
def test_retune_knows_the_winding_from_the_kit_that_it_chooses(tmp_path, form):
    (coil, plate) = synth.build("20-j60", "40m", circuit="series L; shunt C").designs[0].elements
    built = synth.analyze("20-j60", "6-8MHz", elements=[coil, plate])
    built.export(tmp_path / "built.s1p", content="matched")
    text = form.format(f"{coil.inductance * 1e9:.4g}", winding_name(coil.winding)) + f"; {plate}"
    result = synth.retune("20-j60", "40m", built=text, measured=tmp_path / "built.s1p", vswr=2)
    assert result.designs[0].elements[0].winding == coil.winding


@pytest.mark.parametrize(
    ("kit", "said"), [(None, "give --kit toroid"), ("toroid", r"its own has \d+ turns on T")]
)
def test_a_winding_that_no_kit_has(kit, said):
    with pytest.raises(synth.InputError, match=said):
        synth.analyze(25, "40m", elements="series 1uH [90 turns on T50-6]", kit=kit)


def test_a_harmonic_is_that_of_each_band():
    given = {"elements": "series 1uH", "stop_bands": ["2f", "50MHz", "3F"]}
    design = synth.analyze(50, ["7-7.2MHz", "10MHz"], rejection=[5, 6, 7], **given).designs[0]
    found = [(x.low / 1e6, x.high / 1e6, x.goal_db) for x in design.stop_bands]
    assert found == [(14, 14.4, 5), (20, 20, 5), (50, 50, 6), (21, 21.6, 7), (30, 30, 7)]
    ohms = 2 * np.pi * 14
    assert design.stop_bands[0].rejection_db == pytest.approx(10 * np.log10(1 + (ohms / 100) ** 2))


def test_what_rounding_leaves_of_zero_is_not_written():
    assert format_impedance(50 + 1.42e-14j) == "50 ohm"
    assert format_impedance(1e-14 - 20j) == "0-j20 ohm"
    assert format_impedance(0.001 - 9000j) == "0.001-j9000 ohm"


@pytest.mark.parametrize("load", ["25-j30", "20+j10", "120-j70", "10-j5"])
def test_one_cable_is_never_listed_as_two(load):
    given = {"family": "stub", "line": "coax:RG-58", "stub_connection": "shunt"}
    for design in synth.build(load, "144-146MHz", **given).designs:
        assert "line line" not in " ".join(each.kind for each in design.elements)
