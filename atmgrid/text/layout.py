"""Finding a table in a text: its comments, its delimiter, its header and its rows."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from ..errors import AtmgridError
from .numbers import MISSING, parse_cell

Line = tuple[int, str]  # the line's number in the file, and its text

BLANKS = " "  # as a delimiter: any run of white space
MAX_COLUMNS = 5000
MAX_LINE = 200_000
MAX_TITLE_LINES = 1000

_COMMENT = re.compile(r"""\s*(?:"?(?:\#(?!N/A)|//|!|%)+|;+(?=\s*[^\W\d_][^;]*$))(.*)""")
_RULE = re.compile(r"""[\s,;|"]*|[\s|+:]*[-=_*]{3}[-=_*\s|+:]*""")
_TRAILING_COMMENT = re.compile(r"""\s[#!](?!N/A)[^"]*$""")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_DIGIT = re.compile("[0-9]")
_INTEGER_PAIR = re.compile(r"[+-]?[0-9]+(?:,[0-9]+(?:[eEdD][+-]?[0-9]+)?)?")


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
        line = _TRAILING_COMMENT.sub("", line) if remark else line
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
    candidates = [line for _, line in lines if _DIGIT.search(line)]
    sample = candidates[:: max(1, len(candidates) // 40)]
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

    def is_row(line: str) -> bool:
        row = split(line, delimiter)
        found = [is_number(row[k]) for k in numeric if k < len(row) and row[k].lower() not in MISSING]
        if len(row) != width and (len(row) == 1 or 2 * sum(map(is_number, row)) <= len(row)):
            return len(row) > width > 1 and bool(found) and all(found)  # a row with a note after it
        # A row with one mistyped cell is still a row, so that it is reported and not passed over.
        return bool(found) and (found[0] or 2 * sum(found) > len(found) or _starts_as_number(row[0]))

    def is_part(line: str) -> bool:
        return is_row(line) or (width == 1 and _starts_as_number(line) and len(line.split()) == 1)

    first = next((k for k, (_, line) in enumerate(lines[:MAX_TITLE_LINES]) if is_part(line)), None)
    if first is None:
        raise AtmgridError("holds no rows of numbers near its top. Check that it is the right file.")
    last = len(lines)
    while not (is_part(lines[last - 1][1]) or _starts_as_number(lines[last - 1][1])):
        if len(row := split(lines[last - 1][1], delimiter)) == width and all(
            cell.lower() in MISSING or is_number(cell) for cell in row
        ):
            break
        last -= 1
    return Layout(delimiter, width, comments + lines[last:], lines[:first], lines[first:last])


def _starts_as_number(text: str) -> bool:
    return bool(re.match(r'\s*"?[-+−]?[.,]?[0-9]', text))


def _sort_lines(text: str) -> tuple[list[Line], list[Line]]:
    """The comments and the other lines, less blank ones and rules."""
    comments, lines = [], []
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_LINE:
            raise AtmgridError(f"line {number} is over the limit of {MAX_LINE} characters.")
        if line[:1].isdigit():
            lines.append((number, line))
        elif match := _COMMENT.match(line):
            comments.append((number, match[1].rstrip(',;\t" ')))
        elif not _RULE.fullmatch(line) and not re.fullmatch(r'"?sep=."?[,;\s]*', line, re.IGNORECASE):
            lines.append((number, line))
    return comments, lines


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
    if best == "\t" and any("\t\t" in line or line[:1] == "\t" for line in sample):
        # Tabs that only line the columns up leave empty cells in every row or change the rows' length.
        rows = [line for line in sample if _starts_as_number(line)]
        if scores[BLANKS] == scores[best] and len({len(line.split()) for line in rows}) == 1:
            return BLANKS
    if best == "," and min_columns < 2 and _is_one_column(lines):
        return BLANKS
    return best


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
