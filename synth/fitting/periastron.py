"""The errors of e and ω, where they follow from e cos ω and e sin ω.

They are polar coordinates, and a nearly circular orbit lies close to their origin. A finite step may pass that origin,
and ω may pass from 360° to 0°, so neither can be differenced like other quantities.
"""

import math
from collections.abc import Mapping
from typing import TypeVar

from ..numerics.compiled import Floats

OMEGA = "orbit.omega"
#: The keys that can make a circular orbit eccentric.
SHAPE_KEYS = frozenset({"orbit.eccentricity", "orbit.ecosw", "orbit.esinw"})

Angles = TypeVar("Angles", float, Floats)


def wrapped_near(angles: Angles, reference: float, turn: float = 360.0) -> Angles:
    """The same angles, or values of anything that repeats after a `turn`, within half a turn of `reference`."""
    return reference + ((angles - reference + 0.5 * turn) % turn - 0.5 * turn)


def polar_changes(values: Mapping[str, float], changes: Mapping[str, Floats]) -> dict[str, Floats]:
    """To first order, δe = cos ω δ(e cos ω) + sin ω δ(e sin ω), and e δω = cos ω δ(e sin ω) − sin ω δ(e cos ω)."""
    if not (eccentricity := values["orbit.eccentricity"]):
        return {}
    cos, sin = values["orbit.ecosw"] / eccentricity, values["orbit.esinw"] / eccentricity
    of_cos, of_sin = changes["orbit.ecosw"], changes["orbit.esinw"]
    return {
        "orbit.eccentricity": cos * of_cos + sin * of_sin,
        OMEGA: math.degrees(1.0) * (cos * of_sin - sin * of_cos) / eccentricity,
    }


def is_cartesian(free: tuple[str, ...]) -> bool:
    """Whether the orbit's shape is fitted as e cos ω and e sin ω."""
    return "orbit.ecosw" in free or "orbit.esinw" in free
