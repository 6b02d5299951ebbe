"""Named tuples of arrays, which compiled code passes as one pointer.

Numba would pass each array as seven or more numbers. A call that takes the kernel's scratch arrays
would then have some three hundred arguments, and most of the compiler's time would go on those.
"""

from typing import Any, TypeVar

from numba import typeof, types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

_Class = TypeVar("_Class", bound=type)


class _Bundle(types.Type):  # type: ignore[misc]
    def __init__(self, fields: Any) -> None:
        self.fields = fields
        super().__init__(f"Bundle[{fields}]")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.fields.instance_class.__name__, ()


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Bundle) -> None:
        super().__init__(manager, kind, manager.lookup(kind.fields).get_value_type().as_pointer())


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Bundle

    def generic_resolve(self, kind: _Bundle, name: str) -> Any:
        return dict(zip(kind.fields.fields, kind.fields, strict=True)).get(name)


def _field(context: Any, builder: Any, kind: _Bundle, pointer: Any, name: str) -> Any:
    index = kind.fields.fields.index(name)
    value = builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))
    # No compiled code writes to a bundle, so LLVM may take the load out of any loop.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return impl_ret_borrowed(context, builder, kind.fields[index], value)


def _unboxed(kind: _Bundle, given: Any, c: Any) -> Any:
    """Puts the fields on the stack of the call from Python."""
    fields = c.unbox(kind.fields, given)

    def cleanup() -> None:
        if c.context.enable_nrt:
            c.context.nrt.decref(c.builder, kind.fields, fields.value)
        if fields.cleanup:
            fields.cleanup()

    return NativeValue(cgutils.alloca_once_value(c.builder, fields.value), fields.is_error, cleanup)


register_model(_Bundle)(_Model)
infer_getattr(_Fields)
lower_getattr_generic(_Bundle)(_field)
unbox(_Bundle)(_unboxed)


def bundled(named_tuple: _Class) -> _Class:
    """Makes compiled code take this class by reference. It can read the fields, but make none."""

    def kind_of(value: Any, context: Any) -> _Bundle:
        return _Bundle(types.BaseTuple.from_types(list(map(typeof, value)), named_tuple))

    typeof_impl.register(named_tuple)(kind_of)
    return named_tuple
