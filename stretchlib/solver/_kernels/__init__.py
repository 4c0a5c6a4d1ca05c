"""The compiled loops. Importing any of these modules loads numba, so callers do it late."""
