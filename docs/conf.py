"""Sphinx's settings for the manual. `make docs` builds it, with no network, into build/docs."""

import sys
from pathlib import Path

import atmgrid

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "atmgrid"
author = copyright = "The atmgrid developers"
release = atmgrid.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",  # copies MathJax and its fonts into the site, which then asks no server for them
    "plain_markdown",
]
exclude_patterns = ["_site", "figures"]

# The pages keep to the Markdown that GitHub shows, with GitHub's anchors.
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 6
myst_heading_slug_func = "github"
myst_fence_as_directive = ["math"]
smartquotes = False  # it would turn the -- of an option into a dash

# Each docstring gives its arguments' types and units in words, so the signatures need no annotations.
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
autodoc_default_options = {"members": True, "special-members": "__call__"}
default_role = "py:obj"  # `name` links to that name's entry if it has one, and is plain code otherwise
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"atmgrid {release}"
html_static_path = ["_site/manual.css"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_sourcelink = False
html_show_search_summary = False  # a browser will not fetch the excerpts from a local folder
html_theme_options = {"top_of_page_buttons": []}
