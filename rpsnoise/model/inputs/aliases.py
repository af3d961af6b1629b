"""Names for the kinds of value that the model's formulas work on.

A formula is written once and runs both in NumPy and in the compiled kernels. No Python type
describes both cases, so these aliases are `Any` to the type checker and say more to the reader.
"""

from typing import Any, TypeAlias

Row: TypeAlias = Any
"""One number for each of many states: a NumPy array, or `Lanes` in a kernel."""

Rows: TypeAlias = Any
"""One `Row` for each type, by its index: a NumPy array (d, states), or `RowView` in a kernel."""

Mask: TypeAlias = Any
"""A `Row` of truth values."""

FunctionOrAddress: TypeAlias = Any
"""A user's Python function. In a kernel it is the address of its C closure, or 0 for none."""

Numbers: TypeAlias = Any
"""Numbers as a user gives them: nested lists, an array, a dict, or a pandas Series or DataFrame."""
