"""What is said of a circuit that is mistyped, or that falls short."""

import json

import pytest

import synth
from synth.cli.invocation import invoke
from synth.report.wording import as_built

LOAD = "25-j40", "14MHz"


def said(result):
    return " ".join((*result.warnings, *result.notes))


def run(capsys, *words):
    with pytest.raises(SystemExit) as stop:
        invoke(words)
    return stop.value.code, capsys.readouterr()


@pytest.mark.parametrize(
    ("circuit", "cure"),
    [
        ("shunt C 22,47pF", "22pF,47pF for a list, and 22.47pF for one"),
        ("shunt C 100,220pF", "100pF,220pF for a list"),
        ("series L 1uH,2,2uH", "2uH,2uH for a list, and 2.2uH for one"),
        ("series L, shunt C", "by ';'"),
        ("shunt C 10pF; 22pF", "a list are parted by ','"),
        ("shunt 1Mohm", "1000kohm"),
        ("series 0ohm", "leave it out"),
        ("parallel C", "write 'shunt'"),
        ("series L1", "as in 'series L'"),
        ("variable shunt C 10pF:300pF", "write 'tunable'"),
        ("tunable shunt C switch", "'shunt 10nH | 2.2pF | open"),
        ("series L 100pF", "like 'series L 120nH'"),
        ("unun 50:75", "as 1.5:1, or else write '50:75 turns'"),
        ("unun 450:50", "as 9:1."),
        ("unun 1:4 ft240-43", "0.25:1"),
    ],
)
def test_a_slip_is_refused_with_its_cure(circuit, cure):
    with pytest.raises(synth.InputError) as error:
        synth.match(*LOAD, circuit=circuit)
    assert cure in str(error.value)


@pytest.mark.parametrize(
    ("value", "farads"),
    [("0,5pF", 0.5), ("1,05pF", 1.05), ("4,7pF:9,1pF", 9.1), ("1,2.2pF", 2.2), ("1,2,3pF", 3)],
)
def test_a_comma_that_can_mean_only_one_thing_is_read(value, farads):
    design = synth.match("25+j25", "14MHz", circuit=f"shunt C {value}").designs[0]
    assert design.elements[0].capacitance == pytest.approx(farads * 1e-12)


@pytest.mark.parametrize(("load", "ratio"), [(75, 1.5), (12.5, 0.25), (5.5, 0.111)])
def test_the_ratios_that_are_offered_can_be_wound(load, ratio):
    unun = synth.match(load, "7MHz", circuit=f"unun {ratio}:1 ft240-43").designs[0].elements[0]
    assert (unun.ratio, unun.stack) == (pytest.approx(ratio, rel=0.05), 1)


def test_a_repeated_circuit_is_joined(capsys):
    words = "--circuit", "series L", "--circuit", "shunt C", "--json"
    _, printed = run(capsys, "match", LOAD[0], "--band", LOAD[1], *words)
    design = json.loads(printed.out)["designs"][0]
    assert [each["kind"] for each in design["elements"]] == ["inductor", "capacitor"]


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (["match", "--tuner", "atu-100", "--tuner=manual-t"], "--tuner is given twice"),
        (["analyze", "--circuit", "series 1uH"], "--element"),
        (["analyze", "--network", "."], "study show . --json"),
        (["match", "--require", "dc-block", "--pads", "shunt"], "no series pad"),
    ],
)
def test_a_flag_that_cannot_apply_is_refused(capsys, words, cure):
    status, printed = run(capsys, *words, LOAD[0], "--band", LOAD[1])
    assert status == 2
    assert cure in printed.err


def test_a_match_that_was_traded_for_less_loss_is_offered():
    circuit = "tunable series L 0.1uH:3uH; tunable shunt C 10pF:600pF"
    usual, exact = (
        synth.match("25-j40", "7MHz", circuit=circuit, kit="0603", objective=objective)
        for objective in (None, "worst")
    )
    more = usual.designs[0].worst_efficiency_db - exact.designs[0].worst_efficiency_db
    assert f"VSWR of 1.00 loses {more:.2f} dB more in all; --objective worst" in said(usual)


@pytest.mark.parametrize("seed", range(5))
def test_only_the_range_that_limits_is_blamed(seed):
    (warning,) = synth.match(4000, "28.5MHz", tuner="manual-t", seed=seed).warnings
    assert "but the series C3 goes no lower than 20 pF. " in warning


def test_a_part_that_does_nothing_limits_nothing():
    result = synth.match(*LOAD, circuit="series L; shunt C; shunt R")
    assert "The shunt R does nothing" in said(result)
    assert result.warnings == ()


def test_a_part_that_costs_power_is_said_to():
    result = synth.match(*LOAD, circuit="series L; shunt C; series R 10ohm:20ohm")
    # 10 ohm in series with a match: 4 * 50 * 50 / 110**2 is -0.83 dB.
    assert "The series R only hinders the match; bridged, 0.8 dB more" in said(result)
    assert result.warnings == ()


def test_a_flag_that_is_overruled_is_named(capsys):
    words = "--circuit", "series L", "--z0", "75", "--z0=50"
    _, printed = run(capsys, "match", LOAD[0], "--band", LOAD[1], *words)
    assert "--z0 is given more than once, and only the last, 50, is used" in printed.err


def test_a_series_is_kept_to_in_errors_and_advice():
    with pytest.raises(synth.InputError, match="no such part is in the --series E12"):
        synth.match(*LOAD, circuit="series L; shunt C 101pF:110pF", series="E12")
    result = synth.match(*LOAD, circuit="series L; shunt C 100pF:200pF", series="E12")
    assert "that it may have, 180 pF, and that limits the match. With 220 pF" in said(result)


@pytest.mark.parametrize("end", ["open", "short"])
def test_a_stub_has_the_end_that_is_asked_for(end):
    result = synth.match(*LOAD, circuit="line 50ohm 10deg:90deg; shunt stub", stub_end=end)
    assert result.designs[0].elements[1].end == end
    assert "is not used" not in said(result)


def test_states_at_one_frequency_are_not_cured_by_narrower_bands():
    (warning,) = synth.match("200+j300", "7.1MHz", tuner="atu-100", states=["100+j100"]).warnings
    assert "cannot cover the load's states" in warning
    assert "narrower" not in warning


@pytest.mark.parametrize(("band", "is_borrowed"), [("3.6MHz", False), ("14.2MHz", True)])
def test_a_setting_from_another_band_is_named(band, is_borrowed):
    design = synth.match(LOAD[0], "3.6MHz", tuner="atu-100").designs[0]
    result = synth.analyze(LOAD[0], band, network=design)
    assert ("so it has that for 3.6 MHz" in said(result)) == is_borrowed


def test_a_coil_of_a_given_value_gets_a_winding():
    result = synth.build(*LOAD, circuit="series 700nH; shunt 227pF")
    assert "nearest coil, of 703 nH: 8 turns of 14 AWG (1.63 mm) on a T130-6" in said(result)


@pytest.mark.parametrize(("load", "turns", "right"), [(2450, "14:2", "2:14"), (12.5, "4:8", "8:4")])
def test_a_reversed_unun_is_turned_round(load, turns, right):
    wrong, fine = (
        said(synth.analyze(load, "7MHz", elements=f"unun {each} ft240-43"))
        for each in (turns, right)
    )
    assert f"'unun {right} ft240-43'" in wrong
    assert "More turns" not in wrong
    assert "reversed" not in fine


def test_an_unun_that_is_wrong_both_ways_is_not_called_reversed():
    assert "reversed" not in said(synth.analyze(*LOAD, elements="unun 2:14 3 x ft82-61"))


def test_a_balun_by_its_ratio_points_to_an_unun_that_steps_down():
    with pytest.raises(synth.InputError, match=r"'unun 0\.25:1' to step down"):
        synth.match(12.5, "7MHz", balun="1:4")


def test_a_yield_says_that_it_leaves_the_unun_out():
    elements = "unun 2:14 ft240-43; shunt 100pF"
    design = synth.analyze(2450, "10m", elements=elements, vswr=2, tolerance="5%").designs[0]
    spread, share = as_built(design)
    assert "with the unun held at its estimate" in spread
    assert "leaves out the doubt in the unun" in share
