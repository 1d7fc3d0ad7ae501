"""Runs one case in TeNPy, and prints its CPU seconds without the set-up."""

import json
import sys
import time
import warnings

from tenpy.algorithms import dmrg, tdvp, tebd
from tenpy.models.hubbard import FermiHubbardChain
from tenpy.models.spins import SpinChain
from tenpy.networks.mps import MPS

warnings.simplefilter("ignore")
case = sys.argv[1]
length, bond = {"heisenberg": (100, 200), "hubbard": (32, 300)}.get(case, (64, 128))
if case == "hubbard":
    model = FermiHubbardChain({"L": length, "t": 1.0, "U": 4.0, "bc_MPS": "finite"})
else:
    model = SpinChain({"L": length, "S": 0.5, "conserve": "Sz", "bc_MPS": "finite"})
state = MPS.from_product_state(model.lat.mps_sites(), ["up", "down"] * (length // 2))
truncation = {"chi_max": bond, "svd_min": 1e-10}

start = time.process_time()
if case in ("tebd", "tdvp"):
    options = {"dt": 0.05, "N_steps": 80, "trunc_params": truncation}
    if case == "tebd":
        tebd.TEBDEngine(state, model, {**options, "order": 2}).run()
    else:
        tdvp.TwoSiteTDVPEngine(state, model, {**options, "lanczos_params": {"P_tol": 1e-10}}).run()
else:
    options = {"mixer": False, "combine": True, "trunc_params": truncation}
    engine = dmrg.TwoSiteDMRGEngine(state, model, options)
    engine.pre_run_initialize()
    energies = [float("inf"), engine.run_iteration()[0]]
    while abs(energies[-1] - energies[-2]) >= 1e-9:
        energies.append(engine.run_iteration()[0])
    print(energies[-1], len(energies) - 1, file=sys.stderr)
print(json.dumps({"seconds": time.process_time() - start}))
