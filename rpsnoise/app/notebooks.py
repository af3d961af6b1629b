"""The notebooks that come with the package: where they are, and copies for the user."""

from pathlib import Path

from ..pages import PAGES as _DECLARED

PAGES = tuple(_DECLARED)


def folder() -> Path:
    """The notebooks lie inside an installed package, and beside the package in a checkout."""
    package = Path(__file__).resolve().parents[1]
    for candidate in (package / "notebooks", package.parent / "notebooks"):
        if (candidate / f"{PAGES[0]}.ipynb").is_file():
            return candidate
    raise FileNotFoundError(f"there are no notebooks in or beside {package}; reinstall rpsnoise")


def copy_to(destination: Path) -> dict[Path, bool]:
    """Copy each notebook whose name is free in `destination`; say for each whether it was."""
    if destination.exists() and not destination.is_dir():
        raise NotADirectoryError(f"{destination} is a file, not a folder")
    destination.mkdir(parents=True, exist_ok=True)
    return {
        destination / source.name: _create(destination / source.name, source.read_bytes())
        for source in sorted(folder().glob("*.ipynb"))
    }


def _create(path: Path, content: bytes) -> bool:
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()  # Half a notebook would be kept as the user's own by the next copy.
        raise
    return True
