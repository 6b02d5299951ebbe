"""The kernel is compiled in one wait, and the user is told of it."""

import os
import subprocess
import sys

import pytest

import synth
from synth.search import compiling
from synth.search.kernel import widths

MATCH = "match example:dipole-80m --band 3.5-3.8MHz --family ladder --parts 2".split()
STOP = {"stop_bands": "7-7.2MHz", "rejection": "10dB", "stop_load": 50}
KINDS = [
    ("build", {}),
    ("build", STOP | {"vswr": 3}),
    ("build", {"max_voltage": "500V", "kit": "0603", "power": "0.1W"}),
    ("match", STOP | {"inductor_q": 50}),
    ("match", {"max_voltage": "500V", "series": "E12"}),
    ("match", {"tuner": "atu-100"}),
    ("match", {"family": "stub", "objective": "mean"}),
]


def started(words, **env):
    words = [sys.executable, "-m", "synth", *words]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    return subprocess.Popen(words, env=os.environ | env, text=True, **pipes)


def told(run):
    with run:
        lines = run.stderr.read().splitlines()
    assert run.returncode == 0
    return [line for line in lines if "ompil" in line]


def test_every_kind_of_request_uses_the_same_machine_code():
    for command, keywords in KINDS:
        size = {} if "tuner" in keywords else {"parts": 2}
        getattr(synth, command)("example:dipole-80m", "3.5-3.8MHz", **keywords, **size)
    synth.potential("example:pcb-868", parts=1)
    functions = [widths.fit_bands, *(each for own in compiling.GROUPS for each in own)]
    variants = {each.__name__: len(each.signatures) for each in functions}
    assert variants == dict.fromkeys(variants, 1)


@pytest.mark.slow
def test_with_no_cache_folder_it_promises_nothing(tmp_path):
    (tmp_path / "file").touch()
    env = {
        "NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache"),
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",  # with none to fall back on
    }
    with started(MATCH, **env) as run:
        line = run.stderr.readline()
        run.kill()
    assert line.startswith("Compiling the search. ")
    assert "in every run" in line
    assert "once" not in line


@pytest.mark.slow
def test_the_first_command_is_the_only_one_that_waits(tmp_path):
    env, once = (
        {"NUMBA_CACHE_DIR": str(tmp_path)},
        "Compiling the search. That takes some seconds, once.",
    )
    # Two that start together share the work.
    assert list(map(told, [started(MATCH, **env) for _ in range(2)])) == [[once]] * 2
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    assert len(kept) == sum(map(len, compiling.GROUPS))
    stop = "--stop-band 7-7.2MHz --rejection 10dB --stop-load 50 --max-voltage 900V".split()
    for words in (["build", *MATCH[1:], *stop], [*MATCH, *stop]):
        assert not told(started(words, **env))
    assert kept == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    potential = [told(started(["potential", "example:pcb-868"], **env)) for _ in range(2)]
    assert potential == [[once.replace("search", "bandwidth potential")], []]
    for path in tmp_path.rglob("*scan*.nbi"):
        path.unlink()
    assert told(started(MATCH, **env)) == [once]


@pytest.mark.slow
def test_it_shows_progress_and_needs_no_helper(tmp_path):
    code = """
import sys, synth
from synth.antennas.progress import watching_solves
from synth.search import compiling
sys.executable, labels = "python-that-is-not-there", []
with watching_solves(labels.append):
    assert synth.match(20, "7MHz", family="ladder", parts=2).designs[0].worst_vswr < 1.001
shares = [int(label.split()[-2]) for label in labels]
assert shares == sorted(shares) and len(set(shares)) > 20 and not compiling._missing()
"""
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", code], env=env, check=True)
