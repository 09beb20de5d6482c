"""The experiments of Orosz & Hauschildt (2000), repeated with any two cubes.

Run it as ``python -m synth.paper``. It adds no public name to `synth`.
"""
