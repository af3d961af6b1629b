"""Who takes over, and when, against the population size."""

from collections.abc import Iterator
from copy import copy
from typing import ClassVar

import numpy as np

import rpsnoise as rn

from ..methods.estimates import Estimate
from ..methods.existence import require_losses
from ..model.model import Model
from ..model.naming import power, short
from ..runtime.refusals import NeverAbsorbs
from ..runtime.warning_classes import LongRunsWarning
from . import absorption_search
from .absorption_search import Curves, Search, counts, point_at
from .across import Across
from .long_waits import LONG_WAIT
from .script import listed
from .sentences import BeyondBudget, NoPicture, Wording, located, span
from .survey import Columns, Step


class AbsorptionCurves(Across[Curves]):
    name, title, varied = "absorption", "Absorption", ("N",)
    uses, shows = ("start", "seed"), ("face",)
    wording: ClassVar[Wording] = {
        rn.ApproximationWarning: "Only approximate, as single individuals decide.",
        LongRunsWarning: "Runs too rare to be simulated decide the time, which is left out.",
        rn.SamplingWarning: "Rare, long runs make the times less certain than drawn.",
        rn.PrecisionWarning: "",  # of a wait beyond the floats, which is drawn by its logarithm
        BeyondBudget: "No type takes over within the time that a page can follow this game.",
    }

    def caption(self) -> str:
        text = "Who takes over from the probe, and how soon. Click a curve to set <i>N</i>."
        return text + self.shown_without_mutation

    def asked(self, model: Model) -> Model:
        return model.replace(mu=0.0)

    def across(self) -> Iterator[Step]:
        require_losses(self.model)
        start = self.scenario.start
        if max(start) == 1:
            winner = short(self.labels[start.index(1)])
            raise NoPicture(f"At the probe {winner} has already won; move it to a mixed state.")
        search = Search(self.model, start, self.scenario.seed)
        curves = search.found
        if (largest := absorption_search.SIZES[-1]) in curves.too_small:
            raise NoPicture(
                f"Even at N = {largest:,} one of the probe's types has less than one individual; "
                "move the probe inwards, or onto the edge."
            )

        def so_far() -> Curves | None:
            return Curves._make(map(copy, curves)) if curves.points else None

        yield Step(search.sketch())
        for doing in search.find_waits():
            yield Step(so_far(), 0.1, doing)
        for stage, runs in enumerate(absorption_search.RUNS):
            for doing in search.sample(runs):
                yield Step(so_far(), 0.4 + 0.2 * stage, doing)
        if not curves.points and curves.never:
            raise NeverAbsorbs
        if not curves.points and (sizes := curves.long_waits):
            raise NoPicture(
                f"Even at N = {sizes[0]:,} the types coexist for over "
                f"{curves.least_wait(sizes)}; weaken selection to see one take over."
            )
        yield Step(so_far())

    def at_present(self, found: Curves) -> rn.Absorption | None:
        may_end = all(N > self.model.N for N in (*found.unreached, *found.never))
        return point_at(self.model, self.scenario.start, self.scenario.seed, may_end)

    def remarks(self, found: Curves) -> list[str]:
        """What happens at the sizes at which the curves leave off, and where they are in doubt."""
        sentences = []
        if found.too_small:
            sentences.append(
                f"At {span('N', found.too_small)} the probe's rarest type has less than one "
                "individual, so there are no points."
            )
        if found.never:
            sentences.append(f"At {span('N', found.never)} the population can stay mixed for ever.")
        if sizes := found.long_waits:
            text = f"From N = {sizes[0]:,} on, the mean wait exceeds {found.least_wait(sizes)}"
            solved = [N for N in sizes if N not in found.unreached]
            longest = found.points.get(("solver", solved[-1])) if solved else None
            if longest and longest.time > LONG_WAIT**1.5:
                exponent = (longest.log_time - longest.log_time_error) / np.log(10)
                text += f"; at N = {solved[-1]:,} it exceeds {power(int(exponent))}"
            sentences.append(text + ".")
        warnings = (
            (point.method, N, message)
            for (_, N), point in found.all_points.items()
            for message in point.warnings
        )
        return sentences + located(warnings, "N", self.wording)

    def table(self, found: Curves) -> Columns:
        points, gaps = list(found.points.values()), [*found.unreached, *found.never]
        sizes = [point.model.N for point in points] + gaps
        columns: Columns = {
            "N": sizes,
            "method": [point.method for point in points] + [""] * len(gaps),
            "runs": [point.runs for point in points] + [0] * len(gaps),
            "status": [
                "coarse" if c == "solver" and found.meshes[N] else "done" for c, N in found.points
            ]
            + [f"over {found.least_wait([N])}" for N in found.unreached]
            + ["may stay mixed for ever"] * len(found.never),
            "counts": [" ".join(map(str, counts(self.scenario.start, N))) for N in sizes],
        }
        known = self.columns(points, Estimate._fields)
        return columns | {name: [*own, *[None] * len(gaps)] for name, own in known.items()}

    def present_table(self, found: Curves) -> Columns | None:
        alone = found._replace(points={}, unreached=[], never=[], meshes={self.model.N: None})
        return self.table(alone._replace(points=alone.all_points)) if found.present else None

    def public(self, found: Curves) -> dict[tuple[str, int], rn.Absorption]:
        return {(point.method, point.model.N): point for point in found.all_points.values()}

    def code(self, found: Curves) -> str:
        points = [(*place, point.runs or 1) for place, point in self.public(found).items()]
        starts = {N: counts(self.scenario.start, N).tolist() for _, N, _ in points}
        coarse = ", ".join(str(N) for N, mesh in found.meshes.items() if mesh)
        return (
            f"# At N = {coarse} this is sharper than the page, which used coarse meshes.\n"
            * bool(coarse)
            + f"{listed('counts', starts.items())}\n{listed('points', points)}\n"
            "curves = {\n    (method, N): rn.absorption(\n"
            "        model.replace(N=N, mu=0), dict(counts)[N], method=method, "
            "runs=runs, seed=seed\n"
            "    )\n    for method, N, runs in points\n}"
        )
