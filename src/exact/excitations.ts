import type { Complex } from "../linalg/complex.js";
import { zeros } from "../linalg/dense/matrix.js";
import { matmul } from "../linalg/dense/operations.js";
import type { SparseMatrix } from "../linalg/sparse/matrix.js";
import { BlockLanczos, type Excitations } from "./block-lanczos.js";
import type { Eigensystem } from "./fock-space.js";

/** Points z at which ⟨s|(z − H)⁻¹|s⟩ should settle, to a tolerance relative to its largest value. */
export interface Probe {
  readonly points: readonly Complex[];
  readonly tolerance: number;
  /** The number of Lanczos blocks after which to give up on it. */
  readonly maxBlocks: number;
}

export interface LanczosExcitations {
  readonly last: Excitations;
  /** From a third fewer steps, to judge the error; absent if `last` is exact. */
  readonly earlier?: Excitations;
  /** For each probe, whether it settled. */
  readonly settled: readonly boolean[];
}

/** The overlaps of start vectors with every eigenstate of a fully diagonalised sector. */
export function denseExcitations(
  { values, vectors }: Eigensystem,
  starts: readonly Float64Array[],
): Excitations {
  const { rows: size, isComplex } = vectors;
  const bras = zeros(starts.length, size, isComplex);
  for (const [index, start] of starts.entries()) bras.data.set(start, index * start.length);
  if (isComplex) for (let at = 1; at < bras.data.length; at += 2) bras.data[at] *= -1;
  const { data } = matmul(bras, vectors);
  const part = (offset: number): Float64Array[] =>
    starts.map((_, index) =>
      isComplex
        ? values.map((_, state) => data[2 * (index * size + state) + offset])
        : data.subarray(index * size, (index + 1) * size),
    );
  return { energies: values, real: part(0), imaginary: isComplex ? part(1) : undefined };
}

/** ⟨s|(z − H)⁻¹|s⟩ for each start vector, as (re, im) pairs over the points. */
function probeValues({ energies, real, imaginary }: Excitations, { points }: Probe): number[][] {
  return real.map((amplitudes, start) => {
    const weights = amplitudes.map((re, state) => re ** 2 + (imaginary?.[start][state] ?? 0) ** 2);
    return points.flatMap((z) => {
      let re = 0;
      let im = 0;
      for (let state = 0; state < energies.length; state++) {
        const detuning = z.re - energies[state];
        const share = weights[state] / (detuning * detuning + z.im * z.im);
        re += share * detuning;
        im -= share * z.im;
      }
      return [re, im];
    });
  });
}

function hasSettled(probe: Probe, last: Excitations, earlier: Excitations): boolean {
  const before = probeValues(earlier, probe);
  return probeValues(last, probe).every((values, start) => {
    const limit = probe.tolerance * Math.max(...values.map(Math.abs));
    return values.every((value, index) => Math.abs(value - before[start][index]) <= limit);
  });
}

/** Runs block Lanczos, each time half as far again, until every probe settles or gives up. */
export function lanczosExcitations(
  hamiltonian: SparseMatrix,
  starts: readonly Float64Array[],
  probes: readonly Probe[],
): LanczosExcitations {
  const lanczos = new BlockLanczos(hamiltonian, starts);
  let earlier: Excitations | undefined;
  for (let blocks = 8; ; blocks = Math.ceil(1.5 * blocks)) {
    lanczos.extendTo(blocks);
    const last = lanczos.excitations();
    if (lanczos.isExhausted) return { last, settled: probes.map(() => true) };
    const settled = probes.map((probe) => !!earlier && hasSettled(probe, last, earlier));
    if (earlier && probes.every(({ maxBlocks }, at) => settled[at] || blocks >= maxBlocks)) {
      return { last, earlier, settled };
    }
    earlier = last;
  }
}
