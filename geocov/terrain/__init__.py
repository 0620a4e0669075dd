"""Elevations and profiles."""
