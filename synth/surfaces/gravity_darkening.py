"""Gravity darkening: a distorted star is hottest where its gravity is strongest.

    T = T_pole (g / g_pole)^β

β is 0.25 for a radiative envelope (von Zeipel 1924) and about 0.08 for a convective one (Lucy 1967). The user gives
the mean temperature, T_mean⁴ = ∮ T⁴ dA / ∮ dA, which fixes the luminosity; T_pole follows from it, as in the appendix
of Orosz & Hauschildt (2000). The gravity is g = |∇Ω| GM/a², with the Roche potential Ω of `synth.shapes.roche`, in the
frame that turns with the star; M is the star's own mass, and a the semi-major axis.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import orbit
from ..numerics.compiled import Floats, Ints, Records, compiled
from ..numerics.constants import GM_SUN, R_SUN
from ..shapes.figure import Figure
from ..shapes.mesh import Mesh
from ..system import System
from ..system.layout import Layout

# Gravity vanishes at L1, where T would too. It is held at this share of 1/r_pole², on about 1e-7 of the surface.
GRAVITY_FLOOR = 1e-3


class DarkenedStar(NamedTuple):
    """A star in one or more shapes, and its temperature before spots and irradiation."""

    lobes: Records
    log_teff_at_unit_gravity: Floats  # ln T where |∇Ω| = 1, for each shape
    beta: float
    gravity_unit: float  # GM/a² in cm s⁻²
    least_gravity: float

    def at(self, shape: Ints | int, gravity: Floats) -> tuple[Floats, Floats]:
        """ln T and log₁₀ g in cgs, where |∇Ω| = `gravity` on the lobes with the index `shape`."""
        scale = self.log_teff_at_unit_gravity[
            shape if isinstance(shape, np.ndarray) else slice(shape, shape + 1)
        ]
        return _darkened(gravity, scale, self.beta, self.gravity_unit, self.least_gravity)


@compiled
def _darkened(
    gravity: Floats, scale: Floats, beta: float, unit: float, least: float
) -> tuple[Floats, Floats]:
    log_teff, logg, log_unit = np.empty(len(gravity)), np.empty(len(gravity)), math.log(unit)
    for n in range(len(gravity)):
        log_gravity = math.log(max(gravity[n], least))
        log_teff[n] = scale[n if len(scale) > 1 else 0] + beta * log_gravity
        logg[n] = (log_unit + log_gravity) / math.log(10.0)
    return log_teff, logg


def log_mean_darkening(mesh: Mesh, beta: float) -> Floats:
    """ln [∮ |∇Ω|^4β dA / ∮ dA]^¼ for each of a mesh's shapes: ln T_mean, less ln T at unit gravity."""
    return _log_mean(mesh.gravity, mesh.area, beta)


@compiled
def _log_mean(gravity: Floats, area: Floats, beta: float) -> Floats:
    out = np.empty(len(area))
    for k in range(len(area)):
        flux = whole = 0.0
        for i in range(area.shape[1]):
            for j in range(area.shape[2]):
                flux += area[k, i, j] * gravity[k, i, j] ** (4.0 * beta)
                whole += area[k, i, j]
        out[k] = 0.25 * math.log(flux / whole)
    return out


def darken(system: System, layout: Layout, figures: Sequence[Figure]) -> list[DarkenedStar]:
    """Each star in the shapes of its figure. It keeps its mean temperature in all of them."""
    stars, masses = list[DarkenedStar](), orbit.masses(system.orbit)
    for index, (star, figure) in enumerate(zip(system.stars, figures, strict=True)):
        gravity_unit = GM_SUN * masses[index] / (layout.separation * R_SUN) ** 2
        if star.teff is None:  # star 2 in a common envelope, over all of which star 1's law holds
            first, beta = stars[0], stars[0].beta
            log_teff = first.log_teff_at_unit_gravity + beta * math.log(gravity_unit / first.gravity_unit)
        else:
            beta = star.beta or 0.0  # never None here: a System gives 0.25 from 7500 K, and 0.08 below
            log_teff = math.log(star.teff) - log_mean_darkening(figure.mesh, beta)
        least = GRAVITY_FLOOR / float(layout.figures[index].lobes["pole"][0]) ** 2
        stars.append(DarkenedStar(figure.lobes, log_teff, beta, gravity_unit, least))
    return stars
