"""Compares the Green's functions in pairs of files, original and copy, and prints the faults as JSON."""

import json
import sys

import h5py
import numpy as np

# forkdmft writes both signs of the frequency.
MAY_DIFFER = {"positive_freq_only", "start_at_0"}


def tag(node):
    value = node.attrs.get("Format", node.attrs.get("TRIQS_HDF5_data_scheme", ""))
    return value.decode() if isinstance(value, bytes) else value


def functions(group):
    for child in group.values():
        if isinstance(child, h5py.Group):
            yield from [child] if "data" in child and "mesh" in child else functions(child)


def mesh_faults(theirs, ours, is_half):
    if tag(theirs) and tag(theirs) != tag(ours):
        yield theirs.name
    for name, node in theirs.items():
        if name in MAY_DIFFER or (is_half and name == "size") or (name == "kind" and node[()] != 0):
            continue
        if name not in ours:
            yield node.name
        elif isinstance(node, h5py.Group):
            yield from mesh_faults(node, ours[name], is_half)
        elif not np.array_equal(node[()], ours[name][()]):
            yield node.name
        elif node.dtype.kind in "bif" and node.dtype.kind != ours[name].dtype.kind:
            yield node.name


def function_faults(theirs, ours):
    mesh = theirs["mesh"]
    is_half = any(name in mesh and mesh[name][()] for name in ("positive_freq_only", "start_at_0"))
    expected = theirs["data"][()]
    if is_half:
        expected = np.concatenate([expected[::-1] * [1, -1], expected])
    is_same = np.array_equal(expected, ours["data"][()], equal_nan=True)
    marks = ["__complex__" in gf["data"].attrs for gf in (theirs, ours)]
    if not is_same or marks[0] != marks[1] or tag(ours) != "Gf" or set(ours) != {"data", "mesh"}:
        yield theirs.name
    yield from mesh_faults(mesh, ours["mesh"], is_half)


compared, faults = 0, []
for original, copy in zip(sys.argv[1::2], sys.argv[2::2]):
    with h5py.File(original, "r") as source, h5py.File(copy, "r") as target:
        for gf in functions(source):
            compared += 1
            found = function_faults(gf, target[gf.name]) if gf.name in target else [gf.name]
            faults += [original + name for name in found]
print(json.dumps({"compared": compared, "faults": faults}))
