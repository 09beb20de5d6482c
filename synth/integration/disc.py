"""The disc's light, summed over the same slicing planes as a star's.

The rim and the upper face are told apart point by point. Rings of growing radius cut the planes, as the disc's edges
do, so that the steep rise of temperature toward the centre is followed at every scale.
"""

import math

import numpy as np

from ..numerics.compiled import Floats, Ints, compiled, inner
from ..numerics.quadrature import Rules, rules
from ..numerics.resolution import Resolution
from ..radiation.blackbody import planck
from ..radiation.cube import CubeEmitter
from ..radiation.emitters import Bands, Emitter
from ..shapes.disc import DiscShape, Hit, nearest
from ..system import Disc
from ..visibility import markings, occulters
from ..visibility.edges import (
    HIGH,
    LOW,
    OTHER_HIGH,
    OTHER_LOW,
    OTHER_RIVALRY,
    RINGS,
    RIVALRY,
    ZERO,
    Scenery,
    cross,
    slot_count,
)
from ..visibility.globes import to_sky
from ..visibility.projection import ProjectedStar
from ..visibility.sections import Section, depth_at
from . import slices
from .slices import Planes

_RING_RATIO = 2.5  # of each ring's radius to the last one's


class DiscBody:
    def __init__(
        self, shape: DiscShape, disc: Disc, emitter: Emitter, bands: Bands, resolution: Resolution
    ) -> None:
        if disc.opaque_hole and disc.inner_radius:  # the part that shines starts further out than the solid
            shape = shape._replace(inner=shape.outer * disc.inner_radius / disc.outer_radius)
        self.shape, self._disc, self._emitter = shape, disc, emitter
        self._bands, self._resolution = bands, resolution

    def intensity(self, radius: Floats, mu: Floats) -> Floats:
        """[point, band]. A cube gives its highest gravity at each temperature, and a black body beyond it."""
        log_teff = np.log(self._disc.temperature) + self._disc.xi * np.log(radius / self.shape.inner)
        if not isinstance(self._emitter, CubeEmitter):
            return self._emitter.intensity(log_teff, log_teff, mu)
        logg = self._emitter.highest_logg(log_teff)
        covered = ~np.isnan(logg)
        intensity = planck(self._bands, log_teff)
        intensity[covered] = self._emitter.intensity(log_teff[covered], logg[covered], mu[covered])
        return intensity

    def annuli(self) -> tuple[Floats, Floats, Bands]:
        """ln T and the relative area of narrow rings of the face, from edge to edge; and the bands."""
        radius = np.geomspace(1.0, self.shape.outer / self.shape.inner, 400)
        return np.log(self._disc.temperature) + self._disc.xi * np.log(radius), radius**2, self._bands

    def light(self, donor: ProjectedStar, core: ProjectedStar | None) -> Floats:
        """Σ I μ dA as [phase, band]. `donor` is star 1, and `core` star 2 if there is one."""
        drawn = [markings.waterline(core, self.shape.slope, self._resolution.arcs(False))] if core else []
        scenery = occulters.of_disc(self.shape, self._rings(), donor, core, drawn)
        stages, same_as = scenery.stages, np.arange(len(scenery.stages))
        if len(alone := np.flatnonzero(~(stages["has_star"] | stages["has_other"]))):
            # The disc by itself looks the same at every phase, so it is summed once, in planes of constant X.
            same_as[alone], stages["along_x"][alone], stages["along_y"][alone] = alone[0], 0.0, 1.0
        across, along = self._resolution.disc_slices
        planes = slices.planes(scenery, np.unique(same_as), rules(across, graded=False), of_disc=True)
        # μ falls as a square root to the rim's sides, so its stretches get more nodes, crowded toward their ends.
        room, face, rim = 8 * len(planes.U) * along, rules(along, 0.0, False), rules(2 * along, 1.0, False)
        while (nodes := _lay_nodes(scenery, planes, face, rim, room))[0] < 0:
            room *= 3
        phase, (area, radius, mu) = nodes[1][: nodes[0]], nodes[2][:, : nodes[0]].copy()
        light = (self.intensity(radius, mu) * area[:, None]).T
        return np.stack([np.bincount(phase, band, len(stages)).astype(float) for band in light], axis=1)[
            same_as
        ]

    def _rings(self) -> Floats:
        """[ring, (radius, height)] on the upper face. Some lie where a cube's gravity steps, or where it ends."""
        inner, outer = self.shape.inner, self.shape.outer
        radii = inner * _RING_RATIO ** np.arange(1.0, math.log(outer / inner, _RING_RATIO))
        if isinstance(self._emitter, CubeEmitter) and self._disc.xi:
            log_radius = np.log(self._emitter.gravity_steps / self._disc.temperature) / self._disc.xi
            radii = np.append(
                radii, inner * np.exp(log_radius[(log_radius > 0.0) & (log_radius < math.log(outer / inner))])
            )
        return radii[:, None] * np.array([1.0, self.shape.slope])


@compiled
def _lay_nodes(
    scenery: Scenery, planes: Planes, face: Rules, rim: Rules, room: int
) -> tuple[int, Ints, Floats]:
    """How many nodes there are, or −1 if there is no room; their phases; and their rows of area, radius and μ."""
    phase, rows, used = np.empty(room, np.int64), np.empty((3, room)), 0
    V, Z = np.empty(slot_count(scenery)), np.empty(slot_count(scenery))
    for plane, k in enumerate(planes.phase):
        U, core = planes.U[plane], cross(scenery, k, planes.U[plane], V, Z)
        V[ZERO] = _nearest_the_centre(scenery, V)  # the light peaks there, so it is made an edge
        end = _next_edge(V, -math.inf)
        while True:
            start, end = end, _next_edge(V, end)
            if end == math.inf:
                break
            hit = _hit(scenery, k, U, 0.5 * (start + end))
            if not (hit.mu > 0.0 and _shows(scenery, k, core, V, 0.5 * (start + end), hit.Z)):
                continue
            rule = rim if hit.radius == scenery.disc.outer else face
            if used + rule.counts[0] > room:
                return -1, phase, rows
            for j in range(rule.counts[0]):
                hit = _hit(scenery, k, U, start + (end - start) * rule.nodes[0, 1, 1, j])
                phase[used], rows[0, used] = k, planes.width[plane] * (end - start) * rule.weights[0, 1, 1, j]
                rows[1, used], rows[2, used] = hit.radius, min(hit.mu, 1.0)
                used += hit.mu > 0.0
    return used, phase, rows


@inner
def _nearest_the_centre(scenery: Scenery, V: Floats) -> float:
    """Midway between the two crossings of the smallest ring of the face that a plane cuts."""
    smallest, middle = math.inf, math.nan
    for ring in range(len(scenery.rings)):
        radius, height, slot = scenery.rings[ring, 0], scenery.rings[ring, 1], RINGS + 2 * ring
        if radius < smallest and height >= 0.0 and not math.isnan(V[slot]):
            smallest, middle = radius, 0.5 * (V[slot] + V[slot + 1])
    return middle


@inner
def _next_edge(V: Floats, after: float) -> float:
    """The least V of an edge that lies beyond `after`; infinite if there is none."""
    least = math.inf
    for slot, edge in enumerate(V):
        if after < edge < least and slot not in (RIVALRY, OTHER_RIVALRY):
            least = edge
    return least


@inner
def _hit(scenery: Scenery, k: int, U: float, V: float) -> Hit:
    X, Y = to_sky(scenery.stages[k], U, V)
    return nearest(scenery.disc, X, Y)


@inner
def _shows(scenery: Scenery, k: int, core: Section, edges: Floats, V: float, Z: float) -> bool:
    """Whether a point of the disc is seen, past the donor and the star at its centre."""
    if edges[OTHER_LOW] < V < edges[OTHER_HIGH]:
        return False
    return not edges[LOW] < V < edges[HIGH] or depth_at(scenery.globes[k].lobe, core, V, math.inf) < Z
