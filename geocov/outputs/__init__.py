"""The folder that each command writes: a run's results, a comparison, a design and so on."""
