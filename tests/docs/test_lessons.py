"""The notebooks with prose run in a real kernel, and their numbers bear out what they say."""

from pathlib import Path

import nbformat
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
LESSONS = [
    *sorted(NOTEBOOKS.glob("lesson-*.ipynb")),
    NOTEBOOKS / "gallery.ipynb",
    NOTEBOOKS / "paper-figures.ipynb",
]

# Each runs as a last cell, among the lesson's own variables.
CLAIMS = {
    "lesson-1-noise": """
noise = np.sqrt(model.diffusion(x)[0, 0])
assert round(noise, 2) == 0.05 and round(noise / abs(gain - loss)) == 13
assert np.isclose(gain + loss, x[0] * (1 - x[0]))
assert paths[0].absorbed is not None and paths[0].t[-1] < 100
assert paths[1].absorbed is None and 0.01 < paths[1].x[-500:, 0].std() < 0.1
for value in spread.values():
    assert abs(value / np.sqrt(large.diffusion(x)[0, 0]) - 1) < 3 / np.sqrt(2 * 400)
assert rn.trajectory(large, x, method="euler", t_max=1, points=2).dt == 0.01
assert 0.5 < rn.trajectory(large, x, method="sde", t_max=50, points=2, seed=1).dt < 2

# The answers
assert np.isclose(model.replace(mu=0.01).diffusion([1, 0, 0])[0, 0], 0.01 / model.N)
assert np.allclose(model.replace(N=100 * model.N).noise(x), model.noise(x) / 10)
games = model.replace(rule=rn.Moran(0.3)).grid(s=[0.2, 3])
first, second = (each.noise([0.1, 0.8, 0.1])[0, 0] for each in games)
assert 0.01 < abs(first / second - 1) < 0.2
waits = [each.diffusion(x)[0, 0] / each.drift(x)[0] ** 2 for each in sizes]
assert round(waits[0], -1) == 160 and waits[1] < 1
""",
    "lesson-2-who-wins": """
import numpy as np
assert (abs(neutral.probability - start) < 3 * neutral.probability_error).all()
assert [result.probability.argmax() for result in curve] == [0] * 6 + [2]
assert sizes[-2] == 1000 and abs(curve[-2].probability - [0.5, 0, 0.5]).max() < 0.01
assert min(no_paper.probability[0], no_scissors.probability[2]) > 0.999
assert [low.argmin() for low in lowest.values()] == [2, 2, 2, 1]
assert time[1.4, 3000] > 1000 * time[1.4, 300] and time[0.8, 3000] < 10 * time[0.8, 300]
assert whole[-1].probability[2] > 0.95 and whole[-1].log_time // np.log(10) == 189
page = next(output for output in Out.values() if hasattr(output, "results"))
assert np.allclose(page.x0, start) and page.model.game == model.game

# The answers
def exactly(game, N, x0=None):
    return rn.absorption(rn.Model(rn.catalogue[game], N=N), x0, method="exact")

starts = [0.05, 0.475, 0.475], start
chances = [exactly("rock-scissors-paper", 120, x0).probability[1] for x0 in starts]
assert np.round(chances, 2).tolist() == [0.54, 0.05]
waits = [round(exactly("neutral drift", N, [0.5, 0.25, 0.25]).time) for N in (40, 80, 160)]
assert waits == [61, 124, 248]
for N in (12, 90):
    assert np.allclose(exactly("standard rock-paper-scissors", N).probability, 1 / 3)
waits = [f"{exactly('hawk-dove', N).time:.1e}" for N in (100, 200, 300)]
assert waits == ["4.9e+03", "2.6e+06", "1.7e+09"] and exactly("hawk-dove", 175).time < 1e6
""",
    "lesson-3-mutation": """
assert (paths[0].x.max(axis=1) == 1).mean() > 0.8 and (paths[1].x.min(axis=1) > 0).mean() > 0.99
assert set(paths[0].x.argmax(axis=1)) == {0, 1, 2}
assert len(exact[0].states) == 5151 and exact[0].mean.argmin() == 2
assert np.ptp(list(swing[10].values())) < 0.004
assert abs(swing[0.01]["leap"] - swing[0.01]["exact"]) < 0.004
assert abs(swing[0.01]["sde"] - swing[0.01]["exact"]) > 0.05
assert abs(hops.abundance - exact[0].mean).max() < 0.002
assert np.ptp(cycle.x[:, 0]) > 0.5

# The answers
def shares_with_one_two_and_three_types(result):
    present = np.count_nonzero(result.states, axis=1)
    return [round(100 * result.probability[present == count].sum()) for count in (1, 2, 3)]

shares = list(map(shares_with_one_two_and_three_types, exact[2:]))
assert shares == [[41, 44, 15], [0, 6, 94], [0, 0, 100]]
below, above = unstable.grid(mu=[0.00155, 0.00165])
assert [rn.fixed_points(each)[0].kind for each in (below, above)] == [
    "unstable focus", "stable focus"
]
assert np.ptp(rn.limit_cycle(below).x[:, 0]) < 0.3 and rn.limit_cycle(above) is None
assert model.game.matrix.max() == model.game.matrix[1, 2] == 3.4
assert hops.probability[[2, 0, 1], [1, 2, 0]].round(2).tolist() == [0.81, 0.28, 0.25]
""",
    "gallery": """
frame = third.to_frame().query("mutant == 'A'")
assert round(np.interp(-1 / 100, -frame.probability, frame.x), 3) == 0.333

ALLC, ALLD, TFT = range(3)
favoured = {tuple(pair) for pair in np.argwhere(cycle.probability > 1.001 / 80).tolist()}
assert favoured == {(ALLD, TFT), (TFT, ALLC), (ALLC, ALLD)}
payoffs = cycle.model.game.matrix
strict = [i for i in range(3) if (np.delete(payoffs[:, i], i) < payoffs[i, i]).all()]
assert strict == [ALLD]
best = max(averages, key=lambda result: result.mean[TFT])
assert round(best.mean[TFT], 2) == 0.58 and np.isclose(best.model.mu, 0.01)

repels = [found[0].kind == "unstable focus" for found in points]
assert repels == [each is not None for each in cycles] == [True] * 10 + [False] * 3
assert 0.006 < points[9].model.mu < points[10].model.mu < 0.01
assert (len(equilibria[0]), len(equilibria[-1])) == (1, 3) and long_run[-1].mean[0] < 0.001
for found in equilibria:
    stag = np.array([point.x[0] for point in found])
    assert np.allclose(stag, 1 / (1 + np.exp(found.model.rule.w * (2 - 3 * stag))))

# Hauert et al. (2007), figure 2A, as quoted at second hand.
assert coercion.abundance.round(2).tolist() == [0.14, 0.05, 0.09, 0.72]
defector, loner, punisher = 1, 2, 3
assert coercion.probability[defector, punisher] < 0.001
assert (coercion.probability[[defector, loner], [loner, punisher]] > 0.05).all()

certain = risk[0].model.replace(threshold=3, r=1, w=1)
by_egttools = 0.003682100470889826
assert np.isclose(rn.fixation(certain).probability[0, 1], by_egttools, rtol=1e-9, atol=0)
mixed = [point.kind for point in rn.fixed_points(certain.replace(mu=0)) if point.x.all()]
assert sorted(mixed) == ["stable node", "unstable node"]
cooperators = np.reshape([result.mean[0] for result in risk], (3, -1))
assert (cooperators[:, 0] < 0.1).all() and (cooperators[:, -1] > 0.5).all()

omega = 2 * np.pi * f
peak = omega[noise.spectrum(omega)[:, 2].argmax()]
assert round(peak, 2) == 0.12 and round(2 * np.pi / 0.122565) == 51
assert np.isclose(np.linalg.eigvals(noise.jacobian).imag.max(), 0.122565, rtol=1e-5)
# The path is 6700 damping times long, so its power is known to 1.2 %.
near = abs(omega - peak) < 0.05
assert abs(power[near].sum() / 2 / noise.spectrum(omega[near])[:, 2].sum() - 1) < 0.05
""",
    "paper-figures": """
from pathlib import Path

import pytest

kinds = [rn.fixed_points(each)[0] for each in model.grid(s=[1.4, 0.8])]
assert [point.kind for point in kinds] == ["stable focus", "unstable focus"]
assert all(np.allclose(point.x, fixed_point) for point in kinds)

# Figure 1
without, with_mutation = (noise.element("Cxx") for noise in maps)
assert abs(without[maps[0].states[:, 0] == 0]).max() < 1e-12 < with_mutation.min()
assert without.max() - 1e-12 <= 1 / (2 * np.sqrt(model.N)) < with_mutation.max()
for pair, (low, high) in colour_limits.items():
    values = np.concatenate([noise.element(f"C{pair}") for noise in maps])
    assert low - 1e-12 <= values.min() and values.max() <= high + 1e-12
pdf = Path("figure-1.pdf").read_bytes()
assert b"/MediaBox [ 0 0 504 " in pdf and b"/FontFile2" in pdf  # 7 inches wide, with TrueType

# Figure 2
spiral, *noisy = paths.values()
assert abs(spiral.x[-1] - fixed_point).max() < 0.01
assert all(path.absorbed is not None for path in noisy)
assert round(rn.absorption(model, fixed_point, method="pde").time, -2) == 1600

# Figure 3
last = solved[0][-1]
assert last.model.N == 10**5 and round(last.probability[2], 2) == 0.97
assert round(last.log_time / np.log(10)) == 189
assert rn.absorption(model.replace(N=24), fixed_point, method="exact").time == pytest.approx(
    next(result.time for result in solved[0] if result.model.N == 24), rel=1e-9
)
for lines, *symbols in zip(solved, individuals, langevin):
    by_size = {result.model.N: result for result in lines}
    for sampled in (result for sweep in symbols for result in sweep):
        assert sampled.runs == 10**4 and sampled.probability_error.max() < 0.006
        assert sampled.conditional_time_error[0] < 0.02 * sampled.conditional_time[0]
        if line := by_size.get(sampled.model.N):
            assert abs(sampled.probability - line.probability).max() < 0.025
            assert abs(sampled.conditional_time[0] / line.conditional_time[0] - 1) < 0.07
largest = langevin[1][-1]
assert largest.model.N == 10**5 and largest.time < 2 * solved[1][-3].time
with pytest.raises(rn.Refusal):
    rn.absorption(largest.model, fixed_point, method="pde")

# Figure 4
assert max(result.mean_error.max() for result in [*small, *simulated, *large]) < 0.01
assert max(result.std.max() for result in large) < 0.02
for approximate, true in zip(small, simulated, strict=True):
    mutants = true.model.mu * true.model.N
    error = np.hypot(approximate.mean_error, true.mean_error)
    if mutants > 0.999:
        assert (abs(approximate.mean - true.mean) < 0.003 + 4 * error).all()
        assert np.allclose(approximate.std, true.std, rtol=0.1)
    else:
        assert any("μN < 1" in text for text in approximate.warnings)
    if mutants < 0.02:
        assert approximate.mean[0] > true.mean[0] + 0.02 and (approximate.std < true.std).all()

# Figure 5 shows this machine's timings, of which only the presence is certain.
for times in (ratio, *against_size.values(), *against_types.values()):
    assert np.isfinite(times).all() and (times > 0).all()
""",
}
WARNINGS = {"lesson-3-mutation": ["μN < 1"]}


def test_every_lesson_has_its_claims():
    assert [path.stem for path in LESSONS] == list(CLAIMS)


@pytest.mark.slow
@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_lesson(path, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)  # so that the kernel shows figures inline
    lesson = nbformat.read(path, 4)
    nbformat.validate(lesson)
    assert lesson.metadata.kernelspec.name == "python3"
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in lesson.cells)

    lesson.cells.append(nbformat.v4.new_code_cell(CLAIMS[path.stem]))
    # With no folders to search, "python3" is this environment's Python.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(lesson, km=kernel, timeout=600, store_widget_state=False)
    client.execute(cwd=tmp_path, cleanup_kc=True)

    for cell in lesson.cells:
        if cell.cell_type == "code" and "\nwidgets." in "\n" + cell.source:
            assert "application/vnd.jupyter.widget-view+json" in cell.outputs[-1].data
        if cell.cell_type == "code" and (".plot(" in cell.source or "subplots(" in cell.source):
            assert any("image/png" in output.get("data", {}) for output in cell.outputs)
    text = "".join(
        output.get("text", "") for cell in lesson.cells for output in cell.get("outputs", [])
    )
    warnings = [line for line in text.splitlines() if "Warning:" in line]
    for line, expected in zip(warnings, WARNINGS.get(path.stem, []), strict=True):
        assert expected in line
