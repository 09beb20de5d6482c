"""The commands that fit and import systems."""

import click

COMMANDS: list[click.Command] = []
