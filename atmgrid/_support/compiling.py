"""Compiling with numba wherever the package is installed."""

import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numba

# numba gives each function an entry point for callers in C, which holds a second copy of it. We have no such
# callers, and compiling those copies is slow.
NO_C_ENTRY = {"no_cfunc_wrapper": True}


def compile_cached(function: Callable[..., Any], *, inlined: Sequence[Path] = (), **options: Any) -> Any:
    """`numba.njit`, with the machine code kept on disk if there is anywhere to keep it.

    numba tries NUMBA_CACHE_DIR, the package's folder and the user's cache folder. In a read-only container it
    may have none of them, and then each process compiles for itself.

    numba's cache watches only the function's own file. `inlined` names the other files from which it takes code
    or constants; their checksum goes into the name of the cache, so that a change to one is noticed too.
    """
    options |= NO_C_ENTRY
    if inlined:
        function.__qualname__ += f"_{zlib.crc32(b''.join(path.read_bytes() for path in inlined)):08x}"
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)
