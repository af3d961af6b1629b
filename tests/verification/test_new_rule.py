"""Add rules to a copy of the package as the architecture guide says, and test them there."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
RULES = '''
@dataclass(frozen=True)
class Clipped(Rule):
    """Only a better role model is copied, so γ(a, b) + γ(b, a) is no constant."""

    w: float = selection_strength(1.0)
    floor: float = parameter(0.1, "Floor")

    title = "Clipped"
    pairwise = True

    @staticmethod
    def formula(rule: RuleData, model: Row, focal: Row, meet: Row) -> Row:
        return np.minimum(np.maximum(rule.first * (model - focal), 0) + rule.second, 1)

    def bounds(self, payoffs: PayoffRange) -> dict[str, Bounds]:
        return {}


@dataclass(frozen=True)
class Saturating(Rule):
    """A birth-death rule that is not linear, and claims nothing."""

    w: float = selection_strength(1.0)

    title = "Saturating"
    pairwise = False

    @staticmethod
    def formula(rule: RuleData, x: Rows, payoffs: Rows, out: Rows) -> None:
        total = np.zeros_like(x[0])
        for i in range(len(x)):
            out[i] = x[i] * (2 + rule.first * payoffs[i] / (1 + np.abs(rule.first * payoffs[i])))
            total = total + out[i]
        for i in range(len(x)):
            out[i] = out[i] / total

    def bounds(self, payoffs: PayoffRange) -> dict[str, Bounds]:
        return {}


@dataclass(frozen=True)
class Luce(Rule):
    """Brings absent types back: each type is chosen with a weight that saturates."""

    w: float = selection_strength(1.0)

    title = "Luce's choice"
    pairwise, revises = False, True

    @staticmethod
    def formula(rule: RuleData, x: Rows, payoffs: Rows, out: Rows) -> None:
        total = np.zeros_like(x[0])
        for i in range(len(x)):
            gain = rule.first * payoffs[i]
            out[i] = 1.5 + gain / np.sqrt(1 + gain * gain)
            total = total + out[i]
        for i in range(len(x)):
            out[i] = out[i] / total

    def bounds(self, payoffs: PayoffRange) -> dict[str, Bounds]:
        return {}

    def newcomers(self, payoffs: PayoffRange) -> float:
        return 1.0


'''


def test_one_file_and_the_exports_suffice(tmp_path):
    for folder in ("rpsnoise", "tests", "notebooks"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pyc*"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    rules = tmp_path / "rpsnoise/model/rules/built_in.py"
    text = rules.read_text(encoding="utf-8").replace("ALL_RULES: ", RULES + "ALL_RULES: ")
    rules.write_text(text, encoding="utf-8")
    with (tmp_path / "rpsnoise/__init__.py").open("a") as exports:
        exports.write("from .model.rules.built_in import Clipped, Luce, Saturating\n")
        exports.write("__all__ += ['Clipped', 'Luce', 'Saturating']\n")
    paths = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH", "")])
    command = ["pytest", "-q", "tests/test_every_rule.py", "-k", "Clipped or Luce or Saturating"]
    done = subprocess.run(
        [sys.executable, "-m", *command],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": paths},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
