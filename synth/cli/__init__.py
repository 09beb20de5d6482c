"""The `synth` command. Its modules import heavy libraries inside each command, so that help is instant."""

import click

import atmgrid

from . import fit, guess, model

main = atmgrid.Group(
    "synth",
    commands=[*model.COMMANDS, *guess.COMMANDS, *fit.COMMANDS],
    help="Light curves, velocities, broadening kernels, spectra, images and fits of close binaries.",
    context_settings={"help_option_names": ["-h", "--help"]},
)
click.version_option(atmgrid.__version__)(main)
