"""Gaps between the outlines on the sky. Each passes through zero when two of them touch.

A gap is the least or the greatest height of one closed outline above some edge, in radii of the smaller of the two.
"""

from collections.abc import Iterator

import numpy as np

from .. import orbit
from ..numerics.compiled import Floats
from ..shapes.disc import DiscShape
from ..shapes.figure import Figure
from ..surfaces.spots import Spots
from .arrangement import Arrangement
from .overlap import limb_gaps, squared_reach
from .projection import ProjectedStar

_AROUND = np.linspace(0.0, 2.0 * np.pi, 48, endpoint=False)  # the points of an outline
_NOSE = 0.005  # radians from the line of centres, at which the slope of a nose is taken
_ROUND_THE_NOSE = np.stack(
    np.broadcast_arrays(np.cos(_NOSE), np.sin(_NOSE) * np.cos(_AROUND), np.sin(_NOSE) * np.sin(_AROUND)),
    axis=1,
)
# The gaps between two limbs are exact, and the integrator changes its method at them. This has them found finely.
_LIMBS = 100.0


def has_sharp_nose(figure: Figure) -> bool:
    return bool(figure.lobes["neck"][0] == np.inf and figure.fill > 0.92)


def gaps_at(arrangement: Arrangement, phases: Floats) -> Floats:
    """[phase, gap]."""
    system, disc, gaps = arrangement.system, arrangement.disc, []
    motion, every = orbit.motion(system.orbit, phases), np.arange(len(phases))
    stars = [projected for projected, _ in arrangement.stars(motion)]
    globes, radii = (
        [star.outlined(every) for star in stars],
        [float(f.radius[0]) for f in arrangement.layout.figures],
    )
    if len(stars) == 2:
        # The gap at totality, and that at first contact; but an envelope's halves always touch.
        sides = [1.0 if radii[0] >= radii[1] else -1.0] + [0.0] * (not system.envelope)
        gaps += [_LIMBS / min(radii) * limb_gaps(globes[0], globes[1], every, side) for side in sides]
    for edge in _disc_edges(disc) if disc else ():
        outline = edge @ stars[0].sky_axes().swapaxes(1, 2) + stars[0].companion[:, None, :2]
        gaps += _to_limb(stars[0], outline, radii[0] / min(np.abs(edge[:, 0]).max(), radii[0]))
    for index, star in enumerate(stars):
        # A sharp nose comes over the limb as abruptly as a spot does.
        if has_sharp_nose(arrangement.layout.figures[index]):
            gaps += _extremes(star.drawn(_ROUND_THE_NOSE)[..., 3])
        for angular_radius, directions in Spots(system, index, motion).rims(_AROUND):
            rim, size = star.drawn(directions), min(angular_radius, 1.0) * radii[index]
            gaps += _extremes(rim[..., 3] * radii[index] / size)  # the spot rises and sets
            if len(stars) == 2:
                gaps += _spot_to_companion(
                    star, stars[1 - index], rim, (size, radii[index], radii[1 - index])
                )
            if disc:
                about_disc = rim[..., :2] - (index == 0) * star.companion[:, None, :2]
                gaps += _spot_to_disc(disc, about_disc @ star.sky_axes(), size)
    return np.stack(gaps, axis=1)


def _disc_edges(disc: DiscShape) -> Iterator[Floats]:
    """The near and far half of each circular edge as [point, (X, Y)], each traced out and back to close it."""
    for radius, height in np.unique(disc.edges(), axis=0):
        for middle in (0.0, np.pi):
            yield disc.on_sky(radius, middle + 0.5 * np.pi * np.sin(_AROUND), height)


def _to_limb(
    star: ProjectedStar, outline: Floats, scale: float, lifted: Floats | float = 0.0
) -> list[Floats]:
    """The gaps between a star's limb and an outline in its slicing frame: at first touch, and once wholly inside."""
    extremes = _extremes(squared_reach(star.globes, np.ascontiguousarray(outline)) + lifted)
    return [(np.sqrt(np.maximum(extreme, 0.0)) - 1.0) * scale for extreme in extremes]


def _spot_to_companion(
    star: ProjectedStar, other: ProjectedStar, rim: Floats, radii: tuple[float, float, float]
) -> list[Floats]:
    """`radii` are those of the spot, its star and the companion."""
    spot, own, companion = radii
    # The rim's far side, and all of it while the companion is behind, is lifted clear of the companion's limb.
    behind = np.minimum(rim[..., 3], 0.0) * max(own / companion, 1.0)
    lifted = (3.0 * behind) ** 2 + (np.minimum(star.companion[:, 2:], 0.0) / companion) ** 2
    return _to_limb(
        other, star.companion[:, None, :2] - rim[..., :2], companion / min(spot, companion), lifted
    )


def _spot_to_disc(disc: DiscShape, rim: Floats, size: float) -> list[Floats]:
    """The heights of a spot's rim, about the disc's centre, over the edges that bound the disc's shadow."""
    X, Y = rim[..., 0], rim[..., 1]
    heights = [X - disc.outer, X + disc.outer]
    for radius in (disc.outer, disc.inner):
        bow = disc.cos_i * np.sqrt(np.maximum(radius**2 - X**2, 0.0))
        rise = disc.slope * radius * disc.sin_i
        heights += [Y - rise - bow, Y - rise + bow, Y + rise - bow, Y + rise + bow]
    return [gap for height in heights for gap in _extremes(height / size)]


def _extremes(values: Floats) -> list[Floats]:
    """The least and greatest of values[phase, point] round an outline, from a parabola through three points."""
    rows, found = np.arange(len(values)), []
    for place in (values.argmin(axis=1), values.argmax(axis=1)):
        before, at, after = (values[rows, (place + step) % values.shape[1]] for step in (-1, 0, 1))
        curvature = before - 2.0 * at + after
        found.append(at - 0.125 * (after - before) ** 2 / np.where(curvature == 0.0, 1.0, curvature))
    return found
