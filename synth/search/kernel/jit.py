"""How the kernel is compiled and cached."""

import logging
import pickle
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_Function = TypeVar("_Function", bound=Callable[..., Any])

# The kernel allocates nothing, so it needs no reference counts, over which threads would fight.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}, "_nrt": False}
_IMPORT = re.compile(r"^from (synth[\w.]*) import (\([^)]*|.*)|^import (synth[\w.]*)", re.MULTILINE)


def sources(kernel: Path) -> list[Path]:
    """The kernel's files, and those that they import: their constants are compiled in too."""
    own, modules = set(kernel.glob("*.py")), set()
    for module, names, whole in _IMPORT.findall("".join(p.read_text("utf-8") for p in own)):
        modules |= {module or whole, *(f"{module}.{name}" for name in re.findall(r"\w+", names))}
    paths = (kernel.parents[2] / f"{module.replace('.', '/')}.py" for module in modules)
    return sorted(own | {path for path in paths if path.is_file()})


_SOURCES = zlib.crc32(b"".join(map(Path.read_bytes, sources(Path(__file__).parent))))


class _CheckedFiles:
    """Numba's cache files, with a checksum, since it would run damaged machine code.

    An entry that is damaged counts as absent, so the function is compiled and saved again.
    """

    def __init__(self, files: Any) -> None:
        self.files, self.flush = files, files.flush

    def load(self, key: object) -> object:
        try:
            if (saved := self.files.load(key)) is None:
                return None
            checksum, data = saved
            if zlib.crc32(data) == checksum:
                own_key, compiled = pickle.loads(data)
                return compiled if own_key == key else None
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
        return None

    def save(self, key: object, compiled: object) -> None:
        data = dumps((key, compiled))
        try:
            self.files.save(key, (zlib.crc32(data), data))
        except Exception:  # a full disk, or a damaged index that cannot be replaced
            _tell_unsaved()


@cache
def _tell_unsaved() -> None:
    logging.getLogger("synth").warning(
        "The compiled search could not be saved, so the next run compiles it again; make room, or "
        "name another folder in NUMBA_CACHE_DIR."
    )


def _loaded(load: Callable[[Any, Any], object], signature: object, context: Any) -> object:
    """Machine code from the cache, which needs only Numba's runtime.

    Numba would first import all that it can compile, and SciPy's LAPACK. That takes ten times as
    long as a search, and it does so anyway before it compiles.
    """
    rtsys.initialize(context)
    return load(signature, context)


def inner(function: _Function) -> _Function:
    """Compiles a function that only compiled code calls."""
    unseen = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(_Function, numba.njit(forceinline=True, **unseen, **_OPTIONS)(function))


def is_inner(compiled: Any) -> bool:
    return "no_cpython_wrapper" in compiled.targetoptions


def entry(function: _Function) -> _Function:
    """Compiles a function that Python calls, and keeps it on disk."""
    # Numba notices a change only in the function's own file; this name follows the others too.
    function.__qualname__ += f"_{_SOURCES:08x}"
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written to
        return cast(_Function, numba.njit(**_OPTIONS)(function))
    with suppress(AttributeError):  # Numba has no public way in, and may move this one
        kept = compiled._cache  # noqa: SLF001
        kept._cache_file = _CheckedFiles(kept._cache_file)  # noqa: SLF001
        kept.load_overload = partial(_loaded, kept._load_overload)  # noqa: SLF001
        # Nor need Numba search every installed package for extensions, until it compiles.
        compiled._compilation_chain_init_hook = lambda: None  # noqa: SLF001
    return cast(_Function, compiled)
