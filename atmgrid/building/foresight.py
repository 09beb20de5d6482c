"""Finding out, from the first model, that a spectral cube cannot be made: before the others are read."""

import shutil
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..errors import AtmgridError
from ..models.spectrum import Array, Spectrum
from ..readers import read_content
from ..readers.content import Content
from .kept_spectra import KeptSpectra
from .tasks import ALREADY_INTEGRATED, file_content

# If so many files in a row are unreadable, the build itself will say why.
_FILES_TRIED = 3


def foresee(files: Sequence[Path], kept: KeptSpectra, target: Path, share: float = 1.0) -> None:
    """Refuse band tables, a range outside the spectra, and too small a disk. `files` are this `share` of the grid."""
    for file in files[:_FILES_TRIED]:
        if found := _first_model(file):
            break
    else:
        return
    wavelength, rays, models = found
    try:
        size = 4 * rays * len(kept.sampling.nodes(wavelength)[0]) * models
    except AtmgridError as error:
        raise AtmgridError(f"{file}: {error}") from None
    # The lower of two estimates, so that a build is not refused for one large file among small ones.
    total = sum(other.stat().st_size for other in files if other.exists())
    size = int(size * min(len(files), total / max(file.stat().st_size, 1)) / share)
    # With all in the cache, the store may need no writing at all, and it is soon known.
    if (cached := kept.size()) < size:
        require_space({kept.folder: size - cached, target: size})


def require_space(needs: Mapping[Path, int]) -> None:
    """Refuse to go on unless so many bytes can be written at each path. Paths on one disk share its space."""
    disks: dict[int, list[tuple[Path, int]]] = defaultdict(list)
    for path, size in needs.items():
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        disks[folder.stat().st_dev].append((folder, size))
    for sharing in disks.values():
        folder, needed = sharing[-1][0], sum(size for _, size in sharing)
        if needed > (free := shutil.disk_usage(folder).free):
            copy = ", with their copy in the cache" * (len(sharing) > 1)
            raise AtmgridError(
                f"The spectra need {_amount(needed)} of disk space{copy}, and {folder} has {_amount(free)} free. "
                "Give a lower --resolution or a narrower --range (in a config, under spectra), or use another disk."
            )


def _first_model(file: Path) -> tuple[Array, int, int] | None:
    """The wavelengths and the number of rays of a file's first model, and how many models the file has."""
    if file.is_dir():
        from ..cube.spectral import SpectralCube

        spectra = SpectralCube(file)
        return spectra.wavelength, spectra.mu.shape[-1], len(spectra.models())
    try:
        content = Content.load(file, file_content(file))
        model = next(read_content(content), None)
    except (AtmgridError, OSError):
        return None
    if model is not None and not isinstance(model, Spectrum):
        raise AtmgridError(f"{file}: {ALREADY_INTEGRATED}")
    return None if model is None else (model.wavelength, len(model.mu), content.count)


def _amount(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.3g} MB"
