"""Piecewise polynomials in phase, on panels whose ends may be singular.

Near a contact the flux changes as |φ − φ_c|^(3/2), which no polynomial in φ follows. Within a panel from φ = a to b
we therefore use a variable u, with

    φ = a + (b − a) (3v² − 2v³),    v = ε + (1 − 2ε) u.

The distance from either end then goes as v², and the flux is smooth in u. The nodes lie from u = 0 to 1, which ε keeps
just clear of the contacts themselves. A *leaf* is a range of u with one polynomial, through evenly spaced nodes.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .compiled import Bools, Floats, Ints, compiled, inner
from .polynomials import chebyshev_basis

NODES = np.linspace(0.0, 1.0, 9)  # within a leaf
_INSET = 3e-4  # ε
_BINS = 64  # of a panel, in which it is noted where the curves are read

_TO_CHEBYSHEV: Floats = np.linalg.inv(chebyshev_basis(2.0 * NODES - 1.0, len(NODES))).astype(float)
_TO_MIDDLES = chebyshev_basis(NODES[1:] + NODES[:-1] - 1.0, len(NODES)) @ _TO_CHEBYSHEV
_TO_POWERS: Floats = np.linalg.inv(np.vander(2.0 * NODES - 1.0, increasing=True)).astype(float)
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(6)  # exact for a leaf's polynomial times dφ/du


class Leaves(NamedTuple):
    panel: Ints
    start: Floats  # in u
    width: Floats

    def chosen(self, which: Bools | Ints) -> "Leaves":
        return Leaves(self.panel[which], self.start[which], self.width[which])

    def halved(self) -> "Leaves":
        start = np.stack([self.start, self.start + 0.5 * self.width], axis=1).ravel()
        return Leaves(np.repeat(self.panel, 2), start, np.repeat(0.5 * self.width, 2))

    def touch(self, needed: Bools) -> Bools:
        """Whether each holds any of the bins that `coverage` marks."""
        before = np.cumsum(needed, axis=1)
        first, last = (_BINS * _share_at(np.stack([self.start, self.start + self.width]))).astype(np.int64)
        return np.asarray(needed[self.panel, first] | (before[self.panel, last] > before[self.panel, first]))


class Polynomials(NamedTuple):
    first_leaf: Ints  # of each panel, and one more at the end
    start: Floats  # of each leaf, in u
    width: Floats
    powers: Floats  # [leaf, orbit, column, n]: the factor on τⁿ, where τ runs from −1 to 1 across the leaf


class Stretches(NamedTuple):
    """Ranges of phase, each within one orbit. One of no length is a moment."""

    orbit: Ints
    start: Floats
    end: Floats


def phases_of(breaks: Floats, leaves: Leaves, places: Floats) -> Floats:
    """[leaf, place, orbit], for places from 0 to 1 within each leaf, and the panels' ends breaks[orbit, break]."""
    share = _share_at(leaves.start[:, None] + leaves.width[:, None] * places)[..., None]
    start, end = breaks.T[leaves.panel, None], breaks.T[leaves.panel + 1, None]
    return np.asarray(start + (end - start) * share)


def _share_at(u: Floats) -> Floats:
    """(φ − a) / (b − a)."""
    v = _INSET + (1.0 - 2.0 * _INSET) * u
    return v * v * (3.0 - 2.0 * v)


def _mapped(matrix: Floats, values: Floats) -> Floats:
    """A linear map of the nodes of values[leaf, node, orbit, column]."""
    return (matrix @ values.reshape(*values.shape[:2], -1)).reshape(
        len(values), len(matrix), *values.shape[2:]
    )


def last_terms(values: Floats) -> Floats:
    """[leaf, orbit, column]: the size of the last two Chebyshev terms, which is more than the error."""
    terms = _mapped(_TO_CHEBYSHEV[-2:], values)
    return np.hypot(terms[:, 0], terms[:, 1])


def between_nodes(values: Floats) -> Floats:
    return _mapped(_TO_MIDDLES, values)


def halves(values: Floats, middles: Floats) -> Floats:
    """The values on `Leaves.halved`, from those at the nodes and between them."""
    both = np.empty((len(values), 2 * len(NODES) - 1, *values.shape[2:]))
    both[:, ::2], both[:, 1::2] = values, middles
    return np.stack([both[:, : len(NODES)], both[:, -len(NODES) :]], axis=1).reshape(-1, *values.shape[1:])


def polynomials(parts: Sequence[tuple[Leaves, Floats]], panels: int) -> Polynomials:
    """From groups of leaves and their values, in any order."""
    leaves = Leaves(*map(np.concatenate, zip(*(leaves for leaves, _ in parts), strict=True)))
    order = np.lexsort((leaves.start, leaves.panel))
    leaves, values = leaves.chosen(order), np.concatenate([values for _, values in parts])[order]
    # The middle value is taken out first, or the large factors of the powers would magnify its rounding.
    middle = values[:, len(NODES) // 2]
    powers = _mapped(_TO_POWERS, values - middle[:, None])
    powers[:, 0] = middle
    first_leaf = np.searchsorted(leaves.panel, np.arange(panels + 1))
    return Polynomials(
        first_leaf, leaves.start, leaves.width, np.ascontiguousarray(np.moveaxis(powers, 1, -1))
    )


@inner
def _last_at_or_before(ascending: Floats, low: int, high: int, value: float) -> int:
    """The last index from `low` to `high` whose element is not above the value, or else `low`."""
    while high > low:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if ascending[middle] <= value else (low, middle - 1)
    return low


@inner
def _share(breaks: Floats, panel: int, phase: float) -> float:
    return float((phase - breaks[panel]) / (breaks[panel + 1] - breaks[panel]))


@inner
def _u_at(breaks: Floats, panel: int, phase: float) -> float:
    share = _share(breaks, panel, phase)
    v = 0.0 if share <= 0.0 else 1.0 if share >= 1.0 else 0.5 - math.sin(math.asin(1.0 - 2.0 * share) / 3.0)
    return (v - _INSET) / (1.0 - 2.0 * _INSET)


@inner
def _panels_of(breaks: Floats, start: float, end: float) -> range:
    first = _last_at_or_before(breaks, 0, len(breaks) - 2, start)
    return range(
        first, (_last_at_or_before(breaks, first, len(breaks) - 2, end) if end > start else first) + 1
    )


@compiled
def coverage(breaks: Floats, stretches: Stretches) -> Bools:
    """[panel, bin]: in which even parts of each panel's phases the stretches lie, given each orbit's breaks."""
    needed = np.zeros((breaks.shape[1] - 1, _BINS), np.bool_)
    for n, orbit in enumerate(stretches.orbit):
        start, end = stretches.start[n], stretches.end[n]
        for panel in _panels_of(breaks[orbit], start, end):
            first = int(_BINS * max(_share(breaks[orbit], panel, start), 0.0))
            last = int(_BINS * max(_share(breaks[orbit], panel, end), 0.0))
            for part in range(min(first, _BINS - 1), min(last, _BINS - 1) + 1):
                needed[panel, part] = True
    return needed


@compiled
def integrate(
    curves: Polynomials, breaks: Floats, weights: Floats, stretches: Stretches
) -> tuple[Floats, Floats]:
    """∫ f dφ as [stretch, column], and ∫ dφ; for a moment, f and 1. weights[orbit] blend the computed orbits."""
    sums, lengths = np.zeros((len(stretches.orbit), curves.powers.shape[2])), np.zeros(len(stretches.orbit))
    moments = np.empty(len(NODES))
    for n, orbit in enumerate(stretches.orbit):
        start, end = stretches.start[n], stretches.end[n]
        for panel in _panels_of(breaks[orbit], start, end):
            low, last = _u_at(breaks[orbit], panel, start), curves.first_leaf[panel + 1] - 1
            high = _u_at(breaks[orbit], panel, end) if end > start else low
            for leaf in range(
                _last_at_or_before(curves.start, curves.first_leaf[panel], last, low), last + 1
            ):
                until = high if leaf == last else min(high, curves.start[leaf + 1])
                span = breaks[orbit, panel + 1] - breaks[orbit, panel] if end > start else math.nan
                _moments(low, until, curves.start[leaf], curves.width[leaf], span, moments)
                lengths[n] += moments[0]
                for k, weight in enumerate(weights[orbit]):
                    for column in range(sums.shape[1]):
                        value = 0.0
                        for power in range(len(NODES)):
                            value += moments[power] * curves.powers[leaf, k, column, power]
                        sums[n, column] += weight * value
                if until == high:
                    break
                low = until
    return sums, lengths


@inner
def _moments(low: float, high: float, start: float, width: float, span: float, out: Floats) -> None:
    """∫ τⁿ dφ from u = low to high, in a leaf of a panel that spans so much phase; or τⁿ if that is NaN."""
    for power in range(len(NODES)):
        out[power] = 0.0
    for j in range(1 if math.isnan(span) else len(_GAUSS_NODES)):
        u = low + 0.5 * (high - low) * (1.0 + _GAUSS_NODES[j])
        v, tau = _INSET + (1.0 - 2.0 * _INSET) * u, 2.0 * (u - start) / width - 1.0
        step = 0.5 * (high - low) * (1.0 - 2.0 * _INSET) * _GAUSS_WEIGHTS[j]  # in v
        term = 1.0 if math.isnan(span) else span * 6.0 * v * (1.0 - v) * step
        for power in range(len(NODES)):
            out[power] += term
            term *= tau
