"""What lies behind single points of the sky, for pictures."""

import math

import numpy as np

from ..numerics.compiled import Floats, Records, compiled
from ..numerics.vectors import length
from ..shapes.disc import DiscShape, nearest
from ..shapes.roche import excess, field_of
from .sections import covers, depth_at, section


@compiled
def star_behind(globes: Records, U: Floats, V: Floats) -> Floats:
    """The rows Z, μ, |∇Ω| and lever of rotation on the first globe's near side. Z is −∞ where the line misses it."""
    globe, out = globes[0], np.empty((4, len(U)))
    field = field_of(globe.lobe)
    for n in range(len(U)):
        out[0, n] = -math.inf
        if covers(globe, U[n]) and abs(V[n]) < globe.lobe.reach:
            cut = section(globe, U[n])
            if cut.low[1] < V[n] < cut.high[1]:
                Z = depth_at(globe.lobe, cut, V[n], math.inf)
                gravity = excess(field, (U[n], V[n], Z))[1]
                out[0, n], out[2, n] = Z, length(gravity) + 1e-100
                out[1, n] = min(max(-gravity[2] / out[2, n], 1e-12), 1.0)
                out[3, n] = field.spin[1] * U[n] - field.spin[0] * V[n]
    return out


@compiled
def disc_behind(disc: DiscShape, X: Floats, Y: Floats) -> Floats:
    """The rows of `shapes.disc.Hit`."""
    out = np.empty((3, len(X)))
    for n in range(len(X)):
        out[0, n], out[1, n], out[2, n] = nearest(disc, X[n], Y[n])
    return out
