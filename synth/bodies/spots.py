"""Circular spots, which turn with their star."""

import numpy as np

from ..compiled import Floats, Ints
from ..geometry.edges import Curve
from ..system import Star
from .placed import Placed


class Spots:
    def __init__(self, star: Star, phases: Floats, turn: Floats, upside_down: bool) -> None:
        self._spots = [spot for spot in star.spots if spot.radius > 0.0]
        drift = 2.0 * np.pi * star.rotation * phases - turn
        self._frames = []  # for each spot, [phase, (centre, south, east), body component]
        for spot in self._spots:
            colatitude = np.radians(180.0 - spot.colatitude if upside_down else spot.colatitude)
            longitude = np.radians(spot.longitude) + drift
            out = np.stack([np.cos(longitude), np.sin(longitude), np.zeros(len(drift))], axis=1)
            up = np.array([0.0, 0.0, 1.0])
            centre = np.sin(colatitude) * out + np.cos(colatitude) * up
            south = np.cos(colatitude) * out - np.sin(colatitude) * up
            self._frames.append(np.stack([centre, south, np.cross(centre, south)], axis=1))

    def __bool__(self) -> bool:
        return bool(self._spots)

    def flux_factor(self, phase: Ints, x: Floats, y: Floats, z: Floats, area: Floats | None = None) -> Floats:
        """The factor on T⁴ at body-frame points; given their `area`, for elements that a spot partly covers."""
        r = np.sqrt(x * x + y * y + z * z)
        factor = np.ones(np.broadcast_shapes(phase.shape, r.shape))
        for spot, frame in zip(self._spots, self._frames, strict=True):
            cx, cy, cz = np.moveaxis(frame[phase, 0], -1, 0)
            depth = np.radians(spot.radius) - np.arccos(np.clip((x * cx + y * cy + z * cz) / r, -1.0, 1.0))
            covered = depth >= 0.0 if area is None else np.clip(0.5 + depth * r / np.sqrt(area), 0.0, 1.0)
            factor *= 1.0 + covered * (spot.temperature_factor**4 - 1.0)
        return factor

    def outlines(self, placed: Placed) -> list[Curve]:
        angle = placed.circuit()
        curves = []
        for number, (spot, frame) in enumerate(zip(self._spots, self._frames, strict=True)):
            cos, sin = np.cos(np.radians(spot.radius)), np.sin(np.radians(spot.radius))
            circle = np.stack([np.full(len(angle), cos), sin * np.cos(angle), sin * np.sin(angle)], axis=1)
            curves.append(placed.drawn(circle @ frame, -10 - number))
        return curves

    def position_angles(self, placed: Placed) -> list[Floats]:
        centres = [(frame[:, :1] @ placed.axes)[:, 0] for frame in self._frames]
        return [np.arctan2(centre[:, 1], centre[:, 0]) for centre in centres]
