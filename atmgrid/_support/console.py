"""What the two command lines share: short errors, plain warnings and progress bars."""

import atexit
import gc
import io
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from ..errors import AtmgridError


class Group(click.Group):
    """A command group that reports a user's mistake in one message, without a traceback."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Run as a program of its own."""
        # The libraries make a great many objects that live to the end. Searching those for garbage, while they are
        # made and again at exit, took a sixth of a short command's time.
        gc.set_threshold(5000)
        atexit.register(gc.freeze)
        return super().__call__(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):  # a legacy code page has no μ or ☉
            sys.stdout.reconfigure(errors="replace")
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: click.echo(f"Warning: {message}", err=True)
            try:
                return super().invoke(ctx)
            except AtmgridError as error:
                raise click.ClickException(str(error)) from error
            except SystemError as error:  # how Ctrl-C arrives from inside a compiled kernel
                cause: BaseException = error
                while cause.__cause__:
                    cause = cause.__cause__
                raise cause if isinstance(cause, KeyboardInterrupt) else error from None
            except BrokenPipeError:
                raise
            except OSError as error:
                where = f"{error.filename}: " if error.filename else ""
                raise click.ClickException(f"{where}{error.strerror or error}") from error


@contextmanager
def progress(label: str, total: int | None, *, show: bool = True) -> Iterator[Callable[[int], None]]:
    """Yield a function that advances a bar on standard error by a number of steps."""
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), disable=not show) as bar:
        task = bar.add_task(escape(label), total=total)
        yield lambda steps: bar.advance(task, steps)
