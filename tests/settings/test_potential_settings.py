"""Each setting of `potential` has its effect beside every other, or is refused by name."""

import inspect
import random
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from examples import HERTZ, antenna, through, write_ports, write_sweep
from oracles import skrf_reflection

import synth
from synth.search.potential import run
from synth.search.potential.starts import drawn

WET = HERTZ, antenna(HERTZ * 1.004)
VALUES = {
    "bands": ["28-29MHz", "35-36MHz"],
    "centers": 3,
    "vswr": 1.6,
    "parts": 4,
    "limit": True,
    "inductors": "100nH:900nH",
    "capacitors": "20pF:300pF",
    "traps": False,
    "effort": 2,
    "seed": 7,
    "threads": 2,
    "out": "table.csv",
    "overwrite": True,
    "progress": None,
    "z0": 75,
    "source": "40+10j",
    "present": "40-10j",
    "states": [WET],
    "port": 2,
    "columns": "MHz,S11-re,S11-im,S22-re,S22-im",
    "reference": 75,
    "sheet": "bench",
    "deembed": "cable:length=0.6m,velocity_factor=1",
    "feedline": "cable:length=1m,velocity_factor=1",
    "symbol": "half=2.4",
}
REFUSED = {("z0", "source"), ("z0", "present"), ("source", "present")}
PAIRS = list(combinations(VALUES, 2))
QUICK = set(random.Random(17).sample(PAIRS, 4)) | REFUSED


def test_every_setting_has_a_value():
    assert {"load", "end", "differential", *VALUES} == set(
        inspect.signature(synth.potential).parameters
    )


def check(names, folder):
    given, told = {"centers": 2, "parts": 2} | {name: VALUES[name] for name in names}, []
    if "progress" in given:
        given["progress"] = lambda share, text: told.append(share)
    found = synth.potential(write_sweep(folder, given), **given)
    idle = {text.split()[0] for text in found.warnings if " is not used here" in text}
    unused = {"symbol"} | ({"overwrite"} if "out" not in given else set())
    assert idle == {f"--{name}" for name in unused & given.keys()}
    assert Path("table.csv").exists() == ("out" in given)
    assert "progress" not in given or (told == sorted(told) and told[-1] == 1)
    counts = [*range(given["parts"] + 1), *[None] * ("limit" in given)]
    centers = given["centers"] * (1 + ("bands" in given))
    assert [band.parts for band in found.bands] == counts * centers
    assert "bands" not in given or (found.bands[0].center, found.bands[-1].center) == (28e6, 36e6)
    networks = [band for band in found.best if band.parts]
    assert networks
    for band in networks:
        check_network(band, given)


def check_network(band, given):
    """On the antenna as the settings describe it, it has the VSWR that is reported."""
    hertz, elements = np.linspace(band.low, band.high, 101), band.to_dict()["elements"]
    states = [antenna(hertz), *[antenna(hertz * 1.004)] * ("states" in given)]
    states = [through(ohms, hertz, 1.0 * ("feedline" in given))[0] for ohms in states]
    if "deembed" in given and "states" in given:
        states[1] = through(states[1], hertz, -0.6)[0]
    source = 40 + 10j if given.keys() & {"source", "present"} else given.get("z0", 50)
    size = max(np.abs(skrf_reflection(elements, hertz, ohms, source)).max() for ohms in states)
    assert (1 + size) / (1 - size) == pytest.approx(band.worst_vswr, rel=3e-3)
    assert band.worst_vswr <= given.get("vswr", 2)
    for each in elements:
        assert "traps" not in given or each["kind"] != "trap"
        assert "inductors" not in given or 99.9e-9 < each.get("inductance", 2e-7) < 900.1e-9
        assert "capacitors" not in given or 19.9e-12 < each.get("capacitance", 1e-10) < 300.1e-12


@pytest.mark.parametrize("name", VALUES)
def test_each_setting_alone(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check([name], tmp_path)


@pytest.mark.parametrize(
    "pair",
    [pytest.param(p, id="+".join(p), marks=[pytest.mark.slow] * (p not in QUICK)) for p in PAIRS],
)
def test_each_pair(pair, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if pair in REFUSED:
        with pytest.raises(synth.InputError, match="--{}.*--{}".format(*pair)):
            check(pair, tmp_path)
    else:
        check(pair, tmp_path)


@pytest.mark.parametrize("given", [{"end": "port 2: open"}, {"differential": "1,2"}])
def test_the_other_port_is_taken_as_it_is_told(given, tmp_path):
    found = synth.potential(write_ports(tmp_path, given), "28-29MHz", centers=2, parts=2, **given)
    for band in found.best:
        check_network(band, given)


def test_the_seed_changes_the_starts_and_effort_adds_to_them(monkeypatch):
    def starts(**change):
        found = []

        def spy(*arguments):
            rows = drawn(*arguments)
            found.append(rows.values.sum())
            return rows

        monkeypatch.setattr(run, "drawn", spy)
        synth.potential("example:pcb-868", centers=2, parts=2, **change)
        return found

    assert starts(seed=1) != starts()
    assert len(starts(effort=2)) == 2 * len(starts())


def test_centres_in_one_frequency_are_not_used():
    (warning,) = synth.potential("example:pcb-868", "868MHz", centers=7, parts=1).warnings
    assert warning.startswith("--centers is not used here")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"load": 50}, "no frequencies of its own; say where the centres lie with --band"),
        ({"load": ([1e8], [30 + 5j])}, "one frequency, and so no bandwidth; give a sweep"),
        ({"bands": "2GHz"}, "covers 720-1080 MHz; choose a band inside"),
        ({"bands": "720MHz"}, "no centre has usable data to both sides.*choose a --band"),
        ({"states": ["example:dipole-80m"]}, "give sweeps that overlap"),
        ({"vswr": [2, 3]}, "give --vswr once"),
        ({"bands": [synth.Band(8e8, 9e8, vswr=3)]}, "bands with no goals"),
        ({"vswr": 1}, "VSWR goal 1 is out of range"),
        ({"parts": 7}, "--parts cannot be 7; give a whole number from 1 to 6"),
        ({"centers": 0}, "--centers cannot be 0"),
        ({"inductors": "1nH,2nH"}, "--inductors.*give a range"),
        ({"capacitors": [1e-12, 2e-12, 3e-12]}, "--capacitors.*give a range"),
        ({"out": "plot.pdf"}, r"end its name with one of \.csv, \.svg, \.png"),
    ],
)
def test_bad_input_has_a_cause_and_a_cure(given, message):
    with pytest.raises(synth.InputError, match=message):
        synth.potential(**{"load": "example:pcb-868"} | given)
