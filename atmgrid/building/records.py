"""Intermediate results on disk: JSON with exact arrays, under a checksum. Loading one runs no code."""

import base64
import json
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from .._support.files import replacing
from ..bands import Band
from ..cube.checksums import content_hash
from ..errors import AtmgridError
from ..models.cube_entry import KeptSpectrum, Limb, Node, Problem
from ..models.spectrum import BandTable
from .recipe import Recipe
from .results import Result
from .sampling import Sampling

_KINDS: dict[str, type] = {
    kind.__name__: kind
    for kind in (Band, BandTable, KeptSpectrum, Limb, Node, Problem, Recipe, Result, Sampling)
}


def save(path: Path, value: Any) -> None:
    body = json.dumps(value, default=_plain).encode()
    with replacing(path) as scratch:
        scratch.write_bytes(b'["%s",\n%s]' % (content_hash(body).encode(), body))


def load(path: Path) -> Any:
    head, _, rest = path.read_bytes().partition(b"\n")
    body = rest[:-1]
    if head[2:-2] != content_hash(body).encode():
        raise AtmgridError(f"{path} is damaged. Delete it and run again.")
    return json.loads(body, object_hook=_restored)


def _plain(value: Any) -> dict[str, Any]:
    if isinstance(value, np.ndarray):
        return {"shape": value.shape, "float64": base64.b64encode(value.astype("<f8").tobytes()).decode()}
    return {"kind": type(value).__name__} | {item.name: getattr(value, item.name) for item in fields(value)}


def _restored(record: dict[str, Any]) -> Any:
    if "float64" in record:
        return np.frombuffer(base64.b64decode(record["float64"]), "<f8").reshape(record["shape"])
    if "kind" not in record:
        return record
    kind = _KINDS[record.pop("kind")]
    return kind(
        **{name: tuple(value) if isinstance(value, list) else value for name, value in record.items()}
    )
