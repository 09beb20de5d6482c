"""Adding up the light: F = ∫ I μ dA over what is visible, at many phases at once.

`evaluation` is the way in. It builds a `scene` of the bodies at the phases that it needs, or hands a `long_series` to
be interpolated. A `star` is summed over `slices` of the sky, or in `harmonics` while nothing hides it.
"""
