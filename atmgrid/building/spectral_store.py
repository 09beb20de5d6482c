"""Publishing a spectral cube: dask writes the models' chunks beside the target; they are verified, then renamed."""

import warnings
from collections.abc import Sequence
from functools import partial, reduce
from pathlib import Path
from typing import cast

import numpy as np

from .._support.text.decoding import PathLike
from ..cube import checksums
from ..cube.spectral import SpectralCube
from ..cube.spectral_layout import HAT_MEANS, SOURCE_VALUES, encode, lay_out
from ..cube.store import write_files
from ..cube.swap import cannot_write, replacing_folder
from ..cube.writing import check_target
from ..errors import AtmgridError, AtmgridWarning
from ..models.cube_entry import KeptSpectrum, Node, Problem
from ..models.spectrum import Array
from .chunks import write_model
from .engines import default_workers, run_tasks
from .foresight import require_space
from .kept_spectra import KeptSpectra

# Sources that keep their own points share the union of them, unless that is so many times as long as any one's.
_MOST_GROWTH = 4


def write_spectra(
    nodes: Sequence[Node],
    skipped: Sequence[Problem],
    kept: KeptSpectra,
    path: PathLike,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    show_progress: bool = False,
) -> None:
    """Write the spectra of diagnosed models as a store. One that already holds just these is left as it is."""
    check_target(path, spectral=True)
    wavelength, averaged = _common_axis(nodes, kept)
    resolution = kept.sampling.resolution
    attributes = {"sampling": HAT_MEANS if averaged else SOURCE_VALUES}
    cube, models = lay_out(nodes, wavelength, skipped, attributes)
    spectra = {index: cast(KeptSpectrum, node.spectrum) for index, node in models.items()}
    cube.attrs["spectra_hash"] = checksums.content_hash(
        "".join(s.intensity for s in spectra.values()).encode()
    )
    if averaged:
        # A spectral cube that was the input may be coarser than was asked.
        found = 1 / np.median(np.diff(np.log(wavelength)))
        cube.attrs["resolution"] = resolution if resolution and found > 0.9 * resolution else round(found)
    files, target = encode(cube), Path(path).resolve()
    if _is_up_to_date(target, files):
        return

    rays = cube.sizes["ray"]
    size = 4 * rays * len(wavelength) * len(models)
    require_space({target: size})
    axis = kept.save(wavelength.astype("<f8"))
    try:
        with replacing_folder(target) as scratch:
            write_files(files, scratch)
            write = partial(
                write_model, kept=kept, axis=axis, averaged=averaged, rays=rays, folder=scratch, name=path
            )
            tasks = [partial(write, index, spectra[index], len(models[index].table.mu)) for index in models]
            hashes = run_tasks(
                tasks, "Writing spectra", workers or default_workers(size), scheduler, show_progress
            )
            checksums.record(scratch, {name: digest for model in hashes for name, digest in model.items()})
            SpectralCube(scratch).verify()
    except OSError as error:
        raise cannot_write(path, error) from error


def _common_axis(nodes: Sequence[Node], kept: KeptSpectra) -> tuple[Array, bool]:
    """The wavelengths that all the models are given, and whether the values there are means over hats."""
    spectra = [cast(KeptSpectrum, node.spectrum) for node in nodes]
    kinds_of_axis = sorted({(spectrum.wavelength, spectrum.averaged) for spectrum in spectra})
    axes = [(kept.wavelength(name), averaged) for name, averaged in kinds_of_axis]
    if len(axes) == 1:
        return axes[0]
    low, high = max(axis[0] for axis, _ in axes), min(axis[-1] for axis, _ in axes)
    within = [(axis[(axis >= low) & (axis <= high)], averaged) for axis, averaged in axes]
    lattices = [axis for axis, averaged in within if averaged]
    common = min(lattices, key=len) if lattices else reduce(np.union1d, (axis for axis, _ in within))
    if len(common) < 2:
        raise AtmgridError("The spectra have no wavelengths in common. Build a spectral cube from each kind.")
    if len(common) > _MOST_GROWTH * max(len(axis) for axis, _ in within):
        raise AtmgridError(
            f"The spectra have {len(axes)} different sets of wavelengths, and a spectral cube has one. Give a "
            "--resolution below theirs, so that they are all resampled."
        )
    if any(axis[0] < low or axis[-1] > high for axis, _ in axes):
        message = f"The spectra differ in range, so only what they share is kept: {low:g} to {high:g} Å."
        warnings.warn(message, AtmgridWarning, stacklevel=4)
    return common, bool(lattices)


def _is_up_to_date(target: Path, files: dict[str, bytes]) -> bool:
    """Whether the store has these small files, among which is the hash of its spectra, and is undamaged."""
    try:
        same = all((target / name).read_bytes() == content for name, content in files.items())
    except OSError:
        return False
    return same and checksums.is_intact(target)
