"""A study's licence contours, and the overlaps that their rules bar."""
