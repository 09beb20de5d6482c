"""A Sphinx extension that lets the pages stay plain Markdown, as GitHub shows it."""

import re
from typing import Any

from docutils import nodes
from pygments.lexers.python import PythonLexer
from sphinx.application import Sphinx


def add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    """Make the site's contents from the front page: a part for each heading, of the pages that its list names."""
    if page != app.config.root_doc:
        return
    for section in re.split(r"^## ", source[0], flags=re.MULTILINE)[1:]:
        caption = section.partition("\n")[0]
        if pages := re.findall(r"^- \[[^]]+\]\(([\w/-]+)\.md\)", section, re.MULTILINE):
            source[0] += "\n".join(
                ["\n```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```\n"]
            )


def keep_equations(app: Sphinx, tree: nodes.document) -> None:
    r"""Pass equations to MathJax as written. Sphinx would put some in a `split`, where ``\tag`` is an error."""
    for equation in tree.findall(nodes.math_block):
        equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]
        equation["no-wrap"] = True


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_lexer("snakemake", PythonLexer)  # GitHub knows this language, and Pygments does not
    app.connect("source-read", add_contents)
    app.connect("doctree-read", keep_equations)
    return {"parallel_read_safe": True}
