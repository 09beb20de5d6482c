"""Root-finding inside compiled code: false position, with the weights of Anderson & Björck (1973).

x = trial(bracket)
bracket = narrowed(bracket, x, f(x))
"""

from typing import NamedTuple

from .compiled import inner

MOST_TRIALS = 60


class Bracket(NamedTuple):
    """Two points at which a function has opposite signs, in either order."""

    old: float
    old_value: float
    new: float
    new_value: float


@inner
def trial(bracket: Bracket) -> float:
    old, old_value, new, new_value = bracket
    return new + (old - new) * new_value / (new_value - old_value)


@inner
def narrowed(bracket: Bracket, x: float, value: float) -> Bracket:
    old, old_value, new, new_value = bracket
    if (value > 0.0) != (new_value > 0.0):
        return Bracket(new, new_value, x, value)
    # An end that stays is given less weight, or it would stay for ever. Too little would make the next trial leap.
    weight = 1.0 - value / new_value
    return Bracket(old, old_value * (weight if weight > 0.2 else 0.5), x, value)
