# For editors; the workflow does not read it. Written by docs/generate.py in atmgrid's source.
$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  Download:
    additionalProperties: false
    description: Which published models to fetch, from where, and how patiently. See docs/howto/downloads.md.
    properties:
      source:
        description: '`phoenix` or `kurucz` for intensity spectra, or `goettingen-laws` for Claret & Southworth''s
          tables.'
        enum:
        - phoenix
        - kurucz
        - goettingen-laws
        title: Source
        type: string
      base_url:
        anyOf:
        - type: string
        - items:
            type: string
          type: array
        description: An `http://`, `https://` or `ftp://` address, or a local folder; or a list of them, which are
          asked in turn.
        title: Base Url
      mh:
        anyOf:
        - items:
            maximum: 1
            minimum: -5
            type: number
          minItems: 1
          type: array
        - maximum: 1
          minimum: -5
          type: number
        default:
        - 0.0
        description: 'PHOENIX and Kurucz: the metallicities [M/H], among those published.'
        title: Mh
        unit: dex
      teff:
        default:
        - 2300
        - 15000
        description: 'PHOENIX: the lowest and highest temperature, both included.'
        maxItems: 2
        minItems: 2
        prefixItems:
        - type: number
        - type: number
        title: Teff
        type: array
        unit: K
      logg:
        default:
        - 0
        - 6.5
        description: 'PHOENIX: the lowest and highest gravity, both included.'
        maxItems: 2
        minItems: 2
        prefixItems:
        - type: number
        - type: number
        title: Logg
        type: array
        unit: dex(cm / s2)
      resolution:
        default: 1
        description: 'PHOENIX: the wavelength step, 1 or 50.'
        enum:
        - 1
        - 50
        title: Resolution
        type: integer
        unit: Angstrom
      release:
        default: 2011
        description: 'PHOENIX: 2011 or 3. Their rays and microturbulence differ, so a grid has one or the other.'
        enum:
        - 2011
        - 3
        title: Release
        type: integer
      files:
        default: []
        description: 'Kurucz: the packs'' paths, such as `[gridp00/ip00k2new.pck]`, in place of those that `mh`
          implies.'
        items:
          type: string
        title: Files
        type: array
      connections:
        default: 4
        description: Files fetched at once, up to 16.
        maximum: 16
        minimum: 1
        title: Connections
        type: integer
      timeout:
        default: 60
        description: The silence after which a connection is given up.
        exclusiveMinimum: 0
        maximum: 3600
        title: Timeout
        type: number
        unit: s
      retries:
        default: 5
        description: The further tries after a failure. A try that gets further into a file than before is not counted.
        maximum: 100
        minimum: 0
        title: Retries
        type: integer
    required:
    - source
    - base_url
    title: Download
    type: object
  FilterFile:
    additionalProperties: false
    description: A filter curve of your own.
    properties:
      file:
        description: The path of the filter curve's file.
        minLength: 1
        title: File
        type: string
      name:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: The band's name in the cube; by default the file's stem.
        title: Name
      response:
        anyOf:
        - enum:
          - energy
          - photon
          type: string
        - type: 'null'
        default: null
        description: Whether the curve is an `energy` or a `photon` response, if the file does not say.
        title: Response
      unit:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: The wavelengths' unit, `angstrom`, `nm` or `um`, if the file does not say.
        title: Unit
    required:
    - file
    title: FilterFile
    type: object
  FitFiles:
    additionalProperties: false
    description: One fit, as `synth fit SYSTEM --setup SETUP` runs it.
    properties:
      system:
        description: The system file to start from.
        minLength: 1
        title: System
        type: string
      setup:
        description: The setup file, which names the data and the free keys.
        minLength: 1
        title: Setup
        type: string
    required:
    - system
    - setup
    title: FitFiles
    type: object
  Grid:
    additionalProperties: false
    description: One cube. It needs exactly one of inputs, sample, idealised and download.
    properties:
      inputs:
        anyOf:
        - items:
            minLength: 1
            type: string
          minItems: 1
          type: array
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: 'Your own spectra or tables: files, folders or glob patterns.'
        title: Inputs
      sample:
        anyOf:
        - enum:
          - standard
          - atlas9
          - phoenix
          type: string
        - type: 'null'
        default: null
        description: 'What ships with atmgrid: `standard`, the composite grid, or the few real spectra of `atlas9`
          or `phoenix`. A composite takes none of `table_bands`, `geometry`, `spectra`, `skip_bad` and `drop_raw`.'
        title: Sample
      idealised:
        anyOf:
        - $ref: '#/$defs/Idealised'
        - type: 'null'
        default: null
        description: Grey atmospheres, computed on the spot.
      download:
        anyOf:
        - $ref: '#/$defs/Download'
        - type: 'null'
        default: null
        description: Published models, to be fetched.
      bands:
        anyOf:
        - items:
            oneOf:
            - minLength: 1
              type: string
            - $ref: '#/$defs/FilterFile'
          minItems: 1
          type: array
        - oneOf:
          - minLength: 1
            type: string
          - $ref: '#/$defs/FilterFile'
        - type: 'null'
        default: null
        description: This grid's bands, in place of the config's.
        title: Bands
      table_bands:
        anyOf:
        - items:
            oneOf:
            - minLength: 1
              type: string
            - $ref: '#/$defs/FilterFile'
          minItems: 1
          type: array
        - oneOf:
          - minLength: 1
            type: string
          - $ref: '#/$defs/FilterFile'
        - type: 'null'
        default: null
        description: The band of each column of a table that is already integrated.
        title: Table Bands
      models:
        anyOf:
        - minLength: 1
          type: string
        - type: 'null'
        default: null
        description: The family to take from PHOEBE passband files, such as `ck2004` or `tmap_DA`. Each file is
          one band.
        title: Models
      response:
        anyOf:
        - enum:
          - energy
          - photon
          type: string
        - type: 'null'
        default: null
        description: 'With `models`: whether to take the `energy`-weighted table, as by default, or the `photon`-weighted
          one.'
        title: Response
      geometry:
        anyOf:
        - enum:
          - spherical
          - plane-parallel
          type: string
        - type: 'null'
        default: null
        description: '`spherical` or `plane-parallel`, in place of what the files say or their profiles show.'
        title: Geometry
      spectra:
        anyOf:
        - $ref: '#/$defs/Spectra'
        - type: boolean
        - type: 'null'
        default: null
        description: 'Also keep the spectra, as `results/spectra/NAME.zarr`: a block of its own keys, `true` or
          `false`.'
      skip_bad:
        default: false
        description: Leave bad models as holes, instead of stopping.
        title: Skip Bad
        type: boolean
      drop_raw:
        default: false
        description: Delete each downloaded file once it is integrated.
        title: Drop Raw
        type: boolean
      batch_size:
        default: 100
        description: The number of files that each job downloads or integrates.
        minimum: 1
        title: Batch Size
        type: integer
    title: Grid
    type: object
  Idealised:
    additionalProperties: false
    description: The options of `atmgrid idealised`.
    properties:
      geometry:
        description: '`spherical` or `plane-parallel`.'
        enum:
        - spherical
        - plane-parallel
        title: Geometry
        type: string
      teff:
        anyOf:
        - items:
            anyOf:
            - type: integer
            - type: number
            - type: string
          minItems: 1
          type: array
        - anyOf:
          - type: integer
          - type: number
          - type: string
        default:
        - 3000:6800:200
        description: 'Effective temperatures: numbers, or ranges `"START:STOP:STEP"`.'
        title: Teff
        unit: K
      logg:
        anyOf:
        - items:
            anyOf:
            - type: integer
            - type: number
            - type: string
          minItems: 1
          type: array
        - anyOf:
          - type: integer
          - type: number
          - type: string
        default:
        - 0:3.5:0.5
        description: 'Surface gravities: numbers, or such ranges.'
        title: Logg
        unit: dex(cm / s2)
      mass:
        default: 5.0
        description: The star's mass, which sets a spherical model's radius.
        exclusiveMinimum: 0
        title: Mass
        type: number
        unit: solMass
      opacity:
        default: 0.01
        description: The grey opacity.
        exclusiveMinimum: 0
        title: Opacity
        type: number
        unit: cm2 / g
    required:
    - geometry
    title: Idealised
    type: object
  Paper:
    additionalProperties: false
    description: The grids that `snakemake paper` uses.
    properties:
      spherical:
        default: idealised_spherical
        description: The grid that stands for the paper's NextGen models.
        title: Spherical
        type: string
      plane_parallel:
        default: idealised_plane
        description: The grid that stands for its Kurucz models.
        title: Plane Parallel
        type: string
    title: Paper
    type: object
  Spectra:
    additionalProperties: false
    description: How a grid's spectra are kept.
    properties:
      resolution:
        anyOf:
        - type: number
        - const: native
          type: string
        default: 1000.0
        description: The resolving power λ/Δλ, at least 10, or `native`. A source that is already coarser is kept
          as it is.
        title: Resolution
      range:
        anyOf:
        - maxItems: 2
          minItems: 2
          prefixItems:
          - type: number
          - type: number
          type: array
        - type: 'null'
        default: null
        description: The wavelengths to keep, as `[LOW, HIGH]`; by default all that the models cover.
        title: Range
        unit: Angstrom
    title: Spectra
    type: object
additionalProperties: false
description: The workflow's settings. See docs/reference/config.md.
properties:
  grids:
    additionalProperties:
      $ref: '#/$defs/Grid'
    description: A name and a grid for each cube. A grid has exactly one of `inputs`, `sample`, `idealised` and
      `download`. The name of a grid, a system or a fit becomes a file's name, so it may not hold a slash, a backslash,
      a brace or a lower-case `<word>`, nor begin with a dot, a dash or a blank.
    minProperties: 1
    title: Grids
    type: object
  bands:
    anyOf:
    - items:
        oneOf:
        - minLength: 1
          type: string
        - $ref: '#/$defs/FilterFile'
      minItems: 1
      type: array
    - oneOf:
      - minLength: 1
        type: string
      - $ref: '#/$defs/FilterFile'
    - type: 'null'
    default: null
    description: 'The bands of every grid that lists none: names such as `V` and `TESS`, paths of filter files,
      or `{file: ...}` entries. Without it, spectra are integrated in U B V R I J H K.'
    title: Bands
  workers:
    default: 1
    description: The number of processes in each `integrate` job. Batches also run side by side, one to a core.
    minimum: 1
    title: Workers
    type: integer
  scheduler:
    anyOf:
    - type: string
    - type: 'null'
    default: null
    description: The address of a dask.distributed scheduler, to which `integrate` jobs send their files.
    title: Scheduler
  systems:
    additionalProperties:
      minLength: 1
      type: string
    default: {}
    description: A name and a system file for each light curve.
    title: Systems
    type: object
  fits:
    additionalProperties:
      $ref: '#/$defs/FitFiles'
    default: {}
    description: A name, and a `system` and a `setup` file, for each fit.
    title: Fits
    type: object
  paper:
    $ref: '#/$defs/Paper'
    default:
      spherical: idealised_spherical
      plane_parallel: idealised_plane
required:
- grids
title: Config
type: object
