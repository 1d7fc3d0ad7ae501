"""Copies a solid_dmft archive of three orbitals, with a known self-energy and local rotation."""

import shutil
import sys

import h5py
import numpy as np

shutil.copyfile(sys.argv[1], sys.argv[2])
with h5py.File(sys.argv[2], "r+") as archive:
    rotation = np.array([[0.6, 0.8j, 0], [0.8j, 0.6, 0], [0, 0, 1]])
    archive["DMFT_input/rot_mat/0"][...] = np.stack([rotation.real, rotation.imag], axis=-1)
    for orbital in range(3):
        data = archive[f"DMFT_results/last_iter/Sigma_freq_0/down_{orbital}/data"]
        data[...] = np.broadcast_to([orbital + 1.0, 0.0], data.shape)
