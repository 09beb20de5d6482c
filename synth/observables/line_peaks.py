"""The velocity of a line's peak, which is what a cross-correlation measures.

A tidally distorted star's line is lopsided, so its peak is not its centroid. The line is the star's visible light,
spread over the velocity of rotation u and smoothed by a Gaussian of sigma σ for the line's own width:

    S(v) = ∫ I μ exp[−(v − u)² / 2σ²] dA

The place of its maximum would jump when one of two peaks overtakes the other, and is ill defined on a flat top. So the
peak is taken as a mean with a steep weight, which is smooth in every parameter:

    v_peak = ∫ v Sᵖ dv / ∫ Sᵖ dv,    p = 4096

For a single peak this is its place, but for a shift of S S‴ / (2p S″²) toward its gentler side: mostly under 0.01 km/s.
Of two peaks it is the higher, unless their heights agree to about 0.1%; then it moves between them, and lies midway
for a symmetric line. On a flat top it is the middle.
"""

from __future__ import annotations

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from atmgrid import AtmgridError, AtmgridWarning
from atmgrid._support.quantities import PHASE

from .. import orbit
from ..integration import slices
from ..integration.centres import centre_velocities
from ..integration.model import Model
from ..integration.scene import Scene
from ..integration.star import StarBody
from ..numerics.compiled import Floats, Ints, compiled
from ..numerics.constants import KM, R_SUN
from ..surfaces.spin import spin_on_sky
from ..system import System
from ..system.layout import lay_out
from .arguments import number, numbers, require_system, whole

STEEPNESS = 4096  # p
_STEPS_PER_SIGMA = (
    64  # √p: Sᵖ is never narrower than σ/√p, and the trapezoid rule needs one step to that width
)
_TOP = 0.99  # below this share of the maximum, Sᵖ is under 10⁻¹⁷
_WINGS = 6  # sigmas of empty grid on each side, so that the Fourier transform does not wrap the line round
_NODES_PER_SIGMA = 8  # planes, and nodes in each, for every σ in V sin i; they keep neighbours within about σ
MOST_SIGMAS = 20  # V sin i / σ; the time grows as its square
_HANDOVER = 0.15  # in V sin i / σ: the stretch below each whole number in which two quadratures are blended
_NODES_AT_ONCE = 200_000  # some 30 MB of scratch arrays


def peak_velocities(system: System, phases: ArrayLike, star: int, line_width: float) -> Floats:
    """A star's radial velocity, as the peak of its line in the system's first band.

    Parameters
    ----------
    system : System
    phases : array_like
        As observed; `orbit.phase_shift` is taken off here.
    star : {1, 2}
    line_width : float
        The sigma, in km/s, of the Gaussian that smooths the broadening kernel: the width that the line, or the
        cross-correlation function, would have without rotation.

    Returns
    -------
    numpy.ndarray
        In km/s, positive receding, without `orbit.gamma`. A dark companion, or a star while it is hidden, has the
        velocity of its centre of mass.

    Warns
    -----
    AtmgridWarning
        If `line_width` is under 1/20 of the star's V sin i. That much is then used.
    """
    require_system(system)
    index, sigma = whole("star", star, 1, 2) - 1, number("line_width", line_width, "km / s")
    if sigma <= 0.0:
        raise AtmgridError(f"line_width is in km/s, and must be above 0, not {sigma:g}.")
    own = numbers("phases", phases, PHASE) - system.orbit.phase_shift
    velocity = centre_velocities(system, own)[:, index]
    if index >= len(system.stars):
        return velocity
    if len(system.bands) > 1:
        system = system.replace({"bands": system.bands[:1]})
    vsini = _vsini(system, index)
    if sigma * MOST_SIGMAS < vsini:
        sigma = vsini / MOST_SIGMAS
        message = (
            f"star{star}: line_width is under 1/{MOST_SIGMAS} of V sin i, so the line was smoothed by that much "
            "instead. The peak of so broad a line says little; consider the centroid."
        )
        warnings.warn(message, AtmgridWarning, stacklevel=2)
    resolutions = _resolutions(vsini / sigma)
    # A star's flux alone takes up to some 1000 nodes at each phase.
    nodes = max((_NODES_PER_SIGMA * max(resolutions)) ** 2, 1000 * system.accuracy**2)
    at_once, model = max(4, round(_NODES_AT_ONCE / nodes)), Model(system)
    for start in range(0, len(own), at_once):
        scene = Scene(model, own[start : start + at_once])
        for sigmas, weight in resolutions.items():
            velocity[start : start + at_once] += weight * _offsets(scene.stars[index], sigma, sigmas)
    return velocity


def _resolutions(sigmas: float) -> dict[int, float]:
    """The whole numbers of sigmas in V sin i for which quadratures are made, and the weight of each.

    A change of quadrature can move a giant's peak by 0.01 km/s, so one gives way to the next by degrees.
    """
    enough = math.ceil(sigmas)
    past = (sigmas - enough) / _HANDOVER + 1.0
    if past <= 0.0 or not 0 < enough < MOST_SIGMAS:
        return {min(enough, MOST_SIGMAS): 1.0}
    share = past * past * (3.0 - 2.0 * past)
    return {enough: 1.0 - share, enough + 1: share}


def _vsini(system: System, index: int) -> float:
    """In km/s, at the radius of equal volume."""
    layout = lay_out(system)
    radius = layout.figures[index].radius[0] * layout.separation * R_SUN / KM
    spin = system.stars[index].rotation * orbit.frequency(system.orbit)
    return float(spin * radius * math.hypot(*spin_on_sky(system, index)))


def _offsets(body: StarBody, sigma: float, sigmas: int) -> Floats:
    """The peak's velocity from the star's centre of mass, at each of the body's phases.

    The quadrature resolves so many `sigmas` in V sin i, and is no coarser than the one for the star's flux.
    """
    source, count = body.source, len(body.velocity)
    planes, nodes = (
        max(_NODES_PER_SIGMA * sigmas, least) for least in source.resolution.slices(source.traits)
    )
    points, area = slices.nodes(body.scenery, np.arange(count), (planes, nodes))
    light = area * body.intensity(points, for_quadrature=True)[:, 0]
    peaks = _peaks(_lines(count, points.phase, source.spin_rate * points.lever / sigma, light))
    return np.where(np.bincount(points.phase, area, count) < body.least_area(), 0.0, sigma * peaks)


def _lines(count: int, row: Ints, velocity: Floats, light: Floats) -> Floats:
    """S as [row, step], with v = 0 at the middle step, from the nodes' light and their velocities in sigmas."""
    half = _STEPS_PER_SIGMA * (math.ceil(np.abs(velocity).max(initial=0.0)) + _WINGS)
    kernels = _binned(count, 2 * half, row, half + _STEPS_PER_SIGMA * velocity, light)
    variance = _STEPS_PER_SIGMA**2 - 1.0 / 3.0  # in steps; the binning has supplied a third of one
    gaussian = np.exp(-2.0 * np.pi**2 * variance * np.fft.rfftfreq(2 * half) ** 2)
    return np.fft.irfft(np.fft.rfft(kernels) * gaussian)


@compiled
def _binned(count: int, steps: int, row: Ints, place: Floats, light: Floats) -> Floats:
    """Share each node's light among four steps by a cubic B-spline, which changes smoothly as the node moves."""
    out = np.zeros((count, steps))
    for n in range(len(row)):
        k, step = row[n], int(place[n])
        past = place[n] - step
        short, sixth = 1.0 - past, light[n] / 6.0
        out[k, step - 1] += sixth * short**3
        out[k, step] += sixth * (4.0 - 3.0 * past * past * (1.0 + short))
        out[k, step + 1] += sixth * (4.0 - 3.0 * short * short * (1.0 + past))
        out[k, step + 2] += sixth * past**3
    return out


def _peaks(lines: Floats) -> Floats:
    """∫ v Sᵖ dv / ∫ Sᵖ dv of each row, in sigmas; 0 for a row with no light."""
    highest = lines.max(axis=1)
    row, step = np.nonzero(lines > _TOP * highest[:, None])
    weight = (lines[row, step] / highest[row]) ** STEEPNESS
    velocity = (step - lines.shape[1] // 2) / _STEPS_PER_SIGMA
    # A row's highest step has a weight of 1, so only an empty row's sum is less.
    return np.bincount(row, weight * velocity, len(lines)) / np.maximum(
        np.bincount(row, weight, len(lines)), 1.0
    )
