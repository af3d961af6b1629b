"""The browser's halves of the widgets, and the style sheets."""

from pathlib import Path


def read(*names: str) -> str:
    """The text of some files of this folder, one after the other."""
    return "\n".join((Path(__file__).parent / name).read_text("utf-8") for name in names)
