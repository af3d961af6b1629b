"""Sphinx's settings for the manual: `sphinx-build -W docs build/manual`."""

import os
import sys
from pathlib import Path

import rpsnoise

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "rpsnoise"
release = rpsnoise.__version__
copyright = "the rpsnoise developers, under the MIT licence"

extensions = [
    "myst_nb",
    "sphinx.ext.autosummary",
    "numpydoc",
    "sphinx_copybutton",
    "plain_markdown",
    "public_names",
]
exclude_patterns = ["_site"]
templates_path = ["_site/templates"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False  # A "method" in a docstring can be copied into code.

# Every example runs, and an error in one is a warning of the build.
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_timeout = 900  # seconds for a cell, which may have to compile
nb_execution_show_tb = True
nb_output_stderr = "remove"
os.environ["TQDM_DISABLE"] = "1"  # A progress bar would stay on the page.
nb_merge_streams = True

default_role = "py:obj"
autodoc_typehints = "none"
numpydoc_show_class_members = False

html_theme = "pydata_sphinx_theme"
html_title = f"rpsnoise {release}"
html_favicon = str(next(Path(rpsnoise.__file__).parent.rglob("icon.svg")))
html_logo = html_favicon
html_static_path = ["_site/static"]
html_css_files = ["manual.css"]
html_show_sourcelink = False
html_sidebars = {"index": []}
html_theme_options = {"logo": {"text": html_title}, "header_links_before_dropdown": 6}
copybutton_prompt_text = r">>> |\.\.\. "
copybutton_prompt_is_regexp = True
