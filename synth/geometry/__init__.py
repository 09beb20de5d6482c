"""Shapes, and which parts of them an observer sees. Lengths are in units of the semi-major axis.

Two frames are used, both centred on the body in question:

- the body frame (x, y, z), with x toward the companion and z along the spin;
- the sky frame (X, Y, Z), with Z toward the observer and Y along the projected spin.
"""
