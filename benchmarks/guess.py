"""How often `synth guess`, and then `synth fit`, reach the true curve of a generated TESS sector.

    python -m benchmarks.guess [FIRST_SEED [COUNT]] [--fit all|needed|none] [--minutes CADENCE] [--accuracy A]

Seeds cycle through detached, eccentric, Algol and contact binaries. The guess is told one temperature, and nothing
else. The true curve counts as reached if the period is right to 0.1%, and the fitted curve lies within 0.3 of one
point's noise of the true one in the root mean square, so that χ² is within a tenth of the truth's.
"""

import argparse
import time
import warnings

import numpy as np

import atmgrid
import synth
from synth.guessing.guess import guess

KINDS = ("detached", "eccentric", "Algol", "contact")
SECTOR, GAP = 27.0, (13.0, 14.2)  # days
REACHED = 0.3


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def drawn(kind: str, rng: np.random.Generator) -> synth.System:
    """A binary of this kind. Its masses do not follow the guess's own rule, and half have reflection."""
    teff = rng.uniform(*{"Algol": (7600, 13000), "contact": (4800, 7000)}.get(kind, (4800, 11000)))
    orbit = {"mass1": (teff / 5772) ** 1.5 * rng.uniform(0.8, 1.3), "t0": 1400 + rng.uniform(0, 10)}
    first, second, more = {"teff": teff}, {}, {}
    if kind == "contact":
        q = log_uniform(rng, 0.15, 0.9) ** rng.choice([1, -1])
        orbit |= {"period": rng.uniform(0.25, 0.7), "mass_ratio": q, "inclination": rng.uniform(65, 90)}
        orbit["mass1"] /= max(q, 1.0)
        second["teff"], more = (
            teff * rng.uniform(0.92, 1.0),
            {"envelope": {"fillout": rng.uniform(0.05, 0.7)}},
        )
    elif kind == "Algol":
        orbit |= {"period": log_uniform(rng, 1, 7), "mass_ratio": rng.uniform(0.12, 0.6)}
        orbit["inclination"], second = rng.uniform(74, 90), {"teff": rng.uniform(4200, 5800), "fill": 1.0}
        first["radius"] = rng.uniform(0.1, 0.3) * separation(orbit)
    else:
        e = rng.uniform(0.03, 0.5) if kind == "eccentric" else 0.0
        orbit |= {"period": log_uniform(rng, 3 if e else 1, 11), "mass_ratio": rng.uniform(0.5, 1.0)}
        orbit |= {"eccentricity": e, "omega": rng.uniform(0, 360), "inclination": 90.0}
        radius = orbit["mass1"] ** 0.8 * rng.uniform(0.9, 1.6)
        first["radius"] = radius
        second = {"teff": teff * rng.uniform(0.65, 1.0), "radius": radius * rng.uniform(0.4, 1.2)}
        reach = (radius + second["radius"]) / separation(orbit)
        orbit["inclination"] = np.degrees(np.arccos(rng.uniform(0, 0.7) * min(reach, 1.0)))
    return synth.System(
        orbit=orbit, star1=first, star2=second, bands=["TESS"], reflection=bool(rng.integers(2)), **more
    )


def separation(orbit: dict) -> float:
    """In R☉, by Kepler's third law."""
    return 4.208 * (orbit["mass1"] * (1 + orbit["mass_ratio"]) * orbit["period"] ** 2) ** (1 / 3)


def generated(
    seed: int, minutes: float, accuracy: float
) -> tuple[synth.System, synth.Observations, np.ndarray]:
    """A system, its noisy sector, and the true flux. The noise is 0.3 to 3 mmag in two minutes."""
    rng = np.random.default_rng(seed)
    while True:
        try:
            truth = drawn(KINDS[seed % 4], rng).replace({"accuracy": accuracy})
            break
        except atmgrid.AtmgridError:  # a star overflows its lobe
            continue
    days = np.arange(0.0, SECTOR, minutes / 1440)
    times = 1400 + days[(days < GAP[0]) | (days > GAP[1])]
    flux = synth.light_curve(truth, times=times, exposure=minutes / 1440).flux.values[:, 0]
    flux, noise = flux / np.median(flux), log_uniform(rng, 3e-4, 3e-3) * np.sqrt(2 / minutes)
    noisy = flux + rng.normal(0.0, noise, len(flux))
    return (
        truth,
        synth.Observations(band="TESS", time=times, flux=noisy, error=noise, exposure=minutes / 1440),
        flux,
    )


def distance(system: synth.System, curve: synth.Observations, flux: np.ndarray) -> float:
    """The root mean square of the system's curve minus the true flux, at the best scale, in units of the noise."""
    model = synth.light_curve(system, times=curve.stamps, exposure=curve.exposure).flux.values[:, 0]
    return float(np.sqrt(np.mean((model * (model @ flux) / (model @ model) - flux) ** 2)) / curve.errors[0])


def trial(seed: int, options: argparse.Namespace) -> tuple[bool, bool, bool, float]:
    """Whether the period and kind are right, whether the guess and the fit reach the true curve; the guess's time."""
    truth, curve, flux = generated(seed, options.minutes, options.accuracy)
    # The temperature is that of the star which is eclipsed at the deeper minimum.
    deepest = (curve.stamps[flux.argmin()] - truth.orbit.t0) / truth.orbit.period
    teff = truth.stars[0 if abs(deepest - round(deepest)) < 0.05 else 1].teff
    kind, started = KINDS[seed % 4], time.process_time()
    print(f"{seed:4d} {kind:9s} P = {truth.orbit.period:6.3f}", end=" | ")
    try:
        found = guess([curve], teff=teff)
    except atmgrid.AtmgridError as error:
        print(f"MISSED: {error}", flush=True)
        return False, False, False, time.process_time() - started
    seconds, system = time.process_time() - started, found.system.replace({"accuracy": options.accuracy})
    timed = abs(system.orbit.period / truth.orbit.period - 1) < 1e-3
    first = last = distance(system, curve, flux)
    print(
        f"{found.kind:9s} P = {system.orbit.period:6.3f} in {seconds:4.1f} s, off by {first:5.2f} σ", end=" "
    )
    if options.fit == "all" or (options.fit == "needed" and timed and first >= REACHED):
        columns = {
            "time": curve.stamps,
            "flux": curve.values,
            "error": curve.errors,
            "exposure": curve.exposure,
        }
        treated, started = (
            synth.Observations(band="TESS", **columns, **found.treatments[0]),
            time.process_time(),
        )
        last = distance(
            synth.Problem(system, treated, found.free).least_squares(workers=1).system, curve, flux
        )
        print(f"| fitted in {time.process_time() - started:4.1f} s, off by {last:5.2f} σ", end=" ")
    print("" if timed and last < REACHED else "MISSED", flush=True)
    return timed and found.kind == kind, timed and first < REACHED, timed and last < REACHED, seconds


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "first", type=int, nargs="?", default=1000, help="the search was tuned on seeds below 100"
    )
    parser.add_argument("count", type=int, nargs="?", default=40)
    parser.add_argument(
        "--fit",
        choices=("all", "needed", "none"),
        default="all",
        help="needed spares a guess that has arrived",
    )
    parser.add_argument("--minutes", type=float, default=2.0, help="the cadence and exposure")
    parser.add_argument("--accuracy", type=float, default=1.0, help="of the true curves and the fits")
    options = parser.parse_args()
    warnings.simplefilter("ignore", atmgrid.AtmgridWarning)
    *counts, seconds = np.array([trial(options.first + k, options) for k in range(options.count)]).T
    named, at_once, reached = (int(count.sum()) for count in counts)
    print(f"Of {options.count} generated sectors, {named} had the right period and kind.")
    print(f"{reached} reached the true curve, {at_once} of them by the guess alone.")
    print(f"A guess took a median of {np.median(seconds):.1f} s of CPU, and at most {seconds.max():.1f} s.")


if __name__ == "__main__":
    main()
