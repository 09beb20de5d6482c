# For editors; the workflow does not read it. Written by docs/generate.py in atmgrid's source.
$schema: https://json-schema.org/draft/2020-12/schema
additionalProperties: false
description: Which published models to fetch, from where, and how patiently. See docs/howto/downloads.md.
properties:
  source:
    description: '`phoenix` or `kurucz` for intensity spectra, or `goettingen-laws` for Claret & Southworth''s tables.'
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
    description: An `http://`, `https://` or `ftp://` address, or a local folder; or a list of them, which are asked
      in turn.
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
    description: 'Kurucz: the packs'' paths, such as `[gridp00/ip00k2new.pck]`, in place of those that `mh` implies.'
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
