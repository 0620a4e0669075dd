"""Arrays, tables and shapes that are given in place of files."""
