import random
import sys
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from rpsnoise.methods.sampling import seeds

# Seeded, and no verdict depends on a clock. `--hypothesis-profile=thorough` searches for longer.
settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=1000)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def repeatable_seeds(monkeypatch):
    """A call without a seed still gets a new one each time, but the same in every test run."""
    monkeypatch.setattr(seeds, "secrets", SimpleNamespace(randbelow=random.Random(0).randrange))


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
