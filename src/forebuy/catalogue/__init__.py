"""Many items planned at once, on Dask."""
