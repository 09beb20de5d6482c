"""Long series and finite exposures, from a spline through phases chosen where the curves bend."""

from collections.abc import Callable

import numpy as np

from . import orbit
from .compiled import Floats
from .scene import Light
from .system import System
from .system.layout import lay_out

Sampler = Callable[[Floats], Light]

_MOST_ROUNDS = 14


def landmarks(system: System) -> Floats:
    """Phases from 0 to 1 that sample the whole orbit, and each eclipse however brief."""
    path, layout = system.orbit, lay_out(system)
    even = np.arange(24) / 24.0
    found = [even, orbit.phase_at(path, 2.0 * np.pi * even)]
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


def interpolate(sample: Sampler, marks: Floats, phases: Floats, exposure: Floats, tolerance: float) -> Light:
    """The light at `phases`, with each flux averaged over its `exposure` (in phase)."""
    from scipy.interpolate import CubicSpline

    first, last = (phases - 0.5 * exposure).min() - 1e-6, (phases + 0.5 * exposure).max() + 1e-6
    if last - first > 0.8:  # whole orbits keep the nodes symmetric, so that mirrored phases share their work
        first, last = (
            min(first, 1.0 - last + 2 * np.floor(phases.min())),
            max(last, 1.0 - first + 2 * np.floor(phases.min())),
        )
    nodes = (np.arange(np.floor(first), np.ceil(last))[:, None] + marks).ravel()
    nodes = np.union1d(nodes[(nodes > first) & (nodes < last)], np.linspace(first, last, 4))
    nodes = nodes[np.diff(nodes, prepend=-np.inf) > 1e-8]
    flux, spin = sample(nodes)
    doubtful = np.ones(len(nodes) - 1, bool)
    for _ in range(_MOST_ROUNDS):
        place = np.flatnonzero(doubtful & (np.diff(nodes) > 1e-9)) + 1
        if not len(place):
            break
        middles = 0.5 * (nodes[place - 1] + nodes[place])
        exact = sample(middles)
        guess = Light(CubicSpline(nodes, flux)(middles), CubicSpline(nodes, _bridged(nodes, spin))(middles))
        wrong = _error(guess, exact, Light(flux, spin)) > tolerance
        nodes, flux, spin = (
            np.insert(old, place, new, axis=0)
            for old, new in zip((nodes, flux, spin), (middles, *exact), strict=True)
        )
        doubtful = np.zeros(len(nodes) - 1, bool)
        inserted = (place + np.arange(len(place)))[wrong]
        doubtful[inserted - 1] = doubtful[inserted] = True

    shining = flux.any(axis=(0, 2))
    curve = CubicSpline(nodes, flux[:, shining])
    values = curve(phases)
    after = np.clip(np.searchsorted(nodes, phases), 1, len(nodes) - 1)
    values[((flux[:-1] + flux[1:]) == 0.0)[:, shining][after - 1]] = 0.0
    if (long := exposure > 1e-7).any():
        area, half = curve.antiderivative(), 0.5 * exposure[long]
        values[long] = (area(phases[long] + half) - area(phases[long] - half)) / (2.0 * half[:, None, None])
    result = Light(
        np.zeros((len(phases), *flux.shape[1:])), CubicSpline(nodes, _bridged(nodes, spin))(phases)
    )
    result.flux[:, shining] = np.maximum(values, 0.0)
    result.spin[(np.isnan(spin[:-1]) & np.isnan(spin[1:]))[after - 1]] = np.nan
    return result


def _bridged(nodes: Floats, spin: Floats) -> Floats:
    """Velocities with straight lines across the phases at which a star is hidden."""
    seen = ~np.isnan(spin)
    columns = [
        np.interp(nodes, nodes[ok], v[ok]) if ok.any() else 0.0 * nodes
        for v, ok in zip(spin.T, seen.T, strict=True)
    ]
    return np.stack(columns, axis=1)


def _error(guess: Light, exact: Light, known: Light) -> Floats:
    """The worst error of any body's flux, over the total; or a tenth of that of a velocity, over its range."""
    with np.errstate(invalid="ignore", divide="ignore"):
        total = np.maximum(exact.flux.sum(axis=1), 0.05 * known.flux.sum(axis=1).max(axis=0))
        flux = np.abs(guess.flux - exact.flux) / total[:, None]
        shown = exact.flux[:, :2, 0] / known.flux[:, :2, 0].max(axis=0)
        reach = np.fmax.reduce(np.abs(known.spin), axis=0, initial=10.0)
        spin = 0.1 * np.sqrt(shown) * np.abs(guess.spin - exact.spin) / reach
    return np.maximum(np.nan_to_num(flux).max(axis=(1, 2)), np.nan_to_num(spin).max(axis=1))
