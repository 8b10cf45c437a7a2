"""Loading by SciPy and pandas."""

import numpy as np
import scipy.io
from scipy.sparse import csr_array

from bench.peers import Answer, main, timed


def edge_list(path: str) -> csr_array:
    """The matrix of a `txt` list of numbers or a `csv` list of names."""
    import pandas as pd  # Only here, so that it adds nothing to the other programs' memory.

    if path.endswith(".txt"):
        edges = pd.read_csv(path, sep="\t", names=["source", "target", "weight"], dtype=np.int32)
        rows, columns = edges["source"].to_numpy(), edges["target"].to_numpy()
    else:
        edges = pd.read_csv(path)
        rows, columns = pd.factorize(pd.concat([edges["source"], edges["target"]]))[0].reshape(2, -1)
    n = max(rows.max(), columns.max()) + 1
    return csr_array((edges["weight"].to_numpy(float), (rows, columns)), shape=(n, n))


def load(path: str) -> Answer:
    """From a file to compressed rows."""
    graph = timed(lambda: scipy.io.mmread(path).tocsr() if path.endswith(".mtx") else edge_list(path))
    return graph.shape[0], graph.nnz, graph.sum()


if __name__ == "__main__":
    main({"load": load})
