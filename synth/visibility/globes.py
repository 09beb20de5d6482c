"""A star at one phase, in its slicing frame, and the extremes of its outline in U."""

import numpy as np

from ..numerics.compiled import Record, inner
from ..numerics.vectors import VECTOR, Vector, dot, length, moved, scaled
from ..shapes.roche import LOBE, excess, field_of, radius, tide

GLOBE = np.dtype(
    [
        ("lobe", LOBE),
        ("along_x", np.float64),  # the direction of V in the sky frame
        ("along_y", np.float64),
        # The rest is filled in by `sections.outline`, at the phases that need it.
        ("outlined", np.float64),  # 1 once that is done
        ("left", VECTOR),  # the surface points of least and greatest U
        ("right", VECTOR),
        ("rim", VECTOR),  # from the centre of an envelope's neck to its point of greatest U
        ("low", VECTOR),  # roughly, from the star's centre to its limbs in the plane U = 0
        ("high", VECTOR),
        ("thickness", np.float64),  # roughly, a section's extent in Z over that in V
    ]
)


@inner
def to_sky(globe: Record, U: float, V: float) -> tuple[float, float]:
    """X and Y."""
    return globe.along_y * U + globe.along_x * V, globe.along_y * V - globe.along_x * U


@inner
def has_steep_nose(lobe: Record) -> bool:
    """Whether gravity and μ change so fast at the nose that a quadrature must be broken there."""
    return bool(lobe.nose > 0.6 * lobe.l1)


@inner
def extreme(globe: Record, side: float) -> Vector:
    """The surface point of greatest side·U: there ∂Ω/∂V = ∂Ω/∂Z = 0, unless it is a sharp nose.

    Newton's steps in V and Z are put back on the surface along the radius, and halved until they gain.
    """
    lobe, field = globe.lobe, field_of(globe.lobe)
    direction = (side, 0.0, 0.0)
    point = scaled(radius(lobe, direction, lobe.pole), direction)
    step, share = (0.0, 0.0, 0.0), 1.0
    for _ in range(60):
        if share == 1.0:
            gravity = excess(field, point)[1]
            (_, vv, vz), zz = tide(field, point, (0.0, 1.0, 0.0)), tide(field, point, (0.0, 0.0, 1.0))[2]
            if vv >= 0.0 or vv * zz <= vz * vz:  # not curved like a summit, so take a sphere's curvature
                vv, vz, zz = -length(gravity) / lobe.pole, 0.0, -length(gravity) / lobe.pole
            step = (0.0, vz * gravity[2] - zz * gravity[1], vz * gravity[1] - vv * gravity[2])
            step = scaled(1.0 / (vv * zz - vz * vz), step)
        if not share * length(step) > 1e-6 * lobe.pole:  # U is then right to the square of that
            break
        aim = moved(point, share, step)
        direction = scaled(1.0 / length(aim), aim)
        found = scaled(radius(lobe, direction, length(aim)), direction)
        point, share = (found, 1.0) if side * found[0] > side * point[0] else (point, 0.5 * share)

    nose, is_upright = scaled(lobe.nose, field.toward), abs(dot(field.spin, field.toward)) < 1e-10
    # A tilted star's `nose` is only a bound.
    return nose if is_upright and side * nose[0] > side * point[0] else point
