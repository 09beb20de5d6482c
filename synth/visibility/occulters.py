"""What may lie in front of a star or of the disc at each phase, gathered for the compiled code."""

from collections.abc import Sequence

import numpy as np

from ..numerics.compiled import Floats, Ints, Records, compiled
from ..shapes.disc import NO_DISC, DiscShape
from .edges import STAGE, Scenery
from .overlap import limb_gaps
from .projection import ProjectedStar

_NO_RINGS, _NO_PHASES = np.empty((0, 2)), np.empty(0, np.int64)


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
    stages = np.zeros(len(star.globes), STAGE)
    _set_stages(stages, star.globes, star.companion, eclipsed)
    if disc and within_disc:
        stages["has_disc"] = stages["disc_surrounds"] = True
    elif disc:
        stages["has_disc"] = star.clearance < disc.reach
        stages["disc_u"], stages["disc_v"] = stages["other_u"], stages["other_v"]
    others = other.outlined(eclipsed) if other and len(eclipsed) else star.globes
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
    stages = np.zeros(len(donor.globes), STAGE)
    # The disc sees the donor just as that sees it.
    _set_stages(stages, donor.globes, donor.companion, _NO_PHASES)
    stages["along_x"], stages["along_y"] = -stages["along_x"], -stages["along_y"]
    U, V, Z = donor.companion.T
    stages["has_other"] = (Z < 0.0) & (np.hypot(U, V) < donor.size + disc.reach)
    stages["has_star"], stages["has_disc"] = bool(core), True
    others = donor.outlined(np.flatnonzero(stages["has_other"]))
    globes = core.outlined(np.arange(len(stages))) if core else others
    return Scenery(
        stages, globes, others, disc, np.vstack([disc.edges(), rings]), _stacked(markings, len(stages))
    )


@compiled
def _set_stages(stages: Records, globes: Records, companion: Floats, eclipsed: Ints) -> None:
    for k, stage in enumerate(stages):
        stage.has_star, stage.along_x, stage.along_y = True, globes[k].along_x, globes[k].along_y
        stage.other_u, stage.other_v = companion[k, 0], companion[k, 1]
    for k in eclipsed:
        stages[k].has_other = True


def _stacked(markings: Sequence[Floats], phases: int) -> Floats:
    return np.stack(markings, axis=1) if markings else np.empty((phases, 0, 1, 4))
