"""Kurucz's ATLAS9 intensity packs: ``.pck``, ``.pck19`` and the column-shifted ``new.pck``.

A row is Fortran ``(F9.2, 1PE10.3, 16I6)``: the wavelength in nm, I_ν at the disc centre, and
1e5 I(μ)/I(1) at the other angles. Fields may abut, so they are cut by column, a model at a time.

I_ν is in erg s⁻¹ cm⁻² Hz⁻¹ sr⁻¹. It is returned as I_λ = I_ν c/λ² in erg s⁻¹ cm⁻² Å⁻¹ sr⁻¹, against λ in Å. The
layout is that of the files on Kurucz's CD-ROMs 16 and 17 (1993) and on his web site.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .._support.text import parse_number
from ..errors import AtmgridError
from ..models.planck import LIGHT_SPEED
from ..models.spectrum import Array, Spectrum
from .content import Content, DamagedModels
from .fits import FLUX_ONLY
from .kurucz_titles import Title, metallicities

NAME = "Kurucz intensity packs"

ROW = 115  # characters: 9 + 10 + 16 × 6
RAYS = 17
USUAL_ROWS = 1221  # ATLAS9's wavelengths, for a header that does not count them
# In new.pck the first column went to carriage control, which damaged the rows from 100000 nm on.
LAST_SAFE_ROW = b"80000.00"
DAMAGED_ROWS = 5
_NO_LIGHT = 1e-8  # of a model's peak: too faint to count in any band

_TITLE = re.compile(rb"EFF\s+([0-9]+\.?[0-9]*)\s+GRAVITY\s*(-?[0-9]*\.?[0-9]+)([^\r\n]*)", re.IGNORECASE)
# A line of words among the rows, such as the INTENSITY that follows a model in ip01k2.pck, or a blank one.
_NOT_A_ROW = re.compile(rb"\s*(?:[A-Za-z#!]|$)")
_FIRST_ROW = re.compile(rb"[\r\n]([ \t]*[0-9]+\.[0-9]{2})[ \t]+[0-9]\.[0-9]{3}[EeDd+-]")
# The place values of an I6 field's digits, and 10^(e − 3) for a mantissa of four digits with exponent e.
_PLACE_VALUES = np.array([1e5, 1e4, 1e3, 100, 10, 1], dtype=np.float32)  # exact: the sums stay below 2²⁴
_POWERS = np.array([float(f"1e{k - 3}") for k in range(-99, 100)])
_SPACE, _ZERO = ord(" "), ord("0")

Bytes = NDArray[np.uint8]


def recognises(content: Content) -> bool:
    return bool(_TITLE.search(content.head.replace("\xa0", " ").encode()))


def read(content: Content) -> Iterator[Spectrum]:
    data = content.as_bytes()
    if b"\0" in data[:400] or "\xa0" in content.head:  # UTF-16, or copied from a web page
        data = content.text.replace("\xa0", " ").encode()
    if b"GRAVITY" not in data[: 1 << 16]:
        data = data.upper()
    starts = list(_title_positions(data))
    if not starts:
        raise AtmgridError("its first title line is damaged. Fetch the file again.")
    titles = {start: title for start in starts if (title := _title(data, start))}
    values, doubts = metallicities(list(titles.values()))
    content.remarks += doubts
    content.count = len(titles)
    mh = dict(zip(titles, values, strict=True))

    # Each model starts afresh at its title, so damage to one need not cost those after it.
    faults = []
    for start, end in zip(starts, [*starts[1:], len(data)], strict=True):
        if start not in titles:
            shown = data[start : start + 40].decode("latin-1")
            faults.append(f"a model's title is damaged: {shown!r}. Fetch it again.")
            continue
        try:
            yield _model(data[start:end], titles[start], mh[start])
        except AtmgridError as error:
            last = end == len(data) and start != starts[0]  # the file may have been cut here
            faults.append(f"{error} Nothing was read past model {len(starts) - 1}." if last else str(error))
    if faults:
        more = f" {len(faults) - 1} more model(s) are damaged." if len(faults) > 1 else ""
        raise DamagedModels(faults[0] + more, tuple(faults))


def _title_positions(data: bytes) -> Iterator[int]:
    position = 0
    # A search for one letter runs at memory speed, and rows hold no G.
    while (position := data.find(b"G", position + 1)) > 0:
        if data[position : position + 7] == b"GRAVITY":
            start = data.rfind(b"EFF", max(position - 40, 0), position)
            if start >= 0:
                yield start


def _title(data: bytes, start: int) -> Title | None:
    found = _TITLE.match(data, start)
    return Title(float(found[1]), float(found[2]), found[3]) if found else None


def _model(text: bytes, title: Title, mh: float) -> Spectrum:
    teff, logg = title.teff, title.logg
    try:
        first = _FIRST_ROW.search(text, 0, 3000)
        header = b"\n".join(text[: first.start() if first else 3000].splitlines()[1:])
        angles = re.findall(rb"(?<![0-9.])[01]?\.[0-9]{3}(?![0-9])", header)
        if first is None or len(angles) != RAYS:
            if len(text) > 3000 and b"INU" not in header.upper():
                raise AtmgridError(f"lists no intensities. {FLUX_ONLY}")
            raise AtmgridError("is truncated or damaged in its header. Fetch the file again.")
        stated = re.search(rb"([0-9]{1,6})\s+freq", header, re.IGNORECASE)
        shifted = len(first[1]) == 8  # new.pck, whose wavelengths have lost one of their nine columns
        lines = _lines(text[first.start(1) :], shifted, int(stated[1]) if stated else USUAL_ROWS)
        nanometres, centre, ratios = _columns(lines, len(first[1]))
        wavelength = 10 * nanometres
        intensity = np.empty((RAYS, len(lines)))
        with np.errstate(all="ignore"):
            # I_λ = I_ν c / λ²
            intensity[0] = centre * (LIGHT_SPEED / wavelength**2)
            np.multiply(ratios.T, intensity[0] / 1e5, out=intensity[1:])
        return Spectrum(
            teff,
            logg,
            mh,
            np.array(angles, dtype=float),
            wavelength,
            intensity,
            geometry="plane-parallel",
            origin="Kurucz ATLAS9",
        )
    except AtmgridError as error:
        raise AtmgridError(f"the model at {teff:g} K, log g {logg:g}: {error}") from None


def _lines(body: bytes, shifted: bool, expected: int) -> list[bytes]:
    """The model's rows, all of them."""
    slack = 0
    if shifted or b"\f" in body:
        slack = DAMAGED_ROWS
        if (cut := body.rfind(LAST_SAFE_ROW)) > 0:
            body = body[: cut + ROW - 1]
        body = body.replace(b"\f", b"\n")
    lines = body.splitlines()
    # What follows the last row is the T of the next title, or padding.
    while lines and not lines[-1].strip(b"T \t\x1a\xef\xbb\xbf"):
        lines.pop()
    if len(lines) != expected:
        if not slack or len(lines) > expected - slack + 1:
            lines = [line for line in lines if not _NOT_A_ROW.match(line)]
        if not expected - slack <= len(lines) <= expected or not lines:
            raise AtmgridError(
                f"has {len(lines)} of its {expected} rows, so is truncated or damaged. Fetch it again."
            )
    return lines


def _columns(lines: list[bytes], first_width: int) -> tuple[Array, Array, NDArray[np.floating]]:
    """Wavelength, central intensity and ratios. The first field has `first_width` characters."""
    if first_width not in (8, 9):
        return _free_format(lines)
    width = ROW - 9 + first_width
    rows = np.array(lines, dtype=f"S{width + 1}").view(np.uint8).reshape(len(lines), -1)
    try:
        nanometres = _wavelengths(rows[:, :first_width].tobytes(), first_width)
    except ValueError:
        raise AtmgridError("a wavelength is not a number, so the file is damaged. Fetch it again.") from None
    centre, regular = _floats(rows[:, first_width : first_width + 10])
    ratios, whole = _integers(np.ascontiguousarray(rows[:, first_width + 10 : width]))
    for k in np.flatnonzero(~(regular & whole & (rows[:, width] <= _SPACE))):
        centre[k], ratios[k] = _irregular_row(
            lines[k], first_width, (centre / nanometres.clip(1))[regular].max(initial=0)
        )
    return nanometres, centre, ratios


@lru_cache(maxsize=4)
def _wavelengths(column: bytes, width: int) -> Array:
    """Cached, since every model of a pack has the same column."""
    return np.frombuffer(column, f"S{width}").astype(float)


def _floats(field: Bytes) -> tuple[Array, NDArray[np.bool_]]:
    """Fields of the form `` d.dddE±dd``, and which of them have that form."""
    blank, unit, point, a, b, c, letter, sign, tens, ones = np.ascontiguousarray(field.T)
    digits = np.array([unit, a, b, c, tens, ones]) - np.uint8(_ZERO)
    minus = sign == ord("-")
    regular = (digits.max(axis=0) < 10) & (blank == _SPACE) & (point == ord(".")) & (letter == ord("E"))
    regular &= minus | (sign == ord("+"))
    exponent = (10 * digits[4] + digits[5]).astype(np.intp)
    power = _POWERS.take(99 + np.where(minus, -exponent, exponent), mode="clip")
    return (_PLACE_VALUES[2:] @ digits[:4]) * power, regular


def _integers(fields: Bytes) -> tuple[NDArray[np.float32], NDArray[np.bool_] | np.bool_]:
    """Rows of right-justified I6 fields, and which rows hold nothing else."""
    flat = fields.ravel()
    digit = flat - np.uint8(_ZERO) < 10
    # Each character is a digit, or a blank that neither ends a field nor follows a digit of its own field.
    inner, last = _positions(flat.size)
    fits = (flat == _SPACE) & ~last
    fits[1:] &= ~(digit[:-1] & inner[1:])
    fits |= digit
    # The low four bits of an ASCII digit are its value, and those of a blank are zero.
    values = (flat & np.uint8(15)).astype(np.float32).reshape(-1, 6) @ _PLACE_VALUES
    return values.reshape(len(fields), -1), fits.all() or fits.reshape(fields.shape).all(axis=1)


@lru_cache(maxsize=4)
def _positions(size: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """For each character of a run of I6 fields: whether it is past its field's first, and whether it is the last."""
    place = np.arange(size) % 6
    return place > 0, place == 5


def _irregular_row(line: bytes, first_width: int, peak: float) -> tuple[float, list[float]]:
    """A row with another form of exponent, or an overflowed ratio. `peak` is the model's largest I_ν/λ."""
    text = line.decode("latin-1").rstrip()
    centre = parse_number(text[first_width : first_width + 10])
    fields = [text[k : k + 6] for k in range(first_width + 10, len(text), 6)]
    if centre is not None and centre / max(float(line[:first_width]), 1) < _NO_LIGHT * peak:
        # A limb over ten times as bright as the centre overflows; where there is no light, that is harmless.
        fields = [field.replace("******", "999999") for field in fields]
    if (
        centre is None
        or len(text) != ROW - 9 + first_width
        or not all(re.fullmatch(" *-?[0-9]+", f) for f in fields)
    ):
        cause = "has an overflowed field (******)" if "*" in text else "is truncated or damaged"
        raise AtmgridError(f"the row at {text[:first_width].strip()} nm {cause}. Fetch the file again.")
    return centre, [float(field) for field in fields]


def _free_format(lines: list[bytes]) -> tuple[Array, Array, Array]:
    """Rows that an editor has respaced."""
    rows = [[parse_number(word) for word in line.decode("latin-1").split()] for line in lines]
    for line, row in zip(lines, rows, strict=True):
        if len(row) != RAYS + 1 or None in row:
            raise AtmgridError(f"the row {line[:30].decode('latin-1')!r} is damaged. Fetch the file again.")
    table = np.array(rows, dtype=float)
    return table[:, 0], table[:, 1], table[:, 2:]
