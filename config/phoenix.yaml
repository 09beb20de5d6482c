# The whole Göttingen PHOENIX grid: at 1 Å, 823 files and 13 GB for solar metallicity, over 100 GB for all.
#   snakemake --configfile config/phoenix.yaml
# The public addresses have not been tested; see docs/howto/downloads.md.
grids:
  phoenix_full:
    download:
      source: phoenix
      base_url:  # asked in turn; a local folder will do too
        - https://phoenix.astro.physik.uni-goettingen.de/data
        - https://ftp.gwdg.de/pub/misc/phoenix
        - ftp://phoenix.astro.physik.uni-goettingen.de
      teff: [2300, 15000]
      logg: [0.0, 6.5]
      mh: [0.0]  # any of -4, -3, -2, -1.5, -1, -0.5, 0, 0.5, 1
      resolution: 1  # Å; or 50, for far smaller files
      release: 2011  # or 3, which reaches 5.5 µm, and adds [M/H] -2.5 and the models past 12000 K and log g 6
    batch_size: 50
    spectra: {resolution: 1000}  # a thirteenth of the files' size, and as much again in the cache; or false
    drop_raw: false  # true deletes each batch once it is integrated; a new band then comes from the spectra

paper:
  spherical: phoenix_full
