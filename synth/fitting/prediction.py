"""A system's fluxes and velocities at the observed phases, and how smooth they are in its parameters."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..integration.evaluation import DIRECT_UP_TO, centre_velocities, evaluate
from ..integration.provenance import Provenance
from ..numerics.compiled import Bools, Floats
from ..observables.line_peaks import peak_velocities
from ..observations.curve import Observations
from ..orbit import phases_at
from ..system import System

# The model's jitter as its parameters change, as a share of the flux and in km/s. Fourth differences over steps of up
# to 1e-4 of each key's scale show at most 4e-9 and 2e-9; and 5e-8 in a series that is interpolated in phase.
_FLUX_ROUGHNESS, _RV_ROUGHNESS = 2e-8, 2e-6
_INTERPOLATED = 2.5


class Prediction(NamedTuple):
    raw: list[Floats]  # each curve's fluxes, or its velocities without the systemic one
    provenance: Provenance


def phases_of(curve: Observations, system: System) -> Floats:
    """The curve's own phases, or those of its times, with the whole orbits since t₀."""
    return curve.stamps if curve.axis == "phase" else phases_at(system.orbit, curve.stamps)


def velocity_kind(curve: Observations, keplerian: bool) -> str:
    """What a velocity curve measures."""
    return curve.treatment.velocity or ("keplerian" if keplerian else "centroid")


def predict(
    system: System, curves: Sequence[Observations], keplerian: bool, phases: Sequence[Floats] | None = None
) -> Prediction:
    """All the curves from one evaluation: at their own phases, or at others with their median exposures."""
    if phases is None:
        phases, exposure = [phases_of(curve, system) for curve in curves], _exposures(curves)
    else:
        typical = [np.median(c.exposure) * (c.kind != "rv") for c in curves]
        exposure = np.repeat(typical, list(map(len, phases)))
    joined, integrated = np.concatenate(phases), _needs_integration(curves, phases, keplerian)
    result = evaluate(system, joined[integrated], exposure[integrated])
    flux, rv = np.zeros((len(joined), len(system.bands))), np.full((len(joined), 2), np.nan)
    flux[integrated], rv[integrated] = result.flux.sum(axis=1), result.rv - system.orbit.gamma
    # The centre of mass serves for Keplerian velocities, and where a trial hides a star that was seen.
    is_velocity = np.repeat([curve.kind == "rv" for curve in curves], list(map(len, phases)))
    if (missing := is_velocity & np.isnan(rv).any(axis=1)).any():
        centres = centre_velocities(system, joined[missing] - system.orbit.phase_shift)
        rv[missing] = np.where(np.isnan(rv[missing]), centres, rv[missing])
    bands = [band.name for band in system.bands]
    raw = []
    for curve, rows in zip(curves, split_like(np.arange(len(joined)), phases), strict=True):
        if curve.star and (width := curve.treatment.line_width):
            raw.append(peak_velocities(system, joined[rows], curve.star, width))
        else:
            raw.append(rv[rows, curve.star - 1] if curve.star else flux[rows, bands.index(curve.name)])
    return Prediction(raw, result.provenance)


def roughness(
    system: System, curves: Sequence[Observations], errors: Sequence[Floats], keplerian: bool
) -> float:
    """|Δr|, the length of the change in the residuals that the model's numerical jitter alone can make."""
    parts = [
        {"flux": _FLUX_ROUGHNESS * np.abs(c.values), "mag": _FLUX_ROUGHNESS, "rv": _RV_ROUGHNESS}[c.kind]
        / own
        for c, own in zip(curves, errors, strict=True)
    ]
    phases = [phases_of(curve, system) for curve in curves]
    distinct = np.unique(np.concatenate(phases)[_needs_integration(curves, phases, keplerian)])
    direct = len(distinct) <= DIRECT_UP_TO * system.accuracy and not _exposures(curves).any()
    return float(np.linalg.norm(np.concatenate(parts))) * (1.0 if direct else _INTERPOLATED)


def split_like(joined: np.ndarray, parts: Sequence[Observations] | Sequence[Floats]) -> list[np.ndarray]:
    """Cut `joined` into pieces as long as the `parts`."""
    return np.split(joined, np.cumsum([len(part) for part in parts])[:-1])


def _exposures(curves: Sequence[Observations]) -> Floats:
    """In days, for all rows. Velocities are not averaged over their exposures."""
    return np.concatenate([curve.exposure * (curve.kind != "rv") for curve in curves])


def _needs_integration(curves: Sequence[Observations], phases: Sequence[Floats], keplerian: bool) -> Bools:
    """The rows that come from the integral over the stars' surfaces: fluxes, and the lines' centroids."""
    needs = [velocity_kind(curve, keplerian) == "centroid" or curve.kind != "rv" for curve in curves]
    return np.repeat(needs, list(map(len, phases)))
