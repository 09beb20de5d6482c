"""The two ways in which this package compiles a function, and the array types that all its code shares.

Compiled code is serial and free of the interpreter lock. The fast-math flags allow vector instructions, but keep NaN
and infinity meaningful.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from atmgrid._support.compiling import NO_C_ENTRY, compile_cached

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Record = Any  # one element of a structured array
Records = np.ndarray

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc", "arcp", "nsz"}, "error_model": "numpy"}

# For each module with compiled code, itself and all the modules whose compiled code it may call.
_sources: dict[str, set[str]] = {}

# Once glibc has freed a block this large, it keeps smaller ones for reuse. Until then it gives a curve's
# scratch arrays back to the system after every call, and faulting them in again takes as long as the sums.
np.empty(30 << 20, np.uint8)


def compiled(function: _Function) -> _Function:
    """Compile `function` on first use, and keep the machine code on disk until its sources change."""
    _sources[function.__module__] = {function.__module__} | _imported_sources(function)
    files = [Path(sys.modules[name].__file__ or "") for name in sorted(_sources[function.__module__])]
    return cast(_Function, compile_cached(function, inlined=files, nogil=True, **_OPTIONS))


def inner(function: _Function, **options: Any) -> _Function:
    """A step that compiled functions call. It may not make arrays, and so costs no counting of references.

    It must be imported by its own name, which is how `compiled` learns of its file.
    """
    _sources[function.__module__] = {function.__module__} | _imported_sources(function)
    return cast(_Function, register_jitable(_nrt=False, **NO_C_ENTRY, **_OPTIONS, **options)(function))


def inlined(function: _Function) -> _Function:
    """An `inner` step that is always written out where it is called, for the innermost loops."""
    return inner(function, forceinline=True)


def _imported_sources(function: Callable[..., Any]) -> set[str]:
    modules = {
        getattr(value, "__module__", None) for value in function.__globals__.values() if callable(value)
    }
    return set().union(*(_sources[name] for name in _sources.keys() & modules))
