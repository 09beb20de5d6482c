"""Third light: a constant flux in each band, in erg s⁻¹ sr⁻¹ over the square of the semi-major axis."""

from collections.abc import Sequence

import numpy as np

from ..numerics.compiled import Floats
from ..radiation.emitters import Emitter
from ..surfaces.gravity_darkening import darken
from ..surfaces.tides import figures_at
from ..system import System, ThirdLight
from ..system.bodies import fraction_in
from ..system.layout import Layout


def of_a_star(third: ThirdLight, layout: Layout, source: Emitter) -> Floats:
    """A sphere's flux, πR² · 2 ∫ I μ dμ, where 4πR² is `area_ratio` times star 1's area."""
    assert third.teff is not None and third.area_ratio is not None
    area = third.area_ratio * layout.figures[0].mesh.total()[0]
    return 0.5 * area * source.moments(np.log([third.teff]), np.array([third.logg]), 0)[0, 0]


def of_a_fraction(system: System, layout: Layout, sources: Sequence[Emitter]) -> Floats:
    """F₃ = F_mean f / (1 − f), where F_mean is the stars' flux averaged over all directions:

        F_mean = (L₁ + L₂) / 4π = Σ ½ ∮ ∫ I μ dμ dA

    The stars are as at phase 0, distorted and gravity-darkened. Eclipses, irradiation, spots, beaming and a disc's
    light are left out, so that F₃ does not change with them or with the inclination. This is PHOEBE's convention.
    """
    fractions = np.array([fraction_in(system.third_light, band.name) for band in system.bands])
    mean_flux = np.zeros(len(fractions))
    if fractions.any():
        e, omega = system.orbit.eccentricity, np.radians([system.orbit.omega])
        at_conjunction = (1.0 - e * e) / (1.0 + e * np.sin(omega))
        figures = figures_at(system, layout, at_conjunction, np.zeros(1))
        for figure, star, source in zip(figures, darken(system, layout, figures), sources, strict=True):
            mesh = figure.mesh
            moments = source.moments(*star.at(0, mesh.gravity.ravel()), 0)[:, 0]
            mean_flux += 0.5 * mesh.copies * mesh.area.ravel() @ moments
    return mean_flux * fractions / (1.0 - fractions)
