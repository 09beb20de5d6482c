"""Small generated grids, and ways to run a build and to break it."""

import os
import re
import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner

from atmgrid.cli import main
from tests.atmgrid.model_files import phoenix_fits

NODES = [(4000, 1.0), (4000, 2.0), (4500, 1.0), (4500, 2.0)]
AWKWARD = """it's a "$HOME" `x` & é"""

# Loaded by every Python process of a run. It strikes at the nth file operation whose arguments match.
_SABOTEUR = """
import errno, os, re, signal, sys

action, event, pattern, nth = os.environ["SABOTAGE"].split("|")
seen = []

def hook(name, args):
    if name == event and re.search(pattern, str(args[0])):
        seen.append(name)
        if len(seen) >= int(nth) and action == "kill":
            os.killpg(0, signal.SIGKILL)
        if len(seen) >= int(nth) and action == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        if len(seen) >= int(nth) and args[2] & (os.O_WRONLY | os.O_RDWR):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), args[0])

sys.addaudithook(hook)
"""


def write_models(folder, nodes=NODES, **options):
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"m{teff}_{logg}.fits" for teff, logg in nodes]
    for path, (teff, logg) in zip(paths, nodes, strict=True):
        path.write_bytes(phoenix_fits(teff, logg, 0.0, **options))
    return paths


def write_filter(path, red_edge=7000):
    path.write_text(f"5000 0\n5100 1\n{red_edge - 100} 1\n{red_edge} 0\n")
    return path


def cli(*args):
    """Run `atmgrid` in this process. An unexpected exception fails the test."""
    return CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)


def work_done(text):
    """The models integrated, the band profiles that came to, and the models reused, over all batches."""
    counts = re.findall(r"(\d+) integrated \((\d+) band profiles?\), (\d+) reused", text)
    return tuple(sum(map(int, column)) for column in zip(*counts, strict=True))


def start(module, *args, folder, sabotage=None, **options):
    """Start a command in a process group of its own, with the environment's scripts off the path."""
    environment = os.environ | {"PATH": os.defpath, "XDG_CACHE_HOME": str(folder / ".cache")}
    if sabotage:
        hooks = Path(folder, ".sabotage")
        hooks.mkdir(exist_ok=True)
        (hooks / "sitecustomize.py").write_text(_SABOTEUR)
        environment |= {"PYTHONPATH": str(hooks), "SABOTAGE": "|".join(map(str, sabotage))}
    return subprocess.Popen(
        [sys.executable, "-m", module, *map(str, args)],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        **options,
    )


def finish(process, status=0):
    output = process.communicate(timeout=300)[0]
    assert process.returncode == status, output
    return output


def snakemake(folder, *args, status=0, **options):
    return finish(start("snakemake", "-c2", *args, folder=folder, **options), status)
