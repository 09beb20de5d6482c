"""What each source gave, and the verdict on a whole build's worth of them."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..bands import Band
from ..errors import AtmgridError, AtmgridWarning
from ..models.cube_entry import Node, Problem
from ..readers.kurucz_titles import named_metallicity
from ..readers.table_bands import own_bands
from .passbands import join_bands
from .recipe import Recipe


@dataclass(frozen=True)
class Result:
    """One source's models. `new_bands` counts the bands that had to be integrated for each of them.

    `notes` maps each warning to the digest of the band that it concerns, if there is one. `remarks` are the
    reader's warnings. They do not name the file, since they are cached under its content. `band` is the
    curve that a PHOEBE passband file brings with it. `new_spectra` says that the spectra had to be resampled, and
    `holes` are the bad models that a spectral cube was built without.
    """

    nodes: tuple[Node, ...] = ()
    problems: tuple[Problem, ...] = ()
    notes: dict[str, str] = field(default_factory=dict)
    new_bands: int = 0
    remarks: tuple[str, ...] = ()
    band: Band | None = None
    new_spectra: bool = False
    holes: tuple[Problem, ...] = ()


def accept(results: Sequence[Result], *, skip_bad: bool) -> tuple[list[Node], list[Problem]]:
    """The nodes and the problems. Unless `skip_bad`, a problem stops the build with a list of them all."""
    nodes = [node for result in results for node in result.nodes]
    problems = [problem for result in results for problem in result.problems]
    count = _counted(len({problem.source for problem in problems}), "bad file")
    if problems and not (skip_bad and nodes):
        remedy = "\nTo leave these as holes, give --skip-bad (in a config, skip_bad: true)." if nodes else ""
        raise AtmgridError(f"{count}; no cube was written.\n{_listed(problems)}{remedy}")
    if not nodes:
        raise AtmgridError("There are no models to put in the cube. Check the inputs.")
    notes = [note for result in results for note in (*result.notes, *_about_file(result))]
    if passbands := [result.nodes for result in results if result.band and result.nodes]:
        nodes, left_out = join_bands(passbands)
        notes += left_out
    if problems:
        notes.append(f"{count}; these models are left as holes.\n{_listed(problems)}")
    if len(origins := sorted({node.table.origin for node in nodes} - {""})) > 1:
        kinds = "; ".join(origins)
        notes.append(f"The models differ in origin ({kinds}), so the cube may have steps between them.")
    for note in dict.fromkeys(notes):
        warnings.warn(note, AtmgridWarning, stacklevel=3)
    return nodes, [*problems, *(hole for result in results for hole in result.holes)]


def cube_bands(recipe: Recipe, results: Sequence[Result]) -> tuple[Band, ...]:
    """The bands asked for, or else those that the models came out with."""
    filled = [result for result in results if result.nodes]
    if recipe.models is not None:
        return tuple(result.band for result in filled if result.band)
    first = filled[0].nodes[0]
    return recipe.bands or own_bands(first.table.bands, first.source)


def summary(results: Sequence[Result]) -> str:
    """How much was computed and how much reused, in one line."""
    models = sum(len(result.nodes) for result in results)
    fresh = sum(len(result.nodes) for result in results if result.new_bands or result.new_spectra)
    profiles = sum(len(result.nodes) * result.new_bands for result in results)
    tabulated = sum(node.from_table for result in results for node in result.nodes)
    line = f"{fresh} integrated ({_counted(profiles, 'band profile')}), {models - fresh - tabulated} reused"
    return f"{_counted(models, 'model')}: {line}" + (f", {tabulated} from tables" if tabulated else "")


def _about_file(result: Result) -> list[str]:
    """The reader's warnings under the file's present name, and one if that name belies the content."""
    if not result.nodes:
        return []
    source, remarks = result.nodes[0].source, list(result.remarks)
    named = named_metallicity(source)
    if named is not None and all(node.table.mh != named for node in result.nodes):
        remarks.append(
            f"its name implies [M/H] {named:g}, but it is read as {result.nodes[0].table.mh:g}, "
            "since only the titles count. Mend the titles or the name."
        )
    return [f"{source}: {remark}" for remark in remarks]


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _listed(problems: Sequence[Problem]) -> str:
    """Every problem, with a reason that several files share given once, below their names."""
    sources = defaultdict(list)
    for problem in problems:
        sources[problem.reason].append(problem.source)
    return "\n".join("  " + ",\n  ".join(names) + f": {reason}" for reason, names in sources.items())
