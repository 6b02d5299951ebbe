"""Objectives, constraints and samplers of the user's own, and the frames and plots of a study."""

import json
import shutil
import sys
from pathlib import Path

import distributed
import numpy as np
import optuna
import pandas as pd
import pytest
from matplotlib.figure import Figure

import objectives
import synth
from benchmarks.own import our_front, ripple, their_front

ANTENNA, BAND = "example:dipole-80m", "3.55-3.85MHz"
SMALL = {"family": "ladder", "parts": 1, "traps": False}
FRONT = {"bandwidth": 0.1, "objective": ["bandwidth", ripple], "vswr": 4, "trials": 5, **SMALL}
pytestmark = pytest.mark.slow  # a function has no derivatives


def high_edge(response):
    """The top of the band must reflect under 0.15."""
    return float(np.abs(response.reflection[-1])) - 0.15


@pytest.fixture(scope="module")
def front(tmp_path_factory):
    return synth.pareto(ANTENNA, 3.7e6, out=tmp_path_factory.mktemp("own") / "front", **FRONT)


def test_a_function_is_a_column_and_steers_the_search(front):
    assert front.objectives == ("bandwidth", "ripple")
    assert list(front.pareto.ripple) == pytest.approx([ripple(x.response) for x in front.designs])
    design = max(front.designs, key=lambda each: each.fractional_bandwidth)
    usual = synth.match(ANTENNA, [(design.bands[0].low, design.bands[0].high)], **SMALL).designs[0]
    assert ripple(design.response) < ripple(usual.response) - 1e-3 or design.score <= usual.score
    assert front.pareto.worst_vswr.max() <= 4
    assert len(front.select(constraint=f"ripple<={front.pareto.ripple.median()}")) < len(front)


def test_the_archive_serves_without_the_function(front, command, tmp_path):
    folder = shutil.copytree(front.path, tmp_path / "moved")
    verdict = synth.verify_study(folder)
    assert verdict.verified
    assert "ripple are not checked" in verdict.warnings[0]
    assert "ripple" in command("study", "show", folder).out
    assert command("study", "report", folder).status == 0
    assert synth.open_study(folder).designs[0].functions == front.designs[0].functions
    run = command("study", "run", folder, "--out", tmp_path / "again")
    assert (run.status, "with objective=" in run.err) == (2, True)
    again = synth.run_study(folder, tmp_path / "again", objective=ripple)
    pd.testing.assert_frame_equal(again.pareto, front.pareto)


def test_a_name_in_an_archive_is_never_imported(front, tmp_path, monkeypatch):
    (tmp_path / "ripple.py").write_text("raise SystemExit('imported')")
    monkeypatch.syspath_prepend(tmp_path)
    study = tmp_path / "study.toml"
    for name in ("ripple", "ripple.main", "ripple:main"):
        text = f'load = "{ANTENNA}"\ncenter = 3.7e6\nobjective = ["bandwidth", "python:{name}"]'
        study.write_text(text)
        with pytest.raises(synth.InputError, match="from Python"):
            synth.run_study(study, tmp_path / "out")
    assert synth.open_study(front.path).designs
    assert "ripple" not in sys.modules


def test_a_stopped_study_is_resumed_with_its_function(front, tmp_path):
    def stop(share, label):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        synth.pareto(ANTENNA, 3.7e6, out=tmp_path / "run", progress=stop, **FRONT)
    with pytest.raises(synth.InputError, match="'ripple'"):
        synth.resume_study(tmp_path / "run")
    resumed = synth.resume_study(tmp_path / "run", objective=ripple)
    pd.testing.assert_frame_equal(resumed.trials, front.trials)


def test_workers_are_sent_a_function_or_refuse_it(front):
    shared = synth.pareto(ANTENNA, 3.7e6, workers=2, **FRONT)
    pd.testing.assert_frame_equal(shared.pareto, front.pareto)
    with pytest.raises(synth.InputError, match="top of a module"):
        synth.pareto(ANTENNA, 3.7e6, workers=2, **FRONT | {"objective": ["bandwidth", lambda x: 0]})


def test_dask_is_sent_a_function_that_no_module_has(front):
    def ripple(response):
        return float(np.ptp(10 * np.log10(response.efficiency + 1e-30)))

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **local) as cluster:
        given = FRONT | {"objective": ["bandwidth", ripple], "scheduler": cluster.scheduler_address}
        pd.testing.assert_frame_equal(synth.pareto(ANTENNA, 3.7e6, **given).trials, front.trials)


def test_the_front_is_as_good_as_pymoos():
    ours, theirs = our_front(), their_front(15)
    corner = 0, 1.1 * max(ours[:, 1].max(), theirs[:, 1].max())
    assert objectives.hypervolume(ours, corner) > 0.98 * objectives.hypervolume(theirs, corner)


def test_a_function_is_traded_against_a_built_in_figure():
    given = {"objective": [ripple, "loss"], "trials": 16, "inductor_q": 100, "traps": False}
    table = synth.pareto(ANTENNA, bands=BAND, family="ladder", parts=2, **given).pareto
    best = synth.match(ANTENNA, BAND, family="ladder", parts=2, inductor_q=100, traps=False)
    assert table.worst_efficiency_db.max() == pytest.approx(
        best.designs[0].worst_efficiency_db, abs=0.005
    )
    assert len(table) >= 5
    assert table.ripple.min() < 0.3 * ripple(best.designs[0].response)


@pytest.mark.parametrize("run", [synth.match, synth.build])
def test_a_constraint_moves_the_design_to_its_edge(run, tmp_path):
    given = {"family": "ladder", "parts": 2}
    free = run(ANTENNA, BAND, **given).designs[0]
    held = run(ANTENNA, BAND, constraint=high_edge, out=tmp_path / "run", **given).designs[0]
    assert high_edge(free.response) > 0 >= high_edge(held.response) > -0.05
    assert (held.within_constraints, held.functions) == (
        True,
        {"high_edge": high_edge(held.response)},
    )
    assert synth.verify_study(tmp_path / "run").verified


@pytest.mark.parametrize(
    "more",
    [
        {"series": "E24"},
        {"circuit": "shunt L; series C", "series": "E12", "parts": None},
        {"circuit": "shunt L; tunable series C 100pF:5000pF", "parts": None},
        {"family": "stub", "parts": 1},
        {"family": "ladder", "balun": "ferrite-1to1", "feedline": "cable:type=RG-58,length=5m"},
        {"family": "ladder", "states": "60+j30", "balanced": True},
        {"load": "example:pair-868", "bands": "port 1,2: 800-900MHz"},
    ],
    ids=str,
)
def test_a_constraint_steers_beside_other_settings(more):
    given = {"load": ANTENNA, "bands": BAND, "parts": 2} | more
    given |= {"family": "ladder"} if "series" in more and "circuit" not in more else {}
    free = synth.match(**given).designs[0]
    # With several ports only the values move, and not the layouts.
    limit = (0.9 if free.couplings else 0.8) * np.abs(free.response.reflection[-1])
    held = synth.match(**given, constraint=lambda x: np.abs(x.reflection[-1]) - limit).designs[0]
    assert held.within_constraints
    assert np.abs(held.response.reflection[-1]) <= limit


@pytest.mark.parametrize("run", ["match", "build"])
def test_a_limit_in_words_steers_as_a_function_does(run, command, tmp_path):
    words = run, ANTENNA, "--band", "3.5-3.6MHz", "--band", "3.9-4MHz", "--family", "ladder"
    words += "--parts", 2, "--json", "--constraint"
    free, held = (
        command(*words, limit, "--out", tmp_path / name).json["designs"][0]
        for name, limit in (("free", "band2<=0.99"), ("held", "band2<=0.25"))
    )
    assert held["bands"][1]["worst_reflection"] <= 0.25 < free["bands"][1]["worst_reflection"]
    assert held["within_constraints"]
    assert synth.verify_study(tmp_path / "held").problems == ()
    assert "only 'pareto' takes" in command(*words, "length<=1m").err


def test_a_constraint_that_cannot_hold_is_a_missed_goal():
    result = synth.match(ANTENNA, BAND, constraint=lambda response: False, **SMALL)
    assert not result.succeeded
    assert any("keeps to the constraints" in text for text in result.warnings)


def test_build_takes_a_function_and_judges_it_over_the_builds():
    def top_edge(response):
        return float(np.abs(response.reflection[-1]))

    given = {"load": "example:pcb-868", "bands": "840-900MHz", "parts": 2}
    usual, result = synth.build(**given).designs[0], synth.build(**given, objective=top_edge)
    assert (
        top_edge(result.designs[0].response)
        < result.designs[0].score
        < 0.5 * top_edge(usual.response)
    )
    assert "Its top_edge is up to" in result.notes[0]


def test_a_function_may_not_take_a_columns_name():
    def loss(response):
        return 0.0

    with pytest.raises(synth.InputError, match="'loss' is taken"):
        synth.pareto(ANTENNA, 3.7e6, objective=["bandwidth", loss])


@pytest.mark.parametrize("name", ["nsga3", "qmc", "random"])
def test_samplers_by_name_repeat(name):
    one, two = (
        synth.pareto(ANTENNA, 3.7e6, bandwidth=0.1, sampler=name, trials=12, **SMALL) for _ in "12"
    )
    pd.testing.assert_frame_equal(one.trials, two.trials)
    assert not any("repeats only" in text for text in one.warnings)


def test_a_sampler_object_is_asked_and_a_finished_study_keeps_its_trials(tmp_path):
    class Narrow(optuna.samplers.RandomSampler):
        def sample_independent(self, study, trial, name, distribution):
            value = super().sample_independent(study, trial, name, distribution)
            return min(value, 0.011) if name == "bandwidth" else value

    given = {"bandwidth": 0.1, "trials": 8, "out": tmp_path / "run", **SMALL}
    study = synth.pareto(ANTENNA, 3.7e6, sampler=Narrow(), **given)
    before = study.trials
    assert before.fractional_bandwidth[6:].max() < 0.0111
    assert any("repeats only" in text for text in study.warnings)
    with pytest.raises(synth.InputError, match="with sampler="):
        synth.resume_study(tmp_path / "run", trials=14)
    after = synth.resume_study(tmp_path / "run", trials=14, sampler=Narrow()).trials
    pd.testing.assert_frame_equal(after[: len(before)], before)
    assert len(after) == 14


def test_more_trials_are_repeated_by_running_the_archive(command, tmp_path):
    synth.pareto(ANTENNA, 3.7e6, bandwidth=0.1, trials=8, out=tmp_path / "run", **SMALL)
    assert "already" in command("study", "resume", tmp_path / "run", "--trials", 8).err
    assert command("study", "resume", tmp_path / "run", "--trials", 20).status == 0
    assert synth.verify_study(tmp_path / "run").verified
    longer, again = (
        synth.open_study(tmp_path / "run"),
        synth.run_study(tmp_path / "run", tmp_path / "b"),
    )
    pd.testing.assert_frame_equal(again.trials, longer.trials)
    assert len(longer.trials) == 20


def test_the_elements_are_numbers_that_join_to_the_front(front):
    saved = pd.read_parquet(front.path / "elements.parquet")
    pd.testing.assert_frame_equal(saved, front.elements)
    joined = front.pareto.merge(saved, on=["case", "trial"])
    assert len(joined) == len(saved) == front.pareto.parts.sum()
    for row in joined.itertuples():
        (element,) = json.loads(row.elements)
        name = "inductance" if row.kind == "inductor" else "capacitance"
        assert getattr(row, name) == element[name]


@pytest.mark.parametrize("name", ["v1-front", "v1r1-tuner"])
def test_older_archives_give_the_elements_too(name):
    study = synth.open_study(Path(__file__).parents[1] / "archives" / name)
    assert set(study.elements.row) <= set(range(1, len(study) + 1))
    assert study.elements[["inductance", "capacitance", "length"]].notna().any(axis=1).all()


def test_plots_draw_on_the_axes_that_they_are_given(front):
    one, two = Figure().subplots(2)
    assert front.plot(one, color="red") is one
    points = np.concatenate([line.get_xydata() for line in one.lines])
    assert sorted(points[:, 1]) == pytest.approx(sorted(front.pareto.ripple))
    result = front.result(1)
    assert result.plot(ax=two) is two
    frame, (hertz, ratios) = result.designs[0].response.to_frame(), two.lines[0].get_data()
    assert np.interp(frame.frequency / 1e6, hertz, ratios) == pytest.approx(
        frame.vswr.to_numpy(), rel=1e-3
    )


def test_a_front_as_built_agrees_with_build(tmp_path):
    given = {"bandwidth": 0.06, "objective": "bandwidth,built,parts", "parts": 3, "trials": 9}
    study = synth.pareto("example:pcb-868", 868e6, out=tmp_path / "run", **given)
    widest = study.pareto[study.pareto.fractional_bandwidth > 0.059]
    result = synth.build("example:pcb-868", [(widest.low.iloc[0], widest.high.iloc[0])], parts=3)
    (row,) = widest[widest.parts == result.designs[0].parts].itertuples()
    assert json.loads(row.elements) == result.designs[0].to_dict()["elements"]
    assert f"loses up to {row.built_loss_db:.2f} dB" in result.notes[0]
    assert synth.verify_study(tmp_path / "run").problems == ()
