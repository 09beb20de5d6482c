"""Write the reference's tables of keys and its commands, and the schemas for editors, from the code itself.

    python docs/generate.py             rewrite whatever is out of date
    python docs/generate.py --check     only list it, and fail if there is any

A table stands in a page between ``<!-- keys: dotted.path.to.Model -->`` and ``<!-- end -->``, under a heading of
its own. A program's commands stand between ``<!-- commands: PROGRAM -->`` and ``<!-- end -->``.
"""

import argparse
import inspect
import json
import pkgutil
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import click
import yaml

import synth
from atmgrid._support.key_tables import markdown_table
from atmgrid.grids.download import Download
from atmgrid.pipeline.config_keys import Config

ROOT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(r"(<!-- (keys|commands): ([\w.]+) -->).*?(<!-- end -->)", re.DOTALL)
HEADED_TABLE = re.compile(r"^#+ ([^\n]+)\n(?:(?!^#).)*?<!-- keys: ([\w.]+) -->", re.DOTALL | re.MULTILINE)
SCHEMA_HEADING = (
    "# For editors; the workflow does not read it. Written by docs/generate.py in atmgrid's source.\n"
)


def anchor(heading: str) -> str:
    """A heading's address within its page, as GitHub makes it."""
    return "#" + re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def as_markdown(text: str) -> str:
    """Help text on one line, with its options as code, and no other sign that Markdown would take for its own."""
    pieces = re.split(r"(`[^`]+`|(?<![\w-])--[a-z][\w-]*)", " ".join(text.split()))
    return "".join(
        f"`{piece.strip('`')}`" if place % 2 else re.sub(r"([*<$\\])", r"\\\1", piece)
        for place, piece in enumerate(pieces)
    )


def allowed(kind: click.ParamType) -> str:
    """A sentence on the values that an option takes, if it does not take all of its type."""
    if isinstance(kind, click.Choice):
        *others, last = (f"`{word}`" for word in kind.choices)
        return f"One of {', '.join(others)} or {last}."
    low, high = getattr(kind, "min", None), getattr(kind, "max", None)
    if low is not None and high is not None:
        return f"From {low} to {high}."
    return "" if low is None else f"Above {low}." if kind.min_open else f"At least {low}."


def option_row(option: click.Option, context: click.Context) -> str:
    """An option's forms, and its help with the values allowed and the default."""
    forms = option.get_help_record(context)[0].removesuffix(" RANGE")
    if isinstance(option.type, click.Choice) and option.metavar is None:  # a long list would widen the column
        forms = f"{forms.partition(' [')[0]} WORD"
    sentences = [re.sub(r"\[default: (.*)\]$", r"Default: \1.", option.help or ""), allowed(option.type)]
    if default := option.get_help_extra(context).get("default"):
        sentences.append(f"Default: {default}.")
    if option.required:
        sentences.append("Required.")
    cells = (f"`{forms}`", as_markdown(" ".join(sentences)))
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def commands(program: str) -> str:
    """A list of a program's commands, then a section on each. Those that only the workflow calls are hidden."""
    group = pkgutil.resolve_name(f"{program}.cli:main")
    shown = {f"{program} {name}": command for name, command in group.commands.items() if not command.hidden}
    summaries = (
        f"| [`{name}`]({anchor(name)}) | {as_markdown(command.get_short_help_str(200))} |"
        for name, command in shown.items()
    )
    parts = ["\n".join(["| Command | What it does |", "|---|---|", *summaries])]
    for name, command in shown.items():
        context = click.Context(command, info_name=name)
        usage = " ".join([name, *command.collect_usage_pieces(context)]).strip()
        parts += [f"### {name}", f"```text\n{usage}\n```"]
        parts += map(as_markdown, inspect.cleandoc(command.help).replace("\b", "").split("\n\n"))
        if options := [each for each in command.params if isinstance(each, click.Option) and not each.hidden]:
            rows = (option_row(option, context) for option in options)
            parts.append("\n".join(["| Option | Meaning |", "|---|---|", *rows]))
    return "\n\n".join(parts)


def with_blocks(page: str) -> str:
    """A page's text with each marked block made afresh."""
    links = {pkgutil.resolve_name(model): anchor(heading) for heading, model in HEADED_TABLE.findall(page)}

    def afresh(block: re.Match[str]) -> str:
        start, kind, name, end = block.groups()
        text = commands(name) if kind == "commands" else markdown_table(pkgutil.resolve_name(name), links)
        return f"{start}\n\n{text}\n\n{end}"

    return BLOCK.sub(afresh, page)


def generated() -> Iterator[tuple[Path, str]]:
    """Each file that depends on the code, and the text that it should hold."""
    for page in sorted((ROOT / "docs" / "reference").glob("*.md")):
        yield page, with_blocks(page.read_text(encoding="utf-8"))
    for name, model in (("config", Config), ("download", Download)):
        schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"} | model.model_json_schema()
        text = yaml.safe_dump(json.loads(json.dumps(schema)), sort_keys=False, allow_unicode=True, width=110)
        yield ROOT / "workflow" / "schemas" / f"{name}.schema.yaml", SCHEMA_HEADING + text
    system = json.dumps(synth.System.model_json_schema(), indent=1, ensure_ascii=False)
    yield ROOT / "docs" / "system.schema.json", system + "\n"


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--check", action="store_true", help="change nothing, and fail if a file is out of date"
    )
    check = parser.parse_args(arguments).check
    stale = {
        path: text
        for path, text in generated()
        if not path.exists() or path.read_text(encoding="utf-8") != text
    }
    for path, text in stale.items():
        if check:
            print(f"{path.relative_to(ROOT)} is out of date. Run: python docs/generate.py")
        else:
            path.write_text(text, encoding="utf-8")
            print(f"Wrote {path.relative_to(ROOT)}")
    return int(check and bool(stale))


if __name__ == "__main__":
    sys.exit(main())
