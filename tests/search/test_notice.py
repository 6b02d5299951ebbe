"""What the user is told of compiling."""

import os
import subprocess
import sys

import pytest

from synth.search import kernel, notice
from synth.search.kernel.scan import Table

MATCH = "match example:dipole-80m --band 3.5-3.8MHz --family ladder --parts 2".split()
ONCE = "That takes some seconds, once for this kind of search."


def started(words, **env):
    words = [sys.executable, "-m", "synth", *MATCH, *words.split()]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    return subprocess.Popen(words, env=os.environ | env, text=True, **pipes)


def test_each_kind_of_search_has_its_words():
    optional = {*kernel.Points._field_defaults, *Table._field_defaults}
    assert optional <= {notice._LOSS, *notice._EXTRAS}


@pytest.mark.slow
def test_with_no_cache_folder_it_promises_nothing(tmp_path):
    (tmp_path / "file").touch()
    env = {
        "NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache"),
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",  # with none to fall back on
    }
    with started("--stop-band 7-7.2MHz --rejection 3dB --stop-load 50", **env) as run:
        told = run.stderr.readline()
        run.kill()
    assert told.startswith("Compiling the search for ideal parts, with stop bands. ")
    assert "in every run" in told
    assert "once" not in told


@pytest.mark.slow
def test_each_kind_is_told_of_once(tmp_path):
    def told(words):
        with started(words, NUMBA_CACHE_DIR=str(tmp_path)) as run:
            lines = run.stderr.read().splitlines()
        assert run.returncode == 0
        return [line for line in lines if "ompil" in line]

    kinds = {
        "": "the search for ideal parts",
        "--inductor-q 50": "the search for lossy parts and given circuits",
        "--series E12": "the search of stock values",
    }
    for words, piece in kinds.items():
        assert told(words) == [f"Compiling {piece}. {ONCE}"]
    assert not any(map(told, [*kinds, "--inductor-q 80 --series E24"]))
    for path in tmp_path.rglob("*evaluate*.nbi"):
        path.unlink()
    assert told("") == [f"Compiling the rest of the search for ideal parts. {ONCE}"]
