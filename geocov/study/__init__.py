"""The study file, validated, and running it."""
