"""Congested bands, whose interferers are known only as distributions."""
