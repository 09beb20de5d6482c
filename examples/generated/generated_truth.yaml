# An invented binary: the truth behind the generated TESS light curve and velocities in this folder.
# An F star and a Sun-like companion on the standard grid. The secondary eclipse is total.
orbit: {period: 4.1237, t0: 2461002.315, mass1: 1.45, mass_ratio: 0.72, inclination: 87.8, gamma: 12.0}
star1: {radius: 1.85, teff: 6600}
star2: {radius: 1.02, teff: 5800}
reflection: true
bands: [TESS]
