"""Velocities too large for any binary of their period, as those in m/s are."""

from collections.abc import Sequence

import numpy as np

from atmgrid import AtmgridError

from ..numerics.constants import DAY, GM_SUN, KM
from .checks import IN_METRES
from .curve import Observations

_HEAVIEST = 3000.0  # M☉: ten times any star. Velocities in m/s raise the mass function by 10⁹


def check_orbital_speeds(curves: Sequence[Observations], period: float, expected: float = 0.0) -> None:
    """Refuse velocities whose mass function, P K³/(2πG), no star has. `period` is in days.

    Those within ten times an `expected` speed in km/s pass, so that a system may state a heavier body.
    """
    for curve in (curve for curve in curves if curve.kind == "rv"):
        amplitude = float(np.ptp(np.percentile(curve.values, [15, 85]))) / 2.0  # not ruled by a wild row
        mass = period * DAY * (amplitude * KM) ** 3 / (2.0 * np.pi * GM_SUN)
        if mass > _HEAVIEST and amplitude > 10.0 * expected:
            raise AtmgridError(
                f"{curve.source}: velocities that swing by ±{amplitude:.0f} km/s in {period:.6g} days would need a "
                f"companion of over {mass:.1g} M☉. {IN_METRES}"
            )
