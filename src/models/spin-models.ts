import * as C from "../linalg/complex.js";
import { InputError } from "../runtime/errors.js";
import { xxzBond } from "./chain/models.js";
import type { ChainTerm } from "./chain/terms.js";
import {
  type PauliSum,
  type PauliTerm,
  pauliProduct,
  pauliSum,
  pauliSumOfTerms,
  SPIN_AXES,
  type SpinAxis,
  spinTerm,
} from "./pauli-sum.js";

/** Three vectors of 2²⁷ doubles fill the memory that WebAssembly can address. */
export const MAX_SPINS = 26;

export interface SpinBond {
  readonly sites: readonly [number, number];
  /** The Kitaev label on the honeycomb lattice; otherwise the direction of the bond. */
  readonly axis: SpinAxis;
}

export interface SpinCluster {
  /** Cartesian, with neighbours at distance 1. */
  readonly positions: readonly (readonly [number, number])[];
  /** +1 or −1 for each site. */
  readonly sublattices: readonly number[];
  readonly bonds: readonly SpinBond[];
}

function checkSpinCount(count: number): void {
  if (count >= 2 && count <= MAX_SPINS) return;
  const remedy = `Take from 2 to ${MAX_SPINS}`;
  throw new InputError("system.size", `the cluster has ${count} spins`, remedy);
}

/** A chain or a rectangle. An axis of length 2 has one bond, also when it is periodic. */
export function rectangularCluster(width: number, height = 1, isPeriodic = true): SpinCluster {
  checkSpinCount(width * height);
  const positions = Array.from(
    { length: width * height },
    (_, site) => [site % width, Math.floor(site / width)] as const,
  );
  const continues = (index: number, length: number): boolean =>
    index + 1 < length || (isPeriodic && length > 2);
  const bonds = positions.flatMap(([x, y], site) => {
    const right: SpinBond = { sites: [site, y * width + ((x + 1) % width)], axis: "x" };
    const above: SpinBond = { sites: [site, ((y + 1) % height) * width + x], axis: "y" };
    return [...(continues(x, width) ? [right] : []), ...(continues(y, height) ? [above] : [])];
  });
  return { positions, sublattices: positions.map(([x, y]) => (-1) ** (x + y)), bonds };
}

/**
 * A honeycomb torus with the periods width · a₁ and twist · a₁ + height · a₂. The 24-site cluster
 * with the full symmetry of the lattice is (6, 2, 2).
 */
export function honeycombCluster(width: number, height: number, twist = 0): SpinCluster {
  checkSpinCount(2 * width * height);
  const firstSite = (x: number, y: number): number => {
    const column = y === height ? x - twist : x;
    return 2 * ((y % height) * width + (((column % width) + width) % width));
  };
  const positions: [number, number][] = [];
  const bonds: SpinBond[] = [];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const left = Math.sqrt(3) * (x + y / 2);
      positions.push([left, 1.5 * y], [left + Math.sqrt(3) / 2, 1.5 * y + 0.5]);
      const site = firstSite(x, y) + 1;
      bonds.push(
        { sites: [site, firstSite(x, y)], axis: "x" },
        { sites: [site, firstSite(x + 1, y)], axis: "y" },
        { sites: [site, firstSite(x, y + 1)], axis: "z" },
      );
    }
  }
  return { positions, sublattices: positions.map((_, site) => (-1) ** site), bonds };
}

/** Σ_bonds Σ_a coupling(a, bond's axis) S^a_i S^a_j. */
export function exchange(
  { positions, bonds }: SpinCluster,
  coupling: (component: SpinAxis, bond: SpinAxis) => number,
): PauliSum {
  const terms = bonds.map(({ sites: [i, j], axis }) =>
    SPIN_AXES.map((component) =>
      spinTerm(coupling(component, axis), [component, i], [component, j]),
    ),
  );
  return pauliSum(positions.length, ...terms);
}

export interface XxzOptions {
  /** Default 1. */
  readonly J?: number;
  /** Δ. Default 1. */
  readonly anisotropy?: number;
  /** B, along z. */
  readonly field?: number;
  /** h, along x. */
  readonly staggeredField?: number;
}

/** J Σ (SˣSˣ + SʸSʸ + Δ SᶻSᶻ) − B Σ Sᶻ_j + h Σ (−1)^j Sˣ_j, which is real. */
export function xxzModel(cluster: SpinCluster, options: XxzOptions = {}): PauliSum {
  const { J = 1, anisotropy = 1, field = 0, staggeredField = 0 } = options;
  const bonds = cluster.bonds.flatMap(({ sites }) => xxzBond(J, anisotropy, ...sites));
  const fields = cluster.sublattices.flatMap((sign, site): ChainTerm[] => [
    [-field, "Sz", site],
    [sign * staggeredField, "Sx", site],
  ]);
  return pauliSumOfTerms(cluster.positions.length, [...bonds, ...fields]);
}

/** Σ (sin φ · S^γ S^γ + cos φ · S·S), with γ the bond's label (Brito and Ferreira 2023, Eq. 54). */
export function kitaevHeisenbergModel(cluster: SpinCluster, phi: number): PauliSum {
  return exchange(cluster, (axis, bond) => Math.cos(phi) + (axis === bond ? Math.sin(phi) : 0));
}

/** −Σ (K_γ σ^γ σ^γ + J σᶻσᶻ) with K_x = 1 − 2α/3 and K_y = K_z = α/3 (Brito and Ferreira 2023, Eq. 55). */
export function kitaevIsingModel(cluster: SpinCluster, alpha: number, ising: number): PauliSum {
  return exchange(cluster, (axis, bond) => {
    const kitaev = bond === "x" ? 1 - (2 * alpha) / 3 : alpha / 3;
    return -4 * ((axis === bond ? kitaev : 0) + (axis === "z" ? ising : 0));
  });
}

/** S^a_q = Σ_j e^(iq·r_j) S^a_j/√N. */
export function spinWave(
  { positions }: SpinCluster,
  axis: SpinAxis,
  [qx = 0, qy = 0]: readonly number[] = [],
): PauliSum {
  const terms = positions.map(([x, y], site): PauliTerm => {
    const phase = C.exp(C.complex(0, qx * x + qy * y));
    return spinTerm(C.scale(phase, 1 / Math.sqrt(positions.length)), [axis, site]);
  });
  return pauliSum(positions.length, terms);
}

export const SPIN_OBSERVABLES = ["correlation", "zz", "magnetization", "m2"] as const;

/** S_i·S_j or Sᶻ_i Sᶻ_j per bond, m = Σ Sᶻ_j/N, or m². */
export function spinObservable(
  cluster: SpinCluster,
  name: (typeof SPIN_OBSERVABLES)[number],
): PauliSum {
  const perBond = 1 / cluster.bonds.length;
  if (name === "correlation") return exchange(cluster, () => perBond);
  if (name === "zz") return exchange(cluster, (axis) => (axis === "z" ? perBond : 0));
  const spins = cluster.positions.length;
  const terms = cluster.positions.map((_, site) => spinTerm(1 / spins, ["z", site]));
  const magnetization = pauliSum(spins, terms);
  return name === "m2" ? pauliProduct(magnetization, magnetization) : magnetization;
}
