"""What makes a star hard to integrate. The limits were set with ``benchmarks.convergence``."""

from collections.abc import Sequence, Set

import numpy as np

from ..numerics.resolution import Trait
from ..shapes.figure import Figure
from ..surfaces.irradiation import Irradiation
from ..system import System
from ..system.bodies import is_tilted

_OBLATE, _RIDGED = 0.085, 0.115  # of `Figure.flattening`
_FELT = 0.01  # heating below this share of the star's own flux needs no more nodes
_SEARING = 4.0
_BLAZING = 1.5  # a spot's temperature factor, at which it is five times as bright as the star round it
# Between a convective and a radiative star's β; the latter's nose is far cooler than its pole.
_STEEP_BETA = 0.15
_UNEVEN = {Trait.NECKED, Trait.OBLATE, Trait.TERMINATED, Trait.SHADED}


def on_a_circle(system: System) -> bool:
    """Whether the short cuts of a circular orbit are taken.

    Their errors differ from the general way's by up to 10 ppm. `ecosw` and `esinw` pass through 0 in a fit, which
    would see that as a jump, so an orbit stated by them goes the general way, unless an envelope holds it circular.
    """
    path = system.orbit
    return bool(system.envelope) or (not path.eccentricity and path.ecosw is None and path.esinw is None)


def is_steady(system: System) -> bool:
    """Whether the stars keep their shapes and temperatures round the orbit, and these are symmetric in y and z."""
    return on_a_circle(system) and not any(star.spots or is_tilted(star) for star in system.stars)


def has_harmonics(system: System, index: int, traits: Set[Trait]) -> bool:
    """Whether a star is steady, and nearly round about the line of centres in shape and in brightness."""
    return is_steady(system) and not system.stars[index].beaming and traits.isdisjoint(_UNEVEN)


def traits_of(system: System, index: int, figures: Sequence[Figure], irradiation: Irradiation) -> set[Trait]:
    """Those of one star that follow from the shapes at periastron, its heating, any disc, and its spots."""
    star, shaded = system.stars[index], bool(system.disc)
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
        Trait.BLAZING: any(spot.temperature_factor > _BLAZING for spot in star.spots),
        Trait.HEATED: heated,
        Trait.SEARED: irradiation.strengths[index] > _SEARING,
        Trait.SPOTLIT: heated
        and (shaded or any(other.radius[0] < 0.12 * lobe["distance"] for other in others)),
        Trait.SCORCHED: heated and not necked and lobe["distance"] - nose < pole,
        Trait.SHADED: shaded,
        Trait.TERMINATED: irradiation.is_sharp(index),
    }
    traits = {trait for trait, holds in found.items() if holds}
    if heated and not has_harmonics(system, index, traits):
        traits.add(Trait.SIDELIT)
    if Trait.POINTED in traits and not star.atmosphere.blackbody and (star.beta or 0.0) > _STEEP_BETA:
        traits.add(Trait.TABULATED)
    return traits


def with_atmosphere(system: System, traits: Set[Trait], of_emitter: Set[Trait]) -> frozenset[Trait]:
    """A star's own traits, those of its atmosphere, and what the two make together."""
    grazed = Trait.CUSPED in traits and Trait.SHARP_LIMB in of_emitter and bool(system.star2 or system.disc)
    return frozenset([*traits, *of_emitter, *[Trait.SHARP_CUSP] * grazed])


def when_unhidden(traits: frozenset[Trait]) -> frozenset[Trait]:
    """A star's traits when no disc is in the way, and it is summed in slices at every phase."""
    return traits - {Trait.SHADED} | ({Trait.SIDELIT} if Trait.HEATED in traits else set())
