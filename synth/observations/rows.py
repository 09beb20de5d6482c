"""Which rows of a table belong to one curve: its band or star, and no limits or placeholders."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from atmgrid import AtmgridError
from atmgrid._support.band_labels import BAND_COLUMN, is_standard_band, labels_of_band

from .choices import MOST_LISTED, NO, YES, listed, rows_where
from .exposures import EXPOSURE_COLUMN
from .names import simple
from .spreadsheets import summary_rows

if TYPE_CHECKING:
    from atmgrid._support.text import Table

    from ..numerics.compiled import Bools
    from .archives import Archive
    from .columns import Column

_OBJECT_COLUMN = r"(star|object|obj|target)(_?(name|id))?|source_?id|tic(_?id)?|kic|kepid"
_COMPONENT_COLUMN = r"(component|comp|cmp|body|member)(_?(name|id|no|number))?|star_?(no|num|number)"
_STAR_COLUMN = f"star|{_COMPONENT_COLUMN}"
_STAR_LABELS = {
    1: r"((star|comp|component|rv)_?)?(1(_0)?|a|aa|p|pri|prim|primary)",
    2: r"((star|comp|component|rv)_?)?(2(_0)?|b|ab|s|sec|secondary)",
}
_LIMIT_COLUMN = r"(is_?)?((upper|lower)_?)?lim(it)?(_?flag)?|ul|fainter_?than|non_?detection"
_INSTRUMENT_COLUMN = (
    r"inst(r|rument)?|tel(escope)?|spectrograph|camera|observer(_code)?|observatory|site"
    r"|source|data_?set|sector|quarter|oid"
)
# These may tell stars or bands apart, or only nights or papers.
_GROUP_COLUMN = r"name|id|label|wave(length)?|lambda|column_\d+"
_QUALITY_COLUMN = r"(sap_)?quality|(cat|quality_?)?flags?|rejected\w*|bad|outlier"
_REPEATED = 1.5  # rows for each distinct time, from which they look like curves that were observed together


class Rows:
    """The rows of `table` that hold the curve of one `band` or `star`, and notes on all the others.

    `used` holds the positions of the curve's own columns, time or phase first, which are never taken for labels.
    Nor is a column in which `where` has chosen one value.
    """

    def __init__(
        self,
        table: "Table",
        used: Sequence[int],
        band: str | None,
        star: int | None,
        where: Mapping[Any, Any],
    ) -> None:
        self.table, self.band = table, band
        self.kept, self.chosen, self.notes = rows_where(table, where)
        self.kept &= ~summary_rows(table, used, self.notes)
        # Whether a column has said which curve the rows are of.
        self._is_labelled = any(
            not table.names
            or re.fullmatch(f"{BAND_COLUMN.pattern}|{_STAR_COLUMN}", simple(table.names[index]))
            for index in self.chosen
        )
        settled = [*used, *(index for index in self.chosen if len(self._held(index)) <= 1)]
        # Without a header, only a column of text can be known for labels.
        names = table.names or ["" if table.is_numeric(k) else f"column {k + 1}" for k in range(table.width)]
        self._names = {k: simple(name) for k, name in enumerate(names) if k not in settled}
        self._curve = f"star {star}" if band is None else f"band {band}"
        if band is not None:
            self._choose_band(band)
            self._require_one(self._named(f"{_OBJECT_COLUMN}|component"), "star")
        elif star is not None:
            self._choose_star(star)
        self._require_one([k for k in self._named(_GROUP_COLUMN) if self._shares_stamps(k, used[0])], "curve")

    def flagged_limits(self, value_name: str) -> "Bools":
        """The rows that another column calls limits: with < or >, as CDS's l_Vmag does, or with yes or no."""
        flagged = np.zeros(len(self.table), dtype=bool)
        for index in self._named(f"l_{re.escape(simple(value_name))}|{_LIMIT_COLUMN}"):
            cells = np.char.lower(self.table.text(index))
            limit = np.isin(cells, [*YES, "<", ">", "<=", ">="])
            if (limit | np.isin(cells, [*NO, "="])).all():  # else it is a limiting magnitude
                flagged |= limit
        return flagged

    def unit(self) -> str:
        """The unit that a column named "unit" gives to the measurement; empty if there is none."""
        columns = self._named("units?")
        self._require_one(columns, "unit")
        return next((label for index in columns for label in self._held(index)), "")

    def unused_columns(self, needs_exposure: bool) -> Iterator[str]:
        """Notes on the columns that bear on a fit, but that it does not use."""
        source = self.table.source
        for index in self._named(f"{_INSTRUMENT_COLUMN}|{_GROUP_COLUMN}"):
            if len(held := self._held(index)) > 1 and held.most_common(1)[0][1] > 1:
                yield (
                    f"{source}: rows of every {self._names[index]} ({listed(held)}) share one zero point. "
                    "To give each its own, list the file once for each, with where."
                )
        for index in self._named(_QUALITY_COLUMN):
            held = self._held(index)
            if len(held) > 1 and (count := sum(n for label, n in held.items() if label.lower() not in NO)):
                yield f"{source}: the column {self._names[index]} marks {count} row(s), which are still used."
        for name in self._names.values() if needs_exposure else ():
            if re.fullmatch(EXPOSURE_COLUMN, name):
                yield f"{source}: the column {name} has no unit, so it is not used. Give one, or --exposure."

    def mixed_curves(self, axis: "Column", archive: "Archive") -> Iterator[str]:
        """A note if no label says which curve the rows are of, where there is reason to think them of several."""
        if self._is_labelled:
            return
        stamps = self.table.column(axis.index)[self.kept]
        stamps = stamps[np.isfinite(stamps)]
        what, pattern = ("band", BAND_COLUMN.pattern) if self.band else ("star", _STAR_COLUMN)
        if empty := [index for index in self._named(pattern) if not self._held(index)]:
            reason = f"its column {self._names[empty[0]]} is empty"
        elif archive.mixes_bands:
            reason = f"it lacks the column of bands that {archive.name}'s tables have"
        elif axis.kind == "time" and len(stamps) >= _REPEATED * max(len(np.unique(stamps)), 1):
            reason = f"its times repeat, but no column names each row's {what}"
        else:
            return
        yield (
            f"{self.table.source}: {reason}, so all its rows are taken to be of {self._curve}. "
            f"If they are of more than one {what}, label them, or choose some with where."
        )

    def _choose_band(self, band: str) -> None:
        columns = self._named(BAND_COLUMN.pattern) or [
            index
            for index, held in self._text_columns()
            if len(held) > 1 and all(map(is_standard_band, held))
        ]
        for index in columns:
            if len(chosen := labels_of_band(band, list(self._held(index)))) == 1:
                self._keep(index, chosen[0])
                columns = [other for other in columns if len(self._held(other)) > 1]
                break
        for index in columns:
            held = self._held(index)
            if len(held) > 1 or (held and is_standard_band(band) and all(map(is_standard_band, held))):
                self._refuse(index, "Name the system's band as the file does, or choose the rows")
            self._note_all_used(index)

    def _choose_star(self, star: int) -> None:
        columns = self._named(f"{_COMPONENT_COLUMN}|{_OBJECT_COLUMN}")
        if not any(_star_of(label) for index in columns for label in self._held(index)):
            # Under any other name, such as "type", a column with one label for each star.
            columns += [k for k, held in self._text_columns() if sorted(map(_star_of, held)) == [1, 2]]
        columns = sorted(set(columns), key=lambda k: not any(map(_star_of, self._held(k))))
        for index in columns:
            held = self._held(index)
            chosen = [label for label in held if _star_of(label) == star]
            if chosen and "0" not in held:  # counted from 0, the label 1 would be star 2
                if {"a", "b"} & {simple(label) for label in held} and {"aa", "ab"} & set(map(simple, held)):
                    self._refuse(index, "Label the stars 1 and 2, or choose the rows")
                self._keep(index, *chosen)
            elif len({simple(label) for label in held}) > 1 or any(map(_star_of, held)):
                self._refuse(index, "Label the stars 1 and 2, or choose the rows")

    def _require_one(self, columns: list[int], what: str) -> None:
        for index in columns:
            if len({re.sub(r"[\W_]", "", label.lower()) for label in self._held(index)}) > 1:
                raise AtmgridError(
                    f"{self.table.source}: holds more than one {what}: its column {self._names[index]} has "
                    f"{listed(self._held(index))}. Choose one with where: {{{self._key(index)}: VALUE}}."
                )

    def _shares_stamps(self, index: int, axis: int) -> bool:
        """Whether a few labels come back at the same times, as those of stars or bands that are seen together do."""
        stamps = self.table.column(axis)[self.kept]
        labels = np.array(self.table.text(index))[self.kept]
        rows = set(zip(stamps.tolist(), labels.tolist(), strict=True))
        return len(set(labels)) <= MOST_LISTED and len(rows) >= _REPEATED * len(set(stamps.tolist()))

    def _named(self, pattern: str) -> list[int]:
        """The columns of such a name, but for those of measured numbers, which are no labels."""
        columns = [index for index, name in self._names.items() if re.fullmatch(pattern, name)]
        return [index for index in columns if not self._is_measured(index)]

    def _is_measured(self, index: int) -> bool:
        """Whether a column holds fractions, or whole numbers that seldom repeat, as counts do."""
        if not self.table.is_numeric(index):
            return False
        numbers = np.nan_to_num(self.table.column(index, allow_limits=True))
        return bool(np.any(numbers % 1) or np.unique(numbers).size > max(MOST_LISTED, numbers.size / 2))

    def _text_columns(self) -> Iterator[tuple[int, Counter[str]]]:
        """The columns of text, with their labels. Those of flags and grades also use single letters."""
        for index, name in self._names.items():
            if not self.table.is_numeric(index) and not re.search(
                f"flag|qual|grade|class|note|comment|night|run|ref|source|set|fib|nod|{_INSTRUMENT_COLUMN}",
                name,
            ):
                yield index, self._held(index)

    def _held(self, index: int) -> Counter[str]:
        """How often each label occurs in the rows that are left."""
        cells = zip(self.table.text(index), self.kept, strict=True)
        return Counter(cell for cell, kept in cells if kept and cell)

    def _keep(self, index: int, *labels: str) -> None:
        cells = np.array(self.table.text(index))
        chosen = np.isin(cells, labels)
        if others := Counter(cell or "none" for cell in cells[self.kept & ~chosen].tolist()):
            self.notes.append(
                f"{self.table.source}: used the {(self.kept & chosen).sum()} row(s) whose {self._names[index]} "
                f"is {' or '.join(labels)}, and not the {others.total()} of {listed(others)}."
            )
        self.kept &= chosen
        self._is_labelled = True

    def _note_all_used(self, index: int) -> None:
        for label in self._held(index):
            self._is_labelled = True
            self.notes.append(
                f"{self.table.source}: its {self._names[index]} is {label[:40]}, which is taken to be {self._curve}."
            )

    def _refuse(self, index: int, remedy: str) -> NoReturn:
        raise AtmgridError(
            f"{self.table.source}: it is not clear which rows are of {self._curve}: the column {self._names[index]} "
            f"has {listed(self._held(index))}. {remedy} with where: {{{self._key(index)}: VALUE}}."
        )

    def _key(self, index: int) -> str:
        return self._names[index] if self.table.names else str(index + 1)


def _star_of(label: str) -> int:
    """1 or 2 for a label that names that star; else 0."""
    return next((star for star, pattern in _STAR_LABELS.items() if re.fullmatch(pattern, simple(label))), 0)
