"""I(λ, μ) anywhere on a spectral cube's grid: an `Interpolator` whose bands are the wavelengths."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._support.quantities import in_unit
from ..._support.text.decoding import PathLike
from ...cube.spectral import SpectralCube
from ...errors import AtmgridError, OffGridError
from ...models.planck import planck
from ..arguments import as_arrays, checked_option
from .grid import AXES, MH, Array, Index
from .interpolator import OFF_GRID, Interpolator
from .profiles import profile_cube, read_profiles

# Tables take some 30 bytes a value. A larger request is worked through in parts, and those are not kept.
_MOST_VALUES = 8_000_000
# Tables are kept for this many parts of the grid: those of a binary's two stars, and the two before.
_KEPT = 4
# A cubic's slopes draw on this many nodes beyond the cell.
_REACH = 2

Box = tuple[tuple[int, int], ...]


class SpectralInterpolator:
    """Spectra at any Teff, log g, μ and [M/H], interpolated as `Interpolator` does bands, with the limbs aligned.

    It reads only the range of wavelengths that is asked for, and only the models that bear on a call's points. It can
    be pickled, and shared by threads.

    Parameters
    ----------
    spectra : str or path
        A spectral cube, as ``atmgrid build --spectra`` writes it.
    range : (float, float), optional
        In Å, or as a Quantity. The cube's wavelengths within it are taken, and one beyond each end that falls between
        two. The default is all.
    method : {"smooth", "linear"}
    limb : {"outer", "photosphere"}
    off_grid : {"error", "nearest", "extrapolate"}
        As for `Interpolator`. Extrapolation scales by the ratio of the Planck functions at each wavelength.

    Attributes
    ----------
    wavelength : numpy.ndarray
        In Å: the last axis of every result.
    broadband : Interpolator
        For the intensity integrated over the source's wavelengths, on the same grid. Ask it for `covers`,
        `radius_ratio`, `highest_logg` and `describe_coverage`.
    attrs : dict
        The cube's attributes.

    Raises
    ------
    AtmgridError
        If `spectra` is not a sound spectral cube, or the range reaches outside its wavelengths.
    """

    def __init__(
        self,
        spectra: PathLike,
        range: Any = None,
        method: str = "smooth",
        limb: str = "outer",
        off_grid: str = "error",
    ) -> None:
        self._off_grid = checked_option("off_grid", off_grid, OFF_GRID)
        self._method, self._limb, self._cube = method, limb, SpectralCube(spectra)
        self._part = _part(self._cube, range)
        self.wavelength = self._cube.wavelength[self._part].copy()
        whole = self._cube.dataset
        self.attrs = dict(whole.attrs)
        self._axes, self._edge = [whole[axis].values for axis in AXES], whole.mu_edge.values
        cube = profile_cube(
            self._axes, self._cube.mu, whole.broadband_intensity.values[..., None], self._edge
        )
        # This one raises the errors, in the terms of the whole grid.
        policy = "error" if off_grid == "error" else "nearest"
        self.broadband = Interpolator(cube, method, limb, policy, warn_of_outliers=False)
        self._grid = read_profiles(cube)[0]
        self._nearest = self._grid.nearest_covered().reshape(self._grid.present.shape)
        self._bridges = list(self._grid.bridges(gravity_first=method == "linear"))
        self._tables: tuple[tuple[Box, Interpolator], ...] = ()

    def __repr__(self) -> str:
        return (
            f"<SpectralInterpolator {self._cube.name}, {self.wavelength[0]:g} to {self.wavelength[-1]:g} Å>"
        )

    def __call__(self, teff: ArrayLike, logg: ArrayLike, mu: ArrayLike, mh: ArrayLike = 0.0) -> np.ndarray:
        """The specific intensity I_λ, in erg s⁻¹ cm⁻² sr⁻¹ Å⁻¹.

        Parameters
        ----------
        teff, logg, mh : array_like
            Teff in K, log g in cgs and [M/H] in dex, or astropy Quantities. They broadcast together.
        mu : array_like
            The cosine of the angle from the normal. It broadcasts with the others.

        Returns
        -------
        numpy.ndarray
            Of the broadcast shape, with wavelength as a further, last axis. A NaN or masked argument gives NaN.

        Raises
        ------
        OffGridError
            For a point off the grid, unless `off_grid` allows it.
        """
        teff, logg, mu, mh = as_arrays(teff=teff, logg=logg, mu=mu, mh=mh)
        broadband = self.broadband(teff, logg, mu, mh)
        if np.isnan(broadband).all():
            return np.full((*broadband.shape[:-1], len(self.wavelength)), np.nan)
        parts = [at(teff, logg, mu, mh) for at in self._interpolators(self._box(mh, teff, logg))]
        intensity = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
        if self._off_grid == "extrapolate":
            self._follow_planck(intensity, *np.broadcast_arrays(teff, mh))
        return intensity

    def _box(self, *points: Array) -> Box:
        """The first and last position on each axis of the nodes that bear on the points' [M/H], Teff and log g."""
        grid = self._grid
        cell = [
            (grid.bracket(axis, np.nanmin(values))[0], grid.bracket(axis, np.nanmax(values))[1])
            for axis, values in enumerate(points)
        ]
        cell_nodes = tuple(slice(min(ends), max(ends) + 1) for ends in cell)
        box = self._bounds(self._nearest[cell_nodes].ravel())
        if self._method == "smooth":
            box = tuple(
                (first, last) if axis == MH and first == last else (max(first - _REACH, 0), last + _REACH)
                for axis, (first, last) in enumerate(box)
            )
        needed = np.zeros(grid.present.size + 1, dtype=bool)  # the spare last entry stands for −1, no node
        needed[:-1].reshape(grid.present.shape)[_slices(box)] = True
        for bridge in reversed(self._bridges):
            needed[bridge.window[:, needed[bridge.nodes]]] = True
        return self._bounds(np.flatnonzero(needed[:-1]))

    def _bounds(self, nodes: Index) -> Box:
        return tuple((int(k.min()), int(k.max())) for k in np.unravel_index(nodes, self._grid.present.shape))

    def _interpolators(self, box: Box) -> Iterator[Interpolator]:
        """For the models in a box: one for all the wavelengths, or else one for each part of them in turn."""
        for held, interpolator in self._tables:
            if all(a <= first and last <= b for (first, last), (a, b) in zip(box, held, strict=True)):
                yield interpolator
                return
        # The grid leaves out any plane of the cube that has no model.
        used = [
            np.searchsorted(every, filled)[part]
            for every, filled, part in zip(self._axes, self._grid.axes, _slices(box), strict=True)
        ]
        step = max(1, _MOST_VALUES // self._cube.mu[np.ix_(*used)].size)
        for start in range(self._part.start, self._part.stop, step):
            interpolator = self._read(used, slice(start, min(start + step, self._part.stop)))
            if step >= len(self.wavelength):
                self._tables = ((box, interpolator), *self._tables)[:_KEPT]
            yield interpolator

    def _read(self, used: list[Index], part: slice) -> Interpolator:
        mu = self._cube.mu[np.ix_(*used)]
        values = np.full((*mu.shape, part.stop - part.start), np.nan)
        for node in np.argwhere(np.isfinite(mu[..., 0])):
            spectrum = self._cube.read(tuple(int(axis[k]) for axis, k in zip(used, node, strict=True)), part)
            values[tuple(node)][: len(spectrum)] = spectrum
        axes = [axis[k] for axis, k in zip(self._axes, used, strict=True)]
        cube = profile_cube(axes, mu, values, self._edge[np.ix_(*used)])
        return Interpolator(cube, self._method, self._limb, "nearest", warn_of_outliers=False)

    def _follow_planck(self, intensity: Array, teff: Array, mh: Array) -> None:
        """Multiply, in place, by B_λ(Teff)/B_λ(clamped Teff)."""
        if (wrong := teff[(teff <= 0) | np.isinf(teff)]).size:
            raise OffGridError(f"Cannot extrapolate to teff = {wrong[0]:g}; give a temperature in kelvin.")
        held = self._grid.clamped_teff(mh, teff)
        if (off := np.abs(held - teff) > 0).any():
            wanted, clamped = (planck(self.wavelength, values[off][:, None]) for values in (teff, held))
            ratio = np.ones((*teff.shape, len(self.wavelength)))
            ratio[off] = wanted / np.where(clamped > 0, clamped, np.inf)
            intensity *= ratio


def _slices(box: Box) -> tuple[slice, ...]:
    return tuple(slice(first, last + 1) for first, last in box)


def _part(cube: SpectralCube, limits: Any) -> slice:
    """The fewest of a cube's wavelengths that span the limits."""
    wavelength = cube.wavelength
    if limits is None:
        return slice(0, len(wavelength))
    try:
        low, high = (float(end) for end in in_unit("range", limits, "Angstrom"))
    except (TypeError, ValueError):
        raise AtmgridError(
            f"range must be two wavelengths in Å, such as (6660, 6700), not {limits!r}."
        ) from None
    if not wavelength[0] <= low <= high <= wavelength[-1]:
        raise AtmgridError(
            f"{cube.name} covers {wavelength[0]:.10g} to {wavelength[-1]:.10g} Å, and has no range {low:.10g} to "
            f"{high:.10g}. Give an ascending range within that, or build the spectra with a wider --range."
        )
    return slice(
        int(np.searchsorted(wavelength, low, side="right")) - 1, int(np.searchsorted(wavelength, high)) + 1
    )
