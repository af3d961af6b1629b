"""Calling a user's function from a kernel.

The kernel knows the address of a *closure*: that of a C function, followed by the values of the
user's parameters and by any memory. So neither is compiled again for other values. All these are
`void f(double *a, double *b, double *out, double *parameters, intp d, intp width)`.
"""

from collections.abc import Callable

from llvmlite import ir
from numba import types
from numba.core import cgutils

from ...model.games.cells import MOST_TYPES
from .compiling import intrinsic
from .disk_cache import NumbaObject
from .lanes import Context, Signature


def _call(
    builder: ir.IRBuilder, address: ir.Value, arrays: list[ir.Value], d: ir.Value, width: int
) -> None:
    closure = builder.inttoptr(address, ir.IntType(64).as_pointer())
    arguments = [*arrays, builder.gep(closure, [d.type(1)]), d, d.type(width)]
    shape = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
    builder.call(builder.inttoptr(builder.load(closure), shape.as_pointer()), arguments)


@intrinsic
def c_rows(
    typing: NumbaObject, address: NumbaObject, a: NumbaObject, b: NumbaObject, out: NumbaObject
) -> NumbaObject:
    """Call a function of d rows a and d rows b."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: NumbaObject
    ) -> ir.Value:
        data = [builder.extract_value(view, 0) for view in args[1:]]
        _call(builder, args[0], data, builder.extract_value(args[1], 1), a.item.width)
        return context.get_dummy_value()

    return types.none(address, a, b, out), generate


@intrinsic
def c_gamma(
    typing: NumbaObject,
    address: NumbaObject,
    model: NumbaObject,
    focal: NumbaObject,
    meet: NumbaObject,
) -> NumbaObject:
    """Call a function of single rows, which puts γ in the place of `meet`."""

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, args: NumbaObject
    ) -> ir.Value:
        slots = [cgutils.alloca_once_value(builder, value) for value in args[1:]]
        _call(builder, args[0], slots, cgutils.intp_t(1), meet.width)
        return builder.load(slots[2])

    return meet(address, model, focal, meet), generate


@intrinsic
def stack_space(typing: NumbaObject) -> tuple[NumbaObject, Callable]:
    """A pointer to two floats for each type, which lasts until the calling function returns."""

    def generate(
        context: NumbaObject, builder: ir.IRBuilder, signature: NumbaObject, args: list[ir.Value]
    ) -> ir.Value:
        return cgutils.alloca_once(builder, ir.DoubleType(), size=2 * MOST_TYPES)

    return types.CPointer(types.float64)(), generate
