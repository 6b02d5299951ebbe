"""Fronts, the bench and locks are part of the one piece of work, in Chromium."""

import json
import re
import zipfile

import pytest
from playwright.sync_api import expect

import synth

pytestmark = pytest.mark.slow
FITTED = "series 330nH; shunt 270pF"


def measured(path, load, elements, span="12-17MHz", **more):
    synth.analyze(load, span, elements=elements, **more).export(path, content="matched")
    return path


def zipped(folder):
    with zipfile.ZipFile(path := folder.with_suffix(".zip"), "w") as packed:
        for each in folder.rglob("*"):
            packed.write(each, each.relative_to(folder.parent))
    return path


def pick(tab, row):
    tab.open("Trade-offs").click(f'#front-view tr[data-row="{row}"]')
    return tab.idle()


def test_a_tuners_point_is_that_tuner(new_tab):
    (tab := new_tab()).example("An automatic tuner")
    rows = tab.find_front(4).front_rows()
    for number, row in enumerate(rows, 1):
        assert f"{pick(tab, number):.3f}" == row["VSWR"]
        assert "3.95 MHz" in tab.text("#circuit")


def test_a_fronts_archive_opens_with_its_point_and_outlasts_a_slider(whip, new_tab, tmp_path):
    rows = whip.find_front().front_rows()
    point = pick(whip, len(rows))
    (tab := new_tab()).drop(whip.archive(tmp_path))
    assert (tab.idle(), tab.front_rows()) == (point, rows)
    assert tab.screen() == whip.screen()
    tab.open("Tune").page.locator(".slider input").first.press("ArrowRight")
    assert tab.idle() != point
    assert pick(tab, len(rows)) == point
    assert tab.chips() == ["Trials: 8"]


def test_a_commands_front_leaves_no_setting_hidden(new_tab, sweep, tmp_path):
    given = {"kit": "toroid", "power": "100W", "family": "ladder", "trials": 8}
    study = synth.pareto(sweep, center="14.2MHz", out=tmp_path / "front", **given)
    (tab := new_tab()).drop(zipped(tmp_path / "front"))
    assert len(tab.front_rows()) == len(study)
    tab.put("bands", "15.9-16.1MHz").settled()
    tab.open("Trade-offs").click("#front-start")
    for row in tab.front_rows():
        edges = re.findall(r"[\d.]+", row["band"])
        assert (float(edges[0]) + float(edges[-1])) / 2 == pytest.approx(16, rel=0.01)
    held = tab.page.evaluate("JSON.parse(sessionStorage.work).work")
    assert len(tab.chips()) == len(held["settings"] | held["front"]) - 2  # the antenna and the band
    assert not {"center", "power", "family"} & {*held["settings"], *held["front"]}


@pytest.mark.parametrize("change", ["band", "sweep"])
def test_a_front_says_when_it_is_out_of_date(whip, sweep, change):
    whip.find_front()
    expect(whip.page.locator("#front-stale")).to_be_hidden()
    if change == "band":
        whip.put("bands", "15-16MHz")
    else:
        sweep.write_text(sweep.read_text().replace(" 20 ", " 9 "))
        whip.drop(sweep)
    now = whip.idle()
    expect(whip.page.locator("#front-stale")).to_be_visible()
    whip.page.locator("#front-view tr[data-row]").last.dispatch_event("click")
    assert whip.idle() == now
    whip.click("#undo")
    expect(whip.page.locator("#front-stale")).to_be_hidden()


def test_a_fronts_archive_is_the_one_that_was_found(whip, client, monkeypatch, tmp_path):
    whip.open("Trade-offs").fill("#front-trials", "1000").settled()
    whip.page.click("#front-start")
    expect(whip.page.locator("#front-view .point").first).to_be_attached()
    rows = whip.click("#front-cancel").front_rows()
    pick(whip, 1)
    monkeypatch.setattr("synth.web.designs.start", None)
    whip.archive(tmp_path)
    study = synth.open_study(tmp_path / "unpacked/study")
    assert len(study) == len(rows)
    assert len(study.trials) < 1000
    assert any("stopped early" in each for each in study.warnings)


def test_cancel_keeps_a_finished_front(whip):
    rows = whip.find_front().front_rows()
    whip.page.evaluate(
        "['start', 'cancel'].map((x) => document.querySelector('#front-' + x).click())"
    )
    assert whip.settled().front_rows() == rows
    box, last = (whip.page.locator(f"#front{x}").last.bounding_box() for x in ("", "-view th"))
    assert last["x"] + last["width"] <= box["x"] + box["width"]


def test_the_bench_is_whole_in_its_archive(whip, new_tab, sweep, command, tmp_path):
    built = measured(tmp_path / "built.s1p", sweep, "series 390nH; shunt 270pF", kit="toroid")
    whip.open("Bench").fill("#built", FITTED).drop(built)
    whip.click("#alternatives button >> nth=1")
    second = whip.idle()
    archive = whip.archive(tmp_path / "second")
    study = synth.open_study(tmp_path / "second/unpacked/study")
    assert study.recommended == 2
    assert round(study.result(2).designs[0].worst_vswr, 3) == second
    for path in (archive, zipped(tmp_path / "second/unpacked/study")):
        (tab := new_tab()).drop(path)
        assert tab.idle() == second
        assert "built.s1p" in tab.open("Bench").text("#builds")
        assert tab.page.input_value("#built") == FITTED

    whip.open("Tune").page.locator(".slider input").first.press("ArrowRight")
    whip.agrees_with(command, "analyze")
    assert (tmp_path / "fitted-board.toml").exists()
    (tab := new_tab()).drop(whip.archive(tmp_path / "tuned"))
    assert tab.screen() == whip.screen()
    assert "built.s1p" in tab.open("Bench").text("#builds")
    assert command("study", "verify", tmp_path / "tuned/unpacked/bench").status == 0


def test_another_row_of_an_archive_is_saved_as_that_row(new_tab, tmp_path):
    synth.build("25-j40", "20m", out=tmp_path / "first")
    (tab := new_tab()).drop(zipped(tmp_path / "first"))
    shown = tab.click('#alternatives tr[data-row="2"]').idle()
    tab.archive(tmp_path)
    assert json.loads((tmp_path / "unpacked/study/manifest.json").read_text())["chosen"] == 2
    (other := new_tab()).drop(zipped(tmp_path / "unpacked/study"))
    assert other.idle() == shown


def test_what_was_fitted_can_be_corrected(whip, sweep, command, tmp_path):
    built = measured(tmp_path / "built.s1p", sweep, FITTED, kit="toroid")
    before = whip.open("Bench").drop(built).text("#learnt")
    after = whip.fill("#built", FITTED).text("#learnt")
    assert after != before
    assert whip.reload().page.input_value("#built") == FITTED
    assert whip.text("#learnt") == after
    found = synth.retune(sweep, "20m", built=FITTED, measured=built).to_dict()["retune"]
    assert not any(each["is_fault"] for each in found["findings"])
    assert all(each["text"] in after for each in found["findings"])
    whip.agrees_with(command, "retune")
    assert FITTED in whip.page.input_value("#command")


def test_two_sweeps_at_once_are_two_builds(whip, sweep, command, tmp_path):
    texts = FITTED, "series 470nH; shunt 220pF"
    paths = [measured(tmp_path / f"{k}.s1p", sweep, x, kit="toroid") for k, x in enumerate(texts)]
    whip.open("Bench").fill("#built", FITTED).drop(*paths)
    expect(whip.page.locator("#built-unknown")).to_be_visible()
    assert "Build 2: 1.s1p" in whip.fill("#built", texts[1]).text("#learnt")
    whip.agrees_with(command, "retune")


@pytest.mark.parametrize(
    ("load", "more", "span", "kind"),
    [
        ("20-j10", {"bands": "20m", "circuit": "series trap; shunt C"}, "13-15MHz", "trap"),
        ("2450", {"bands": "40m"}, "6.5-8MHz", "unun"),
        ("25-j40", {"bands": "2m", "family": "stub", "line": "coax:RG-58"}, "135-155MHz", "stub"),
    ],
)
def test_the_bench_takes_the_pages_own_design(new_tab, tmp_path, load, more, span, kind):
    (tab := new_tab()).put("load", load).settled()
    for name, text in more.items():
        tab.put(name, text).settled()
    first, design = tab.idle(), synth.build(load, **more).designs[0]
    assert kind in [each.kind for each in design.elements]
    tab.open("Bench").drop(measured(tmp_path / "built.s1p", load, design.elements, span))
    assert "Build 1: built.s1p" in tab.text("#learnt")
    assert tab.text("#bench-error") == ""
    assert tab.idle() == pytest.approx(first, abs=0.05)


def test_a_lock_is_a_step_of_its_own(whip):
    lock = whip.put("power", "5W").settled().page.locator(".lock input").first
    lock.check()
    whip.click("#undo")
    expect(lock).not_to_be_checked()
    assert whip.chips() == ["Power: 5W"]
    whip.click("#redo")
    expect(lock).to_be_checked()
    assert not any(whip.put("bands", "15-16MHz").screen()["locks"])


def test_a_tuner_does_not_follow_to_the_next_antenna(new_tab, sweep):
    (tab := new_tab()).example("An automatic tuner")
    assert tab.chips() == ["Tuner: atu-100"]
    tab.drop(sweep).put("bands", "20m")
    assert tab.chips() == []
    assert tab.text("#head h2") == "The design to build"
    assert "Tuner: atu-100" in tab.text("#aside")
    assert tab.press("Use again").text("#head h2") == "How to set the tuner"
    assert tab.press("Remove Tuner").text("#head h2") == "The design to build"


def test_work_outlasts_its_tab_and_its_server(new_tab, another_server, sweep, tmp_path):
    with another_server() as first:
        (tab := new_tab(server=first.server)).drop(sweep.rename(tmp_path / "lasting.s1p"))
        before = tab.put("bands", "20m").find_front().screen()
        tab.open("Tune").page.locator(".slider input").first.press("ArrowRight")
        left = tab.screen()
        tab.page.close()
    with another_server() as second:
        tab = new_tab(server=second.server)
        assert tab.click("#kept-list button:has-text('lasting.s1p')").screen() == left
        assert tab.click("#undo").screen() == before
        delete = tab.unfold(tab.page.get_by_label("Delete lasting.s1p"))
        tab.settled()
        delete.click()
        assert list(second.root.rglob("lasting.s1p"))
        delete.click()
        assert "lasting" not in tab.text("main")
        assert not list(second.root.rglob("lasting.s1p"))
        tab.page.close()
