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
from ..numerics.compiled import Floats, Ints, Records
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
        log_gravity = np.log(np.maximum(gravity, self.least_gravity))
        log_teff = self.log_teff_at_unit_gravity[shape] + self.beta * log_gravity
        return log_teff, math.log10(self.gravity_unit) + log_gravity * (1.0 / math.log(10.0))


def log_mean_darkening(mesh: Mesh, beta: float) -> Floats:
    """ln [∮ |∇Ω|^4β dA / ∮ dA]^¼ for each of a mesh's shapes: ln T_mean, less ln T at unit gravity."""
    return 0.25 * np.log(mesh.total(mesh.gravity ** (4.0 * beta)) / mesh.total())


def darken(system: System, layout: Layout, figures: Sequence[Figure]) -> list[DarkenedStar]:
    """Each star in the shapes of its figure. It keeps its mean temperature in all of them."""
    stars: list[DarkenedStar] = []
    for index, (star, figure) in enumerate(zip(system.stars, figures, strict=True)):
        gravity_unit = GM_SUN * orbit.masses(system.orbit)[index] / (layout.separation * R_SUN) ** 2
        if star.teff is None:  # star 2 in a common envelope, over all of which star 1's law holds
            first, beta = stars[0], stars[0].beta
            log_teff = first.log_teff_at_unit_gravity + beta * math.log(gravity_unit / first.gravity_unit)
        else:
            beta = star.beta or 0.0  # never None here: a System gives 0.25 from 7500 K, and 0.08 below
            log_teff = math.log(star.teff) - log_mean_darkening(figure.mesh, beta)
        least = GRAVITY_FLOOR / float(layout.figures[index].lobes["pole"][0]) ** 2
        stars.append(DarkenedStar(figure.lobes, log_teff, beta, gravity_unit, least))
    return stars
