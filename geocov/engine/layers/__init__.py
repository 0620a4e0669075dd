"""The layers that need the terrain itself, and not only path loss."""
