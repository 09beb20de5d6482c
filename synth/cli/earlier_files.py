"""Keeping a file that the user may have edited, when a command writes another of its name."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import click


@contextmanager
def keeping(path: Path) -> Iterator[None]:
    """If the block changes `path`, its earlier text stays beside it, as NAME.1.yaml or the next free number."""
    if not path.is_file():
        yield
        return
    names = (path.with_suffix(f".{number}{path.suffix}") for number in count(1))
    copy = next(name for name in names if not name.exists())
    shutil.copy2(path, copy)
    try:
        yield
    finally:
        if path.read_bytes() == copy.read_bytes():
            copy.unlink()
        else:
            click.echo(f"Note: the earlier {path} is kept as {copy.name}.", err=True)
