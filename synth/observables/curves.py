"""Light and velocity curves, as a labelled dataset."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from atmgrid import AtmgridError
from atmgrid._support.quantities import PHASE

from ..integration.evaluation import evaluate
from ..integration.model import BODIES
from ..numerics.compiled import Floats
from ..numerics.constants import PARSEC
from ..orbit import phases_at
from ..radiation.emitters import bands_of
from ..system import System
from .arguments import labels, number, numbers, require_system

FLUX_UNITS = "erg s-1 sr-1"
LONGEST_EXPOSURE = 10.0  # orbits


def light_curve(
    system: System,
    phases: ArrayLike | None = None,
    *,
    times: ArrayLike | None = None,
    exposure: ArrayLike = 0.0,
    distance: float | None = None,
) -> xr.Dataset:
    """A system's light and velocity curves.

    Parameters
    ----------
    system : System
    phases : array_like, optional
        Orbital phases; star 2 is in front at 0. Whole orbits count from ``orbit.t0``, which matters under apsidal
        motion and for spots that drift. Give these or `times`.
    times : array_like, optional
        In days, on the scale of ``orbit.t0``.
    exposure : float or array_like, default 0
        Each flux is averaged over this many days, centred on its phase or time. Velocities are not averaged.
    distance : float, optional
        In parsecs; the default is the system's own. It adds the apparent magnitudes.

    Returns
    -------
    xarray.Dataset
        Its first dimension is ``phase``, or ``time`` if `times` were given.

        - ``flux`` (phase, band): ∫ I μ dA in erg s⁻¹ sr⁻¹, dimmed by the system's ``extinction`` if it has any.
          Over the distance squared it is the flux received.
        - ``body_flux`` (phase, body, band): each body's part of it.
        - ``rv`` (phase, star): km/s, positive receding, weighted by the first band's light; NaN while hidden.
        - ``off_grid_share`` (star): the share of the light that comes from outside the cube.
        - ``mag_vega`` and ``mag_ab`` (phase, band), with a `distance`: those of ``flux``, so with the extinction.

    Raises
    ------
    OffGridError
        If too much of a star's light comes from outside its cube.
    """
    require_system(system)
    if isinstance(phases, int) and phases > 1:
        raise AtmgridError(f"phases takes the phases themselves, such as numpy.arange({phases}) / {phases}.")
    if (phases is None) == (times is None):
        raise AtmgridError("Give either phases or times.")
    axis = "phase" if times is None else "time"
    stamps = numbers("phases", phases, PHASE) if times is None else numbers("times", times, "d")
    own_phases = stamps if times is None else phases_at(system.orbit, stamps)
    lengths = numbers("exposure", exposure, "d")
    if len(lengths) not in (1, len(stamps)):
        raise AtmgridError(f"exposure must be one number, or one for each of the {len(stamps)} {axis}s.")
    if not ((lengths >= 0.0) & (lengths <= LONGEST_EXPOSURE * system.orbit.period)).all():
        raise AtmgridError(
            f"exposure is in days, and must be from 0 to {LONGEST_EXPOSURE:g} orbital periods."
        )
    if distance is None:
        distance = system.distance
    elif (distance := number("distance", distance, "pc")) <= 0.0:
        raise AtmgridError(f"distance is in parsecs, and must be above 0, not {distance}.")

    curves = evaluate(system, own_phases, lengths)
    present = [k for k, body in enumerate(BODIES) if getattr(system, body)]
    flux = curves.flux.sum(axis=1)
    values = {
        "flux": flux,
        "rv": curves.rv,
        "body_flux": curves.flux[:, present],
        "off_grid_share": curves.provenance.off_grid,
    }
    if distance is not None:
        for scale in ("Vega", "AB"):
            zero = np.array([band.zero_point(scale) for band in bands_of(system)]) * (distance * PARSEC) ** 2
            with np.errstate(divide="ignore"):
                values[f"mag_{scale.lower()}"] = -2.5 * np.log10(flux / zero)
    if times is not None:
        values["phase"] = own_phases
    names = tuple(band.name for band in system.bands), tuple(BODIES[k] for k in present), tuple(values)
    result = _filled(
        _template(axis, stamps.tobytes(), *names), values, labels(curves.provenance, "Light curve")
    )
    return result if times is None else result.set_coords("phase")


def _filled(template: xr.Dataset, values: dict[str, Floats], attributes: dict[Any, Any]) -> xr.Dataset:
    """`template.copy(data=values)`, without the rebuilding of its indexes, which is a sixth of a simple curve.

    They cannot be altered, so the results may share them.
    """
    variables = {
        name: xr.Variable(own.dims, values[name], own.attrs, fastpath=True)
        if name in values
        else own.copy(deep=False)
        for name, own in template.variables.items()
    }
    return template._replace(variables, attrs=attributes)


@lru_cache(maxsize=4)
def _template(
    axis: str, stamps: bytes, bands: tuple[str, ...], bodies: tuple[str, ...], variables: tuple[str, ...]
) -> xr.Dataset:
    """A result without its values. xarray takes longer to build one than a simple curve does, so it is kept."""
    at = np.frombuffer(stamps)
    sizes = {axis: len(at), "band": len(bands), "star": 2, "body": len(bodies)}
    layout = {
        "flux": ((axis, "band"), {"units": FLUX_UNITS, "long_name": "flux"}),
        "rv": ((axis, "star"), {"units": "km s-1", "long_name": "radial velocity"}),
        "body_flux": ((axis, "body", "band"), {"units": FLUX_UNITS, "long_name": "flux"}),
        "off_grid_share": (("star",), {"units": "1", "long_name": "light from outside the cube"}),
        "mag_vega": ((axis, "band"), {"units": "mag", "long_name": "Vega magnitude"}),
        "mag_ab": ((axis, "band"), {"units": "mag", "long_name": "AB magnitude"}),
        "phase": ((axis,), {"units": "1"}),
    }
    empty = {
        name: (dims, np.broadcast_to(np.nan, [sizes[dim] for dim in dims]), attributes)
        for name in variables
        for dims, attributes in [layout[name]]
    }
    stamped = {axis: (axis, at, {"units": "1" if axis == "phase" else "d"})}
    return xr.Dataset(empty | stamped, _names(bands, bodies))


@lru_cache(maxsize=16)
def _names(bands: tuple[str, ...], bodies: tuple[str, ...]) -> xr.Coordinates:
    """Indexing text is slow too, and serves all stamps."""
    return xr.Coordinates({"band": list(bands), "star": [1, 2], "body": list(bodies)})
