"""The release number."""

VERSION = "0.2.0"
RESULT_FORMAT = 1
"""Of summary.json and the files that it lists."""
