"""Polynomials that follow the light within each panel of an orbit, and change smoothly with the system's parameters.

Each panel starts as two *leaves*. A leaf whose last two Chebyshev terms are too large is halved. Were that a yes or a
no, the curve would jump as a parameter moved. So the new nodes are faded in: they take the values

    old polynomial + s · (true value − old polynomial),

where s rises smoothly from 0 to 1 as the estimated error goes from half the allowed one to all of it.
"""

from typing import NamedTuple

import numpy as np

from ..numerics import panels
from ..numerics.compiled import Bools, Floats, Ints
from ..numerics.panels import NODES, Leaves, Polynomials
from .sampling import Sampler

_DEEPEST = 8  # halvings of a panel
_OF_DEPTH = 0.003  # the error allowed beside the depth of a feature, however shallow
_ROUGHNESS = 1e-7  # of a body's own flux: no depth is followed below the quadrature's own error
_FAINTEST = 1e-3  # in a deeper eclipse, errors are judged against this share of the greatest flux
_VELOCITY_SLACK = 80.0  # a velocity's error over its range may be this many times a flux's
# The last term in the orbit's number, over the allowed error, at which orbits are too different.
_BETWEEN_ORBITS = 2.0


class TooDifferent(Exception):
    """The orbits cannot be interpolated by one polynomial in their number."""


class Orbits(NamedTuple):
    """The orbits that are computed, and how the wanted ones follow from them."""

    numbers: Ints
    breaks: Floats  # [computed orbit, break]: the panels' ends in phase, less the orbit's number
    weights: Floats  # [wanted orbit, computed orbit]
    last_term: Floats  # [computed orbit]: the weights that give the highest term of that polynomial

    @property
    def all_breaks(self) -> Floats:
        return self.weights @ self.breaks


class Curves(NamedTuple):
    """The columns are the flux of each star and of each other `shining` body in each band,
    and then the two velocities of rotation."""

    polynomials: Polynomials
    shining: Ints


def refine(sample: Sampler, orbits: Orbits, needed: Bools) -> Curves:
    """needed[panel, bin] says where in each panel the curves will be read."""
    panel = np.repeat(np.flatnonzero(needed.any(axis=1)), 2)
    leaves = Leaves(panel, np.resize([0.0, 0.5], len(panel)), np.full(len(panel), 0.5))
    shining = np.array([k for k, present in enumerate(sample.model.present) if present or k < 2])

    def light(at: Leaves, places: Floats) -> Floats:
        """[leaf, place, orbit, column]."""
        phases = panels.phases_of(orbits.breaks, at, places) + orbits.numbers
        flux, rotational_rv = sample(phases.ravel())
        return np.hstack([flux[:, shining].reshape(phases.size, -1), rotational_rv]).reshape(
            *phases.shape, -1
        )

    values = _bridged(light(leaves, NODES))
    judge, finished = (
        _Judge(values, panel, len(shining), len(needed), sample.model.resolution.series_tolerance),
        [],
    )
    judge.check_orbits(orbits, leaves, values)
    for depth in range(1, _DEEPEST + 1):
        share = np.clip(2.0 * judge.excess(leaves, values, depth) - 1.0, 0.0, 1.0) * leaves.touch(needed)
        halve = share > 0.0 if depth < _DEEPEST else np.zeros(len(share), bool)
        finished.append((leaves.chosen(~halve), values[~halve]))
        if not halve.any():
            break
        leaves, values, share = leaves.chosen(halve), values[halve], share[halve, None, None, None]
        expected, found = panels.between_nodes(values), light(leaves, 0.5 * (NODES[1:] + NODES[:-1]))
        new = expected + share * share * (3.0 - 2.0 * share) * (found - expected)
        leaves, values = leaves.halved(), _bridged(panels.halves(values, new))
    return Curves(panels.polynomials(finished, len(needed)), shining)


class _Judge:
    """The errors that are allowed, from the first values[leaf, node, orbit, column]."""

    def __init__(self, values: Floats, panel: Ints, bodies: int, panels: int, tolerance: float) -> None:
        self._bodies, self._tolerance = bodies, tolerance
        flux = self._by_body(values)
        self._brightest = flux.max(axis=(0, 1, 2))  # [body, band]
        self._reach = np.fmax.reduce(np.abs(values[..., -2:]), axis=(0, 1, 2), initial=10.0)  # km/s
        # A feature's depth is the range of the flux in its panel and in the two beside it.
        ranges = np.zeros((panels + 2, *self._brightest.shape))
        ranges[panel[::2] + 1] = np.ptp(flux.reshape(len(panel) // 2, -1, *flux.shape[2:]), axis=1).max(
            axis=1
        )
        depth = np.maximum(ranges[1:-1], np.maximum(ranges[2:], ranges[:-2]))
        self._of_depth = np.maximum(_OF_DEPTH * depth, _ROUGHNESS * self._brightest)

    def _by_body(self, values: Floats) -> Floats:
        return values[..., :-2].reshape(*values.shape[:-1], self._bodies, -1)

    def _allowed(self, leaves: Leaves, values: Floats) -> Floats:
        """[leaf, column]. A velocity matters less as its star is covered."""
        faintest = self._by_body(values).min(axis=(1, 2))
        total = np.maximum(faintest.sum(axis=1, keepdims=True), _FAINTEST * self._brightest.sum(axis=0))
        of_flux = np.minimum(self._tolerance * total, self._of_depth[leaves.panel]).reshape(len(values), -1)
        shown = np.maximum(faintest[:, :2, 0], 0.0) / (self._brightest[:2, 0] + 1e-300)
        of_velocity = _VELOCITY_SLACK * self._tolerance * self._reach / np.sqrt(shown + 1e-30)
        return np.hstack([of_flux + 1e-300, of_velocity])

    def excess(self, leaves: Leaves, values: Floats, depth: int) -> Floats:
        """Each leaf's worst error, over the allowed one. After many halvings it is mostly the nodes' own."""
        allowed = self._allowed(leaves, values)[:, None] * 1.5 ** max(depth - 3, 0)
        return np.asarray(np.fmax.reduce(panels.last_terms(values) / allowed, axis=(1, 2)))

    def check_orbits(self, orbits: Orbits, leaves: Leaves, values: Floats) -> None:
        """Raises TooDifferent if the light or the contacts change too unevenly from orbit to orbit.

        A misplaced contact slides the curve along its panel, which matters only as much as the flux changes there.
        """
        if len(orbits.numbers) == 1:
            return
        flux, allowed = values[..., :-2], self._allowed(leaves, values)[:, None, :-2]
        shift, width = np.abs(orbits.last_term @ orbits.breaks), np.diff(orbits.breaks).min(axis=0)
        slide = (np.maximum(shift[1:], shift[:-1]) / width)[leaves.panel, None, None]
        slope = np.ptp(flux, axis=1) / leaves.width[:, None, None]  # the change across a whole panel
        in_light, in_contacts = np.abs(orbits.last_term @ flux) / allowed, slide * slope / allowed
        if max(in_light.max(), in_contacts.max()) > _BETWEEN_ORBITS:
            raise TooDifferent


def _bridged(values: Floats) -> Floats:
    """At a node where a star is hidden, it takes the velocity of the nearest node of that leaf where it shows."""
    hidden = np.isnan(values[..., -2:])
    if hidden.any():
        steps = np.abs(np.subtract.outer(NODES, NODES))[:, :, None, None] + 2.0 * hidden[:, None]
        values[..., -2:] = np.take_along_axis(values[..., -2:], steps.argmin(axis=2), axis=1)
    return values
