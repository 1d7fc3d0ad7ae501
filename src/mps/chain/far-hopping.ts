// Sweeps move a charge only between neighbours, so it stays in the first well that it finds. A weak
// hopping between all sites lets it reach a deeper one at any distance.

import * as C from "../../linalg/complex.js";
import type { ChainTerm } from "../../models/chain/terms.js";
import type { Random } from "../../runtime/random.js";
import { clebschGordan } from "../../tensor/clebsch-gordan.js";
import { type Charge, NEUTRAL } from "../../tensor/symmetry.js";
import { identityOn } from "../measure.js";
import { type Network, ROOT } from "../network.js";
import { multiplyOperators } from "../operators/operator-product.js";
import { addOperators, scaleOperator, type TreeOperator } from "../operators/tree-operator.js";
import type { ChainNetwork } from "./chain-network.js";
import { Mpo } from "./mpo.js";
import { MultipletNetwork } from "./multiplet-network.js";

/** For each change of the charge, or else its opposite, the sum of the site operators that make it. */
function randomLadders(network: ChainNetwork, random: Random): Mpo[] {
  const byCharge = new Map<Charge, ChainTerm[]>();
  for (const [site, { operators }] of network.types.entries()) {
    for (const name of operators.keys()) {
      const term: ChainTerm = [
        (0.5 + random.uniform()) * Math.sign(random.uniform() - 0.5),
        name,
        site,
      ];
      const charge = network.shiftOf(network.productTerms([term])[0]?.factors ?? []);
      const isCovered =
        !byCharge.has(charge) && byCharge.has(network.symmetry.subtract(NEUTRAL, charge));
      if (charge !== NEUTRAL && !isCovered)
        byCharge.set(charge, [...(byCharge.get(charge) ?? []), term]);
    }
  }
  return [...byCharge.values()].map((terms) => new Mpo(network, terms));
}

/** With SU(2), the scalar part of A†A. */
function squared(ladder: Mpo, network: Network): TreeOperator {
  if (!(network instanceof MultipletNetwork))
    return multiplyOperators(ladder.adjoint().tree, ladder.tree);
  const [left, right] = [ladder.adjoint(), ladder].map((each) => network.tensorOperator(each));
  if (!left || !right) return scaleOperator(identityOn(network), C.complex(0));
  const spins = network.symmetry.spins(right.operator.nodes[ROOT].channels[0].charge);
  const amplitude = spins.reduce(
    (product, spin, at) =>
      product * clebschGordan(spin, left.projections[at], spin, right.projections[at], 0),
    1,
  );
  return scaleOperator(multiplyOperators(left.operator, right.operator), C.complex(amplitude));
}

/** H − (strength/L) Σ A†A, with A = Σ_i r_i O_i for random r_i and each kind of ladder operator O. */
export function withFarHopping(
  hamiltonian: TreeOperator,
  chain: ChainNetwork,
  strength: number,
  random: Random,
): TreeOperator {
  return randomLadders(chain, random)
    .map((ladder) => squared(ladder, hamiltonian.network))
    .map((hopping) => scaleOperator(hopping, C.complex(-strength / chain.size)))
    .reduce(addOperators, hamiltonian);
}

/** Whether every term comes at all places where it fits, with one coefficient. */
export function isUniform({ products, network }: Mpo): boolean {
  const shapes = new Map<string, { places: number; coefficients: C.Complex[] }>();
  for (const { coefficient, factors } of products.filter((product) => product.factors.length > 0)) {
    const first = factors[0].node;
    const key = factors.map(({ node, matrix }) => `${node - first}:${matrix.data}`).join(" ");
    const shape = shapes.get(key) ?? {
      places: network.size - factors[factors.length - 1].node + first,
      coefficients: [],
    };
    shape.coefficients.push(coefficient);
    shapes.set(key, shape);
  }
  return [...shapes.values()].every(
    ({ places, coefficients }) =>
      coefficients.length === places &&
      coefficients.every((each) => C.abs(C.subtract(each, coefficients[0])) === 0),
  );
}
