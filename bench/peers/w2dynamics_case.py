"""Solves SrVO3's impurity problem many times with w2dynamics, and prints the scatter of Im G(iω).

Arguments: the table of Δ(τ), the impurity level, and "kanamori" or "density".
"""

import json
import sys
import tempfile

import numpy as np
from mpi4py import MPI
from w2dyn.auxiliaries import config
from w2dyn.dmft import impurity
from w2dyn.dmft.cthyb_solver import CtHybSolver

BETA, FREQUENCIES, RUNS = 40, 16, 150
table, level, case = np.loadtxt(sys.argv[1]), float(sys.argv[2]), sys.argv[3]

# The best settings of a scan: the matrix algorithm for both, and no measurement but G(τ).
PARAMETERS = f"""
[General]
beta = {BETA}
NAt = 1
magnetism = para
FTType = plain
[Atoms]
[[1]]
Nd = 3
Hamiltonian = {case.capitalize()}
Udd = 4.0
Jdd = 0.6
Vdd = 2.8
[QMC]
Nwarmups = 100000
Nwarmups2Plus = 0
ReuseMCConfig = 1
Nmeas = 1500
NCorr = 110
TaudiffMax = 6.3
Ntau = 1000
Nftau = {len(table)}
Niw = {FREQUENCIES}
NLegMax = 1
NLegOrder = 1
MeasDensityMatrix = 0
"""
with tempfile.NamedTemporaryFile("w") as file:
    file.write(PARAMETERS)
    file.flush()
    settings = config.get_cfg(file.name, {}, err=sys.stderr)
settings["QMC"]["FTType"] = "plain"

unit = np.eye(6).reshape(3, 2, 3, 2)
unused = np.zeros((2 * FREQUENCIES, *unit.shape), complex)
# Its hybridization function is F(τ) = −Δ(β − τ).
bath = np.multiply.outer(-table[::-1, 1], unit)
interaction = config.atomlist_from_cfg(settings, 3)[0].dd_int
problem = impurity.ImpurityProblem(
    BETA, unused, unused, None, bath, -level * unit, interaction, paramag=True
)
solver = CtHybSolver(settings, 1, 0, 0, 0, False, MPI.COMM_SELF)

chain, greens, seconds = [], [], []
for run in range(RUNS + 1):
    solver.set_problem(problem)
    result = solver.solve(run, chain)
    # It bins −G(τ).
    in_time = -result.other["gtau"].mean().mean(axis=(0, 1))
    times = (np.arange(len(in_time)) + 0.5) * BETA / len(in_time)
    phases = np.outer((2 * np.arange(FREQUENCIES) + 1) * np.pi / BETA, times)
    greens.append(BETA * np.mean(np.sin(phases) * in_time, axis=1))
    seconds.append(result.other["time-qmc"].mean())

# The first run holds the warm-up.
values, errors = np.mean(greens[1:], 0), np.std(greens[1:], 0, ddof=1) / np.sqrt(RUNS)
print(json.dumps({"seconds": sum(seconds[1:]), "values": [*values], "errors": [*errors]}))
