"""A fit's report, as text for the terminal and as HTML for a notebook."""

import html
import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from . import tables
from .misfit import is_poor
from .paper_table import HELD, Cell, Row, cells_of, star_rows, system_rows
from .rounding import digits_for, with_error
from .solution import Solution

_ROLES = {
    "free": "Free",
    "solved": "Solved for directly",
    "noise": "Noise, fitted",
    "derived": "Also derived",
}
MEDIANS = "Values are medians, with the 16th and 84th percentiles; χ² is that of the best system."


class _CurveRow(NamedTuple):
    name: str
    points: str
    left_out: str
    clipped: str
    noise: str
    chi2: str
    source: str


class _QuantityRow(NamedTuple):
    name: str
    value: str
    error: str
    unit: str
    constraints: str


_CURVE_HEADINGS = _CurveRow("Curve", "points", "left out", "clipped", "noise", "χ²", "source")
_STAR_HEADINGS = ("", "Star 1", "Star 2")


def atmosphere_label(fit: Solution, before: str = " ") -> str:
    """Such as " (composite atmosphere)"; empty for the models' own intensities."""
    kinds = tables.atmosphere_kinds(fit)
    return f"{before}({' and '.join(kinds)} atmosphere)" if kinds else ""


def verdict(fit: Solution) -> str:
    """The method, the outcome and χ², in one sentence."""
    method = "Posterior sampling" if fit.samples else "Least squares"
    state = "converged" if fit.converged else "has NOT converged"
    if fit.converged and is_poor(fit.chi2, fit.dof):
        state += ", but to a POOR fit"
    return f"{method}{atmosphere_label(fit)} {state}: χ² = {fit.chi2:.6g} for {fit.dof} degrees of freedom."


def heading(fit: Solution) -> str:
    """The comment at the top of best.yaml."""
    lines = [verdict(fit), f"Free: {', '.join(fit.problem.free)}.", *fit.notes]
    return "\n".join(textwrap.fill(line, 106, subsequent_indent="  ") for line in lines)


def as_text(fit: Solution) -> str:
    """The verdict, the table that papers give, the curves, the other quantities and the notes."""
    lines = [verdict(fit), *[MEDIANS] * bool(fit.samples), ""]
    stars, system = _paper_rows(star_rows(fit)), _paper_rows(system_rows(fit))
    label = max(len(row[0]) for row in (*stars, *system)) + 2
    first = max(len(row[1]) for row in (_STAR_HEADINGS, *stars)) + 4
    for title, rows in (("Stars", stars), ("System", system)):
        lines.append(f"{title:<{label + 2}}{'Star 1':<{first}}Star 2" if rows is stars else title)
        lines += [f"  {name:<{label}}{one:<{first}}{''.join(two)}".rstrip() for name, one, *two in rows]
    lines += [*_footnote(fit), ""]

    sections = list(_sections(fit))
    width = max(map(len, [*(row.name for _, rows in sections for row in rows), *fit.problem.names])) + 2
    for row in (_CURVE_HEADINGS, *_curve_rows(fit)):
        name = row.name if row is _CURVE_HEADINGS else f"  {row.name}"
        counts = f"{row.points:>8}  {row.left_out:>8}  {row.clipped:>7}"
        lines.append(f"{name:<{width + 2}}{counts}  {row.noise:<6}{row.chi2:>10}  {row.source}")
    for title, quantities in sections:
        lines += ["", title]
        lines += [
            f"  {r.name:<{width}}{r.value:>16}  {r.error:<20} {r.unit:<6}{r.constraints}".rstrip()
            for r in quantities
        ]
    bullet = textwrap.TextWrapper(
        108, initial_indent="- ", subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    lines += ["", "Notes", *map(bullet.fill, fit.notes)] if fit.notes else []
    return "\n".join(lines)


def as_html(fit: Solution) -> str:
    """The same report, with the notes after the first table, and the other derived quantities folded away."""
    parts = [
        f"<p><strong>{html.escape(verdict(fit))}</strong> {MEDIANS * bool(fit.samples)}</p>",
        _html_table(_STAR_HEADINGS, _paper_rows(star_rows(fit))),
        _html_table(("", "System"), _paper_rows(system_rows(fit))),
        *(f"<p>{line}</p>" for line in _footnote(fit)),
    ]
    if fit.notes:
        parts.append("<ul>" + "".join(f"<li>{html.escape(note)}</li>" for note in fit.notes) + "</ul>")
    parts.append(_html_table(_CURVE_HEADINGS, _curve_rows(fit)))
    for title, rows in _sections(fit):
        state = "" if title.startswith(_ROLES["derived"]) else " open"
        table = _html_table(_QuantityRow._fields, rows)
        parts.append(f"<details{state}><summary>{html.escape(title)}</summary>{table}</details>")
    # These classes keep a notebook from typesetting what lies between two dollar signs in a file's name.
    return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(parts) + "</div>"


def _html_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line("td", row) for row in rows)
    return f"<table><thead>{line('th', headings)}</thead><tbody>{body}</tbody></table>"


def _paper_rows(rows: Iterable[Row]) -> list[tuple[str, ...]]:
    return [
        (row.label + f", {row.of}" * bool(row.of) + f" ({row.unit})" * bool(row.unit), *map(_cell, row.cells))
        for row in rows
    ]


def _cell(cell: Cell | None) -> str:
    if cell is None:
        return ""
    value, error = with_error(cell.value, cell.error, cell.interval, digits=digits_for(cell.key))
    return f"{value} *" if not cell.error else f"{value} {error}" if math.isfinite(cell.error) else error


def _footnote(fit: Solution) -> list[str]:
    return [f"* {HELD}"] * any(not cell.error for cell in cells_of(fit))


def _curve_rows(fit: Solution) -> Iterator[_CurveRow]:
    """The points that were fitted, those that the file left out, and those that were clipped add up to its rows."""
    problem = fit.problem
    for (name, chi2), curve, noise in zip(
        fit.curve_chi2.items(), problem.observations, problem.noises, strict=True
    ):
        clipped = problem.clipped.get(name, 0)
        counts = str(len(curve)), str(curve.dropped - clipped), str(clipped) if curve.treatment.clip else "–"
        yield _CurveRow(name, *counts, noise.kind, f"{chi2:.6g}", str(curve.source))


def _sections(fit: Solution) -> Iterator[tuple[str, list[_QuantityRow]]]:
    """The title and the rows of each role. A derived quantity is left out if it is held, or was tabulated above."""
    tabulated = {"orbit.k1", "orbit.k2", *(cell.key for cell in cells_of(fit))}
    for role, title in _ROLES.items():
        keys = [key for key in fit.values if tables.role(fit, key) == role]
        if role == "derived":
            keys = [
                key for key in keys if key in fit.problem.priors or (fit.errors[key] and key not in tabulated)
            ]
        if keys:
            yield title, [_quantity_row(fit, key) for key in keys]


def _quantity_row(fit: Solution, key: str) -> _QuantityRow:
    problem, constraints = fit.problem, []
    if key in problem.bounds:
        index = problem.free.index(key)
        constraints.append(f"within {problem.space.low[index]:.10g} to {problem.space.high[index]:.10g}")
    if key in problem.priors:
        constraints.append("prior {:.10g} ± {:g}".format(*problem.priors[key]))
    value, error = with_error(
        fit.values[key], fit.errors[key], fit.intervals.get(key), digits=digits_for(key)
    )
    return _QuantityRow(key, value, error, tables.unit(fit, key), ", ".join(constraints))
