"""A prepared study, computed block by block on threads or on Dask."""
