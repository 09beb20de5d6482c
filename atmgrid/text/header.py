"""The names and units of a table's columns."""

import re

import yaml

from ..errors import AtmgridError
from .layout import BLANKS, Layout, split

_BRACKETS = re.compile(r"(.*?)\s*[(\[{]([^()\[\]{}]*)[)\]}]")
_UNIT_WORDS = re.compile(
    r"|-+|%|a|aa|å|angstroms?|nm|[uµμ]m|microns?|d|days?|mags?|km/s|m/s|k|percent|fraction|none|[(\[].*[)\]]"
)
# A comment counts as the header only if it is made of such words, since most comments are prose.
_COLUMN_WORDS = re.compile(
    r"(phase|time|[bhm]?jd|flux|mag|magnitude|rv|vel|velocity|e|err|error|sigma|wave|wavelength|lambda|wl"
    r"|response|transmission|throughput|mu|teff|logg|mh|band|intensity)(?![a-z]).*"
)


def find_header(layout: Layout) -> tuple[list[str] | None, list[str], list[str]]:
    """The columns' lower-cased names (None without a header), their units, and the lines left as titles."""
    above = [line for _, line in layout.above]
    cells = _labels(above[-1], layout) if above else None
    units: list[str] = []
    if cells and len(above) > 1 and all(_UNIT_WORDS.fullmatch(cell.lower()) for cell in cells):
        upper = _labels(above[-2], layout)
        if len(upper) >= max(layout.width, len(cells)):
            units, cells = [cell.strip("()[]") for cell in cells], upper
            above.pop()
    if cells is not None and _fits(cells, layout):
        above.pop()
    else:
        cells = _commented_header(layout)
    if cells is None:
        return None, [], above
    names, bracketed = zip(*map(_name_and_unit, cells), strict=True)
    declared = _ecsv_units(layout)
    units += [""] * (len(names) - len(units))
    return (
        list(names),
        [declared.get(name) or a or b for name, a, b in zip(names, bracketed, units, strict=True)],
        above,
    )


def _labels(line: str, layout: Layout) -> list[str]:
    cells = split(line, layout.delimiter)
    if layout.delimiter == BLANKS and len(cells) != layout.width:
        for pattern in (r"\s+(?![\s(\[])(?![^(\[]*[)\]])", r"\s*\t\s*|\s{2,}", r"\s*[,;]\s*"):
            if len(line) < 2000 and len(other := re.split(pattern, line.strip())) == layout.width:
                return other if layout.width > 1 or len(cells) == 2 else cells
    return cells


def _fits(cells: list[str], layout: Layout) -> bool:
    """Whether the line above the rows is their header. One that plainly is, but does not fit, is an error."""
    if len(cells) == layout.width or (layout.delimiter != BLANKS and len(cells) > layout.width):
        return True
    if len(cells) > 1 and all(_COLUMN_WORDS.fullmatch(cell.lower()) for cell in cells):
        raise AtmgridError(
            f"line {layout.above[-1][0]} names {len(cells)} columns, but the rows have {layout.width}. "
            "Name each column, and with decimal commas separate the columns by semicolons."
        )
    return False


def _commented_header(layout: Layout) -> list[str] | None:
    before = [line for number, line in layout.comments if number < layout.rows[0][0] and line.strip()]
    for line in reversed(before[-3:]):
        line = re.sub(r"^\s*columns?\s*:", "", line, flags=re.IGNORECASE)
        for cells in (_labels(line, layout), line.split()):
            names = [_name_and_unit(cell)[0] for cell in cells]
            known = sum(bool(_COLUMN_WORDS.fullmatch(name)) for name in names)
            if len(cells) == layout.width and 2 * known > len(cells) and not any(" " in n for n in names):
                return cells
    return None


def _name_and_unit(label: str) -> tuple[str, str]:
    label = " ".join(label.replace("\u200b", "").split())
    if len(label) < 200 and (match := _BRACKETS.fullmatch(label)) and match[1]:
        return match[1].lower(), match[2].strip()
    return label.lower(), ""


def _ecsv_units(layout: Layout) -> dict[str, str]:
    """The units that an ECSV header declares."""
    lines = [line for _, line in layout.comments]
    if not any("ECSV" in line for line in lines[:5]) or " ---" not in lines:
        return {}
    try:
        header = yaml.load("\n".join(line[1:] for line in lines[lines.index(" ---") + 1 :]), yaml.BaseLoader)
        return {c["name"].lower(): c.get("unit", "").strip() for c in header["datatype"]}
    except (yaml.YAMLError, AttributeError, KeyError, TypeError, RecursionError):
        raise AtmgridError("its ECSV header is damaged. Mend it, or delete it and keep the rows.") from None
