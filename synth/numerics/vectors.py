"""Vectors of three numbers, which compiled code keeps in registers."""

import math

import numpy as np

from .compiled import Record, inner

Vector = tuple[float, float, float]
VECTOR = np.dtype([("x", np.float64), ("y", np.float64), ("z", np.float64)])  # as a field of a record
ORIGIN: Vector = (0.0, 0.0, 0.0)
NOWHERE: Vector = (math.nan, math.nan, math.nan)


@inner
def vector(field: Record) -> Vector:
    return field.x, field.y, field.z


@inner
def store(field: Record, value: Vector) -> None:
    field.x, field.y, field.z = value


@inner
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inner
def length(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@inner
def scaled(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@inner
def moved(a: Vector, factor: float, b: Vector) -> Vector:
    """a + factor · b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]
