"""The speed of light curves beside an earlier release, which is taken from git and run in turns with this one.

Every call has a new mass ratio, one thread, warm caches and the default accuracy. Times are the median CPU time. Run it
from the top of a clone:

    python -m benchmarks.release [--commit a014f22] [--cube CUBE]

The eclipsing pair from a cube uses an idealised one, made here, unless a cube or an ELC table is named.
"""

import argparse
import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
PHASES = {"phases": np.arange(100) / 100}
TARGETED = ("detached", "algol", "eccentric", "overcontact", "cube", "5000 stamps")
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def cases(cube: str) -> dict[str, tuple[Any, dict[str, Any]]]:
    """Each system, and the arguments of its curve. They use only keys that the first release knew."""
    import synth

    def reference(name: str) -> Any:
        return synth.load(ROOT / "tests/reference/curves" / name / "system.yaml")

    from_cube = {f"star{n}.atmosphere": {"cube": cube} for n in (1, 2)} | {"bands": ["V"]}
    month = {"times": np.linspace(0.0, 30.0, 5000), "exposure": 0.0204}
    return {
        **{name: (reference(name), PHASES) for name in TARGETED[:4]},
        "cube": (reference("detached").replace(from_cube), PHASES),
        "5000 stamps": (reference("detached"), month),
        "giant": (reference("giant"), PHASES),
        "spot": (reference("spot"), PHASES),
        "luminous disc": (reference("luminous_disc"), PHASES),
        "X-ray heating": (reference("giant").replace({"xray.luminosity": 3e36}), PHASES),
        "eccentric reflection": (reference("eccentric").replace({"reflection": True}), PHASES),
        "drifting spot, 20 orbits": (reference("spot").replace({"star1.rotation": 1.3}), month),
    }


def serve(cube: str) -> None:
    """For each case that is named on the input, print the times of a few calls."""
    import synth

    warnings.simplefilter("ignore")
    known, calls = cases(cube), itertools.count(1)
    print(json.dumps(list(known)), flush=True)
    for line in sys.stdin:
        system, arguments = known[line.strip()]

        def call(system: Any = system, arguments: dict[str, Any] = arguments) -> None:
            ratio = system.orbit.mass_ratio * (1.0 + 1e-6 * next(calls))
            synth.light_curve(system.replace({"orbit.mass_ratio": ratio}), **arguments)

        first = timeit.timeit(call, timer=time.process_time, number=1)
        more = timeit.repeat(call, timer=time.process_time, number=1, repeat=5) if first < 0.3 else [first]
        print(float(np.median(more)), flush=True)


@contextmanager
def server(source: Path, cube: str) -> Iterator["subprocess.Popen[str]"]:
    """This file, serving the synth that lies in `source`."""
    command, environment = (
        [sys.executable, "-P", __file__, "--serve", "--cube", cube],
        os.environ | ONE_THREAD,
    )
    with subprocess.Popen(
        command,
        env=environment | {"PYTHONPATH": str(source)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        yield process


def ask(process: "subprocess.Popen[str]", name: str | None) -> Any:
    assert process.stdin and process.stdout
    if name:
        print(name, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def compare(earlier: Path, cube: str, turns: int) -> None:
    with server(earlier, cube) as old, server(ROOT, cube) as new:
        names, _, ratios = ask(old, None), ask(new, None), []
        print(f"{'case':26} earlier ms    now ms   ratio")
        for name in names:
            times = np.array([[ask(process, name) for process in (old, new)] for _ in range(2)])[1:]
            more = range(turns - 1 if times.max() < 0.3 else 0)
            times = np.vstack([times, *([ask(process, name) for process in (old, new)] for _ in more)])
            ratio = float(np.median(times[:, 0] / times[:, 1]))
            ratios += [ratio] * (name in TARGETED)
            print(
                f"{name:26} {1e3 * np.median(times[:, 0]):10.1f} {1e3 * np.median(times[:, 1]):9.1f} {ratio:7.2f}"
            )
    print(f"The first six: median {np.median(ratios):.2f} (target 3), least {min(ratios):.2f} (target 2)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--commit", default="a014f22", help="the release, or a folder that holds its source")
    parser.add_argument("--cube")
    parser.add_argument("--turns", type=int, default=7)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        return serve(options.cube)
    with ExitStack() as stack:
        folder, earlier = Path(stack.enter_context(tempfile.TemporaryDirectory())), Path(options.commit)
        if not earlier.is_dir():
            archive = subprocess.run(
                ["git", "archive", options.commit], cwd=ROOT, check=True, capture_output=True
            )
            subprocess.run(["tar", "-x", "-C", earlier := folder], input=archive.stdout, check=True)
        cube = options.cube or str(folder / "idealised.zarr")
        spectra = str(folder / "spectra")
        steps = [["idealised", "--geometry", "plane-parallel", "-o", spectra], ["build", spectra, "-o", cube]]
        for step in () if options.cube else steps:
            subprocess.run([sys.executable, "-m", "atmgrid", *step], check=True, capture_output=True)
        return compare(earlier.resolve(), str(Path(cube).resolve()), options.turns)


if __name__ == "__main__":
    main()
