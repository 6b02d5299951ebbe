"""Numba's compiler, with less for LLVM to do.

Numba optimises each function and makes machine code of it, and does both again in every function
that calls it, and in theirs. Here that is done once, for a whole function that Python calls.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_WHOLE = ".whole"  # ends a library's name, which is all that tells of it once it is from the cache
# These are for what the kernel does not use: closures, whole arrays, literals and exceptions.
_IDLE_PASSES = {
    *("inline_closure_likes", "make_function_op_code_to_jit_function", "with_lifting"),
    *("nopython_rewrites", "rewrite_semantic_constants", "Rewrite dynamic raises"),
    *("dead_branch_prune", "find_literally", "literal_unroll", "LiteralPropagation"),
}


class _Whole(JITCodeLibrary):  # type: ignore[misc]
    """The code of a function that Python calls. Its loops are in lanes already."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.wholes: dict[Any, None] = {}  # others that it calls, which are optimised already

    def add_linking_library(self, library: Any) -> None:
        if library.name.endswith(_WHOLE):
            self.wholes[library] = None
        else:
            super().add_linking_library(library)
            self.wholes |= getattr(library, "wholes", {})

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout  # noqa: SLF001

    def _optimize_final_module(self) -> None:
        options = {"opt": 3, "loop_vectorize": False, "slp_vectorize": False}
        passes, builder = self._codegen._module_pass_manager(**options)  # noqa: SLF001
        passes.run(self._final_module, builder)
        for each in self.wholes:
            self._final_module.link_in(each._get_module_for_linking(), preserve=True)  # noqa: SLF001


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
        is_inner = self.state.flags.no_cpython_wrapper
        kind, name = (_Fragment, func.__name__) if is_inner else (_Whole, func.__name__ + _WHOLE)
        self.state.library = kind(self.state.targetctx.codegen(), name)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)

    def define_pipelines(self) -> Any:
        (manager,) = super().define_pipelines()
        manager.passes = [each for each in manager.passes if each[0].name() not in _IDLE_PASSES]
        manager.finalize()
        return [manager]
