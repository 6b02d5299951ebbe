"""How the kernel is compiled and cached.

Some of Numba's internals make it faster to run and to load. Where they are not as expected, it is
compiled by plain `njit` instead, with the same results.
"""

import inspect
import logging
import pickle
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, TypeVar, cast

import numba
import numpy as np

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}}
# The kernel allocates nothing, so it needs no reference counts, over which threads would fight.
_UNCOUNTED = {"_nrt": False}
_UNWRAPPED = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
# The internal functions that are called or replaced here, by module, with their parameters.
_INTERNALS = {
    "numba.core.caching:Cache.load_overload": ["self", "sig", "target_context"],
    "numba.core.caching:Cache._load_overload": ["self", "sig", "target_context"],
    "numba.core.caching:IndexDataCacheFile.load": ["self", "key"],
    "numba.core.caching:IndexDataCacheFile.save": ["self", "key", "data"],
    "numba.core.caching:IndexDataCacheFile.flush": ["self"],
    "numba.core.caching:IndexDataCacheFile._load_index": ["self"],
    "numba.core.codegen:CPUCodegen._pass_builder": ["self", "kwargs"],
    "numba.core.codegen:CPUCodegen._module_pass_manager": ["self", "kwargs"],
    "numba.core.codegen:JITCodeLibrary._finalize_final_module": ["self"],
    "numba.core.codegen:JITCodeLibrary._get_module_for_linking": ["self"],
    "numba.core.codegen:JITCodeLibrary._optimize_final_module": ["self"],
    "numba.core.codegen:JITCodeLibrary._optimize_functions": ["self", "ll_module"],
    "numba.core.codegen:JITCodeLibrary.get_pointer_to_function": ["self", "name"],
    "numba.core.compiler:Compiler.compile_extra": ["self", "func"],
    "numba.core.dispatcher:Dispatcher._compilation_chain_init_hook": ["self"],
    "numba.core.runtime:rtsys.initialize": ["ctx"],
    "numba.core.serialize:dumps": ["obj"],
}
_INNER: set[Callable[..., Any]] = set()
_IMPORT = re.compile(r"^from (synth[\w.]*) import (\([^)]*|.*)|^import (synth[\w.]*)", re.MULTILINE)


def sources(kernel: Path) -> list[Path]:
    """The kernel's files, and those that they import: their constants are compiled in too."""
    own, modules = set(kernel.glob("*.py")), set()
    for module, names, whole in _IMPORT.findall("".join(p.read_text("utf-8") for p in own)):
        modules |= {module or whole, *(f"{module}.{name}" for name in re.findall(r"\w+", names))}
    paths = (kernel.parents[2] / f"{module.replace('.', '/')}.py" for module in modules)
    return sorted(own | {path for path in paths if path.is_file()})


_SOURCES = zlib.crc32(b"".join(map(Path.read_bytes, sources(Path(__file__).parent))))


@cache
def _knows_internals() -> bool:
    """Tells whether this Numba has the internal functions and options that are used here."""
    try:
        options = resolve_name("numba.core.cpu:CPUTargetOptions")
        return all(hasattr(options, name) for name in _UNCOUNTED | _UNWRAPPED) and all(
            list(inspect.signature(resolve_name(name)).parameters) == parameters
            for name, parameters in _INTERNALS.items()
        )
    except (ImportError, AttributeError, TypeError, ValueError):
        return False


class _CheckedFiles:
    """Numba's cache files, with a checksum, since it would run damaged machine code.

    An entry that is damaged counts as absent, so the function is compiled and saved again.
    """

    def __init__(self, files: Any) -> None:
        self.files = files

    def __getattr__(self, name: str) -> Any:
        return getattr(self.files, name)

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
        data = resolve_name("numba.core.serialize:dumps")((key, compiled))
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


def _loaded(load: Any, load_fully: Any, signature: object, context: Any) -> object:
    """Returns machine code from the cache, for which it needs only Numba's runtime.

    Numba would first import all that it can compile, and SciPy's LAPACK. That takes ten times as
    long as a search, and it does so anyway before it compiles.
    """
    try:
        resolve_name("numba.core.runtime:rtsys").initialize(context)
        return load(signature, context)
    except Exception:  # this Numba may need more than its runtime
        return load_fully(signature, context)


def _pipeline(*arguments: Any) -> Any:
    from synth.search.kernel.pipeline import Pipeline  # imports the internals

    return Pipeline(*arguments)


def _inner(function: _Function, is_copied: bool) -> _Function:
    _INNER.add(function)
    internal: dict[str, Any] = {}
    if _knows_internals():
        internal = _UNCOUNTED | _UNWRAPPED | {"forceinline": is_copied, "pipeline_class": _pipeline}
    return cast(_Function, numba.njit(**internal, **_OPTIONS)(function))


def inner(function: _Function) -> _Function:
    """Compiles a function that only compiled code calls, and that is copied into that."""
    return _inner(function, is_copied=True)


def called(function: _Function) -> _Function:
    """Compiles a long function that only compiled code calls, and that is not copied into that."""
    return _inner(function, is_copied=False)


@inner
def zero() -> int:
    """Returns 0 as no literal, for which Numba would compile each function that takes it again."""
    return np.intp(0)  # type: ignore[return-value]


def is_inner(compiled: Any) -> bool:
    return compiled.py_func in _INNER


def is_kept(compiled: Any) -> bool:
    """Tells whether an entry's machine code is in the cache, or that cannot be told."""
    if compiled.signatures or not _knows_internals():
        return True
    try:
        return bool(compiled._cache._cache_file._load_index())  # noqa: SLF001
    except AttributeError:  # no folder can be written to
        return True
    except Exception:  # a damaged pickle can raise anything
        return False


def entry(function: _Function) -> _Function:
    """Compiles a function that Python calls, and keeps it on disk."""
    internal = _UNCOUNTED | {"no_cfunc_wrapper": True, "pipeline_class": _pipeline}
    options = _OPTIONS | internal if _knows_internals() else _OPTIONS
    # Numba notices a change only in the function's own file; this name follows the others too.
    function.__qualname__ += f"_{_SOURCES:08x}" if _knows_internals() else f"_plain_{_SOURCES:08x}"
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written to
        return cast(_Function, numba.njit(**options)(function))
    if _knows_internals():
        with suppress(AttributeError):  # only an instance shows where it keeps these
            kept = compiled._cache  # noqa: SLF001
            kept._cache_file = _CheckedFiles(kept._cache_file)  # noqa: SLF001
            kept.load_overload = partial(_loaded, kept._load_overload, kept.load_overload)  # noqa: SLF001
            # Nor need Numba search every installed package for extensions, until it compiles.
            compiled._compilation_chain_init_hook = lambda: None  # noqa: SLF001
    return cast(_Function, compiled)
