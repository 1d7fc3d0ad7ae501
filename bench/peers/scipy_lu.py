"""Times SciPy's sparse LU on the system that bench/transport.ts wrote into a folder."""
import json
import sys
import time
from pathlib import Path

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import splu


def read(name, dtype):
    return np.fromfile(Path(sys.argv[1]) / name, dtype=dtype)


matrix = csr_matrix((read("values", complex), read("columns", np.int32), read("starts", np.int32)))
matrix = matrix.tocsc()
source = np.zeros(matrix.shape[0], dtype=complex)
source[read("source_rows", np.int32)] = read("source", complex)


def solve(ordering, **settings):
    wall, cpu = time.perf_counter(), time.process_time()
    solution = splu(matrix, permc_spec=ordering, **settings).solve(source)
    return {
        "ordering": ordering,
        "seconds": time.perf_counter() - wall,
        "cpuSeconds": time.process_time() - cpu,
        "solution": solution[read("wanted_rows", np.int32)].view(float).tolist(),
    }


runs = [
    solve("COLAMD"),
    solve("MMD_AT_PLUS_A", diag_pivot_thresh=0.001, options={"SymmetricMode": True}),
]
print(json.dumps(min(runs, key=lambda run: run["cpuSeconds"])))
