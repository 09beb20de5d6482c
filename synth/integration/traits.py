"""What makes a star hard to integrate. The limits were set with ``benchmarks.convergence``."""

from collections.abc import Sequence

import numpy as np

from ..numerics.resolution import Trait
from ..shapes.figure import Figure
from ..surfaces.irradiation import Irradiation
from ..system import Spot

_OBLATE, _RIDGED = 0.085, 0.115  # of `Figure.flattening`
_FELT = 0.01  # heating below this share of the star's own flux needs no more nodes
_SEARING = 4.0
_BLAZING = 1.5  # a spot's temperature factor, at which it is five times as bright as the star round it


def traits_of(
    index: int, figures: Sequence[Figure], irradiation: Irradiation, shaded: bool, spots: Sequence[Spot]
) -> set[Trait]:
    """Those of one star that follow from the shapes at periastron, its heating, any disc, and its spots."""
    figure, others = figures[index], [*figures[:index], *figures[index + 1 :]]
    lobe = figure.lobes[0]
    nose, pole, necked = float(lobe["nose"]), float(lobe["pole"]), bool(lobe["neck"] < np.inf)
    heated = irradiation.strengths[index] > _FELT
    found = {
        Trait.NECKED: necked,
        Trait.DISTORTED: nose > 1.05 * pole,
        Trait.POINTED: nose > 1.15 * pole,
        Trait.CUSPED: figure.fill > 0.92,
        Trait.OBLATE: figure.flattening > _OBLATE,
        Trait.RIDGED: figure.flattening > _RIDGED,
        Trait.BEHIND_RIDGE: any(other.flattening > _RIDGED for other in others),
        Trait.BLAZING: any(spot.temperature_factor > _BLAZING for spot in spots),
        Trait.HEATED: heated,
        Trait.SEARED: irradiation.strengths[index] > _SEARING,
        Trait.SPOTLIT: heated
        and (shaded or any(other.radius[0] < 0.12 * lobe["distance"] for other in others)),
        Trait.SCORCHED: heated and not necked and lobe["distance"] - nose < pole,
        Trait.SHADED: shaded,
        Trait.TERMINATED: irradiation.is_sharp(index),
    }
    return {trait for trait, holds in found.items() if holds}
