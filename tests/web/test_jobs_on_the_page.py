"""Starting from the job, bands, ports, lots and the steps of assembly, in Chromium."""

import re
import shlex

import numpy as np
import pytest
from playwright.sync_api import expect

import synth
from synth.web.offers import KINDS

pytestmark = pytest.mark.slow


def test_a_whole_job_with_two_ports(new_tab, command, tmp_path):
    page, path = (tab := new_tab()).page, tmp_path / "pair.s2p"
    bare = synth.analyze("example:pair-868", "port 1,2: 750-1000MHz", elements="port 1: series 1pH")
    bare.export(path, content="bare")
    tab.drop(path).fill("#band-of-1", "eu868").settled()
    tab.click("#ports button >> text=Port 2").click("#names button >> text=us915")
    assert page.input_value("#band-of-2") == "us915"
    design = tab.agrees_with(command, "build")
    own = synth.build(path, ["port 1: eu868", "port 2: us915"]).designs[0]
    assert design["worst_efficiency_db"] == pytest.approx(own.worst_efficiency_db)
    assert page.locator("#schematic svg").count() == 1
    assert page.locator("#vswr svg").count() == 2
    assert page.locator("#parts h3").all_text_contents() == ["port 1", "port 2"]

    for _ in range(3):
        page.locator(".slider input").first.press("ArrowRight")
    moved = tab.agrees_with(command, "analyze")["ports"]
    rows = [
        x.all_text_contents() for x in (page.locator(f"#by-port td:nth-child({k})") for k in (3, 4))
    ]
    for port, before, vswr, loss in zip(moved, design["ports"], *rows, strict=True):
        shift = port["worst_vswr"] - before["worst_vswr"]
        assert vswr == f"{port['worst_vswr']:.2f} ({shift:+.2f})"  # the other port's moves too
        assert loss.startswith(f"{-port['worst_efficiency_db']:.2f} dB")

    page.locator(".lock input").first.check()
    held = tab.settled().values()[0]
    solved = tab.click("#solve").agrees_with(command, "build")
    assert tab.values()[0] == held
    assert solved["worst_efficiency_db"] > min(each["worst_efficiency_db"] for each in moved)
    assert tab.open("Bench").page.locator("#steps li").count() == len(solved["elements"])
    tab.open("Save").page.select_option("#export", "matched.s2p")
    assert tab.download("#save-export", tmp_path).stat().st_size > 1000
    (other := new_tab()).drop(tab.archive(tmp_path))
    assert other.screen() == tab.screen()
    assert command("study", "verify", tmp_path / "unpacked/study").status == 0


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_of_job_is_one_click_and_its_chips_undo_it(new_tab, command, name):
    load = {"unun": "2450", "rod": "25-j10"}.get(name, "25-j40")
    (tab := new_tab()).put("load", load).put("bands", "40m" if name == "unun" else "10m")
    plain = tab.screen()
    tab.click(f'[data-kind="{name}"]')
    if name == "rod":
        assert "Element diameter" in tab.text(".error:visible >> nth=0")
        for field, size in (("element_diameter", 20), ("rod_diameter", 10), ("spacing", 100)):
            tab.fill(f"#rod-{field}", f"{size}mm").settled()
    assert tab.screen()["design"] != plain["design"]
    assert not re.search(r"(?<![\w-])--[a-z]", tab.text("main"))
    assert ("λ" in tab.text("#parts")) == (name in ("stub", "sections", "rod"))
    tab.agrees_with(command, "build")
    while tab.chips():
        tab.click(".chip button:last-child >> nth=-1")
    assert tab.screen() == plain


def test_a_doublet_is_described_by_its_sizes(new_tab, command):
    page = (tab := new_tab()).page
    tab.put("load", "doublet").settled()
    expect(page.locator("#model-name")).to_have_value("dipole")
    assert "dropped" not in tab.text("#setup")
    page.fill("#model-length-size", "20.4 m")
    page.fill("#model-diameter-size", "2mm")
    tab.press("Use this antenna").put("bands", "40m")
    assert page.input_value("#settings-load") == "dipole:length=20.4m,diameter=2mm"
    tab.agrees_with(command, "build")


def test_a_lot_and_its_efficiency_are_dropped_together(new_tab, sweep, command, tmp_path):
    (folder := tmp_path / "made").mkdir()
    for k in range(12):
        (folder / f"unit{k}.s1p").write_text(sweep.read_text().replace(" 20 ", f" {18 + k / 3} "))
    (folder / "chamber.csv").write_text("Frequency (MHz),Radiation efficiency (%)\n12,50\n17,50\n")
    (tab := new_tab()).drop(*folder.iterdir()).put("bands", "20m").put("vswr", "1.5")
    design = tab.agrees_with(command, "build")
    assert len(design["units"]) == 12
    assert -3.3 < design["worst_radiated_db"] < -3.01
    assert f"VSWR {max(x['worst_vswr'] for x in design['units']):.2f}" in tab.text("#head .figures")
    assert {"Units of a lot: lot/*", "Radiation: chamber.csv"} < set(tab.chips())
    (other := new_tab()).drop(tab.archive(tmp_path))
    assert other.screen() == tab.screen()


def test_the_verdict_the_order_list_and_the_steps(new_tab, tmp_path):
    page = (tab := new_tab()).page
    tab.example("An 80 m dipole")
    result = synth.build("example:dipole-80m", "3.5-3.8MHz")
    assert tab.text("#head .verdict") == result.notes[0]
    steps = tab.open("Bench").page.locator("#steps input")
    assert steps.count() == len(result.designs[0].elements)
    steps.first.check()
    assert [x.is_checked() for x in tab.reload().page.locator("#steps input").all()[:2]] == [1, 0]
    tab.unfold(page.locator("#order"))
    assert "T106" in tab.text("#order")
    result.export(tmp_path / "own.csv", content="bom")
    assert tab.download("#order-save", tmp_path).read_text() == (tmp_path / "own.csv").read_text()


def test_the_design_follows_a_band_before_it_is_let_go(new_tab, sweep):
    page = (tab := new_tab()).page
    tab.drop(sweep).drag(0.4, 0.5)
    seen, box = [tab.idle()], page.locator("#marks i").bounding_box()
    page.mouse.move(box["x"] + box["width"], box["y"] + 20)
    page.mouse.down()
    for pixels in (30, 60):
        page.mouse.move(box["x"] + box["width"] + pixels, box["y"] + 20, steps=5)
        seen.append(tab.idle())
        band = page.input_value("#settings-bands")
        assert seen[-1] == round(synth.build(sweep, band).designs[0].worst_vswr, 3)
    page.mouse.up()
    assert len(set(seen)) == 3
    assert tab.click("#undo").idle() == seen[0]


def test_a_second_band_by_shift_or_by_tapping(new_tab, saved):
    rows = "".join(f"{f:.2f} 30 {f - 15:.2f}\n" for f in np.linspace(1.5, 30, 286))
    page = (tab := new_tab(360)).drop(saved(f"# MHz Z RI R 1\n{rows}")).page
    ten = page.get_by_role("button", name="10m", exact=True)
    for first in (lambda: tab.put("bands", "7-7.1MHz"), lambda: tab.drag(0.6, 0.7)):
        first()
        typed = tab.settled().page.input_value("#settings-bands")
        ten.click(modifiers=["Shift"])
        assert tab.settled().page.input_value("#settings-bands") == f"{typed}; 10m"
    tab.click("#names >> text=40m >> nth=0").press("+ another band")
    ten.click()
    assert tab.settled().page.input_value("#settings-bands") == "40m; 10m"


def test_an_emptied_series_pad_is_to_be_bridged(new_tab):
    (tab := new_tab()).example("A PCB antenna")
    tab.press("Pads on a board").put("circuit", "shunt L; series L")
    assert "pad 2" not in tab.text("#pads").lower()
    tab.page.locator(".part", has_text="pad 2").get_by_role("button", name="Remove").click()
    assert re.search(r"(?i)bridge.*pad 2|pad 2.*bridge", tab.text("#pads"))
    assert "pad 2" in tab.open("Bench").text("#steps").lower()


def test_a_file_whose_name_starts_as_a_flag_does(new_tab, sweep, command):
    (tab := new_tab()).drop(sweep.rename(sweep.with_name("-a.s1p"))).put("bands", "20m")
    tab.agrees_with(command, "build")
    assert shlex.split(tab.page.input_value("#command"))[2] == "./-a.s1p"


def test_a_size_holds_as_soon_as_it_is_left(new_tab):
    first = (tab := new_tab()).example("A model of a wire")
    assert tab.fill("#model-length-size", "9.6m").idle() != first
    assert tab.page.input_value("#settings-load") == "dipole:length=9.6m,diameter=2mm"


def test_a_table_of_unclear_efficiency_is_asked_about(new_tab, sweep, saved):
    table = saved("Frequency (MHz),Efficiency (%)\n12,50\n17,50\n", "chamber.csv")
    (tab := new_tab()).drop(sweep, table).put("bands", "20m")
    assert "chamber.csv is not used yet" in tab.text("#setup")
    assert tab.press("It does not").chips() == ["Radiation: chamber.csv"]
    assert "Radiated" in tab.text("#head")


def test_a_bridge_goes_between_its_ports_and_the_bench_says_its_limit(new_tab, sweep):
    page = (tab := new_tab()).page
    tab.put("load", "example:pair-868").settled()
    tab.fill("#band-of-1", "eu868").fill("#band-of-2", "eu868").settled()
    tab.unfold(page.locator("#settings-bridge")).fill("1,2")
    page.keyboard.press("Enter")
    assert "bridge inductor" in tab.text("#circuit")
    (step,) = (x for x in tab.open("Bench").text("#steps").splitlines() if "between ports" in x)
    assert "shunt" not in step
    assert "cannot be retuned" in tab.text("#bench-limit")
    expect(page.locator("#built")).to_be_hidden()
    before = tab.idle()
    assert tab.drop(sweep).idle() == before


def test_another_antenna_leaves_the_last_ones_work_in_the_list(new_tab, sweep):
    (tab := new_tab()).drop(sweep.rename(sweep.with_name("first.s1p"))).put("bands", "20m")
    tab.put("power", "500W").put("load", "70+37j").put("bands", "40m").click("#new")
    assert "first.s1p, 20m, 500W" in tab.text("#kept-list")
    assert "70+37j, 40m" in tab.text("#kept-list")
