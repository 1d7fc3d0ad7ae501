import { dampingFactors, type Kernel } from "../../gf/chebyshev/kernels.js";
import {
  positionCommutator,
  type Sample,
  sampleVolume,
  siteCount,
} from "../../lattice/sample/sample.js";
import { type Matrix, zeros } from "../../linalg/dense/matrix.js";
import { adjoint, matmul } from "../../linalg/dense/operations.js";
import type { Scaling } from "../../linalg/krylov/chebyshev.js";
import { type Estimate, jackknife, pieces } from "../../linalg/statistics.js";
import type { Block, BlockOperator, BlockSpace } from "../block-space.js";
import { type BoundsOptions, scalingFor } from "../bounds.js";
import { distributions, type Occupations } from "../occupation.js";
import { checkMoments, type Projector, projectorOf, type ResolutionOptions } from "../projector.js";
import { applied, chebyshevTerms, type Expansion, type Term } from "../recursion.js";
import type { System } from "../system.js";
import { type TraceMethod, type TraceOptions, trace } from "../trace.js";
import type { Context } from "../workers.js";

/** The Cartesian axes α and β of σ_αβ, counted from 0. */
export type Component = readonly [number, number];

/** A table takes 16 bytes for each pair of moments. */
const MAX_TABLE_MOMENTS = 8192;
/** For each of the two sets of stored vectors. */
const CHUNK_BYTES = 2 ** 28;

/** [H, X] = −i v along an axis of a system that is a sample. */
export function loadCommutator(space: BlockSpace, system: System, axis: number): BlockOperator {
  return space.load(positionCommutator(system as Sample, axis));
}

/** Turns Tr/D with ħ = e = 1 into a conductivity in units of e²/h. */
export function conductivityUnit(sample: Sample): number {
  return (2 * Math.PI * siteCount(sample)) / sampleVolume(sample);
}

/** Stacks the vectors of a recursion as the rows of matrices, each with its first order. */
function* chunks(
  space: BlockSpace,
  terms: Iterable<Term>,
  count: number,
  vectorOf: (block: Block) => Float64Array,
): Generator<[number, Matrix]> {
  const length = space.dimension * space.lanes;
  const rows = Math.min(count, Math.max(1, Math.floor(CHUNK_BYTES / (8 * length))));
  const chunk = zeros(rows, space.dimension, space.isComplex);
  for (const { order, block } of terms) {
    const row = order % rows;
    chunk.data.set(vectorOf(block), row * length);
    if (row + 1 < rows && order + 1 < count) continue;
    const data = chunk.data.subarray(0, (row + 1) * length);
    yield [order - row, { ...chunk, rows: row + 1, data }];
  }
}

/**
 * A function from a vector r to μ_mn = g_m g_n ⟨r|v_α T_m v_β T_n|r⟩, as complex [m][n]. It takes
 * 2M sparse products and one dense one if M vectors fit the memory, and repeats one recursion if not.
 */
export function momentTable(
  expansion: Expansion,
  system: System,
  component: Component,
  { count, kernel }: { readonly count: number; readonly kernel: Kernel },
): (start: Block) => Float64Array[] {
  const { space } = expansion;
  const first = loadCommutator(space, system, component[0]);
  const second =
    component[0] === component[1] ? first : loadCommutator(space, system, component[1]);
  const factors = dampingFactors(kernel, count);
  const scratch = space.allocate();
  function withVelocity(block: Block): Float64Array {
    second(block, scratch);
    return space.view(scratch);
  }
  return (start) => {
    const table = new Float64Array(2 * count * count);
    const bras = chebyshevTerms(expansion, applied(space, first, start), count);
    for (const [firstM, left] of chunks(space, bras, count, (block) => space.view(block))) {
      const conjugated = adjoint(left);
      const kets = chebyshevTerms(expansion, space.copy(start), count);
      for (const [firstN, right] of chunks(space, kets, count, withVelocity)) {
        const { data, columns, isComplex } = matmul(right, conjugated);
        for (let at = 0; at < right.rows * columns; at++) {
          const [m, n] = [firstM + (at % columns), firstN + Math.floor(at / columns)];
          const damping = factors[m] * factors[n];
          table[2 * (m * count + n)] = damping * data[isComplex ? 2 * at : at];
          if (isComplex) table[2 * (m * count + n) + 1] = damping * data[2 * at + 1];
        }
      }
    }
    space.release(start);
    return [table];
  };
}

export interface TableOptions extends ResolutionOptions, TraceOptions, BoundsOptions, Occupations {
  /** Default xx. */
  readonly component?: Component;
}

export interface TableSettings extends Occupations {
  readonly component: Component;
  readonly projector: Projector;
  readonly frequencies?: readonly number[];
}

export interface StaticConductivity {
  readonly scaling: Scaling;
  readonly projector: Projector;
  /** For each temperature, over the chemical potentials: in e²/h, for one spin. */
  readonly conductivity: Estimate[];
}

/** The method that measures a table of moments, and condenses it by `integrate`. */
export function tableMethod(
  moduleUrl: string,
  integrate: (table: Float64Array, settings: TableSettings, scaling: Scaling) => Float64Array,
): TraceMethod<TableSettings> {
  return {
    moduleUrl,
    needs: ({ projector }) => ({ products: 2 * projector.count, blocks: 6, maxColumns: 1 }),
    prepare: (expansion, settings, system) => ({
      measure: momentTable(expansion, system, settings.component, settings.projector),
      condense: (table) => integrate(table, settings, expansion.scaling),
    }),
  };
}

/** One curve over the frequencies for each μ and T; without them, over μ for each T. */
export async function conductivityFromTable(
  method: TraceMethod<TableSettings>,
  margin: number,
  sample: Sample,
  options: TableOptions & Pick<TableSettings, "frequencies">,
  context: Context,
): Promise<StaticConductivity> {
  const { component = [0, 0], chemicalPotentials, temperatures, frequencies } = options;
  distributions(options);
  const scaling = await scalingFor(sample, options, context, margin);
  const projector = projectorOf(options, scaling);
  checkMoments(projector.count, MAX_TABLE_MOMENTS);
  const settings = { component, projector, chemicalPotentials, temperatures, frequencies };
  const bins = await trace(method, { ...options, system: sample, scaling, settings }, context);
  const all = jackknife(bins, (mean) => mean.map((value) => value * conductivityUnit(sample)));
  const conductivity = pieces(all, (frequencies ?? chemicalPotentials).length);
  return { scaling, projector, conductivity };
}
