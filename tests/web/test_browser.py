"""Whole jobs on the page, in Chromium."""

import os
import re
import zipfile

import pytest
from playwright.sync_api import expect
from serial.tools import list_ports
from simulated_nanovna import Simulated, port

import synth

pytestmark = pytest.mark.slow


def test_from_a_dropped_sweep_to_the_archive(new_tab, sweep, command, tmp_path):
    page = (tab := new_tab()).page
    tab.drop(sweep)
    expect(page.locator("#next")).to_be_visible()
    tab.drag(0.4, 0.55)
    low, high = map(float, page.input_value("#settings-bands").removesuffix("MHz").split("-"))
    assert (low, high) == pytest.approx((13.83, 14.64), abs=0.05)
    tab.drag(0.55, 0.6)  # its upper edge
    assert page.input_value("#settings-bands").startswith(f"{low:g}-14.9")
    first = tab.agrees_with(command, "build")
    for name in ("Schematic", "VSWR against frequency", "Smith chart"):
        expect(page.locator(f'#design svg[aria-label="{name}"]')).to_be_in_viewport()
    expect(page.locator("#head")).to_contain_text("Physical limit")

    page.locator("#alternatives button").nth(1).click()
    assert tab.idle() != round(first["worst_vswr"], 3)
    page.click("#undo")
    assert tab.idle() == round(first["worst_vswr"], 3)

    page.click("#keep")
    tab.idle()
    before, slider = tab.values(), page.locator(".slider input").first
    box = slider.bounding_box()
    page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 10)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 10, steps=12)
    page.mouse.up()
    moved = tab.agrees_with(command, "analyze")
    assert moved["worst_vswr"] > first["worst_vswr"]
    assert tab.values()[0] != before[0]
    assert tab.values()[1:] == before[1:]
    expect(page.locator("#vswr")).to_contain_text("earlier")
    page.click("#undo")  # the whole drag is one step
    tab.idle()
    assert tab.values() == before
    page.click("#redo")
    tab.idle()

    locked = tab.values()[0]
    page.locator(".lock input").first.check()
    page.click("#solve")
    solved = tab.agrees_with(command, "build")
    assert solved["worst_efficiency_db"] > moved["worst_efficiency_db"]
    page.reload()
    assert tab.idle() == round(solved["worst_vswr"], 3)
    assert tab.values()[0] == locked
    expect(page.locator(".lock input").first).to_be_checked()

    tab.open("Save")
    page.select_option("#export", "parts.csv")
    assert len(tab.download("#save-export", tmp_path).read_text().splitlines()) == len(before) + 1
    with zipfile.ZipFile(archive := tab.download("#save-archive", tmp_path)) as packed:
        packed.extractall(tmp_path / "unpacked")
    assert command("study", "verify", tmp_path / "unpacked/study").status == 0
    (other := new_tab()).drop(archive)
    assert other.screen() == tab.screen()
    assert other.idle() == round(solved["worst_vswr"], 3)
    expect(other.page.locator("#settings-load")).to_have_value(sweep.name)
    expect(other.page.locator("#antenna-picture svg")).to_be_visible()


def test_parts_are_added_swapped_moved_and_removed(new_tab, command):
    page = (tab := new_tab()).page

    def layout():
        elements = tab.agrees_with(command, "analyze")["elements"]
        return [f"{each['connection']} {each['kind']}" for each in elements]

    tab.untrimmed_dipole()
    page.select_option("#add", label="shunt C")
    assert layout() == ["shunt inductor", "series capacitor", "shunt capacitor"]
    page.get_by_label("What C2 is").select_option("series L")
    assert layout() == ["shunt inductor", "series inductor", "shunt capacitor"]
    page.get_by_label("Move L1 towards the feed").click()
    assert layout() == ["series inductor", "shunt inductor", "shunt capacitor"]
    page.get_by_label("Remove L2").click()
    assert layout() == ["series inductor", "shunt capacitor"]
    page.click("#again")
    assert tab.idle() == 2.407


def test_a_front_fills_in_and_a_point_loads_its_design(new_tab, command):
    page = (tab := new_tab()).page
    tab.example("An 80 m dipole")
    tab.open("Trade-offs")
    page.get_by_text("Settings of the trade-offs").click()
    page.fill("#front-trials", "1000")
    page.click("#front-start")
    expect(page.locator("#front-view .point").first).to_be_attached()
    page.click("#front-cancel")
    expect(page.locator("#front-view")).to_contain_text("stopped early")
    tab.find_front(16)
    (point := page.locator("#front-view svg").first.locator(".point").last).click()
    row = page.locator(f'#front-view tr[data-row="{point.get_attribute("data-row")}"]')
    assert f"{tab.idle():.3f}" == tab.front_rows()[int(row.get_attribute("data-row")) - 1]["VSWR"]
    expect(row).to_have_class("chosen")
    tab.agrees_with(command, "analyze")
    page.reload()
    tab.open("Trade-offs")
    expect(row).to_have_class("chosen")


def test_the_bench_names_a_wrong_part(new_tab, sweep, command, tmp_path):
    page = (tab := new_tab()).page
    tab.drop(sweep)
    page.get_by_role("button", name="20m", exact=True).click()
    tab.idle()
    tab.open("Bench")
    assert page.input_value("#built").count(";") == len(tab.values()) - 1
    tab.fill("#built", "series 330nH; shunt 270pF")
    wrong = synth.analyze(sweep, "12-17MHz", elements="series 330nH; shunt 27pF", kit="toroid")
    wrong.export(built := tmp_path / "built.s1p", content="matched")
    tab.drop(built, on="#bench-drop")
    expect(page.locator("#head h2")).to_have_text("The next parts")
    expect(page.locator("#learnt")).to_contain_text(re.compile(r"2[67](\.\d+)? pF"))
    expect(page.get_by_label("Measured, predicted and fitted VSWR")).to_be_visible()
    design = tab.agrees_with(command, "retune")
    for change in design["advice"]["changes"]:
        expect(page.locator("#learnt")).to_contain_text(change)


def test_a_nanovna_gives_the_antenna_and_the_build(new_tab, monkeypatch, tmp_path):
    if not hasattr(os, "openpty"):
        pytest.skip("there are no pseudo-terminals here")
    page, ports = (tab := new_tab()).page, []
    monkeypatch.setattr(list_ports, "comports", lambda: ports)
    page.click("#measure-bare")
    expect(page.locator("#settings-bands-error")).to_contain_text("band first")
    tab.put("bands", "40m")
    page.click("#measure-bare")
    expect(page.locator("#settings-load-error")).to_contain_text("No NanoVNA was found")
    ports.append(port((instrument := Simulated()).device))
    try:
        saved = tab.download("#measure-bare", tmp_path)
        expect(page.locator("#head h2")).to_have_text("The design to build")
        assert tab.idle() == round(synth.build(saved, "40m").designs[0].worst_vswr, 3)
        tab.open("Bench")
        assert tab.download("#bench-measure", tmp_path).name == "built.s1p"
        expect(page.locator("#learnt")).to_contain_text("Build 1: built.s1p")
    finally:
        instrument.is_on = False
        instrument.thread.join()
        os.close(instrument.slave)


def test_a_tuner_shows_its_table(new_tab):
    (tab := new_tab()).example("An automatic tuner")
    rows = tab.page.locator("#circuit table").first.locator("tr")
    expect(rows).to_contain_text(["band", "3.55 MHz", "3.95 MHz"])


def test_an_error_stands_beside_its_field(new_tab, command):
    page = (tab := new_tab()).page
    tab.example("A typed impedance")
    tab.put("inductor_q", "high")
    said = command("build", "25-j40", "--band", "20m", "--inductor-q", "high").err
    expect(page.locator("#settings-inductor_q-error")).to_have_text(
        said.removeprefix("Error: ").replace("--inductor-q", "Inductor Q")
    )
    expect(page.locator("#settings-inductor_q")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#design")).to_have_class(re.compile("stale"))
    page.reload()
    expect(page.locator("#settings-inductor_q-error")).to_be_visible()
    tab.put("inductor_q", "80")
    tab.agrees_with(command, "build")
    assert not "".join(page.locator(".error").all_text_contents())


def test_a_users_text_stays_text(new_tab, sweep, tmp_path):
    page, markup = (tab := new_tab()).page, "<img src=x onerror=console.log(1)>"
    tab.drop(sweep.rename(tmp_path / "a&lt;b' onload='x.s1p"))
    expect(page.locator("#antenna-name")).to_have_text("a&lt;b' onload='x.s1p")
    tab.put("bands", markup)
    expect(page.locator("#settings-bands-error")).to_contain_text(markup)
    tab.put("bands", "20m")
    tab.put("circuit", f"series L; shunt 100pF [{markup}]")
    expect(page.locator("main")).to_contain_text(markup)
    table = tmp_path / "t.csv"
    table.write_text(f"{markup}\n1\n")
    tab.drop(table)
    expect(page.locator("#settings-load-error")).to_contain_text("t.csv")
    assert page.locator("img").count() == 0


def test_two_tabs_at_once(new_tab, sweep, tmp_path):
    """Each has a file of the same name."""
    (tmp_path / "other").mkdir()
    other = tmp_path / "other" / sweep.name
    other.write_text(sweep.read_text().replace(" 20 ", " 9 "))
    tabs = {sweep: new_tab(), other: new_tab()}
    for path, tab in tabs.items():
        tab.drop(path)
        expect(tab.page.locator("#next")).to_be_visible()
    for band in ("13-15MHz", "14-16MHz"):
        for tab in tabs.values():
            tab.put("bands", band)
    for path, tab in tabs.items():
        assert tab.idle() == round(synth.build(path, "14-16MHz").designs[0].worst_vswr, 3)


def test_a_tab_that_is_closed_in_mid_search(new_tab, client):
    (tab := new_tab()).example("An 80 m dipole")
    tab.put("effort", "10")
    tab.put("parts", "9")
    jobs = client.server.jobs
    client.wait_until(lambda: len(jobs.active) == 1 and next(iter(jobs.active))._share > 0)
    (job,) = jobs.active
    tab.page.close()
    client.wait_until(lambda: not jobs.active)
    assert job._share < 0.9
    assert new_tab().untrimmed_dipole() == 2.407


def test_from_the_keyboard_on_a_narrow_screen(new_tab):
    page = (tab := new_tab(360)).page
    keys = page.keyboard

    def tab_to(selector):
        for _ in range(60):
            if page.evaluate("name => document.activeElement.matches(name)", selector):
                return
            keys.press("Tab")
        pytest.fail(f"{selector} cannot be reached")

    tab_to("#settings-load")
    keys.type("example:dipole-80m\n")
    tab_to("#settings-bands")
    keys.type("80m-r1\n")
    first = round(synth.build("example:dipole-80m", "80m-r1").designs[0].worst_vswr, 3)
    assert tab.idle() == first
    before = tab.values()[0]
    tab_to(".slider input")
    keys.press("ArrowLeft")
    assert (moved := tab.idle()) != first
    assert 0.9 < float(tab.values()[0].split()[0]) / float(before.split()[0]) < 1
    keys.press("Control+z")
    assert tab.idle() == first
    keys.press("ArrowLeft")  # it still has the focus
    assert tab.idle() == moved
    tab_to("#smith")
    keys.press("ArrowRight")
    expect(page.locator("#readout")).to_contain_text("After, 3.5 MHz")
    page.focus("#tab-tune")
    for name in ("front", "bench", "save", "tune"):
        keys.press("ArrowRight")
        expect(page.locator(f"#{name}")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_network_in_hand_keeps_its_coil_at_another_power(new_tab):
    page = (tab := new_tab()).page
    tab.untrimmed_dipole()
    page.locator(".slider input").first.press("ArrowRight")
    before = tab.idle()
    tab.put("power", "1500W")
    assert tab.idle() == before
    expect(page.locator("#circuit .parts")).to_contain_text(
        "17 turns of 14 AWG (1.63 mm) on a T106-6"
    )
    expect(page.locator("#warnings")).to_contain_text("L1")


def test_an_alternatives_archive_is_of_that_design(new_tab, command, tmp_path):
    page = (tab := new_tab()).page
    tab.example("An 80 m dipole")
    page.get_by_role("button", name="Ladder, 3 parts").click()
    chosen = tab.agrees_with(command, "analyze")["worst_vswr"]
    tab.open("Save")
    names = page.locator("#export option").all_text_contents()  # Safari would show hidden ones
    assert "winding.png" in names
    assert "outline.dxf" not in names
    with zipfile.ZipFile(archive := tab.download("#save-archive", tmp_path)) as packed:
        assert len(packed.read("study/parts.csv").splitlines()) == 4
        alone = {name: packed.read(name) for name in packed.namelist() if name.startswith("study/")}
    with zipfile.ZipFile(archive, "w") as packed:
        for name, data in alone.items():
            packed.writestr(name, data)
    (other := new_tab()).drop(archive)
    expect(other.page.locator("#head h2")).to_have_text(re.compile("Design [2-9] of the archive"))
    expect(other.page.locator("#settings-kit")).to_have_value("")
    other.put("vswr", "2.5:1")
    assert other.idle() == round(chosen, 3)
    expect(other.page.locator("#head")).to_contain_text("Goalmet")


def test_a_flag_in_an_error_leads_to_its_field(new_tab, tmp_path):
    page = (tab := new_tab()).page
    (path := tmp_path / "plain.csv").write_text(
        "".join(f"{14 + k / 10},20,{k}\n" for k in range(9))
    )
    tab.drop(path)
    page.locator("#settings-load-error").get_by_role("link", name="Columns").click()
    expect(page.locator("#start")).to_be_visible()
    page.keyboard.type("MHz,R,X\n")
    expect(page.locator("#antenna-picture svg")).to_be_visible()
