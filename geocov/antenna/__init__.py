"""Antenna patterns: reading them, and aiming them."""
