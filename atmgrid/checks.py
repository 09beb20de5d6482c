"""The checks at ingest: finite, not negative, covering the bands, and as bright as Teff implies.

A fault raises AtmgridError. Warnings are returned as text, so that they can be cached with a result and
brought back from a worker.
"""

from collections.abc import Sequence

import numpy as np

from .bands import Band
from .errors import AtmgridError
from .model import Array, BandTable, Model, Spectrum, describe
from .radiation import planck

# The flux over a spectrum's range, against a black body's. Where the range holds most of σT⁴, this passes a
# giant that has lost half its light to sphericity and stops the smallest usual slip, a factor of π.
FLUX_LIMITS = (0.4, 2.2)
# Where it holds little, opacity moves flux in or out of it: the limits widen to these.
PARTIAL_FLUX_LIMITS = (0.15, 6.0)
# In the Wien tail a star need not resemble a black body at all.
WIEN_FLUX_LIMITS = (1e-4, 1e4)
TABLE_LIMITS = (0.25, 4.0)

_BLOCK_BYTES = 1 << 18


def check_model(model: Model, bands: Sequence[Band], source: str) -> list[str]:
    """Every check on one model for these bands. `source` names its file in messages."""
    if isinstance(model, BandTable):
        return check_table(model, bands, source)
    notes = check_coverage(model, bands, source)
    checked_product(model, np.empty((model.wavelength.size, 0)), source)
    return notes


def check_coverage(spectrum: Spectrum, bands: Sequence[Band], source: str) -> list[str]:
    """Each band must lie within the spectrum, and not across a gap in it."""
    wavelength, notes = spectrum.wavelength, []
    for band in bands:
        try:
            band.require_within(wavelength[0], wavelength[-1])
        except AtmgridError as error:
            raise AtmgridError(f"{source}: {error}") from None
        first = np.searchsorted(wavelength, band.wavelength[0], side="right") - 1
        inside = wavelength[first : np.searchsorted(wavelength, band.wavelength[-1]) + 1]
        steps = inside[1:] - inside[:-1]
        k = steps.argmax()
        if steps[k] > 0.15 * inside[k]:
            raise AtmgridError(
                f"{source}: the spectrum has no points between {inside[k]:g} and {inside[k + 1]:g} Å, "
                f"so it does not cover band {band.name}. Leave the band out, or use finer spectra."
            )
        if inside.size < 4:
            notes.append(
                f"Band {band.name} is narrower than the spectra's sampling, which limits its accuracy."
            )
    return notes


def checked_product(spectrum: Spectrum, weights: Array, source: str) -> tuple[Array, Array]:
    """``I_λ @ weights`` as [ray, column] and ∫ I_λ dλ as [ray], in float64, if the values pass the checks.

    A large spectrum does not fit the processor's cache, so the byte swap, the checks and the product are
    done together, block by block, and memory is crossed once.
    """
    intensity, wavelength = spectrum.intensity, spectrum.wavelength
    rays, size = intensity.shape
    trapezoid = np.gradient(wavelength)
    trapezoid[[0, -1]] /= 2
    product, total = np.zeros((rays, weights.shape[1])), np.zeros(rays)
    step = max(64, _BLOCK_BYTES // (8 * rays))
    scratch = np.empty(rays * step)
    with np.errstate(all="ignore"):
        for start in range(0, size, step):
            part = slice(start, min(start + step, size))
            block = scratch[: rays * (part.stop - start)].reshape(rays, -1)
            block[...] = intensity[:, part]
            if not block.min() >= 0:  # a NaN fails this too, and an infinity shows in the total
                _refuse_values(spectrum, source)
            total += block @ trapezoid[part]
            product += block @ weights[part]
        total *= spectrum.scale
        check_profile(spectrum, 0.0, total, source)
    return product * spectrum.scale, total


def check_profile(spectrum: Spectrum, lowest: float, total: Array, source: str) -> None:
    """The checks on a spectrum's values, given its `lowest` value and ∫ I_λ dλ for each ray, scaled."""
    if not (lowest >= 0 and np.isfinite(total).all()):
        _refuse_values(spectrum, source)
    with np.errstate(all="ignore"):
        _check_flux(spectrum, total, source)


def check_table(table: BandTable, bands: Sequence[Band], source: str) -> list[str]:
    """A band table must hold every band, with sound values. An odd scale is only a warning."""
    if missing := [band.name for band in bands if band.name not in table.bands]:
        raise AtmgridError(
            f"{source}: is already band-integrated, in {' '.join(table.bands)}, and has no band "
            f"{', '.join(missing)}. Choose among its bands, or build from spectra."
        )
    _refuse_values(table, source)
    if not bands:
        return []
    centre = table.intensity[-1, [table.bands.index(band.name) for band in bands]]
    if not centre.any():
        raise AtmgridError(f"{source}: the intensity at the disc centre is zero ({describe(table)}).")
    with np.errstate(all="ignore"):
        ratio = np.median(centre / np.array([band.planck(table.teff) for band in bands]))
    if TABLE_LIMITS[0] <= ratio <= TABLE_LIMITS[1]:
        return []
    # The text is the same for each model of the file, so that it can be shown once.
    return [
        f"{source}: its intensities are far {'below' if ratio < 1 else 'above'} a black body's, so its "
        "scale may not be erg/s/cm²/sr. Limb darkening is unaffected; do not mix it with other models."
    ]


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
    mean = np.sum((b - a) * (total[:-1] * (2 * a + b) + total[1:] * (a + 2 * b))) / 3
    low, high = spectrum.wavelength[[0, -1]]
    log_grid = np.linspace(np.log(low), np.log(high), 200)
    grid = np.exp(log_grid)
    black_body = np.trapezoid(planck(grid, teff) * grid, log_grid)
    share = black_body / (5.670374419e-5 * teff**4 / np.pi)
    wien = high * teff < 2.0e7  # Å K: under 7% of σT⁴ lies below this
    limits = FLUX_LIMITS if share > 0.5 else WIEN_FLUX_LIMITS if wien else PARTIAL_FLUX_LIMITS
    if not wien and share <= 0.5 and low * teff > 1e7:
        limits = (0.35, 2.8)  # redward of the peak, stars stay close to a black body
    ratio = mean / black_body
    if not limits[0] <= ratio <= limits[1]:
        raise AtmgridError(
            f"{source}: the flux from {low:g} to {high:g} Å is {ratio:.3g} times what σT⁴ implies "
            f"({describe(spectrum)}). Check Teff and the units: I_λ in erg/s/cm²/Å/sr is expected "
            "(per cm in Göttingen FITS files)."
        )
