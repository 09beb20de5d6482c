"""The time and memory of `synth.spectrum`, against those of one band's light curve.

    python -m benchmarks.spectrum

The spectra are generated black bodies, and the systems describe no real binary. The reference is each system's own
curve in V at 100 phases, from a band cube of the same models.
"""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np

import atmgrid
import synth

MU = np.linspace(0.0, 1.0, 17)
AXES = {
    "R = 1000": 3500.0 * np.exp(np.arange(1100) / 1000),
    "R = 100,000": 5000.0 * np.exp(np.arange(1400) / 100_000),
}
ORBIT = {"period": 3.0, "separation": 12.0, "mass_ratio": 0.6, "inclination": 85.0}
SYSTEMS = {
    "detached": ({"radius": 2.0, "teff": 6500}, {"radius": 1.2, "teff": 5200}),
    "heated Algol": (
        {"radius": 2.4, "teff": 8500, "albedo": 1.0},
        {"fill": 1.0, "teff": 4800, "albedo": 0.5},
    ),
}
REPEATS = 7


def write_spectra(wavelength: np.ndarray, path: Path) -> Path:
    models = (
        atmgrid.Spectrum(
            teff,
            logg,
            0.0,
            MU,
            wavelength,
            np.outer(0.4 + 0.6 * MU, atmgrid.planck(wavelength, teff)),
            idealised=True,
        )
        for teff in range(3500, 9501, 250)
        for logg in np.arange(2.0, 5.1, 0.5)
    )
    atmgrid.build(models, spectra=path, resolution="native")
    return path


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def system_of(name: str, atmosphere: dict[str, Path]) -> synth.System:
    first, second = (star | {"atmosphere": atmosphere} for star in SYSTEMS[name])
    return synth.System(orbit=ORBIT, star1=first, star2=second, bands=["V"])


def compare(name: str, cube: Path, spectra: Path, wavelength: np.ndarray, phase: float) -> str:
    banded, spectral = system_of(name, {"cube": cube}), system_of(name, {"spectra": spectra})
    middle = wavelength[len(wavelength) // 2 - 500 :][:1000]
    jobs = (
        lambda: synth.light_curve(banded, np.arange(100) / 100),
        lambda: synth.spectrum(spectral, [phase], wavelength=middle),
    )
    runs = np.array([[seconds(job) for job in jobs] for _ in range(REPEATS)])
    curve, spectrum = runs.min(axis=0)
    return f"{phase:7.2f}{1e3 * curve:11.1f}{1e3 * spectrum:14.1f}{spectrum / curve:8.1f}{runs[0, 1]:15.2f}"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        stores = {
            label: write_spectra(axis, Path(folder) / f"{len(axis)}.zarr") for label, axis in AXES.items()
        }
        atmgrid.build(stores["R = 1000"], cube := Path(folder) / "cube.zarr", bands=["V"])
        print(f"{'1000 wavelengths':<28}  phase  curve, ms  spectrum, ms   ratio  first call, s")
        for name in SYSTEMS:
            for label, store in stores.items():
                for phase in (0.25, 0.02):
                    print(f"{name:<14}{label:<14}{compare(name, cube, store, AXES[label], phase)}")
        print("\nphases  wavelengths  result, MB  peak, MB")
        system = system_of("detached", {"spectra": stores["R = 1000"]})
        for phases, count in ((1, 1000), (100, 1000), (400, 1000), (1, 1_000_000)):
            arguments = {"phases": np.arange(phases) / phases, "wavelength": np.linspace(4000, 9000, count)}
            peak = peak_bytes(lambda arguments=arguments: synth.spectrum(system, **arguments))
            print(f"{phases:6d}{count:13d}{3 * 8e-6 * phases * count:12.1f}{peak / 1e6:10.1f}")


if __name__ == "__main__":
    main()
