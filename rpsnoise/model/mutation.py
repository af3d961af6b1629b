"""The mutation matrix, which says what a mutant of each type becomes."""

from collections.abc import Sequence

from .inputs import checks, labelled
from .inputs.aliases import Numbers

MutationMatrix = tuple[tuple[float, ...], ...]


def mutation_matrix(value: Numbers, labels: Sequence[str]) -> MutationMatrix | None:
    """The checked matrix, as tuples so that a model stays hashable; None stays None."""
    if value is None:
        return None
    rows = labelled.table(value, labels, "mutation", absent=0.0).cells
    if isinstance(rows, list | tuple):
        rows = [labelled.with_rest(row, 1, "a row of mutation") for row in rows]
    matrix, d = checks.real_array("mutation", rows), len(labels)
    if matrix.shape != (d, d):
        raise ValueError(
            f"mutation must be a {d} × {d} matrix, with a row and a column for each type, but has "
            f"shape {matrix.shape}"
        )
    for label, row in zip(labels, matrix, strict=True):
        if row.min() < 0 or abs(row.sum() - 1) > 1e-6:
            raise ValueError(
                f"each row of mutation must hold probabilities that sum to 1, but that of "
                f"{label!r} is {row.tolist()!s:.120}, with the sum {row.sum():.8g}"
            )
        if abs(row.sum() - 1) > 1e-14:
            row /= row.sum()
    return tuple(map(tuple, matrix.tolist()))
