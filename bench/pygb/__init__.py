"""PyGB's four algorithms, in our Python package and, statement for statement, in python-graphblas.

They are plainer than their namesakes in `programs/`: every vertex is relaxed in every round of the shortest
paths, and PageRank stores its matrix of probabilities.
"""

ALGORITHMS = ("levels", "distances", "closures", "ranks")

DAMPING = 0.85
ROUNDS = 20  # of PageRank, each of which also measures its change

# A kernel is run for at least so many seconds, so that the median of a short one is steady.
LEAST_SECONDS = 0.3
