"""A program that was written against a release keeps working."""

import inspect
import json
import re
from pathlib import Path

import pytest
import surface

import synth

RECORDS = {
    path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("*.json"))
}
FIRST = "69c519c"

# Results that a release had wrong: the flags, and the differences that their correction makes.
CORRECTED = {
    # One part was listed as a filter, though it lost 7 dB in the band.
    (FIRST, "--rejection 15dB"): r"designs\[2\]",
    # The cables' loss, and the ferrite's permeability, were not their makers'.
    (FIRST, "coax:RG-213"): r"designs\[0\]",
    (FIRST, "core=ft240-43"): r"\.balun\.(least_choking_impedance|usable_low|usable_high) was",
    # Builds were scored beside their worst frequency, and so some beat their own parts.
    ("b0604fb", "--band eu868 --kit 0402 --pads pi --vswr 1.5 --power"): "vswr_percentiles",
    # Its score was also of the builds by which it had been chosen.
    ("b0604fb", "--require dc-block --parts 3 --objective worst"): "vswr_percentiles|score was",
    ("b0604fb", "--objective yield --tolerance 5% --vswr 2.6"): "vswr_percentiles",
    # The shared coil was 0.01 % off its optimum, which a small reactance shows.
    ("b0604fb", "shunt L; tunable series C 100pF"): r"input\.reactance\[0\] was",
    # A hairpin on a model had no feed gap or leads, and came out too short.
    ("b0604fb", "yagi.nec --band 28.4MHz --symbol de=4.7:5.2 --family hairpin"): r" was ",
}
# Requests for which `build` now recommends a design that loses less. The JSON keeps its form.
BETTER = (
    f"build {surface.DIPOLE} --out",
    f"build {surface.DIPOLE} --circuit",
    "build 2450 --band 40m",
)
# What a release needed, and may now be left out. Every call that gives it works as before.
NOW_OPTIONAL = {
    (FIRST, "synth.pattern"): [".call.center[1] was \"<class 'inspect._empty'>\", and is 'None'"],
    (FIRST, "matchsynth pattern"): [".--center[1] was True, and is False"],
}
NAMES = [
    (release, name)
    for release, record in RECORDS.items()
    for name in record
    if name.startswith(("synth.", "objectives.", "matchsynth"))
]
# The later releases' requests compile more kinds of search.
LINES = [
    pytest.param(line, id=line[:70], marks=[pytest.mark.slow] * (line not in RECORDS[FIRST]))
    for line in surface.REQUESTS
]


def differences(old, new, path=""):
    """An object may gain keys. A figure may move by what a search leaves unsettled."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            if key in new:
                yield from differences(old[key], new[key], f"{path}.{key}")
            else:
                yield f"{path}.{key} is gone"
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            yield f"{path} had {len(old)} items, and has {len(new)}"
        for index, pair in enumerate(zip(old, new, strict=False)):
            yield from differences(*pair, f"{path}[{index}]")
    elif isinstance(old, float) and isinstance(new, float):
        if not agree(old, new, path):
            yield f"{path} was {old}, and is {new}"
    elif type(old) is not type(new) or old != new:
        yield f"{path} was {old!r:.200}, and is {new!r:.200}"


def agree(old, new, path):
    """An exact match reflects only its rounding."""
    if path.endswith("return_loss_db") and min(old, new) > 100:
        return True
    is_part = path.endswith(("inductance", "capacitance", "stray"))
    return new == pytest.approx(old, rel=1e-3, abs=0 if is_part else 1e-6)


@pytest.fixture(scope="module")
def now():
    return surface.names() | surface.flags()


@pytest.mark.parametrize(("release", "name"), NAMES)
def test_names_signatures_and_flags(release, name, now):
    found = list(differences(RECORDS[release][name], now[name]))
    assert found == NOW_OPTIONAL.get((release, name), [])


def test_every_recorded_request_is_still_run():
    recorded = {key for record in RECORDS.values() for key in record}
    assert recorded - {name for _, name in NAMES} == set(surface.REQUESTS)


@pytest.mark.parametrize("line", LINES)
def test_exit_statuses_json_and_figures(line):
    new = surface.outcomes(line)
    for release in (each for each in RECORDS if line in RECORDS[each]):
        found = list(differences(RECORDS[release][line], new))
        if line.startswith(BETTER):
            old, own = (each[0]["json"]["designs"][0] for each in (RECORDS[release][line], new))
            assert own["worst_efficiency_db"] > old["worst_efficiency_db"]
            lost = r"status was|^(?!.*elements\[).* is gone"  # other parts have other fields
            found = [text for text in found if re.search(lost, text)]
        for (faulty, flags), wrong in CORRECTED.items():
            if faulty == release and flags in line:
                assert found, "the wrong result is back"
                found = [text for text in found if not re.search(wrong, text)]
        assert found == [], release


@pytest.mark.parametrize(
    ("release", "name"),
    [
        (release, name)
        for release, record in RECORDS.items()
        for name in ("match", "pareto", "design", "analyze", "limit", "load", "build", "potential")
        if f"matchsynth {name}" in record
    ],
)
def test_each_released_flag_is_still_a_keyword(release, name):
    """With no value it must get as far as the load, which is missing."""
    function = getattr(synth, name)
    flags = RECORDS[release][f"matchsynth {name}"]
    keywords = {each[0] for each in flags.values()} - {"json", "kind", "load"}
    defaults = {key: p.default for key, p in inspect.signature(synth.match).parameters.items()}
    given = {key: defaults.get(key) for key in keywords - {"sampler"}}
    given |= {"band" if name == "design" else "bands": "1-2MHz"}
    with pytest.raises(synth.InputError, match="no file 'absent'"):
        function(*["l-section"] * (name == "design"), "absent", **given)


def test_a_misspelt_keyword_raises_what_it_did():
    with pytest.raises(TypeError, match="familly"):
        synth.match(25, "1MHz", familly="ladder")
    with pytest.raises(synth.InputError, match="nearest is 'family'"):
        synth.pareto(25, "1MHz", familly="ladder")
