"""Recommendation ITU-R P.1812-8. Equation numbers are its own.

As there, distances are in km, heights in metres, angles in mrad and frequency in GHz.
"""
