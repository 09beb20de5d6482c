"""What the observer can see.

The sky is sliced by parallel planes, each of which holds the line of sight. They run along the line between the two
centres. Each star has its own *slicing frame* (U, V, Z): U runs across the planes, V along them toward the companion,
and Z toward the observer. A plane is a line on the sky, so all that hides a star there is some intervals of V.

`projection` turns a star into that frame. A plane cuts it in one of its `sections`, which ends at two `limbs`. `edges`
lists all that crosses a plane: limbs, the disc's edges and any `markings`. `breaks` finds the planes at which that
pattern changes, and `eclipses` keeps the visible stretches. `contacts` finds the phases at which edges touch.
"""
