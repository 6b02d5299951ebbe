"""One whole job in Firefox. Playwright drives only its own build of that, so this is Selenium."""

import shlex
import shutil
import zipfile

import pytest
from selenium import webdriver
from selenium.webdriver.support.ui import WebDriverWait
from tabs import PATIENCE, SCREEN

import synth

pytestmark = pytest.mark.slow


@pytest.fixture
def firefox(client, tmp_path):
    program, driver = (
        shutil.which("firefox-esr") or shutil.which("firefox"),
        shutil.which("geckodriver"),
    )
    if not (program and driver):
        pytest.skip("Firefox or geckodriver is not installed")
    options = webdriver.FirefoxOptions()
    options.binary_location = program
    options.add_argument("-headless")
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(tmp_path))
    options.set_preference("browser.download.alwaysOpenPanel", False)
    with webdriver.Firefox(options, webdriver.FirefoxService(driver)) as found:
        found.set_window_size(1366, 1000)
        found.get(client.server.address)
        yield found


def test_a_whole_job(firefox, sweep, command, tmp_path, monkeypatch):
    def until(holds):
        WebDriverWait(firefox, PATIENCE / 1000, 0.05).until(lambda _: holds())

    def find(selector):
        until(lambda: firefox.execute_script("return document.body.dataset.busy") == "false")
        return firefox.find_element("css selector", selector)

    def choose(button, path):
        find(button).click()
        find("#picker").send_keys(str(path))

    def vswr():
        return float(find("#head .figures b").text)

    def screen():
        find("body")
        return firefox.execute_script(f"return ({SCREEN})()")

    monkeypatch.chdir(tmp_path)
    choose("#start [data-upload]", sweep)
    moves = webdriver.ActionChains(firefox).click_and_hold(find("#antenna-plot"))
    moves.move_by_offset(40, 0).move_by_offset(40, 0).release().perform()
    result = synth.build(sweep, find("#settings-bands").get_property("value"))
    assert vswr() == (first := round(result.designs[0].worst_vswr, 3))
    assert find("#smith svg").size["width"] > 200

    find(".slider input").send_keys(webdriver.Keys.ARROW_RIGHT)
    assert vswr() != first
    find("#undo").click()
    assert vswr() == first

    find("#tab-front").click()
    find("#front-start").click()
    find("#front-view tr[data-row='2'] td").click()
    assert find("#head h2").text == "Design 2 of the trade-offs"

    find("#tab-bench").click()
    fitted = find("#built").get_property("value")
    built = synth.analyze(sweep, "12-17MHz", elements=fitted, kit="toroid")
    built.export(tmp_path / "built.s1p", content="matched")
    choose("#bench-file", tmp_path / "built.s1p")
    assert "Build 1: built.s1p" in find("#learnt").text

    find("#tab-save").click()
    run = command(*shlex.split(find("#command").get_property("value"))[1:], "--json")
    assert vswr() == round(run.json["designs"][0]["worst_vswr"], 3)
    left = screen()
    firefox.refresh()
    assert screen() == left
    find("#save-archive").click()
    until(lambda: zipfile.is_zipfile(tmp_path / "study.zip"))
    find("#new").click()
    choose("#start [data-upload]", tmp_path / "study.zip")
    assert screen() == left
