# STELLA's velocities (Strassmeier et al. 2012) come from cross-correlation, which measures the lines' peaks.
data:
  - {file: s12_rv.csv, star: 1, velocity: peak, line_width: 3.9, noise: jitter}
free: [orbit.period, orbit.t0, orbit.k1, orbit.mass_ratio, orbit.inclination, star1.fill]
# The prior of the published solution, from demos/fit_s12_rv.ipynb in K. Masuda's rochev (commit 6cf19c6).
priors: {star1.vsini: [15.7, 1.0]}
