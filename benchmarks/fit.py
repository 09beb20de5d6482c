"""Fitting: the time of a small fit, the gain from a second core, and the honesty of the errors.

The noise is generated. The peer is a bare scipy `least_squares` on `synth.light_curve`, which is what a user
would write by hand, and which neither checks its minimum nor its errors. Name any of speed, cores and calibration
to run those alone.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

import atmgrid
import synth

CURVES = Path(__file__).parents[1] / "tests" / "reference" / "curves"
START = {"orbit.inclination": 77.0, "star2.teff": 5400.0, "star1.radius": 2.5}
NOISE = 1e-3  # mag
REPEATS = 400
STEPS = 60
ROUNDS = 3


def observed(phases: np.ndarray, flux: np.ndarray, seed: int) -> synth.Observations:
    mag = -2.5 * np.log10(flux) + np.random.default_rng(seed).normal(0.0, NOISE, len(flux))
    return synth.Observations(band="JV", phase=phases, mag=mag, error=NOISE)


def by_hand(system: synth.System, curve: synth.Observations) -> float:
    def residuals(x: np.ndarray) -> np.ndarray:
        flux = synth.light_curve(system.replace(dict(zip(START, x, strict=True))), curve.stamps)["flux"]
        left = curve.values + 2.5 * np.log10(flux.values[:, 0])
        return (left - left.mean()) / NOISE

    return 2.0 * least_squares(residuals, list(START.values()), x_scale=[1.0, 100.0, 0.1]).cost


def speed() -> None:
    system, table = (
        synth.load(CURVES / "algol/system.yaml"),
        atmgrid.read_table(CURVES / "algol/expected.csv"),
    )
    curve = observed(table.column("phase"), table.column("flux_jv"), 0)
    problem = synth.Problem(system.replace(START), curve, list(START))  # this also compiles the kernels
    started = time.process_time()
    fit = problem.least_squares(workers=1)
    between = time.process_time()
    chi2 = by_hand(system, curve)
    ours, peer = between - started, time.process_time() - between
    print(f"algol, {len(curve)} points, 3 keys: {ours:.2f} s of CPU, χ² = {fit.chi2:.2f}")
    print(f"bare scipy: {peer:.2f} s, χ² = {chi2:.2f}; ours takes {ours / peer:.2f} times as long")
    for key in START:
        print(f"  {key:<20}{fit.values[key]:>10.4f} ± {fit.errors[key]:<8.4f} true {system.get(key):g}")
    gain("that fit", problem.least_squares)
    gain(f"{STEPS} steps of its 16 walkers", partial(problem.sample, STEPS, walkers=16))


def gain(title: str, solve: Callable[..., synth.Fit]) -> None:
    """Wall times on one core and on two, with any start of a process. Each is the least of some rounds."""
    times, values = np.empty((ROUNDS, 2)), []
    for place in np.ndindex(times.shape):
        started = time.perf_counter()
        values.append(solve(workers=place[1] + 1).values)
        times[place] = time.perf_counter() - started
    one, two = times.min(axis=0)
    same = "the same" if all(found == values[0] for found in values) else "DIFFERENT"
    print(f"{title}: {one:.2f} s on one core, {two:.2f} s on two, a gain of {one / two:.2f}; {same} results")


def cores() -> None:
    """A generated sector of a spotted, eccentric pair, in 2000 exposures."""
    spot = {"colatitude": 60.0, "longitude": 40.0, "radius": 20.0, "temperature_factor": 0.9}
    changes = {"orbit.eccentricity": 0.1, "orbit.omega": 50.0, "star1.spots": [spot]}
    truth = synth.load(CURVES / "detached/system.yaml").replace(changes)
    times, exposure = np.linspace(0.0, 27.0, 2000), 0.0135
    mag = -2.5 * np.log10(synth.light_curve(truth, times=times, exposure=exposure)["flux"].values[:, 0])
    mag += np.random.default_rng(0).normal(0.0, NOISE, len(times))
    curve = synth.Observations(band="JV", time=times, mag=mag, error=NOISE, exposure=exposure)
    keys = [
        "orbit.inclination",
        "orbit.eccentricity",
        "orbit.omega",
        "star1.radius",
        "star2.radius",
        "star2.teff",
    ]
    keys += ["star1.spots.0.longitude"]
    problem = synth.Problem(truth.replace({key: 0.98 * truth.get(key) for key in keys}), curve, keys)
    gain(f"a spotted, eccentric pair, {len(times)} exposures, {len(keys)} keys", problem.least_squares)


def calibration() -> None:
    system, phases = synth.load(CURVES / "detached/system.yaml"), np.arange(60) / 60
    flux, keys = synth.light_curve(system, phases)["flux"].values[:, 0], [*START, "star2.luminosity"]
    truth = synth.derived(system) | {key: system.get(key) for key in START} | {"zero_point.JV": 0.0}
    problems = (synth.Problem(system, observed(phases, flux, seed), list(START)) for seed in range(REPEATS))
    fits = [problem.least_squares(workers=1) for problem in problems]
    print(f"\ndetached, {REPEATS} draws of the noise, {sum(fit.converged for fit in fits)} converged")
    print(f"(value − truth) / error should have mean 0 and deviation 1, each to {REPEATS**-0.5:.2f}:")
    for key in [*keys, "zero_point.JV"]:
        pulls = [(fit.values[key] - truth[key]) / fit.errors[key] for fit in fits]
        print(f"  {key:<20}{np.mean(pulls):>+7.2f}{np.std(pulls):>7.2f}")


if __name__ == "__main__":
    for part in (speed, cores, calibration):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
