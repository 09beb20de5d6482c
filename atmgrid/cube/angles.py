"""The μ axis that all of a cube's models share."""

from collections.abc import Sequence

import numpy as np

from ..diagnostics import disc_intensity, disc_weights

EVEN_STEPS = 200
MOST_NATIVE_ANGLES = 300
# On ∫|ΔI| μ dμ / ∫I μ dμ, which bounds the error of the disc integral; the schema promises 5e-4.
TOLERANCE = 4e-4

Profile = tuple[np.ndarray, np.ndarray]


def resample(mu: np.ndarray, intensity: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """`intensity[ray, band]` at other angles."""
    return np.stack([np.interp(angles, mu, column) for column in intensity.T], axis=-1)


def common_axis(profiles: Sequence[Profile]) -> np.ndarray:
    """Even steps from 0 to 1, plus the models' own angles if those are few, or else finer steps at the limbs."""
    axis = np.arange(EVEN_STEPS + 1) / EVEN_STEPS
    native = np.unique(np.concatenate([mu for mu, _ in profiles]))
    if len(native) <= MOST_NATIVE_ANGLES:
        axis = np.union1d(axis, native)
    while True:
        before = len(axis)
        for mu, intensity in profiles:
            axis = _refined(axis, mu, intensity)
        if len(axis) == before:
            return axis


def _refined(axis: np.ndarray, mu: np.ndarray, intensity: np.ndarray) -> np.ndarray:
    """Halve the worst step of the axis until it holds this model to the tolerance."""
    disc = np.maximum(disc_intensity(mu, intensity), np.finfo(float).tiny)
    while True:
        # The two profiles are both linear between these angles, so the sums below are upper bounds.
        angles = np.union1d(axis, mu)
        exact = resample(mu, intensity, angles)
        coarse = resample(axis, exact[np.searchsorted(angles, axis)], angles)
        error = disc_weights(angles)[:, None] * np.abs(coarse - exact) / disc
        if not error.sum(axis=0).max() > TOLERANCE:
            return axis
        step = np.searchsorted(axis, angles[error.max(axis=1).argmax()])
        axis = np.insert(axis, step, (axis[step - 1] + axis[step]) / 2)
