"""Eight numbers at once: real and complex vectors as Numba types.

A search uses one or two dozen frequencies, too few for LLVM to vectorise its loops unaided. With
these types the formulas read as they would for scalars, and LLVM maps them onto whatever vector
registers the processor has. In arrays they are records, which `get` and `put` read and write.
A comparison gives 1 or 0 in each lane, for `&`, `|`, `~`, `where` and `any_of`.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from synth.search.kernel.jit import inner

WIDTH = 8
REALS = np.dtype([("real", np.float64, WIDTH)])
PHASORS = np.dtype([("real", np.float64, WIDTH), ("imag", np.float64, WIDTH)])

Blocks = NDArray[np.void]
# These exist only in compiled code, where Numba checks their types.
Reals = Any
Phasors = Any
Mask = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class _Lanes(types.Type):  # type: ignore[misc]
    """One vector for each of `parts`: the real part and, if there are two, the imaginary."""

    def __init__(self, parts: int) -> None:
        self.parts = parts
        super().__init__(f"Lanes{parts}")


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, ir.ArrayType(_VECTOR, kind.parts))


register_model(_Lanes)(_Model)


def _split(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
    """A value's vectors. A plain number is repeated in every lane."""
    if isinstance(kind, _Lanes):
        return [builder.extract_value(value, part) for part in range(kind.parts)]
    number = context.cast(builder, value, kind, types.float64)
    return [
        _shuffle(builder, builder.insert_element(_VECTOR(None), number, _INDEX(0)), [0] * WIDTH)
    ]


def _join(builder: Any, vectors: list[Any]) -> Any:
    value = ir.ArrayType(_VECTOR, len(vectors))(None)
    for part, vector in enumerate(vectors):
        value = builder.insert_value(value, vector, part)
    return value


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, WIDTH)(order))


def _define(function: Any, arity: int, emit: Callable[..., list[Any]], size: int = 0) -> None:
    """Teaches Numba `function` for lanes. `emit` takes a builder and each argument's vectors.

    The result has as many parts as the largest argument, unless its `size` is given.
    """

    def result(*kinds: Any) -> _Lanes | None:
        parts = [kind.parts for kind in kinds if isinstance(kind, _Lanes)]
        return _Lanes(size or max(parts)) if parts else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return _join(builder, emit(builder, *(_split(context, builder, *pair) for pair in pairs)))

    if arity == 1:
        type_callable(function)(lambda context: lambda a: result(a))
        lower_builtin(function, _Lanes)(lower)
        return
    type_callable(function)(lambda context: lambda a, b: result(a, b))
    for kinds in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
        lower_builtin(function, *kinds)(lower)


def _product(builder: Any, a: list[Any], b: list[Any]) -> list[Any]:
    terms = [builder.fmul(x, y) for x in a for y in b]
    if len(terms) < 4:
        return terms
    return [builder.fsub(terms[0], terms[3]), builder.fadd(terms[1], terms[2])]


def _square(builder: Any, z: list[Any]) -> list[Any]:
    return [builder.fadd(*(builder.fmul(x, x) for x in z))]


def _reciprocal(builder: Any, z: list[Any]) -> list[Any]:
    scale = builder.fdiv(_VECTOR(1.0), *_square(builder, z))
    return [builder.fmul(z[0], scale), builder.fmul(builder.fneg(z[1]), scale)]


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _by_part(name: str) -> Callable[..., list[Any]]:
    return lambda builder, a, b: [getattr(builder, name)(*pair) for pair in zip(a, b, strict=True)]


def _mask(builder: Any, bits: Any) -> list[Any]:
    return [builder.select(bits, _VECTOR(1.0), _VECTOR(0.0))]


def _bits(builder: Any, mask: list[Any]) -> Any:
    return builder.fcmp_ordered("!=", mask[0], _VECTOR(0.0))


def _comparison(sign: str) -> Callable[..., list[Any]]:
    return lambda builder, a, b: _mask(builder, builder.fcmp_ordered(sign, *a, *b))


def _logic(name: str) -> Callable[..., list[Any]]:
    return lambda builder, *masks: _mask(
        builder, getattr(builder, name)(*(_bits(builder, each) for each in masks))
    )


def _call(builder: Any, name: str, value: Any) -> Any:
    kind = ir.FunctionType(value.type, [value.type])
    function = builder.module.globals.get(name) or ir.Function(builder.module, kind, name)
    return builder.call(function, [value])


def _native(name: str) -> Callable[..., list[Any]]:
    return lambda builder, a: [_call(builder, f"llvm.{name}.v{WIDTH}f64", *a)]


def _log1p(builder: Any, a: list[Any]) -> list[Any]:
    (vector,) = a
    for lane in map(_INDEX, range(WIDTH)):
        found = _call(builder, "log1p", builder.extract_element(vector, lane))
        vector = builder.insert_element(vector, found, lane)
    return [vector]


def turned(z: Phasors) -> Phasors:
    """Returns j times z."""


def conjugate(z: Phasors) -> Phasors:
    """Returns the complex conjugate."""


def square(z: Phasors) -> Reals:
    """Returns the squared magnitude."""


def reciprocal(z: Phasors) -> Phasors:
    """Returns 1/z."""


def phasor(real: Reals, imaginary: Reals) -> Phasors:
    """Returns the complex lanes with these real and imaginary parts."""


def maximum(a: Reals, b: Reals) -> Reals:
    """Returns the larger in each lane, or `b` where either is NaN."""


def minimum(a: Reals, b: Reals) -> Reals:
    """Returns the smaller in each lane, or `b` where either is NaN."""


_define(operator.add, 2, _by_part("fadd"))
_define(operator.sub, 2, _by_part("fsub"))
_define(operator.mul, 2, _product)
_define(operator.truediv, 2, _by_part("fdiv"))
_define(operator.neg, 1, lambda builder, a: [builder.fneg(x) for x in a])
_define(turned, 1, lambda builder, z: [builder.fneg(z[1]), z[0]])
_define(conjugate, 1, lambda builder, z: [z[0], builder.fneg(z[1])])
_define(square, 1, _square, size=1)
_define(reciprocal, 1, _reciprocal)
_define(phasor, 2, lambda builder, a, b: [*a, *b], size=2)
_define(maximum, 2, lambda builder, a, b: [_larger(builder, *a, *b)])
_define(minimum, 2, lambda builder, a, b: [_smaller(builder, *a, *b)])
_define(operator.lt, 2, _comparison("<"))
_define(operator.le, 2, _comparison("<="))
_define(operator.gt, 2, _comparison(">"))
_define(operator.eq, 2, _comparison("=="))
_define(operator.and_, 2, _logic("and_"))
_define(operator.or_, 2, _logic("or_"))
_define(operator.invert, 1, _logic("not_"))
_define(abs, 1, _native("fabs"))
_define(math.sqrt, 1, _native("sqrt"))
_define(math.ceil, 1, _native("ceil"))
_define(math.log1p, 1, _log1p)


def _where(context: Any, mask: Any, a: Any, b: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        chosen, one, other = (_split(context, builder, *pair) for pair in pairs)
        return _join(builder, [builder.select(_bits(builder, chosen), *one, *other)])

    return _Lanes(1)(mask, a, b), lower


def _any_of(context: Any, mask: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits, whole = _bits(builder, _split(context, builder, mask, *values)), ir.IntType(WIDTH)
        return builder.icmp_unsigned("!=", builder.bitcast(bits, whole), whole(0))

    return types.boolean(mask), lower


def _everywhere(context: Any, number: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _join(builder, _split(context, builder, number, *values))

    return _Lanes(1)(number), lower


where, any_of, everywhere = intrinsic(_where), intrinsic(_any_of), intrinsic(_everywhere)


def _part(index: int) -> Any:
    def typer(context: Any, z: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return _join(builder, [builder.extract_value(values[0], index)])

        return _Lanes(1)(z), lower

    return intrinsic(typer)


def _reduction(combine: Callable[[Any, Any, Any], Any]) -> Any:
    """Makes a function that combines each `span` of lanes, all of which get the result."""

    def typer(context: Any, a: Any, span: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            vector, gap = builder.extract_value(values[0], 0), 1
            while gap < WIDTH:
                other = _shuffle(builder, vector, [lane ^ gap for lane in range(WIDTH)])
                is_within = builder.icmp_signed(">", values[1], values[1].type(gap))
                vector = builder.select(is_within, combine(builder, vector, other), vector)
                gap *= 2
            return _join(builder, [vector])

        return _Lanes(1)(a, types.intp), lower

    return intrinsic(typer)


real, imag = _part(0), _part(1)
total = _reduction(lambda builder, a, b: builder.fadd(a, b))
highest = _reduction(_larger)


def _addresses(builder: Any, record: Any, parts: int) -> list[Any]:
    start = builder.bitcast(record, _VECTOR.as_pointer())
    return [builder.gep(start, [_INDEX(part)]) for part in range(parts)]


def _get(context: Any, record: Any) -> Any:
    kind = _Lanes(record.size // REALS.itemsize)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        places = _addresses(builder, values[0], kind.parts)
        return _join(builder, [builder.load(place, align=8) for place in places])

    return kind(record), lower


def _put(context: Any, record: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        places = _addresses(builder, values[0], record.size // REALS.itemsize)
        for vector, place in zip(_split(context, builder, value, values[1]), places, strict=True):
            builder.store(vector, place, align=8)

    return types.none(record, value), lower


get, put = intrinsic(_get), intrinsic(_put)


@inner
def add(record: np.void, value: Reals) -> None:
    put(record, get(record) + value)


@inner
def put_where(mask: Mask, record: np.void, value: Reals) -> None:
    put(record, where(mask, value, get(record)))
