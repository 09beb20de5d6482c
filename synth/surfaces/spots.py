"""Circular spots, which turn with their star.

A spot is the cap of directions from the star's centre that lie within its angular radius of its own centre; there the
temperature is multiplied by a factor. The star turns evenly about its own axis, at F times the mean orbital rate, so at
phase φ a spot's longitude has grown by 2π F φ. The body frame has meanwhile turned with the line of centres.
"""

import math
from collections.abc import Iterator

import numpy as np

from ..numerics.compiled import Floats, Ints, compiled
from ..orbit import Motion
from ..system import Spot, System
from .spin import in_body_frame, is_upside_down, star_axes


class Spots:
    """One star's spots at the phases of `motion`."""

    def __init__(self, system: System, index: int, motion: Motion) -> None:
        star = system.stars[index]
        self._spots = [spot for spot in star.spots if spot.radius > 0.0]
        self._frames = []  # for each spot, [phase, (centre, south, east), body component]
        for spot in self._spots:
            colatitude = np.radians(180.0 - spot.colatitude if is_upside_down(system) else spot.colatitude)
            longitude = np.radians(spot.longitude) + 2.0 * np.pi * star.rotation * motion.clock[index]
            meridian, ahead, pole = star_axes(system, index)
            cos, sin = np.cos(longitude)[:, None], np.sin(longitude)[:, None]
            out, east = cos * meridian + sin * ahead, cos * ahead - sin * meridian
            centre = np.sin(colatitude) * out + np.cos(colatitude) * pole
            south = np.cos(colatitude) * out - np.sin(colatitude) * pole
            self._frames.append(in_body_frame(np.stack([centre, south, east], axis=1), motion.turn[:, None]))

    def __bool__(self) -> bool:
        return bool(self._spots)

    def _depths(self, phase: Ints, x: Floats, y: Floats, z: Floats) -> Iterator[tuple[Spot, Floats]]:
        """Each spot, and the angle by which body-frame points lie inside it."""
        r = np.sqrt(x * x + y * y + z * z)
        for spot, frame in zip(self._spots, self._frames, strict=True):
            cx, cy, cz = np.moveaxis(frame[phase, 0], -1, 0)
            yield (
                spot,
                np.radians(spot.radius) - np.arccos(np.clip((x * cx + y * cy + z * cz) / r, -1.0, 1.0)),
            )

    def paint(self, log_teff: Floats, phase: Ints, x: Floats, y: Floats, z: Floats) -> None:
        """Change ln T at those of the body-frame points that lie in spots."""
        for spot, frame in zip(self._spots, self._frames, strict=True):
            contrast, cos_radius = math.log(spot.temperature_factor), math.cos(math.radians(spot.radius))
            _paint(log_teff, contrast, cos_radius, frame, phase, x, y, z)

    def mean_flux_factor(self, phase: Ints, elements: Floats) -> Floats:
        """The spots' factor on T⁴, as [phase, ring, sector] on the irradiation mesh.

        A sector is much wider than a ring, so it is sampled at four azimuths. Each spot's edge is blurred over
        two such steps, so that even a small one is well sampled.
        """
        step = 0.5 * np.pi / elements.shape[2]
        turned = (elements[1] + 1j * elements[2])[..., None] * np.exp(1j * step * (np.arange(4) - 1.5))
        factor = np.ones((len(phase), *turned.shape))
        points = elements[0][..., None], turned.real, turned.imag
        for spot, depth in self._depths(phase[:, None, None, None], *points):
            covered = np.clip(0.5 + depth / (2.0 * step), 0.0, 1.0) * _area_ratio(
                np.radians(spot.radius), 2.0 * step
            )
            factor *= np.maximum(1.0 + covered * (spot.temperature_factor**4 - 1.0), 1e-30)
        return factor.mean(axis=-1)

    def rims(self, angle: Floats) -> Iterator[tuple[float, Floats]]:
        """Each spot's radius in radians, and the unit vectors [phase, point, body component] of its edge."""
        for spot, frame in zip(self._spots, self._frames, strict=True):
            cos, sin = np.cos(np.radians(spot.radius)), np.sin(np.radians(spot.radius))
            circle = np.stack([np.full(len(angle), cos), sin * np.cos(angle), sin * np.sin(angle)], axis=1)
            yield np.radians(spot.radius), circle @ frame


@compiled
def _paint(
    log_teff: Floats,
    contrast: float,
    cos_radius: float,
    frames: Floats,
    phase: Ints,
    x: Floats,
    y: Floats,
    z: Floats,
) -> None:
    for n, k in enumerate(phase):
        toward = x[n] * frames[k, 0, 0] + y[n] * frames[k, 0, 1] + z[n] * frames[k, 0, 2]
        if toward >= cos_radius * math.sqrt(x[n] * x[n] + y[n] * y[n] + z[n] * z[n]):
            log_teff[n] += contrast


def _area_ratio(radius: float, width: float) -> float:
    """A cap's solid angle over that of the cap with its edge blurred linearly across `width`."""
    radii = np.clip(radius + width * ((np.arange(200) + 0.5) / 200 - 0.5), 0.0, np.pi)
    return float((1.0 - np.cos(radius)) / np.mean(1.0 - np.cos(radii)))
