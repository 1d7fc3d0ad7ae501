// The effective Hamiltonian of a node without the terms that join two of its legs is a sum
// K = Σ_leg H_leg, which is diagonal in the product of their eigenbases. Where the legs hold different
// energy scales, the joining terms are as small as the lowest of them, and K − E stands in for H − E.
import { addScaled, addScaledComplex, dot, extremes } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import { eigh } from "../linalg/dense/factorize.js";
import type { BlockProgram, Slot } from "../tensor/block-program.js";
import { type Layout, matrixLayout } from "../tensor/layout.js";
import { overlapOnLeg } from "../tensor/leg-operations.js";
import type { SlotSpace } from "../tensor/slot-space.js";
import { NEUTRAL } from "../tensor/symmetry.js";
import {
  complexTensor,
  conjugateEntries,
  type Tensor,
  tensorNorm,
  widthOf,
  zeroTensor,
} from "../tensor/tensor.js";
import type { Environments } from "./environments.js";
import { IDENTITY } from "./node-planner.js";

interface Eigenbasis {
  readonly leg: number;
  /** By sector. */
  readonly energies: readonly Float64Array[];
  /** The eigenvectors as columns. */
  readonly vectors: Tensor;
}

/** H_leg of each leg, with the factors on other legs replaced by their expectation values. */
function legHamiltonians(
  environments: Environments,
  node: number,
  centre: Tensor,
  isComplex: boolean,
): { hamiltonians: Tensor[]; constant: number } {
  const { symmetry, legs } = centre.layout;
  const weight = tensorNorm(centre) ** 2;
  const widened = (tensor: Tensor): Tensor => (isComplex ? complexTensor(tensor) : tensor);
  const densities: Float64Array[] = [];
  const meanOf = (matrix: Tensor, leg: number): number => {
    densities[leg] ??= widened(conjugateEntries(overlapOnLeg(centre, centre, leg))).data;
    return dot(densities[leg], widened(matrix).data) / weight;
  };
  const hamiltonians = legs.map((leg) => zeroTensor(matrixLayout(symmetry, leg, leg), isComplex));
  let constant = 0;
  for (const { coefficient, indices } of environments.operator.nodes[node].terms) {
    const matrices = indices.map((index, leg) => environments.incoming[node][leg][index]);
    const factors = matrices.flatMap((matrix, leg) =>
      matrix && matrix !== IDENTITY ? [{ matrix, leg }] : [],
    );
    if (
      matrices.includes(undefined) ||
      factors.some(({ matrix }) => matrix.layout.charge !== NEUTRAL)
    )
      continue;
    const means = factors.map(({ matrix, leg }) => (factors.length > 1 ? meanOf(matrix, leg) : 1));
    const productOf = (values: readonly number[]): number => values.reduce((a, b) => a * b, 1);
    constant += coefficient.re * (1 - factors.length) * productOf(means);
    for (const [index, { matrix, leg }] of factors.entries()) {
      const factor = C.scale(coefficient, productOf(means.toSpliced(index, 1)));
      if (isComplex) addScaledComplex(hamiltonians[leg].data, factor, widened(matrix).data);
      else addScaled(hamiltonians[leg].data, factor.re, matrix.data);
    }
  }
  return { hamiltonians, constant };
}

function eigenbasisOf({ layout, isComplex, data }: Tensor, leg: number): Eigenbasis {
  const vectors = zeroTensor(layout, isComplex);
  const width = widthOf(isComplex);
  const energies: Float64Array[] = [];
  for (let block = 0; block < layout.blockCount; block++) {
    const sector = layout.sectors[2 * block];
    const size = layout.legs[0].sizes[sector];
    const start = width * layout.offsets[block];
    const part = data.subarray(start, start + width * size * size);
    const found =
      size === 1
        ? { values: part.subarray(0, 1), vectors: { data: [1] } }
        : eigh({ rows: size, columns: size, isComplex, data: part });
    energies[sector] = found.values;
    vectors.data.set(found.vectors.data, start);
  }
  return { leg, energies, vectors };
}

/** The eigenvalues of K, in the order of a tensor's elements. */
function diagonalOf(layout: Layout, bases: readonly Eigenbasis[]): Float64Array {
  const diagonal = new Float64Array(layout.size);
  for (let block = 0; block < layout.blockCount; block++) {
    const start = layout.offsets[block];
    const end = layout.offsets[block + 1];
    for (let leg = 0, run = end - start; leg < layout.rank; leg++) {
      const values = bases[leg].energies[layout.sectors[block * layout.rank + leg]];
      run /= values.length;
      for (let at = start; at < end; ) {
        for (let state = 0; state < values.length; state++)
          for (let inner = 0; inner < run; inner++) diagonal[at++] += values[state];
      }
    }
  }
  return diagonal;
}

/** elements /= diagonal + shift, for elements of `width` doubles. */
function divide(
  elements: Float64Array,
  diagonal: Float64Array,
  shift: number,
  width: number,
): void {
  for (let element = 0, at = 0; element < diagonal.length; element++) {
    const factor = 1 / (diagonal[element] + shift);
    elements[at++] *= factor;
    if (width === 2) elements[at++] *= factor;
  }
}

/**
 * Maps a residual r and an energy E to (K − K₀ + |K₀ − E| + floor)⁻¹ r, with the lowest eigenvalue K₀.
 * The program must hold no operations that have not been run.
 */
export function nodePreconditioner(
  environments: Environments,
  node: number,
  centre: Tensor,
  { program, space }: { readonly program: BlockProgram; readonly space: SlotSpace },
  floor: number,
): (residual: Slot, energy: number) => Slot {
  const { layout } = centre;
  const { hamiltonians, constant } = legHamiltonians(environments, node, centre, program.isComplex);
  const bases = hamiltonians.map(eigenbasisOf);
  const diagonal = diagonalOf(layout, bases);
  const lowest = extremes(diagonal).min;
  const rotated = bases.filter(({ leg }) => layout.legs[leg].sizes.some((size) => size > 1));
  const rotation = (isInverse: boolean): ((vector: Slot) => Slot) => {
    const input = program.allocate(layout);
    const output = rotated.reduce((source, { leg, vectors }) => {
      const target = program.zeros(layout);
      if (isInverse) program.apply(program.load(vectors), leg, source, target);
      else program.applyTransposed(program.load(conjugateEntries(vectors)), leg, source, target);
      return target;
    }, input);
    return space.compileMap(input, output);
  };
  const [toEigenbasis, back] = [rotation(false), rotation(true)];
  const width = widthOf(program.isComplex);
  return (residual, energy) => {
    const shift = Math.abs(lowest + constant - energy) + floor - lowest;
    const slot = toEigenbasis(residual);
    divide(program.backend.workspace.doubles.subarray(slot.address), diagonal, shift, width);
    return back(slot);
  };
}
