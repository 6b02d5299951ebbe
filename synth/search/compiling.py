"""Compiles all that ordinary requests need in one wait, on every core, and says so."""

import gc
import json
import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import get_ident
from typing import Any

import numpy as np
from numba import config
from numba.core import event

from objectives import Band
from synth.antennas.progress import announce_wait
from synth.families.family import BuildLimits
from synth.families.ladder import Ladder
from synth.loads.load import Constant
from synth.networks.elements import Inductor
from synth.networks.materials import Materials
from synth.parts.kits import kit_named
from synth.scoring.objective.base import Metric
from synth.scoring.problem import Problem
from synth.scoring.tolerance import Tolerance
from synth.search import engine, kernel
from synth.search.kernel import builds, scan, settling
from synth.search.kernel.jit import is_inner, is_kept
from synth.search.stock.run import stock_table
from synth.search.stock.simulator import CompiledSimulator
from synth.search.stock.trimmed import Settler
from synth.search.task import Task

_HELPER = (
    "import json, os, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from synth.search.compiling import compile_pieces; compile_pieces(sys.argv[2:]); "
    "os._exit(0)"  # to free its objects would take half a second
)
# These would lengthen that wait by a third each, and most users never need them.
_APART = {"fit_bands": "the bandwidth potential", "descend_jointly": "the search of several ports"}
# About how many functions the first group has, for the share that is done.
_FUNCTIONS = 46
_COIL = Inductor("series", 1e-7)


def _descend(task: Task) -> None:
    rows = task.family.fresh(1, np.random.default_rng(0))[:0]
    task.descend(rows, task.dense, 1, 0, 0.0)


def _draw(task: Task) -> None:
    rng = np.random.default_rng(0)
    task.drawn(task.family.fresh(1, rng), rng)


def _evaluate(task: Task) -> None:
    task.errors(task.family.fresh(1, np.random.default_rng(0))[:0], task.dense)


def _scan(task: Task) -> None:
    table = stock_table(task, 1)
    table.scan_all(table.breadth(is_broad=False))


def _simulate(task: Task) -> None:
    CompiledSimulator().prospects(task.problem, [[_COIL]], Tolerance(), True, 8, 0)


def _settle(task: Task) -> None:
    Settler(task).settled([[_COIL]], {"inductance"}, Metric.WORST_LOSS)


# Each compiled function, with a small job that calls it alone. A group shares code, and so is for
# one process. The first takes about as long as all the others.
GROUPS: tuple[dict[Any, Callable[[Task], None]], ...] = (
    {kernel.descend: _descend, kernel.evaluate: _evaluate},
    {builds.simulate: _simulate, settling.settle: _settle},
    {kernel.draw: _draw},
    {scan.scan: _scan},
)
_JOBS = {function.__name__: job for group in GROUPS for function, job in group.items()}


def compile_pieces(names: Sequence[str]) -> None:
    """Compiles the functions of these names, unless the cache has them."""
    problem = Problem(Constant(25), Constant(50), (Band(7e6, 7.1e6),))
    limits = BuildLimits(materials=Materials(kit=kit_named("0603", problem.center, 1.0)))
    was_collecting = gc.isenabled()
    gc.disable()  # the compiler makes millions of objects, and few of them are garbage
    try:
        with engine.started(1) as running:
            task = Task(running, Ladder(problem, limits), problem)
            for name in names:
                _JOBS[name](task)
    finally:
        if was_collecting:
            gc.enable()


def _missing() -> list[list[str]]:
    groups = ([each.__name__ for each in group if not is_kept(each)] for group in GROUPS)
    return list(filter(None, groups))


@contextmanager
def _helper(names: Sequence[str]) -> Iterator["subprocess.Popen[bytes]"]:
    """Yields another Python that compiles into the same cache, and ends it with this one."""
    words = [sys.executable, "-c", _HELPER, json.dumps(list(map(str, sys.path))), *names]
    env = os.environ | {"NUMBA_CACHE_DIR": config.CACHE_DIR, "PYTHONSAFEPATH": "1"}
    quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with subprocess.Popen(words, env=env, **quiet) as process:
        try:
            yield process
        finally:
            process.kill()


def _compile_missing() -> None:
    """Shares the groups among the cores. What a helper fails at is compiled here."""
    from filelock import FileLock, Timeout

    with ExitStack() as stack:
        lock = FileLock(Path(kernel.descend.stats.cache_path) / "compiling.lock")  # type: ignore[attr-defined]
        while not lock.is_locked:
            try:
                stack.enter_context(lock.acquire(0.5))
            except Timeout:
                announce_wait("waiting for another run to compile the search")
            except (OSError, NotImplementedError):  # this file system has no locks
                break
        own, *others = _missing() or [[]]
        # In a frozen or an embedding program, this would start that program again.
        is_python = Path(sys.executable or "").name.lower().startswith("python")
        count = min(config.NUMBA_NUM_THREADS - 1, len(others)) if is_python else 0
        helpers = []
        for k in range(count):
            with suppress(OSError):
                names = [name for group in others[k::count] for name in group]
                helpers.append(stack.enter_context(_helper(names)))
        compile_pieces(own)
        for each in helpers:
            each.wait()
        compile_pieces([name for group in _missing() for name in group])


class _Notice(event.Listener):  # type: ignore[misc]
    """Tells of Numba's compiling, which happens only when its cache has nothing."""

    def __init__(self) -> None:
        self.is_told, self.done, self.thread = False, 0, get_ident()

    def tell(self, piece: str, is_kept: bool) -> None:
        if not self.is_told:
            how = "That takes some seconds, once."
            if not is_kept:
                how = (
                    "That takes some seconds in every run, since no cache folder can be written "
                    "to; name one in NUMBA_CACHE_DIR."
                )
            logging.getLogger("synth").warning(f"Compiling {piece}. {how}")
        self.is_told = True

    def _is_ours(self, compiled: Any) -> bool:
        # The search of another thread has a listener of its own.
        module = compiled.py_func.__module__
        return get_ident() == self.thread and module.startswith(kernel.__name__)

    def on_start(self, happened: Any) -> None:
        if not self._is_ours(compiled := happened.data["dispatcher"]):
            return
        if not is_inner(compiled):
            piece = _APART.get(compiled.__name__, "the search")
            self.tell(piece, compiled.stats.cache_path is not None)
        announce_wait(f"compiling the search, {min(100 * self.done // _FUNCTIONS, 99)} %")
        self.done += 1

    def on_end(self, happened: Any) -> None:
        pass


@contextmanager
def started(threads: int | None) -> Iterator[engine.Engine]:
    """Yields an engine whose kernel is compiled."""
    with event.install_listener("numba:compile", notice := _Notice()):
        if _missing():
            notice.tell("the search", is_kept=True)
            _compile_missing()
        with engine.started(threads) as running:
            yield running
