"""Where a system's intensities come from, and what the user must be told about that."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .. import orbit
from ..numerics.compiled import Floats
from ..radiation import coverage
from ..radiation.coverage import Surface
from ..radiation.cube import CubeEmitter
from ..shapes.mesh import mesh_on
from ..surfaces import reflection
from ..system import System
from ..system.bodies import is_tilted
from .model import BODIES, Model, atmosphere_of
from .scene import Scene

COMPOSITE = (
    "The intensities are a composite of published model fluxes and limb laws. For the models' own intensities, build "
    "a cube with a download preset, such as config/kurucz.yaml or config/phoenix.yaml."
)


class Provenance(NamedTuple):
    idealised: bool
    composite: bool  # some intensities are published fluxes times published laws, not a model's own
    off_grid: Floats  # [star]: the share of its light that comes from outside its cube
    cautions: tuple[str, ...]  # what may be wrong; these are warnings too
    remarks: tuple[str, ...]  # what is within the limits that the system sets

    @property
    def label(self) -> str:
        """For the end of a title."""
        kinds = ["idealised"] * self.idealised + ["composite"] * self.composite
        return f" ({' and '.join(kinds)} atmosphere)" * bool(kinds)


def survey(model: Model) -> Provenance:
    """Judge each body against its cube, at periastron and apastron. Raises OffGridError."""
    system = model.system
    at_apsides = cache(lambda: Scene(model, _apsides(system)))
    idealised, shares, cautions, remarks = False, np.zeros(len(BODIES)), list[str](), list[str]()
    composite = False
    for index, body in enumerate(BODIES):
        shines: Any = system.disc and at_apsides().disc if body == "disc" else getattr(system, body)
        # A fraction of third light has no intensities of its own.
        if body == "third_light" and shines and shines.fraction is not None:
            continue
        if not shines or not isinstance(source := model.emitter(body), CubeEmitter):
            continue
        atmosphere, idealised = atmosphere_of(system, body), idealised or source.idealised
        composite |= source.composite
        cautions += _about_colours(model, body)
        if index < 2 and _is_well_within(model, index, source):
            cautions += source.cautions
            continue
        if system.disc and body == "disc":
            own = system.disc.atmosphere is not None
            surface, found = coverage.judge_disc(atmosphere, source, *shines.annuli(), own_atmosphere=own)
        else:
            verdicts = [
                (coverage.judge_star(body, atmosphere, source, s), s) for s in _surfaces(at_apsides(), index)
            ]
            (shares[index], found), surface = max(verdicts, key=lambda verdict: verdict[0][0])
        cautions += [*found, *coverage.about_the_models(body, atmosphere, source, surface)]
        if shares[index] and not found:
            remarks.append(
                f"{body}: {coverage.per_cent(shares[index])} of its light comes from outside its cube."
            )
    remarks += [COMPOSITE] * composite
    return Provenance(idealised, composite, shares[:2], tuple(dict.fromkeys(cautions)), tuple(remarks))


def _apsides(system: System) -> Floats:
    return (
        orbit.periastron_phase(system.orbit) + np.array([0.0, 0.5])
        if system.orbit.eccentricity
        else np.zeros(1)
    )


def _is_well_within(model: Model, index: int, source: CubeEmitter) -> bool:
    """Whether bounds on a star's temperatures and gravities show, at little cost, that there is nothing to tell."""
    star, figure = model.system.stars[index], model.layout.figures[index]
    if figure.fill > 0.8 or (source.spherical and "limb" not in star.atmosphere.model_fields_set):
        return False
    # The mesh misses the very nose and pole, and the star changes a little round the orbit.
    gravity = np.array([0.95 * figure.mesh.gravity.min(), 1.05 * figure.mesh.gravity.max()])
    (coolest, hottest), (lowest, highest) = model.arrangement.tides.at_periastron[index].at(0, gravity)
    for spot in star.spots:
        coolest += min(math.log(spot.temperature_factor), 0.0)
        hottest += max(math.log(spot.temperature_factor), 0.0)
    hottest += 0.25 * math.log1p(2.0 * model.irradiation.strengths[index])
    return source.is_sound_within((coolest, hottest), (lowest, highest))


def _about_colours(model: Model, body: str) -> list[str]:
    """A caution if a body needs its models' colours, and its cube has none."""
    beamed = getattr(getattr(model.system, body), "beaming", None) == "atmosphere"
    uses = ["reddening"] * bool(model.system.extinction) + ["beaming"] * beamed
    if not uses or model.colours(body).recorded:
        return []
    return [
        f"{body}: {atmosphere_of(model.system, body).cube} records no colours, so a black body's are used for its "
        f"{' and '.join(uses)}. For the models' own, build the cube again from their spectra."
    ]


def _surfaces(scene: Scene, index: int) -> Iterator[Surface]:
    if third := BODIES[index] == "third_light" and scene.system.third_light:
        yield Surface(np.log(np.array([third.teff])), np.array([third.logg]), np.ones((1, 1)))
        return
    star = scene.stars[index]
    for phase, shape in enumerate(star.projected.shape):
        mesh = mesh_on(star.projected.lobes[shape : shape + 1], 96, 6)
        x, y, z, gravity, area = mesh.x, mesh.y, mesh.z, mesh.gravity, mesh.area
        if mesh.copies > 1 and any(
            other.photosphere.spots or is_tilted(own)
            for other, own in zip(scene.stars, scene.system.stars, strict=True)
        ):
            x, y, z, *_, area = reflection.elements(mesh, 0)
            gravity = reflection.round_the_axis(gravity)
        points = (field.ravel() for field in (gravity, x, y, z))
        log_teff, logg = star.photosphere.at(np.full(area.size, phase), *points)
        # A heated face can outshine a night side that is wholly off the grid, and all that some phases show.
        areas = np.stack([area, area * (x < 0.0)] if star.photosphere.heating else [area])
        yield Surface(log_teff, logg, areas.reshape(len(areas), -1))
