"""The manual's pages, read as GitHub reads them."""

import re
import shlex
from collections import Counter
from functools import cache
from pathlib import Path

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
SITE = sorted(DOCS.rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "config" / "README.md", *SITE]
# docs/run_tutorials.py runs the others.
NOT_TUTORIALS = [page for page in SITE if page.parent.name != "tutorials"]


def name(page):
    return page.relative_to(ROOT).as_posix()


@cache
def tokens(page):
    """A page's blocks, each followed by the pieces of its text."""
    parser = MarkdownIt().enable("table").use(dollarmath_plugin)
    parsed = parser.parse(page.read_text(encoding="utf-8"))
    return [token for block in parsed for token in (block, *(block.children or ()))]


def blocks(page, language):
    return [token.content for token in tokens(page) if token.type == "fence" and token.info == language]


def images(page):
    return [token.attrs["src"] for token in tokens(page) if token.type == "image"]


def links(page):
    return [token.attrs["href"] for token in tokens(page) if token.type == "link_open"]


def anchors(page):
    seen = Counter()
    for token, text in zip(tokens(page), tokens(page)[1:], strict=False):
        if token.type == "heading_open":
            title = "".join(piece.content for piece in text.children)
            anchor = re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
            yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
            seen[anchor] += 1


def command_lines(page):
    """The words of each `atmgrid` or `synth` command in a page's shell blocks, up to any pipe or redirection."""
    for block in blocks(page, "sh") + [token.content for token in tokens(page) if token.type == "code_block"]:
        for line in re.findall(
            r"^ *(?:\w+=\S+ )*((?:atmgrid|synth) .*)", block.replace("\\\n", " "), re.MULTILINE
        ):
            words = shlex.split(line, comments=True)
            ends = [place for place, word in enumerate(words) if word in ("|", ">", ">>", "&&", "&")]
            yield words[: min(ends, default=None)]
