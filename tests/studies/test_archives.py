"""Study files, and archives: what they hold, and what they refuse."""

import csv
import getpass
import hashlib
import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from oracles import sweep

import synth
from synth.archive.folder import held
from synth.archive.tables import _TYPES, _array

ROOT = Path(__file__).parents[2]
DIPOLE = "example:dipole-80m"
MATCH = f"match {DIPOLE} --band 3.5-4MHz --family ladder --parts 2".split()
BATCH = 'load = "*.s1p"\nband = "95-105MHz"\nfamily = "ladder"\n[sweep]\nparts = [1, 2]\n'
TUBING = {"element_diameter": 0.012, "rod_diameter": 0.008, "spacing": 0.1, "model": "arrl"}


def write_load(path, seed=0):
    hertz, ohms = sweep(seed)
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, np.column_stack((hertz, ohms.real, ohms.imag)), header="Hz Z RI R 1")
    return path


def study_file(folder, text):
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return folder / "study.toml"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("private")
    load = write_load(folder / "antenna.s1p")
    synth.pareto(load, "100MHz", family="ladder", parts=2, trials=16, out=folder / "out")
    load.unlink()
    return folder / "out"


@pytest.fixture
def archive(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "moved ?%20#"))


def test_a_moved_archive_verifies_and_repeats(archive, command, tmp_path):
    run = command("study", "verify", archive, "--json")
    assert (run.status, run.json["designs"]) == (0, 16)
    again = synth.run_study(archive / "study.toml", tmp_path / "again ?%20#")
    pd.testing.assert_frame_equal(again.pareto, pd.read_parquet(archive / "pareto.parquet"))
    assert (again.path / "study.toml").read_text() == (archive / "study.toml").read_text()


def test_an_archive_is_plain_and_private(original):
    table = pd.read_parquet(original / "trials.parquet")
    assert (table.parts.dtype, table.worst_vswr.dtype) == (np.int64, np.float64)
    assert json.loads(table.elements[1])[0]["kind"] in ("inductor", "capacitor")
    request = tomllib.loads((original / "study.toml").read_text())
    assert request.items() >= {"load": "inputs/antenna.s1p", "z0": 50, "seed": 0}.items()
    for content in [*contents(original).values(), table.to_csv().encode()]:
        assert original.parent.name.encode() not in content
        assert f"/{getpass.getuser()}".encode() not in content


@pytest.mark.parametrize(
    "name",
    [
        "inputs/antenna.s1p",
        "study.toml",
        "pareto.csv",
        "pareto.parquet",
        "trials.parquet",
        "manifest.json",
    ],
)
def test_an_edited_file_does_not_verify(archive, command, name):
    (archive / name).write_bytes((archive / name).read_bytes().replace(b"1", b"0", 1))
    run = command("study", "verify", archive)
    assert run.status == 1
    assert name in run.out or "format version" in run.out


@pytest.mark.parametrize("edit", ["figure", "element", "front", "csv", "input"])
def test_nor_does_it_once_its_hash_is_renewed(archive, edit):
    name = {"front": "pareto.parquet", "csv": "pareto.csv", "input": "inputs/antenna.s1p"}.get(
        edit, "trials.parquet"
    )
    if edit == "input":
        write_load(archive / name, 1)
    elif edit == "csv":
        (archive / name).write_text((archive / name).read_text().replace("0.", "1.", 1))
    else:
        table = pd.read_parquet(archive / name)
        if edit == "element":
            table.loc[1, "elements"] = table.elements[3]
        else:
            table.loc[1, "worst_vswr"] *= 0.999
        table.to_parquet(archive / name)
    manifest = json.loads((archive / "manifest.json").read_text())
    manifest["hashes"][name] = hashlib.sha256((archive / name).read_bytes()).hexdigest()
    (archive / "manifest.json").write_text(json.dumps(manifest))
    problem = synth.verify_study(archive).problems[0]
    assert {"front": "lacks", "csv": "differs"}.get(edit, "new simulation") in problem


@pytest.mark.parametrize("verb", ["show", "verify", "resume"])
def test_a_newer_format_is_refused_by_name(archive, command, verb):
    path = archive / "manifest.json"
    path.write_text(path.read_text().replace('"format_version": 1', '"format_version": 7'))
    run = command("study", verb, archive)
    assert run.status == 2
    assert "format version 7" in run.err


def test_show_filters_and_picks(archive, command):
    table = pd.read_parquet(archive / "pareto.parquet")
    (found,) = command("study", "show", archive, "--vswr", 2, "--pick", "widest", "--json").json[
        "designs"
    ]
    assert found["fractional_bandwidth"] == table[table.worst_vswr <= 2].fractional_bandwidth.max()
    assert found["elements"] == json.loads(table.elements[found["row"] - 1])
    assert table.network[2].split("; ")[0] in command("study", "show", archive, "--row", 3).out
    study = synth.open_study(archive)
    assert list(study.select(parts=1).pareto.index) == list(table.index[table.parts == 1])
    assert len(study.select(constraint="parts<2")) == sum(table.parts == 1)
    width = study.select(parts=2, constraint="parts>1", pick="knee").designs[0].fractional_bandwidth
    assert table.fractional_bandwidth.min() < width < table.fractional_bandwidth.max()
    assert command("study", "show", archive, "--vswr", 1.000001).status == 1
    assert command("study", "show", archive, "--row", 99).status == 2


def test_compare_prefers_the_front_with_more_parts(archive, command, tmp_path):
    load = archive / "inputs" / "antenna.s1p"
    synth.pareto(load, "100MHz", family="ladder", parts=3, trials=40, out=tmp_path / "more")
    fewer, more = command("study", "compare", archive, tmp_path / "more", "--json").json["studies"]
    assert 0 < fewer["hypervolume"] < more["hypervolume"] < 1
    assert (
        f"{more['hypervolume']:.4f}" in command("study", "compare", archive, tmp_path / "more").out
    )
    same = synth.compare_studies(archive, archive)
    assert same.hypervolumes[0] == same.hypervolumes[1]
    assert not any(same.dominated[0])


@pytest.mark.parametrize(
    ("name", "arguments", "keywords"),
    [
        (
            "match",
            (sweep(0), [synth.Band(90e6, 95e6, weight=2), (105e6, 110e6)]),
            {"parts": 2, "line_z0": (30, 90)},
        ),
        ("match", (20 - 7j, [(1e8,)]), {"family": "stub", "line_z0": [50, 75], "source": 40 + 3j}),
        (
            "match",
            (DIPOLE, "3.7MHz"),
            {"objective": "bandwidth", "vswr": np.float32(2), "parts": 2},
        ),
        (
            "match",
            (synth.load("yagi:lengths=5.4m,5m,positions=0m,1m,diameter=9mm"), "28MHz"),
            {"parts": 1},
        ),
        ("design", ("chebyshev", 100), {"center": 1e9, "ripple": 0.05, "parts": 3}),
        ("design", ("gamma", "30-j25"), {"band": "28-29MHz", "balun": "bazooka", **TUBING}),
        ("analyze", (30, "28MHz"), {"elements": [synth.Tee(0.4, None, **TUBING), "series 1uH"]}),
        (
            "analyze",
            (30, "1GHz"),
            {"network": synth.design("l-section", 20, center=1e9).designs[0]},
        ),
    ],
)
def test_every_command_writes_an_archive_of_the_same_result(tmp_path, name, arguments, keywords):
    plain = getattr(synth, name)(*arguments, **keywords)
    saved = getattr(synth, name)(*arguments, **keywords, out=tmp_path)
    figures = [design.worst_reflection for design in plain.designs]
    assert [design.worst_reflection for design in saved.designs] == pytest.approx(figures, abs=1e-6)
    study = synth.open_study(tmp_path)
    assert list(study.trials.worst_reflection) == [d.worst_reflection for d in saved.designs]
    assert study.designs[0].elements == saved.designs[0].elements
    assert study.designs[0].models == saved.designs[0].models
    assert synth.verify_study(tmp_path).problems == ()


@pytest.mark.slow
def test_a_function_is_archived_by_its_name_alone(tmp_path):
    def worst(response):
        return abs(response.reflection).max()

    synth.match(100, "1GHz", objective=worst, out=tmp_path)
    assert 'objective = "python:worst"' in (tmp_path / "study.toml").read_text()
    assert synth.verify_study(tmp_path).problems == ()


def test_nothing_is_overwritten_without_the_flag(archive, command):
    before = contents(archive)
    assert "--overwrite" in command(*MATCH, "--out", archive).err
    assert command(*MATCH, "--family", "gamma", "--out", archive, "--overwrite").status == 2
    assert contents(archive) == before
    (archive / "notes.txt").write_text("mine")
    assert command("study", "run", archive, "--out", archive, "--overwrite").status == 0
    assert command(*MATCH, "--out", archive, "--overwrite").out == command(*MATCH).out
    assert synth.open_study(archive).command == "match"
    assert [path.name for path in archive.glob("*/*")] == []
    assert (archive / "notes.txt").read_text() == "mine"


def test_a_folder_of_other_files_is_never_used(tmp_path, command):
    study_file(tmp_path, "mine")
    for out in (tmp_path, tmp_path / "study.toml", tmp_path / "study.toml" / "below"):
        assert command(*MATCH, "--out", out, "--overwrite").status == 2
    assert contents(tmp_path) == {tmp_path / "study.toml": b"mine"}


def test_two_runs_cannot_share_a_folder(archive, command):
    with held(archive):
        assert "another run" in command(*MATCH, "--out", archive, "--overwrite").err


def test_a_bad_file_is_a_failed_row_and_a_name_is_no_formula(tmp_path, command):
    write_load(tmp_path / "=1+1.s1p")
    write_load(tmp_path / "b[1].s1p", 1)
    (tmp_path / "bad.s1p").write_text("# MHz S RI\n100 oops\n")
    run = command("study", "run", study_file(tmp_path, BATCH), "--out", tmp_path / "out")
    assert run.status == 0
    assert "2 of 6 cases failed" in run.err
    table = synth.open_study(tmp_path / "out").trials
    assert list(table[table.error.notna()].load) == ["bad.s1p"] * 2
    best = table[(table.load == "b[1].s1p") & (table.sweep_parts == 2)].worst_reflection.min()
    alone = synth.match(tmp_path / "b[1].s1p", "95-105MHz", family="ladder", parts=2)
    assert best == alone.designs[0].worst_reflection
    with (tmp_path / "out" / "pareto.csv").open(newline="") as file:
        assert {row["load"] for row in csv.DictReader(file)} == {"'=1+1.s1p", "b[1].s1p"}
    assert synth.verify_study(tmp_path / "out").verified


def test_files_of_one_name_stay_apart_and_fronts_can_be_swept(tmp_path):
    for seed, place in enumerate(("here", "there")):
        write_load(tmp_path / place / "a.s1p", seed)
    (tmp_path / "plan").mkdir()
    text = 'center = "100MHz"\nparts = 1\ntrials = 3\n[sweep]\nload = ["../*/a.s1p", "gone.s1p"]'
    study = synth.run_study(study_file(tmp_path / "plan", text), tmp_path / "out")
    assert study.trials.groupby("case").bare_reflection.first().nunique() == 2
    assert list(study.trials.error.dropna()) == [
        "there is no file 'inputs/gone.s1p'; check its name and folder."
    ]
    assert synth.verify_study(tmp_path / "out").verified


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('famly = "ladder"', "'famly'.*nearest is 'family'"),
        ("[sweep]\nprats = [1]", "'prats'.*nearest is 'parts'"),
        ("[swep]\nparts = [1]", "nearest is 'sweep'"),
        ("trials = 3", "belongs to pareto"),
        ('traps = "no"', "true or false"),
        ("parts = 2\n[sweep]\nparts = [1]", "both set and swept"),
        ("[sweep]\nparts = []", "0 cases"),
        ('[sweep]\nsource = ["*.s9p"]', "no file matches"),
        ("[sweep]\nparts = [0, 99]", "every case failed"),
        ('scheduler = "tcp://127.0.0.1:1"', "give --scheduler"),
        ('band = "1GHz"', "set twice"),
        ("source = [1, 2]", "one file or value"),
        ('source = "absent.s1p"', "no file"),
        ("format_version = 2", "format version 2"),
        ('command = "mach"', "did you mean 'match'"),
        ("parts = ", "not TOML"),
        ("parts =\N{NO-BREAK SPACE}2", "line 3.*no-break space"),
        ("family = \N{LEFT DOUBLE QUOTATION MARK}ladder", "left double quotation mark"),
        ("z0 = 2020-01-01", "impedance"),
    ],
)
def test_bad_study_files(tmp_path, text, cause):
    path = study_file(tmp_path, f'load = 100\nbands = ["1GHz"]\n{text}\n')
    with pytest.raises(synth.InputError, match=cause):
        synth.run_study(path, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("path", sorted((ROOT / "studies").glob("*.toml")), ids=lambda p: p.stem)
def test_each_worked_study_has_its_verified_result(path):
    folder = ROOT / "results" / path.stem
    assert synth.verify_study(folder).problems == ()
    stored = tomllib.loads((folder / "study.toml").read_text().replace('"inputs/', '"'))
    assert stored.items() >= tomllib.loads(path.read_text()).items()


@pytest.mark.parametrize(
    "name",
    [
        "v1-front",
        "v1-match",
        *(
            pytest.param(f"v1r1-{name}", marks=pytest.mark.slow)
            for name in ("build", "tuner", "unun", "deck", "retune")
        ),
    ],
)
def test_archives_of_format_1_open_whole(name, tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "archives" / name, tmp_path / "old")
    study, table = synth.open_study(folder), pd.read_parquet(folder / "pareto.parquet")
    assert synth.verify_study(folder).problems == ()
    pd.testing.assert_frame_equal(study.pareto[table.columns], table)
    vswr = [design.worst_vswr for design in study.designs]
    assert vswr == pytest.approx(list(study.to_frame().worst_vswr))
    assert synth.report_study(folder).warnings == study.warnings
    assert len(synth.run_study(folder, tmp_path / "new"))


def test_a_released_board_file_opens_whole():
    path = ROOT / "tests" / "archives" / "v1r1-retune" / "board.toml"
    design = synth.analyze(25, "868MHz", elements="pad 2: series 3pF", board=path).designs[0]
    board = design.elements[0].mount.board.to_dict()
    assert board.pop("pads") == ["shunt", "series", "shunt"]
    assert board == pytest.approx(
        {
            "delay": 73.878e-12,
            "spacing": 8.4175e-12,
            "z0": 49.602,
            "pad_capacitance": 0.055258e-12,
            "via_inductance": 0.31078e-9,
            "lead_inductance": 0.0022979e-9,
        },
        rel=1e-9,
        abs=0,
    )


def test_the_results_stay_small():
    assert sum(map(len, contents(ROOT / "results").values())) < 10e6


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        (int, [0, -1, 2**62, np.int64(7)]),
        (float, [0.1, 3, -np.inf, np.float64(5e-324)]),
        (bool, [True, False, np.True_]),
        (str, ["", "50 \N{GREEK CAPITAL LETTER OMEGA}", "a\nb"]),
    ],
)
def test_a_column_is_as_arrow_makes_it(kind, values):
    for column in (values, [None], [None, *values] * 5):
        made = _array(column, kind)
        made.validate(full=True)
        assert made.equals(pa.array(column, _TYPES[kind]))
