"""Write the generated example data beside this script. Nothing that it writes was observed."""

from pathlib import Path

import numpy as np
from astropy.io import fits

import synth
from atmgrid.grids.idealised import grey_spectrum

HERE = Path(__file__).resolve().parent
SEED = 2000
LABEL = "GENERATED data, not observations: the binary of generated_truth.yaml, with white noise."

BTJD = 2457000  # TESS counts days from this barycentric Julian date
START, SECTOR = 4000.0, 27.0  # BTJD, days
DOWNLINK = (13.1, 14.2)  # days from the start; the spacecraft turns to send its data
CADENCE = 10 / 1440  # days; five times SPOC's usual, to keep the file small
COUNTS = 24_000.0  # e⁻/s out of eclipse, as from a star of about magnitude 9.5
NOISE = 4e-4  # of that flux, in one cadence
CROWDING = 0.98  # the binary's share of the light in the aperture
DESATURATION, EARTH_POINT = 32, 8  # bits of QUALITY

NIGHTS = 24  # one spectrum in each orbit
VELOCITY_ERRORS = {1: 0.3, 2: 0.8}  # km/s; the fainter star's lines are weaker


def write_tess(truth: synth.System, random: np.random.Generator) -> None:
    """One sector, with the columns and keywords of a SPOC light-curve file that bear on the photometry."""
    elapsed = np.arange(0, SECTOR, CADENCE)
    time = START + elapsed
    model = synth.light_curve(truth, times=BTJD + time, exposure=CADENCE).flux.sel(band="TESS").values
    model = COUNTS * model / np.median(model)
    error = NOISE * np.sqrt(COUNTS * model)  # as photon noise scales
    flux = random.normal(model, error)

    quality = np.zeros(time.size, np.int32)
    # Every few days the thrusters unload the reaction wheels, and the star slips partly out of its aperture.
    dumps = np.searchsorted(elapsed, np.arange(3.0, SECTOR, 3.5))
    quality[dumps] = DESATURATION
    flux[dumps] *= random.uniform(0.97, 0.99, dumps.size)
    gap = (elapsed > DOWNLINK[0]) & (elapsed < DOWNLINK[1])
    quality[gap] = EARTH_POINT
    missing = gap | (random.random(time.size) < 0.002)
    flux[missing] = error[missing] = np.nan

    # The plain aperture sum also holds the neighbours' light, and drifts by 0.2% over the sector.
    drift = 1 + 0.002 * (0.5 - elapsed / SECTOR)
    aperture = (flux + COUNTS * (1 / CROWDING - 1)) * drift
    table = fits.BinTableHDU.from_columns(
        [
            fits.Column("TIME", "D", f"BJD - {BTJD}, days", array=time),
            fits.Column("CADENCENO", "J", array=np.arange(time.size) + 1),
            fits.Column("SAP_FLUX", "E", "e-/s", array=aperture),
            fits.Column("SAP_FLUX_ERR", "E", "e-/s", array=error * drift),
            fits.Column("PDCSAP_FLUX", "E", "e-/s", array=flux),
            fits.Column("PDCSAP_FLUX_ERR", "E", "e-/s", array=error),
            fits.Column("QUALITY", "J", array=quality),
        ],
        name="LIGHTCURVE",
    )
    table.header.update(
        TIMESYS="TDB",
        BJDREFI=BTJD,
        BJDREFF=0.0,
        TIMEUNIT="d",
        TIMEDEL=CADENCE,
        TIMEPIXR=0.5,
        CROWDSAP=CROWDING,
    )
    file = fits.HDUList([fits.PrimaryHDU(), table])
    for part in file:
        part.header.update(TELESCOP="TESS", OBJECT="generated binary", SIMDATA=True, COMMENT=LABEL)
    file.writeto(HERE / "generated_tess.fits", overwrite=True)


def write_velocities(truth: synth.System, random: np.random.Generator) -> None:
    """Both stars' velocities, away from the conjunctions, where an observer could not tell their lines apart."""
    spread = np.linspace(0.08, 0.42, NIGHTS // 2)
    phases = np.append(spread, spread + 0.5) + random.uniform(-0.015, 0.015, NIGHTS)
    times = np.sort(truth.orbit.t0 + truth.orbit.period * (random.permutation(NIGHTS) + phases)).round(5)
    model = synth.light_curve(truth, times=times).rv
    for star, error in VELOCITY_ERRORS.items():
        velocities = random.normal(model.sel(star=star), error)
        rows = [
            f"{time:.5f},{velocity:.2f},{error}" for time, velocity in zip(times, velocities, strict=True)
        ]
        write_lines(f"generated_rv{star}.csv", [f"# {LABEL}", "# Velocities in km/s.", "bjd,rv,error", *rows])


def write_spectra() -> None:
    """Grey plane-parallel atmospheres in the plain format. They are smooth, so steps of 3% in wavelength serve."""
    wavelengths = np.geomspace(3000, 12_000, 48).round()
    for teff in range(5000, 7001, 500):
        for logg in (3.5, 4.0, 4.5, 5.0):
            model = grey_spectrum(teff, logg, "plane-parallel", wavelength=wavelengths)
            angles, rays = model.mu[::2], model.intensity[::2]
            lines = [
                "# GENERATED from an idealised grey atmosphere; not for science.",
                f"# teff = {teff}",
                f"# logg = {logg}",
                "# wavelength_unit = angstrom",
                "# intensity_unit = erg/s/cm2/A/sr",
                "# geometry = plane-parallel",
                "# origin = generated grey atmosphere",
                "# idealised = true",
                "wavelength" + "".join(f" {mu:9g}" for mu in angles),
            ]
            for wavelength, row in zip(wavelengths, rays.T, strict=True):
                lines.append(f"{wavelength:10.0f}" + "".join(f" {value:.3e}" for value in row))
            write_lines(f"spectra/generated_{teff}_{logg}.txt", lines)


def write_filter() -> None:
    """A flat-topped red band that belongs to no instrument."""
    wavelengths = np.arange(580, 761, 5)
    response = 0.85 * np.exp(-(((wavelengths - 670) / 65) ** 8))
    rows = [f"{wavelength} {value:.4f}" for wavelength, value in zip(wavelengths, response, strict=True)]
    header = ["# GENERATED: an invented filter.", "# photon response", "wavelength_nm response"]
    write_lines("generated_red.dat", header + rows)


def write_lines(name: str, lines: list[str]) -> None:
    (HERE / name).parent.mkdir(exist_ok=True)
    (HERE / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    system, generator = synth.load(HERE / "generated_truth.yaml"), np.random.default_rng(SEED)
    write_tess(system, generator)
    write_velocities(system, generator)
    write_spectra()
    write_filter()
