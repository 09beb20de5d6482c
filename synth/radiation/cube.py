"""Intensities from a cube."""

import math
from functools import cached_property

import numpy as np
import xarray as xr

import atmgrid

from ..numerics.compiled import Bools, Floats
from ..numerics.resolution import Resolution, Trait
from .lattice import Lattice
from .profiles import disc_rule, moment_matrix, projection_matrix

_BOX_STEPS = 0.005, 0.05  # in ln T and log g: finer than any published grid


class CubeEmitter:
    """Never refuses a point off the grid: the caller judges those by their share of the flux."""

    def __init__(
        self,
        cube: xr.Dataset,
        interpolate: atmgrid.Interpolator,
        linear: bool,
        mh: float,
        accuracy: float,
        cautions: list[str],
    ) -> None:
        self.cautions = cautions  # about the bands
        self.interpolate, self.mh = interpolate, mh
        self.band_count = len(interpolate.bands)
        self.idealised = bool(cube.attrs.get("idealised"))
        self.composite = bool(cube.attrs.get("composite"))
        self.spherical = sharp_limb = bool((cube["mu_edge"] > 0).any())
        self.traits = frozenset([Trait.SHARP_LIMB] * sharp_limb + [Trait.KINKED] * linear)
        self._teff_nodes, self._logg_nodes = (cube[axis].values.astype(float) for axis in ("teff", "logg"))
        self._accuracy, self._samples = accuracy, Resolution(accuracy).profile_samples(sharp_limb)
        self._profiles = self._lattice(
            projection_matrix(self._samples, Resolution(accuracy).profile_degree(sharp_limb))
        )
        self._moments: dict[int, Lattice] = {}
        self._sound: dict[tuple[tuple[int, int], ...], bool] = {}

    def _lattice(self, matrix: Floats) -> Lattice:
        mu = disc_rule(self._samples)[0]

        def rows(teff: Floats, logg: Floats) -> Floats:
            return matrix @ self.interpolate(teff[..., None], logg[..., None], mu, self.mh)

        # A spherical model's limb moves with its gravity, which cells of half the size must follow.
        return Lattice(
            rows, self._teff_nodes, self._logg_nodes, self._accuracy * (4.0 if self.spherical else 1.0)
        )

    def intensity(self, log_teff: Floats, logg: Floats, mu: Floats) -> Floats:
        return self.interpolate(np.exp(log_teff), logg, mu, self.mh)

    def for_quadrature(self, log_teff: Floats, logg: Floats, mu: Floats) -> Floats:
        return self._profiles.between_rows(log_teff, logg, mu)

    def moments(self, log_teff: Floats, logg: Floats, degree: int) -> Floats:
        if degree not in self._moments:
            self._moments[degree] = self._lattice(moment_matrix(self._samples, degree))
        return self._moments[degree].all_rows(log_teff, logg)

    def covers(self, log_teff: Floats, logg: Floats) -> Bools:
        return self.interpolate.covers(np.exp(log_teff), logg, self.mh)

    def is_sound_within(self, log_teff: tuple[float, float], logg: tuple[float, float]) -> bool:
        """Whether the cube covers these ranges, and no outlying model bears on them. They are rounded outward."""
        box = tuple(
            (math.floor(low / step), math.ceil(high / step))
            for (low, high), step in zip((log_teff, logg), _BOX_STEPS, strict=True)
        )
        if box not in self._sound:
            warmth, gravity = (
                step * np.arange(low, high + 1) for (low, high), step in zip(box, _BOX_STEPS, strict=True)
            )
            points = np.exp(warmth)[:, None], gravity, self.mh
            self._sound[box] = bool(self.interpolate.covers(*points).all()) and not self.interpolate.outliers(
                *points
            )
        return self._sound[box]

    def covers_within(self, log_teff: Floats, logg: Floats, teff_share: float, logg_step: float) -> Bools:
        """Whether each point is covered once it may move to a node that is no further than this."""
        teff = np.exp(log_teff)
        near_teff, near_logg = (
            nodes[np.abs(values[:, None] - nodes).argmin(axis=1)]
            for values, nodes in ((teff, self._teff_nodes), (logg, self._logg_nodes))
        )
        teffs = np.stack([teff, np.where(np.abs(near_teff / teff - 1.0) <= teff_share, near_teff, teff)])
        loggs = np.stack([logg, np.where(np.abs(near_logg - logg) <= logg_step, near_logg, logg)])
        return np.asarray(self.interpolate.covers(teffs[:, None], loggs, self.mh).any(axis=(0, 1)))

    @cached_property
    def has_metallicity(self) -> bool:
        return not np.isnan(self.interpolate.highest_logg(self._teff_nodes, self.mh)).all()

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
