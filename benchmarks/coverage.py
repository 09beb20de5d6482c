"""Whether a fit's 68% intervals hold the truth 68% of the time.

    python -m benchmarks.coverage [--sets 200] [--noise white|underestimated|red]

Each data set is generated: a detached binary's light curve over three orbits, with noise of 1 mmag a point. For
`underestimated` the errors are stated as half of that. For `red` there is also a damped random walk of 1.5 mmag, with a
time scale of half an eclipse, which is not the kernel that the fit assumes.
"""

import argparse

import numpy as np

import synth

GREY = {"blackbody": {"law": "linear", "coefficients": [0.6]}}
TRUTH = synth.System(
    orbit={"period": 2.5, "separation": 10.0, "mass_ratio": 0.8, "inclination": 87.0},
    star1={"radius": 1.6, "teff": 6500, "atmosphere": GREY},
    star2={"radius": 0.8, "teff": 5500, "atmosphere": GREY},
    accuracy=0.5,
)
TIMES = np.arange(480) * TRUTH.orbit.period / 160  # the orbits share their phases, which keeps the fits quick
FREE = ["orbit.inclination", "radius_sum", "radius_ratio", "teff_ratio"]
WHITE, RED, RED_DAYS = 1e-3, 1.5e-3, 0.1

#: For each kind of noise: the errors as stated, the size of the red noise, and the fit's `noise`.
CASES = {
    "white": (WHITE, 0.0, "given"),
    "underestimated": (WHITE / 2, 0.0, "scale"),
    "red": (WHITE, RED, "red"),
}


def random_walk(rng: np.random.Generator) -> np.ndarray:
    """An Ornstein–Uhlenbeck process of unit variance at TIMES."""
    memory, walk = np.exp(-np.diff(TIMES[:2])[0] / RED_DAYS), rng.normal(size=len(TIMES))
    for k in range(1, len(walk)):
        walk[k] = memory * walk[k - 1] + np.sqrt(1.0 - memory**2) * walk[k]
    return walk


def covered(case: str, seed: int, noise: str | None = None) -> list[bool]:
    """For each free key, whether one data set's interval holds the truth."""
    stated, red, usual = CASES[case]
    rng = np.random.default_rng([list(CASES).index(case), seed])
    mag = -2.5 * np.log10(synth.light_curve(TRUTH, times=TIMES)["flux"].values[:, 0])
    mag += WHITE * rng.normal(size=len(TIMES)) + red * random_walk(rng)
    curve = synth.Observations(band="V", time=TIMES, mag=mag, error=stated, noise=noise or usual)
    fit = synth.Problem(TRUTH, curve, FREE).least_squares(workers=1)
    truth = synth.derived(TRUTH) | {"orbit.inclination": TRUTH.orbit.inclination}
    ends = {
        key: fit.intervals.get(key, fit.values[key] + fit.errors[key] * np.array([-1, 1])) for key in FREE
    }
    return [bool(low <= truth[key] <= high) for key, (low, high) in ends.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sets", type=int, default=200)
    parser.add_argument("--noise", choices=list(CASES), action="append")
    parser.add_argument(
        "--as-given", action="store_true", help="take the stated errors as true, for comparison"
    )
    options = parser.parse_args()
    for case in options.noise or CASES:
        noise = "given" if options.as_given else None
        shares = 100 * np.mean([covered(case, seed, noise) for seed in range(options.sets)], axis=0)
        each = ", ".join(f"{key} {share:.1f}%" for key, share in zip(FREE, shares, strict=True))
        print(f"{case}, {options.sets} generated sets: {shares.mean():.1f}% ({each})", flush=True)


if __name__ == "__main__":
    main()
