"""A cube's colours, tabulated so that every element of a surface can have its own."""

from functools import lru_cache

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

import atmgrid

from ..numerics.compiled import Floats
from .lattice import Lattice

# Colours change far more slowly with Teff and log g than intensities do, so the lattice's cells are twice as wide.
_ACCURACY = 0.25


class ColourTable(atmgrid.Colours):
    """`Colours` for flat arrays of Teff and log g at one [M/H]. The tables hold nothing that depends on the dust."""

    def __init__(self, cube: xr.Dataset | None, bands: tuple[atmgrid.Band, ...]) -> None:
        super().__init__(cube, bands)
        self._nodes = [
            np.ones(1) if cube is None else cube[axis].values.astype(float) for axis in ("teff", "logg")
        ]
        self._lattice = lru_cache(maxsize=4)(self._new_lattice)

    def shares(self, teff: Floats, logg: Floats, mh: float) -> Floats:
        """[point, band, knot]: the share of each band's light at each of `wavelength[:, 1:-1]`."""
        return self._colours(teff, logg, mh)[..., :-1]

    def _new_lattice(self, mh: float) -> Lattice:
        exact, (teff_nodes, logg_nodes) = super()._colours, self._nodes
        return Lattice(lambda teff, logg: exact(teff, logg, mh), teff_nodes, logg_nodes, _ACCURACY)

    def _colours(self, teff: ArrayLike, logg: ArrayLike, mh: ArrayLike) -> Floats:
        log_teff = np.log(teff)
        if not self.recorded:  # a black body's depend on its temperature alone
            logg, mh = np.zeros(len(log_teff)), 0.0
        return self._lattice(float(np.asarray(mh))).all_rows(log_teff, np.asarray(logg))
