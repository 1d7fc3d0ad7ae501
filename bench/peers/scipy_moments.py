"""Times the Chebyshev recursion on SciPy's sparse matrices, for `kpm.ts`.

Arguments: a folder with the matrix and the start vectors, the radius, and the number of moments.
"""
import json
import sys
import time

import numpy as np
import scipy.sparse

folder, radius, count = sys.argv[1], float(sys.argv[2]), int(sys.argv[3])
starts, columns = (np.fromfile(f"{folder}/{name}", np.int32) for name in ("starts", "columns"))
twice = scipy.sparse.csr_matrix((np.fromfile(f"{folder}/values") * (2 / radius), columns, starts))
block = np.fromfile(f"{folder}/vectors").reshape(twice.shape[0], -1)


def moments_of(start):
    previous, current = start, twice @ start / 2
    moments = [np.vdot(start, start), np.vdot(current, start)]
    while len(moments) < count:
        moments.append(2 * np.vdot(current, current) - moments[0])
        following = twice @ current
        following -= previous
        moments.append(2 * np.vdot(following, current) - moments[1])
        previous, current = current, following
    return np.array(moments)


# SciPy gets the better of its two ways: one vector at a time, or all as a block.
seconds = []
for vectors in ([np.ascontiguousarray(column) for column in block.T], [block]):
    begin = time.process_time()
    moments = sum(moments_of(vector) for vector in vectors) / block.shape[1]
    seconds.append(time.process_time() - begin)
print(json.dumps({"seconds": min(seconds), "moments": moments.tolist()}))
