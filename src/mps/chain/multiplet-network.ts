// The sites of a chain in multiplets of the spin, and perhaps of the pseudospin η of Yang and Zhang (1990):
// η_z = (N − L)/2, and η⁺ = Σ ± c†↑ c†↓ with opposite signs on the two sublattices.

import * as C from "../../linalg/complex.js";
import { diagonalMatrix, entry, type Matrix, zeros } from "../../linalg/dense/matrix.js";
import { matmul, times } from "../../linalg/dense/operations.js";
import type { SiteType } from "../../models/chain/sites.js";
import { combinations } from "../../tensor/coupling-tree.js";
import { Site } from "../../tensor/site-basis.js";
import { type Charge, NEUTRAL, SU2, Symmetry, spinsOf } from "../../tensor/symmetry.js";
import { Network } from "../network.js";
import { compileOperator, type ProductTerm } from "../operators/compile-operator.js";
import type { TreeOperator } from "../operators/tree-operator.js";
import { type PackedState, packState } from "../packed-state.js";
import type { TreeState } from "../tree-state.js";
import type { ChainNetwork } from "./chain-network.js";
import type { Mpo } from "./mpo.js";

/** A Hamiltonian is `operator` + μ (N − L), where μ is 0 without the pseudospin. */
export interface InvariantOperator {
  readonly operator: TreeOperator;
  readonly mu: number;
}

/** The place of a quantum number among the components of a charge, if it is conserved outright. */
function componentOf({ conserved }: ChainNetwork, name: string): number | undefined {
  const index = conserved.findIndex((number) => number.name === name && number.modulus === 0);
  return index < 0 ? undefined : index + 1;
}

function matrixOf({ operators, states }: SiteType, name: string): Matrix {
  return operators.get(name)?.matrix ?? zeros(states.length, states.length);
}

export class MultipletNetwork extends Network {
  private readonly numberAt?: number;

  /** @param sublattices ±1 for each site, to use the pseudospin too */
  constructor(
    readonly chain: ChainNetwork,
    sublattices?: readonly number[],
  ) {
    const spinAt = componentOf(chain, "Sz");
    const numberAt = sublattices && componentOf(chain, "N");
    const moduli = chain.symmetry.moduli.map((modulus, at) =>
      at === spinAt || at === numberAt ? SU2 : modulus,
    );
    const symmetry = new Symmetry(moduli, true);
    const known = new Map<SiteType, Site[]>();
    const sites = chain.types.map((type, node) => {
      const sign = sublattices?.[node] ?? 1;
      const build = (): Site => {
        const weights = chain.sites[node].charges.map((charge) =>
          symmetry.abelian.charge(
            chain.symmetry
              .components(charge)
              .map((value, at) => (at === numberAt ? value / 2 - 1 : value)),
          ),
        );
        const pair = times(sign, matmul(matrixOf(type, "cdag_up"), matrixOf(type, "cdag_down")));
        const raisers = moduli.flatMap((modulus, at) =>
          modulus === SU2 ? [at === spinAt ? matrixOf(type, "S+") : pair] : [],
        );
        return new Site(symmetry, weights, raisers);
      };
      const bySign = known.get(type) ?? [];
      known.set(type, bySign);
      bySign[sign + 1] ??= build();
      return bySign[sign + 1];
    });
    super(symmetry, sites, chain.parents);
    this.numberAt = numberAt;
  }

  get hasPseudospin(): boolean {
    return this.numberAt !== undefined;
  }

  /** The components of a charge of the chain as those of a weight. Some may be left open. */
  weightComponents<Value extends number | undefined>(
    components: readonly Value[],
    sites = this.size,
  ): Value[] {
    return components.map((value, at) =>
      at === this.numberAt && value !== undefined ? ((value / 2 - sites) as Value) : value,
    );
  }

  /** The place of the spin among the SU(2) factors. */
  get spinFactor(): number {
    const before = this.symmetry.moduli.slice(0, componentOf(this.chain, "Sz"));
    return before.filter((modulus) => modulus === SU2).length;
  }

  private shiftOf(charge: Charge): Charge {
    return this.symmetry.abelian.charge(
      this.weightComponents(this.chain.symmetry.components(charge), 0),
    );
  }

  private converted(products: readonly ProductTerm[]): ProductTerm[] {
    return products.map(({ coefficient, factors }) => ({
      coefficient,
      factors: factors.map((factor) => ({ ...factor, charge: this.shiftOf(factor.charge) })),
    }));
  }

  /** The tensor operator that has these terms as a component, if their spin is definite and at most 1 above the least. */
  tensorOperator({
    products,
  }: Mpo): { operator: TreeOperator; projections: number[]; addedElectrons: number } | undefined {
    const shift = this.shiftOf(this.chain.shiftOf(products[0]?.factors ?? []));
    const projections = this.symmetry.projections(shift);
    const addedElectrons =
      this.numberAt === undefined ? 0 : this.symmetry.abelian.components(shift)[this.numberAt];
    const terms = this.converted(products);
    for (const spins of combinations(projections.map((m) => [Math.abs(m), Math.abs(m) + 2]))) {
      const operator = compileOperator(this, terms, spinsOf(spins));
      if (!operator.isPartial) return { operator, projections, addedElectrons };
    }
    return undefined;
  }

  /** Nothing if the Hamiltonian lacks this symmetry. */
  invariant({ products }: Mpo): InvariantOperator | undefined {
    const mu = this.hasPseudospin ? pairEnergy(products) / 2 : 0;
    const excess = diagonalMatrix([-1, 0, 0, 1]);
    const removed = this.sites.map((_, node) => ({
      coefficient: C.complex(-mu),
      factors: [{ node, matrix: excess, charge: NEUTRAL }],
    }));
    const operator = compileOperator(this, [
      ...this.converted(products),
      ...(mu === 0 ? [] : removed),
    ]);
    return operator.isPartial ? undefined : { operator, mu };
  }
}

/** What the on-site terms ask for two electrons on the first site. */
function pairEnergy(products: readonly ProductTerm[]): number {
  return products
    .filter(({ factors }) => factors.length === 1 && factors[0].node === 0)
    .reduce(
      (sum, { coefficient, factors: [{ matrix }] }) =>
        sum + coefficient.re * (entry(matrix, 3, 3).re - entry(matrix, 0, 0).re),
      0,
    );
}

/** Signs that differ across every hopping, if there are any. Where that is impossible, H will not be invariant. */
function sublatticesOf({ products, network }: Mpo): number[] {
  const neighbours = network.sites.map((): number[] => []);
  for (const { factors } of products) {
    if (factors.length !== 2 || network.symmetry.parity(factors[0].charge) === 0) continue;
    neighbours[factors[0].node].push(factors[1].node);
    neighbours[factors[1].node].push(factors[0].node);
  }
  const signs = network.sites.map(() => 0);
  for (const first of signs.keys()) {
    signs[first] ||= 1;
    for (const reached = [first]; reached.length > 0; ) {
      const node = reached.pop() as number;
      const fresh = neighbours[node].filter((other) => signs[other] === 0);
      for (const other of fresh) signs[other] = -signs[node];
      reached.push(...fresh);
    }
  }
  return signs;
}

export interface SymmetricForm extends InvariantOperator {
  readonly network: MultipletNetwork;
}

const forms = new WeakMap<Mpo, Map<boolean, SymmetricForm | undefined>>();

function findForm(hamiltonian: Mpo, withPseudospin: boolean): SymmetricForm | undefined {
  const { network: chain } = hamiltonian;
  const hasSpins = chain.types.every(
    ({ quantumNumbers, operators }) => operators.has("S+") || !quantumNumbers.includes("Sz"),
  );
  if (!hasSpins || componentOf(chain, "Sz") === undefined) return undefined;
  const hasPairs =
    componentOf(chain, "N") !== undefined && chain.types.every(({ name }) => name === "electron");
  if (withPseudospin && !hasPairs) return undefined;
  const network = new MultipletNetwork(
    chain,
    withPseudospin ? sublatticesOf(hamiltonian) : undefined,
  );
  const invariant = network.invariant(hamiltonian);
  return invariant && { ...invariant, network };
}

/** A Hamiltonian on multiplets, if it conserves the spin, and the pseudospin where that is asked for. */
export function symmetricForm(
  hamiltonian: Mpo,
  withPseudospin: boolean,
): SymmetricForm | undefined {
  const known = forms.get(hamiltonian) ?? new Map();
  forms.set(hamiltonian, known);
  if (!known.has(withPseudospin)) known.set(withPseudospin, findForm(hamiltonian, withPseudospin));
  return known.get(withPseudospin);
}

/** A singlet for a job on the same chain, which can then go on with SU(2). */
export type SingletData = PackedState & { readonly hasPseudospin: boolean };

export function singletData(state: TreeState): SingletData {
  return { ...packState(state), hasPseudospin: (state.network as MultipletNetwork).hasPseudospin };
}
