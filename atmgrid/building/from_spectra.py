"""Band intensities from spectra that were kept: in a spectral cube, or in the cache once their file is dropped."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from .._support.text.decoding import PathLike
from ..bands import Band, hats
from ..bands.colour import ColourWeights, reach
from ..errors import AtmgridError
from ..models.cube_entry import KeptSpectrum, Node, Problem, groups
from ..models.limb_diagnostics import disc_weights
from ..models.spectrum import Array, BandTable, Geometry, Spectrum
from ..readers.plausibility import check_wavelengths
from .kept_spectra import KeptSpectra
from .results import Result


class _Integrator:
    """Integrates spectra on one axis. It needs only the `part` of their wavelengths that the bands reach."""

    def __init__(self, wavelength: Array, averaged: bool, bands: Sequence[Band], source: str) -> None:
        self.notes: dict[str, str] = {}
        weights = np.zeros((len(wavelength), len(bands)))
        for k, band in enumerate(bands):
            try:
                notes = check_wavelengths(wavelength, [band], source)
            except AtmgridError as error:
                raise AtmgridError(
                    f"{error} If the models reach further, keep a wider range of them."
                ) from None
            if averaged:
                weights[:, k], too_coarse = hats.band_weights(band, wavelength)
                notes = [_too_narrow(band, wavelength)] if too_coarse else []
            else:
                weights[:, k] = band.quadrature(wavelength)
            self.notes |= dict.fromkeys(notes, band.digest)
        ends = [end for band in bands for end in reach(band, wavelength).indices(len(wavelength))[:2]]
        used = np.flatnonzero(weights.any(axis=1))
        self.part = slice(min(*ends, used[0]), max(*ends, used[-1] + 1)) if bands else slice(0, 1)
        self._weights, self._colours = weights[self.part], ColourWeights(bands, wavelength[self.part])

    def __call__(self, mu: Array, spectra: Iterable[np.ndarray]) -> tuple[Array, Array]:
        """The band intensities [model, ray, band] and the colours, from mu[model, ray] and each one's [ray, part]."""
        disc = np.ascontiguousarray(disc_weights(mu.T).T)
        intensity = np.empty((*mu.shape, self._weights.shape[1]))
        flux, values = np.empty((len(mu), len(self._weights))), np.empty((mu.shape[1], len(self._weights)))
        for k, spectrum in enumerate(spectra):
            values[...] = spectrum
            intensity[k], flux[k] = values @ self._weights, disc[k] @ values
        # The hats' weights swing below zero beside a band's edge, where a dark ray may have its only light.
        return np.maximum(intensity, 0), self._colours(flux)


def _too_narrow(band: Band, wavelength: Array) -> str:
    step = np.interp(band.mean_wavelength, wavelength[1:], np.diff(wavelength))
    return (
        f"Band {band.name} is too narrow, or too sharp at its edges, for spectra kept at steps of {step:.2g} Å, "
        "and may be wrong by 0.1% or more. Build it from the raw files, or keep the spectra at a higher resolution."
    )


def process_store(
    path: PathLike, source: str, bands: Sequence[Band], kept: KeptSpectra | None = None
) -> Result:
    """A spectral cube's models in these bands, under the names and hashes of the files that they first came from."""
    from ..cube.spectral import SpectralCube

    spectra = SpectralCube(path, name=source)
    integrate = _Integrator(spectra.wavelength, spectra.averaged, bands, source)
    cube, names, nodes = spectra.dataset, tuple(band.name for band in bands), []
    mh, teff, logg = (cube[axis].values.tolist() for axis in ("mh", "teff", "logg"))
    edge, broadband = cube.mu_edge.values, cube.broadband_intensity.values
    files, hashes = cube.source_file.values, cube.source_hash.values
    origin, idealised = str(cube.attrs.get("origin", "")), bool(cube.attrs.get("idealised"))
    models = spectra.models()
    for group in groups([spectra.rays[index] for index in models]):
        indices = [models[k] for k in group]
        rays = spectra.rays[indices[0]]
        angles = np.array([spectra.mu[index][:rays] for index in indices])
        results = integrate(angles, (spectra.read(index, integrate.part) for index in indices))
        for index, mu, intensity, colours in zip(indices, angles, *results, strict=True):
            place = teff[index[1]], logg[index[2]], mh[index[0]]
            geometry: Geometry = "spherical" if edge[index] > 0 else "plane-parallel"
            table = BandTable(*place, mu, names, intensity, geometry, origin, idealised)
            node = Node(
                table, str(files[index]), str(hashes[index]), broadband[index][:rays], colours=colours
            )
            if kept:
                whole = Spectrum(*place, mu, spectra.wavelength, spectra.read(index))
                node = replace(node, spectrum=kept.keep(whole, spectra.averaged))
            nodes.append(node)
    holes = tuple(Problem(**hole) for hole in json.loads(cube.attrs.get("skipped", "[]")))
    return Result(
        tuple(nodes), notes=integrate.notes, new_bands=len(bands), new_spectra=bool(kept), holes=holes
    )


def process_kept(result: Result, source: str, bands: Sequence[Band], kept: KeptSpectra) -> Result:
    """The models of `result` in other bands, from their spectra in the cache."""
    integrators: dict[tuple[str, bool], _Integrator] = {}
    names, nodes = tuple(band.name for band in bands), []
    for node in result.nodes:
        spectrum, mu = cast(KeptSpectrum, node.spectrum), node.table.mu
        if (axis := (spectrum.wavelength, spectrum.averaged)) not in integrators:
            integrators[axis] = _Integrator(kept.wavelength(axis[0]), axis[1], bands, source)
        integrate = integrators[axis]
        (intensity,), (colours,) = integrate(mu[None], [kept.intensity(spectrum, len(mu))[:, integrate.part]])
        nodes.append(
            replace(node, table=replace(node.table, bands=names, intensity=intensity), colours=colours)
        )
    notes = {note: band for integrate in integrators.values() for note, band in integrate.notes.items()}
    return Result(tuple(nodes), notes=notes, new_bands=len(bands), remarks=result.remarks)
