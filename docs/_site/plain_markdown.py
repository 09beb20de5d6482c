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


def mark_tables(app: Sphinx, tree: nodes.document) -> None:
    """Give a class to the tables of keys and options, which manual.css lays out otherwise on a phone."""
    for table in tree.findall(nodes.table):
        if table.next_node(nodes.row)[-1].astext() == "Meaning":
            table["classes"].append("meanings")


def set_dashes(app: Sphinx, tree: nodes.document) -> None:
    """Put a dash between an argument and its meaning. Smart quotes would, but would do the same to an option's --."""
    for field in tree.findall(nodes.field_body):
        for text in list(field.findall(nodes.Text)):
            if " -- " in text:
                text.parent.replace(text, nodes.Text(text.replace(" -- ", " – ")))


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_lexer("snakemake", PythonLexer)  # GitHub knows this language, and Pygments does not
    app.connect("source-read", add_contents)
    for step in (keep_equations, mark_tables, set_dashes):
        app.connect("doctree-read", step)
    return {"parallel_read_safe": True}
