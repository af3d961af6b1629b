"""Which types can arise where they are absent, and what follows from that.

Whether a lost type can return decides what a population does in the long run. Methods ask this
here, and never test μ or the rule themselves.
"""

from collections.abc import Sequence

import numpy as np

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


class Arising:
    """How the types of one model arise: by mutation, or by a rule that has `newcomers`.

    A mutation that changes no type counts as none. A rule that brings some type back is taken to
    bring back any, which at worst makes a method consider states that never occur.
    """

    def __init__(
        self, mu: float, matrix: MutationMatrix | None, d: int, N: int, newcomers: float | None
    ) -> None:
        self._matrix, self._d = matrix, d
        changes_a_type = matrix is None or (mu * self.mutant_shares)[~np.eye(d, dtype=bool)].any()
        self.mu = mu if changes_a_type else 0.0
        """μ, or 0 if every mutant keeps its type."""
        self.rule_has_newcomers = newcomers is not None
        """Whether the rule would bring absent types back without mutation."""
        self.by_rule = self.rule_has_newcomers and mu < 1
        """Whether it does so at this μ."""
        self.mutants = (self.mu + (1 - mu) * (newcomers or 0.0)) * N
        """Those in a generation who get their type without copying it: μN, and the newcomers."""
        self.any_type = self.mu > 0 or self.by_rule
        """Whether some absent type can appear. If not, the homogeneous states are absorbing."""

    @property
    def mutant_shares(self) -> np.ndarray:
        """M, (d, d): the probability that a mutant of type k is of type j."""
        if self._matrix is None:
            return (1 - np.eye(self._d)) / (self._d - 1)
        return np.array(self._matrix)

    @property
    def generator(self) -> np.ndarray:
        """Q = μ (M − I), (d, d), so that mutation alone changes the frequencies at the rate x Q."""
        rates = self.mu * self.mutant_shares
        np.fill_diagonal(rates, 0)
        return rates - np.diag(rates.sum(axis=1))

    @property
    def directly(self) -> np.ndarray:
        """(d, d): whether an absent type j can arise from type k in one step."""
        return ~np.eye(self._d, dtype=bool) if self.by_rule else self.generator > 0

    @property
    def leads_to(self) -> np.ndarray:
        """(d, d): whether type j can arise from type k in any number of steps, or is type k."""
        reach = self.directly | np.eye(self._d, dtype=bool)
        while not np.array_equal(further := reach @ reach, reach):
            reach = further
        return reach

    def reached_from(self, x: Numbers) -> np.ndarray:
        """The types that are present in the state x, or can arise from those."""
        present = np.asarray(x) > 0
        return np.flatnonzero(present @ self.leads_to if self.any_type else present)

    @property
    def closed_classes(self) -> list[np.ndarray]:
        """The smallest sets of types from which no other type arises.

        A finite population ends up with the types of one such class, and never regains the others.
        """
        reach = self.leads_to
        always_returns = (reach <= reach.T).all(axis=1)
        return [np.flatnonzero(row) for row in np.unique(reach[always_returns], axis=0)[::-1]]

    def closed_faces(self, most: int) -> list[list[int]] | None:
        """All sets of types from which no other arises, largest first; None if over `most`."""
        faces: set[frozenset[int]] = set()
        for row in np.unique(self.leads_to, axis=0):
            reached = frozenset(np.flatnonzero(row).tolist())
            faces |= {reached} | {face | reached for face in faces}
            if len(faces) > most:
                return None
        return sorted(map(sorted, faces), key=lambda face: (-len(face), face))
