"""A compiler for users' functions, in which a matrix of integers can multiply one of floats.

NumPy converts such factors, and numba refuses them. An overload of `@` would hold for all numba
code in the process, so the products are replaced within the one function that is being compiled.
"""

import operator
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numba import types
from numba.core import compiler, errors, ir, ir_utils, untyped_passes
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.extending import overload

from .disk_cache import NumbaObject

_PRODUCTS = np.dot, operator.matmul


def matrix_product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    raise NotImplementedError("only compiled code calls this")


@overload(matrix_product, strict=False)
def _matrix_product(a: NumbaObject, b: NumbaObject) -> Callable:
    kinds = {a.dtype, b.dtype}
    if len(kinds) == 2 and types.float64 in kinds and kinds.isdisjoint(types.complex_domain):
        return lambda a, b: np.dot(a.astype(np.float64), b.astype(np.float64))
    return lambda a, b: np.dot(a, b)


def _is(value: NumbaObject, operation: str) -> bool:
    return isinstance(value, ir.Expr) and value.op == operation


def _factors(code: NumbaObject, value: NumbaObject) -> list[NumbaObject]:
    """The variables a and b if `value` is `a @ b`, `np.dot(a, b)` or `a.dot(b)`, and else none."""
    if _is(value, "binop") and value.fn is operator.matmul:
        return [value.lhs, value.rhs]
    if _is(value, "call") and not value.kws and not value.vararg:
        callee = ir_utils.guard(ir_utils.get_definition, code, value.func)
        if len(value.args) == 1 and _is(callee, "getattr") and callee.attr == "dot":
            return [callee.value, *value.args]
        with suppress(errors.ConstantInferenceError):
            if len(value.args) == 2 and code.infer_constant(value.func) in _PRODUCTS:
                return value.args
    return []


@register_pass(mutates_CFG=False, analysis_only=False)
class _ReplaceProducts(FunctionPass):
    _name = "rpsnoise_replace_products"

    def __init__(self) -> None:  # abstract in numba
        super().__init__()

    def run_pass(self, state: NumbaObject) -> bool:
        code = state.func_ir
        for block in code.blocks.values():
            for statement in list(block.find_insts(ir.Assign)):
                if factors := _factors(code, statement.value):
                    line = statement.loc
                    function = block.scope.redefine("$product", line)
                    lookup = ir.Global("matrix_product", matrix_product, line)
                    block.prepend(ir.Assign(lookup, function, line))
                    statement.value = ir.Expr.call(function, factors, (), line)
        code._definitions = ir_utils.build_definitions(code.blocks)
        return True


class MixedProductCompiler(compiler.CompilerBase):
    """For the option `pipeline_class` of `numba.njit`."""

    def define_pipelines(self) -> list[NumbaObject]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        # From here on, the function's inner functions are part of its own code.
        passes.add_pass_after(_ReplaceProducts, untyped_passes.InlineClosureLikes)
        passes.finalize()
        return [passes]
