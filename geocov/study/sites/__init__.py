"""Reading sites from tables, vector files and SPLAT!'s files."""
