"""The commands that make and check cubes."""

import click

COMMANDS: list[click.Command] = []
