"""How a star changes round the orbit, while it keeps its volume and its mean temperature.

Its shape depends on the separation D and, if it is tilted, on the angle γ between its spin and the line of centres.
The potential of its surface, and the scale of its temperatures, are nearly polynomials in 1/D and in cos²γ. So they
are found at a few Chebyshev points of each, and interpolated. A nose near L1 changes too abruptly for that, and is
solved for in every shape.
"""

from functools import cached_property, lru_cache

import numpy as np

from ..numerics.compiled import Floats, Ints
from ..numerics.polynomials import chebyshev_points, chebyshev_weights
from ..orbit import Motion
from ..shapes.extents import measure
from ..shapes.figure import Figure, lobes_of, with_volume
from ..system import System
from ..system.bodies import is_tilted
from ..system.layout import Layout
from .gravity_darkening import DarkenedStar, darken, log_mean_darkening
from .spin import in_body_frame, spin_at_conjunction

_SMOOTH_FILL = 0.8  # the largest fill factor at periastron for which shapes are interpolated
_TILTS = 5


def figures_at(system: System, layout: Layout, distances: Floats, turn: Floats | None = None) -> list[Figure]:
    """Each star at some separations. Without the `turn` of the line of centres at each, it is taken as upright."""
    return [_figure(system, layout, index, distances, turn) for index in range(len(system.stars))]


def _figure(system: System, layout: Layout, index: int, distances: Floats, turn: Floats | None) -> Figure:
    at_periastron, spin = layout.figures[index], None if turn is None else _spin(system, index, turn)
    if spin is None and not system.orbit.eccentricity:
        return at_periastron
    q, radius = at_periastron.lobes["q"][0], at_periastron.radius[0]
    return with_volume(q, system.stars[index].rotation, distances, radius, spin)


def _spin(system: System, index: int, turn: Floats) -> Floats | None:
    return in_body_frame(spin_at_conjunction(system, index), turn) if is_tilted(system.stars[index]) else None


class Tides:
    """One system's stars at any phases."""

    def __init__(self, system: System, layout: Layout) -> None:
        self._system, self._layout = system, layout
        self._tables: dict[int, Floats] = {}

    @cached_property
    def at_periastron(self) -> list[DarkenedStar]:
        """Each star there, as if upright."""
        return darken(self._system, self._layout, self._layout.figures)

    def at(self, index: int, motion: Motion) -> tuple[DarkenedStar, Ints]:
        """A star's distinct shapes at the phases of `motion`, and which one each phase has."""
        star, spin = self.at_periastron[index], _spin(self._system, index, motion.turn)
        if spin is None and not self._system.orbit.eccentricity:
            return star, np.zeros(len(motion.turn), np.int64)
        if self._layout.figures[index].fill > _SMOOTH_FILL:
            figure = _figure(self._system, self._layout, index, motion.distance, motion.turn)
            lobes, darkening = figure.lobes, log_mean_darkening(figure.mesh, star.beta)
        else:
            q = star.lobes["q"][0]
            lobes = lobes_of(q, self._system.stars[index].rotation, motion.distance, spin)
            potential, darkening = self._interpolated(index, motion.distance, spin)
            lobes["potential"] = potential + q / motion.distance
            measure(lobes)
        log_teff = np.log(self._system.stars[index].teff or np.nan) - darkening
        return star._replace(lobes=lobes, log_teff_at_unit_gravity=log_teff), np.arange(len(lobes))

    def _interpolated(self, index: int, distance: Floats, spin: Floats | None) -> Floats:
        """Ω − q/D and `log_mean_darkening`, at each separation and tilt."""
        e, star = self._system.orbit.eccentricity, self.at_periastron[index]
        # So many hold the radius to about 1e-8.
        separations = (8 if self._layout.figures[index].fill > 0.5 else 6) if e else 1
        if index not in self._tables:
            q, radius = float(star.lobes["q"][0]), float(self._layout.figures[index].radius[0])
            figure = _at_nodes(
                q, self._system.stars[index].rotation, e, separations, radius, spin is not None
            )
            potential = figure.lobes["potential"] - q / figure.lobes["distance"]
            self._tables[index] = np.stack([potential, log_mean_darkening(figure.mesh, star.beta)], axis=1)
        # (1 − e²)/D = 1 + e cos ν.
        weights = (
            chebyshev_weights(((1.0 - e * e) / distance - 1.0) / e, separations) if e else np.ones((1, 1))
        )
        if spin is not None:
            by_tilt = chebyshev_weights(2.0 * spin[:, 0] ** 2 - 1.0, _TILTS)
            weights = (weights[:, :, None] * by_tilt[:, None, :]).reshape(len(distance), -1)
        return np.asarray((weights @ self._tables[index]).T)


@lru_cache(maxsize=8)
def _at_nodes(q: float, rotation: float, e: float, separations: int, radius: float, tilted: bool) -> Figure:
    distance = (1.0 - e * e) / (1.0 + e * chebyshev_points(separations))
    if not tilted:
        return with_volume(q, rotation, distance, radius)
    cos_squared = np.tile(0.5 * (1.0 + chebyshev_points(_TILTS)), len(distance))
    spin = np.sqrt(np.stack([cos_squared, 0.0 * cos_squared, 1.0 - cos_squared], axis=1))
    return with_volume(q, rotation, np.repeat(distance, _TILTS), radius, spin)
