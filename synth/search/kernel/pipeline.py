"""Numba's compiler, with less for LLVM to do.

Numba optimises each function and makes machine code of it, and does both again in every function
that calls it, and in theirs. Here that is done once, for a whole function that Python calls.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Whole(JITCodeLibrary):  # type: ignore[misc]
    """The code of a function that Python calls. Its loops are in lanes already."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout  # noqa: SLF001

    def _optimize_final_module(self) -> None:
        options = {"opt": 2, "loop_vectorize": False, "slp_vectorize": False}
        passes, builder = self._codegen._module_pass_manager(**options)  # noqa: SLF001
        passes.run(self._final_module, builder)


class _Fragment(_Whole):
    """The code of a function that is only ever linked into another."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class Pipeline(Compiler):  # type: ignore[misc]
    def compile_extra(self, func: Any) -> Any:
        kind = _Fragment if self.state.flags.no_cpython_wrapper else _Whole
        self.state.library = kind(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)
