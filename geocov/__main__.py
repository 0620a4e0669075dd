"""`python -m geocov`."""

from geocov.cli import main

main()
