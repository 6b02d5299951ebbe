"""The search for an unun."""

import re

import numpy as np
import pytest
import skrf

import synth
from synth.families.circuits.ununs import Outlook, _may_reject
from synth.networks.elements import Capacitor
from synth.scoring.assess import assess
from synth.settings.build import parse_build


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


def rejection_warnings(result):
    return [each for each in result.warnings if each.startswith("The rejection of")]


@pytest.mark.parametrize(
    ("stop", "goal", "said"),
    [
        ("144-146MHz", "3dB", "not to be trusted there"),
        ("28-29MHz", "2dB", "may be as little as"),
        ("100-110kHz", "3dB", None),
        ("144-146MHz", "90dB", None),  # it is missed, which has its own warning
    ],
)
def test_a_rejection_that_rests_on_the_strays_is_doubted(stop, goal, said):
    elements = "unun 3:21 ft240-43; shunt 100pF"
    result = synth.analyze(2450, "80m", elements=elements, stop_bands=stop, rejection=goal)
    assert [said in each for each in rejection_warnings(result)] == [True] * bool(said)


def test_a_ladder_that_does_as_well_is_the_filter_and_not_an_ununs_strays():
    job = {"stop_bands": "144-146MHz", "rejection": "15dB", "stop_load": 50}
    assert synth.build("210+11j", ["40m", "20m"]).designs[0].family == "unun"
    assert synth.build("210+11j", ["40m", "20m"], **job).designs[0].family == "ladder"
    end_fed = synth.build(2450, ["80m", "40m", "20m"], parts=2, **job)
    assert end_fed.designs[0].family == "unun"
    assert len(rejection_warnings(end_fed)) == 1


@pytest.mark.parametrize("seed", range(6))
def test_no_unun_that_could_reject_is_passed_over(seed):
    """The bound is checked against the plain cascade, over a row of capacitors."""
    dice = np.random.default_rng(seed)
    ohms, most_db = complex(dice.uniform(200, 2500), dice.uniform(-100, 100)), dice.uniform(0.3, 2)
    stop, goal = [("21-22MHz", "8dB"), ("28-29MHz", "14dB"), ("0.3-0.5MHz", "5dB")][seed % 3]
    job = {"load": ohms, "bands": "7-7.2MHz", "stop_bands": stop, "rejection": goal}
    problem = parse_build(job).request.problem
    ununs = Outlook.of(problem, counts_heat=True).ununs
    ununs = [ununs[k] for k in dice.choice(len(ununs), 40)]

    def rejects(unun):
        networks = ([unun, Capacitor("shunt", x)] for x in np.geomspace(1e-12, 2e-9, 12))
        designs = (assess(problem, each) for each in networks)
        return any(x.worst_efficiency_db > -most_db and x.stop_bands[0].meets_goal for x in designs)

    kept = _may_reject(ununs, problem, True, most_db)
    assert not any(rejects(unun) for unun, is_kept in zip(ununs, kept, strict=True) if not is_kept)
    assert not kept.all()


def test_an_unun_on_one_of_several_ports_is_warned_of_for_that_port():
    ohms = np.tile([[2450.0, 5], [5, 50]], (2, 1, 1))
    pair = skrf.Network(f=[1, 200], f_unit="MHz", z=ohms, z0=50)
    job = {"bands": "port 1,2: 3.5-3.6MHz", "stop_bands": "144-146MHz", "rejection": "3dB"}
    low_pass = "port 2: shunt 200pF"
    result = synth.analyze(pair, elements=["port 1: unun 21:3 ft240-43", low_pass], **job)
    assert any("seems reversed" in each for each in result.warnings)
    result = synth.analyze(pair, elements=["port 1: unun 3:21 ft240-43", low_pass], **job)
    assert [each.meets_goal for each in result.designs[0].stop_bands] == [True, True]
    assert len(rejection_warnings(result)) == 1
