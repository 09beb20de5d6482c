"""A system at a set of phases: its bodies, shaped, projected, heated and ready to be looked at."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import orbit
from ..numerics.compiled import Floats
from ..numerics.resolution import Trait
from ..surfaces.spin import in_body_frame, star_axes
from ..surfaces.spots import Spots
from ..surfaces.temperature import Photosphere
from ..system.bodies import is_tilted
from ..visibility import markings, occulters
from .disc import DiscBody
from .model import BODIES, Model
from .reddened_disc import ReddenedDisc
from .star import StarBody
from .traits import when_unhidden


class Light(NamedTuple):
    flux: Floats  # [phase, body, band] in erg s⁻¹ sr⁻¹
    rotational_rv: Floats  # [phase, star]: the flux-weighted velocity of rotation, km/s; NaN while hidden


class Scene:
    """`phases` are the model's own: `orbit.phase_shift` has been taken off.

    `along` is the direction on the sky of star 1's slicing planes, if they are not to run toward star 2.
    An envelope's must.
    """

    def __init__(self, model: Model, phases: Floats, along: tuple[float, float] = (0.0, 0.0)) -> None:
        self.model, self.system, self.phases = model, model.system, phases
        self.motion, self._sliced_otherwise = orbit.motion(self.system.orbit, phases), any(along)
        arranged = model.arrangement.stars(self.motion, along)
        self._projected = [projected for projected, _ in arranged]
        spots = [Spots(self.system, index, self.motion) for index in range(len(arranged))]
        heating = model.irradiation.at(self.motion, spots)
        self.stars = [
            self._star(index, Photosphere(projected.shape, darkened, spots[index], heating[index]))
            for index, (projected, darkened) in enumerate(arranged)
        ]

    def _star(self, index: int, surface: Photosphere) -> StarBody:
        model, projected, disc = self.model, self._projected[index], self.model.arrangement.disc
        shadowed = model.irradiation.is_sharp(index)
        arcs = model.resolution.arcs(shadowed)
        drawn = markings.spot_outlines(projected, surface.spots, arcs)
        if shadowed:
            drawn += markings.shadow_edges(projected, disc.slope if disc and index == 0 else 0.0, arcs)
        if Trait.OBLATE in model.sources[index].traits and not self.system.envelope:
            axes = star_axes(self.system, index)[:2]
            if is_tilted(self.system.stars[index]):
                axes = in_body_frame(axes, self.motion.turn[:, None])
            drawn.append(markings.equator(projected, axes, arcs))
        if disc and index == 1:
            drawn.append(markings.waterline(projected, disc.slope, arcs))
        other, eclipsed = None, np.empty(0, np.int64)
        if self.system.star2:
            other = self._projected[1 - index]
            eclipsed = (projected.clearance < other.size).nonzero()[0]
            if not self._sliced_otherwise:
                eclipsed = occulters.truly_eclipsed(projected, other, eclipsed)
        scenery = occulters.of_star(projected, other, eclipsed, disc, drawn, within_disc=index == 1)
        return StarBody(model.sources[index], projected, surface, scenery, self.motion.velocity[:, index])

    @cached_property
    def disc(self) -> DiscBody | None:
        """The disc, if there is one that shines."""
        model, disc = self.model, self.system.disc
        if not (disc and model.arrangement.disc and disc.temperature):
            return None
        if self.system.extinction:
            return ReddenedDisc(model)
        return DiscBody(model.arrangement.disc, disc, model.emitter("disc"), model.bands, model.resolution)

    def light(self) -> Light:
        count, model = len(self.phases), self.model
        flux, rotational_rv = np.zeros((count, len(BODIES), len(model.bands))), np.zeros((count, 2))
        for index, star in enumerate(self.stars):
            flux[:, index], rotational_rv[:, index] = star.light(model.ellipsoidal(index, star.photosphere))
        if self.disc:
            flux[:, 2] = self.disc.light(
                self._projected[0], self._projected[1] if self.system.star2 else None
            )
        if self.system.third_light:
            flux[:, 3] = model.third_light()
        return Light(flux * model.length**2, rotational_rv)

    def unhidden(self, index: int) -> StarBody:
        """A star, as if neither its companion nor a disc were in the way."""
        star = self.stars[index]
        stages = star.scenery.stages.copy()
        stages["has_other"] = stages["has_disc"] = False
        # Round star 2, the last marking is the disc's waterline.
        drawn = star.scenery.markings[:, :-1] if self.system.disc and index else star.scenery.markings
        scenery = star.scenery._replace(stages=stages, markings=np.ascontiguousarray(drawn))
        return replace(
            star, scenery=scenery, source=star.source._replace(traits=when_unhidden(star.source.traits))
        )
