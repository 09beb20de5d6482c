"""The costly half of a trial: from values of the free keys to a system and its curves.

None of it depends on the noise or on the clipping, so one result serves every later comparison with the data.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..integration.provenance import Provenance
from ..numerics.compiled import Floats
from ..observations.curve import Observations
from ..system import System
from .prediction import predict
from .priors import Priors, prior_residuals
from .ratios import Ratios
from .space import Space


class Computed(NamedTuple):
    """One system, before it is compared with the observations."""

    system: System
    raw: list[Floats]  # each curve's fluxes, or its velocities without the systemic one
    prior_residuals: Floats
    provenance: Provenance


class Model:
    """A function of the free keys' values. It raises `AtmgridError` for a system that cannot be computed."""

    def __init__(
        self, system: System, curves: Sequence[Observations], space: Space, priors: Priors, keplerian: bool
    ) -> None:
        self._system, self._curves, self._keplerian = system, curves, keplerian
        self._space, self._priors, self.ratios = space, priors, Ratios(system, space.keys)
        # The first band weights the velocities; other bands with no data and no prior are not computed.
        needed = {curve.band for curve in curves} | {key.removeprefix("light_ratio.") for key in priors}
        self._bands = tuple(band for k, band in enumerate(system.bands) if not k or band.name in needed)

    def __call__(self, x: Floats) -> Computed:
        changes = self.ratios.changes(dict(zip(self._space.keys, x.tolist(), strict=True)))
        system = self._system.replace(changes | {"bands": self._bands})
        raw, provenance = predict(system, self._curves, self._keplerian)
        return Computed(system, raw, prior_residuals(self._priors, system, self._space, x), provenance)
