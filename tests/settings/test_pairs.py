"""Every pair of settings works together, or is named in a refusal or a warning."""

import csv
import inspect
import json
import random
import re
import tomllib
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import skrf
from examples import (
    BAND,
    BOARD,
    CO_DESIGN,
    DECK,
    ELSEWHERE,
    EXAMPLES,
    NEUTRAL,
    Seen,
    loads_of,
    source_of,
    write_library,
    write_ports,
    write_sweep,
)
from oracles import ended

import synth
from synth.search.feeds.run import FeedSearch
from synth.search.pipeline import Search
from synth.settings.commands import settings_of

SETTINGS = settings_of("match")
PAIRS = [pair for pair in combinations(EXAMPLES, 2) if pair[0].name != pair[1].name]
# These run with every change, and all of them in CI.
QUICK = set(random.Random(11).sample(range(len(PAIRS)), 30))
_OF_TABLES = {"port", "columns", "reference", "sheet"}
REFUSALS = {
    pair: words
    for words, pairs in tomllib.loads(Path(__file__).with_name("refusals.toml").read_text()).items()
    for pair in pairs
}


def label(example):
    return f"{example.name}={example.value}"[:32]


def pair_label(pair):
    return "+".join(map(label, pair))


def test_every_recorded_refusal_is_of_one_pair():
    labels = list(map(pair_label, PAIRS))
    assert len(set(labels)) == len(labels)
    assert REFUSALS.keys() <= set(labels)


def test_every_setting_has_an_example():
    assert {*(each.name for each in EXAMPLES + NEUTRAL), *ELSEWHERE} == set(
        inspect.signature(synth.match).parameters
    )


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs `match` with some examples, in a folder that has their files."""
    monkeypatch.chdir(tmp_path)
    searches, told = [], []
    for kind, name in ((Search, "task"), (FeedSearch, "over")):

        def spy(self, *arguments, real=getattr(kind, name)):  # noqa: B008
            searches.append(self)
            if isinstance(self, Search):
                searches.extend((self.engine, arguments[0].limits))
            return real(self, *arguments)

        monkeypatch.setattr(kind, name, spy)

    def run(examples, command=synth.match):
        given = {"bands": [BAND], "parts": 2}
        for each in examples:
            given |= each.needs
        given |= {each.name: each.value for each in examples}
        ports = write_ports(tmp_path, given)
        if given.keys() & {"aperture", "end", "differential"} and not given.keys() & _OF_TABLES:
            given.setdefault("load", ports)
        given.setdefault("load", write_sweep(tmp_path, given))
        if "units" in given:
            given["units"] = [given["load"] if isinstance(given["load"], Path) else 25 - 25j] * 2
        if "library" in given:
            write_library(tmp_path / "parts")
        (tmp_path / "yagi.nec").write_text(DECK)
        if "board" in given:
            (tmp_path / "board.toml").write_text(BOARD)
        if "progress" in given:
            given["progress"] = lambda share, text: told.append(share)
        return Seen(given, command(**given), searches, told)

    return run


def names(text, setting):
    return re.search(rf"{SETTINGS[setting].flag}(?![\w-])", text)


def is_unused(seen, setting):
    warning = f"{SETTINGS[setting].flag} is not used"
    return any(text.startswith(warning) for text in seen.result.warnings)


def check(run, examples):
    seen = run(examples)
    for each in examples:
        assert is_unused(seen, each.name) or each.holds(seen), (
            f"{label(each)} has no effect, and no warning"
        )
    check_story(seen)


@pytest.mark.parametrize("example", EXAMPLES, ids=label)
def test_each_setting_alone(example, run):
    check(run, [example])


@pytest.mark.parametrize(
    "pair",
    [
        pytest.param(pair, id=pair_label(pair), marks=[pytest.mark.slow] * (k not in QUICK))
        for k, pair in enumerate(PAIRS)
    ],
)
def test_each_pair(pair, run):
    if (words := REFUSALS.get(pair_label(pair))) is None:
        check(run, pair)
        return
    with pytest.raises(synth.InputError, match=f"^{re.escape(words)}") as refusal:
        run(pair)
    involved = {name for each in pair for name in (each.name, *each.needs)}
    assert any(names(str(refusal.value), name) for name in involved)


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES, ids=label)
def test_each_setting_in_build(example, run):
    if example.value in (CO_DESIGN, "half=2.2:2.3", "mean", "bandwidth"):
        with pytest.raises(synth.InputError, match=r"matchsynth match"):
            run([example], synth.build)
    elif example.name == "objective":  # its scores are those of many builds
        check_story(run([example], synth.build))
    else:
        check(partial(run, command=synth.build), [example])


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES, ids=label)
@pytest.mark.parametrize("neutral", NEUTRAL, ids=label)
def test_each_setting_beside_the_neutral_ones(neutral, example, run):
    """It holds, and `analyze` agrees; or it is refused by name, or for want of a second port."""
    try:
        seen = run([example, neutral])
    except synth.InputError as error:
        refusal, seen = str(error), None
    if not seen:
        named = [name for name in (example.name, *example.needs) if names(refusal, name)]
        assert named or re.search(
            "no port 2|has one port|port 2 (has a band|is the second)|no range", refusal
        )
        return
    # The score is then of what radiates, and a balanced part's figures are one leg's.
    is_scored = example.name == "objective" and neutral.name in ("radiation", "total_efficiency")
    assert neutral.holds(seen)
    assert is_scored or is_unused(seen, example.name) or example.holds(seen)
    document = json.loads(json.dumps(seen.result.to_dict(), allow_nan=False))
    Path("saved.json").write_text(json.dumps(document))
    seen.given.pop("aperture", None)
    check_analysis(seen, 1, document["designs"][0])
    seen.result.export("report.html")


def check_story(seen):
    """The JSON, `analyze`, the parts list and the Touchstone file are of one network."""
    document = json.loads(json.dumps(seen.result.to_dict(), allow_nan=False))
    Path("saved.json").write_text(json.dumps(document))
    if folder := seen.given.get("out"):
        check_files(seen, 1, document["designs"][0], Path(folder))
    for row in {1, len(seen.designs)}:
        design = document["designs"][row - 1]
        check_analysis(seen, row, design)
        for name in ("parts.csv", "network.s2p"):
            seen.result.export(name, row=row, overwrite=True)
        check_files(seen, row, design, Path())


def check_files(seen, row, design, folder):
    """With tunable parts and several bands, they are those of the first band's setting."""
    first, *others = (band for band in design["bands"] if not band["state"])
    ending = "-band1" * bool(others and "elements" in first)
    elements = first.get("elements", design["elements"])
    check_parts(design | {"elements": elements}, folder / f"parts{ending}.csv")
    check_network(seen, row, folder / f"network{ending}.s2p")


def check_analysis(seen, row, design):
    shared = inspect.signature(synth.analyze).parameters.keys() - {"out", "objective", "weight"}
    # `analyze` cannot tell a hairpin from any other stub.
    shared -= {name for name in ("line_loss", "feed_gap", "lead_length") if is_unused(seen, name)}
    given = {key: value for key, value in seen.given.items() if key in shared}
    given["bands"] = [(band["low"], band["high"]) for band in design["bands"] if not band["state"]]
    given["power"] = next((each["power"] for each in design["stresses"]), None)
    if design["antenna"]:
        _, is_deck, symbols = design["antenna"].partition(" with ")
        given |= {"symbol": symbols} if is_deck else {"load": design["antenna"]}
    again = synth.analyze(**given, network="saved.json", row=row).to_dict()["designs"][0]
    if design["ports"][1:]:  # a port that has no part is then only ended
        for name in ("elements", "pads", "end"):
            assert [x.get(name) for x in again["ports"]] == [x.get(name) for x in design["ports"]]
    else:
        assert (again["elements"], again["pads"]) == (design["elements"], design["pads"])
    budget = design["budget"]
    assert 10 * np.log10(budget["delivered"]) == pytest.approx(design["worst_efficiency_db"])
    lost = budget["reflected"] + sum(budget["heat"]) + budget["feedline"] + budget["coupled"]
    assert budget["delivered"] + lost == pytest.approx(1)
    assert again["meets_goal"] == design["meets_goal"]
    for name in ("worst_reflection", "worst_efficiency_db"):
        assert again[name] == pytest.approx(design[name], abs=2e-3), name
    for name, figure in (("stresses", "peak_voltage"), ("stop_bands", "rejection_db")):
        theirs, ours = ([each[figure] for each in one[name]] for one in (again, design))
        assert theirs == pytest.approx(ours, rel=5e-3, abs=1e-3), name


def check_parts(design, path):
    """References end in their element's number."""
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    fields = ["inductance", "capacitance", "resistance", "length", "rod_length"]
    fields += ["shunt_capacitance", "series_capacitance"]
    pads = iter(design["pads"])
    for number, element in enumerate(design["elements"], 1):
        own = [row for row in rows if row["reference"].lstrip("ABCDLOPRST") == str(number)]
        if (kind := element["kind"]) in ("balun", "unun"):
            assert [(row["kind"], "pad" in row["details"]) for row in own] == [(kind, False)]
            continue
        values = [element[name] for name in fields if element.get(name) is not None]
        assert [float(row["value"]) for row in own] == values
        assert not design["pads"] or own[0]["details"].endswith(f"on pad {next(pads)}")


def check_network(seen, row, path):
    """Ended in the antenna, it reflects and delivers what the design says."""
    design, network = seen.designs[row - 1], skrf.Network()
    network.read_touchstone(str(path))
    network.renormalize(50)
    own = design.response.in_band(0)
    network = network[(network.f >= own.frequency[0]) & (network.f <= own.frequency[-1])]
    if seen.noted("is assumed to change across the band") or not network.f.size:
        return
    ohms, passed = loads_of(seen, design, network.f, 0)
    reflection, gain = ended(network, ohms, source_of(seen.given))
    assert reflection == pytest.approx(
        np.interp(network.f, own.frequency, own.reflection), abs=2e-3
    )
    assert gain * passed == pytest.approx(
        np.interp(network.f, own.frequency, own.efficiency), abs=2e-3
    )
