"""Masses, radii and the other quantities that follow from a system's parameters."""

from __future__ import annotations

import math

import numpy as np

from .. import orbit
from ..integration.model import Model
from ..integration.scene import Scene
from ..numerics.constants import KM, L_SUN, R_SUN, STEFAN_BOLTZMANN
from ..surfaces.gravity_darkening import darken, log_mean_darkening
from ..surfaces.spin import spin_on_sky
from ..system import System
from ..system.layout import lay_out
from ..system.orbital_elements import eccentricity_vector
from .arguments import require_system

#: The unit and meaning of each name that `derived` gives, without its "orbit." or "starN." prefix.
MEANINGS = {
    "separation": ("R☉", "semi-major axis"),
    "mass_function": ("M☉", "mass function, from K1"),
    "mass_ratio": ("", "mass ratio M2/M1"),
    "k1": ("km/s", "star 1's velocity semi-amplitude"),
    "k2": ("km/s", "star 2's velocity semi-amplitude"),
    "eccentricity": ("", "eccentricity"),
    "omega": ("deg", "argument of periastron ω"),
    "ecosw": ("", "e cos ω"),
    "esinw": ("", "e sin ω"),
    "radius_sum": ("", "sum of the radii (R1 + R2)/a"),
    "radius_ratio": ("", "ratio of the radii R2/R1"),
    "teff_ratio": ("", "ratio of the temperatures T2/T1"),
    "mass": ("M☉", "mass"),
    "k": ("km/s", "velocity semi-amplitude"),
    "radius": ("R☉", "radius of equal volume"),
    "fractional_radius": ("", "fractional radius R/a"),
    "polar_radius": ("R☉", "polar radius"),
    "fill": ("", "fill factor x_point / x_L1"),
    "potential": ("", "potential Ω, as in Wilson–Devinney"),
    "density": ("ρ☉", "mean density"),
    "logg": ("", "mean gravity, log GM/R²"),
    "polar_logg": ("", "polar gravity, log g"),
    "teff": ("K", "mean temperature"),
    "polar_teff": ("K", "polar temperature"),
    "luminosity": ("L☉", "luminosity"),
    "vsini": ("km/s", "V sin i at that radius"),
}


def derived(system: System) -> dict[str, float]:
    """The masses, radii and other quantities that follow from a system: at periastron, before spots and heating.

    A tilted star is described as when its spin is square to the line of centres, which makes it longest.

    Parameters
    ----------
    system : System

    Returns
    -------
    dict of str to float
        - For ``orbit.``: ``separation`` (R☉), ``mass_function`` (M☉), ``mass_ratio``, ``k1`` and ``k2`` (km/s),
          ``eccentricity``, ``ecosw``, ``esinw``, and ``omega`` (degrees) unless the orbit is circular.
        - For ``star1.`` and ``star2.``: ``mass`` (M☉), ``k`` and ``vsini`` (km/s), ``radius`` and ``polar_radius``
          (R☉), ``fractional_radius`` (R/a), ``fill``, Wilson and Devinney's ``potential``, ``density`` (over the
          Sun's), ``logg`` and ``polar_logg`` (cgs), ``teff`` and ``polar_teff`` (K), and ``luminosity`` (L☉). A dark
          companion has only ``mass`` and ``k``.
        - With two stars: ``radius_sum``, (R₁ + R₂)/a; ``radius_ratio``, R₂/R₁; and ``teff_ratio``, T₂/T₁.
    """
    require_system(system)
    path, layout = system.orbit, lay_out(system)
    q, sin_i = path.mass_ratio, math.sin(math.radians(path.inclination))
    masses, length = orbit.masses(path), layout.separation * R_SUN
    amplitudes, (ecosw, esinw) = orbit.semi_amplitudes(path), eccentricity_vector(path)
    values = {
        "orbit.separation": layout.separation,
        "orbit.mass_function": (masses[1] * sin_i) ** 3 / sum(masses) ** 2,
        "orbit.mass_ratio": q,
        "orbit.k1": amplitudes[0],
        "orbit.k2": amplitudes[1],
        "orbit.eccentricity": path.eccentricity,
        **({"orbit.omega": path.omega} if path.eccentricity else {}),
        "orbit.ecosw": ecosw,
        "orbit.esinw": esinw,
    }
    shapes = darken(system, layout, layout.figures)
    for index, amplitude in enumerate(amplitudes):
        own = {"mass": masses[index], "k": amplitude}
        if index < len(shapes):
            shape, figure, star = shapes[index], layout.figures[index], system.stars[index]
            lobe, radius = figure.lobes[0], figure.radius[0]
            teff = np.exp(shape.log_teff_at_unit_gravity + log_mean_darkening(figure.mesh, shape.beta))[0]
            log_polar_teff, polar_logg = shape.at(0, figure.polar_gravity)
            spin_rate = star.rotation * orbit.frequency(path) * length / KM
            own |= {
                "radius": radius * layout.separation,
                "fractional_radius": radius,
                "density": masses[index] / (radius * layout.separation) ** 3,
                "polar_radius": lobe["pole"] * layout.separation,
                # Wilson and Devinney quote both potentials in star 1's frame.
                "potential": q * lobe["potential"] + 0.5 * (1.0 - q) if index else lobe["potential"],
                "logg": math.log10(shape.gravity_unit / radius**2),
                "polar_logg": polar_logg[0],
                "teff": teff,
                "polar_teff": math.exp(log_polar_teff[0]),
                "luminosity": STEFAN_BOLTZMANN * teff**4 * figure.mesh.total()[0] * length**2 / L_SUN,
                "vsini": spin_rate * radius * math.hypot(*spin_on_sky(system, index)),
            }
            if not system.envelope:
                own["fill"] = lobe["nose"] / lobe["l1"]
        values |= {f"star{index + 1}.{name}": own[name] for name in MEANINGS if name in own}
    if system.star2:
        first, second = values["star1.fractional_radius"], values["star2.fractional_radius"]
        values["radius_sum"], values["radius_ratio"] = first + second, second / first
        values["teff_ratio"] = values["star2.teff"] / values["star1.teff"]
    return {name: float(value) for name, value in values.items()}


def light_ratios(system: System) -> dict[str, float]:
    """Star 2's flux over star 1's at phase 0.25, as if neither a star nor a disc hid any of it.

    Irradiation, spots and beaming count, as they would in a spectrum taken then. The phase is the model's own, which
    `orbit.phase_shift` does not move.

    Parameters
    ----------
    system : System

    Returns
    -------
    dict of str to float
        ``light_ratio.BAND`` for each of the system's bands. It is empty for a dark companion.
    """
    require_system(system)
    if not system.star2:
        return {}
    scene = Scene(Model(system), np.array([0.25]))
    first, second = (scene.unhidden(index).light()[0][0] for index in (0, 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = second / first
    return {
        f"light_ratio.{band.name}": float(ratio) for band, ratio in zip(system.bands, ratios, strict=True)
    }
