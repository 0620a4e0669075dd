"""The Anderson 2D model (TIA TR8 WG8.8 report, section 5.2).

The kernels work on x, the distance from the transmitter, and y = ground − x² / 2a, with the
antenna heights added at the two ends. Rays are straight in these coordinates.
"""
