"""The visible part of a star, cut into strips of one velocity of rotation each.

Both ways give the quadrature's nodes at one phase, their areas on the sky, and the number of each one's strip.
`for_lines` is how many planes across the whole star would resolve its lines.
"""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..numerics.compiled import Floats, Ints
from ..visibility.breaks import find_breaks
from ..visibility.edges import Scenery, pairs_that_cross
from ..visibility.sections import outline
from . import slices
from .slices import Planes, Points
from .star import StarBody

_FEWEST = 8  # planes between two breaks
# A light curve's planes follow the star's nose, and meet its companion's limb squarely. This many times as many make up
# for the lack of that, to 30 ppm on random systems.
_ASKEW = 3
_FEWEST_BINS = 64
_MOST_BINNED = 320  # planes, and nodes in each


def along_spin(body: StarBody, phase: int, for_lines: float) -> tuple[Points, Floats, Ints]:
    """For a scene whose planes run along the spin, so that each is a strip. Narrow lines need only more planes."""
    for_flux, nodes = body.source.resolution.slices(body.source.traits)
    planes = _planes(body.scenery, phase, _ASKEW * for_flux, for_lines)
    points, area = slices.on_planes(body.scenery, planes, nodes)
    return points, area, np.cumsum(np.diff(points.U, prepend=np.nan) != 0.0) - 1


def binned(body: StarBody, phase: int, for_lines: float) -> tuple[Points, Floats, Ints]:
    """For half of an envelope, whose neck is traced well only by planes that run toward the other half.

    The velocity then changes both across and along the planes, so both counts grow, and the nodes are sorted into bins.
    """
    dense = 16 * math.ceil(min(0.4 * for_lines, _MOST_BINNED) / 16)  # their velocities interleave
    planes, nodes = body.source.resolution.slices(body.source.traits)
    points, area = slices.nodes(body.scenery, np.array([phase]), (max(planes, dense), max(nodes, dense)))
    width = 2.0 * body.projected.globes["lobe"]["reach"][phase] / max(for_lines, _FEWEST_BINS)
    return points, area, np.unique(np.rint(points.lever / width), return_inverse=True)[1]


def _planes(scenery: Scenery, phase: int, for_flux: int, for_lines: float) -> Planes:
    """A stretch between two breaks gets its share of `for_lines`, and a part of `for_flux` that falls more slowly."""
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
    phases = np.array([phase])
    outline(scenery.globes, phases)
    found, counts = find_breaks(
        scenery, phases, pairs_that_cross(len(scenery.rings), scenery.markings.shape[1]), False
    )
    return found[0, : counts[0]]


@lru_cache(maxsize=64)
def _rule(count: int) -> tuple[Floats, Floats]:
    """Gauss's rule in α, for x = (1 + sin α)/2 from 0 to 1. An edge that goes as √x at either end is smooth in α."""
    from scipy.special import roots_legendre

    nodes, weights = roots_legendre(count)
    angle = 0.5 * np.pi * nodes
    return 0.5 * (1.0 + np.sin(angle)), 0.25 * np.pi * np.cos(angle) * weights
