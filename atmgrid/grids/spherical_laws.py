"""Göttingen's spherical PHOENIX models as a composite: their published fluxes times their published limb laws.

Claret & Southworth (2023, A&A 674, A63) cut each model's profile at its limb μ_cri, where I falls fastest with radius,
and fit a law to the disc inside. The law's angle μ′ is that on the sphere which ends at this limb, while a cube's μ
refers to the top of the atmosphere:

    μ′² = 1 − (1 − μ²) / (1 − μ_cri²),
    I(μ) = F · p(μ′) / (2π ∫ p μ dμ).

F is the flux as Husser et al. (2013) tabulate it, which also refers to the top of the atmosphere. The laws say nothing
of the faint light outside μ_cri. There I is zero, and that light is counted with the disc, so that F is kept.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np
import xarray as xr

from .._support.text.decoding import PathLike, read_text
from ..bands import Band, load_band
from ..bands.colour import ColourWeights
from ..bands.loading import named_band
from ..cube.assembly import assemble
from ..cube.checksums import content_hash
from ..errors import AtmgridError
from ..models.cube_entry import Node, diagnose
from ..models.limb_diagnostics import disc_intensity
from ..models.spectrum import Array, BandTable
from .download.law_tables import LAW_TABLES, NODE_COLUMNS, check_law_table
from .standard import published
from .standard.coarse_spectra import WAVELENGTH, band_flux, coarse_spectra

ORIGIN = (
    "Göttingen's spherical PHOENIX models, a composite of their published fluxes (Husser et al. 2013) and limb laws "
    "(Claret & Southworth 2023), with no light outside the limb"
)

#: The tables that are read, with the bands of their columns. Both place the limb by the authors' method M2.
TABLES = {
    "table12.dat": (*(f"Stromgren_{name}" for name in "uvby"), *"UBVRIJHK"),
    "table2.dat": ("Gaia_BP", "Gaia_G", "Gaia_RP", "Kepler", "TESS", "CHEOPS"),
}
BANDS = (*"UBVRIJHK", *TABLES["table12.dat"][:4], *TABLES["table2.dat"])

# The rays across the disc, as fractions of the way in μ from the limb to the centre. The models' own central rays are
# 15 even steps, which are kept, since `lost_light` fits a line to the last ten. Where a law curves, there are more.
_ACROSS_DISC = np.r_[0.125, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 3.5, 4:16] / 15
_NEAR_LIMB = np.array(
    [0.0, 0.02, 0.05, 0.1]
)  # μ′ of more rays at each band's own limb, where its law is steepest
_LIMB_WIDTH = (
    1e-3  # I falls to zero within this share of μ_cri, well below the spacing of the models' own rays
)


class Law(NamedTuple):
    """One band's laws, with a row for each model, in order of Teff and then of log g."""

    table: str
    coefficients: Array  # [model, coefficient]
    mu_cri: Array


def spherical_cube(
    folder: PathLike, bands: PathLike | Band | Sequence[PathLike | Band] | None = None
) -> xr.Dataset:
    """Göttingen's 823 spherical models of solar metallicity, 2300–12000 K, from Claret & Southworth's (2023) tables.

    It is a **composite**: the models' published fluxes times their published limb laws. Each band's profile ends
    at its own μ_cri, since the laws say nothing of the light outside. A node's ``mu_edge`` is the median μ_cri of all
    18 bands, whichever are asked for.

    Parameters
    ----------
    folder : str or path
        Holds table2.dat and table12.dat of CDS catalogue J/A+A/674/A63, gzipped or not.
    bands : sequence of str or Band, optional
        Among U B V R I J H K, Stromgren_u to Stromgren_y, Gaia_BP, Gaia_G, Gaia_RP, Kepler, TESS and CHEOPS.
        The default is all 18.

    Returns
    -------
    xarray.Dataset
        A spherical cube, with intensities in erg s⁻¹ cm⁻² sr⁻¹ and μ referring to the top of the atmosphere.

    Raises
    ------
    AtmgridError
        If a table is missing, incomplete or not the one that its name claims, or a band has no law.
    """
    chosen, names = _chosen_bands(BANDS if bands is None else bands)
    places, laws, digest = _read_laws(Path(folder))
    flux, colours = _fluxes(places, chosen)
    limbs = np.array([law.mu_cri for law in laws.values()]).T
    tables = " and ".join(sorted({laws[name].table for name in names}))
    source = f"flux: Göttingen; law: Claret & Southworth (2023) {tables}"

    nodes = []
    for row, (teff, logg) in enumerate(places):
        mu = _rays(limbs[row])
        profile = np.array([_profile(mu, laws[name], row) for name in names]).T
        intensity = profile * flux[row] / (2.0 * np.pi * disc_intensity(mu, profile))
        model = BandTable(
            teff, logg, 0.0, mu, tuple(band.name for band in chosen), intensity, "spherical", ORIGIN
        )
        nodes.append(Node(model, source, digest, colours=colours[row]))
    # The limb is published, so it need not be found again from the profiles.
    placed = [
        replace(node, limb=node.limb and replace(node.limb, mu_edge=float(edge)))
        for node, edge in zip(diagnose(nodes), np.median(limbs, axis=1), strict=True)
    ]
    return assemble(placed, chosen)


def _chosen_bands(bands: PathLike | Band | Sequence[PathLike | Band]) -> tuple[list[Band], list[str]]:
    """The bands, and the name in BANDS of each. The curve decides, since a user's own filter may be called V."""
    single = isinstance(bands, str | os.PathLike | Band)
    chosen = [load_band(band) for band in cast("Sequence[PathLike | Band]", [bands] if single else bands)]
    given = [band.name for band in chosen]
    if not given or len(set(given)) < len(given):
        raise AtmgridError(f"bands must name one or more bands, each once, not {given}.")
    names = []
    for band in chosen:
        same = [name for name in BANDS if _same_curve(band, named_band(name))]
        if not same:
            raise AtmgridError(
                f"Claret & Southworth (2023) have no law for the curve of band {band.name}. Choose among the named "
                f"bands {' '.join(BANDS)}, or build a cube from model spectra."
            )
        names.append(same[0])
    return chosen, names


def _same_curve(one: Band, other: Band) -> bool:
    return (
        one.wavelength.shape == other.wavelength.shape
        and np.allclose(one.wavelength, other.wavelength)
        and np.allclose(one.weight, other.weight)
    )


def _read_laws(folder: Path) -> tuple[Array, dict[str, Law], str]:
    """The models' (Teff, log g), the laws of each band, and a hash of all the numbers that go into the cube."""
    laws, contents = {}, [published.FILE.read_bytes()]
    places = None
    for name, bands in TABLES.items():
        rows = _read_table(folder, name)
        if places is not None and not np.array_equal(places, rows[:, [1, 0]]):
            raise AtmgridError(f"{folder / name}: its models are not those of table12.dat. Fetch both again.")
        places = rows[:, [1, 0]]
        columns = rows[:, NODE_COLUMNS:].reshape(len(rows), -1, len(bands))  # the coefficients, μ_cri and χ²
        for k, band in enumerate(bands):
            laws[band] = Law(name, columns[:, :-2, k], columns[:, -2, k])
        contents.append(rows.tobytes())
    assert places is not None
    return places, laws, content_hash(b"".join(contents))


def _read_table(folder: Path, name: str) -> Array:
    """A table's rows, in order of Teff and then of log g."""
    remedy = "Fetch it from CDS catalogue J/A+A/674/A63, as config/goettingen_laws.yaml does."
    path = next((path for path in (folder / name, folder / f"{name}.gz") if path.is_file()), None)
    if path is None:
        raise AtmgridError(f"{folder / name}: no such file. {remedy}")
    text = read_text(path)
    try:
        check_law_table(name, text)
    except AtmgridError as error:
        raise AtmgridError(f"{path}{str(error).removeprefix(name)} {remedy}") from None
    rows = np.loadtxt(text.splitlines())
    layout = LAW_TABLES[name]
    coefficients = rows[:, NODE_COLUMNS : -2 * layout.bands].reshape(len(rows), -1, layout.bands)
    with np.errstate(all="ignore"):
        halfway = _law(np.array(0.5), np.moveaxis(coefficients, 1, 0))
    sound = (halfway > 0.0) & (halfway < 1.5) & (rows[:, -2 * layout.bands : -layout.bands] > 0.0)
    if layout.coefficients == 2:
        sound &= coefficients[:, 1] > 0.0
    if len(bad := rows[~sound.all(axis=1) | (rows[:, 2] != 0.0)]):
        raise AtmgridError(
            f"{path}: the row for Teff {bad[0, 1]:g} K, log g {bad[0, 0]:g} is not the limb law of a spherical model "
            f"of solar metallicity. {remedy}"
        )
    return rows[np.lexsort(rows[:, :2].T)]


def _fluxes(places: Array, bands: Sequence[Band]) -> tuple[Array, Array]:
    """∫ F_λ W dλ as [model, band] in erg s⁻¹ cm⁻², at the top of the atmosphere; and the models' colours."""
    (mh, teff, logg), values = published.table("goettingen")
    log_flux = values[list(mh).index(0.0)]
    known = {(teff[i], logg[j]): (i, j) for i, j in np.argwhere(np.isfinite(log_flux[..., 0]))}
    if unknown := [place for place in map(tuple, places) if place not in known]:
        raise AtmgridError(
            f"{' and '.join(TABLES)}: Göttingen has no model at Teff {unknown[0][0]:g} K, log g {unknown[0][1]:g}, so "
            "these are not Claret & Southworth's (2023) tables. Fetch them again."
        )
    spectra = coarse_spectra(teff, logg, log_flux)
    i, j = np.array([known[place] for place in map(tuple, places)]).T
    flux = np.array([band_flux(band, spectra[i, j], log_flux[i, j]) for band in bands]).T
    return flux, ColourWeights(bands, WAVELENGTH)(spectra[i, j])


def _rays(mu_cri: Array) -> Array:
    """A model's angles, from the limbs of all its bands, so that a band is the same whatever others a cube has."""
    limbs = np.unique(mu_cri)
    near = np.sqrt(limbs[:, None] ** 2 + _NEAR_LIMB**2 * (1.0 - limbs[:, None] ** 2))
    near[:, 0] = limbs  # exactly, so that this ray is lit
    across = 1.0 - (1.0 - limbs[-1]) * (1.0 - _ACROSS_DISC)
    return np.unique(np.r_[0.0, limbs * (1.0 - _LIMB_WIDTH), near.ravel(), across])


def _profile(mu: Array, law: Law, row: int) -> Array:
    """I(μ)/I(1) of one model. A fitted law can pass through zero just inside the limb, and is cut off there."""
    limb = law.mu_cri[row]
    rescaled = np.sqrt(np.maximum(mu**2 - limb**2, 0.0) / (1.0 - limb**2))
    return np.where(mu >= limb, np.maximum(_law(rescaled, law.coefficients[row]), 0.0), 0.0)


def _law(mu: Array, coefficients: Array) -> Array:
    """The power-2 law, 1 − g (1 − μ^h), or Claret's (2000) with four terms, 1 − Σ a_k (1 − μ^(k/2))."""
    if len(coefficients) == 2:
        g, h = coefficients
        return 1.0 - g * (1.0 - mu**h)
    return 1.0 - np.sum([a * (1.0 - mu ** (k / 2)) for k, a in enumerate(coefficients, start=1)], axis=0)
