"""From the user's files, folders and patterns to a list of model files."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from .._support.text.decoding import PathLike
from ..cube.kinds import is_cube, is_spectral
from ..cube.swap import current
from ..errors import AtmgridError

# What lies beside models in a folder without being one. A file that is named outright is always read.
_NOT_A_MODEL = re.compile(
    r"\..*|(readme|licen[cs]e|copying|(md5|sha\d+)sums?)(\..*)?|thumbs\.db|desktop\.ini|__macosx"
    r"|.*(\.md|\.zarr|\.part|\.dropped|~)",
    re.IGNORECASE,
)


def find_files(inputs: Iterable[PathLike]) -> list[Path]:
    """Every file that the inputs name, once each. A spectral cube that is named outright counts as a file."""
    found: dict[str, Path] = {}
    for given in inputs:
        path = Path(given).expanduser()
        if not os.fspath(given):
            raise AtmgridError("An input is empty. Give a file, a folder or a pattern.")
        if is_spectral(store := current(path)):
            files = [store]
        elif is_cube(path):
            raise AtmgridError(
                f"{given} is a band cube, which holds no spectra to integrate. Give the models' files, or a "
                "spectral cube made from them with --spectra."
            )
        elif path.exists():
            files = list(_files_in(path))
        else:
            matches = map(Path, sorted(glob.glob(str(path), recursive=True)))  # noqa: PTH207
            files = [file for match in matches if _may_be_model(match) for file in _files_in(match)]
        if not files:
            cause = "holds no model files" if path.is_dir() else "matches no file"
            raise AtmgridError(f"{given} {cause}. Check the path.")
        for file in files:
            found.setdefault(os.path.realpath(file), file)
    return list(found.values())


def file_state(path: Path) -> tuple[int, int, int]:
    """What changes whenever a file does, even if it is swapped for an older one of the same size."""
    state = path.stat()
    return state.st_size, state.st_mtime_ns, state.st_ctime_ns


def _may_be_model(path: Path) -> bool:
    return not _NOT_A_MODEL.fullmatch(path.name)


def _files_in(path: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    if not path.exists():
        raise AtmgridError(f"{path} is a link to a missing file. Mend or remove it.")
    if not path.is_dir():
        yield path
    elif (folder := path.resolve()) not in above and not is_cube(path):  # a link may lead back up the tree
        for entry in sorted(filter(_may_be_model, path.iterdir())):
            yield from _files_in(entry, above | {folder})
