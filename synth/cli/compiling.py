"""Compiling the numerical code ahead of time, and telling the user when a command must wait for that."""

import functools
import os
from typing import Any

import click

import synth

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


@click.command("compile")
def compile_now() -> None:
    """Compile the numerical code now, so that later commands need not.

    Any command compiles what it needs on first use, and keeps it. This does so ahead of time, by computing a few
    invented binaries, and `make` runs it when it installs. It also suits a container's image, or a cluster before many
    jobs start at once.
    """
    orbit = synth.Orbit(period=3.0, separation=14.0, mass_ratio=0.5, inclination=84.0)
    giant = synth.Star(fill=1.0, teff=5000.0)
    algol = synth.System(orbit=orbit, star1=synth.Star(radius=2.5, teff=9000.0), star2=giant, reflection=True)
    eccentric = algol.replace({"star2.radius": 1.5, "orbit.eccentricity": 0.1})
    grey = synth.Atmosphere(blackbody=synth.Blackbody(law="linear", coefficients=[0.6]))
    xray_binary = synth.System(
        orbit=orbit,
        star1=synth.Star(fill=1.0, teff=5000.0, atmosphere=grey),
        disc=synth.Disc(inner_radius=0.1, outer_radius=3.0, opening_angle=4.0, temperature=30000.0),
        xray=synth.XraySource(luminosity=1e35),
    )
    for system in (algol, eccentric, xray_binary):
        synth.light_curve(system, [0.0, 0.03, 0.25, 0.5])
    synth.light_curve(eccentric, times=[0.0, 0.1, 1.5], exposure=0.02)
    click.echo("The numerical code is ready.")


COMMANDS: list[click.Command] = [compile_now]
