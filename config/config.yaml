# The offline default. docs/reference/config.md describes every key. Paths are relative to the folder that
# Snakemake runs in. Each grid becomes results/cubes/NAME.zarr and results/reports/NAME/report.html.

# Add your own band to this list as {file: my_filter.dat, response: photon}.
bands: [U, B, V, R, I, J, H, K]

grids:
  # For any star from 2300 to 50000 K: a composite of published model fluxes and limb laws. Each band takes
  # room on disk, so it has a list of its own. `atmgrid bands` shows the names.
  standard:
    sample: standard
    bands: [V, TESS, Gaia_G]

  # Real spectra that ship with atmgrid: eight Kurucz models, and one rebinned PHOENIX model.
  atlas9:
    sample: atlas9
  phoenix:
    sample: phoenix

  # Idealised grey atmospheres over the paper's range of cool giants: for trying things out, not for science.
  idealised_spherical:
    idealised: {geometry: spherical, teff: "3000:6800:200", logg: "0:3.5:0.5"}
  idealised_plane:
    idealised: {geometry: plane-parallel, teff: "3000:6800:200", logg: "0:3.5:0.5"}

  # Your own spectra or tables: files, folders or patterns.
  # mine:
  #   inputs: [spectra/*.fits]
  #   spectra: {resolution: 1000}  # also results/spectra/mine.zarr, which serves any band

# Light curves to compute, as NAME: SYSTEM_FILE. Each becomes results/curves/NAME.csv and NAME.png.
systems:
  algol: config/systems/algol.yaml
  k_dwarfs: config/systems/k_dwarfs.yaml
  giant_idealised: config/systems/giant.yaml
  disc: config/systems/disc.yaml

# Fits to your own data. Each becomes the folder results/fits/NAME.
# fits:
#   my_star: {system: my_star/start.yaml, setup: my_star/setup.yaml}

# The grids that `snakemake paper` uses.
paper:
  spherical: idealised_spherical
  plane_parallel: idealised_plane
