"""Make a site of pages that are plain Markdown, and so can be read in the repository too.

- The links that begin the items of an index page's lists are its table of contents.
- The Python blocks of a page run as one notebook, and the site shows what they print and draw.
- A link to one of `NOTEBOOKS` leads to a page with its output. Other notebooks are downloads.
"""

import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

NOTEBOOKS = ["paper-figures.ipynb", "gallery.ipynb"]

_PYTHON_BLOCK = re.compile(r"^```python$", re.MULTILINE)
_NOTEBOOK_LINK = re.compile(r"\]\((\.\./[\w./-]+\.ipynb)\)")
_LISTED_PAGE = re.compile(r"^- \[([^]]+)\]\(([\w./-]+)\.(?:md|ipynb)\)", re.MULTILINE)

# As in a script, a block shows what it prints, and not the value of its last line. An example may
# give no doubtful number, so a warning at one of its lines is an error.
_NOTEBOOK_HEADER = """---
file_format: mystnb
kernelspec: {name: python3, display_name: Python}
---
```{code-cell} ipython3
:tags: [remove-cell]
%config InteractiveShell.ast_node_interactivity = "none"
%config InlineBackend.figure_format = "retina"
import warnings
warnings.filterwarnings("error", module="__main__")
```
"""


def copy_notebooks(app: Sphinx, config: Config) -> None:
    """Sphinx reads nothing outside its own folder."""
    copies = Path(app.srcdir, "notebooks")
    copies.mkdir(exist_ok=True)
    for name in NOTEBOOKS:
        shutil.copy2(Path(app.srcdir).parent / "notebooks" / name, copies)


def _copy_or_download(link: re.Match[str]) -> str:
    path = link[1]
    if Path(path).name in NOTEBOOKS:
        return f"]({path.removeprefix('../')})"
    return f"](path:{path})"


def translate(app: Sphinx, page: str, source: list[str]) -> None:
    if app.env.doc2path(page).suffix != ".md":
        return
    text = _NOTEBOOK_LINK.sub(_copy_or_download, source[0])
    if Path(page).name == "index":
        entries = [f"{title} <{target}>" for title, target in _LISTED_PAGE.findall(text)]
        text += "\n".join(["", "```{toctree}", ":hidden:", *entries, "```", ""])
    if _PYTHON_BLOCK.search(text):
        text = _NOTEBOOK_HEADER + _PYTHON_BLOCK.sub("```{code-cell} ipython3", text)
    source[0] = text


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", copy_notebooks)
    app.connect("source-read", translate)
    return {"parallel_read_safe": True}
