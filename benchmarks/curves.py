"""The speed of light curves: beside PHOEBE and lcurve where those are installed, with cubes, and for long series.

Every call has 100 phases, one thread, warm caches, the default accuracy and a new mass ratio. Times are the
median CPU time. The cubes are idealised ones, made here, unless ELC tables or cubes are named:

    python -m benchmarks.curves [--cubes PLANE_PARALLEL SPHERICAL] [--binaries FOLDER] [--only PART...]

FOLDER holds the observed binaries' files, in a folder of its own for each of examples/binaries.
"""

import argparse
import importlib.util
import itertools
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import synth
from benchmarks.peers import PHASES, Curve, lcurve_curve, phoebe_curve
from synth.fitting.setup_file import read_setup
from tests.synth.systems import REFERENCE, reference

TARGETS = {"giant": 1000, "detached": 500, "algol": 400, "eccentric": 30, "overcontact": 30, "spot": 30}
EXAMPLES = Path(__file__).parents[1] / "examples" / "binaries"
_CALLS = itertools.count(1)
_RUN = partial(subprocess.run, check=True, capture_output=True)


def ours(system: synth.System, phases: np.ndarray = PHASES) -> Curve:
    return lambda q: synth.light_curve(system.replace({"orbit.mass_ratio": q}), phases)["flux"].values[:, 0]


def seconds(curve: Curve, system: synth.System, calls: int = 40) -> float:
    def call() -> None:
        curve(system.orbit.mass_ratio * (1 + 1e-6 * next(_CALLS)))

    if calls > 2:  # slow peers have been warmed already
        call()
    return float(np.median(timeit.repeat(call, timer=time.process_time, number=1, repeat=calls)))


def in_turns(first: Curve, second: Curve, system: synth.System) -> np.ndarray:
    """The times of two curves, taken in turns so that a change in the machine's speed falls on both."""
    return np.median([[seconds(curve, system, 5) for curve in (first, second)] for _ in range(9)], axis=0)


def beside_peers() -> None:
    print("case         synth ms   peer      ms   ratio  target   peer − synth, ppm")
    for name, target in TARGETS.items():
        system = reference(name)
        own, expected = seconds(ours(system), system), ours(system)(system.orbit.mass_ratio)
        print(f"{name:12} {1e3 * own:8.2f}")
        peers: dict[str, Callable[[synth.System], Curve]] = {"phoebe": phoebe_curve}
        if name in ("giant", "detached", "algol"):
            peers["lcurve"] = lcurve_curve
        for peer, set_up in peers.items():
            if importlib.util.find_spec(peer):
                curve = set_up(system)
                flux = curve(system.orbit.mass_ratio)
                # In turns, and the peer's best against our median, so that a slow spell does not flatter us.
                times = [(seconds(curve, system, 1), seconds(ours(system), system, 15)) for _ in range(3)]
                spent, own = min(pair[0] for pair in times), float(np.median([pair[1] for pair in times]))
                # The difference shows that PHOEBE has the same system. lcurve's physics is not ours.
                gap = 1e6 * np.abs(flux / flux[25] - expected / expected[25]).max()
                check = f"{target:7} {gap:9.0f}" if peer == "phoebe" else ""
                print(f"{'':23} {peer} {1e3 * spent:7.1f} {spent / own:7.1f} {check}")


def with_cubes(cubes: list[Path]) -> None:
    print("\nEight bands from a cube, over one black-body band")
    for cube, name, method in itertools.product(cubes, ("giant", "algol"), ("smooth", "linear")):
        plain = reference(name)
        atmosphere = {"cube": cube, "method": method, "max_off_grid": 1}
        changes = {f"star{n + 1}.atmosphere": atmosphere for n in range(len(plain.stars))}
        system = plain.replace(changes | {"bands": list("UBVRIJHK")})
        spent, base = in_turns(ours(system), ours(plain), system)
        print(f"{cube.name:30} {name:6} {method:7} {1e3 * spent:6.1f} ms {spent / base:5.1f}")


def long_series() -> None:
    print("\n20,000 time stamps over 100 phases")
    stamps = np.sort(np.random.default_rng(0).uniform(0, 30, 20000))
    for name in TARGETS:
        system = reference(name)
        spent = seconds(ours(system, stamps), system, 10)
        print(f"{name:12} {1e3 * spent:6.1f} ms {spent / seconds(ours(system), system):5.1f}")


def likelihoods(folder: Path) -> None:
    print("\nOne likelihood of an observed binary, at its starting system with a new geometry")
    for name in ("AI_Phe", "KIC8430105", "RT_LMi"):
        setup, start = (
            read_setup(EXAMPLES / name / "setup.yaml", folder / name),
            synth.load(EXAMPLES / name / "start.yaml"),
        )
        curves = setup.observations()
        problem = synth.Problem(start, curves, "orbit.mass_ratio" if start.orbit.k2 is None else "orbit.k2")

        def call(problem: synth.Problem = problem) -> None:
            problem.trial(problem.start * (1 + 1e-6 * next(_CALLS)))

        spent = np.median(timeit.repeat(call, timer=time.process_time, number=1, repeat=11))
        print(f"{name:12} {sum(map(len, curves)):6} points {1e3 * spent:6.1f} ms")


def idealised_cubes(folder: Path) -> list[Path]:
    cubes = []
    for geometry in ("plane-parallel", "spherical"):
        cubes.append(folder / f"idealised {geometry}.zarr")
        _RUN([sys.executable, "-m", "atmgrid", "idealised", "--geometry", geometry, "-o", folder / geometry])
        _RUN([sys.executable, "-m", "atmgrid", "build", folder / geometry, "-o", cubes[-1]])
    return cubes


def whole_process(folder: Path) -> None:
    command = [
        sys.executable,
        "-m",
        "synth",
        "curve",
        REFERENCE / "algol/system.yaml",
        "-o",
        folder / "c.csv",
    ]
    print(
        f"\nA whole `synth curve` process: {min(timeit.repeat(partial(_RUN, command), number=1, repeat=3)):.1f} s"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cubes", nargs="+", type=Path, default=[])
    parser.add_argument("--binaries", type=Path)
    parser.add_argument("--only", nargs="+", choices=["peers", "cubes", "series", "binaries", "process"])
    options = parser.parse_args()
    os.environ["RAYON_NUM_THREADS"] = "1"  # lcurve's threads
    with threadpool_limits(1), tempfile.TemporaryDirectory() as folder:
        parts: dict[str, Callable[[], None]] = {
            "peers": beside_peers,
            "cubes": lambda: with_cubes(options.cubes or idealised_cubes(Path(folder))),
            "series": long_series,
            "binaries": lambda: likelihoods(options.binaries) if options.binaries else None,
            "process": lambda: whole_process(Path(folder)),
        }
        for name in options.only or parts:
            parts[name]()


if __name__ == "__main__":
    main()
