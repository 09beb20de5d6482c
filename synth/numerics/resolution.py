"""Every count that the `accuracy` setting controls.

The counts were chosen on random systems (``python -m benchmarks.convergence``), not on the reference cases.
"""

import math
from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple


class Trait(Enum):
    """What makes a star harder to integrate."""

    DISTORTED = "it is not nearly round"
    POINTED = "its nose stands out"
    CUSPED = "it all but fills its lobe"
    OBLATE = "it spins fast"
    RIDGED = "it spins so fast that its equator is nearly an edge"
    BEHIND_RIDGE = "its companion has such an edge, and may pass in front of it"
    BLAZING = "it has a spot so hot that a sliver of it matters"
    NECKED = "it is half of an envelope"
    HEATED = "it is irradiated enough to matter"
    SIDELIT = "its slices are needed out of eclipse too, when they run right across its terminator"
    SEARED = "it is irradiated so strongly that its temperature leaps in the penumbra"
    SPOTLIT = "the source is small or partly behind a disc, so the penumbra is narrow"
    SCORCHED = "the source is closer to it than its own radius"
    SHADED = "a disc's long, straight edges cross it"
    TERMINATED = "a point source lights it"
    TABULATED = "its nose spans many of its cube's models, whose trends are uneven"
    KINKED = "its cube is interpolated linearly"
    SHARP_LIMB = "its cube is spherical"
    SHARP_CUSP = "that limb runs out to a cusp, which an eclipse may graze"


_PLAIN = (9, 11)
_SLICES = {  # planes across a star, and nodes in each
    Trait.DISTORTED: (10, 12),
    Trait.POINTED: (10, 12),
    Trait.CUSPED: (12, 13),
    Trait.OBLATE: (16, 16),
    Trait.RIDGED: (28, 28),
    Trait.BEHIND_RIDGE: (44, 12),
    Trait.BLAZING: (18, 11),
    Trait.NECKED: (10, 16),
    Trait.HEATED: (12, 15),
    Trait.SIDELIT: (12, 24),
    Trait.SEARED: (12, 28),
    Trait.SPOTLIT: (20, 40),
    Trait.SCORCHED: (48, 44),
    Trait.SHADED: (22, 16),
    Trait.TERMINATED: (32, 28),
    Trait.TABULATED: (32, 24),
    Trait.KINKED: (28, 32),
    Trait.SHARP_LIMB: (52, 64),
    Trait.SHARP_CUSP: (84, 100),
}


FOR_SHARP_CUSP = 1.6  # the factor on the accuracy with which such a star reads its cube


class Resolution(NamedTuple):
    accuracy: float

    def _scaled(self, count: float, needed: int) -> int:
        """Below accuracy 1 only the surplus over `needed` is cut: with fewer nodes, errors soon reach per cents."""
        return max(
            3, math.ceil(max(count * self.accuracy, min(count, needed + (count - needed) * self.accuracy)))
        )

    def slices(self, traits: Iterable[Trait]) -> tuple[int, int]:
        """The planes across a star when nothing is in the way, and the nodes in each."""
        planes, nodes = zip(_PLAIN, *(_SLICES[trait] for trait in traits), strict=True)
        return self._scaled(max(planes), 8), self._scaled(max(nodes), 9)

    def harmonics(self, traits: frozenset[Trait]) -> tuple[int, int, int]:
        """The rings, the sectors in a quadrant and the highest degree for a star that nothing hides."""
        # A spherical limb at a cusp is slow to converge: degrees of 96, 128 and 192 leave 90, 40 and 14 ppm.
        plain, sharp = (
            (36, 192) if Trait.CUSPED in traits else (24, 48) if Trait.POINTED in traits else (18, 32)
        )
        if not traits:
            return self._scaled(20, 14), self._scaled(4, 3), self._scaled(12, 8)
        degree = sharp if Trait.SHARP_LIMB in traits else plain
        least = 128 if Trait.SPOTLIT in traits else 96 if traits & {Trait.HEATED, Trait.KINKED} else 36
        rings = max(degree + 16, least)
        return self._scaled(rings, 20), self._scaled(6, 4), self._scaled(degree, 12)

    def profile_samples(self, sharp_limb: bool) -> int:
        """Angles at which a cube's profiles are read."""
        return round((768 if sharp_limb else 256) * math.sqrt(self.accuracy))

    def profile_degree(self, sharp_limb: bool) -> int:
        """Of the polynomials that stand for a cube's profiles; a slice's nodes must integrate them."""
        return self._scaled(40 if sharp_limb else 12, 8)

    def arcs(self, shadowed: bool) -> int:
        """Parabolic arcs in each marking on a star; the edges of shadows need more."""
        return self._scaled(96 if shadowed else 36, 24)

    def rings(self, faint: bool, sharp: bool) -> int:
        """Of the mesh on which irradiation is found. A narrow penumbra or a shadow is `sharp`."""
        return self._scaled(28 if faint else 96 if sharp else 48, 12)

    def sectors(self, shaded: bool, detailed: bool) -> int:
        """In each quadrant of that mesh."""
        return self._scaled(18 if shaded else 6 if detailed else 4, 3)

    @property
    def turns(self) -> int:
        """At how many steps round a circular orbit irradiation is found for a tilted star. It is odd."""
        return 2 * self._scaled(7, 3) + 1

    def separations(self, eccentricity: float) -> int:
        """At how many separations irradiation is found on an eccentric orbit."""
        return self._scaled(4 + 10 * eccentricity, 3) if eccentricity > 1e-9 else 1

    @property
    def disc_slices(self) -> tuple[int, int]:
        """On the disc, the planes between two breaks, and the nodes between two edges."""
        return self._scaled(8, 6), self._scaled(8, 6)

    @property
    def series_tolerance(self) -> float:
        """The estimated error, as a share of the flux, at which an interpolated curve is refined once more."""
        return 4e-6 / self.accuracy**2
