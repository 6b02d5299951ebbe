"""The manual's examples run."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import synth

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    return re.findall(r"(?:^|&& )matchsynth (.*)", "".join(blocks(page, "sh")), re.MULTILINE)


def marked(value, page):
    """Pages with long searches, or ones that are compiled by themselves, are slow."""
    is_slow = page.name in ("ports.md", "trimming.md", "walk-ports.md", "walk-python.md")
    return pytest.param(value, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.parametrize(
    "page", [marked(page, page) for page in PAGES if commands(page)], ids=lambda page: page.name
)
def test_commands_run_and_print_what_is_shown(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "docs", "docs")
    printed = ""
    for line in commands(page):
        words, _, target = line.partition(" > ")
        run = command(*shlex.split(words))
        assert run.status == 0, line
        printed += run.out
        if target:
            Path(target).write_text(run.out)
    for shown in blocks(page, "text"):
        assert shown in printed


@pytest.mark.parametrize(
    "code", [marked(code, page) for page in PAGES for code in blocks(page, "python")], ids=len
)
def test_python_examples_find_designs(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(code, names)
    assert names["result"].designs[0].score < names["result"].bare.score


def test_the_readmes_picture_is_of_its_example(tmp_path):
    result = synth.match("example:dipole-80m", "3.5-4MHz", family="ladder", parts=3)
    result.export(tmp_path / "vswr.svg", content="vswr")
    fresh, kept = (
        list(map(float, re.findall(r"-?\d+\.?\d*", (folder / "vswr.svg").read_text("utf-8"))))
        for folder in (tmp_path, ROOT / "docs")
    )
    assert fresh == pytest.approx(kept, abs=0.25)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        text = (page.parent / (name or page.name)).read_text(encoding="utf-8", errors="replace")
        titles = re.findall(r"^#+ (.*)", text, re.MULTILINE)
        assert not anchor or anchor in [title.lower().replace(" ", "-") for title in titles], name
