"""The many ways in which an ELC.inp can size a star, and which of them wins."""

from typing import NamedTuple

from scipy.optimize import brentq

from atmgrid import AtmgridError

from ..geometry import figure
from ..geometry.figure import Figure
from ..system import Orbit
from .ledger import Ledger


class _Way(NamedTuple):
    names: tuple[str, ...]
    radius: float  # solar radii


def lobe(orbit: Orbit, number: int, rotation: float, fill: float = 1.0) -> Figure:
    """A star's figure at periastron."""
    q = orbit.mass_ratio if number == 1 else 1.0 / orbit.mass_ratio
    return figure.from_fill(q, rotation, 1.0 - orbit.eccentricity, fill)


def read_size(
    inp: Ledger, orbit: Orbit, number: int, rotation: float, first: float = 0.0
) -> dict[str, float]:
    """A `radius` or a `fill`. `first` is star 1's radius, for star 2."""
    ways = _radii(inp, orbit, number, rotation, first)
    fallbacks = [f"fill{number}", f"usepot{number}"]
    if not ways and inp.peek("iusepot") == 1.0:
        inp.take("iusepot")
        fill = _fill_at(orbit, number, rotation, inp.take(f"usepot{number}"))
        inp.converted.append(
            f"From usepot{number}, the Wilson–Devinney potential: star{number}.fill = {fill:.7g}."
        )
        if orbit.eccentricity:
            inp.assumed.append(f"usepot{number} holds at periastron.")
        inp.override(fallbacks, f"usepot{number}")
        return {"fill": fill}
    if not ways:
        inp.idle(f"usepot{number}", "iusepot is 0")
        return {"fill": inp.take(f"fill{number}")}
    (names, radius), *others = ways
    by = " and ".join(names)
    for name in names:
        inp.take(name, 0.0)
    inp.converted.append(f"From {by}: star{number}.radius = {radius:.7g} R☉.")
    if by.startswith("radfill"):
        inp.assumed.append(f"{by} is the star's radius over its Roche lobe's, both of equal volume.")
    for other in others:
        if abs(other.radius - radius) > 1e-5 * radius:
            inp.assumed.append(
                f"{by} wins over {' and '.join(other.names)}, which would make star{number}.radius "
                f"{other.radius:.7g} R☉, not {radius:.7g} R☉."
            )
    inp.override([*(name for other in others for name in other.names), *fallbacks], by)
    return {"radius": radius}


def _radii(inp: Ledger, orbit: Orbit, number: int, rotation: float, first: float) -> list[_Way]:
    """Those that are set, the strongest first."""
    scale, sign = orbit.separation or 0.0, 1.0 if number == 1 else -1.0

    def halved(total: str, difference: str, unit: float) -> _Way:
        return _Way((total, difference), 0.5 * unit * (inp.peek(total) + sign * inp.peek(difference)))

    own, ratio = ("primrad", "secrad")[number - 1], inp.peek("ratrad")
    ways = [
        halved("fracsum", "fracdiff", scale),
        halved("radsum", "raddiff", 1.0),
        _Way((f"frac{number}",), scale * inp.peek(f"frac{number}")),
        _Way((own,), inp.peek(own)),
        *([_Way(("ratrad",), first / ratio)] if number == 2 and ratio else []),
        _Way(
            (f"radfill{number}",),
            inp.peek(f"radfill{number}") * scale * float(lobe(orbit, number, rotation).radius[0]),
        ),
    ]
    return [way for way in ways if inp.peek(way.names[0]) > 0.0]


def _fill_at(orbit: Orbit, number: int, rotation: float, potential: float) -> float:
    q = orbit.mass_ratio

    def excess(fill: float) -> float:
        own = float(lobe(orbit, number, rotation, fill).lobes["potential"][0])
        return (own if number == 1 else q * own + 0.5 * (1.0 - q)) - potential

    if abs(excess(1.0)) < 1e-6:
        return 1.0
    if excess(1.0) * excess(1e-5) > 0.0:
        raise AtmgridError(f"usepot{number} = {potential:g} is no surface within the star's Roche lobe.")
    return float(brentq(excess, 1e-5, 1.0, xtol=1e-13))
