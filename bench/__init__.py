"""The benchmark: BLAStoff beside python-graphblas and SciPy. See `python -m bench --help`."""
