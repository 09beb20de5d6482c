"""The cube: assembling, writing, opening and verifying it."""

from .assembly import assemble
from .description import describe_cube
from .opening import open_cube, verify
from .schema import FORMAT_VERSION
from .writing import check_target, write_cube

__all__ = ["FORMAT_VERSION", "assemble", "check_target", "describe_cube", "open_cube", "verify", "write_cube"]
