"""What may lie in front of a star or of the disc at each phase, gathered for the compiled code."""

from collections.abc import Sequence

import numpy as np

from ..numerics.compiled import Floats, Ints
from ..shapes.disc import DiscShape
from .edges import NO_DISC, STAGE, Scenery
from .overlap import limb_gaps
from .projection import ProjectedStar

_NO_RINGS = np.empty((0, 2))


def truly_eclipsed(star: ProjectedStar, other: ProjectedStar, near: Ints) -> Ints:
    """Those of the `near` phases at which the outlines overlap. An envelope's halves always do."""
    if not len(near) or star.lobes["neck"][0] < np.inf:
        return near
    return near[limb_gaps(star.outlined(near), other.outlined(near), near, 0.0) < 0.0]


def of_star(
    star: ProjectedStar,
    other: ProjectedStar | None,
    eclipsed: Ints,
    disc: DiscShape | None,
    markings: Sequence[Floats],
    *,
    within_disc: bool,
) -> Scenery:
    """The `other` star is in the way at the `eclipsed` phases. A `disc` lies round this star or round that one."""
    stages = _stages(star, star.companion)
    stages["has_star"], stages["has_other"][eclipsed] = True, True
    if disc and within_disc:
        stages["has_disc"] = stages["disc_surrounds"] = True
    elif disc:
        stages["has_disc"] = star.may_be_behind(disc.reach)
        stages["disc_u"], stages["disc_v"] = stages["other_u"], stages["other_v"]
    others = other.outlined(eclipsed) if other else star.globes
    rings = disc.edges() if disc else _NO_RINGS
    return Scenery(stages, star.globes, others, disc or NO_DISC, rings, _stacked(markings, len(stages)))


def of_disc(
    disc: DiscShape,
    rings: Floats,
    donor: ProjectedStar,
    core: ProjectedStar | None,
    markings: Sequence[Floats],
) -> Scenery:
    """In the slicing frame of the star at its centre, the `core`, whether or not there is one."""
    stages = _stages(donor, donor.companion)  # the donor sees the disc's centre just as that sees the donor
    stages["along_x"], stages["along_y"] = -stages["along_x"], -stages["along_y"]
    U, V, Z = donor.companion.T
    stages["has_other"] = (Z < 0.0) & (np.hypot(U, V) < donor.size + disc.reach)
    stages["has_star"], stages["has_disc"] = bool(core), True
    others = donor.outlined(np.flatnonzero(stages["has_other"]))
    globes = core.outlined(np.arange(len(stages))) if core else others
    return Scenery(
        stages, globes, others, disc, np.vstack([disc.edges(), rings]), _stacked(markings, len(stages))
    )


def _stages(star: ProjectedStar, companion: Floats) -> np.ndarray:
    stages = np.zeros(len(companion), STAGE)
    stages["along_x"], stages["along_y"] = star.globes["along_x"], star.globes["along_y"]
    stages["other_u"], stages["other_v"] = companion[:, 0], companion[:, 1]
    return stages


def _stacked(markings: Sequence[Floats], phases: int) -> Floats:
    return np.stack(markings, axis=1) if markings else np.empty((phases, 0, 1, 4))
