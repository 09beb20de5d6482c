"""Run the tutorials as they are written, check the output that they quote, and keep their pictures.

    python docs/run_tutorials.py                  # all of them
    python docs/run_tutorials.py masses           # some, by name
    python docs/run_tutorials.py README --in .    # the README, in a folder where `make` has run

Each page runs in a fresh `atmgrid init` folder, from the top down:

- An `sh` block is run by bash, and stops at its first error.
- A `python` block is run in this process, and sees the names that the page's earlier ones made.
- A `yaml` block whose first line is `# NAME.yaml` is saved under that name.
- A `text` block quotes what the last `sh` or `python` block printed. Its lines must come in that order, though others
  may lie between them, and `…` stands for anything. Numbers may differ a little; see `same_number`.
- `<!-- not run -->`, above a block, leaves that block out.
- `<!-- picture: FILE -->`, above an image, keeps the FILE that the page has written as that image.
"""

import contextlib
import io
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import click
import matplotlib as mpl
from matplotlib import pyplot
from PIL import Image

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS / "figures"))
from style import keep  # noqa: E402

TUTORIALS = {page.stem: page for page in sorted((DOCS / "tutorials").glob("*.md"))}
PAGES = TUTORIALS | {"README": DOCS.parent / "README.md"}

_STEP = re.compile(
    r"^(?P<skip><!-- not run\b[^\n]*-->\s+)?```(?P<language>\w*)\n(?P<code>.*?)^```"
    r"|^<!-- picture: (?P<file>\S+) -->\s+!\[[^\]]*\]\([^)]*images/(?P<image>[\w-]+)\.png\)"
    r"|^(?P<stray><!-- (?:not run|picture)\b)",
    re.DOTALL | re.MULTILINE,
)
_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:e[-+]?\d+)?"


class Stale(Exception):
    """A page does not do what it says."""


class Step(NamedTuple):
    line: int
    kind: str  # a block's language, or "picture"
    text: str  # the block, or the picture's file
    image: str = ""


def steps(page: str) -> Iterator[Step]:
    for match in _STEP.finditer(page):
        line = page.count("\n", 0, match.start()) + 1
        if match["stray"]:
            raise Stale(f"line {line}: this comment is not followed by its block or its image.")
        if match["file"]:
            yield Step(line, "picture", match["file"], match["image"])
        elif not match["skip"]:
            yield Step(line, match["language"], match["code"])


def same_number(quoted: str, printed: str, *, is_error: bool) -> bool:
    """Whether two numbers agree as well as they do between processors, whose rounding moves a fit a little.

    A whole number must be exact. Any other may be off by two in its last digit, or by 2 parts in 10⁴; an error, which
    follows ±, may be off by 10%.
    """
    if quoted.lstrip("+-").rstrip(".").isdigit():
        return float(quoted) == float(printed)
    last_digit = 10.0 ** int(Decimal(quoted).as_tuple().exponent)
    allowed = max(2.01 * last_digit, (0.1 if is_error else 2e-4) * abs(float(quoted)))
    return abs(float(quoted) - float(printed)) <= allowed


def same_line(quoted: str, printed: str) -> bool:
    parts = re.split(f"({_NUMBER})", " ".join(quoted.split()))
    words, numbers = parts[::2], parts[1::2]
    pattern = f"({_NUMBER})".join(re.escape(word).replace("…", ".*") for word in words)
    match = re.fullmatch(pattern, " ".join(printed.split()))
    return match is not None and all(
        same_number(ours, theirs, is_error=before.endswith("± "))
        for before, ours, theirs in zip(words, numbers, match.groups(), strict=False)
    )


def check_quotation(quotation: str, output: str) -> None:
    remaining = iter(output.splitlines())
    for quoted in quotation.splitlines():
        if quoted.strip() not in ("", "…") and not any(same_line(quoted, line) for line in remaining):
            raise Stale(f"it quotes\n\n{quoted}\n\nbut the output was\n\n{output}")


def run_shell(script: str) -> str:
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)])
    result = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        env=os.environ | {"PATH": path, "PYTHONUTF8": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    )
    if result.returncode:
        raise Stale(f"\n\n{script}\nended with status {result.returncode}:\n\n{result.stdout}")
    return result.stdout


def run_python(code: str, names: dict[str, Any]) -> str:
    output = io.StringIO()
    try:
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            exec(compile(code, "the block", "exec"), names)
    except Exception as error:
        raise Stale(f"\n\n{code}\nraised {error!r}") from error
    return output.getvalue()


def run_page(page: str) -> None:
    """Carry out a page's steps in the working folder."""
    names: dict[str, Any] = {}
    output = ""
    for step in steps(page):
        try:
            if step.kind == "sh":
                output = run_shell(step.text)
            elif step.kind == "python":
                output = run_python(step.text, names)
            elif step.kind == "yaml" and (named := re.match(r"# (\S+\.yaml)\n", step.text)):
                Path(named[1]).write_text(step.text, encoding="utf-8")
            elif step.kind == "text":
                check_quotation(step.text, output)
            elif step.kind == "picture":
                with Image.open(step.text) as picture:
                    keep(picture, step.image)
        except (Stale, OSError) as error:
            raise Stale(f"line {step.line}: {error}") from error


@click.command(help=__doc__.partition("\n")[0])
@click.argument("names", nargs=-1, type=click.Choice(list(PAGES)))
@click.option(
    "--in",
    "project",
    type=click.Path(exists=True, file_okay=False),
    help="A project folder to run in, in place of a fresh one. What the pages write is left there.",
)
def main(names: tuple[str, ...], project: str | None) -> None:
    failed = False
    for name in names or TUTORIALS:
        start, cpu = time.perf_counter(), sum(os.times()[:4])
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(project or scratch), mpl.rc_context():
            mpl.rcdefaults()  # the reader does not have the manual's style
            try:
                if not project:
                    run_shell("atmgrid init .")
                run_page(PAGES[name].read_text(encoding="utf-8"))
            except Stale as error:
                failed = True
                click.echo(f"{PAGES[name]}, {error}", err=True)
            else:
                seconds, cpu = time.perf_counter() - start, sum(os.times()[:4]) - cpu
                click.echo(f"{name} ran in {seconds:.0f} s, with {cpu:.0f} s of CPU.")
            pyplot.close("all")
    sys.exit(failed)


if __name__ == "__main__":
    main()
