"""Emission spectra, receiver selectivity, and the power that couples between channels."""
