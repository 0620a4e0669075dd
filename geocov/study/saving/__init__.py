"""Writing a study as TOML, with its file's comments and order."""
