"""Size, memory and accuracy of a spectral cube, and the cost of a new band from it.

    python -m benchmarks.spectra [--models 823] [--folder DIR] [--real PHOENIX.fits]

The timed inputs are generated, not real: those of benchmarks.factory, 16 MB each. They have no spectral lines, so the
accuracy is measured only on a real model, if one is given.
"""

import argparse
import shutil
import sys
import tempfile
import time
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import atmgrid
from atmgrid.bands import DEFAULT_BANDS, NAMED_BANDS

from .factory import FILE_BYTES, peak_mebibytes, seconds, write_models

NEW_BAND = "TESS"
REPEATS = 5


def write_spectra(paths: Sequence[Path], folder: Path) -> Path:
    """Run the command on two workers, with the eight Bessell bands in the same pass, and print what it took."""
    store = folder / "spectra.zarr"
    options = ["--workers=2", f"--spectra={store}", f"-o{folder}/cube.zarr"]
    start = time.perf_counter()
    mebibytes = peak_mebibytes([sys.executable, "-m", "atmgrid", "build", *map(str, paths), *options])
    elapsed = time.perf_counter() - start
    size = sum(file.stat().st_size for file in store.rglob("*") if file.is_file())
    share = size / sum(path.stat().st_size for path in paths)
    print(f"  {len(paths):6d}{elapsed:10.1f}{mebibytes:11.0f}{size / 1e6:11.1f}{share:19.3f}")
    return store


def new_band_seconds(inputs: Sequence[Path], scratch: Path) -> float:
    """The CPU time of a whole build on one worker: reading, checks, diagnostics, writing and verifying."""
    shutil.rmtree(scratch, ignore_errors=True)
    return seconds(
        lambda: atmgrid.build(inputs, scratch / "new.zarr", bands=NEW_BAND, workers=1), time.process_time
    )


def compare_new_band(
    few: Sequence[Path], many: Sequence[Path], stores: Sequence[Path], scratch: Path
) -> None:
    # Taking turns, and the least of each, keeps a busy moment from favouring one side.
    runs = [
        [
            [new_band_seconds(inputs, scratch) for inputs in pair]
            for pair in ((few, stores[:1]), (many, stores[1:]))
        ]
        for _ in range(REPEATS)
    ]
    small, whole = np.min(runs, axis=0)
    print(f"\nA new band, {NEW_BAND} (CPU time, least of {REPEATS} runs; target: a fifth for each model)")
    for label, unit, (raw, kept) in (
        ("each added model", "ms", 1e3 * (whole - small) / (len(many) - len(few))),
        (f"whole build of {len(many)} models", "s", whole),
    ):
        print(
            f"  {label}: {raw:.2f} {unit} from the files, {kept:.2f} {unit} from the spectra, {kept / raw:.2f} as much"
        )


def show_accuracy(model: Path, folder: Path) -> None:
    raw = atmgrid.build(model, bands=NAMED_BANDS, spectra=folder / "real.zarr")
    kept = atmgrid.build(folder / "real.zarr", bands=NAMED_BANDS)
    error = 1e6 * abs(kept.native_intensity / raw.native_intensity - 1).max(("mh", "teff", "logg", "ray"))
    print(f"\nBands from the spectra against bands from {model.name}, on the worst ray")
    for label, target, part in (
        ("UBVRIJHK", 100, error.sel(band=list(DEFAULT_BANDS))),
        ("the survey bands", 300, error.drop_sel(band=list(DEFAULT_BANDS))),
    ):
        print(f"  {label}: {part.max().item():.0f} ppm, in {part.idxmax().item()} (target: {target})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--models", type=int, default=823, help="the size of the grid, 10 or more")
    parser.add_argument("--folder", type=Path, help="where to put the temporary files")
    parser.add_argument(
        "--real", type=Path, help="a real PHOENIX file at 1 Å, on which to measure the accuracy"
    )
    options = parser.parse_args()
    if options.models < 10:
        parser.error("--models must be 10 or more")
    warnings.simplefilter("ignore", atmgrid.AtmgridWarning)
    with tempfile.TemporaryDirectory(dir=options.folder) as name:
        if shutil.disk_usage(name).free < 1.3 * FILE_BYTES * options.models:
            parser.error(f"{name} has too little space; give another --folder, or fewer --models")
        print(f"Writing {options.models} generated full-size models.")
        many = write_models(Path(name), options.models)
        few = many[: max(2, len(many) // 4)]
        print(
            "\nThe spectral cube and a band cube, on two workers (target: under 1024 MiB, and 0.1 of the files)"
        )
        print("  models   seconds   peak MiB   store MB   share of the files")
        stores = [write_spectra(paths, Path(name, str(len(paths)))) for paths in (few, many)]
        compare_new_band(few, many, stores, Path(name, "output"))
        if options.real:
            show_accuracy(options.real, Path(name))


if __name__ == "__main__":
    main()
