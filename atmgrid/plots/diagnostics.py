"""A limb diagnostic of one metallicity's models, and whether a map, a table or a sentence suits it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.ticker import MaxNLocator

from ..cube.damage import PROFILES, undamaged
from ..query.arguments import checked_option
from ..query.interpolation.grid import AXES, Array, Mask
from ..query.interpolation.profiles import band_positions, grid_variable, read_profiles
from .canvas import OUTER_LIMB, fills_a_plane

#: Values that differ by less than this are one value: their contours would trace rounding errors.
CONSTANT = 1e-4
#: A map of up to this many models prints each one's value.
MOST_PRINTED = 12

#: Each diagnostic's heading, the label of its scale, and what to bear in mind for plane-parallel models.
_DIAGNOSTICS = {
    "mu_cut": (
        "μ_cut, the angle of the steepest fall",
        "μ_cut",
        "μ_cut means nothing for plane-parallel models, which have no sharp limb.",
    ),
    "lost_light": (
        "Light lost against the linearised profile",
        "lost light (%)",
        "For plane-parallel models this measures only how the profile curves, not a loss at the limb.",
    ),
}


class Diagnostic:
    """`mu_cut` or `lost_light` in some bands of a cube of one metallicity.

    `values` is [teff, logg, band]. It is NaN where there is no model or no light, and where μ_cut is not the limb's.
    """

    def __init__(self, cube: xr.Dataset, name: str, bands: Sequence[str]) -> None:
        self.heading, self.label, caveat = _DIAGNOSTICS[
            checked_option("diagnostic", name, tuple(_DIAGNOSTICS))
        ]
        self.bands = tuple(bands)
        self.grid, models = read_profiles(cube)
        columns = band_positions(cube, bands)
        variable = grid_variable(undamaged(cube, (*PROFILES, name)), name, "band")
        values = variable.sel(dict(zip(AXES, self.grid.axes, strict=True))).values[0][..., columns]
        values = np.where(
            self.grid.to_nodes(models.values[..., columns].max(axis=1) > 0, False)[0], values, np.nan
        )
        self.notes = [caveat] if (models.edge == 0).any() else []
        #: Whether this is the μ_cut of models none of which has a sharp limb.
        self.meaningless = name == "mu_cut" and not models.edge.any()

        self.steepest_inside: Mask = np.zeros(values.shape, dtype=bool)
        if name == "mu_cut" and not self.meaningless:
            self.label += f" ({OUTER_LIMB})"
            self.notes = ["The plane-parallel models are left blank, since they have no sharp limb."] * len(
                self.notes
            )
            edge = self.grid.to_nodes(models.edge)[0, ..., None]
            # In a cool model's blue light the limb can be so dark that the profile is steepest near the centre.
            self.steepest_inside = (edge > 0) & (values > (1 + edge) / 2)
            values = np.where(self.steepest_inside | (edge == 0), np.nan, values)
        if self.steepest_inside.any():
            self.notes.append("× marks a profile that is steepest near the disc centre, not at its limb.")
        self.values = values

    def mapped_bands(self) -> list[int]:
        """The bands whose values vary, among models that differ both in Teff and in log g."""
        return [k for k in self._varying() if fills_a_plane(np.isfinite(self.values[..., k]))]

    def table(self) -> tuple[list[str], list[list[str]]]:
        """The bands whose values vary along a single line of the grid, and a row of text for each model."""
        columns = [k for k in self._varying() if k not in self.mapped_bands()]
        _, teff, logg = self.grid.axes
        rows = [
            [f"{teff[t]:g}", f"{logg[g]:g}", *(self._cell((t, g, k)) for k in columns)]
            for t, g in np.argwhere(
                (np.isfinite(self.values) | self.steepest_inside)[..., columns].any(axis=-1)
            )
        ]
        return [self.bands[k] for k in columns], rows

    def ranges(self) -> list[tuple[str, str]]:
        """The other bands, each with its models' one value or narrow range; that is "" if none has a value."""
        known = {k: self._known(k) for k in range(len(self.bands)) if k not in self._varying()}
        return [(self.bands[k], _span(values)) for k, values in known.items()]

    def _known(self, band: int) -> Array:
        return self.values[..., band][np.isfinite(self.values[..., band])]

    def _varying(self) -> list[int]:
        """Not the bands that are constant, nor those whose map would be one colour with no values printed on it."""
        levels, found = contour_levels(self.values), []
        for k in range(len(self.bands)):
            if (known := self._known(k)).size and np.ptp(known) > CONSTANT:
                crossed = ((known.min() < levels) & (levels < known.max())).any()
                if crossed or known.size <= MOST_PRINTED:
                    found.append(k)
        return found

    def _cell(self, index: tuple[int, int, int]) -> str:
        if self.steepest_inside[index]:
            return "×"
        return number(self.values[index]) if np.isfinite(self.values[index]) else ""


def contour_levels(values: Array) -> Array:
    """Round numbers that enclose all the values."""
    known = values[np.isfinite(values)]
    low, high = (known.min(), known.max()) if known.size else (0, 1)
    if high - low < CONSTANT:
        low, high = low - 0.01, high + 0.01
    return np.round(MaxNLocator(14, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high), 10)


def _span(values: Array) -> str:
    if not values.size:
        return ""
    return (
        number(values[0])
        if np.ptp(values) <= CONSTANT
        else f"{number(values.min())} to {number(values.max())}"
    )


def number(value: float) -> str:
    """A diagnostic to three figures, without the rounding error of one that is 0."""
    return f"{round(value, 5) + 0.0:.3g}".replace("-", "−")
