"""The workflow's jobs: the stages of `atmgrid.build`, with a file between each and the next."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .._support.files import replacing
from ..building import records
from ..building.engines import integrate_files
from ..building.foresight import foresee
from ..building.kept_spectra import KeptSpectra, LostSpectrum, kept_spectra
from ..building.recipe import read_recipe
from ..building.results import accept, cube_bands, summary
from ..building.sampling import make_sampling
from ..building.sources import find_files
from ..errors import AtmgridError
from ..models.cube_entry import diagnose
from .dropping import drop, kept_result
from .holes import known_holes, record_holes
from .layout import cache_folder

if TYPE_CHECKING:
    import xarray as xr


def ingest(order: str, manifest: Path, wanted: Path) -> None:
    """Fix a batch's files and curves in its manifest, and list the names that must be downloaded."""
    given = json.loads(order)
    recipe, folder = read_recipe(given), given["download_folder"]
    cache = cache_folder(Path(given["results"]))
    request = given.get("request")
    holes = known_holes(Path(folder), request, recipe) if request else None
    if folder:
        files = [name for name in given["files"] if name not in (holes or ())]
        needed = [name for name in files if not kept_result(Path(folder, name), recipe, cache)]
        if holes is not None:  # nor is a bad file fetched again, which was kept for the user to look at
            needed = [name for name in needed if not Path(folder, name).exists()]
    else:
        files, needed = [str(file) for file in find_files(given["files"])], []
    records.save(
        manifest,
        {
            "recipe": recipe,
            "folder": folder,
            "files": files,
            "drop_raw": given["drop_raw"],
            "cache": str(cache),
            "request": request,
            "holes": holes or [],
            "spectra": given.get("spectra_path"),
            "grid_files": given.get("grid_files"),
        },
    )
    with replacing(wanted) as scratch:
        scratch.write_text(json.dumps(needed))


def integrate(manifest: Path, fetched: Path | None, output: Path, workers: int, scheduler: str | None) -> str:
    """Integrate a batch. Bad files are only recorded here, so that the grid's can be listed together."""
    batch = records.load(manifest)
    recipe, cache = batch["recipe"], Path(batch["cache"])
    hashes = json.loads(fetched.read_bytes()) if fetched else {}
    holes = {name for name, digest in hashes.items() if digest is None}
    files = [Path(batch["folder"] or "", name) for name in batch["files"] if name not in holes]
    results = {file: kept for file in files if fetched and (kept := kept_result(file, recipe, cache))}
    pending = [file for file in files if file not in results]
    if lost := [file for file in pending if not file.exists()]:
        _start_over(manifest)
        raise AtmgridError(f"{lost[0]} has vanished since its batch was planned. Run the workflow again.")
    if spectra := kept_spectra(recipe, cache):
        # A download's holes are not known in advance, so this batch's share of them stands for the grid's.
        share = len(batch["files"]) / batch["grid_files"] * len(pending) / max(len(files), 1)
        foresee(pending, spectra, Path(batch["spectra"]), share)
    fresh = integrate_files(pending, recipe, cache, workers=workers, scheduler=scheduler)
    for file, result in zip(pending, fresh, strict=True):
        results[file] = result
        if batch["drop_raw"]:
            drop(file, result, recipe, cache)
    ordered = [results[file] for file in files]
    records.save(output, {"recipe": recipe, "results": ordered})
    if batch.get("request"):
        holes |= set(batch["holes"])
        record_holes(Path(batch["folder"]), batch["request"], recipe, holes)
    absent = f"; {len(holes)} not on the server" if holes else ""
    return f"Batch {manifest.name.partition('.')[0]} of {manifest.parent.name}, {summary(ordered)}{absent}"


def gather(batches: Sequence[Path], output: Path, geometry: str | None, skip_bad: bool) -> None:
    """Judge a grid's batches together, and work out each model's diagnostics."""
    loaded = {path: records.load(path) for path in batches}
    results = [result for batch in loaded.values() for result in batch["results"]]
    try:
        nodes, skipped = accept(results, skip_bad=skip_bad)
    except AtmgridError:
        # Snakemake does not watch downloaded files, so it would not see the user mend one.
        for path, batch in loaded.items():
            if not results or any(result.problems for result in batch["results"]):
                _start_over(path)
        raise
    bands = cube_bands(loaded[batches[0]]["recipe"], results)
    records.save(output, {"models": diagnose(nodes, geometry), "bands": bands, "skipped": skipped})


def publish(diagnosed: Path, target: Path, receipt: Path) -> None:
    """Lay a grid's diagnosed models out as a cube, write it, and warn of any that stand out."""
    from ..cube import assemble
    from ..query.interpolation.outliers import warn_of_outliers

    cube = assemble(**records.load(diagnosed))
    _write(cube, target, receipt)
    warn_of_outliers(cube)


def publish_spectra(
    order: str, diagnosed: Path, target: Path, receipt: Path, workers: int, scheduler: str | None
) -> None:
    """Write a grid's spectral cube from the spectra that its batches kept, and then its summary."""
    from ..building.spectral_store import write_spectra
    from ..cube import describe_cube
    from ..cube.spectral import SpectralCube

    given, grid = json.loads(order), records.load(diagnosed)
    sampling = make_sampling(given["spectra"].get("resolution"), given["spectra"].get("range"))
    kept = KeptSpectra(cache_folder(Path(given["results"])).absolute(), sampling)
    try:
        write_spectra(grid["models"], grid["skipped"], kept, target, workers=workers, scheduler=scheduler)
    except LostSpectrum:
        # Snakemake does not watch the cache, so it would not make them again.
        for batch in diagnosed.parent.glob("*.manifest.json"):
            _start_over(batch)
        diagnosed.unlink()
        raise
    with replacing(receipt) as scratch:
        scratch.write_text(describe_cube(SpectralCube(target).dataset) + "\n", encoding="utf-8")


def compose(order: str, fetched: Sequence[Path], target: Path, receipt: Path) -> None:
    """Write a composite grid: the standard one, or the spherical one whose tables `fetched` records.

    Its sources are fixed tables, so the search for outliers is left to its report and to `atmgrid verify`.
    """
    given = json.loads(order)
    recipe = read_recipe(given)
    if not given["download_folder"]:
        from ..grids.standard.cube import standard_cube

        _write(standard_cube(recipe.spectrum_bands), target, receipt)
        return
    folder = Path(given["download_folder"])
    for record in fetched:
        if lost := [name for name in json.loads(record.read_bytes()) if not (folder / name).exists()]:
            _start_over(record)
            raise AtmgridError(
                f"{folder / lost[0]} has vanished since it was fetched. Run the workflow again."
            )
    from ..grids.spherical_laws import spherical_cube

    _write(spherical_cube(folder, recipe.bands or None), target, receipt)


def _write(cube: "xr.Dataset", target: Path, receipt: Path) -> None:
    """Write the cube, and then the summary that tells Snakemake so."""
    from ..cube import describe_cube, write_cube

    write_cube(cube, target)
    with replacing(receipt) as scratch:
        scratch.write_text(describe_cube(cube) + "\n", encoding="utf-8")


def _start_over(batch_file: Path) -> None:
    """Remove a batch's intermediate files, so that the next run plans it afresh. The cache keeps its work."""
    for path in batch_file.parent.glob(f"{batch_file.name.partition('.')[0]}.*.json"):
        path.unlink()
