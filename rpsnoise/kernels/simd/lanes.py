"""A numba type for one number in each of many runs, which advance in lockstep.

`Lanes` is an LLVM vector with the usual operators, so a formula written for one state compiles to
SIMD instructions on any processor without relying on the auto-vectoriser. Every operation treats
each lane alone and alike: a run's numbers never depend on the lane that it is in.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils, codegen
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from .compiling import intrinsic
from .disk_cache import NumbaObject

Context: TypeAlias = Any
"""Numba's target context, which turns its types and values into LLVM's."""
Signature: TypeAlias = Any
"""The numba types of a call's arguments and result."""

# Those of the processor that numba compiles for, by which it also files its cache.
_CHOSEN = vars(config)["CPU_FEATURES"]
_FEATURES = codegen.get_host_cpu_features() if _CHOSEN is None else _CHOSEN

WIDTH = {"float32": 32, "float64": 16} if "+avx512f" in _FEATURES else {"float32": 16, "float64": 8}
"""Runs in a vector: two registers of 512 or 256 bits. More would not stay in registers."""


class Lanes(types.Type):
    """`width` numbers of one type."""

    def __init__(self, dtype: NumbaObject, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"Lanes({dtype}, {width})")


class RowView(types.Type):
    """An array whose items are `Lanes`; `size` is their number if it is fixed, else zero."""

    def __init__(self, item: Lanes, size: int = 0) -> None:
        self.item, self.size = item, size
        super().__init__(f"RowView({item}, {size})")


def _vector(element: ir.Type, width: int) -> ir.Type:
    return element if width == 1 else ir.VectorType(element, width)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: NumbaObject, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, _vector(element, lanes.width))


@register_model(RowView)
class _RowViewModel(models.StructModel):
    def __init__(self, manager: NumbaObject, rows: RowView) -> None:
        members = [("data", types.CPointer(rows.item.dtype)), ("length", types.intp)]
        super().__init__(manager, rows, members)


def define(
    function: NumbaObject, result: Callable[..., Any], *patterns: tuple
) -> Callable[[Any], Any]:
    """Teach numba `function` for arguments that match a pattern; decorates the code generator."""

    class Template(AbstractTemplate):
        key = function

        def generic(self, args: tuple, keywords: dict) -> Signature:
            for pattern in patterns:
                if len(args) == len(pattern) and all(map(isinstance, args, pattern)):
                    return result(*args)(*args)
            return None

    def register(generate: Callable) -> Callable:
        infer_global(function, types.Function(Template))
        for pattern in patterns:
            lower_builtin(function, *pattern)(generate)
        return generate

    return register


def _spread(
    context: Context, builder: ir.IRBuilder, value: ir.Value, given: NumbaObject, lanes: Lanes
) -> ir.Value:
    """A scalar in every lane; lanes as they are."""
    if isinstance(given, Lanes):
        return value
    value = context.cast(builder, value, given, lanes.dtype)
    if lanes.width == 1:
        return value
    empty = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    first = builder.insert_element(empty, value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, empty, _vector(cgutils.int32_t, lanes.width)(None))


def _shared(*args: NumbaObject) -> Lanes:
    (lanes,) = {arg for arg in args if isinstance(arg, Lanes)}
    return lanes


def _mask(*args: NumbaObject) -> Lanes:
    return Lanes(types.boolean, _shared(*args).width)


def _binary(function: NumbaObject, emit: Callable[..., Any], result: Any = _shared) -> None:
    scalars = (types.Number, types.Boolean)
    patterns = [(Lanes, Lanes), *((Lanes, s) for s in scalars), *((s, Lanes) for s in scalars)]

    @define(function, result, *patterns)
    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: NumbaObject
    ) -> ir.Value:
        lanes = _shared(*signature.args)
        pairs = zip(args, signature.args, strict=True)
        return emit(builder, lanes.dtype, *(_spread(context, builder, *p, lanes) for p in pairs))


def _arithmetic(name: str) -> Callable[..., Any]:
    def emit(builder: ir.IRBuilder, dtype: NumbaObject, a: ir.Value, b: ir.Value) -> ir.Value:
        if isinstance(dtype, types.Float):
            return getattr(builder, "f" + name)(a, b, flags=["contract"])
        return getattr(builder, name)(a, b)

    return emit


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, dtype, a, b: builder.fcmp_ordered(symbol, a, b)


for _function, _emit in {
    operator.add: _arithmetic("add"),
    operator.sub: _arithmetic("sub"),
    operator.mul: _arithmetic("mul"),
    operator.truediv: _arithmetic("div"),
    operator.and_: _arithmetic("and_"),
    operator.or_: _arithmetic("or_"),
    operator.xor: _arithmetic("xor"),
    operator.lshift: _arithmetic("shl"),
    operator.rshift: lambda ll, dtype, a, b: (ll.ashr if dtype.signed else ll.lshr)(a, b),
    # A NaN in the first argument comes through, as kernels find faults by it.
    np.maximum: lambda ll, dtype, a, b: ll.select(ll.fcmp_ordered("<", a, b), b, a),
    np.minimum: lambda ll, dtype, a, b: ll.select(ll.fcmp_ordered(">", a, b), b, a),
}.items():
    _binary(_function, _emit)
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _binary(getattr(operator, _name), _comparison(_symbol), _mask)


def _call(builder: ir.IRBuilder, name: str, lanes: Lanes, value: ir.Value) -> ir.Value:
    suffix = f"v{lanes.width}" * (lanes.width > 1) + f"f{lanes.dtype.bitwidth}"
    shape, full_name = ir.FunctionType(value.type, [value.type]), f"llvm.{name}.{suffix}"
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, full_name), [value])


def _llvm(name: str) -> Callable[..., Any]:
    return lambda context, builder, signature, args: _call(builder, name, *signature.args, *args)


for _unary, _generate in {
    np.sqrt: _llvm("sqrt"),
    np.abs: _llvm("fabs"),
    np.floor: _llvm("floor"),
    np.zeros_like: lambda context, builder, signature, args: args[0].type(None),
    operator.neg: lambda context, builder, signature, args: builder.fneg(args[0]),
    operator.invert: lambda context, builder, signature, args: builder.not_(args[0]),
}.items():
    define(_unary, _shared, (Lanes,))(_generate)


@define(np.where, lambda mask, a, b: _shared(a, b), (Lanes, types.Type, types.Type))
def _where(
    context: Context, builder: ir.IRBuilder, signature: Signature, args: NumbaObject
) -> ir.Value:
    pairs = zip(args[1:], signature.args[1:], strict=True)
    a, b = (_spread(context, builder, *pair, signature.return_type) for pair in pairs)
    lanes, mask = signature.return_type, args[0]
    if "+avx" not in _FEATURES or (lanes.width > 1 and "+avx512f" in _FEATURES):
        choice = builder.select(mask, a, b)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice
    # A fence hides a choice from LLVM. It would turn a wide one into a masked store, which some
    # processors emulate slowly, and a single one into a branch, which they cannot predict.
    if lanes.width > 1:
        return _call(builder, "arithmetic.fence", lanes, builder.select(mask, a, b))
    whole = ir.IntType(lanes.dtype.bitwidth)
    ones = builder.select(mask, builder.bitcast(whole(-1), a.type), a.type(0))
    ones = _call(builder, "arithmetic.fence", lanes, ones)
    ones, first, second = (builder.bitcast(value, whole) for value in (ones, a, b))
    bits = builder.or_(builder.and_(ones, first), builder.and_(builder.not_(ones), second))
    return builder.bitcast(bits, a.type)


@intrinsic
def convert(typing: NumbaObject, value: NumbaObject, dtype: NumbaObject) -> NumbaObject:
    """Integers cut to fewer bits, or signed integers as floats."""
    result = Lanes(dtype.dtype, value.width)

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: NumbaObject
    ) -> ir.Value:
        emit = builder.sitofp if isinstance(result.dtype, types.Float) else builder.trunc
        return emit(args[0], context.get_value_type(result))

    return result(value, dtype), generate


@intrinsic
def reinterpret(typing: NumbaObject, value: NumbaObject, dtype: NumbaObject) -> NumbaObject:
    """The same bits as another type."""
    result = Lanes(dtype.dtype, value.width)
    return result(value, dtype), lambda context, builder, signature, args: builder.bitcast(
        args[0], context.get_value_type(result)
    )


@intrinsic
def only(typing: NumbaObject, value: NumbaObject) -> NumbaObject:
    """The number in a vector of width one."""
    if value.width != 1:
        return None
    return value.dtype(value), lambda context, builder, signature, args: args[0]


@intrinsic
def lone_and(typing: NumbaObject, mask: NumbaObject) -> NumbaObject:
    """Whether this is a single run, for which `mask` holds. Wider vectors never branch, since a
    run would then draw more or fewer random numbers depending on its neighbours."""
    return (
        types.boolean(mask),
        lambda context, builder, signature, args: args[0] if mask.width == 1 else cgutils.false_bit,
    )


@intrinsic
def any_lane(typing: NumbaObject, mask: NumbaObject) -> NumbaObject:
    """Whether `mask` holds in some lane. What this skips must draw no random numbers, and must
    change nothing in the lanes where the mask does not hold."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: NumbaObject
    ) -> ir.Value:
        packed = builder.bitcast(args[0], ir.IntType(mask.width))
        return builder.icmp_unsigned("!=", packed, packed.type(0))

    return types.boolean(mask), generate


@intrinsic
def has_fixed_size(typing: NumbaObject, view: NumbaObject) -> NumbaObject:
    """Whether the number of rows is fixed. The compiler knows, and drops the other branch."""
    answer = cgutils.true_bit if view.size else cgutils.false_bit
    return types.boolean(view), lambda context, builder, signature, args: answer


@intrinsic(prefer_literal=True)
def rows(
    typing: NumbaObject, array: NumbaObject, like: NumbaObject, size: NumbaObject = None
) -> NumbaObject:
    """View a C array as rows: of one run if `like` has one axis, else of WIDTH runs.

    A `size` above zero fixes the number of rows, so that loops over them unroll.
    """
    width = 1 if like.ndim == 1 else WIDTH[like.dtype.name]
    result = RowView(Lanes(array.dtype, width), getattr(size, "literal_value", 0))

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: NumbaObject
    ) -> ir.Value:
        source = context.make_array(array)(context, builder, args[0])
        length = builder.extract_value(source.shape, 0)
        return cgutils.make_anonymous_struct(builder, [source.data, length])

    return result(array, like, size or types.none), generate


@intrinsic
def scratch(
    typing: NumbaObject, like: NumbaObject, work: NumbaObject, number: NumbaObject
) -> NumbaObject:
    """As many rows as `like` has: the part `number` of `work`, or if that number is fixed, new
    ones, which end up in registers."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: NumbaObject
    ) -> ir.Value:
        if like.size:
            memory = ir.ArrayType(context.get_value_type(like.item), like.size)
            pointer = context.get_value_type(like.item.dtype).as_pointer()
            start = builder.bitcast(cgutils.alloca_once(builder, memory), pointer)
            return cgutils.make_anonymous_struct(builder, [start, cgutils.intp_t(like.size)])
        length = builder.extract_value(args[0], 1)
        start = _start(builder, work, args[1], builder.mul(args[2], length))
        return cgutils.make_anonymous_struct(builder, [start, length])

    return like(like, work, types.intp), generate


def _start(builder: ir.IRBuilder, view: RowView, value: ir.Value, index: ir.Value) -> ir.Value:
    offset = builder.mul(index, index.type(view.item.width))
    return builder.gep(builder.extract_value(value, 0), [offset], inbounds=True)


def _row(
    context: Context, builder: ir.IRBuilder, signature: Signature, args: NumbaObject
) -> ir.Value:
    view, index = signature.args[0], context.cast(builder, args[1], signature.args[1], types.intp)
    pointer = context.get_value_type(view.item).as_pointer()
    return builder.bitcast(_start(builder, view, args[0], index), pointer)


@define(len, lambda view: types.intp, (RowView,))
def _length(
    context: Context, builder: ir.IRBuilder, signature: Signature, args: NumbaObject
) -> ir.Value:
    size = signature.args[0].size
    return cgutils.intp_t(size) if size else builder.extract_value(args[0], 1)


@define(operator.getitem, lambda view, index: view.item, (RowView, types.Integer))
def _load(
    context: Context, builder: ir.IRBuilder, signature: Signature, args: NumbaObject
) -> ir.Value:
    return builder.load(_row(context, builder, signature, args), align=4)


@define(operator.setitem, lambda *args: types.none, (RowView, types.Integer, types.Type))
def _store(
    context: Context, builder: ir.IRBuilder, signature: Signature, args: NumbaObject
) -> ir.Value:
    value = _spread(context, builder, args[2], signature.args[2], signature.args[0].item)
    builder.store(value, _row(context, builder, signature, args), align=4)
    return context.get_dummy_value()


@define(operator.getitem, lambda view, index: RowView(view.item), (RowView, types.SliceType))
def _slice(
    context: Context, builder: ir.IRBuilder, signature: Signature, args: NumbaObject
) -> ir.Value:
    part = context.make_helper(builder, signature.args[1], args[1])
    length = _length(context, builder, signature, args)
    stop = builder.select(builder.icmp_signed("<", part.stop, length), part.stop, length)
    start = _start(builder, signature.args[0], args[0], part.start)
    return cgutils.make_anonymous_struct(builder, [start, builder.sub(stop, part.start)])
