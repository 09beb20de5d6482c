"""Copying the workflow and the examples into a folder of the user's."""

from pathlib import Path

from .._support.files import replacing
from ..errors import AtmgridError

PARTS = ("Snakefile", "workflow", "config", "profiles")
# Of the observed binaries only our two files are copied, and not any data that a user has put beside them.
EXAMPLES = ("examples/generated/**/*", "examples/binaries/*/start.yaml", "examples/binaries/*/setup.yaml")


def copy_workflow(folder: Path) -> tuple[list[Path], list[Path]]:
    """Write the files that `folder` lacks. Returns those, and the ones kept that differ from ours."""
    home = installed_workflow()
    if folder.exists() and not folder.is_dir():
        raise AtmgridError(f"{folder} is a file. Give a folder, new or not.")
    written, kept = [], []
    sources = [file for part in PARTS for file in (home / part, *(home / part).rglob("*"))]
    sources += [file for pattern in EXAMPLES for file in home.glob(pattern)]
    for source in sorted(sources):
        name = source.relative_to(home)
        if source.is_dir() or any(step.startswith((".", "__pycache__")) for step in name.parts):
            continue
        target, content = folder / name, source.read_bytes()
        if not (target.exists() or target.is_symlink()):
            with replacing(target) as scratch:
                scratch.write_bytes(content)
            written.append(target)
        elif not target.is_file() or target.read_bytes() != content:
            kept.append(target)
    return written, kept


def installed_workflow() -> Path:
    """A wheel holds the workflow inside the package, and a source checkout beside it."""
    package = Path(__file__).resolve().parents[1]
    for home in (package / "template", package.parent):
        if all((home / part).exists() for part in PARTS):
            return home
    raise AtmgridError("This installation of atmgrid lacks its workflow. Install it again.")
