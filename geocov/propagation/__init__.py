"""Loss over one profile. No files and no maps."""
