"""How much of a star's light comes from outside its cube, and the error when that is too much."""

import numpy as np

import atmgrid

from ..compiled import Floats
from ..system import Atmosphere
from .cube import CubeEmitter
from .emitters import Emitter


def off_grid_share(
    key: str, atmosphere: Atmosphere, emitter: Emitter, log_teff: Floats, logg: Floats, areas: Floats
) -> float:
    """The share of a surface's light, in its worst band, that off-grid elements give.

    Each row of `areas` is one part of the surface to judge, and the worst counts. None depends on the phases
    asked for.
    """
    if not isinstance(emitter, CubeEmitter):
        return 0.0
    off = ~emitter.covers(log_teff, logg)
    if not off.any():
        return 0.0
    light = emitter.moments(log_teff, logg, 0)[:, 0]
    share = float(np.fmax.reduce(((areas * off) @ light / (areas @ light)).ravel(), initial=0.0))
    if atmosphere.off_grid != "error" and share <= atmosphere.max_off_grid + 1e-12:
        return share

    teff, gravity = np.exp(log_teff[off]), logg[off]
    typical = teff[(areas[0] * light[:, 0])[off].argmax()]
    strict = atmosphere.off_grid == "error"
    rule = "off_grid is error" if strict else f"max_off_grid allows {100 * atmosphere.max_off_grid:g}%"
    remedy = "set off_grid: extrapolate" if strict else "raise max_off_grid"
    raise atmgrid.OffGridError(
        f"{key}: {100 * share:.3g}% of its light comes from outside {atmosphere.cube}, and {rule}. "
        f"Those parts have Teff {teff.min():.0f} to {teff.max():.0f} K and log g {gravity.min():.2f} to "
        f"{gravity.max():.2f} at [M/H] = {atmosphere.mh:g}; "
        f"{emitter.interpolate.describe_coverage(round(typical), atmosphere.mh)}. "
        "If those values are a surprise, check the units of period (days) and radius (R☉). Otherwise use a cube "
        f"that covers them or a blackbody, or {remedy} in its atmosphere."
    )
