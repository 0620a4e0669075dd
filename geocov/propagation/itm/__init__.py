"""The Irregular Terrain Model (Longley-Rice), point to point.

From G. A. Hufford, "The ITS Irregular Terrain Model, version 1.2.2: The Algorithm" (NTIA), with
the constants of NTIA's version 1.4. Lengths are in metres and angles in radians.
"""
