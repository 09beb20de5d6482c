"""Opening a file of any format, or a table in memory, as one kind of `Source`."""

from __future__ import annotations

import io
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from atmgrid import AtmgridError
from atmgrid._support.text import decode, parse_table, read_bytes, read_text
from atmgrid._support.text.decoding import MAX_TEXT_BYTES, MIB, unpack

from .names import is_time
from .objects import Source, from_object

_MAX_FITS_BYTES = 256 * MIB  # a TESS sector at 20 s has 12 MiB
_BYTE_BY_BYTE = re.compile(r"(?im)^\s*Byte-by-byte Description of file:(.*)$")
_RULE = re.compile(r"(?m)^(-{20,}|={20,})[ \t]*$")
# The fields of the AAVSO Extended File Format, whose header line is optional.
_AAVSO_REPORT = "star date mag merr filter trans mtype cname cmag kname kmag airmass group chart notes"


def open_source(path: Any, min_columns: int = 1) -> Source:
    """A text, FITS, VOTable, CDS or IPAC file, told by its content and gzipped or not; or a table in memory."""
    if not isinstance(path, str | os.PathLike):
        return from_object(path)
    name = str(path)
    data = bytes(unpack(read_bytes(path, _MAX_FITS_BYTES), path, _MAX_FITS_BYTES))
    if data.startswith(b"SIMPLE  ="):
        return _fits(data, name)
    if len(data) > MAX_TEXT_BYTES:
        raise AtmgridError(f"{name}: is over the limit of {MAX_TEXT_BYTES // MIB} MiB for a text table.")
    text = decode(data, path)
    if text.lstrip().startswith("<") and "<VOTABLE" in text[:5000]:
        return _votable(text, name)
    if _BYTE_BY_BYTE.search(text):
        return _cds(text, name)
    if re.match(r"(\\.*\n|\s*\n)*\|.*\|\s*\n\|\s*(int|long|double|float|real|char)\b", text):
        with _by_astropy(name, "IPAC table"):
            return from_object(_ascii(text, "ipac"), name)
    if text.startswith("# %ECSV") and "astropy.time.core.Time" in text:
        # Only astropy knows a column of dates. A format that it lacks, such as btjd, is plain numbers.
        with suppress(AtmgridError), _by_astropy(name, "ECSV table"):
            return from_object(_ascii(text, "ecsv"), name)
    return _described_by_readme(Path(path), text, name) or _text(text, name, min_columns)


@contextmanager
def _by_astropy(name: str, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of units and keywords that break a standard
            yield
    except AtmgridError:
        raise
    except Exception as error:  # astropy's readers raise a dozen kinds on damaged input
        reason = str(error).partition("\n")[0][:120]
        raise AtmgridError(f"{name}: is not a whole {kind} ({reason}). Fetch it again.") from error


def _ascii(text: str, form: str) -> Any:
    from astropy.io import ascii

    return ascii.read([line for line in text.split("\n") if line.strip()], format=form, guess=False)


def _text(text: str, name: str, min_columns: int) -> Source:
    table = parse_table(text, name, min_columns=min_columns)
    comments = "\n".join(table.comments)
    if re.search(r"(?im)^TYPE\s*=\s*EXTENDED", comments) and table.width == len(_AAVSO_REPORT.split()):
        dates = re.search(r"(?im)^DATE\s*=\s*([BH]?JD)", comments)
        names = _AAVSO_REPORT.replace("date", dates[1].lower() if dates else "jd").split()
        table = replace(table, names=tuple(names))
    # VizieR describes each column in a comment: its name, its Fortran format, and its meaning.
    described = re.findall(r"(?m)^Column\s+(\S+)\s+\(\w[\d.]*\)\s+(.*)", comments)
    descriptions, top = {label.lower(): words for label, words in described}, table.lines[0]
    return Source(table, descriptions=descriptions, first_row=text.split("\n", top)[top - 1])


def _fits(data: bytes, name: str) -> Source:
    """The first table that has a time column, or else the first table."""
    from astropy.io import fits
    from astropy.table import MaskedColumn, Table

    from atmgrid.readers.fits_file import read_extensions

    try:
        read_extensions(data)  # holds the headers' sizes against the limits and the file's length
    except AtmgridError as error:
        raise AtmgridError(f"{name}: {error}") from None
    with _by_astropy(name, "FITS table"):
        hdus = fits.open(io.BytesIO(data), disable_image_compression=True)
        hdus.verify("silentfix+ignore")
        tables = [hdu for hdu in hdus if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
        if not tables:
            raise AtmgridError(
                f"{name}: the FITS file holds no table. Give a light-curve file, not an image."
            )
        chosen = next((hdu for hdu in tables if any(map(is_time, hdu.columns.names))), tables[0])
        table = Table(meta=dict([*hdus[0].header.items(), *chosen.header.items()]))
        units = {}
        for column in chosen.columns:
            values = chosen.data[column.name]
            if values.shape[1:] == (2,) and is_time(column.name):  # a Julian date in two parts
                values = values.sum(axis=1)
            is_null = (
                values == column.null if values.dtype.kind in "iu" and column.null is not None else False
            )
            table[column.name] = MaskedColumn(values, mask=is_null)
            units[column.name] = column.unit or ""  # as written: astropy does not know "BJD - 2457000, days"
        return from_object(table, name, units)


def _votable(text: str, name: str) -> Source:
    from astropy.io import votable

    # The parser would follow a link to the data, and sets memory aside for the rows that the file claims.
    if re.search(r"<!ENTITY|<(\w+:)?(STREAM|FITS|PARQUET)\b[^>]*href", text, re.IGNORECASE):
        raise AtmgridError(f"{name}: the VOTable refers to data outside itself. Save it with its rows.")
    text = re.sub(r"""\snrows\s*=\s*["'][^"']*["']|^\s*<\?xml[^>]*>""", "", text)
    if "<TABLEDATA" in text:  # the rows are decimal text, which float32 would round
        text = text.replace('datatype="float"', 'datatype="double"')
    with _by_astropy(name, "VOTable"):
        document = votable.parse(io.BytesIO(text.encode()), verify="ignore")
        tables = list(document.iter_tables())
        chosen = next((t for t in tables if any(is_time(field.name) for field in t.fields)), tables[0])
        table = chosen.to_table(use_names_over_ids=True)
        if len(systems := list(document.iter_timesys())) == 1:
            table.meta |= {"JDREF": systems[0].timeorigin, "TIMESYS": systems[0].timescale}
            table.meta["TIMEREF"] = systems[0].refposition
        return from_object(table, name)


def _cds(text: str, name: str) -> Source:
    """A journal's machine-readable table, or a CDS table under its own description."""
    if len(_BYTE_BY_BYTE.findall(text)) > 1 or not _RULE.split(text)[-1].strip() or "\n(End)" in text:
        raise AtmgridError(
            f"{name}: describes tables, but holds none. Give the data file that lies beside it."
        )
    *parts, rows = _RULE.split(text)
    first_line = text[: len(text) - len(rows)].count("\n") + 1
    _check_bytes("".join(parts), rows, name, first_line)
    with _by_astropy(name, "CDS or machine-readable table"):
        return from_object(_ascii(text, "cds"), name, first_line=first_line + 1)


def _check_bytes(description: str, rows: str, name: str, first_line: int) -> None:
    """Refuse rows that an editor has shifted: cut at the described bytes, they would give other numbers."""
    fields = re.findall(r"(?m)^ *(\d+)(?: *- *(\d+))? +[AIFE]\d", description)
    covered = {byte for first, last in fields for byte in range(int(first) - 1, int(last or first))}
    gaps = sorted({byte + step for byte in covered for step in (-1, 1)} - covered - {-1})
    for number, line in enumerate(rows.split("\n"), first_line):
        if "\t" in line.rstrip() or any(line[byte : byte + 1].strip(" |\t") for byte in gaps):
            raise AtmgridError(
                f"{name}: line {number} does not keep to the bytes that its description gives. Fetch it again."
            )


def _described_by_readme(path: Path, text: str, name: str) -> Source | None:
    """A CDS data file, if a ReadMe beside it gives its columns byte by byte."""
    readme = next((p for p in (path.with_name("ReadMe"), path.with_name("ReadMe.txt")) if p.is_file()), None)
    if readme is None:
        return None
    parts = _BYTE_BY_BYTE.split(read_text(readme))
    own = Path(path.name.removesuffix(".gz"))
    for files, section in zip(parts[1::2], parts[2::2], strict=True):
        if any(own.match(pattern) for pattern in files.replace(",", " ").split()):
            rule = "-" * 80
            description = rule.join(_RULE.split(section)[:5:2])  # the rules round the heading and the columns
            # A file that has been rewritten since is an ordinary table.
            with suppress(AtmgridError), _by_astropy(name, "CDS table"):
                _check_bytes(description, text, name, 1)
                table = _ascii(f"Byte-by-byte Description of file: {own}{description}{rule}\n{text}", "cds")
                notes = (f"its columns are read as {readme.name} says.",)
                return replace(from_object(table, name), notes=notes, is_described_apart=True)
    return None
