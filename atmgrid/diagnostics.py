"""What a limb profile I(μ) says about its model (Orosz & Hauschildt 2000, section 2.2).

`mu` ascends, and `intensity` has the rays on its first axis; any further axes, such as bands, are kept.
Between rays I is linear in μ, and beyond the outermost rays it keeps their values.
"""

import numpy as np

from .model import Geometry

FITTED_RAYS = 10


def disc_weights(mu: np.ndarray) -> np.ndarray:
    """Weights w for which Σ w I is ∫₀¹ I μ dμ, exactly."""
    inner, outer = mu[1:], mu[:-1]
    weights = np.zeros(len(mu))
    weights[:-1] += (inner - outer) * (2 * outer + inner) / 6
    weights[1:] += (inner - outer) * (outer + 2 * inner) / 6
    weights[0] += mu[0] ** 2 / 2
    weights[-1] += (1 - mu[-1] ** 2) / 2
    return weights


def disc_intensity(mu: np.ndarray, intensity: np.ndarray) -> np.ndarray:
    """∫₀¹ I μ dμ, which is the surface flux over 2π."""
    return np.einsum("r,r...->...", disc_weights(mu), intensity)


def mu_cut(mu: np.ndarray, intensity: np.ndarray) -> np.ndarray:
    """The ray with the largest centred slope dI/dμ; NaN with fewer than three rays."""
    if len(mu) < 3:
        return np.full(intensity.shape[1:], np.nan)
    rise, run = (intensity[2:] - intensity[:-2]).T, mu[2:] - mu[:-2]
    slope = np.divide(rise, run, out=np.full(rise.shape, -np.inf), where=run > 0).T
    return mu[1 + slope.argmax(axis=0)]


def linearised_profile(mu: np.ndarray, intensity: np.ndarray) -> np.ndarray:
    """The profile with all but its ten central rays moved to the line fitted to those ten, or to zero."""
    result = np.array(intensity, dtype=float)
    if len(mu) > FITTED_RAYS:
        x, y = mu[-FITTED_RAYS:], result[-FITTED_RAYS:]
        offset = x - x.mean()
        slope = np.einsum("r,r...->...", offset, y) / (offset @ offset)
        line = y.mean(axis=0) + np.multiply.outer(mu[:-FITTED_RAYS] - x.mean(), slope)
        result[:-FITTED_RAYS] = np.maximum(line, 0)
    return result


def lost_light(mu: np.ndarray, intensity: np.ndarray) -> np.ndarray:
    """The per cent by which the disc is fainter than its linearised form; negative where it is brighter."""
    linear = disc_intensity(mu, linearised_profile(mu, intensity))
    lost = linear - disc_intensity(mu, intensity)
    return 100 * np.divide(lost, linear, out=np.zeros(np.shape(linear)), where=linear > 0)


def mu_edge(mu: np.ndarray, intensity: np.ndarray) -> float:
    """The photospheric limb of a spherical model: the μ at which I falls fastest with r = √(1 − μ²).

    Given several profiles, this is the median of their edges.
    """
    depth = np.median([_steepest_depth(mu, profile) for profile in _lit_profiles(intensity)])
    return float(np.sqrt(depth * (2 - depth)))


def geometry(mu: np.ndarray, intensity: np.ndarray) -> Geometry:
    """Tell a model's geometry from its profiles, by majority.

    The outer rays of a spherical model miss the photosphere, so they are dark and the steepest fall lies
    inside them. A plane-parallel profile, however dark, falls fastest at the limb, where dμ/dr diverges.
    """
    votes = []
    for profile in _lit_profiles(intensity):
        limb = profile[0] / profile.max()
        falls_inside = _slopes(mu, profile)[1].argmax() > 0
        # The second test catches rays too sparse to resolve the fall: no grey limb is as dark as μ²/2.
        votes.append((limb < 0.1 and falls_inside) or limb < mu[0] ** 2 / 2)
    return "spherical" if np.mean(votes) > 0.5 else "plane-parallel"


def _lit_profiles(intensity: np.ndarray) -> np.ndarray:
    """One profile a row, without those that hold no light, unless none does."""
    profiles = intensity.reshape(len(intensity), -1).T
    lit = profiles.max(axis=1) > 0
    return profiles[lit] if lit.any() else np.ones((1, len(intensity)))


def _slopes(mu: np.ndarray, profile: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rays' depths 1 − r, and dI/d(depth) between them."""
    depth = mu**2 / (1 + np.sqrt(1 - mu**2))
    gap = np.diff(depth)
    # Tables round μ, so the slope between two rays that nearly coincide is noise, unless I jumps there.
    around = np.pad(gap, 1)
    narrow = gap < np.minimum(around[:-2], around[2:]) / 4
    noise = narrow & (np.abs(np.diff(profile)) < 0.02 * profile.max())
    keep = np.r_[True, ~noise]
    depth, profile = depth[keep], profile[keep]
    return depth, np.diff(profile) / np.maximum(np.diff(depth), 1e-15)


def _steepest_depth(mu: np.ndarray, profile: np.ndarray) -> float:
    """The peak of a parabola through the steepest slope and its neighbours, kept between that pair of rays."""
    depth, slope = _slopes(mu, profile)
    middle = (depth[1:] + depth[:-1]) / 2
    k = int(slope.argmax())
    if k in (0, len(slope) - 1):
        return float(middle[k])
    x, y = middle[k - 1 : k + 2], slope[k - 1 : k + 2]
    before, after = np.diff(y) / np.maximum(np.diff(x), 1e-15)
    peak = (x[0] + x[1]) / 2 + (x[2] - x[0]) / 2 * before / (before - after)
    return float(np.clip(peak, depth[k], depth[k + 1]))
