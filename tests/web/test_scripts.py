"""The page's scripts, as far as they need no browser."""

import json
import re
import shutil
import subprocess
from dataclasses import asdict
from pathlib import Path

import pytest

from synth.web.form import static_text
from synth.web.work import Work

pytestmark = pytest.mark.skipif(not shutil.which("node"), reason="Node.js is not installed")
HERE = Path(__file__).parent


def node(*words):
    run = subprocess.run(["node", *words], capture_output=True, text=True, cwd=HERE, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def test_the_documents_logic():
    told = node("--test", "--test-reporter=tap", "work.test.mjs")
    assert f"# pass {(HERE / 'work.test.mjs').read_text().count('test(')}\n" in told


def test_the_page_and_the_server_start_from_the_same_document():
    script = "import('../../synth/web/static/work.js').then((x) => console.log('%j', x.blank()))"
    assert json.loads(node("-e", script)) == asdict(Work())


def test_nothing_rests_on_what_safari_lacks():
    style = static_text("live.css")
    assert len(re.findall(r"\suser-select", style)) == style.count("-webkit-user-select") > 0
