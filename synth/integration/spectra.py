"""Each body's spectrum at any phases: by strips if it has lines, and from a few wavelengths if it is a black body."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ..numerics.compiled import Floats
from ..numerics.constants import LIGHT_SPEED_KMS
from ..radiation.profiles import SMOOTH, disc_rule
from ..radiation.spectral_table import SpectralTable
from ..surfaces.spin import spin_on_sky
from .isovelocity import along_spin, binned
from .model import BODIES
from .scene import Scene
from .spectral_model import SpectralModel, fastest_rotation, redshift
from .strips import Elements, Strips

# For every step of the spectra in V sin i. Neighbouring strips are then at most 0.4 of a step apart in velocity.
_PLANES_PER_STEP = 12
_MOST_PLANES = 4096
_PHASES_AT_ONCE = 16
_MOST_HELD = 32_000_000  # bytes of strips that wait for one pass through the wavelengths


def add_spectra(model: SpectralModel, body: str, phases: Floats, wavelength: Floats, flux: Floats) -> None:
    """Add a body's ∫ I_λ μ dA, in erg s⁻¹ sr⁻¹ Å⁻¹, to flux[phase, wavelength], which starts as zeros.

    `phases` are the model's own, and the wavelengths ascend.
    """
    table = model.tables[body]
    if table is None:
        for start in range(0, len(phases), _PHASES_AT_ONCE):
            part = slice(start, start + _PHASES_AT_ONCE)
            flux[part] = _continuum(model, body, phases[part], wavelength)
    elif body == "third_light":
        _add_strips(table, {0: _third_star(model, table)}, wavelength, flux)
        flux[1:] = flux[0]
    else:
        for held in _in_batches(_star(model, table, BODIES.index(body), phases, wavelength)):
            _add_strips(table, held, wavelength, flux)
    np.maximum(flux, 0.0, out=flux)
    flux *= model.length**2


def _continuum(model: SpectralModel, body: str, phases: Floats, wavelength: Floats) -> Floats:
    from scipy.interpolate import CubicSpline

    if body == "third_light":
        light = model.third_light()[None]
    else:
        scene = Scene(model, phases)
        if scene.disc and body == "disc":
            donor, *core = (star.projected for star in scene.stars)
            light = scene.disc.light(donor, core[0] if core else None)
        else:
            light = scene.stars[BODIES.index(body)].light()[0]
    probes = np.log([band.mean_wavelength for band in model.bands])
    spline = CubicSpline(probes, np.log(np.maximum(light, np.finfo(float).tiny)), axis=1)
    return np.asarray(np.exp(spline(np.log(wavelength))) * light.any(axis=1, keepdims=True))


def _third_star(model: SpectralModel, table: SpectralTable) -> Strips:
    """A sphere that does not rotate, at the systemic velocity."""
    third, (mu, weight) = model.system.third_light, disc_rule(SMOOTH)
    assert third and third.teff is not None and third.area_ratio is not None
    area = 0.25 * third.area_ratio * model.layout.figures[0].mesh.total()[0] * weight
    log_teff, logg = np.full(len(mu), math.log(third.teff)), np.full(len(mu), third.logg)
    elements = Elements(np.zeros(len(mu), np.int64), log_teff, logg, mu, area)
    return Strips(table, elements, np.zeros(1), np.array([model.system.orbit.gamma]))


def _planes_for_lines(model: SpectralModel, table: SpectralTable, index: int, wavelength: Floats) -> float:
    """Across a whole star, for a line as narrow as the spectra can hold."""
    first, last = np.searchsorted(table.wavelength, wavelength[[0, -1]])
    steps = np.diff(np.log(table.wavelength[max(first - 2, 0) : last + 2]))
    step = LIGHT_SPEED_KMS * np.quantile(steps, 0.25)  # the few short steps of an uneven axis do not count
    wanted = _PLANES_PER_STEP * fastest_rotation(model.system, index) / step
    return float(model.system.accuracy * min(wanted, _MOST_PLANES))


def _star(
    model: SpectralModel, table: SpectralTable, index: int, phases: Floats, wavelength: Floats
) -> Iterator[tuple[int, Strips]]:
    """The number of each phase at which some of the star shows, and its strips then."""
    system, for_lines = model.system, _planes_for_lines(model, table, index, wavelength)
    (X, Y), beams = spin_on_sky(system, index), bool(system.stars[index].beaming)
    along, cut = ((0.0, 0.0), binned) if system.envelope else ((-X, -Y) if index else (X, Y), along_spin)
    at_rest = system.orbit.gamma + redshift(system, phases)[:, index]
    for start in range(0, len(phases), _PHASES_AT_ONCE):
        body = Scene(model, phases[start : start + _PHASES_AT_ONCE], along).stars[index]
        for k, centre in enumerate(body.velocity):
            points, area, strip = cut(body, k, for_lines)
            if not area.any():
                continue
            lever = np.bincount(strip, area * points.lever) / np.maximum(np.bincount(strip, area), 1e-300)
            moving = centre + body.source.spin_rate * lever
            beamed, plain = (moving, np.zeros(len(moving))) if beams else (np.zeros(len(moving)), moving)
            elements = Elements(strip, *body.conditions(points), points.mu, area)
            yield start + k, Strips(table, elements, beamed, plain + at_rest[start + k])


def _in_batches(every: Iterable[tuple[int, Strips]]) -> Iterator[dict[int, Strips]]:
    held, size = dict[int, Strips](), 0
    for phase, strips in every:
        held[phase], size = strips, size + strips.sums.nbytes
        if size > _MOST_HELD:
            yield held
            held.clear()
            size = 0
    if held:
        yield held


def _add_strips(table: SpectralTable, held: dict[int, Strips], wavelength: Floats, flux: Floats) -> None:
    """Go through the table a block at a time, so that its memory does not grow with the range."""
    nodes = np.unique(np.concatenate([strips.nodes for strips in held.values()]))
    for block in sorted(set().union(*(strips.blocks(table, wavelength) for strips in held.values()))):
        series = table.series(block, nodes)
        for phase, strips in held.items():
            own = series if len(held) == 1 else series[np.searchsorted(nodes, strips.nodes)]
            strips.add(table, block, own, wavelength, flux[phase])
