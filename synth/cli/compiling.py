"""Telling the user why the first command after an installation is slow."""

import functools
import os
from typing import Any

import click

NOTICE = "Compiling the numerical code, which can take a minute or two. It is kept for later commands."


def with_compiling_notice(command: click.Command) -> click.Command:
    """Make a command say so, once, if numba starts to compile. Loading code from its cache raises no event."""
    run = command.callback
    assert run

    @functools.wraps(run)
    def announced(*args: Any, **kwargs: Any) -> Any:
        from numba.core import event

        class Notice(event.Listener):
            process: int | None = os.getpid()  # forked workers inherit the listener, and must not repeat it

            def on_start(self, _: event.Event) -> None:
                if self.process == os.getpid():
                    self.process = None
                    click.echo(NOTICE, err=True)

            def on_end(self, _: event.Event) -> None:
                pass

        with event.install_listener("numba:compile", Notice()):
            return run(*args, **kwargs)

    command.callback = announced
    return command
