"""A disc seen through interstellar dust."""

import numpy as np

from ..numerics.compiled import Floats
from ..radiation.cube import CubeEmitter
from ..radiation.dust import Reddening
from ..radiation.emitters import colours
from .disc import DiscBody
from .model import Model


class ReddenedDisc(DiscBody):
    """Each point is reddened by the colour with which it shines: a model's, or beyond the cube a black body's."""

    def __init__(self, model: Model) -> None:
        system, shape = model.system, model.arrangement.disc
        assert shape and system.disc and system.extinction
        super().__init__(shape, system.disc, model.emitter("disc"), model.bands, model.resolution)
        self._own = model.reddening("disc")
        self._black_body = Reddening(system.extinction, colours(None, model.bands), 0.0)

    def intensity(self, radius: Floats, mu: Floats) -> Floats:
        log_teff = np.log(self._disc.temperature) + self._disc.xi * np.log(radius / self.shape.inner)
        passed = self._black_body(log_teff, log_teff)
        if isinstance(self._emitter, CubeEmitter):
            logg = self._emitter.highest_logg(log_teff)
            covered = ~np.isnan(logg)
            passed[covered] = self._own(log_teff[covered], logg[covered])
        return super().intensity(radius, mu) * passed
