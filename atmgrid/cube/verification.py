"""Checking that a cube's variables are sound, and agree with one another."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from ..bands import cube_band
from ..errors import AtmgridError
from ..models import limb_diagnostics as diagnostics
from ..models.cube_entry import groups
from .angles import resample
from .damage import undamaged
from .schema import NODE, VARIABLES, check_layout

DISC_TOLERANCE = 5e-4


def check_contents(cube: xr.Dataset, name: object) -> None:
    """Recompute all that derives from the native profiles, and raise on any disagreement."""
    check_layout(cube, name)
    faults = list(_axis_faults(cube)) or [*_node_faults(cube), *_colour_faults(cube)]
    if faults:
        more = f"\n  and {len(faults) - 10} more" if len(faults) > 10 else ""
        raise AtmgridError(
            f"{name} fails verification; build it again:\n  " + "\n  ".join(faults[:10]) + more
        )
    undamaged(cube)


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


def _colour_faults(cube: xr.Dataset) -> Iterator[str]:
    if "light_share" in cube and "beaming" in cube:
        held = cube.beaming.notnull()  # cubes that were joined need not all have colours
        whole = (abs(cube.light_share.sum("knot", skipna=False) - 1) < 1e-9) & (cube.light_share >= 0).all(
            "knot"
        )
        if (held != whole).any():
            yield "light_share does not add up to 1 for every model that has a beaming factor"


def _node_faults(cube: xr.Dataset) -> Iterator[str]:
    shape = cube.mu_edge.shape
    names = [name for name in VARIABLES if not name.startswith("source")]
    arrays = {name: cube[name].values.reshape(-1, *cube[name].shape[len(NODE) :]) for name in names}
    rays = np.count_nonzero(~np.isnan(arrays["native_mu"]), axis=1).tolist()
    for group in groups(rays):
        nodes = {name: values[group] for name, values in arrays.items()}
        for fault, sound in _tests(nodes, rays[group[0]], cube.mu.values):
            if not sound.all():
                for k in np.compress(~sound.reshape(len(group), -1).all(axis=1), group):
                    place = zip(NODE, np.unravel_index(k, shape), strict=True)
                    mh, teff, logg = (cube[name].values[index] for name, index in place)
                    yield f"Teff {teff:g} K, log g {logg:g}, [M/H] {mh:g}: {fault}"
                break


def _tests(nodes: dict[str, np.ndarray], rays: int, angles: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Each fault, with a mask of what is free of it. A test may rely on those before it having passed."""
    if not rays:
        yield from ((f"a hole holds {name}", np.isnan(values)) for name, values in nodes.items())
        return
    mu, native = nodes["native_mu"][:, :rays], nodes["native_intensity"][:, :rays]
    yield "native_mu is outside 0 to 1", (mu >= 0) & (mu <= 1)
    yield "native_mu does not ascend", np.diff(mu) > 0
    yield "native_intensity is negative or not finite", np.isfinite(native) & (native >= 0)
    yield "mu_edge is outside 0 to 1", (nodes["mu_edge"] >= 0) & (nodes["mu_edge"] < 1)

    common = np.array([resample(*profile, angles) for profile in zip(mu, native, strict=True)])
    error = np.abs(nodes["intensity"] - common)
    yield (
        "intensity does not follow from native_intensity",
        error <= 1e-12 * native.max(axis=1, keepdims=True),
    )
    for name, floor in (("disc_intensity", 0), ("lost_light", 1e-9), ("mu_cut", 0)):
        expected = getattr(diagnostics, name)(mu.T, native.swapaxes(0, 1))
        agrees = np.isclose(nodes[name], expected, rtol=1e-9, atol=floor, equal_nan=True)
        yield f"{name} does not follow from native_intensity", agrees
    disc = diagnostics.disc_weights(angles) @ common
    agrees = np.isclose(disc, nodes["disc_intensity"], rtol=DISC_TOLERANCE, atol=0)
    yield f"the common mu axis does not hold the disc integral to {DISC_TOLERANCE:.2%}", agrees
