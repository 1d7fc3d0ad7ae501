import { Chain } from "../../src/mps/chain/chain.js";
import { atMost, near, type Row } from "../check.js";
import { GROUND_CASES, QUENCH_CASES, quenchError } from "../problems/tenpy.js";

export default function* chainTenpy(): Generator<Row> {
  for (const { name, model, options, energy, entropy } of GROUND_CASES) {
    const ground = new Chain(model).groundState(options);
    const middle = ground.state.entropies()[model.sites.length / 2 - 1];
    yield near("TeNPy", `${name}: energy`, {
      measured: ground.energy,
      expected: energy,
      tolerance: 1e-6,
    });
    yield near("TeNPy", `${name}: entropy`, {
      measured: middle,
      expected: entropy,
      tolerance: 1e-4,
    });
  }
  for (const quench of QUENCH_CASES) {
    yield atMost("TeNPy", `Néel quench, ${quench.name}: error of m(t)`, quenchError(quench), 1e-4);
  }
}
