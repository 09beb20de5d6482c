# Göttingen's spherical PHOENIX models over the range of Orosz & Hauschildt (2000): Teff to 6800 K and
# log g to 3.5. 336 files of 16 MB.
#   snakemake --configfile config/phoenix_giants.yaml
# The public addresses have not been tested; see docs/howto/downloads.md.
grids:
  phoenix_giants:
    download:
      source: phoenix
      base_url:  # asked in turn; a local folder will do too
        - https://phoenix.astro.physik.uni-goettingen.de/data
        - https://ftp.gwdg.de/pub/misc/phoenix
        - ftp://phoenix.astro.physik.uni-goettingen.de
      teff: [2300, 6800]
      logg: [0.0, 3.5]
      mh: [0.0]
      resolution: 1  # Å; or 50, for far smaller files
    batch_size: 50
    spectra: {resolution: 1000}  # a thirteenth of the files' size, and as much again in the cache; or false
    drop_raw: false  # true deletes each batch once it is integrated; a new band then comes from the spectra

paper:
  spherical: phoenix_giants
