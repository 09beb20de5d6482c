"""The period, the epoch and the orbit's shape from a light curve; or the reason that it does not give them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from atmgrid import AtmgridError

from ..numerics.compiled import Floats
from ..observations.scatter import point_to_point
from .folding import DECISIVE, SEEN, Dip, bin_labels, find_dips, folded, wrapped
from .period import SHORTEST, find_period, refined, repeatability
from .refusals import why_no_period
from .series import Series, slow_part
from .spheres import Sketch, best_of, eccentric_starts, starts_at
from .velocities import Velocities

_REPEATS = 60.0  # the least `repeatability`; among thousands of periods, noise reaches about half of it
_CLOSE = 0.55  # (R₁ + R₂)/a beyond which tides have made any orbit circular
_TIDAL = 0.3  # (R₁ + R₂)/a beyond which the stars' shapes can imitate e sin ω
_WAVE = 0.15  # in cycles: a dip so wide is a tide or a contact binary's minimum, and comes twice an orbit
_DWARFED = 0.3  # a ratio of radii at which a dark companion is far likelier than one of equal temperature
_UNEXPLAINED = 0.1  # of the variance: spheres leave under a hundredth even of a contact binary's
_BINS = 40  # across each eclipse, and round the orbit


class Ephemeris(NamedTuple):
    """Phase is (t − origin)/period. `sketches` are the fits of spheres to `fold`, best first."""

    period: float
    origin: float
    fold: Series
    dips: tuple[Dip, Dip]
    sketches: list[Sketch]
    period_error: float = 0.0  # 0 for a period that these data do not measure
    reason: str = "refined from --period"


def sketched(series: Series, period: float, origin: float) -> Ephemeris:
    """Fold a curve and fit spheres to it: on a circular orbit, and on an eccentric one if that may be needed."""
    fold = folded(series, period, origin)
    first, second = dips = find_dips(fold)
    opposite = (first.phase + 0.5, first.width)
    seen = second.significance > SEEN
    bins = fold.means(bin_labels(fold.time, [first[:2], second[:2] if seen else opposite], _BINS))
    sketches = best_of(bins, starts_at(first), free=4)
    displaced = abs(wrapped(np.array(second.phase - opposite[0]))) > 0.5 * first.width
    size = sketches[0].geometry.radius_sum
    if seen and (displaced or size < _CLOSE):
        eccentric = best_of(bins, eccentric_starts(first, second), free=6)
        better = (sketches[0].chi2 - eccentric[0].chi2) * len(bins.time) > DECISIVE * max(
            1.0, eccentric[0].chi2
        )
        # Spheres can mistake a tide for e sin ω, so a centred secondary keeps the circular fit, at least as a rival.
        centred = abs(eccentric[0].geometry.lag) < 0.05 * first.width
        if better and not (centred and size > _TIDAL):
            sketches = eccentric + (sketches[:1] if centred else [])
    sketches = [sketch.swapped() if np.argmax(sketch.depths) else sketch for sketch in sketches]
    return Ephemeris(period, origin, fold, dips, sketches)


def find_ephemeris(series: Series, period: float | None, velocities: Velocities | None) -> Ephemeris:
    """The ephemeris of a curve against time, near a given period or from a search."""
    origin = float(np.median(series.time))
    if period:
        nearby = refined(series, period, min(0.1, 0.002 * series.span / period), rounds=3)
        better = nearby.gain > max(_REPEATS, 1.05 * repeatability(series, period))
        found = sketched(series, nearby.period if better else period, origin)
        require_a_dip(found)
        if not _repeats(series, found):
            return sketched(series, period, origin) if better else found
    else:
        found = _searched(series, origin, velocities)
    series = _without_trend(series, found)
    period, error = _timed(series, found)
    return sketched(series, period, origin)._replace(period_error=error, reason=found.reason)


def require_a_dip(found: Ephemeris) -> None:
    if found.dips[0].significance < SEEN:
        raise AtmgridError(
            f"Folded on {found.period:.7g} days, the light curve shows no eclipse: its clearest dip is only "
            f"{found.dips[0].significance:.1f} times its error. Check the period."
        )


def _searched(series: Series, origin: float, velocities: Velocities | None) -> Ephemeris:
    if series.span < 2.0 * SHORTEST:
        raise AtmgridError(
            f"The light curve spans only {series.span:.2g} days, too few for a period. Give --period."
        )
    # Spots and drifts can outweigh shallow eclipses, so a second search takes out what is slower than a day.
    repeating = []
    for trial in (series, series._replace(flux=series.flux / slow_part(series, 1.0))):
        repeat = find_period(trial)
        scatter = point_to_point(trial.time % repeat.period, trial.flux) / np.median(trial.error)
        if repeat.gain > _REPEATS * scatter**2:
            found = _single_or_double(trial, repeat.period, origin, velocities)
            if found.dips[0].significance > SEEN and _repeats(trial, found):
                repeating.append((_unexplained(trial, found), found))
                if repeating[-1][0] < _UNEXPLAINED:
                    break
    if repeating:
        return min(repeating, key=lambda pair: pair[0])[1]
    raise AtmgridError(why_no_period(series))


def _single_or_double(
    series: Series, period: float, origin: float, velocities: Velocities | None
) -> Ephemeris:
    """Settle P against 2P."""
    single, double = sketched(series, period, origin), sketched(series, 2.0 * period, origin)
    if velocities:
        once, twice = (
            velocities.on_ephemeris(
                found.period, 0.02 * found.dips[0].width * found.period**2 / series.span,
                origin + found.period * geometry.shift, geometry.ecosw, geometry.esinw,
            ).chi2
            for found in (single, double)
            for geometry in [found.sketches[0].geometry]
        )  # fmt: skip
        if abs(once - twice) > velocities.decisive(min(once, twice)):
            return (single if once < twice else double)._replace(reason="the velocities settle P against 2P")
    dip, fold = single.dips[0], single.fold
    quarter, half = (
        np.median(fold.flux[near]) if near.any() else np.nan
        for away in (0.25, 0.5)
        for near in [np.abs(np.abs(wrapped(fold.time - dip.phase)) - away) < 0.06]
    )
    if dip.width > _WAVE and half > quarter:
        return double._replace(reason="a close binary has two minima in each orbit")
    noise = series.error * np.median(fold.error) / np.median(series.error)
    # Cauchy's loss, which is χ² within three standard deviations, and is not ruled by a few wild points.
    once, twice = (
        9.0 * np.log1p((_residuals(series, found) / noise / 3.0) ** 2).sum() for found in (single, double)
    )
    if once < twice - DECISIVE:
        return single._replace(reason="twice this period fits worse")
    if twice < once - DECISIVE:
        return double._replace(reason="half this period fits worse")
    twins = double.sketches[0].geometry
    small = min(twins.radius_ratio, 1.0 / twins.radius_ratio)
    transits = small < _DWARFED and twins.impact < (1.0 - small) / (1.0 + small)
    if transits or not _repeats(series, double):
        return single._replace(reason="AMBIGUOUS: twice this period, with two equal eclipses, fits as well")
    return double._replace(reason="AMBIGUOUS: half this period, with no secondary eclipse, fits as well")


def _model(found: Ephemeris, phase: Floats) -> Floats:
    """The best sketch at many phases, by interpolation."""
    sketch = found.sketches[0]
    near = [middle + half * np.linspace(-1.5, 1.5, 300) for middle, half in sketch.geometry.eclipses]
    nodes = np.concatenate([np.arange(200) / 200, *near])
    return np.interp(phase, nodes, sketch.flux(nodes, found.fold.exposure), period=1.0)


def _residuals(series: Series, found: Ephemeris) -> Floats:
    return series.flux - _model(found, (series.time - found.origin) / found.period)


def _unexplained(series: Series, found: Ephemeris) -> float:
    """The share of the curve's variance, beyond that of white noise, that the sketch leaves."""
    left = _residuals(series, found)
    white = point_to_point(series.time, left) ** 2
    return float((np.var(left) - white) / max(np.var(series.flux) - white, 1e-3 * white))


def unrepeated(series: Series, found: Ephemeris) -> Floats:
    """What is left of each flux after the sketch, and after whatever else repeats with the orbit."""
    left, phase = _residuals(series, found), (series.time - found.origin) / found.period % 1.0
    count = min(_BINS, len(phase) // 30)  # some ten points in a bin
    if series.span < 3.0 * found.period or count < 3:
        return left
    labels = bin_labels(phase, found.sketches[0].geometry.eclipses, count)
    means = Series(phase, left, series.error).means(labels)
    return left - np.interp(phase, means.time, means.flux, period=1.0)


def _without_trend(series: Series, found: Ephemeris) -> Series:
    """Take out drifts that are much slower than an eclipse, if they stand above the noise."""
    left = series._replace(flux=unrepeated(series, found))
    window = max(1.0, 10.0 * found.period * found.sketches[0].geometry.eclipses[0][1])
    if len(left.time) < 20 * len(left.binned(window).time):  # too sparse to follow a drift
        return series
    trend = slow_part(left, window)
    drifts = np.std(trend) > 0.5 * point_to_point(left.time, left.flux)
    return series._replace(flux=series.flux / (1.0 + trend)) if drifts else series


def _timed(series: Series, found: Ephemeris) -> tuple[float, float]:
    """The period and its error, from a straight line through O − C: a shift δφ changes the flux by F′(φ) δφ."""
    step = 0.02 * found.sketches[0].geometry.eclipses[0][1]
    for _ in range(3):
        cycles = (series.time - found.origin) / found.period
        slope = (_model(found, cycles + step) - _model(found, cycles - step)) / (2.0 * step)
        design = np.column_stack([slope, slope * cycles]) / series.error[:, None]
        left = _residuals(series, found) / series.error
        left = np.clip(left, *np.percentile(left, [0.1, 99.9]))
        covariance = np.linalg.pinv(design.T @ design)
        drift = (covariance @ design.T @ left)[1]
        found = found._replace(period=float(found.period / (1.0 + drift)))
    spread = np.average(left**2, weights=design[:, 0] ** 2)
    return found.period, float(found.period * np.sqrt(covariance[1, 1] * spread))


def _repeats(series: Series, found: Ephemeris) -> bool:
    """Whether either eclipse is seen, at about its depth, in two different orbits."""
    cycles = (series.time - found.origin) / found.period
    weight = (series.error * np.median(found.fold.error) / np.median(series.error)) ** -2
    model = _model(found, cycles)
    for middle, half in found.sketches[0].geometry.eclipses:
        rows = np.abs(wrapped(cycles - middle)) < half
        level = _model(found, middle + np.array([-half, half])).mean()
        orbit = np.unique(np.round(cycles[rows] - middle), return_inverse=True)[1]
        expected, observed = (level - model)[rows], (level - series.flux)[rows]
        full, met = (np.bincount(orbit, weight[rows] * expected * depth) for depth in (expected, observed))
        if full.sum() - full.max(initial=0.0) > SEEN**2:  # there is enough to see, without the best orbit
            return bool(met.sum() - met.max() > 0.5 * (full.sum() - full[met.argmax()]))
    return False
