"""The error of the default accuracy: against the reference curves, and against accuracy 3 on random systems.

Errors are the largest over phase and band, in millionths of the flux at phase 0.25.

    python -m benchmarks.convergence [--tables FOLDER]     # FOLDER holds kurucz.atm and nextgen_hot.atm
"""

import argparse
import itertools
import json
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import atmgrid
import synth
from synth.orbit import phases_at
from tests.synth.systems import KINDS, REFERENCE, random_system, reference, with_cube

SEEDS = range(1000, 1030)  # not those on which the quadratures were chosen
PHASES = np.append(np.arange(40) / 40 + 0.003, [0, 0.01, 0.02, 0.04, 0.06, 0.5, 0.51, 0.52, 0.54])
TABLES = {"kurucz.atm": ((3800, 12000), (2.0, 4.2)), "nextgen_hot.atm": ((14000, 25000), (2.8, 3.2))}
HARD_KINDS = ("break-up", "flat disc", "tilted")


def hard_system(kind: str, seed: int) -> synth.System:
    rng = np.random.default_rng([7, seed])
    if kind == "break-up":
        changes = {
            "star1.fill": min(1.0, rng.uniform(0.9, 1.05)),
            "star1.rotation": 10 ** rng.uniform(0.7, 2.0),
        }
        return random_system("rotating", seed).replace(changes)
    if kind == "flat disc":
        changes = {"disc.opening_angle": 0.0, "orbit.inclination": 90.0 - 10 ** rng.uniform(-1.0, 1.5)}
        return random_system("disc", seed).replace(changes)
    spin = {"pitch": rng.uniform(-90.0, 90.0), "yaw": rng.uniform(-180.0, 180.0)}
    return random_system("rotating", seed).replace({"star1.spin": spin})


def relative(system: synth.System, phases: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    curve = synth.light_curve(system, np.append(phases, 0.25))
    return (curve["flux"].values / curve["flux"].values[-1])[:-1], curve["rv"].values[:-1]


def against_references(tables: Path | None) -> None:
    print("case                   flux  tolerance   velocity, km/s")
    for folder in sorted(path for path in REFERENCE.iterdir() if path.is_dir()):
        system, expected = reference(folder.name), atmgrid.read_table(folder / "expected.csv")
        if "kernel" in expected.names or folder.name == "phoebe_ck2004":
            continue
        if table := system.star1.atmosphere.cube:
            if tables is None or not (tables / table.name).exists():
                continue
            system = system.replace({"star1.atmosphere.cube": tables / table.name})
        timed = "time" in expected.names
        flux, rv = relative(
            system, phases_at(system.orbit, expected.column("time")) if timed else expected.column("phase")
        )
        error = np.abs(flux.T - [expected.column(f"flux_{band.name}") for band in system.bands]).max()
        tolerance = json.loads((folder / "about.json").read_text())["tolerance_ppm"]
        speeds = [
            np.nanmax(np.abs(rv[:, k] - expected.column(f"rv{k + 1}")))
            for k in (0, 1)
            if "rv1" in expected.names
        ]
        print(f"{folder.name:21} {1e6 * error:5.0f} {tolerance:10}", f"{max(speeds):10.3f}" if speeds else "")


def against_finer(name: str, systems: Iterable[synth.System]) -> None:
    errors = []
    for system in systems:
        default, fine = relative(system, PHASES)[0], relative(system.replace({"accuracy": 3}), PHASES)[0]
        errors.append(1e6 * np.abs(default - fine).max())
    print(f"{name:24} {np.median(errors):6.0f} {max(errors):6.0f}", flush=True)


def families(tables: Path | None) -> Iterator[tuple[str, Callable[[int], synth.System]]]:
    """Each kind's name, and its system for a seed."""
    yield from ((kind, partial(random_system, kind)) for kind in KINDS)
    yield from ((kind, partial(hard_system, kind)) for kind in HARD_KINDS)
    if tables:
        for (name, ranges), method in itertools.product(TABLES.items(), ("smooth", "linear")):
            yield f"{name}, {method}", partial(with_cube, tables / name, *ranges, method)
        spherical = partial(with_cube, tables / "nextgen_hot.atm", *TABLES["nextgen_hot.atm"], "smooth")
        yield "nextgen_hot.atm, fill 1", lambda seed: spherical(seed).replace({"star1.fill": 1.0})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=Path)
    parser.add_argument("--only", nargs="+", help="the kinds of random system, by the starts of their names")
    options = parser.parse_args()
    warnings.simplefilter("ignore", atmgrid.AtmgridWarning)
    if not options.only:
        against_references(options.tables)
    print(f"\n{len(SEEDS)} random systems        median  worst")
    for name, make in families(options.tables):
        if name.startswith(tuple(options.only or [""])):
            against_finer(name, map(make, SEEDS))


if __name__ == "__main__":
    main()
