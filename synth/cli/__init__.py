"""The `synth` command. Its modules import heavy libraries inside each command, so that help is instant."""

import click

import atmgrid

from . import compiling, fit, guess, model

main = atmgrid.Group(
    "synth",
    commands=[
        compiling.with_compiling_notice(command)
        for module in (model, guess, fit, compiling)
        for command in module.COMMANDS
    ],
    help="Light curves, velocities, broadening kernels, spectra, images and fits of close binaries.",
    context_settings={"help_option_names": ["-h", "--help"]},
)
click.version_option(atmgrid.__version__)(main)
