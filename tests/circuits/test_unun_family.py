"""The search for an unun."""

import re

import pytest

import synth


def test_the_search_beats_two_turns_on_an_ft240_43():
    usual = synth.analyze(2450, "3.6MHz", elements="unun 2:14 ft240-43").designs[0]
    assert 0.2 < 1 - 10 ** (usual.worst_efficiency_db / 10) < 0.3
    designs = synth.match(2450, "3.6MHz", family="unun", parts=2).designs
    assert [design.parts for design in designs] == [2, 1]
    assert all(design.budget.delivered > 0.9 for design in designs)
    assert all(design.cores[0].temperature_rise < 70 for design in designs)


def test_it_ranks_by_the_power_delivered_and_not_by_the_vswr():
    bands, circuit = ["80m", "40m"], "unun 49:1 ft140-43"
    best = synth.match(2450, bands, circuit=circuit, power="1W").designs[0]
    rivals = [
        synth.analyze(2450, bands, elements=f"unun {n}:{7 * n} ft140-43").designs[0]
        for n in (2, 3, 4)
    ]
    assert best.worst_efficiency_db >= max(each.worst_efficiency_db for each in rivals) - 1e-9
    assert best.parts == best.elements[0].stack == 1


def test_more_power_takes_more_ferrite():
    small, large = (
        synth.match(450, ["80m", "20m"], circuit="unun 9:1", power=watts).designs[0]
        for watts in ("5W", "1kW")
    )
    assert large.cores[0].temperature_rise < 100
    assert small.worst_efficiency_db >= large.worst_efficiency_db


def test_it_competes_only_when_named_or_in_build():
    bands = ["40m", "20m", "15m"]
    assert "unun" not in {each.family for each in synth.match(450, bands, parts=1).designs}
    assert synth.build(450, bands, parts=2).designs[0].family == "unun"


@pytest.mark.slow
def test_build_chooses_by_the_estimate_and_warns_of_the_worst_winding():
    bands = ["80m", "40m", "20m", "15m", "10m"]
    result = synth.build(2450, bands)
    (core,) = result.designs[0].cores
    usual = synth.build(2450, bands, circuit="unun 49:1; shunt C")
    assert worst_loss(result) <= worst_loss(usual)
    assert result.designs[0].worst_vswr < 1.7
    assert core.temperature_rise < 60
    assert f"may be as high as {core.corner_vswr:.3g}"[:-1] in " ".join(result.warnings)
    assert not any("--tolerance" in each for each in result.warnings)
    given = synth.build(2450, bands, circuit="unun 2:12 2 x ft240-43; shunt 82pF")
    assert worst_loss(result) < worst_loss(given) - 0.3


@pytest.mark.slow
@pytest.mark.parametrize("vswr", [2, 3])
def test_an_unun_is_sure_of_a_goal_only_as_estimated(vswr):
    bands = ["80m", "40m", "20m", "10m"]
    result = synth.build(2450, bands, vswr=vswr)
    given = synth.build(2450, bands, circuit="unun 2:12 2 x ft240-43; shunt 82pF")
    assert result.designs[0].meets_goal
    assert result.designs[0].cores[0].temperature_rise < 60
    assert "with the unun as estimated" in result.notes[0]
    assert worst_loss(result) < worst_loss(given)
    assert not any("--tolerance" in each for each in result.warnings)


def worst_loss(result):
    return float(re.search(r"loses up to ([\d.]+) dB", result.notes[0])[1])


@pytest.mark.parametrize(("load", "is_pointed"), [(2450, True), (75, False)])
def test_a_line_transformer_on_a_high_impedance_points_to_it(load, is_pointed):
    warnings = synth.match(load, "80m", family="transformer", parts=1).warnings
    assert any("--family unun" in each for each in warnings) == is_pointed


@pytest.mark.slow
def test_an_unun_that_resonates_a_whip_by_its_strays_is_not_offered():
    result = synth.build("12-j900", "3.7MHz", parts=3, trim="none")
    assert result.designs[0].family == "ladder"
