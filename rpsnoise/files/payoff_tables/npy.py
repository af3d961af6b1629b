"""An array that NumPy saved (.npy). Arrays of objects are pickles, and are never opened."""

import io

import numpy as np

from ...model.games.kinds import MOST_TYPES
from .cells import cell_text
from .rows import Square, make_rows

NPY_MARK = np.lib.format.MAGIC_PREFIX


def npy_square(data: bytes) -> Square:
    """The cells of the array."""
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # also those of Python's parser, and of a size that no memory holds
        fault = "holds values of the type object" if b"'|O'" in data[:128] else "is damaged"
        raise ValueError(f"The file {fault}: save an array of floats with numpy.save.") from error
    shape, dtype = array.shape, array.dtype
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
    rows = make_rows([cell_text(float(value)) for value in row] for row in array)
    return Square(rows, list(range(1, len(rows) + 1)))
