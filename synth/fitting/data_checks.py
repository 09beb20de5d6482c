"""Making a system and its observations agree before a fit: their bands, exposures and names."""

from collections import Counter
from collections.abc import Sequence

from atmgrid import AtmgridError

from .. import orbit
from ..numerics.constants import KM, R_SUN
from ..observations.curve import Observations
from ..observations.speeds import check_orbital_speeds
from ..system import System
from ..system.whole import cubes_of


def with_observed_bands(system: System, curves: Sequence[Observations]) -> System:
    """A system that names no bands, and has no cube to take them from, gets those of its light curves."""
    if not curves or not all(isinstance(curve, Observations) for curve in curves):
        raise AtmgridError("Give one or more Observations to fit.")
    observed = [curve.band for curve in curves if curve.band]
    if (
        set(observed) - {band.name for band in system.bands}
        and "bands" not in system.model_fields_set
        and not cubes_of(system)
    ):
        # The first band weights the velocities, and V stands for a spectrograph's range better than most.
        first = ["V"] * any(curve.star for curve in curves)
        system = system.replace({"bands": list(dict.fromkeys([*first, *observed]))})
    bands = [band.name for band in system.bands]
    for curve in curves:
        if curve.band is not None and curve.band not in bands:
            raise AtmgridError(
                f"{curve.source}: the system has no band {curve.band}; its bands are {', '.join(bands)}. "
                "Add it under bands in the system file."
            )
        if curve.kind != "rv" and curve.exposure.max() > system.orbit.period:
            raise AtmgridError(
                f"{curve.source}: an exposure of {curve.exposure.max():g} days is longer than the orbit. "
                "Give it in days."
            )
    relative_speed = orbit.frequency(system.orbit) * orbit.separation(system.orbit) * R_SUN / KM
    check_orbital_speeds(curves, system.orbit.period, relative_speed)
    return system


def distinct_names(curves: Sequence[Observations]) -> list[str]:
    """Repeated names are numbered: V, V(2)."""
    seen: Counter[str] = Counter()
    result = []
    for name in (curve.name for curve in curves):
        seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name}({seen[name]})")
    return result
