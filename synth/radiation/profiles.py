"""Linear maps from a limb-darkening profile, sampled at fixed angles, to what the integrators need of it."""

from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from ..numerics.compiled import Floats

SMOOTH = 96  # samples enough for any limb-darkening law


@lru_cache
def disc_rule(samples: int) -> tuple[Floats, Floats]:
    """Angles and weights for 2 ∫ f μ dμ. The rule is Gauss's in √μ, in which most laws are polynomials."""
    x, weight = leggauss(samples)
    root = (x + 1.0) / 2.0
    return root**2, 2.0 * root**3 * weight


@lru_cache
def moment_matrix(samples: int, degree: int) -> Floats:
    """To ∫₀¹ I μ P_l(μ) dμ for l up to `degree`."""
    mu, weight = disc_rule(samples)
    return 0.5 * weight * legvander(mu, degree).T


@lru_cache
def projection_matrix(samples: int, degree: int) -> Floats:
    """To the nearest polynomial in μ, at evenly spaced angles from 0 to 1.

    A spherical model's limb drops faster than a Gauss rule can follow. The polynomial keeps the moments
    ∫ I μᵏ⁺¹ dμ but for the highest, and so the integral against any smooth geometry, and the rule integrates it
    exactly.
    """
    mu, weight = disc_rule(samples)
    root = np.sqrt(weight)
    basis, triangle = np.linalg.qr(root[:, None] * legvander(2.0 * mu - 1.0, degree))
    # Fading the highest orders keeps the ripples of a sharp drop near that drop.
    fade = np.exp(-3.0 * (np.arange(degree + 1) / degree) ** 8)
    even = legvander(np.linspace(-1.0, 1.0, max(8 * degree, 48) + 1), degree)
    matrix = even @ np.linalg.inv(triangle) @ (fade[:, None] * basis.T * root)
    # Straight lines between the even angles would otherwise lie to one side of a curved profile.
    curvature = np.diff(matrix, 2, axis=0)
    return matrix - np.vstack([curvature[:1], curvature, curvature[-1:]]) / 12.0
