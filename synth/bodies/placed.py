"""A star's shape and attitude on the sky, at each phase."""

import numpy as np

from ..compiled import Floats, Ints
from ..geometry import roche, silhouette
from ..geometry.edges import Curve
from ..geometry.figure import Figure
from ..resolution import Resolution

STAR_BIT, CORE_BIT = 1, 2  # inside the outline of the other star, and of the star that a disc surrounds


class Placed:
    """`figure` holds the distinct shapes, and `shape` says which one each phase has."""

    def __init__(
        self, figure: Figure, shape: Ints, turn: Floats, sin_i: float, cos_i: float, resolution: Resolution
    ) -> None:
        self.figure, self.shape, self.resolution = figure, shape, resolution
        sin, cos = np.sin(turn), np.cos(turn)
        self.axes = np.zeros((len(turn), 3, 3))  # [phase, body axis, sky component]
        self.axes[:, 0] = np.stack([sin, -cos_i * cos, sin_i * cos], axis=1)
        self.axes[:, 1] = np.stack([cos, cos_i * sin, -sin_i * sin], axis=1)
        self.axes[:, 2] = 0.0, sin_i, cos_i
        self.lobes = figure.lobes[shape]
        self.lobes["ax"], self.lobes["ay"], self.lobes["az"] = self.axes[:, 0].T
        self.lobes["sin_i"], self.lobes["cos_i"] = sin_i, cos_i
        self.companion = self.axes[:, 0] * self.lobes["distance"][:, None]  # its centre, in the sky frame
        self.contact = bool(figure.lobes["neck"][0] < np.inf)
        self.pointed = bool((figure.lobes["nose"] > 1.15 * figure.lobes["pole"]).any())

    def to_body(self, phase: Ints, X: Floats, Y: Floats, Z: Floats) -> tuple[Floats, Floats, Floats]:
        axes = self.axes.transpose(1, 2, 0)
        x, y = (axes[k, 0][phase] * X + axes[k, 1][phase] * Y + axes[k, 2][phase] * Z for k in (0, 1))
        return x, y, axes[2, 1, 0] * Y + axes[2, 2, 0] * Z

    def passes_behind(self, own_size: Floats | float, other_size: Floats | float) -> Ints:
        """The phases at which a sphere round the companion may cover part of one round this star."""
        X, Y, Z = self.companion.T
        return np.flatnonzero((Z > 0.0) & (np.hypot(X, Y) < own_size + other_size))

    def outline(self, phase: Ints, *, from_companion: bool) -> Curve:
        """The limb, about this star's centre or about its companion's."""
        if not len(phase):
            return Curve(phase, np.empty((0, 1, 2)), 0)
        points = silhouette.outline(self.lobes, phase, self.resolution.arcs * (2 if self.contact else 1))
        if from_companion:
            return Curve(phase, points - self.companion[phase, None, :2], STAR_BIT, STAR_BIT)
        return Curve(phase, points, CORE_BIT, CORE_BIT)

    def turn_angles(self) -> Floats:
        return np.linspace(0.0, 2.0 * np.pi, 2 * self.resolution.arcs + 1)

    def surface(self, direction: Floats) -> tuple[Floats, Floats]:
        """Points and outward normals (not of unit length) along body-frame direction[phase, n, 3]."""
        direction = np.broadcast_to(direction, (len(self.lobes), *direction.shape[-2:]))
        phase = np.repeat(np.arange(len(self.lobes)), direction.shape[1])
        point, normal = roche.surface(self.lobes, phase, direction.reshape(-1, 3).copy())
        return point.reshape(direction.shape), normal.reshape(direction.shape)

    def drawn(self, direction: Floats, tag: int) -> Curve:
        """A curve drawn on the surface, without its arcs on the far side."""
        point, normal = self.surface(direction)
        sky = point @ self.axes
        seen = (normal @ self.axes)[..., 2] > 0.0
        arc_seen = seen[:, :-1:2] | seen[:, 1::2] | seen[:, 2::2]
        sky[:, 1::2][~arc_seen] = np.nan
        phase = np.flatnonzero(arc_seen.any(axis=1))
        return Curve(phase, sky[phase, :, :2], tag)

    def parallel(self, latitude: Floats | float) -> Floats:
        """Directions round the spin axis, at one latitude or at latitude[phase, n]."""
        angle = self.turn_angles()
        flat = np.cos(latitude)
        return np.stack(
            np.broadcast_arrays(flat * np.cos(angle), flat * np.sin(angle), np.sin(latitude)), axis=-1
        )
