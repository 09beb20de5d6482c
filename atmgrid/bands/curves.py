"""Filter files: the two columns, and what the file says of its unit and its kind of response."""

import io
import re
import warnings
from dataclasses import dataclass

import numpy as np

from ..errors import AtmgridError
from ..model import Array
from ..text import Table, parse_table
from ..text.units import find_unit, fold
from .band import Response

_WAVELENGTH = r"(?:wave\w*|lam\w*|wl|wvl?|λ|wellenlange)"
_RESPONSE = r"resp|trans|through|thru|sens|effic|qe|pass|weight"
_UNCERTAINTY = r"err|sigma|unc|^e_"
_NOT_WAVELENGTH = r"freq|number|hz|^nu$|^k?ev$|cm-1|cm\^-1|1/cm"
# "wavelength in nm", "lambda (A)", "WAVELENGTH_UNIT AA", "unit: micron"; never "mean wavelength 550 nm".
_UNIT_STATEMENT = re.compile(
    r"""(?<![^\W_])(?:wavelengths?|wave|lambda|wl|λ|units?)(?:[\W_]+(?:units?|is|are|in|of|given))*"""
    r"""([^\w.,;]+|_)([^\W\d_]+)(?!\w)"""
)
_RESPONSE_STATEMENT = re.compile(
    r"(?:detector|response)(?:[ _]?type)?\s*[:=\s,;]\s*['\"(]?(energy|photon)"
    r"|(energy|photon)[-_ ](?:response|count|weight|integrat)"
    r"|per (photon)"
)


@dataclass(frozen=True)
class Curve:
    """A filter file's numbers as they stand. `unit` and `response` are None where the file does not say."""

    wavelength: Array
    values: Array
    unit: str | None
    response: Response | None
    per_cent: bool


def parse_curve(text: str, source: str) -> Curve:
    """Read a table of wavelength and response, or a VOTable from the SVO Filter Profile Service."""
    if text.lstrip()[:1] == "<" and "<VOTABLE" in text[:5000].upper():
        return _from_votable(text, source)
    table = parse_table(text, source, min_columns=2)
    first, second = _choose_columns(table)
    wavelength, values = table.column(first), table.column(second)
    if (bad := ~(np.isfinite(wavelength) & np.isfinite(values))).any():
        raise AtmgridError(
            f"{source}: line {table.lines[bad][0]} has a missing, NaN or infinite value. Mend or delete it."
        )
    names = table.names or ("",) * table.width
    if re.search(_NOT_WAVELENGTH, names[first]) or re.search(_NOT_WAVELENGTH, table.units[first].lower()):
        raise AtmgridError(f"{source}: is not tabulated in wavelength. Convert it to Å, nm or µm.")
    label = f"{names[second]} {table.units[second]}"
    return Curve(
        wavelength,
        values,
        _column_unit(names[first], table.units[first]) or _stated_unit(table.comments),
        _stated_response([*table.comments, label, f"response {table.units[second]}"]),
        bool(re.search(r"%|per ?cent|pct", label.lower())),
    )


def _choose_columns(table: Table) -> tuple[int, int]:
    """The positions of the wavelength and the response."""
    names = [fold(name) for name in table.names or ()]
    first = next((k for k, name in enumerate(names) if re.match(_WAVELENGTH, name)), None)
    others = [k for k in range(table.width) if k != (first or 0)]
    if len(others) > 1 and names:
        others = [k for k in others if names[k] and not re.search(_UNCERTAINTY, names[k])]
        others = [k for k in others if re.search(_RESPONSE, names[k])] or others
    if len(others) != 1 or (first is None and table.width > 2):
        raise AtmgridError(
            f"{table.source}: has {table.width} columns, and it is not clear which hold the curve. "
            "Keep two, or name just those two 'wavelength' and 'response' in a header line."
        )
    return first or 0, others[0]


def _column_unit(name: str, unit: str) -> str | None:
    return find_unit(unit) or find_unit(re.split(r"[\W_]+", fold(name))[-1])


def _stated_unit(comments: tuple[str, ...]) -> str | None:
    units = set()
    for line in comments:
        for match in _UNIT_STATEMENT.finditer(line := fold(line[:500])):
            # A lone "a" after a blank is the article, unless it ends the phrase.
            if match[2] != "a" or not re.match(r" [a-z]", line[match.end() :]) or match[1].strip():
                units.add(find_unit(match[2]))
    units.discard(None)
    return units.pop() if len(units) == 1 else None


def _stated_response(lines: list[str]) -> Response | None:
    kinds = set()
    for line in lines:
        for match in _RESPONSE_STATEMENT.finditer(line := line[:500].lower()):
            if re.search(r"\b(not|from|or|to get|convert\w*)\b(\W+\w+){0,2}\W*$", line[: match.start()]):
                return None  # prose about a response that this may not be
            kinds.add(match[1] or match[2] or match[3])
    return "photon" if kinds == {"photon"} else "energy" if kinds == {"energy"} else None


def _from_votable(text: str, source: str) -> Curve:
    from astropy.io import votable

    # The parser sets memory aside for the sizes that the file claims, and would follow a link to its data.
    if re.search(r"<!ENTITY|<(\w+:)?(STREAM|FITS|PARQUET)\b[^>]*href", text, re.IGNORECASE):
        raise AtmgridError(f"{source}: the VOTable refers to data outside itself. Save it with its rows.")
    text = re.sub(r"""\snrows\s*=\s*["'][^"']*["']|^\s*<\?xml[^>]*>""", "", text)
    text = re.sub(r"""arraysize\s*=\s*["'][^"']*["']""", 'arraysize="*"', text)
    text = re.sub(r"""(<FIELD\b[^>]*datatype="(?:float|double)"[^>]*)arraysize="\*\"""", r"\1", text)
    # The rows are decimal text, which float32 would round.
    if "<TABLEDATA" in text:
        text = text.replace('datatype="float"', 'datatype="double"')
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            document = votable.parse(io.BytesIO(text.encode()), verify="ignore")
            table = document.get_first_table()
            params = {
                str(p.name).lower(): p.value for p in document.iter_fields_and_params() if hasattr(p, "value")
            }
            fields = {str(f.name).lower(): f for f in table.fields}
            pair = (
                [fields["wavelength"], fields["transmission"]] if "transmission" in fields else table.fields
            )
            wavelength, values = (np.ma.filled(table.array[f.ID].astype(float), np.nan) for f in pair)
            unit = find_unit(str(pair[0].unit or "")) or find_unit(str(params.get("wavelengthunit", "")))
    except Exception as error:  # the parser raises a dozen kinds on damaged input
        raise AtmgridError(
            f"{source}: is not a whole VOTable with Wavelength and Transmission columns. Fetch it again."
        ) from error
    if wavelength.ndim != 1 or values.ndim != 1 or not np.isfinite([wavelength, values]).all():
        raise AtmgridError(f"{source}: a row of the VOTable has a missing or NaN value. Mend or delete it.")
    detectors: dict[str, Response] = {"0": "energy", "1": "photon"}
    return Curve(wavelength, values, unit, detectors.get(str(params.get("detectortype")).strip()), False)
