"""Campaigns: instances × methods × seeds, run on a Dask cluster and kept as they go.

`design` says what is to be run, `ledger` keeps it with its results, and `conductor` gets it done.
"""
