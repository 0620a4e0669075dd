"""The common grid, the two map engines, and combining sites into layers."""
