"""Tells whoever is waiting of a long step, such as solving a large model."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from synth.quantities.units import format_frequency

_LARGE = 150  # segments
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


@contextmanager
def watching_solves(listener: Callable[[str], None] | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def announce_wait(label: str) -> None:
    if listener := _listener.get():
        listener(label)


def announce(segments: int, frequency: float) -> None:
    """`frequency` is in Hz."""
    if segments >= _LARGE:
        announce_wait(f"solving {segments} segments at {format_frequency(frequency, 5)}")
