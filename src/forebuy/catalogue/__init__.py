"""Many items planned at once, on Dask. Start reading at `planning`.

base + items -> jobs (with `shared_data`) -> journal -> local or cluster workers -> result

Nothing is imported here, because a cluster's scheduler imports `remote` and needs no solver.
"""
