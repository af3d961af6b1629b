"""A sample of the walk through all games, rules and pages in tests/verification/walk.py."""

import pytest

from rpsnoise.pages import PAGES
from tests.verification import walk

AWKWARD = [
    ("hawk-dove", "Imitation", 1000),
    ("three-way coordination", "Fermi", 20),
    ("five-type hypercycle", "Moran", 1000),
]


@pytest.mark.slow
@pytest.mark.parametrize("page", [name for name in PAGES if name != "speed"])
@pytest.mark.usefixtures("open_page")  # for its few points and short runs
def test_awkward_settings_end_in_a_picture_or_a_plain_sentence(page, tmp_path):
    walker = walk.Walk(tmp_path)
    for game, rule, N in AWKWARD:
        stop = walk.Stop(game, rule, page, N)
        assert stop in walk.all_stops()
        assert [fault for record in walker.visit(stop) for fault in record["faults"]] == [], stop
    walker.close()
