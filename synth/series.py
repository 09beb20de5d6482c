"""Long series and finite exposures, from a spline through phases chosen where the curves bend."""

import math
from collections.abc import Callable

import numpy as np

from . import orbit
from .compiled import Floats, Ints
from .scene import Light
from .system import System
from .system.layout import lay_out

Sampler = Callable[[Floats], Light]

_MOST_ROUNDS = 14


def turns(system: System) -> int:
    """At most how many times in an orbit the same face of a star comes round with a pattern on it."""
    return max([1, *(math.ceil(star.rotation) for star in system.stars if star.spots)])


def landmarks(system: System) -> Floats:
    """Phases from 0 to 1 that sample the whole orbit, and each eclipse however brief."""
    path, layout = system.orbit, lay_out(system)
    found = [
        np.linspace(0.0, 1.0, 24 * turns(system), endpoint=False),
        orbit.phase_at(path, np.arange(24) * np.pi / 12),
    ]
    sizes = [float(figure.lobes["nose"][0]) for figure in layout.figures] + [
        layout.disc[1] if layout.disc else 0.0
    ]
    if size := max(sizes[1:]):
        offsets = 0.5 * np.pi * np.sinh(np.linspace(-14.0, 14.0, 561)) / np.sinh(14.0)
        for turn in (offsets, offsets + np.pi):
            true_anomaly = turn + np.radians(90.0 - path.omega)
            distance = (1.0 - path.eccentricity**2) / (1.0 + path.eccentricity * np.cos(true_anomaly))
            apart = distance * np.sqrt(1.0 - (np.sin(np.radians(path.inclination)) * np.cos(turn)) ** 2)
            if (near := turn[apart < 1.1 * (sizes[0] + size)]).size:
                found.append(
                    orbit.phase_at(path, np.append(np.linspace(near[0], near[-1], 9), turn[apart.argmin()]))
                )
    return np.unique(np.concatenate(found).round(10) % 1.0)


class _Splines:
    """Cubic splines through the light at some phases."""

    def __init__(self, nodes: Floats, light: Light) -> None:
        from scipy.interpolate import CubicSpline

        self.nodes, self.light = nodes, light
        self.shining = light.flux.any(axis=(0, 2))
        self.flux = CubicSpline(nodes, light.flux[:, self.shining])
        self.spin = CubicSpline(nodes, _bridged(nodes, light.spin))

    def __call__(self, phases: Floats) -> Light:
        flux = np.zeros((len(phases), *self.light.flux.shape[1:]))
        flux[:, self.shining] = self.flux(phases)
        return Light(flux, self.spin(phases))

    def error(self) -> Floats:
        """Each interval's worst error: of a flux over the total, or a twentieth of a velocity's over its range.

        The jump in a spline's third derivative measures its error, at the corner of an eclipse as well.
        """

        def estimate(cubic: Floats) -> Floats:
            jump = np.abs(np.diff(cubic, axis=0, prepend=cubic[:1], append=cubic[-1:]))
            return 0.25 * (np.maximum(jump[1:], jump[:-1]).T * np.diff(self.nodes) ** 3).T

        flux, total = self.light.flux, self.light.flux.sum(axis=1, keepdims=True) + 1e-300
        of_flux = estimate(self.flux.c[0]) / np.maximum(total[1:], 0.05 * total.max(axis=0))
        shown = flux[1:, :2, 0] / (flux[:, :2, 0].max(axis=0) + 1e-300)
        reach = np.fmax.reduce(np.abs(self.light.spin), axis=0, initial=10.0)
        of_spin = 0.05 * np.sqrt(shown) * estimate(self.spin.c[0]) / reach
        return np.maximum(of_flux.max(axis=(1, 2), initial=0.0), of_spin.max(axis=1))

    def with_more(self, place: Ints, phases: Floats, light: Light) -> "_Splines":
        fields = (np.insert(old, place, new, axis=0) for old, new in zip(self.light, light, strict=True))
        return _Splines(np.insert(self.nodes, place, phases), Light(*fields))


def _refine(sample: Sampler, nodes: Floats, tolerance: float) -> _Splines:
    """Halve every interval once, and then those whose error is past the tolerance."""
    nodes = np.sort(np.append(nodes, 0.5 * (nodes[1:] + nodes[:-1])))
    splines = _Splines(nodes, sample(nodes))
    for _ in range(_MOST_ROUNDS):
        place = np.flatnonzero((splines.error() > tolerance) & (np.diff(splines.nodes) > 1e-9)) + 1
        if not len(place):
            break
        middles = 0.5 * (splines.nodes[place - 1] + splines.nodes[place])
        splines = splines.with_more(place, middles, sample(middles))
    return splines


def interpolate(sample: Sampler, marks: Floats, phases: Floats, exposure: Floats, tolerance: float) -> Light:
    """The light at `phases`, all in one orbit, with each flux averaged over its `exposure` (in phase)."""
    first, last = (phases - 0.5 * exposure).min() - 1e-6, (phases + 0.5 * exposure).max() + 1e-6
    nodes = (np.arange(np.floor(first) - 1.0, np.ceil(last) + 1.0)[:, None] + marks).ravel()
    nodes = nodes[np.diff(nodes, prepend=-np.inf) > 1e-8]
    # Two nodes beyond each end keep the spline's loose ends out of the way.
    splines = _refine(
        sample, nodes[np.searchsorted(nodes, first) - 2 : np.searchsorted(nodes, last) + 2], tolerance
    )

    flux, spin = splines(phases)
    known, interval = splines.light, np.searchsorted(splines.nodes, phases) - 1
    flux *= ((known.flux[:-1] + known.flux[1:]) > 0.0).take(interval, axis=0)
    spin[(np.isnan(known.spin[:-1]) & np.isnan(known.spin[1:])).take(interval, axis=0)] = np.nan
    if len(long := np.flatnonzero(exposure > 1e-7)):
        area, half = splines.flux.antiderivative(), 0.5 * exposure[long]
        mean = (area(phases[long] + half) - area(phases[long] - half)) / (2.0 * half[:, None, None])
        flux[np.ix_(long, splines.shining)] = mean
    return Light(np.maximum(flux, 0.0), spin)


def _bridged(nodes: Floats, spin: Floats) -> Floats:
    """Velocities with straight lines across the phases at which a star is hidden."""
    seen = ~np.isnan(spin)
    columns = [
        np.interp(nodes, nodes[ok], v[ok]) if ok.any() else 0.0 * nodes
        for v, ok in zip(spin.T, seen.T, strict=True)
    ]
    return np.stack(columns, axis=1)
