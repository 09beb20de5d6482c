"""The checks at ingest: finite, not negative, covering the bands, and as bright as Teff implies.

A fault raises AtmgridError. Warnings are returned as text, so that they can be cached with a result and
brought back from a worker.
"""

from collections.abc import Sequence

import numpy as np

from ..bands import Band
from ..errors import AtmgridError
from ..models.planck import planck
from ..models.spectrum import Array, BandTable, Model, Spectrum, describe

# The flux over a spectrum's range, against a black body's. The first limits pass a giant that has lost half
# its light to sphericity and stop the smallest usual slip, a factor of π. The others are for spectra that
# hold only the blue side of the light, where opacity takes a star ever further from a black body.
FLUX_LIMITS = (0.4, 2.2)
BLUE_FLUX_LIMITS = (0.15, 2.8)
WIEN_FLUX_LIMITS = (0.02, 6.0)
ULTRAVIOLET_FLUX_LIMITS = (1e-4, 1e4)
# A band table's median central intensity, against a black body's. Real tables lie well inside these.
TABLE_LIMITS = (0.25, 4.0)
# A step of more than this share of the wavelength is a gap: it is about the width of a broad band.
LARGEST_STEP = 0.15


def check_model(model: Model, bands: Sequence[Band], source: str) -> list[str]:
    """Every check on one model for these bands. `source` names its file in messages."""
    if isinstance(model, BandTable):
        check_table(model, bands, source)
        return check_scale([model], bands, source)
    notes = check_coverage(model, bands, source)
    with np.errstate(all="ignore"):
        total = np.asarray(np.trapezoid(model.intensity, model.wavelength)) * model.scale
    check_profile(model, model.intensity.min(), total, source)
    return notes


def check_coverage(spectrum: Spectrum, bands: Sequence[Band], source: str) -> list[str]:
    """Each band must lie within the spectrum, and not across a gap in it."""
    return check_wavelengths(spectrum.wavelength, bands, source)


def check_wavelengths(wavelength: Array, bands: Sequence[Band], source: str) -> list[str]:
    """`check_coverage`, for spectra on these wavelengths."""
    notes = []
    for band in bands:
        try:
            band.require_within(wavelength[0], wavelength[-1])
        except AtmgridError as error:
            raise AtmgridError(f"{source}: {error}") from None
        first = np.searchsorted(wavelength, band.wavelength[0], side="right") - 1
        inside = wavelength[first : np.searchsorted(wavelength, band.wavelength[-1]) + 1]
        steps = inside[1:] - inside[:-1]
        k = steps.argmax()
        if steps[k] > LARGEST_STEP * inside[k]:
            raise AtmgridError(
                f"{source}: the spectrum has no points between {inside[k]:g} and {inside[k + 1]:g} Å, "
                f"so it does not cover band {band.name}. Leave the band out, or use finer spectra."
            )
        if inside.size < 4:
            notes.append(
                f"Band {band.name} is narrower than the spectra's sampling, which limits its accuracy."
            )
    return notes


def check_profile(spectrum: Spectrum, lowest: float, total: Array, source: str) -> None:
    """The checks on a spectrum's values, given its `lowest` value and ∫ I_λ dλ for each ray, scaled.

    A build gathers those two as it integrates, so that checking costs no further pass over the array.
    """
    if not (lowest >= 0 and np.isfinite(total).all()):
        _refuse_values(spectrum, source)
    with np.errstate(all="ignore"):
        _check_flux(spectrum, total, source)


def check_table(table: BandTable, bands: Sequence[Band], source: str) -> None:
    """A band table must hold every band, with sound values."""
    if missing := [band.name for band in bands if band.name not in table.bands]:
        raise AtmgridError(
            f"{source}: is already band-integrated, in {' '.join(table.bands)}, and has no band "
            f"{', '.join(missing)}. Choose among its bands, or build from spectra."
        )
    _refuse_values(table, source)
    if bands and not _centre(table, bands).any():
        raise AtmgridError(f"{source}: the intensity at the disc centre is zero ({describe(table)}).")


def check_scale(tables: Sequence[BandTable], bands: Sequence[Band], source: str) -> list[str]:
    """A warning if a file's band tables are far from a black body's intensity at the disc centre.

    A wrong unit shifts them all, so the file is judged by its median. Single models may well lie outside the
    limits: molecular bands make the coolest stars far fainter in V than a black body.
    """
    if not tables or not bands:
        return []
    teff = np.array([table.teff for table in tables])
    black_body = np.column_stack([band.planck(teff) for band in bands])
    with np.errstate(all="ignore"):
        ratio = np.median(np.array([_centre(table, bands) for table in tables]) / black_body)
    if TABLE_LIMITS[0] <= ratio <= TABLE_LIMITS[1]:
        return []
    return [
        f"{source}: its intensities are far {'below' if ratio < 1 else 'above'} a black body's, so its "
        "scale may not be erg/s/cm²/sr. Limb darkening is unaffected; do not mix it with other models."
    ]


def _centre(table: BandTable, bands: Sequence[Band]) -> Array:
    return table.intensity[-1, [table.bands.index(band.name) for band in bands]]


def _refuse_values(model: Model, source: str) -> None:
    """Name the first value that is NaN, infinite or negative, if there is one."""
    bad = ~(np.isfinite(model.intensity) & (model.intensity >= 0))
    if not bad.any():
        return
    ray, column = np.unravel_index(bad.argmax(), bad.shape)
    value = model.intensity[ray, column]
    kind = "NaN" if np.isnan(value) else "infinite" if np.isinf(value) else "negative"
    where = (
        f"{model.wavelength[column]:g} Å" if isinstance(model, Spectrum) else f"band {model.bands[column]}"
    )
    raise AtmgridError(
        f"{source}: the intensity is {kind} at mu {model.mu[ray]:.4g}, {where} ({describe(model)}; "
        f"{bad.sum()} bad in all). Replace the file."
    )


def _check_flux(spectrum: Spectrum, total: Array, source: str) -> None:
    """Compare 2 ∫∫ I μ dμ dλ with the Planck function over the same wavelengths."""
    mu, teff = np.append(0.0, spectrum.mu), spectrum.teff
    total = np.append(total[0], total)
    a, b = mu[:-1], mu[1:]
    # 2 ∫ I μ dμ, exact for I linear between the rays a and b.
    mean = np.sum((b - a) * (total[:-1] * (2 * a + b) + total[1:] * (a + 2 * b))) / 3
    low, high = spectrum.wavelength[[0, -1]]
    log_grid = np.linspace(np.log(low), np.log(high), 200)
    grid = np.exp(log_grid)
    black_body = np.trapezoid(planck(grid, teff) * grid, log_grid)
    limits = _flux_limits(high, teff)
    ratio = mean / black_body
    if not limits[0] <= ratio <= limits[1]:
        raise AtmgridError(
            f"{source}: the flux from {low:g} to {high:g} Å is {ratio:.3g} times what σT⁴ implies "
            f"({describe(spectrum)}). Check Teff and the units: I_λ in erg/s/cm²/Å/sr is expected "
            "(per cm in Göttingen FITS files)."
        )


def _flux_limits(longest: float, teff: float) -> tuple[float, float]:
    # Half of σT⁴ lies below λT = 4.1e7 Å K, and 7% below 2e7.
    if longest * teff > 4.1e7 and longest > 3500:
        return FLUX_LIMITS
    if longest * teff > 2e7:
        return BLUE_FLUX_LIMITS
    return WIEN_FLUX_LIMITS if longest > 3500 else ULTRAVIOLET_FLUX_LIMITS
