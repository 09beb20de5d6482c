"""A light curve of two limb-darkened spheres, cheap enough to be fitted from many starts.

The geometry is searched for. Each star's light, tide and heated face enter linearly, and are solved for at every
step, so they need no starting values and no temperatures.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, nnls

from .. import orbit
from ..numerics.compiled import Floats
from ..system import Orbit
from .folding import Dip, wrapped
from .series import Series

# A disc with I = 1 − u + u μ is a stack of uniform discs: a whole one of weight 1 − u, and those of radius √(1 − m²)
# for m from 0 to 1, of weight u dm. Gauss's rule takes the integral. u = 0.5 is a solar-type star's in red light.
_LIMB_DARKENING = 0.5
_NODES, _GAUSS = np.polynomial.legendre.leggauss(5)
_RADII = np.append(1.0, np.sqrt(1.0 - (0.5 * _NODES + 0.5) ** 2))
_WEIGHTS = np.append(1.0 - _LIMB_DARKENING, 0.5 * _LIMB_DARKENING * _GAUSS)
_WEIGHTS /= np.pi * _WEIGHTS @ _RADII**2

MOST_ESINW = 0.85
#: Starting values of (R₂/R₁, impact): transits, equal stars and occultations, both central and grazing.
_SHAPES = ((0.35, 0.3), (0.7, 0.15), (0.8, 0.6), (1.4, 0.5), (2.2, 0.2))


class Geometry(NamedTuple):
    """Two spheres in orbit. Star 2 is in front at phase `shift`.

    `lag` is e cos ω / √(1 − e²), which alone fixes the phase of the other conjunction: with ψ = π + 2 arctan(lag),
    that comes (ψ − sin ψ)/2π later. `impact` is the least distance on the sky at `shift`, over R₁ + R₂.
    """

    shift: float
    radius_sum: float
    radius_ratio: float
    impact: float
    lag: float = 0.0
    esinw: float = 0.0

    @property
    def ecosw(self) -> float:
        return self.lag * math.sqrt((1.0 - self.esinw**2) / (1.0 + self.lag**2))

    @property
    def eccentricity(self) -> float:
        return math.hypot(self.ecosw, self.esinw)

    @property
    def distances(self) -> tuple[float, float]:
        """Between the stars at the two conjunctions, over a: (1 − e²)/(1 ± e sin ω)."""
        latus = 1.0 - self.eccentricity**2
        return latus / (1.0 + self.esinw), latus / (1.0 - self.esinw)

    @property
    def cosi(self) -> float:
        return min(0.95, self.impact * self.radius_sum / self.distances[0])

    @property
    def eclipses(self) -> list[tuple[float, float]]:
        """The phase of each conjunction, and half the length of its eclipse; or of a near miss, if there is none."""
        psi = math.pi + 2.0 * math.atan(self.lag)
        phases = self.shift, self.shift + (psi - math.sin(psi)) / (2.0 * math.pi)
        found = []
        for phase, distance in zip(phases, self.distances, strict=True):
            reach = self.radius_sum / distance
            sine = math.sqrt(max(reach**2 - self.cosi**2, 0.1 * reach**2) / (1.0 - self.cosi**2))
            pace = math.sqrt(1.0 - self.eccentricity**2) / distance**2  # dθ/dM, by Kepler's second law
            found.append((phase, min(0.2, math.asin(min(sine, 1.0)) / (2.0 * math.pi * pace))))
        return found

    def swapped(self) -> Geometry:
        """The same binary, with the stars' names exchanged."""
        impact = self.cosi * self.distances[1] / self.radius_sum
        return Geometry(
            self.eclipses[1][0], self.radius_sum, 1.0 / self.radius_ratio, impact, -self.lag, -self.esinw
        )

    def terms(self, phase: Floats, exposure: float = 0.0) -> Floats:
        """[phase, 6]: each star's visible share; that times its tide; and that times its heated face."""
        if exposure > 0.05 * self.eclipses[0][1]:  # three-point midpoint rule
            thirds = phase + exposure * np.array([[-1.0], [0.0], [1.0]]) / 3.0
            return self.terms(thirds.ravel()).reshape(3, len(phase), -1).mean(axis=0)
        turn, distance = 2.0 * np.pi * (phase - self.shift), np.ones(len(phase))
        if self.eccentricity:
            turn, distance, *_ = orbit.motion(unit_orbit(self.ecosw, self.esinw), phase - self.shift)
        towards = math.sqrt(1.0 - self.cosi**2) * np.cos(
            turn
        )  # cosine of the angle from star 2 to the observer
        apart = distance * np.sqrt(1.0 - towards**2)
        first = self.radius_sum / (1.0 + self.radius_ratio)
        radii = np.array([first, self.radius_sum - first])
        visible = np.ones((len(phase), 2))
        rows = np.flatnonzero(apart < self.radius_sum)
        behind = (towards[rows] < 0.0).astype(int)
        visible[rows, behind] -= _hidden(apart[rows] / radii[behind], radii[1 - behind] / radii[behind])
        tide = (1.0 / 3.0 - towards**2) / distance**3  # −P₂, to a factor
        facing = towards[:, None] * np.array([1.0, -1.0])
        lambert = (np.sqrt(1.0 - facing**2) + np.arccos(-facing) * facing) / distance[:, None] ** 2
        return np.hstack([visible, visible * tide[:, None], visible * lambert])


class Sketch(NamedTuple):
    """A fitted geometry, the factor on each of its `terms`, and χ² per bin."""

    geometry: Geometry
    light: Floats
    chi2: float

    def flux(self, phase: Floats, exposure: float = 0.0) -> Floats:
        return self.geometry.terms(phase, exposure) @ self.light

    @property
    def depths(self) -> Floats:
        """Of the two eclipses alone, as shares of the light."""
        visible = self.geometry.terms(np.array([phase for phase, _ in self.geometry.eclipses]))[:, :2]
        return (1.0 - visible) @ self.light[:2]

    def swapped(self) -> Sketch:
        return Sketch(self.geometry.swapped(), self.light[[1, 0, 3, 2, 5, 4]], self.chi2)


def unit_orbit(ecosw: float, esinw: float) -> Orbit:
    """An orbit of this shape, for `orbit.motion`."""
    e, omega = min(math.hypot(ecosw, esinw), 0.98), math.degrees(math.atan2(esinw, ecosw))
    return Orbit(period=1.0, separation=1.0, mass_ratio=1.0, inclination=90.0, eccentricity=e, omega=omega)


def _hidden(apart: Floats, size: Floats) -> Floats:
    """The share of a unit star's light behind a disc of radius `size`, from the areas of circles' overlaps."""
    d, k, r = np.maximum(apart, 1e-9)[:, None], size[:, None], _RADII
    own = np.arccos(np.clip((d * d + r * r - k * k) / (2.0 * d * r), -1.0, 1.0))
    other = np.arccos(np.clip((d * d + k * k - r * r) / (2.0 * d * k), -1.0, 1.0))
    return (r * r * own + k * k * other - d * r * np.sin(own)) @ _WEIGHTS


def solved(bins: Series, geometry: Geometry) -> tuple[Sketch, Floats]:
    """The best light for a geometry, and the residuals over their errors."""
    design = geometry.terms(bins.time, bins.exposure) / bins.error[:, None]
    light = nnls(design, bins.flux / bins.error, maxiter=200)[0]
    residuals = design @ light - bins.flux / bins.error
    return Sketch(geometry, light, float(np.mean(residuals**2))), residuals


def improved(bins: Series, start: Geometry, free: int, steps: int) -> Sketch:
    """Least squares on the first `free` numbers of a geometry: four for a held orbit, or all six."""
    half = start.eclipses[0][1]
    low = np.array([start.shift - half, 1e-4, 0.03, 0.0, -3.0, -MOST_ESINW])[:free]
    high = np.array([start.shift + half, 0.95, 30.0, 1.0, 3.0, MOST_ESINW])[:free]
    scale = np.array([0.1 * half, 0.2 * start.radius_sum, 0.3 * start.radius_ratio, 0.2, 0.3 * half, 0.1])[
        :free
    ]
    origin = np.clip(start[:free], low + 1e-3 * scale, high - 1e-3 * scale)

    def at(x: Floats) -> tuple[Sketch, Floats]:
        return solved(bins, Geometry(*(origin + scale * x), *start[free:]))

    bounds = (low - origin) / scale, (high - origin) / scale
    found = least_squares(lambda x: at(x)[1], np.zeros(free), bounds=bounds, max_nfev=steps, ftol=1e-3)
    return at(found.x)[0]


def best_of(bins: Series, starts: list[Geometry], free: int) -> list[Sketch]:
    """A few steps from every start, and the full descent from the best three; best first."""
    tried = sorted((improved(bins, start, free, 5) for start in starts), key=lambda sketch: sketch.chi2)
    finished = (improved(bins, sketch.geometry, free, 25) for sketch in tried[:3])
    return sorted(finished, key=lambda sketch: sketch.chi2)


def starts_at(first: Dip, lag: float = 0.0, esinw: float = 0.0) -> list[Geometry]:
    """Geometries of several shapes whose eclipse of star 1 has this dip's place and length."""
    orbit_only = Geometry(0.0, 1.0, 1.0, 0.0, lag, esinw)
    distance = orbit_only.distances[0]
    # At half depth an eclipse lasts about 0.6 of its whole length.
    angle = 2.0 * np.pi * 0.8 * first.width * math.sqrt(1.0 - orbit_only.eccentricity**2) / distance**2
    chord = distance * math.sin(min(angle, 0.8))
    return [
        Geometry(first.phase, min(0.85, chord / math.sqrt(1.0 - impact**2)), ratio, impact, lag, esinw)
        for ratio, impact in _SHAPES
    ]


def eccentric_starts(first: Dip, second: Dip) -> list[Geometry]:
    """Starts with e cos ω from the dips' spacing, and e sin ω from their lengths, or none."""
    psi = np.linspace(0.0, 2.0 * np.pi, 2001)
    spacing = 0.5 + wrapped(np.array(second.phase - first.phase - 0.5))
    lag = float(
        np.clip(np.tan(0.5 * np.interp(2.0 * np.pi * spacing, psi - np.sin(psi), psi - np.pi)), -3, 3)
    )
    esinw = (second.width - first.width) / (second.width + first.width)
    return starts_at(first, lag, esinw) + (starts_at(first, lag)[1:4] if abs(esinw) > 0.1 else [])
