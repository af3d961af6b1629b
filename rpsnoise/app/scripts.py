"""The scripts of Voilà and of the widgets in one file, in place of a hundred requests.

They are webpack's chunks, which do nothing until they are asked for. One that is not in the file is
fetched as usual. Other Jupyter servers load this file alone, so it imports nothing of rpsnoise.
"""

import gzip
import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from jupyter_server.base.handlers import JupyterHandler
from jupyterlab_server.config import get_federated_extensions
from tornado.web import authenticated
from voila.paths import collect_static_paths
from voila.utils import get_voila_labextensions_path

ROUTE = "voila/rpsnoise-scripts.js"
EXTENSIONS = [
    "@jupyter-widgets/jupyterlab-manager",
    "@voila-dashboards/widgets-manager8",
    "anywidget",
    "bqplot",
    "bqscales",
]
"""All that the pages need. Others only slow the start, and some of them call other hosts."""
_CHUNK = re.compile(rb"""\(self(\.|\[")\w+Chunk""")


def _files() -> Iterator[Path]:
    """The chunks that Voilà's main script names, and those of the extensions."""
    for folder in map(Path, collect_static_paths(["voila", "nbconvert"], "rpsnoise")):
        if (main := folder / "voila.js").is_file():
            for number in sorted(set(re.findall(r"\.e\((\d+)\)", main.read_text("utf-8")))):
                yield from folder.glob(f"{number}.voila.js")
            break
    installed = get_federated_extensions(get_voila_labextensions_path([]))
    for name in sorted(installed.keys() & EXTENSIONS):
        yield from sorted(Path(installed[name]["ext_path"], "static").glob("*.js"))


@cache
def _content(packed: bool) -> bytes:
    if packed:
        return gzip.compress(_content(False), compresslevel=4)
    texts = (file.read_bytes() for file in _files())
    return b"\n;".join(text for text in texts if _CHUNK.search(text[:200]))


@cache
def address() -> str:
    """Relative to the server's base. It changes with the content, so browsers keep it for good."""
    return f"{ROUTE}?v={hashlib.sha256(_content(False)).hexdigest()[:16]}"


class Scripts(JupyterHandler):
    @authenticated
    def get(self) -> None:
        # On the same computer, unpacking would take longer than sending.
        is_far = self.request.host_name not in ("localhost", "127.0.0.1")
        packed = is_far and "gzip" in self.request.headers.get("Accept-Encoding", "")
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Cache-Control", "private, max-age=31536000, immutable")
        if packed:
            self.set_header("Content-Encoding", "gzip")
        self.finish(_content(packed))

    def compute_etag(self) -> None:
        """The address says which content is meant."""
