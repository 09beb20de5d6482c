"""What is solved for directly: each light curve's scale or zero point, the systemic velocity, and baselines.

These enter the model linearly. With the observations y, the system's own curve m and a basis B of polynomials in time,

    fluxes:                  y ≈ m B c,
    magnitudes, velocities:  y ≈ m + B c,

where for magnitudes m = −2.5 log₁₀(flux). After whitening (see `noise`), c follows from the normal equations of each
stretch of data. B holds Legendre's polynomials over the stretch, so the first coefficient is the stretch's mean level.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.linalg import block_diag

from atmgrid import AtmgridError

from ..numerics.compiled import Floats, Ints
from ..observations.curve import Observations
from .noise import Noise


class Levelled(NamedTuple):
    """A group's curves with their best levels. Rows are in order of time, one curve after another."""

    model: Floats  # in the unit of the observations
    baseline: Floats  # what the baselines add to the model at its mean level
    residuals: Floats  # whitened
    level: float  # the scale, zero point or systemic velocity, averaged over the stretches
    error: float  # of the level, with the system held
    basis: Floats  # [row, term]: the change in the model for each term of a stretch
    log_determinant: float  # of the normal equations, in all


class Group:
    """Curves that share one level: a light curve, or velocity curves. `solves` is false if the level is a free key."""

    def __init__(
        self, members: list[int], curves: Sequence[Observations], noises: Sequence[Noise], solves: bool
    ) -> None:
        self.members, self.kind, self.solves = members, curves[members[0]].kind, solves
        own = [(curves[k], noises[k]) for k in members]
        self.source = own[0][0].source
        self.values = np.concatenate([curve.values[noise.order] for curve, noise in own])
        self._ends = np.cumsum([len(curve) for curve, _ in own])
        self.starts = own[0][1].starts
        self._stretch = np.searchsorted(self.starts, np.arange(len(self.values)), "right") - 1
        # Curves that share a level must share their polynomials' origin, or one drift would need two levels.
        stamps = np.concatenate([noise.stamps for _, noise in own])
        place = np.split(_place_in_stretch(stamps, self.starts, self._stretch), self._ends[:-1])
        degrees = [curve.treatment.baseline or 0 for curve, _ in own]
        trends = [legvander(x, degree)[:, 1:] for x, degree in zip(place, degrees, strict=True)]
        self._polynomials = np.hstack([np.ones((len(self.values), int(solves))), block_diag(*trends)])
        #: How many numbers are solved for.
        self.terms = len(self.starts) * self._polynomials.shape[1]
        if any(len(np.unique(noise.stamps)) <= (curve.treatment.baseline or 0) for curve, noise in own):
            raise AtmgridError(f"{self.source}: has too few times for a baseline of that degree. Lower it.")

    def joined(self, columns: Sequence[Floats], noises: Sequence[Noise]) -> Floats:
        """One array for the group, from one for each of the fit's curves in the order of its file."""
        return np.concatenate([columns[k][noises[k].order] for k in self.members])

    def parted(self, joined: Floats, noises: Sequence[Noise]) -> dict[int, Floats]:
        """The reverse, by the curves' places in the fit."""
        parts = zip(self.members, np.split(joined, self._ends[:-1]), strict=True)
        return {k: noises[k].in_file_order(part) for k, part in parts}

    def whiten(self, columns: Floats, noises: Sequence[Noise]) -> Floats:
        parts = zip(self.members, np.split(columns, self._ends[:-1]), strict=True)
        return np.concatenate([noises[k].whiten(part) for k, part in parts])

    def solve(self, raw: Floats, noises: Sequence[Noise]) -> Levelled:
        """`raw` is the system's fluxes or velocities at the group's rows."""
        with np.errstate(all="ignore"):  # a model with no light comes out as NaN
            unit = np.abs(self.values).max() / raw.max() if self.kind == "flux" else 1.0
            shape = unit * raw if self.kind == "flux" else -2.5 * np.log10(raw) if self.kind == "mag" else raw
        if not np.isfinite(shape).all():
            raise AtmgridError(f"{self.source}: the system gives no light at some of these phases.")
        fixed = 0.0 * shape if self.kind == "flux" else shape
        basis = self._polynomials * shape[:, None] if self.kind == "flux" else self._polynomials
        whitened = self.whiten(np.column_stack([basis, self.values - fixed]), noises)
        left, coefficients, normal = self._without_basis(whitened[:, :-1], whitened[:, -1:])
        model = fixed + (basis * coefficients[self._stretch, :, 0]).sum(axis=1)
        level = error = 0.0
        if self.solves:
            shares = np.bincount(self._stretch) / len(raw)
            level = float(shares @ coefficients[:, 0, 0])
            error = float(np.sqrt(shares**2 @ np.linalg.inv(normal)[:, 0, 0]))
        plain = level * shape if self.kind == "flux" else shape + level
        determinant = float(np.linalg.slogdet(normal)[1].sum())
        return Levelled(model, model - plain, left[:, 0], unit * level, unit * error, basis, determinant)

    def gram_without_basis(self, whitened: Floats) -> tuple[Floats, float]:
        """XᵀX of the columns X that follow the basis, less their fit by it; and ln det of its normal matrices."""
        grams = np.array([part.T @ part for part in np.split(whitened, self.starts[1:])])
        terms = self._polynomials.shape[1]
        normal, right = grams[:, :terms, :terms], grams[:, :terms, terms:]
        left = grams[:, terms:, terms:] - right.transpose(0, 2, 1) @ np.linalg.solve(normal, right)
        return left.sum(axis=0), float(np.linalg.slogdet(normal)[1].sum())

    def _without_basis(self, basis: Floats, columns: Floats) -> tuple[Floats, Floats, Floats]:
        """Whitened columns less their least-squares fit by a whitened basis; its coefficients; its normal matrices."""
        normal, right = (
            self._by_stretch(basis[:, :, None] * other[:, None, :]) for other in (basis, columns)
        )
        try:
            coefficients = np.linalg.solve(normal, right).astype(float)
        except np.linalg.LinAlgError:
            raise AtmgridError(
                f"{self.source}: the system gives no light over a whole stretch of it."
            ) from None
        return columns - np.einsum("rt,rtc->rc", basis, coefficients[self._stretch]), coefficients, normal

    def _by_stretch(self, products: Floats) -> Floats:
        return np.add.reduceat(products, self.starts)


def groups_of(
    curves: Sequence[Observations],
    names: Sequence[str],
    noises: Sequence[Noise],
    rv_offsets: bool,
    gamma_is_free: bool,
) -> dict[str, Group]:
    """The curves that share each level, by the level's name."""
    members: dict[str, list[int]] = {}
    for index, (name, curve) in enumerate(zip(names, curves, strict=True)):
        prefix = {"flux": "scale", "mag": "zero_point", "rv": "gamma"}[curve.kind]
        shared = curve.kind == "rv" and not rv_offsets
        members.setdefault("orbit.gamma" if shared else f"{prefix}.{name}", []).append(index)
    return {
        name: Group(own, curves, noises, not (gamma_is_free and name == "orbit.gamma"))
        for name, own in members.items()
    }


def _place_in_stretch(stamps: Floats, starts: Ints, stretch: Ints) -> Floats:
    """Each row's time, on a scale that runs from −1 to 1 over its own stretch."""
    first, last = (ends.reduceat(stamps, starts)[stretch] for ends in (np.minimum, np.maximum))
    return 2.0 * (stamps - first) / np.maximum(last - first, 1e-300) - 1.0
