"""A star's spectrum, as a sum over strips of one radial velocity each.

Rigid rotation gives one velocity v_j on each plane that runs along the spin as it is seen on the sky. I_λ λ⁵ is a
Lorentz invariant, so to first order in v/c, with 1 + z = 1 + v/c,

    F(λ) = Σ_j (1 + z_j)⁻⁵ ∫_j I(λ/(1 + z_j), μ) dA.

The factor and the shift of the continuum together are Doppler beaming. Light curves have none for the systemic velocity
or the redshift, nor for a star without `beaming`. For that part z′ of the shift, the factor is 1 + z′ d ln B_λ/d ln λ
instead, which moves the lines and leaves a black body's continuum where it was.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from ..numerics.compiled import Floats, Ints, compiled
from ..numerics.constants import LIGHT_SPEED_KMS
from ..radiation.dust import planck_beaming
from ..radiation.spectral_table import BLOCK, SpectralTable

_STRIPS_AT_ONCE = 256  # their spectra in one block take 0.5 MB, and stay in the cache
# Of d ln B/d ln λ. Further down Wien's tail there is no light, and a first-order factor could turn negative.
_STEEPEST = 100.0


class Elements(NamedTuple):
    """The visible surface of a body at one phase."""

    strip: Ints  # numbered from 0
    log_teff: Floats
    logg: Floats
    mu: Floats
    area: Floats  # on the sky


class Strips:
    """`beamed` and `plain` are the two parts of each strip's velocity, in km/s, receding."""

    def __init__(self, table: SpectralTable, elements: Elements, beamed: Floats, plain: Floats) -> None:
        nodes, weights = table.weights(elements.log_teff, elements.logg)
        first = nodes.min()
        used = np.bincount(nodes.ravel() - first) > 0
        #: The nodes of the table that these strips draw on.
        self.nodes = first + np.flatnonzero(used)
        angular = np.ascontiguousarray(
            elements.area[:, None] * legvander(2.0 * elements.mu - 1.0, table.degree)
        )
        #: Σ area × w_n × P_l, as [strip, node, l].
        self.sums = np.zeros((len(beamed), len(self.nodes), table.degree + 1), np.float32)
        _gather(elements.strip, (np.cumsum(used) - 1)[nodes - first], weights, angular, self.sums)
        self._plain, boost = plain / LIGHT_SPEED_KMS, 1.0 + beamed / LIGHT_SPEED_KMS
        self._stretch, self._dimming = boost * (1.0 + self._plain), boost**-5
        self._teff = math.exp(
            np.average(elements.log_teff, weights=elements.area * np.exp(4.0 * elements.log_teff))
        )

    def blocks(self, table: SpectralTable, wavelength: Floats) -> range:
        """Those of the table that are shifted onto these ascending wavelengths."""
        ends = wavelength[0] / self._stretch.max(), wavelength[-1] / self._stretch.min()
        first, last = np.searchsorted(table.wavelength[BLOCK:-1:BLOCK], ends, side="right")
        return range(first, last + 1)

    def add(
        self, table: SpectralTable, block: int, series: np.ndarray, wavelength: Floats, flux: Floats
    ) -> None:
        """Add to `flux` the light that left in one block. `series` is the table's for that block and `nodes`."""
        rest = table.wavelength[block * BLOCK : (block + 1) * BLOCK + 1]
        low, high = rest[0] if block else 0.0, rest[-1] if rest[-1] < table.wavelength[-1] else np.inf
        start, end = np.searchsorted(wavelength, (low * self._stretch.min(), high * self._stretch.max()))
        if start == end:
            return
        seen = wavelength[start:end]
        slope = np.minimum(planck_beaming(seen, self._teff) - 5.0, _STEEPEST)
        # Only the columns that these wavelengths need are summed.
        first = max(int(np.searchsorted(rest, seen[0] / self._stretch.max())) - 2, 0)
        last = int(np.searchsorted(rest, seen[-1] / self._stretch.min())) + 2
        for strip in range(0, len(self.sums), _STRIPS_AT_ONCE):
            part = slice(strip, strip + _STRIPS_AT_ONCE)
            sums = self.sums[part]
            spectra = sums.reshape(len(sums), -1) @ series.reshape(-1, len(rest))[:, first:last]
            shift = self._stretch[part], self._dimming[part], self._plain[part]
            _add_shifted(rest[first:last], spectra, low, high, *shift, seen, slope, flux[start:end])


@compiled
def _gather(strip: Ints, node: Ints, weight: Floats, angular: Floats, sums: np.ndarray) -> None:
    for n in range(len(strip)):
        for corner in range(node.shape[1]):
            j, k, share = strip[n], node[n, corner], weight[n, corner]
            for level in range(angular.shape[1]):
                sums[j, k, level] += share * angular[n, level]


@compiled
def _add_shifted(
    rest: Floats,
    spectra: np.ndarray,
    low: float,
    high: float,
    stretch: Floats,
    dimming: Floats,
    plain: Floats,
    seen: Floats,
    slope: Floats,
    flux: Floats,
) -> None:
    """Each strip's spectrum is linear between the wavelengths `rest`, and counts from `low` up to `high`."""
    per_step = 1.0 / (rest[1:] - rest[:-1])
    for j in range(len(stretch)):
        k, begin, end, shrink = 0, low * stretch[j], high * stretch[j], 1.0 / stretch[j]
        for n in range(len(seen)):
            if begin <= seen[n] < end:
                emitted = seen[n] * shrink
                while k < len(rest) - 2 and emitted > rest[k + 1]:
                    k += 1
                onward = min(max((emitted - rest[k]) * per_step[k], 0.0), 1.0)
                value = spectra[j, k] + onward * (spectra[j, k + 1] - spectra[j, k])
                flux[n] += value * dimming[j] * (1.0 + plain[j] * slope[n])
