"""The cheap half of a trial: bringing a system's curves to the observations, and taking the residuals."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..integration.provenance import Provenance
from ..numerics.compiled import Floats
from ..system import System
from .calibration import Calibration
from .levels import Group, Levelled
from .model import Computed
from .noise import Noise


class Trial(NamedTuple):
    """One system, compared with the observations."""

    system: System
    residuals: Floats  # in standard deviations and whitened: curve by curve, then the priors and calibrations
    models: list[Floats]
    solved: dict[str, tuple[float, float]]  # each scale and offset, and its error with all else held
    provenance: Provenance
    levels: dict[str, Levelled]  # by group

    @property
    def cost(self) -> float:
        """χ², priors included."""
        return float(self.residuals @ self.residuals)


def compare(
    computed: Computed, groups: Mapping[str, Group], noises: Sequence[Noise], calibration: Calibration
) -> Trial:
    """Solve for each group's level and baselines, and whiten what is left."""
    system, raw = computed.system, computed.raw
    models: dict[int, Floats] = {}
    residuals: dict[int, Floats] = {}
    levels: dict[str, Levelled] = {}
    for name, group in groups.items():
        offset = 0.0 if group.solves else system.orbit.gamma
        levels[name] = best = group.solve(group.joined(raw, noises) + offset, noises)
        models |= group.parted(best.model, noises)
        residuals |= group.parted(best.residuals, noises)
    solved = {name: (best.level, best.error) for name, best in levels.items() if groups[name].solves}
    curves = range(len(raw))
    parts = [*(residuals[k] for k in curves), computed.prior_residuals, calibration.residuals(system, solved)]
    return Trial(
        system, np.concatenate(parts), [models[k] for k in curves], solved, computed.provenance, levels
    )
