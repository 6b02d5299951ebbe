"""Tells the user what is being compiled, and whether it will be kept."""

import logging
from threading import get_ident
from typing import Any

from numba import types
from numba.core import event

from synth.search import kernel
from synth.search.kernel.jit import is_inner

# The kernel's long pieces. The others take a second or two, and mostly follow one of these.
_PIECES = {
    "descend": "the search",
    "scan": "the search of stock values",
    "stretch_bands": "the bandwidth potential",
    "descend_jointly": "the search of several ports",
}
# Each is compiled again for each set of its samples' optional fields that are not None.
_LOSS = "loss_terms"
_EXTRAS = {"stop_band_floor": "stop bands", "limits": "ratings or caps"}


class CompileNotice(event.Listener):  # type: ignore[misc]
    """A listener for Numba's compiling, which happens only when its cache has nothing."""

    def __init__(self) -> None:
        self.told, self.thread = False, get_ident()

    def on_start(self, happened: Any) -> None:
        compiled, arguments = happened.data["dispatcher"], happened.data["args"]
        function = compiled.py_func
        if get_ident() != self.thread:  # the search of that thread has a listener of its own
            return
        if not function.__module__.startswith(kernel.__name__) or is_inner(compiled):
            return
        fields = {
            name: kind is not types.none
            for each in arguments
            if isinstance(each, types.BaseNamedTuple)
            for name, kind in zip(each.fields, each.types, strict=True)
        }
        if function.__name__ in _PIECES or (_LOSS in fields and not self.told):
            self.told = True
            piece = _PIECES.get(function.__name__, "the rest of the search")
            text = _text(piece, fields, is_kept=compiled.stats.cache_path is not None)
            logging.getLogger("synth").warning(text)

    def on_end(self, happened: Any) -> None:
        pass


def _text(piece: str, fields: dict[str, bool], is_kept: bool) -> str:
    if _LOSS in fields:
        piece += " for lossy parts and given circuits" if fields[_LOSS] else " for ideal parts"
    if extras := [words for name, words in _EXTRAS.items() if fields.get(name)]:
        piece += f", with {' and '.join(extras)}"
    if is_kept:
        return f"Compiling {piece}. That takes some seconds, once for this kind of search."
    return (
        f"Compiling {piece}. That takes some seconds in every run, since no cache folder can be "
        "written to; name one in NUMBA_CACHE_DIR."
    )
