"""The reference shows what is public, and the other pages link to it wherever they name it."""

import inspect
import re

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.config import Config

import rpsnoise

_NAMED_IN_CODE = re.compile(r"(?:rn\.|(?=widgets\.))([\w.]+)(?:\(.*\))?")


def public_methods(name: str) -> list[str]:
    """The methods of a public class, without those that only the package itself may call."""
    public = getattr(rpsnoise, name)
    if issubclass(public, rpsnoise.Rule):
        return ["replace"]
    return [
        method
        for method, function in inspect.getmembers(public, inspect.isfunction)
        if not method.startswith("_")
        and function.__module__.startswith("rpsnoise")
        and not (inspect.getdoc(function) or "").startswith("For the")
    ]


def configure(app: Sphinx, config: Config) -> None:
    classes = [name for name in rpsnoise.__all__ if inspect.isclass(getattr(rpsnoise, name))]
    config.autosummary_context["public_methods"] = {name: public_methods(name) for name in classes}
    # On macOS and Windows, the pages of `Absorption` and `absorption` would be one file.
    config.autosummary_filename_map = {
        f"rpsnoise.{name}": f"rpsnoise.{name}-class"
        for name in classes
        if name.lower() in rpsnoise.__all__
    }


def hide_constructor(app: Sphinx, kind: str, name: str, public: object, *_: object) -> tuple | None:
    """Users get a result from a question, and never make one."""
    is_result = kind == "class" and public.__module__.startswith("rpsnoise.analysis")
    return ("", None) if is_result else None


def link_names(app: Sphinx, page: nodes.document) -> None:
    """Link `rn.absorption`, `rn.Fermi(w=1)` and `widgets.plot` to their entries."""
    for code in list(page.findall(nodes.literal)):
        named = _NAMED_IN_CODE.fullmatch(code.astext())
        if named and not isinstance(code.parent, nodes.title | nodes.reference | pending_xref):
            link = pending_xref(refdomain="py", reftype="obj", reftarget=f"rpsnoise.{named[1]}")
            code.replace_self(link)
            link += code


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", configure)
    app.connect("autodoc-process-signature", hide_constructor)
    app.connect("doctree-read", link_names)
    return {"parallel_read_safe": True}
