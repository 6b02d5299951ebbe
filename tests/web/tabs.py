"""A tab of the page, driven as a user drives it."""

import base64
import re
import shlex
import zipfile
from pathlib import Path

from playwright.sync_api import expect

from synth.report.wording import format_vswr

PATIENCE = 180_000  # ms, which allows for compiling
expect.set_options(timeout=PATIENCE)

CARDS = "#head .figures > :not(:has-text('in the lot')) b"
DROP = """([files, selector]) => {
  const dataTransfer = new DataTransfer();
  for (const [name, data] of files) {
    const bytes = Uint8Array.from(atob(data), (each) => each.charCodeAt(0));
    dataTransfer.items.add(new File([bytes], name));
  }
  const event = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
  document.querySelector(selector).dispatchEvent(event);
}"""
# All that a user can see of the work, whichever of the tools' tabs is open.
SCREEN = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const texts = (selector) => all(selector).map((each) => each.textContent);
  const isShown = !document.getElementById("design").hidden && !all("#design.stale").length;
  return {
    design: isShown && texts("#head, #circuit, #warnings, #learnt, #alternatives, #vswr, #pads"),
    sliders: isShown && texts(".slider output"),
    locks: isShown && all("[data-lock]").map((each) => each.checked),
    fields: all("[data-scope], [data-port], #builds textarea, #built").map((each) => each.value),
    chips: texts(".chip, #aside:not([hidden]), #builds"),
    // Only a design that has been drawn can be out of date.
    errors: texts(".error:not(:empty)").map((text) => text.toLowerCase().split("of date: ").pop()),
    front: [...texts("#front-view, #front-view tr.chosen"), all("#front-view.stale").length],
  };
}"""


class Tab:
    def __init__(self, page):
        self.page = page

    def settled(self):
        """Waits until nothing is under way."""
        self.page.bring_to_front()  # a tab behind another draws a frame a second
        expect(self.page.locator("body")).to_have_attribute("data-busy", "false")
        return self

    def idle(self):
        """The worst VSWR, once the design has been drawn."""
        self.settled()
        expect(self.page.locator("#design")).to_have_attribute("aria-busy", "false")
        return float(self.page.locator(CARDS).first.text_content())

    def screen(self):
        return self.settled().page.evaluate(SCREEN)

    def steps(self):
        """How many there are to undo."""
        return self.settled().page.evaluate("JSON.parse(sessionStorage.work).past.length")

    def text(self, selector):
        return self.settled().page.locator(selector).inner_text()

    def press(self, name):
        self.page.get_by_role("button", name=name).click()
        return self.settled()

    def click(self, selector):
        self.page.click(selector)
        return self.settled()

    def reload(self):
        self.settled().page.reload()
        return self.settled()

    def unfold(self, target):
        for fold in self.page.locator("details", has=target).all():
            if fold.get_attribute("open") is None:
                fold.locator("summary").first.click()
        return target

    def example(self, title):
        self.unfold(self.page.locator("[data-example]", has_text=title)).click()
        return self.idle()

    def untrimmed_dipole(self):
        """It takes two parts, where trimmed coils take four."""
        self.example("An 80 m dipole")
        self.put("trim", "none")
        return self.idle()

    def drop(self, *paths, on="main"):
        files = [[path.name, base64.b64encode(path.read_bytes()).decode()] for path in paths]
        self.page.evaluate(DROP, [files, on])
        return self.settled()

    def fill(self, selector, text):
        (field := self.unfold(self.page.locator(selector))).fill(text)
        field.blur()
        return self

    def put(self, name, text):
        return self.fill(f"#settings-{name}", text)

    def drag(self, start, stop):
        """Between shares of the plot's width."""
        self.page.locator("#antenna-plot").scroll_into_view_if_needed()
        box, mouse = self.page.locator("#antenna-plot").bounding_box(), self.page.mouse
        mouse.move(box["x"] + start * box["width"], box["y"] + 40)
        mouse.down()
        mouse.move(box["x"] + stop * box["width"], box["y"] + 40, steps=8)
        mouse.up()

    def open(self, title):
        self.settled().page.get_by_role("tab", name=title).click()
        return self.settled()

    def values(self):
        return self.page.locator(".slider output").all_text_contents()

    def chips(self):
        return self.settled().page.locator(".chip button:first-child").all_text_contents()

    def find_front(self, trials=8):
        self.open("Trade-offs").fill("#front-trials", str(trials)).settled()
        return self.click("#front-start")

    def front_rows(self):
        """Each row's cells by their titles."""
        titles = self.page.locator("#front-view th").all_text_contents()
        rows = self.page.locator("#front-view tr[data-row]").all()
        return [dict(zip(titles, x.locator("td").all_text_contents(), strict=True)) for x in rows]

    def download(self, button, folder):
        with self.page.expect_download() as found:
            self.page.click(button)
        found.value.save_as(path := folder / found.value.suggested_filename)
        self.settled()
        return path

    def archive(self, folder):
        """Downloads it, and unpacks it in `unpacked`."""
        with zipfile.ZipFile(path := self.open("Save").download("#save-archive", folder)) as packed:
            packed.extractall(folder / "unpacked")
        return path

    def agrees_with(self, command, name=None):
        """Runs the command that the page offers, with its files. Returns its design."""
        shown = self.idle()
        words = shlex.split(self.open("Save").page.input_value("#command"))
        assert words[:2] == ["matchsynth", name or words[1]]
        for k in range(self.page.locator("#command-files button").count()):
            path = self.download(f"#command-files button >> nth={k}", Path.cwd())
            if path.suffix == ".zip":
                with zipfile.ZipFile(path) as packed:
                    packed.extractall()
        run = command(*words[1:], "--json")
        assert run.status in (0, 1), run.err
        row = re.search(r"number (\d+)", self.page.text_content("#command-said"))
        design = run.json["designs"][int(row[1]) - 1 if row else 0]
        cards = self.page.locator(CARDS).all_text_contents()
        assert shown == float(format_vswr(design["worst_vswr"])), (
            shown,
            design["worst_vswr"],
            words,
        )
        loss = design["worst_return_loss_db"]
        assert cards[1] == (">100 dB" if loss > 100 else f"{loss:.2f} dB")
        assert cards[2] == f"{10 ** (2 + design['worst_efficiency_db'] / 10):.1f} %"
        self.open("Tune")
        return design
