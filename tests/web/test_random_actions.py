"""After any action, undo, a reload and the archive give one screen, and the command its figures."""

import random
import shutil

import pytest

import synth

pytestmark = pytest.mark.slow


class User:
    """Each action returns False if it cannot be done now."""

    def __init__(self, tab, seed, sweep):
        self.tab, self.page, self.dice, self.sweep = tab, tab.page, random.Random(seed), sweep

    def any_of(self, selector):
        found = [x for x in self.page.locator(selector).all() if x.is_visible() and x.is_enabled()]
        return found and self.dice.choice(found)

    def click(self, tool, selector):
        self.tab.open(tool)
        return bool(found := self.any_of(selector)) and not found.click()

    def band(self):
        self.tab.put("bands", self.dice.choice(["20m", "13.5-14.5MHz", "14.1MHz; 15.5MHz"]))

    def drag(self):
        self.tab.drag(start := self.dice.uniform(0.3, 0.6), start + self.dice.uniform(0.03, 0.1))

    def setting(self):
        offers = {"vswr": ["1.5", "2", ""], "power": ["5W", "400W", ""], "trim": ["none", ""]}
        name = self.dice.choice(sorted(offers))
        self.tab.put(name, self.dice.choice(offers[name]))

    def kind(self):
        self.page.click(f'[data-kind="{self.dice.choice(["pads", "tuner", "stub"])}"]')

    def chip(self):
        return self.click("Tune", '#chips [aria-label="Remove Power"], #aside-use')

    def new_sweep(self):
        own = self.sweep.read_text().replace(" 20 ", f" {self.dice.randint(10, 90)} ")
        (folder := self.sweep.parent / "again").mkdir(exist_ok=True)
        (path := folder / self.sweep.name).write_text(own)
        self.tab.open("Tune").drop(path)

    def slider(self):
        self.tab.open("Tune")
        return bool(found := self.any_of(".slider input")) and not found.press("ArrowLeft")

    def lock(self):
        return self.click("Tune", ".lock input")

    def part(self):
        return self.click("Tune", ".part button")

    def solve(self):
        return self.click("Tune", "#solve")

    def faint(self):
        return self.click("Tune", "#keep, #again")

    def alternative(self):
        return self.click("Tune", "#alternatives button[aria-pressed=false]")

    def front(self):
        self.tab.open("Trade-offs").click("#front-start")

    def point(self):
        return self.click("Trade-offs", "#front-view:not(.stale) tr[data-row]:not(.chosen)")

    def build(self):
        if self.tab.open("Bench").page.locator("#builds li").count():
            return self.click("Bench", "#steps input, #builds button, #bench-advise")
        if not (text := self.page.input_value("#built")) or "pad" in text:
            return False
        result = synth.analyze(self.sweep, "12-17MHz", elements=text, kit="toroid")
        result.export(path := self.sweep.with_name("built.s1p"), content="matched", overwrite=True)
        return bool(self.tab.drop(path))

    ACTIONS = (
        *(band, drag, setting, kind, chip, new_sweep, faint),
        *(slider, lock, part, solve, alternative, front, point, point, build) * 2,
    )


@pytest.mark.parametrize("seed", [0, 1, 12, 13])
def test_undo_a_reload_the_archive_and_the_command_agree(
    new_tab, sweep, command, tmp_path, monkeypatch, seed
):
    tab, other, done = new_tab(), new_tab(), []
    user, page = User(tab, seed, sweep), tab.page
    tab.drop(sweep).put("bands", "20m").put("parts", "2").settled()
    screens = [tab.open("Trade-offs").fill("#front-trials", "4").screen()]
    while len(done) < 8:
        action, steps = user.dice.choice(User.ACTIONS), tab.steps()
        if action(user) is False or tab.steps() == steps:
            continue
        done.append(action.__name__)
        screens.append(now := tab.screen())
        assert tab.click("#undo").screen() == screens[-2], done
        assert tab.click("#redo").screen() == now, done
        assert tab.reload().screen() == now, done
        if not now["design"]:  # a refusal, whose message has been compared
            assert page.locator(".error:visible").count(), done
            tab.click("#undo")
            screens.pop()
            continue
        shutil.rmtree(folder := tmp_path / "step", ignore_errors=True)
        assert other.drop(tab.archive(folder)).screen() == now, done
        with monkeypatch.context() as patch:
            patch.chdir(folder)
            tab.agrees_with(command)
    for screen in reversed(screens[:-1]):
        assert tab.click("#undo").screen() == screen, done
