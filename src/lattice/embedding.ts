import { totalDensity } from "../gf/density.js";
import { coordinates } from "../gf/evaluate.js";
import { type Gf, type GfBlock, valueAt } from "../gf/gf.js";
import { type FrequencyMesh, frequency } from "../gf/mesh.js";
import { makeCausal } from "../gf/spectrum.js";
import { addScaled, range } from "../linalg/arrays.js";
import { blockDiagonal } from "../linalg/dense/blocks.js";
import { asComplex } from "../linalg/dense/operations.js";
import { addToDiagonal, invertInPlace } from "../linalg/dense/small-matrix.js";
import { InputError } from "../runtime/errors.js";
import type { LocalFunctions, OneSiteLattice } from "./lattice.js";
import { onWholeMesh } from "./sums/mesh-sampling.js";
import { summedHere, withoutSums } from "./sums/summing.js";

export const MAX_ORBITALS = 16;

/**
 * Δ as a function of the matrix W = z + μ − Σ(z), which is all it depends on when every orbital is
 * correlated. `fermiLevelSelfEnergy` is Σ at the frequency nearest to 0, as a hint.
 */
export type HybridizationRule = (
  argument: Float64Array,
  fermiLevelSelfEnergy: Float64Array,
) => Float64Array;

/** Where the rule is costly for a W of this form: the change of W over which Δ is smooth. */
export type Smoothness = (argument: Float64Array) => number | undefined;

type Description = Omit<OneSiteLattice, "sites" | "capacity" | "localFunctions" | "filling">;

export function checkOrbitals(orbitals: number, location: string): void {
  if (Number.isInteger(orbitals) && orbitals >= 1 && orbitals <= MAX_ORBITALS) return;
  const remedy = `Give a whole number of orbitals from 1 to ${MAX_ORBITALS}`;
  throw new InputError(location, `there are ${orbitals} correlated orbitals`, remedy);
}

function embedBlock(
  { localEnergy, bandEdges }: Description,
  { rule, smoothness }: { rule: HybridizationRule; smoothness?: Smoothness },
  { mesh, selfEnergy, mu }: { mesh: FrequencyMesh; selfEnergy: GfBlock; mu: number },
): { green: Float64Array; hybridization: Float64Array } {
  const { size } = selfEnergy;
  const green = new Float64Array(selfEnergy.data.length);
  const hybridization = new Float64Array(selfEnergy.data.length);
  const distances = coordinates(mesh).map(Math.abs);
  const nearest = distances.indexOf(distances.reduce((a, b) => Math.min(a, b)));
  const atFermiLevel = valueAt(selfEnergy, nearest).data;
  const onSite = asComplex(localEnergy).data;
  const leastDamping = 1e-12 * (bandEdges.max - bandEdges.min);

  const inverseAt = (point: number): Float64Array => {
    const z = frequency(mesh, point);
    const value = valueAt(selfEnergy, point).data.map((number) => -number);
    addToDiagonal(value, size, z.re + mu, z.im);
    return value;
  };
  const exact = (point: number): Float64Array => {
    // Noise in Σ must not carry the argument across the real axis, where Δ jumps.
    const argument = inverseAt(point);
    for (let at = 1; at < argument.length; at += 2 * (size + 1)) {
      argument[at] = Math.max(argument[at], leastDamping);
    }
    return rule(argument, atFermiLevel);
  };
  const resolution = mesh.kind === "matsubara" ? undefined : smoothness?.(inverseAt(nearest));
  const deltas = resolution
    ? summedHere(
        onWholeMesh(mesh, {
          exact: (point) => withoutSums([...exact(point)]),
          argument: inverseAt,
          resolution,
        }),
      )
    : range(mesh.size).map(exact);
  for (const [point, found] of deltas.entries()) {
    const delta = Float64Array.from(found);
    // The true Δ is causal, so this can only lessen the error of a k-sum or of its interpolation.
    if (resolution) makeCausal(delta, size);
    const value = inverseAt(point);
    addScaled(value, -1, onSite);
    addScaled(value, -1, delta);
    invertInPlace(value, size);
    hybridization.set(delta, point * delta.length);
    green.set(value, point * value.length);
  }
  return { green, hybridization };
}

/** The lattice with this hybridization, all of whose orbitals are correlated. */
export function correlatedLattice(
  description: Description,
  rule: HybridizationRule,
  smoothness?: Smoothness,
): OneSiteLattice {
  function localFunctions<M extends FrequencyMesh>(gf: Gf<M>, mu: number): LocalFunctions<M> {
    const { mesh, blocks } = gf;
    if (blocks.some(({ size }) => size !== description.orbitals)) {
      throw new RangeError(`Σ needs blocks over the lattice's ${description.orbitals} orbitals`);
    }
    const first = embedBlock(
      description,
      { rule, smoothness },
      { mesh, selfEnergy: blocks[0], mu },
    );
    const results = blocks.map((selfEnergy) =>
      selfEnergy.data.every((value, at) => value === blocks[0].data[at])
        ? first
        : embedBlock(description, { rule, smoothness }, { mesh, selfEnergy, mu }),
    );
    const collect = (key: keyof typeof first): Gf<M> => ({
      mesh,
      blocks: blocks.map((block, index) => ({ ...block, data: results[index][key].slice() })),
    });
    return { green: collect("green"), hybridization: collect("hybridization") };
  }
  const { orbitals, localEnergy, symmetry } = description;
  const levels = blockDiagonal([localEnergy, localEnergy]);
  return {
    ...description,
    sites: [{ orbitals, spinOrbit: false, levels, symmetry, multiplicity: 1, spins: "alike" }],
    capacity: 2 * description.orbitals,
    localFunctions,
    filling: (selfEnergy, mu) => totalDensity(localFunctions(selfEnergy, mu).green),
  };
}
