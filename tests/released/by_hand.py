"""What a user does in a browser, for which the package has no public name.

Unlike the programs, this file follows the package's internals.
"""

from rpsnoise.files import scenario


def look_at(page):
    """A page starts its slow panels only when a browser shows it."""
    page.receive({"action": "shown"})


def open_scenario(path):
    """The model, the start, the seed and the page of a scenario file."""
    found = scenario.loads(path.read_bytes())
    return found.model, list(found.start), found.seed, found.page
