"""A fit in words and tables."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING, Any

from .diagnosis import held_in_the_masses, listed
from .optimiser import POOR
from .space import unit_of

if TYPE_CHECKING:
    from .result import Fit

_ROLES = {"free": "Free", "solved": "Solved for directly", "derived": "Derived"}


def _role(fit: Fit, key: str) -> str:
    return "free" if key in fit.problem.free else "solved" if key in fit.problem.first.solved else "derived"


def _unit(fit: Fit, key: str) -> str:
    if _role(fit, key) == "solved":
        return {"scale": "", "zero_point": "mag"}.get(key.split(".")[0], "km/s")
    return unit_of(key)


def with_error(value: float, error: float, interval: tuple[float, float] | None = None) -> tuple[str, str]:
    """A value rounded to two digits of its error, and that error."""
    if not 0.0 < error < math.inf:
        return f"{value:.7g}", "undetermined" if error else "(held)"
    size = math.floor(math.log10(max(abs(value), error)))
    power = size if not -5 < size < 8 else 0
    places = max(0, 1 - math.floor(math.log10(error)) + power)

    def shown(number: float) -> str:
        return f"{number / 10.0**power:.{places}f}" + (f"e{power}" if power else "")

    if interval:
        return shown(value), f"+{shown(interval[1] - value)} −{shown(value - interval[0])}"
    return shown(value), f"± {shown(error)}"


def verdict(fit: Fit) -> str:
    method = "Posterior sampling" if fit.samples else "Least squares"
    state = "converged" if fit.converged else "has NOT converged"
    if fit.converged and fit.chi2 > POOR * fit.dof + 30.0:
        state += ", but to a POOR fit"
    label = " (idealised atmosphere)" * fit.idealised
    return f"{method}{label} {state}: χ² = {fit.chi2:.6g} for {fit.dof} degrees of freedom."


def heading(fit: Fit) -> str:
    lines = [verdict(fit), f"Free: {', '.join(fit.problem.free)}.", *fit.notes]
    return "\n".join(textwrap.fill(line, 106, subsequent_indent="  ") for line in lines)


def report(fit: Fit) -> str:
    problem = fit.problem
    width = max(map(len, [*fit.values, *problem.names])) + 2
    lines = [verdict(fit)]
    if fit.samples:
        lines.append("Values are medians, with the 16th and 84th percentiles; χ² is that of the best system.")
    lines += ["", f"{'Curve':<{width + 2}}{'points':>16}  {'left out':>8}  {'χ²':>10}  source"]
    for (name, chi2), curve in zip(fit.curve_chi2.items(), problem.observations, strict=True):
        lines.append(f"  {name:<{width}}{len(curve):>16}  {curve.dropped:>8}  {chi2:>10.6g}  {curve.source}")
    for role, title in _ROLES.items():
        keys = [key for key in fit.values if _role(fit, key) == role]
        if role == "derived" and (held := held_in_the_masses(problem)):
            title += f", taking {listed(held)} as exact"
        lines += ["", title] if keys else []
        for key in keys:
            value, error = with_error(fit.values[key], fit.errors[key], fit.intervals.get(key))
            row = f"  {key:<{width}}{value:>16}  {error:<20} {_unit(fit, key):<6}{_constraints(fit, key)}"
            lines.append(row.rstrip())
    lines += ["", "Notes"] if fit.notes else []
    lines += [
        textwrap.fill(
            note,
            108,
            initial_indent="- ",
            subsequent_indent="  ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        for note in fit.notes
    ]
    return "\n".join(lines)


def _constraints(fit: Fit, key: str) -> str:
    problem, parts = fit.problem, []
    if key in problem.bounds:
        index = problem.free.index(key)
        parts.append(f"within {problem.space.low[index]:.10g} to {problem.space.high[index]:.10g}")
    if key in problem.priors:
        parts.append("prior {:.10g} ± {:g}".format(*problem.priors[key]))
    return ", ".join(parts)


def parameters(fit: Fit) -> dict[str, list[Any]]:
    keys = list(fit.values)
    ends = [
        fit.intervals.get(key, (fit.values[key] - fit.errors[key], fit.values[key] + fit.errors[key]))
        for key in keys
    ]
    columns: dict[str, list[Any]] = {
        "name": keys,
        "value": [fit.values[key] for key in keys],
        "error": [fit.errors[key] for key in keys],
        "low": [low for low, _ in ends],
        "high": [high for _, high in ends],
        "unit": [_unit(fit, key) for key in keys],
        "role": [_role(fit, key) for key in keys],
    }
    return columns | ({"idealised": [1] * len(keys)} if fit.idealised else {})
