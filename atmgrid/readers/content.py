"""A model file's content, as bytes or as text, for the readers to share."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from .._support.hdf5 import is_hdf5
from .._support.streams import Buffer
from .._support.text.decoding import MIB, PathLike, decode, read_bytes, unpack
from ..bands import Band
from ..errors import AtmgridError

MAX_MODEL_BYTES = 512 * MIB  # a whole Kurucz pack is under 100 MB, and a worker holds one file at a time
_HEAD_BYTES = 1 << 16  # enough for any format's titles and first rows
_SETTING = re.compile(r"""[\s"#!%]*([A-Za-z\[][\w\[\]/ -]{0,30}?)\s*[=:][\s,;"]*(.*)""")


def read_source(path: PathLike) -> bytes:
    """A model file's bytes as stored."""
    return read_bytes(path, MAX_MODEL_BYTES)


class DamagedModels(AtmgridError):
    """Raised last by a reader that has read on past damaged models. It has one of `reasons` for each."""

    def __init__(self, message: str, reasons: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.reasons = reasons


@dataclass
class Content:
    """The unpacked bytes of the file `source`. A reader adds its warnings about the file to `remarks`.

    `models` and `response` choose among the tables of a PHOEBE passband, whose reader sets `band` to its curve.
    A reader of many spectra sets `count` to their number before it gives the first.
    """

    source: str
    data: Buffer
    remarks: list[str] = field(default_factory=list)
    models: str | None = None
    response: str | None = None
    band: Band | None = None
    count: int = 1

    @classmethod
    def load(cls, path: PathLike, data: Buffer | None) -> "Content":
        view = memoryview(read_source(path) if data is None else data)
        # An HDF5 grid of any size is read one model at a time.
        if view.nbytes > MAX_MODEL_BYTES and not is_hdf5(view):
            raise AtmgridError(f"{path}: is over the limit of {MAX_MODEL_BYTES // MIB} MiB for a model file.")
        return cls(str(path), unpack(view, path, MAX_MODEL_BYTES))

    @cached_property
    def head(self) -> str:
        """The start of the text, enough to tell its format."""
        start = bytes(self.data[:_HEAD_BYTES])
        if len(self.data) > _HEAD_BYTES and b"\0" not in start:
            start = start.rstrip(bytes(range(128, 256)))  # the cut may fall inside a UTF-8 character
        return decode(start, self.source)

    @cached_property
    def text(self) -> str:
        return decode(self.as_bytes(), self.source)

    def as_bytes(self) -> bytes:
        """The content as `bytes`, copied only if it is not that already."""
        owner = self.data.obj if isinstance(self.data, memoryview) else self.data
        return owner if isinstance(owner, bytes) and len(owner) == len(self.data) else bytes(self.data)

    @cached_property
    def settings(self) -> dict[str, str]:
        """The ``key = value`` lines, commented or not, above the first line of numbers."""
        found: dict[str, str] = {}
        for line in self.head.split("\n"):
            if re.match(r'\s*"?[0-9.]+(?:[\s,;"eEdD]|$)', line):
                break
            if match := _SETTING.match(line[:1000]):
                key = re.sub(r"[ -]", "_", match[1].lower())
                key = {"[m/h]": "mh", "m/h": "mh", "log_g": "logg", "idealized": "idealised"}.get(key, key)
                value = match[2].split(" #")[0].rstrip(',;\t" ')
                if found.setdefault(key, value) != value and key in ("teff", "logg", "mh"):
                    raise AtmgridError(f"gives {key} twice. Keep one model to a file.")
        return found


def is_true(text: str) -> bool:
    """A yes-or-no cell or setting."""
    word = text.strip().lower()
    if word not in ("1", "1.0", "true", "t", "yes", "0", "0.0", "false", "f", "no", ""):
        raise AtmgridError(f"idealised must be true or false, not {text[:40]!r}.")
    return word[:1] in ("1", "t", "y")


def require_whole_last_line(text: str) -> None:
    """Refuse fixed-format text that was cut inside its last number, which would still read as a number."""
    if text[-1:].isspace():
        return
    ends = [re.split(r"[\s,;]", line.rstrip())[-1] for line in text[-20_000:].split("\n")[-4:]]
    shapes = [re.sub("[0-9]", "0", end).replace("-", "+") for end in ends]
    if (
        len(shapes) == 4
        and len(set(shapes[:3])) == 1
        and re.search("[EeDd]", shapes[0])
        and (len(shapes[3]) < len(shapes[0]))
    ):
        raise AtmgridError("is truncated: its last number is cut short. Fetch it again.")
