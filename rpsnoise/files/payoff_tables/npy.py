"""An array that NumPy saved (.npy). Arrays of objects are pickles, and are never opened."""

import io

import numpy as np
from numpy.lib import format as npy_format

from ...model.games.kinds import MOST_TYPES
from .cells import cell_text
from .rows import Square, make_rows

NPY_MARK = npy_format.MAGIC_PREFIX
_DAMAGED = "The file is damaged: save the array again with numpy.save."


def npy_square(data: bytes) -> Square:
    """The cells of the array. Its header is checked before memory is set aside for it."""
    file = io.BytesIO(data)
    try:
        if npy_format.read_magic(file) == (1, 0):
            shape, _, dtype = npy_format.read_array_header_1_0(file)
        else:
            shape, _, dtype = npy_format.read_array_header_2_0(file)
    except Exception as error:  # NumPy passes on the errors of Python's parser
        raise ValueError(_DAMAGED) from error
    if dtype.kind not in "iuf":
        raise ValueError(
            f"The array holds values of the type {dtype.name}, and not real numbers. "
            "Save it again after .astype(float)."
        )
    if len(shape) != 2 or shape[0] != shape[1] or not 2 <= shape[0] <= MOST_TYPES:
        raise ValueError(
            f"The payoffs must form a square of 2 to {MOST_TYPES} rows, but the array has the "
            f"shape {shape}."
        )
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except ValueError as error:
        raise ValueError(_DAMAGED) from error
    rows = make_rows([cell_text(float(value)) for value in row] for row in array)
    return Square(rows, list(range(1, len(rows) + 1)), None)
