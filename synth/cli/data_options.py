"""The flags that name data files, bounds and priors, turned into the keys of a setup file."""

import contextlib
import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from atmgrid import AtmgridError

if TYPE_CHECKING:
    from ..fitting.setup_file import DataFile

Entries = tuple[str, ...]

_STARS = {"1": 1, "a": 1, "primary": 1, "2": 2, "b": 2, "secondary": 2}
_EXAMPLES = {
    "--data": " Put the band first, as in TESS=lc.fits; `atmgrid bands` lists the names.",
    "--rv": " Put the star first, as in 1=rv1.csv. Give a file that holds both stars twice, as 1= and as 2=.",
}


def _star(name: str) -> int | None:
    return _STARS.get(re.sub("^(star|rv)", "", name.strip().lower()))


def _named(option: str, form: str, entries: Entries) -> list[tuple[str, str]]:
    pairs = [tuple(part.strip() for part in entry.split("=", 1)) for entry in entries]
    for entry, pair in zip(entries, pairs, strict=True):
        if len(pair) != 2 or not all(pair):
            raise AtmgridError(f"{option} takes {form}, not {entry!r}.{_EXAMPLES.get(option, '')}")
    return [(name, value) for name, value in pairs]


def number_pairs(option: str, form: str, mark: str, entries: Entries) -> dict[str, Any]:
    """Two numbers for each key. One that is left out, or is infinite, is None."""
    found = {}
    for key, text in _named(option, form, entries):
        try:
            first, second = re.split(mark, text.replace("−", "-"))
            numbers = [float(word.strip() or math.inf) for word in (first, second)]
        except ValueError:
            raise AtmgridError(f"{option} takes {form}, not {key}={text}.") from None
        if key in found:
            raise AtmgridError(f"{option} names {key} twice; keep one.")
        found[key] = tuple(None if math.isinf(number) else number for number in numbers)
    return found


def _by_curve(option: str, entries: Entries, names: list[str]) -> dict[str, str]:
    """A setting for each curve, from entries that are VALUE for all curves or NAME=VALUE for one."""
    given = {name.strip(): value for name, _, value in (entry.rpartition("=") for entry in entries)}
    if stray := [name for name in given if name and name not in names]:
        raise AtmgridError(f"{option} names {stray[0]}, but the curves are {', '.join(names)}.")
    return {name: given.get(name, given.get("", "")) for name in names}


def _days(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0.0 <= (days := float(text)) < math.inf:
            return days
    raise AtmgridError(f"--exposure takes a number of days, not {text!r}.")


def with_further_curves(data: Entries, rv: Entries, words: Entries) -> tuple[Entries, Entries]:
    """Several curves may follow one --data or --rv."""
    for word in words:
        if "=" not in word:
            raise AtmgridError(f"Unexpected {word!r}. Give curves as BAND=FILE, and free keys with commas.")
        if rv and word.startswith("B=") and any(entry.upper().startswith("A=") for entry in rv):
            raise AtmgridError(f"{word} could be a band or a star. Put --data or --rv before it.")
        is_velocity = rv and (name := word.partition("=")[0]).upper() != "B" and _star(name)
        data, rv = (data, (*rv, word)) if is_velocity else ((*data, word), rv)
    return data, rv


def data_entries(
    data: Entries,
    rv: Entries,
    columns: Entries = (),
    exposure: Entries = (),
    written: Sequence["DataFile"] = (),
) -> list[dict[str, Any]]:
    """A setup's `data`: the `written` curves and those of --data and --rv. The other flags apply to them all."""
    lights, speeds = _named("--data", "BAND=FILE", data), _named("--rv", "STAR=FILE", rv)
    if unknown := [name for name, _ in speeds if not _star(name)]:
        raise AtmgridError(f"--rv takes 1=FILE or 2=FILE, and {unknown[0]!r} is neither star.")
    entries: list[dict[str, Any]] = [dict(entry) for entry in written]
    entries += [{"file": file, "band": band} for band, file in lights]
    entries += [{"file": file, "star": _star(name)} for name, file in speeds]
    names = [entry.get("band") or f"rv{entry['star']}" for entry in entries]
    kinds = _by_curve("--columns", columns, names)
    lengths = _by_curve("--exposure", exposure, [entry["band"] for entry in entries if entry.get("band")])
    for name, entry in zip(names, entries, strict=True):
        if kinds[name]:
            entry["columns"] = kinds[name]
        if lengths.get(name):
            entry["exposure"] = _days(lengths[name])
    return entries
