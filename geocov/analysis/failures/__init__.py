"""What a network loses when any one of its sites fails.

failures.py   the whole analysis, block by block
outages.py    reliability in some cells with each site off, sharing the work among them
result.py     its figures
"""
