"""The report in an archive, in a browser and in a notebook."""

import json
import re
import shutil

import numpy as np
import pytest
from oracles import sweep
from playwright.sync_api import sync_playwright

import synth
from synth.matching.result import view_of
from synth.report.pictures import plots
from synth.studies import runner, selection

OUTPUTS = "report.html", "schematic.svg", "parts.csv", "network.s2p", "network.cir"
NAME = '<b>&"x.s1p'


@pytest.fixture(scope="module")
def front(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    rows = (f"{f} {z.real} {z.imag}\n" for f, z in zip(*sweep(1), strict=True))
    (folder / NAME).write_text("# Hz Z RI R 1\n" + "".join(rows))
    keywords = {"family": ["ladder", "stub"], "parts": 2, "trials": 24}
    return synth.pareto(folder / NAME, "100MHz", out=folder / "front", **keywords)


@pytest.fixture
def archive(command, tmp_path):
    words = "match example:pcb-868 --band 850-890MHz --parts 2 --out"
    return tmp_path / "a", command(*words.split(), tmp_path / "a", "--json").json["designs"]


@pytest.mark.slow
def test_in_a_browser(front):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    faults, requests, address = [], [], (front.path / "report.html").as_uri()
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        assert page.inner_text("h1") == page.title() == f"Matching {NAME}"

        def shows(row):
            design = front.designs[row - 1]
            assert page.inner_text("#design h2").endswith(f"esign {row}")
            assert f"VSWR {design.worst_vswr:.3f}" in page.inner_text("#design .summary")
            assert page.locator("#design .parts tr").count() > len(design.elements)
            assert page.inner_text("#preview .summary") == page.inner_text("#design .summary")
            assert page.get_attribute(".point.chosen", "data-row") == str(row)

        shows(front.recommended)
        assert page.eval_on_selector("#design use", "grid => grid.getBBox().width") > 300
        assert front.recommended != 1
        page.click('.point[data-row="1"]')
        shows(1)
        page.press(f'tr[data-row="{len(front)}"]', "Enter")
        shows(len(front))
        page.click(f'tr[data-row="{front.recommended}"]')
        shows(front.recommended)
        page.set_viewport_size({"width": 320, "height": 700})
        page.click(f'tr[data-row="{front.pareto.elements.str.len().idxmax() + 1}"]')
        assert page.evaluate("document.documentElement.scrollWidth") == 320
        page.emulate_media(media="print")
        assert page.is_visible("#design .schematic")
        assert not page.is_visible("#preview")
    assert (faults, requests) == ([], [address])


def test_a_notebook_shows_the_design_and_the_list(front):
    result = synth.match(front.path / "inputs" / NAME, "99.9-100.1MHz", parts=2)
    for each, design in (
        (result, result.designs[0]),
        (front, front.designs[front.recommended - 1]),
    ):
        shown = each._repr_html_()
        assert f"VSWR {design.worst_vswr:.3f}" in shown
        assert shown.count("<tr") == len(each.designs) + 1
        assert not re.search('<script|<b>&"', shown)


def test_the_curve_peaks_at_the_reported_vswr():
    result = synth.analyze(50, "90-110MHz", elements="shunt trap 900uH 0.0028pF")
    frequency, (_, after) = plots._traces(view_of(result, 1))
    assert after.size.max() == pytest.approx(result.designs[0].worst_reflection) == pytest.approx(1)
    assert frequency[after.size.argmax()] == pytest.approx(1 / (2 * np.pi * np.sqrt(2.52e-18)))


def test_rows_are_numbered_as_the_command_printed_them(archive, command, tmp_path):
    folder, designs = archive
    shown = command("study", "show", folder, "--json").json["designs"]
    assert [each["elements"] for each in shown] == [each["elements"] for each in designs]
    assert len(synth.open_study(folder).pareto) < len(designs)
    row = next(each["row"] for each in shown if each["family"] == "ladder")
    run = command("study", "export", folder, tmp_path / "a.cir", "--family", "ladder", "--json")
    assert run.json["row"] == row
    assert f"design {row}," in (tmp_path / "a.cir").read_text()
    assert "design 1," in (folder / "network.cir").read_text()
    assert command("study", "export", folder, tmp_path / "b.cir", "--vswr", "1.0001").status == 1
    (tmp_path / "one.json").write_text(command("study", "show", folder, "--row", 3, "--json").out)
    again = synth.analyze("example:pcb-868", "850-890MHz", network=tmp_path / "one.json", row=3)
    assert again.designs[0].worst_vswr == pytest.approx(designs[2]["worst_vswr"])


def test_the_report_is_made_again(archive, command):
    folder, _ = archive
    before = {name: (folder / name).read_bytes() for name in OUTPUTS}
    for name in OUTPUTS[1:]:
        (folder / name).unlink()
    (folder / "report.html").write_text("my notes")
    assert "study report" in command("study", "verify", folder).out
    assert "--overwrite" in command("study", "report", folder).err
    assert (folder / "report.html").read_text() == "my notes"
    assert command("study", "report", folder, "--overwrite").status == 0
    assert {name: (folder / name).read_bytes() for name in OUTPUTS} == before
    assert synth.verify_study(folder).verified
    (folder / "pareto.csv").write_text("")
    with pytest.raises(synth.InputError, match=r"pareto\.csv has been changed"):
        synth.report_study(folder)


def test_a_study_outlives_a_report_that_fails(tmp_path, monkeypatch):
    def fail(folder):
        raise synth.InputError("no room.")

    with monkeypatch.context() as patch:
        patch.setattr(runner, "write_outputs", fail)
        with pytest.raises(synth.InputError, match="the study is saved"):
            synth.design("l-section", 200, center="1GHz", out=tmp_path)
    assert len(synth.resume_study(tmp_path)) == 2
    assert set(OUTPUTS) < set(json.loads((tmp_path / "manifest.json").read_text())["hashes"])


def test_with_no_design_the_report_says_why(tmp_path):
    synth.design("l-section", 200, center="1GHz", out=tmp_path)
    result = synth.design(
        "double-stub", 5, center="1GHz", out=tmp_path, overwrite=True, stub_connection="shunt"
    )
    assert not result.designs
    assert "forbidden" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert [name for name in OUTPUTS if (tmp_path / name).exists()] == ["report.html"]


def test_a_long_study_shows_some_designs_and_says_so(front, tmp_path, monkeypatch):
    monkeypatch.setattr(selection, "_MOST_SHOWN", 4)
    front.export(tmp_path / "some.html")
    text = (tmp_path / "some.html").read_text(encoding="utf-8")
    shown = set(re.findall(r'data-design="(\d+)"', text))
    assert shown == set(re.findall(r'data-row="(\d+)"', text))
    assert f"These are {len(shown)} of {len(front)} designs" in text
    assert str(front.recommended) in shown


def test_an_export_cannot_damage_its_archive(front, command):
    for name in ("pareto.csv", "network.s2p", f"inputs/{NAME}"):
        run = command("study", "export", front.path, front.path / name, "--overwrite")
        assert (run.status, "belongs to an archive" in run.err) == (2, True)
    assert synth.verify_study(front.path).verified
    assert "matchsynth study export" in command("export", front.path).err


def test_the_recommended_design_is_worth_building(archive):
    front = synth.pareto("example:dipole-80m", "3.7MHz", family="ladder", parts=2, trials=16)
    chosen = front.result(front.recommended)
    assert chosen.designs[0].worst_reflection < 0.85 * chosen.bare.worst_reflection
    assert synth.open_study(archive[0]).select(pick="widest").recommended == 1
