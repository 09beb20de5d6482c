"""Gauss–Legendre rules for stretches of any length, crowded toward the ends at which an integrand is singular.

A rule's count depends on its stretch's length only through a few grades. So it seldom changes as a parameter
does, and where it does change, both rules are more than good enough.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .compiled import Floats, Ints, inner

# Grades 1, 2 and 3 serve stretches down to these shares of the whole range. Grade 0 is for a long one that is crowded.
_SHORTEST = (0.55, 0.2, 0.03)
# A grade's share of the full count. A smooth integrand needs nearly as many nodes on part of its range as on all of it;
# the nodes beyond `_SMOOTH` follow fine structure, and are shared out more nearly by length.
_OF_SMOOTH, _OF_FINE, _SMOOTH = (1.6, 1.0, 0.8, 0.6, 0.4), (1.4, 1.0, 0.5, 0.3, 0.15), 14
_FEWEST = 3


class Rules(NamedTuple):
    """Nodes and weights on [0, 1], as [grade, whether the start is crowded, whether the end is, node]."""

    counts: Ints  # [grade]
    nodes: Floats
    weights: Floats


@lru_cache
def rules(count: int, crowding: float = 1.0, graded: bool = True) -> Rules:
    """Gauss's nodes t are moved to the cubic x(t) whose slope at a crowded end is 1 − `crowding`.

    Full crowding makes x ∝ t² there, which turns any half-integer power of x into a polynomial. Unless it is
    `graded`, every stretch gets the full `count`.
    """
    smooth = min(count, _SMOOTH)
    counts = np.ceil(smooth * np.array(_OF_SMOOTH) + (count - smooth) * np.array(_OF_FINE) - 1e-9).astype(
        np.int64
    )
    counts = np.maximum(counts, _FEWEST) if graded else np.full(len(counts), count)
    nodes, weights = np.zeros((2, len(counts), 2, 2, counts[0]))
    for grade, size in enumerate(counts):
        t, weight = np.polynomial.legendre.leggauss(size)
        t, weight = 0.5 * (t + 1.0), 0.5 * weight
        maps = {
            (0, 0): (t, np.ones(size)),
            (1, 0): (0.5 * t * t * (3.0 - t), 1.5 * t * (2.0 - t)),
            (0, 1): (0.5 * t * (3.0 - t * t), 1.5 * (1.0 - t * t)),
            (1, 1): (t * t * (3.0 - 2.0 * t), 6.0 * t * (1.0 - t)),
        }
        for (start, end), (x, slope) in maps.items():
            nodes[grade, start, end, :size] = t + crowding * (x - t)
            weights[grade, start, end, :size] = weight * (1.0 + crowding * (slope - 1.0))
    return Rules(counts, nodes, weights)


@inner
def grade_of(share: float, crowded: bool) -> int:
    """The grade of a stretch that is this share of the whole range, and is fully `crowded` toward an end or not."""
    if share >= _SHORTEST[0]:
        return 0 if crowded else 1
    return 2 + int(share < _SHORTEST[1]) + int(share < _SHORTEST[2])
