"""The live page in Chromium, beside the functions behind it: python -m benchmarks.page.

A redraw is timed in the browser, from the input event to the frame that shows its result. Each is
followed by the same call of `synth.analyze` or `synth.build` in this process.
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

import synth

_FRAME = 1 / 60
_EXAMPLES = {"An 80 m dipole": (3.5, 3.8, 0.002), "A PCB antenna": (863, 870, 0.2)}
# Each resolves to the milliseconds that it took, and the screen that was asked for.
_TIMED = """async ([selector, value, type]) => {
  const [field, design] = [document.querySelector(selector), document.getElementById("design")];
  const begun = performance.now();
  field.value = type === "input" ? 5 + (value % (field.max - 10)) : value;
  field.dispatchEvent(new Event(type));
  await new Promise((resolve) => {
    const watcher = new MutationObserver(() => {
      if (design.ariaBusy === "false") resolve(watcher.disconnect());
    });
    watcher.observe(design, { attributeFilter: ["aria-busy"] });
  });
  await new Promise(requestAnimationFrame);
  const name = Object.keys(sessionStorage).find((key) => key.endsWith(":screen"));
  return [performance.now() - begun, JSON.parse(sessionStorage[name])];
}"""


@contextmanager
def opened() -> Iterator[tuple[Page, int]]:
    """The page of a new server, and that server's process."""
    words = [sys.executable, "-m", "synth", "serve", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            with sync_playwright() as playwright:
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


def show(page: Page, title: str) -> None:
    page.evaluate("document.getElementById('examples').open = true")
    page.get_by_role("button", name=title).click()
    page.wait_for_selector('#design[aria-busy="false"] #vswr svg')


def slid(page: Page, step: int) -> tuple[float, dict[str, Any]]:
    """The steps are too many for the server's few kept results to serve any twice."""
    taken, screen = page.evaluate(_TIMED, [".slider input", step, "input"])
    return taken / 1000, screen


def banded(page: Page, title: str, step: int) -> tuple[float, dict[str, Any]]:
    low, high, size = _EXAMPLES[title]
    text = f"{low:g}-{high + size * (1 + step % 40):g}MHz"
    taken, screen = page.evaluate(_TIMED, ["#settings-bands", text, "change"])
    return taken / 1000, screen


def redraws(page: Page, title: str, count: int) -> None:
    show(page, title)
    bands, sliders = [], []
    for step in range(count):
        taken, screen = banded(page, title, step)
        bands.append((taken, seconds(partial(synth.build, **screen["settings"]))))
    parts = {"kit": "toroid", "power": 100} if "80" in title else {"kit": "0402", "power": 0.5}
    for step in range(count):
        taken, screen = slid(page, step)
        own = screen["settings"] | parts
        elements = [part["saved"] or "".join(part["pieces"]) for part in screen["parts"]]
        sliders.append((taken, seconds(partial(synth.analyze, elements=elements, **own))))
    for name, pairs, spare in (("a slider", sliders, _FRAME), ("a band", bands, 0.0)):
        drawn, called = (statistics.median(each) for each in zip(*pairs, strict=True))
        ratio = statistics.median((a - spare) / b for a, b in pairs)
        print(f"| {title} | {name} | {1e3 * drawn:.0f} | {1e3 * called:.0f} | {ratio:.2f} |")


def memory(page: Page, server: int, requests: int) -> None:
    """One request in ten is a search."""
    title, session = "A PCB antenna", page.context.new_cdp_session(page)
    show(page, title)
    print("\n| requests | server, MB | page's heap, MB | page's nodes |\n" + "| --- " * 4 + "|")
    for step in range(1, requests + 1):
        _ = slid(page, step) if step % 10 else banded(page, title, step // 10)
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
        print("\nA slider's ratio is after one frame is taken off.")
        if sys.platform == "linux" and given.requests:
            memory(page, server, given.requests)


if __name__ == "__main__":
    main()
