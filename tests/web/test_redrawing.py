"""A redraw does not take a control from under the user's hand, in Chromium."""

import pytest
from playwright.sync_api import expect

import synth

pytestmark = pytest.mark.slow


def held_back(tab, request):
    """Holds the next such request. Returns what lets it go on, and waits for its effects."""
    routes = []
    tab.settled().page.route(f"**/{request}", lambda route: routes.append(route), times=1)

    def release():
        while not routes:
            tab.page.wait_for_timeout(10)
        routes[0].continue_()
        tab.settled()

    return release


def test_a_late_list_does_not_call_off_a_deletion(whip):
    whip.unfold(whip.page.locator("#kept-list"))
    release = held_back(whip, "list")
    whip.put("power", "7W")
    own = whip.page.locator("#kept-list li", has_text="open in this tab")
    (delete := own.get_by_label("Delete")).click()
    release()
    assert "7W" in own.text_content()
    assert delete.text_content() == "Delete for good"
    delete.click()
    assert "7W" not in whip.text("main")


def test_closing_the_list_calls_off_a_deletion(whip):
    whip.click("#kept > summary")
    own = whip.page.locator("#kept-list li", has_text="open in this tab")
    (delete := own.get_by_label("Delete")).click()
    expect(delete).to_have_text("Delete for good")
    whip.click("#kept > summary").click("#kept > summary")
    assert delete.text_content() == "Delete"


@pytest.mark.parametrize(
    ("button", "field", "value"),
    [
        ("#names button:text-is('nfc')", "bands", "nfc"),
        ("#chips [aria-label^='Remove']", "trim", ""),
    ],
)
def test_a_click_that_also_leaves_a_field_does_both(whip, button, field, value):
    whip.put("trim", "none").idle()
    whip.unfold(power := whip.page.locator("#settings-power")).fill("7W")
    whip.click(button)
    assert (power.input_value(), whip.page.input_value(f"#settings-{field}")) == ("7W", value)


def test_an_answer_leaves_what_is_being_typed_of_a_build(whip, sweep, tmp_path):
    for name, coil in ("first", "330nH"), ("second", "360nH"):
        built = synth.analyze(sweep, "12-17MHz", elements=f"series {coil}; shunt 270pF")
        built.export(path := tmp_path / f"{name}.s1p", content="matched")
        whip.open("Bench").drop(path)
    release, steps = held_back(whip, "design"), whip.steps()
    whip.put("power", "7W")
    (typed := whip.page.get_by_label("What build 1 had")).fill("series 330n")
    release()
    whip.page.keyboard.type("H")
    assert typed.input_value() == "series 330nH"
    assert whip.steps() == steps + 1  # the power alone: half a text is not taken
