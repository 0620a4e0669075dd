"""The release number."""

VERSION = "0.1.0"
RESULT_FORMAT = 1
"""Of summary.json and the files that it lists."""
