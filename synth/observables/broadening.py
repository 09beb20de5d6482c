"""Rotational broadening kernels, and spectra broadened by them."""

from __future__ import annotations

import math

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from atmgrid import AtmgridError
from atmgrid._support.quantities import NUMBER, PHASE

from ..integration.profiles import in_planes, of_envelope
from ..integration.provenance import survey
from ..numerics.compiled import Floats
from ..numerics.constants import LIGHT_SPEED_KMS
from ..surfaces.spin import spin_on_sky
from ..system import System
from .arguments import labels, number, numbers, require_system, snapshot, whole

_NODES = 120  # in each plane: enough to resolve a spherical model's limb


def kernel(
    system: System, phase: float, band: str | None = None, *, star: int = 1, points: int = 401
) -> xr.DataArray:
    """A star's rotational broadening kernel at one phase: its visible light, distributed over radial velocity.

    Parameters
    ----------
    system : System
    phase : float
        The orbital phase; star 2 is in front at 0.
    band : str, optional
        Whose continuum weights the surface. The default is the system's first band.
    star : {1, 2}, default 1
    points : int, default 401
        The length of the velocity grid, which spans the star's own rotation.

    Returns
    -------
    xarray.DataArray
        In s/km, with unit area, against ``velocity`` in km/s from the star's centre of mass. The attribute ``vsini``
        is that of the sphere of equal volume, and the coordinate ``analytic`` is that sphere's `analytic_kernel`.
    """
    require_system(system)
    index = whole("star", star, 1, 2) - 1
    if index >= len(system.stars):
        raise AtmgridError("star 2 is a dark point mass in this system, so it has no kernel; use star 1.")
    phase = number("phase", phase, PHASE)
    # Rotation gives one velocity on each plane that runs along the spin as it is seen on the sky.
    X, Y = spin_on_sky(system, index)
    scene = snapshot(system, phase, band, (0.0, 0.0) if system.envelope else (-X, -Y) if index else (X, Y))
    provenance, body = survey(scene.model), scene.stars[index]
    shear = body.source.spin_rate * math.hypot(X, Y)
    radius = float(scene.model.layout.figures[index].radius[0])
    if (vsini := shear * radius) < 1e-9:
        raise AtmgridError(
            f"star{star} shows no rotation: its rotation is 0, or its axis points at the observer."
        )
    count, nodes = whole("points", points, 11, 20001), round(_NODES * system.accuracy)
    U, strips = (of_envelope if system.envelope else in_planes)(body, radius, count, nodes)
    velocity = shear * U
    area = np.trapezoid(strips, velocity)
    if not area > 0.0:
        raise AtmgridError(f"star{star} is hidden at phase {phase:g}, so it has no kernel there.")
    coordinates = {
        "velocity": ("velocity", velocity, {"units": "km s-1"}),
        "analytic": ("velocity", analytic_kernel(velocity, vsini).values, {"units": "s km-1"}),
    }
    title = f"Broadening kernel of star {star} at phase {phase:g} in {scene.model.bands[0].name}"
    attributes = {"units": "s km-1", "vsini": vsini} | labels(provenance, title)
    return xr.DataArray(strips / area, coordinates, "velocity", "kernel", attributes)


def analytic_kernel(velocity: ArrayLike, vsini: float, limb_darkening: float = 0.6) -> xr.DataArray:
    """The broadening kernel of a rigidly rotating sphere with a linear limb-darkening law (Gray 1992).

        G(v) = [2 (1 − ε) √(1 − x²) + (π ε / 2) (1 − x²)] / [π V (1 − ε/3)],    x = v / V

    Parameters
    ----------
    velocity : array_like
        v, in km/s from the line's centre.
    vsini : float
        V, the projected equatorial velocity in km/s.
    limb_darkening : float, default 0.6
        ε, from 0 to 1.

    Returns
    -------
    xarray.DataArray
        G in s/km, with unit area, against ``velocity``.
    """
    grid = numbers("velocity", velocity, "km / s")
    vsini, limb_darkening = number("vsini", vsini, "km / s"), number("limb_darkening", limb_darkening, NUMBER)
    if not (vsini > 0.0 and 0.0 <= limb_darkening <= 1.0):
        raise AtmgridError(
            f"vsini must be above 0 and limb_darkening from 0 to 1, not {vsini} and {limb_darkening}."
        )
    chord2 = np.maximum(1.0 - (grid / vsini) ** 2, 0.0)
    profile = 2.0 * (1.0 - limb_darkening) * np.sqrt(chord2) + 0.5 * np.pi * limb_darkening * chord2
    values = profile / (np.pi * vsini * (1.0 - limb_darkening / 3.0))
    coordinates = {"velocity": ("velocity", grid, {"units": "km s-1"})}
    return xr.DataArray(values, coordinates, "velocity", "kernel", {"units": "s km-1", "vsini": vsini})


def broaden(wavelength: ArrayLike, flux: ArrayLike, kernel: xr.DataArray) -> Floats:
    """Convolve a spectrum with a broadening kernel: F′(λ) = ∫ F(λ / (1 + v/c)) G(v) dv.

    Parameters
    ----------
    wavelength : array_like
        In Å, or any other unit of length. They may be unevenly spaced, and in any order.
    flux : array_like
        F at those wavelengths, in any unit. It is taken as linear between them and level beyond their ends.
    kernel : xarray.DataArray
        G, from `kernel` or `analytic_kernel`.

    Returns
    -------
    numpy.ndarray
        F′ at the same wavelengths. If `flux` is a Quantity, so is this.
    """
    flux_unit = getattr(flux, "unit", None)
    grid, values = (
        numbers("wavelength", wavelength, "Angstrom"),
        numbers("flux", getattr(flux, "value", flux), NUMBER),
    )
    order = np.argsort(grid)
    if len(grid) != len(values) or len(grid) < 2 or grid.min() <= 0.0 or not np.diff(grid[order]).all():
        raise AtmgridError(
            "wavelength must hold two or more distinct positive values, and flux one for each."
        )
    if "velocity" not in getattr(kernel, "coords", ()):
        raise AtmgridError("kernel must come from synth.kernel or synth.analytic_kernel.")
    kernel = kernel.sortby("velocity")
    velocity = numbers("the kernel's velocity", kernel["velocity"], "km / s")
    weights = kernel.values * np.gradient(velocity)
    if not weights.sum() > 0.0:
        raise AtmgridError("kernel has no area; compute it on a velocity grid that resolves it.")
    ascending, known = grid[order], values[order]
    result = np.zeros(len(grid))
    for shift, weight in zip(1.0 + velocity / LIGHT_SPEED_KMS, weights / weights.sum(), strict=True):
        result[order] += weight * np.interp(ascending / shift, ascending, known)
    return result if flux_unit is None else result * flux_unit
