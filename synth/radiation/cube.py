"""Intensities from a cube."""

from functools import cached_property

import numpy as np
import xarray as xr

import atmgrid

from ..compiled import Bools, Floats
from ..resolution import Resolution
from .lattice import Lattice


class CubeEmitter:
    """Never refuses a point off the grid: the caller judges those by their share of the flux."""

    def __init__(
        self,
        cube: xr.Dataset,
        bands: tuple[str, ...],
        method: str,
        limb: str,
        clamp: bool,
        mh: float,
        accuracy: float,
    ) -> None:
        self.interpolate = atmgrid.Interpolator(
            cube, method, limb, "nearest" if clamp else "extrapolate", bands=bands
        )
        self.mh = mh
        self._teff_nodes = cube["teff"].values.astype(float)
        self.idealised = bool(cube.attrs.get("idealised"))
        self.sharp_limb = bool((cube["mu_edge"] > 0).any())
        degree = Resolution(accuracy).profile_degree(self.sharp_limb)
        logg = cube["logg"].values.astype(float)
        self.for_quadrature = Lattice(self.interpolate, self._teff_nodes, logg, mh, degree, accuracy)

    def intensity(self, log_teff: Floats, logg: Floats, mu: Floats) -> Floats:
        return self.interpolate(np.exp(log_teff), logg, mu, self.mh)

    def covers(self, log_teff: Floats, logg: Floats) -> Bools:
        return self.interpolate.covers(np.exp(log_teff), logg, self.mh)

    @cached_property
    def _highest_between_nodes(self) -> Floats:
        nodes = self._teff_nodes
        middles = np.concatenate([nodes[:1] - 1.0, 0.5 * (nodes[1:] + nodes[:-1]), nodes[-1:] + 1.0])
        return self.interpolate.highest_logg(middles, self.mh)

    def highest_logg(self, log_teff: Floats) -> Floats:
        """The highest gravity at each temperature; NaN off the grid."""
        teff = np.exp(log_teff)
        # On a node, rounding must not decide between the cells on its two sides.
        sides = (np.searchsorted(self._teff_nodes, teff * factor) for factor in (1.0 - 1e-12, 1.0 + 1e-12))
        return np.fmax(*(self._highest_between_nodes[side] for side in sides))

    @property
    def gravity_steps(self) -> Floats:
        """The temperatures at which `highest_logg` changes."""
        return self._teff_nodes[np.diff(np.nan_to_num(self._highest_between_nodes, nan=-99.0)) != 0.0]
