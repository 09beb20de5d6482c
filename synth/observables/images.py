"""Pictures of a system on the sky."""

from __future__ import annotations

import numpy as np
import xarray as xr

from atmgrid._support.quantities import PHASE

from ..integration.provenance import survey
from ..integration.scene import Scene
from ..integration.slices import Points
from ..numerics.compiled import Floats
from ..surfaces.spin import is_upside_down
from ..system import System
from ..visibility.sight_lines import disc_behind, star_behind
from .arguments import labels, number, snapshot, whole

_SAMPLES = 2  # along each side of a pixel


def image(system: System, phase: float, band: str | None = None, *, pixels: int = 400) -> xr.DataArray:
    """A picture of a system on the sky. Third light is not drawn.

    Parameters
    ----------
    system : System
    phase : float
        The orbital phase; star 2 is in front at 0.
    band : str, optional
        The default is the system's first band.
    pixels : int, default 400
        The picture's width.

    Returns
    -------
    xarray.DataArray
        Band intensity in erg s⁻¹ cm⁻² sr⁻¹, against ``y`` and ``x`` in solar radii from the centre of mass. y runs
        along the projected orbital axis, and an upright star's rotation recedes at positive x.
    """
    count = whole("pixels", pixels, 8, 4000)
    phase = number("phase", phase, PHASE)
    scene = snapshot(system, phase, band)
    provenance = survey(scene.model)
    q, first, disc = system.orbit.mass_ratio, scene.stars[0].projected, scene.model.arrangement.disc
    companion = np.append(first.companion[0, :2] @ first.sky_axes()[0], first.companion[0, 2])
    centres = np.stack([-companion * q / (1.0 + q), companion / (1.0 + q)])
    sizes = [1.04 * star.projected.lobes["nose"][0] for star in scene.stars] + [0.0]
    if system.envelope:
        sizes[:2] = (star.projected.lobes["reach"][0] for star in scene.stars)
    sizes[1] = max(sizes[1], 1.04 * disc.reach if disc else 0.0)
    boxes = np.array([centres[k, :2] + side * sizes[k] for k in (0, 1) if sizes[k] for side in (-1.0, 1.0)])
    middle, extent = 0.5 * (boxes.max(axis=0) + boxes.min(axis=0)), np.ptp(boxes, axis=0)
    step = extent.max() / count
    x = middle[0] + step * (np.arange(count) - 0.5 * (count - 1))
    rows = min(count, int(np.ceil(extent[1] / step)))
    y = middle[1] + step * (np.arange(rows) - 0.5 * (rows - 1))

    within = step * ((np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5)
    values = sum(
        _look(scene, centres, *(grid.ravel() for grid in np.meshgrid(x + dx, y + dy)))
        for dx in within
        for dy in within
    )
    picture = np.reshape(values, (rows, count)) / _SAMPLES**2
    if is_upside_down(system):
        picture, y = picture[::-1], -y[::-1]
    coordinates = {
        name: (name, axis * scene.model.layout.separation, {"units": "solRad"})
        for name, axis in (("x", x), ("y", y))
    }
    title = f"Phase {phase:g} in {scene.model.bands[0].name}"
    attributes = {"units": "erg s-1 cm-2 sr-1"} | labels(provenance, title)
    return xr.DataArray(picture, coordinates, ("y", "x"), "intensity", attributes)


def _look(scene: Scene, centres: Floats, X: Floats, Y: Floats) -> Floats:
    """The intensity of the nearest surface behind each sky point."""
    depth, intensity = np.full(len(X), -np.inf), np.zeros(len(X))
    if disc := scene.model.arrangement.disc:
        depth, radius, mu = disc_behind(disc, X - centres[1, 0], Y - centres[1, 1])
        depth += centres[1, 2]
        if scene.disc:
            lit = (mu > 0.0) & (radius >= scene.disc.shape.inner)
            intensity[lit] = scene.disc.intensity(radius[lit], mu[lit])[:, 0]
    for star, (X0, Y0, Z0) in zip(scene.stars, centres, strict=False):
        U, V = star.projected.sky_axes()[0] @ np.stack([X - X0, Y - Y0])
        Z, mu, gravity, lever = star_behind(star.projected.outlined(np.zeros(1, np.int64)), U, V)
        front = depth < Z + Z0
        points = Points(
            np.zeros(front.sum(), np.int64), *(row[front] for row in (U, V, Z, mu, gravity, lever))
        )
        depth[front], intensity[front] = points.Z + Z0, star.intensity(points)[:, 0]
    return intensity
