"""A function over many items, on this machine's cores or a Dask cluster. Start reading at `run`.

Nothing is imported here, because a cluster's scheduler imports `remote` and needs no more.
"""
