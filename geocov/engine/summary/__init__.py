"""A run's figures: added up block by block, and then put in words."""
