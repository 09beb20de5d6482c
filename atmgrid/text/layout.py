"""Finding a table in a text: its comments, its delimiter, its header and its rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import Literal

from ..errors import AtmgridError
from .numbers import MISSING, parse_cell

Line = tuple[int, str]  # the line's number in the file, and its text
Kind = Literal["row", "doubtful", "text"]

BLANKS = " "  # as a delimiter: any run of white space
MAX_COLUMNS = 5000
MAX_LINE = 200_000
MAX_TITLE_LINES = 1000

_ERROR_CELL = r"(?:N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?|NULL!)"  # what follows # in a spreadsheet's errors
_SPOILT = re.compile(
    rf"#{_ERROR_CELL}|(?:[a-z]{{1,10}}\.? |[^\w\s]|[OlI])?[-+]?[0-9]*[.,][0-9]\S{{0,20}}|[0-9]\S*"
)
_COMMENT = re.compile(rf"""\s*(?:"?(?:\#(?!{_ERROR_CELL})|//|!|%)+|;+(?=\s*[^\W\d_][^;]*$))(.*)""")
_RULE = re.compile(r"""[\s,;|"]*|[\s|+:]*[-=_*]{3}[-=_*\s|+:,;]*""")
_TRAILING_COMMENT = re.compile(rf"""\s[#!](?!{_ERROR_CELL}).*""")
_OPEN_QUOTE = re.compile(r'[,;\t]"[^"]*$')
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_DIGIT = re.compile("[0-9]")
_INTEGER_PAIR = re.compile(r"[+-]?[0-9]+(?:,[0-9]+)?(?:[eEdD][+-]?[0-9]+)?")


@dataclass
class Layout:
    """Where a table's parts are. `above` holds the uncommented lines before the first row."""

    delimiter: str
    width: int
    comments: list[Line]
    above: list[Line]
    rows: list[Line]


def split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, unquoted and trimmed, less any empty ones at the end."""
    remark = "#" in line or "!" in line
    if delimiter == BLANKS:
        if (
            remark
            and (match := _TRAILING_COMMENT.search(line))
            and line.count('"', 0, match.start()) % 2 == 0
        ):
            line = line[: match.start()]
        return [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()
    if delimiter == "|":
        line = line.strip().removeprefix("|")
    try:
        quoted = '"' in line and next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        quoted = False
    cells = [cell.strip() for cell in quoted or line.split(delimiter)]
    for k, cell in enumerate(cells if remark else ()):
        # Only after a number, or as a cell of its own: a name may hold these signs.
        value, *rest = re.split(r"\s[#!]|^#\s", cell, maxsplit=1)
        if rest and (not value or is_number(value)):
            cells = [*cells[:k], value.strip()]
            break
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_number(cell: str) -> bool:
    """Whether the cell holds a value, as against text or a mark for a missing one."""
    return cell.lower() not in MISSING and parse_cell(cell) is not None


def find_layout(text: str, min_columns: int) -> Layout:
    """Tell the delimiter from the bulk of the lines, then find where the rows start and end."""
    comments, lines = _sort_lines(text)
    sample = _sample([line for _, line in lines])
    delimiter = _delimiter(sample, lines, min_columns)
    cells = [row for line in sample if any(map(is_number, row := split(line, delimiter)))]
    if not cells:
        raise AtmgridError("holds no rows of numbers. Check that it is the right file.")
    # A title with a number in it must not outvote a short table.
    cells = [row for row in cells if is_number(row[0])] or cells
    counts = Counter(map(len, reversed(cells)))
    width = max(counts, key=counts.__getitem__)
    if width > MAX_COLUMNS:
        raise AtmgridError(f"has {width} columns; the limit is {MAX_COLUMNS}.")
    typical = [row for row in cells if len(row) == width]
    numeric = [k for k in range(width) if 2 * sum(is_number(row[k]) for row in typical) >= len(typical)]

    def kind(k: int) -> Kind:
        return _kind(split(lines[k][1], delimiter), width, numeric)

    first = None
    for k in range(min(len(lines), MAX_TITLE_LINES)):
        if (found := kind(k)) == "text":
            first = None  # the doubtful lines so far were titles, since a header follows them
        elif first is None:
            first = k
        if found == "row":
            break
    if first is None:
        raise AtmgridError("holds no rows of numbers near its top. Check that it is the right file.")
    last = len(lines)
    while kind(last - 1) == "text" and not _starts_as_number(lines[last - 1][1]):
        last -= 1
    return Layout(delimiter, width, comments + lines[last:], lines[:first], lines[first:last])


def _sample(lines: list[str]) -> list[str]:
    """Some lines with digits, from all over the table. Those above its header are titles."""
    top = lines[: min(20, len(lines) // 2 + 1)]
    header = max((k for k, line in enumerate(top) if not _DIGIT.search(line)), default=0)
    found = list(filter(_DIGIT.search, lines[header:])) or list(filter(_DIGIT.search, lines))
    return found[:: max(1, len(found) // 40)]


def _kind(cells: list[str], width: int, numeric: list[int]) -> Kind:
    """What a line is. A doubtful one next to the rows counts as a row, so that its fault is reported."""
    given = [cells[k] for k in numeric if k < len(cells) and cells[k].lower() not in MISSING]
    numbers = [cell for cell in given if is_number(cell)]
    if len(cells) == 1 < width:  # a title, or the number of rows
        return "text"
    if 2 * len(numbers) > len(given) and (len(cells) >= width or 2 * sum(map(is_number, cells)) > len(cells)):
        return "row"
    if len(cells) != width:
        values = [cell for cell in cells if is_number(cell)]
        prefixed = len(cells) - 1 == len(values) == width and not all(map(str.isdigit, values))
        return "doubtful" if prefixed else "text"
    if not given:
        return "doubtful" if any(cell.lower() in ("nan", "na", "n/a", "#n/a") for cell in cells) else "text"
    # A title such as "Bessell 1990" has a whole number beside a word.
    if any(not cell.isdigit() for cell in numbers) or any(map(_SPOILT.fullmatch, set(given) - set(numbers))):
        return "doubtful"
    return "doubtful" if is_number(cells[0]) else "text"


def _starts_as_number(text: str) -> bool:
    return bool(re.match(r'\s*"?[-+−]?[.,]?[0-9]', text))


def _sort_lines(text: str) -> tuple[list[Line], list[Line]]:
    """The comments and the other lines, less blank ones and rules."""
    comments, lines = [], []
    for number, line in _records(text):
        if len(line) > MAX_LINE:
            raise AtmgridError(f"line {number} is over the limit of {MAX_LINE} characters.")
        if line[:1].isdigit():
            lines.append((number, line))
        elif match := _COMMENT.match(line):
            comments.append((number, match[1].rstrip(',;\t" ')))
        elif not _RULE.fullmatch(line) and not re.fullmatch(r'"?sep=."?[,;\s]*', line, re.IGNORECASE):
            lines.append((number, line))
    return comments, lines


def _records(text: str) -> Iterator[Line]:
    """The numbered lines, joined where a spreadsheet has quoted a cell with a line break in it."""
    lines, k = text.split("\n"), 0
    while k < len(lines):
        line, end = lines[k], k + 1
        if '"' in line and line.count('"') % 2 and _OPEN_QUOTE.search(line) and not _COMMENT.match(line):
            for close in range(k + 1, min(k + 20, len(lines))):
                if _starts_as_number(lines[close]):  # the next row, so the quote was a stray one
                    break
                if lines[close].count('"') % 2:
                    line, end = " ".join(lines[k : close + 1]), close + 1
                    break
        yield k + 1, line
        k = end


def _delimiter(sample: list[str], lines: list[Line], min_columns: int) -> str:
    """The delimiter that leaves the most digits in cells that read as numbers."""

    def score(delimiter: str) -> int:
        cells = (cell for line in sample for cell in split(line, delimiter)[:30])
        return sum(
            len(_DIGIT.findall(cell))
            for cell in cells
            if is_number(cell) and (delimiter != "," or " " not in cell or min_columns > 1)
        )

    present = [mark for mark in "\t;|," if 2 * sum(mark in line for line in sample) >= max(len(sample), 1)]
    scores = {mark: score(mark) for mark in (*present, BLANKS)}
    best = max(scores, key=scores.__getitem__)
    if best == "\t" and scores[BLANKS] == scores[best] and _tabs_only_align(sample, lines):
        return BLANKS
    if best == "," and min_columns < 2 and _is_one_column(lines):
        return BLANKS
    return best


def _tabs_only_align(sample: list[str], lines: list[Line]) -> bool:
    """Whether runs of tabs line the columns up, as against marking empty cells."""
    rows = [line.split("\t") for line in sample if _starts_as_number(line)]
    filled = {tuple(bool(cell.strip()) for cell in row) for row in rows}
    if len(set(map(sum, filled))) != 1 or all(map(all, filled)):
        return False
    top = takewhile(lambda line: not _starts_as_number(line), (line for _, line in lines))
    if header := [line for line in top if "\t" in line]:
        return sum(map(bool, split(header[-1], "\t"))) <= sum(next(iter(filled)))
    return len(filled) == 1 or len(set(map(len, filled))) > 1


def _is_one_column(lines: list[Line]) -> bool:
    """Whether rows such as ``0,25`` are one column with a decimal comma and not two of whole numbers."""
    rows = [line.strip() for _, line in lines if _starts_as_number(line)]
    if not rows or not all(map(_INTEGER_PAIR.fullmatch, rows)):
        return False
    first = next(k for k, (_, line) in enumerate(lines) if _starts_as_number(line))
    if first:
        return len(split(lines[first - 1][1], ",")) == 1
    wholes = [row.partition(",")[0] for row in rows]
    if any("," not in row or re.search(",0[0-9]", row) for row in rows) or set(wholes) <= {"0", "-0", "1"}:
        return True
    raise AtmgridError(
        f"line {lines[0][0]}: {rows[0][:40]!r} could be one number with a decimal comma, or two. "
        "Add a header line that names the columns."
    )
