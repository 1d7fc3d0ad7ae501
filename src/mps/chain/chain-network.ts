import { frobeniusNorm, matmul } from "../../linalg/dense/operations.js";
import { checkChainLength, type Sector } from "../../models/chain/models.js";
import type { SiteType } from "../../models/chain/sites.js";
import {
  type ChainFactor,
  type ChainProduct,
  type ChainTerm,
  elementaryProducts,
  factorKey,
  operatorOf,
} from "../../models/chain/terms.js";
import { InputError } from "../../runtime/errors.js";
import { Site } from "../../tensor/site-basis.js";
import { type Charge, NEUTRAL, Symmetry } from "../../tensor/symmetry.js";
import { Network } from "../network.js";
import type { ProductTerm, SiteFactor } from "../operators/compile-operator.js";
import { chainParents } from "../topologies.js";

/** A quantum number that the Hamiltonian conserves. Charges hold twice its value: an integer. */
export interface ConservedNumber {
  readonly name: string;
  /** Of twice the value; 0 if it is conserved outright. */
  readonly modulus: number;
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? Math.abs(a) : greatestCommonDivisor(b, a % b);
}

/** Twice the entry that belongs to a quantum number; 0 on a site that does not have it. */
export function doubledValue(type: SiteType, values: readonly number[], name: string): number {
  return 2 * (values[type.quantumNumbers.indexOf(name)] ?? 0);
}

/** The quantum numbers that every term conserves, at least modulo some integer. */
function conservedNumbers(
  types: readonly SiteType[],
  products: readonly ChainProduct[],
): ConservedNumber[] {
  const names = new Set(types.flatMap(({ quantumNumbers }) => quantumNumbers));
  return [...names].flatMap((name) => {
    const shiftOf = (factor: ChainFactor): number =>
      doubledValue(types[factor.site], operatorOf(types, factor).shift, name);
    const modulus = products
      .map(({ factors }) => factors.reduce((sum, factor) => sum + shiftOf(factor), 0))
      .reduce(greatestCommonDivisor, 0);
    const tellsStatesApart = types.some((type) => {
      const [first, ...others] = type.values.map((values) => doubledValue(type, values, name));
      return others.some((value) => modulus === 0 || (value - first) % modulus !== 0);
    });
    return tellsStatesApart ? [{ name, modulus }] : [];
  });
}

/** The sites of a chain, with the charges that a Hamiltonian conserves. */
export class ChainNetwork extends Network {
  readonly conserved: readonly ConservedNumber[];
  private readonly chargeOf: (type: SiteType, parity: number, values: readonly number[]) => Charge;
  private readonly siteFactors = new Map<string, SiteFactor>();

  /** @param conserve which quantum numbers may be used; all by default */
  constructor(
    readonly types: readonly SiteType[],
    hamiltonian: readonly ChainTerm[],
    conserve?: readonly string[],
  ) {
    checkChainLength(types.length);
    const available = conservedNumbers(types, elementaryProducts(types, hamiltonian));
    for (const name of conserve ?? []) requireConserved(available, name, "conserve");
    const conserved = available.filter(({ name }) => conserve?.includes(name) ?? true);
    const symmetry = new Symmetry([2, ...conserved.map(({ modulus }) => modulus)], true);
    const chargeOf = (type: SiteType, parity: number, values: readonly number[]): Charge =>
      symmetry.charge([parity, ...conserved.map(({ name }) => doubledValue(type, values, name))]);
    const sites = types.map(
      (type) =>
        new Site(
          symmetry,
          type.values.map((values, state) => chargeOf(type, type.parities[state], values)),
        ),
    );
    super(symmetry, sites, chainParents(types.length));
    this.conserved = conserved;
    this.chargeOf = chargeOf;
  }

  /** The terms as matrices on sites. Equal factors are one object, so that they can be looked up. */
  productTerms(terms: readonly ChainTerm[]): ProductTerm[] {
    return elementaryProducts(this.types, terms)
      .map(({ coefficient, factors }) => ({
        coefficient,
        factors: [...new Set(factors.map(({ site }) => site))].map((node) =>
          this.siteFactor(factors.filter(({ site }) => site === node)),
        ),
      }))
      .filter(({ factors }) => factors.every(({ matrix }) => frobeniusNorm(matrix) > 0));
  }

  /** How a product changes the charge. */
  shiftOf(factors: readonly SiteFactor[]): Charge {
    return factors.reduce((sum, { charge }) => this.symmetry.add(sum, charge), NEUTRAL);
  }

  sectorOf(charge: Charge): Sector {
    const [, ...doubled] = this.symmetry.components(charge);
    return Object.fromEntries(this.conserved.map(({ name }, index) => [name, doubled[index] / 2]));
  }

  private siteFactor(factors: readonly ChainFactor[]): SiteFactor {
    const key = factors.map(factorKey).join(" ");
    const node = factors[0].site;
    const factor =
      this.siteFactors.get(key) ??
      factors
        .map((each): SiteFactor => {
          const { matrix, isOdd, shift } = operatorOf(this.types, each);
          return { node, matrix, charge: this.chargeOf(this.types[node], Number(isOdd), shift) };
        })
        .reduce((a, b) => ({
          node,
          matrix: matmul(a.matrix, b.matrix),
          charge: this.shiftOf([a, b]),
        }));
    this.siteFactors.set(key, factor);
    return factor;
  }
}

export function requireConserved(
  conserved: readonly ConservedNumber[],
  name: string,
  location: string,
): void {
  const names = conserved.map((number) => number.name);
  if (names.includes(name)) return;
  const remedy = names.length > 0 ? `Use only ${names.join(", ")}` : "Leave it out";
  throw new InputError(location, `names ${name}, which this chain does not conserve`, remedy);
}
