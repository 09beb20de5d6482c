"""How well a cube serves a surface: the light that comes from outside it, its outliers, and its limb."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import atmgrid
from atmgrid.query.interpolation.outliers import REMEDY, listed

from ..numerics.compiled import Bools, Floats
from ..system import Atmosphere
from .blackbody import planck
from .cube import CubeEmitter
from .emitters import Bands

# How far past a cube's edge a surface may lie without counting toward max_off_grid. Both are a fifth or less of
# the published grids' steps, and below the usual errors of a measured temperature or gravity.
TEFF_MARGIN, LOGG_MARGIN = 0.01, 0.05
NOTICEABLE = 1e-3  # a share of the light that is worth a warning


class Surface(NamedTuple):
    """Elements of a body. Each row of `areas` weights one part to judge, such as the night side."""

    log_teff: Floats
    logg: Floats
    areas: Floats


def per_cent(share: float) -> str:
    return f"{float(f'{100 * share:.3g}'):g}%" if share >= 1e-4 else "under 0.01%"


def _name(atmosphere: Atmosphere) -> str:
    return str(atmosphere.cube or atmosphere.spectra or "the standard grid")


def _share(light: Floats, areas: Floats, chosen: Bools) -> float:
    """The share of light[element, band] that the chosen elements give, in the worst part and band."""
    with np.errstate(invalid="ignore"):
        return float(np.fmax.reduce(((areas * chosen) @ light / (areas @ light)).ravel(), initial=0.0))


def judge_star(
    key: str, atmosphere: Atmosphere, emitter: CubeEmitter, surface: Surface
) -> tuple[float, list[str]]:
    """The share of a star's light that comes from outside its cube, and a caution if only the margin admits it."""
    log_teff, logg, areas = surface
    off = ~emitter.covers(log_teff, logg)
    if not off.any():
        return 0.0, []
    light = emitter.moments(log_teff, logg, 0)[:, 0]
    share, strict = _share(light, areas, off), atmosphere.off_grid == "error"
    if not strict and share <= atmosphere.max_off_grid + 1e-12:
        return share, []

    far = off if strict else off & ~emitter.covers_within(log_teff, logg, TEFF_MARGIN, LOGG_MARGIN)
    admitted = not strict and _share(light, areas, far) <= atmosphere.max_off_grid + 1e-12
    meant = off & ~far if admitted else off
    teff, gravity = np.exp(log_teff[meant]), logg[meant]
    typical = teff[(areas[0] * light[:, 0])[meant].argmax()]
    where = (
        f"Teff {teff.min():.0f} to {teff.max():.0f} K and log g {gravity.min():.2f} to {gravity.max():.2f} at "
        f"[M/H] = {atmosphere.mh:g}; {emitter.interpolate.describe_coverage(round(typical), atmosphere.mh)}"
    )
    if admitted:
        return share, [
            f"{key}: lies just outside {_name(atmosphere)}, but within the margin of {100 * TEFF_MARGIN:g}% in "
            f"Teff and {LOGG_MARGIN:g} in log g, so the models at the edge serve. Those parts have {where}."
        ]
    rule = "off_grid is error" if strict else f"max_off_grid allows {100 * atmosphere.max_off_grid:g}%"
    remedy = "set off_grid: extrapolate" if strict else "raise max_off_grid"
    raise atmgrid.OffGridError(
        f"{key}: {per_cent(share)} of its light comes from outside {_name(atmosphere)}, and {rule}. "
        f"Those parts have {where}. "
        "If those values are a surprise, check the units of period (days) and radius (R☉). Otherwise use a cube "
        f"that covers them or a blackbody, or {remedy} in its atmosphere."
    )


def judge_disc(
    atmosphere: Atmosphere,
    emitter: CubeEmitter,
    log_teff: Floats,
    areas: Floats,
    bands: Bands,
    *,
    own_atmosphere: bool,
) -> tuple[Surface, list[str]]:
    """The annuli that the cube serves, and a caution about those that shine as black bodies instead."""
    teff = np.exp(log_teff)
    covered = emitter.interpolate.describe_coverage(round(teff[-1]), atmosphere.mh)
    if not emitter.has_metallicity:
        raise atmgrid.OffGridError(
            f"disc: [M/H] = {atmosphere.mh:g} is outside {_name(atmosphere)}: {covered}. "
            "Give the disc an atmosphere with an mh in that range, or a blackbody."
        )
    logg = emitter.highest_logg(log_teff)
    off = np.isnan(logg)
    served = Surface(log_teff[~off], logg[~off], areas[None, ~off])
    if not off.any():
        return served, []
    share = _share(planck(bands, log_teff), areas[None], off)
    covered = emitter.interpolate.describe_coverage(round(teff[off][0]), atmosphere.mh)
    fact = (
        f"disc: {per_cent(share)} of its face's light comes from temperatures outside {_name(atmosphere)} "
        f"(it runs from {teff.min():.0f} to {teff.max():.0f} K; {covered})"
    )
    if own_atmosphere and atmosphere.off_grid == "error":
        raise atmgrid.OffGridError(f"{fact}, and off_grid is error. Use a wider cube or a blackbody.")
    allowed = (
        atmosphere.max_off_grid
        if own_atmosphere and "max_off_grid" in atmosphere.model_fields_set
        else NOTICEABLE
    )
    caution = (
        f"{fact}. There it shines as a black body without limb darkening. "
        "To accept that, give disc.atmosphere with max_off_grid: 1."
    )
    return served, [caution] * (share > allowed + 1e-12)


def about_the_models(
    key: str, atmosphere: Atmosphere, emitter: CubeEmitter, surface: Surface
) -> Iterator[str]:
    """Cautions about the bands, about outlying models, and about a limb convention that the user did not choose."""
    yield from emitter.cautions
    if atmosphere.grid or not len(
        surface.logg
    ):  # the standard grid is plane-parallel, and not the user's to mend
        return
    teff = np.exp(surface.log_teff)
    if outliers := emitter.interpolate.outliers(teff, surface.logg, atmosphere.mh):
        yield f"{key}: draws on {listed(outliers)} of {_name(atmosphere)}, so its light may be wrong. {REMEDY}"
    if atmosphere.cube and emitter.spherical and "limb" not in atmosphere.model_fields_set:
        mean_teff, mean_logg = np.average([teff, surface.logg], axis=1, weights=surface.areas[0])
        ratio = emitter.interpolate.radius_ratio(mean_teff, mean_logg, atmosphere.mh)
        yield (
            f"{key}: {_name(atmosphere)} holds spherical models and limb is not stated, so limb: outer is used. The "
            f"surface is then the top of the model atmosphere, and the photosphere lies at {ratio:.4f} of that "
            "radius. The choice changes a giant's curve and fitted inclination. State limb: photosphere in its "
            "atmosphere (recommended), or limb: outer to keep this."
        )
