"""Checking that a cube's variables are sound, and agree with one another."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from .. import diagnostics
from ..bands import cube_band
from ..errors import AtmgridError
from .angles import resample
from .schema import NODE, VARIABLES, check_layout

DISC_TOLERANCE = 5e-4


def check_contents(cube: xr.Dataset, name: object) -> None:
    """Recompute all that derives from the native profiles, and raise on any disagreement."""
    check_layout(cube, name)
    faults = list(_axis_faults(cube)) or list(_node_faults(cube))
    if faults:
        more = f"\n  and {len(faults) - 10} more" if len(faults) > 10 else ""
        raise AtmgridError(
            f"{name} fails verification; build it again:\n  " + "\n  ".join(faults[:10]) + more
        )


def _axis_faults(cube: xr.Dataset) -> Iterator[str]:
    for name in (*NODE, "mu"):
        values = cube[name].values
        if not (np.isfinite(values).all() and (np.diff(values) > 0).all()):
            yield f"{name} does not ascend"
    if cube.mu[0] != 0 or cube.mu[-1] != 1:
        yield "mu does not run from 0 to 1"
    for key, variable in cube.variables.items():
        if not {"units", "long_name"} <= variable.attrs.keys():
            yield f"{key} lacks units or long_name"
    if len(set(cube.band.values)) < cube.band.size:
        yield "two bands share a name"
        return
    for band, width in zip(cube.band.values, cube.band_width.values, strict=True):
        if not np.isclose(cube_band(cube, str(band)).width, width, rtol=1e-9, atol=0):
            yield f"band_width of {band} is not the integral of its curve"
    if cube.native_mu.isnull().all():
        yield "it holds no models"


def _node_faults(cube: xr.Dataset) -> Iterator[str]:
    arrays = {name: cube[name].values for name in VARIABLES if not name.startswith("source")}
    angles, axes = cube.mu.values, [cube[name].values for name in NODE]
    for index in np.ndindex(arrays["mu_edge"].shape):
        if fault := _node_fault({name: values[index] for name, values in arrays.items()}, angles):
            mh, teff, logg = (axis[k] for axis, k in zip(axes, index, strict=True))
            yield f"Teff {teff:g} K, log g {logg:g}, [M/H] {mh:g}: {fault}"


def _node_fault(node: dict[str, np.ndarray], angles: np.ndarray) -> str | None:
    rays = np.count_nonzero(~np.isnan(node["native_mu"]))
    if not rays:
        return None if all(np.isnan(values).all() for values in node.values()) else "a hole holds values"
    mu, native = node["native_mu"][:rays], node["native_intensity"][:rays]
    if not (mu[0] >= 0 and mu[-1] <= 1 and (np.diff(mu) >= 0).all()):
        return "native_mu does not ascend within 0 to 1"
    if not (np.isfinite(native).all() and (native >= 0).all()):
        return "native_intensity is negative or not finite"
    if not 0 <= node["mu_edge"] < 1:
        return "mu_edge is not between 0 and 1"
    expected = {
        "intensity": (resample(mu, native, angles), 1e-12 * native.max(axis=0)),
        "disc_intensity": (diagnostics.disc_intensity(mu, native), 0),
        "lost_light": (diagnostics.lost_light(mu, native), 1e-9),
        "mu_cut": (diagnostics.mu_cut(mu, native), 0),
    }
    for name, (values, floor) in expected.items():
        if not np.isclose(node[name], values, rtol=1e-9, atol=floor, equal_nan=True).all():
            return f"{name} does not follow from native_intensity"
    disc = diagnostics.disc_intensity(angles, node["intensity"])
    if not np.allclose(disc, node["disc_intensity"], rtol=DISC_TOLERANCE, atol=0):
        return f"the common mu axis does not hold the disc integral to {DISC_TOLERANCE:.2%}"
    return None
