"""A tilted spin in a fit: its keys, its true obliquity, and the symmetry that it may break."""

import math
from collections.abc import Sequence

from ..system import System
from ..system.bodies import is_tilted


def tilt_keys(number: int) -> tuple[str, str]:
    return f"star{number}.spin.pitch", f"star{number}.spin.yaw"


def obliquities(system: System, free: Sequence[str]) -> dict[str, float]:
    """ψ in degrees, for each star that is tilted or may become so: the angle between its spin and the orbit's axis.

    With I = i + pitch, cos ψ = cos i cos I + sin i sin I cos(yaw). The haversines here keep a small ψ exact.
    """
    found, inclination = {}, math.radians(system.orbit.inclination)
    for number, star in enumerate(system.stars, 1):
        if is_tilted(star) or set(tilt_keys(number)) & set(free):
            pitch, yaw = math.radians(star.spin.pitch), math.radians(star.spin.yaw)
            across = math.sin(inclination) * math.sin(inclination + pitch)
            haversine = math.sin(0.5 * pitch) ** 2 + across * math.sin(0.5 * yaw) ** 2
            found[f"star{number}.obliquity"] = math.degrees(
                2.0 * math.asin(math.sqrt(min(max(haversine, 0.0), 1.0)))
            )
    return found


def has_mirror_image(system: System, free: Sequence[str]) -> bool:
    """Whether the fit can match at 180° − i whatever it does at i. The image has the opposite pitch and yaw."""
    tilts = [key for number in range(1, len(system.stars) + 1) for key in tilt_keys(number)]
    is_held_aslant = any(system.get(key) % 180.0 for key in tilts if key not in free)
    return not is_held_aslant and not any(star.spots for star in system.stars)
