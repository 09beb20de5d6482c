"""Slicing planes that run along a star's spin, so that each has one velocity of rotation."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..numerics.compiled import Floats
from ..visibility.breaks import find_breaks
from ..visibility.edges import Scenery, pairs_that_cross
from ..visibility.sections import outline
from .slices import Planes

_FEWEST = 8  # planes between two breaks


def planes_at(scenery: Scenery, phase: int, for_flux: int, for_lines: float) -> Planes:
    """The planes at one phase of a scene that is sliced along the spin.

    A whole star needs `for_flux` of them for its light, and `for_lines` to resolve its lines. A stretch between two
    breaks gets a part of the first that falls slowly with its length, and its fair share of the second.
    """
    breaks = _breaks(scenery, phase)
    U, width = [], []
    for start, end in pairwise(breaks):
        share = (end - start) / (breaks[-1] - breaks[0])
        count = max(_FEWEST, for_flux * share ** (1 / 3), for_lines * share)
        # Rounding up to a quarter of an octave keeps the rules few.
        nodes, weights = _rule(math.ceil(2.0 ** (math.ceil(4.0 * math.log2(count)) / 4.0)))
        U.append(start + (end - start) * nodes)
        width.append((end - start) * weights)
    return Planes(np.full(sum(map(len, U)), phase), np.concatenate(U), np.concatenate(width))


def _breaks(scenery: Scenery, phase: int) -> Floats:
    """`find_breaks` takes the companion to lie on U = 0, which here it does not; so its two ends are added."""
    phases, stage = np.array([phase]), scenery.stages[phase]
    outline(scenery.globes, phases)
    found, counts = find_breaks(
        scenery, phases, pairs_that_cross(len(scenery.rings), scenery.markings.shape[1]), False
    )
    breaks = found[0, : counts[0]]
    if not stage["has_other"]:
        return breaks
    other = scenery.others[phase]
    ends = stage["other_u"] - np.array([other["left"]["x"], other["right"]["x"]])
    return np.union1d(breaks, ends[(ends > breaks[0]) & (ends < breaks[-1])])


@lru_cache(maxsize=64)
def _rule(count: int) -> tuple[Floats, Floats]:
    """Gauss's rule in α, for x = (1 + sin α)/2 from 0 to 1. An edge that goes as √x at either end is smooth in α."""
    from scipy.special import roots_legendre

    nodes, weights = roots_legendre(count)
    angle = 0.5 * np.pi * nodes
    return 0.5 * (1.0 + np.sin(angle)), 0.25 * np.pi * np.cos(angle) * weights
