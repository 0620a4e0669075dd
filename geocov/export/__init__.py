"""Formats that other programs read: GIS vectors, Google Earth, NetCDF, CSV and pictures."""
