"""A star's light, integrated along rays from its centre to its limb."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..compiled import Bools, Floats, Ints, kernel
from ..constants import LIGHT_SPEED_KMS
from ..geometry import edges, silhouette
from ..geometry.disc import DiscShape
from ..geometry.edges import Curve, Spans
from ..geometry.quadrature import gauss, sweep
from ..radiation.emitters import Emitter
from ..resolution import Trait
from .ellipsoidal import Ellipsoidal
from .photosphere import Photosphere
from .placed import STAR_BIT, Placed

DISC_TAG = 4
NECK_MARK, SPOT_MARK = 7919, 104729  # primes, which keep these parts of a signature apart
SLIVER = 2e-5  # a star of which less than this share shows counts as hidden


class Doppler(NamedTuple):
    centre: Floats  # the velocity of the star's centre at each phase, km/s
    shear: float  # km/s for a unit of X: the sky coordinate alone sets the velocity of rotation
    beaming: Callable[[Floats], Floats] | None  # from ln T to the beaming factor [point, band]


class StarBody:
    """`disc` surrounds this star if `at_core`, and otherwise its companion.

    A `steady` star keeps its shape and temperatures round the orbit, and they are symmetric in y and z.
    """

    def __init__(
        self,
        photosphere: Photosphere,
        emitter: Emitter,
        doppler: Doppler,
        other: Placed | None,
        disc: DiscShape | None,
        at_core: bool,
        markings: list[Curve],
        *,
        steady: bool,
    ) -> None:
        self.photosphere, self.placed, self.emitter, self.doppler = (
            photosphere,
            photosphere.placed,
            emitter,
            doppler,
        )
        self._other, self._disc, self._at_core, self._markings = other, disc, at_core, markings
        self._steady = steady
        self.ellipsoidal: Ellipsoidal | None = None

    @cached_property
    def _edges(self) -> edges.Edges:
        placed, count = self.placed, len(self.placed.lobes)
        curves = self._markings + self.photosphere.spots.outlines(placed)
        if other := self._other:
            curves.append(other.outline(placed.passes_behind(other.size), from_companion=True))
        if disc := self._disc:
            if self._at_core:
                phase, centre = np.arange(count), np.zeros((count, 1, 2))
                curves.append(placed.waterline(disc.slope, DISC_TAG + 3))
            else:
                phase = placed.passes_behind(disc.outer * np.hypot(1.0, disc.slope))
                centre = placed.companion[phase, None, :2]
            for kind, points in disc.outlines(placed.resolution.arcs):
                curves.append(Curve(phase, centre + points, DISC_TAG + kind))
        return edges.gather(curves, count)

    def visible(self, phase: Ints, lines: Floats) -> tuple[Spans, Ints]:
        """The spans that nothing hides, and the signatures, of lines that lie within the limb."""
        pieces = edges.cut(self._edges, phase, lines)
        hidden = (pieces.inside & STAR_BIT) > 0
        if self._disc:
            when, (X0, Y0, X1, Y1) = phase[pieces.line], lines[pieces.line].T
            middle = 0.5 * (pieces.low + pieces.high)
            X, Y = X0 + middle * (X1 - X0), Y0 + middle * (Y1 - Y0)
            if self._at_core:
                hidden |= self._disc.blocks(X, Y, silhouette.behind(self.placed.lobes, when, X, Y)[0][2])
            else:
                X0, Y0, Z0 = self.placed.companion[when].T
                hidden |= (Z0 > 0.0) & self._disc.blocks(X - X0, Y - Y0, np.full(len(X), -4.0))
        return edges.merge(pieces, hidden, len(lines))

    def _rays(self, phase: Ints, angle: Floats) -> tuple[Floats, Spans, Ints]:
        limb = silhouette.limb(self.placed.lobes, phase, angle, True)
        lines = np.zeros((len(phase), 4))
        lines[:, 2:] = limb[:, :2]
        return limb, *self.visible(phase, lines)

    def _on_neck(self, phase: Ints, limb: Floats) -> Bools:
        return self.placed.to_body(phase, *limb.T)[0] > self.placed.lobes["neck"][0] - 1e-9

    def _signature(self, phase: Ints, angle: Floats) -> Ints:
        limb, spans, signature = self._rays(phase, angle)
        if self.placed.contact:  # the outline has a corner where it reaches the neck
            signature += NECK_MARK * self._on_neck(phase, limb)
        if spots := self.photosphere.spots:  # a span wholly inside a spot has the same ends as one outside
            points = silhouette.lift(
                self.placed.lobes, phase, limb, spans.line, 0.5 * (spans.low + spans.high)
            )
            when = phase[spans.line]
            inside = spots.membership(when, *self.placed.to_body(when, *points[:3]))
            np.add.at(signature, spans.line, SPOT_MARK * inside)
        return signature

    def _part_at_bulge(
        self, phase: Ints, angle: Floats, limb: Floats, spans: Spans
    ) -> tuple[Ints, Floats, Spans]:
        """Where an envelope's neck shows from behind the star's own bulge, give the bulge rays of its own.

        Returns the old ray that each ray lies along, and the new limbs and spans.
        """
        lobes, old = self.placed.lobes, np.arange(len(phase))
        flared = np.flatnonzero(self._on_neck(phase, limb) & (lobes["az"][phase] < 0.0))
        bulge = silhouette.limb(lobes, phase[flared], angle[flared], False)
        reach, twin = np.zeros(len(old)), old.copy()
        reach[flared] = np.minimum(np.hypot(*bulge.T[:2]) / np.hypot(*limb[flared].T[:2]), 1.0)
        twin[flared] = len(old) + np.arange(len(flared))
        line, low, high = spans.split(reach)
        inner = high <= reach[line]
        scale = np.where(inner, reach[line], 1.0)
        return (
            np.append(old, flared),
            np.vstack([limb, bulge]),
            Spans(np.where(inner, twin[line], line), low / scale, high / scale),
        )

    def intensity(self, phase: Ints, points: Floats, *, for_quadrature: bool = False) -> Floats:
        """[point, band] toward the observer, at the rows X, Y, Z, μ, |∇Ω| that `silhouette.lift` gives."""
        X, Y, Z, mu, gravity = points
        if self.photosphere.patterned:
            log_teff, logg = self.photosphere.at(phase, gravity, *self.placed.to_body(phase, X, Y, Z))
        else:
            log_teff, logg = self.photosphere.bare(phase, gravity)
        intensity = (self.emitter.for_quadrature if for_quadrature else self.emitter.intensity)(
            log_teff, logg, mu
        )
        if self.doppler.beaming:
            receding = (self.doppler.centre[phase] + self.doppler.shear * X) / LIGHT_SPEED_KMS
            intensity *= 1.0 - self.doppler.beaming(log_teff) * receding[:, None]
        return intensity

    def _traits(self) -> set[Trait]:
        found = {
            Trait.HEATED: self.photosphere.heating,
            Trait.SHADED: self._disc,
            Trait.TERMINATED: self._markings,
        }
        return {trait for trait, holds in found.items() if holds} | self.placed.traits() | self.emitter.traits

    def light(self) -> tuple[Floats, Floats]:
        """Σ I μ dA as [phase, band], and the first band's mean velocity of rotation (NaN if hidden)."""
        lobes, traits = self.placed.lobes, self._traits()
        clear = np.zeros(len(lobes), bool)
        if self._steady and not (
            self.doppler.beaming or traits & {Trait.NECKED, Trait.OBLATE, Trait.TERMINATED}
        ):
            clear = ~self._edges.active
        flux, moment = np.empty((len(lobes), self.emitter.band_count)), np.empty(len(lobes))
        if clear.any():
            self.ellipsoidal = self.ellipsoidal or Ellipsoidal(self.photosphere, self.emitter, traits)
            flux[clear], moment[clear] = self.ellipsoidal(self.placed.axes[clear])
            # The series' error is a share of the mean flux: too much for the night side of a heated star.
            clear[clear] = (flux[clear] > 0.3 * self.ellipsoidal.mean_flux).all(axis=1)
        if not clear.all():
            flux[~clear], moment[~clear] = self._along_rays(np.flatnonzero(~clear), traits)
        offset = np.divide(moment, flux[:, 0], out=np.full(len(lobes), np.nan), where=flux[:, 0] > 0.0)
        return np.maximum(flux, 0.0), self.doppler.shear * np.clip(offset, -lobes["reach"], lobes["reach"])

    def _along_rays(self, phases: Ints, traits: set[Trait]) -> tuple[Floats, Floats]:
        """The flux, and the first band's moment in X, at some of the phases."""
        placed, lobes = self.placed, self.placed.lobes
        rays, density = placed.resolution.fan(traits)
        nose_angle = np.arctan2(lobes["ay"], lobes["ax"])
        seeds = np.array(self.photosphere.spots.position_angles(placed)).reshape(-1, len(lobes)).T
        phase, angle, weight = sweep(
            self._signature,
            phases,
            nose_angle,
            2.0 * np.pi,
            np.flatnonzero(self._edges.active | placed.contact),
            seeds,
            rays,
        )
        limb, spans, _ = self._rays(phase, angle)
        if placed.contact:
            old, limb, spans = self._part_at_bulge(phase, angle, limb, spans)
            phase, weight = phase[old], weight[old]
        radius2 = limb[:, 0] ** 2 + limb[:, 1] ** 2
        if placed.pointed and not placed.contact:
            # Gravity and μ are singular at a sharp nose, so the rays are broken at its distance.
            near = lobes["az"][phase] > 0.0
            nose = (lobes["nose"] * np.hypot(lobes["ax"], lobes["ay"]))[phase] / np.sqrt(radius2)
            spans = spans.split(np.where(near & (nose < 0.9999), nose, 0.0))

        # μ is nearly linear in s = √(1 − ρ/ρ_limb), right up to the limb.
        span, s, step = gauss(np.sqrt(1.0 - spans.high), np.sqrt(1.0 - spans.low), density)
        ray, fraction = spans.line[span], 1.0 - s * s
        points = silhouette.lift(lobes, phase, limb, ray, fraction)
        area = (2.0 * weight * radius2)[ray] * step * s * fraction
        when = phase[ray]
        intensity = self.intensity(when, points, for_quadrature=True)
        flux, (moment, shown) = total(len(lobes), when, area, intensity, points[0])
        moment[shown < SLIVER * np.pi * lobes["pole"] ** 2] = np.nan
        return flux[phases], moment[phases]


@kernel
def total(phases: int, phase: Ints, area: Floats, intensity: Floats, X: Floats) -> tuple[Floats, Floats]:
    """For each phase, the flux in each band; and the first band's moment in X, and the area."""
    flux, sums = np.zeros((phases, intensity.shape[1])), np.zeros((2, phases))
    for n in range(len(phase)):
        k = phase[n]
        for band in range(intensity.shape[1]):
            flux[k, band] += area[n] * intensity[n, band]
        sums[0, k] += area[n] * intensity[n, 0] * X[n]
        sums[1, k] += area[n]
    return flux, sums
