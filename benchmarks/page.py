"""The live page in Chromium, beside the functions behind it: python -m benchmarks.page.

A redraw is timed in the browser, from the input event to the frame that shows its result. The
same call of `synth.analyze` or `synth.build` is then timed in this process.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

import synth
from synth.web.asking import text_of

_FRAME = 1 / 60
_EXAMPLES = {"An 80 m dipole": (3.5, 3.8, 0.002), "A PCB antenna": (863, 870, 0.2)}
# It resolves to the milliseconds from an event to its frame, and the work that was then on show.
_TIMED = """async ([selector, value, type]) => {
  const [field, design] = [document.querySelector(selector), document.getElementById("design")];
  const { work } = await import(new URL("state.js", document.querySelector("script").src));
  await new Promise(requestAnimationFrame); // a browser hands out input as a frame starts
  const begun = performance.now();
  if (type === "pointermove") {
    field.dispatchEvent(new PointerEvent(type, { clientX: value }));
  } else {
    field.value = type === "input" ? 5 + (value % (field.max - 10)) : value;
    field.dispatchEvent(new Event(type));
  }
  await new Promise((resolve) => {
    const watcher = new MutationObserver(() => {
      if (design.ariaBusy === "false") resolve(watcher.disconnect());
    });
    watcher.observe(design, { attributeFilter: ["aria-busy"] });
  });
  await new Promise(requestAnimationFrame);
  return [performance.now() - begun, work];
}"""
Timed = tuple[float, dict[str, Any]]


@contextmanager
def opened() -> Iterator[tuple[Page, int]]:
    """The page of a new server that has an empty data folder, and that server's process."""
    words = [sys.executable, "-m", "synth", "serve", "--no-browser"]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        env = os.environ | {"MATCHSYNTH_DATA": folder}
        with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=env) as server:
            try:
                assert server.stdout
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1366, "height": 800})
                page.set_default_timeout(300_000)
                page.goto(server.stdout.readline().strip())
                yield page, server.pid
            finally:
                server.terminate()


def seconds(job: Callable[[], object]) -> float:
    begun = time.perf_counter()
    job()
    return time.perf_counter() - begun


def settle(page: Page) -> None:
    page.wait_for_selector('body[data-busy="false"]')


def show(page: Page, title: str) -> None:
    settle(page)
    page.evaluate("document.getElementById('examples').open = true")
    page.get_by_role("button", name=title).click()
    settle(page)


def timed(page: Page, selector: str, value: object, event: str) -> Timed:
    taken, work = page.evaluate(_TIMED, [selector, value, event])
    return taken / 1000, work


def slid(page: Page, step: int) -> Timed:
    """The steps are too many for the server's few kept results to serve any twice."""
    return timed(page, ".slider input", step, "input")


def typed(page: Page, title: str, step: int) -> Timed:
    low, high, size = _EXAMPLES[title]
    text = f"{low:g}-{high + size * (1 + step % 40):g}MHz"
    return timed(page, "#settings-bands", text, "change")


def dragged(page: Page, count: int) -> list[Timed]:
    """Takes hold of the band's upper edge, and moves it on as soon as each frame is drawn."""
    page.click("#zoom")
    settle(page)
    box = page.locator("#marks i").bounding_box()
    assert box
    page.mouse.move(edge := box["x"] + box["width"], box["y"] + 20)
    page.mouse.down()
    found = [timed(page, "#antenna-plot", edge + 6 * k, "pointermove") for k in range(1, count + 1)]
    page.mouse.up()
    return found


def redraws(page: Page, title: str, count: int) -> None:
    """Each function is called only once the page is at rest, so that neither slows the other."""
    parts = {"kit": "toroid", "power": 100} if "80" in title else {"kit": "0402", "power": 0.5}

    def call(work: dict[str, Any]) -> float:
        if not (elements := list(map(text_of, work["parts"]))):
            return seconds(partial(synth.build, **work["settings"]))
        return seconds(partial(synth.analyze, elements=elements, **work["settings"] | parts))

    moves: dict[str, Callable[[], list[Timed]]] = {
        "a slider": lambda: [slid(page, step) for step in range(count)],
        "a dragged band": lambda: dragged(page, count),
        "a typed band": lambda: [typed(page, title, step) for step in range(count)],
    }
    for name, move in moves.items():
        show(page, title)
        found = move()
        settle(page)
        pairs = [(taken, call(work)) for taken, work in found]
        drawn, called = (statistics.median(each) for each in zip(*pairs, strict=True))
        ratio = statistics.median((a - _FRAME) / b for a, b in pairs)
        print(f"| {title} | {name} | {1e3 * drawn:.0f} | {1e3 * called:.0f} | {ratio:.2f} |")


def memory(page: Page, server: int, requests: int) -> None:
    """One request in ten is a search."""
    title, session = "A PCB antenna", page.context.new_cdp_session(page)
    show(page, title)
    print("\n| requests | server, MB | page's heap, MB | page's nodes |\n" + "| --- " * 4 + "|")
    for step in range(1, requests + 1):
        _ = slid(page, step) if step % 10 else typed(page, title, step // 10)
        if step % (requests // 5) == 0:
            session.send("HeapProfiler.collectGarbage")
            heap = session.send("Runtime.getHeapUsage")["usedSize"] / 1e6
            nodes = session.send("Memory.getDOMCounters")["nodes"]
            pages = int(Path(f"/proc/{server}/statm").read_text().split()[1])
            print(f"| {step} | {pages * 4096 / 1e6:.0f} | {heap:.1f} | {nodes} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=30, help="redraws of each kind")
    parser.add_argument("--requests", type=int, default=1000, help="for the memory, on Linux")
    given = parser.parse_args()
    with opened() as (page, server):
        print("| example | moved | page, ms | function, ms | ratio |\n" + "| --- " * 5 + "|")
        for title in _EXAMPLES:
            redraws(page, title, given.count)
        print("\nA ratio is after one frame is taken off.")
        if sys.platform == "linux" and given.requests:
            memory(page, server, given.requests)


if __name__ == "__main__":
    main()
