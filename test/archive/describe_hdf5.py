"""Prints, as JSON, what h5py sees below one group: every name, type, shape and attribute."""

import json
import sys

import h5py


def describe_type(dtype):
    text = h5py.check_string_dtype(dtype)
    return f"string {text.encoding} {text.length}" if text else str(dtype)


def describe(node, path, found):
    attributes = {}
    for name, value in node.attrs.items():
        stored = node.attrs.get_id(name)
        attributes[name] = [str(value), describe_type(stored.dtype), stored.shape]
    found[path] = {"attributes": attributes}
    if isinstance(node, h5py.Dataset):
        found[path].update(type=describe_type(node.dtype), shape=node.shape)
        if node.dtype.kind in "fiu" and node.size <= 100:
            found[path]["value"] = node[()].tolist()
    else:
        for name, child in node.items():
            describe(child, f"{path}/{name}", found)
    return found


with h5py.File(sys.argv[1], "r") as archive:
    print(json.dumps(describe(archive[sys.argv[2]], "", {})))
