import { damped, greenAt, momentsForBroadening, splitMoments } from "../gf/chebyshev/spectrum.js";
import { asPairs } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import {
  type ChebyshevStep,
  crossMoments,
  type Scaling,
  scalingOf,
} from "../linalg/krylov/chebyshev.js";
import type { Tridiagonal } from "../linalg/krylov/tridiagonal.js";
import { tridiagonalize } from "../linalg/krylov/two-pass-lanczos.js";
import { asComplexSparse } from "../linalg/sparse/builder.js";
import { sparseMultiply } from "../linalg/sparse/matrix.js";
import { InputError } from "../runtime/errors.js";
import type { JobContext } from "../runtime/executor.js";
import { checkValue, POSITIVE } from "../runtime/options.js";
import { type Block, BlockSpace, dimensionOf, hermitianOf, type Operator } from "./block-space.js";
import { scalingFor } from "./bounds.js";
import { lowStates } from "./low-states.js";
import { anyComplex } from "./many-body.js";
import { checkMoments, projectorOf, type ResolutionOptions } from "./projector.js";
import { applied, diagonalMoments, type Expansion } from "./recursion.js";
import { type Context, reporting, runEach, runJob } from "./workers.js";

/** The states A_a|0⟩ and the space in which they evolve. */
export interface Channel {
  /** Sparse ones may lead into another space. */
  readonly operators: readonly Operator[];
  /** Of that space. Default: that of the ground state. */
  readonly hamiltonian?: Operator;
  /** Puts the poles at E_0 − E_m, as for a hole. */
  readonly isRemoval?: boolean;
}

export interface CorrelationOptions extends ResolutionOptions {
  /**
   * "chebyshev" (default) damps the moments with the kernel. "hlc" sums undamped moments and
   * "lanczos" a continued fraction, both to Lorentzians of half width `resolution`.
   */
  readonly method?: "chebyshev" | "hlc" | "lanczos";
  /** Whether the elements with a ≠ b are wanted, which the continued fraction lacks. */
  readonly isMatrix?: boolean;
}

/** G_ab(ω) = Σ_channels ⟨0|A_a† [ω ∓ (H − E_0)]⁻¹ A_b|0⟩, averaged over the ground multiplet. */
export interface Correlation {
  readonly groundEnergy: number;
  readonly degeneracy: number;
  /** The frequencies beyond which there is no weight. */
  readonly range: readonly [number, number];
  /** The most moments of any channel, and the coarsest resolution. */
  readonly moments: number;
  readonly resolution: number;
  /** The retarded, broadened function. */
  green(a: number, b: number, omega: number): C.Complex;
}

interface Column {
  readonly hamiltonian: Operator;
  readonly scaling: Scaling;
  readonly count: number;
  readonly ground: Float64Array;
  readonly ket: Operator;
  /** Without them, the bra is the ket. */
  readonly bras?: readonly Operator[];
}

const HLC_TOLERANCE = 1e-8;

/** A|0⟩ as a block of the final space. */
function excite(space: BlockSpace, operator: Operator, ground: Float64Array): Block {
  if ("spins" in operator) {
    const state = space.repeated(ground);
    const result = applied(space, space.load(operator), state);
    space.release(state);
    return result;
  }
  if (!space.isComplex) return space.repeated(sparseMultiply(operator, ground));
  const pairs = ground.length > operator.columns ? ground : asPairs(ground);
  return space.repeated(sparseMultiply(asComplexSparse(operator), pairs));
}

function expansionOf(column: Column, job: JobContext, products: number): Expansion {
  const { hamiltonian, scaling, ket, bras = [], ground } = column;
  const isPair = ground.length > ("spins" in ket ? dimensionOf(ket) : ket.columns);
  const isComplex = isPair || anyComplex([hamiltonian, ket, ...bras]);
  const space = new BlockSpace(dimensionOf(hamiltonian), 1, isComplex);
  return { space, scaling, hamiltonian: reporting(space.load(hamiltonian), job, "", products) };
}

/** The real and the imaginary moments for each bra. */
export function columnMoments(column: Column, job: JobContext): Float64Array[][] {
  const { ground, ket, bras, count } = column;
  const expansion = expansionOf(column, job, bras ? count : count / 2);
  const { space, hamiltonian, scaling } = expansion;
  const start = excite(space, ket, ground);
  if (!bras) return [diagonalMoments(expansion, start, count)];
  const step: ChebyshevStep<Block> = (current, previous) => {
    const next = previous ?? space.allocate();
    hamiltonian(current, next, (previous ? 2 : 1) / scaling.radius, scaling.centre, -1);
    return next;
  };
  const dot = (a: Block, b: Block): C.Complex => {
    const { re, im } = space.dot(a, b);
    return C.complex(re[0], im[0]);
  };
  const states = bras.map((bra) => excite(space, bra, ground));
  return crossMoments({ dot }, step, start, states, count).map(splitMoments);
}

/** Half as many Lanczos steps fix the same moments. */
export function columnFraction(column: Column, job: JobContext): Tridiagonal & { weight: number } {
  const steps = Math.ceil(column.count / 2);
  const { space, hamiltonian } = expansionOf(column, job, steps);
  const start = excite(space, column.ket, column.ground);
  const [weight] = space.dot(start, start).re;
  return { weight, ...tridiagonalize(hermitianOf(space, hamiltonian), start, steps)[0] };
}

/** For each bra, ⟨bra|(z − H)⁻¹|ket⟩ at z = E + i0 (side 1) or E − i0 (side −1), broadened. */
type Resolvents = ((energy: number, side: number) => C.Complex)[];

async function resolventsOf(
  column: Column,
  options: CorrelationOptions,
  context: Context,
): Promise<Resolvents> {
  const { method = "chebyshev", resolution = 0, kernel = { name: "jackson" } } = options;
  if (method === "lanczos") {
    const fraction = await runJob(import.meta.url, columnFraction, column, context);
    const { weight, diagonal, offDiagonal } = fraction;
    return [
      (energy, side) => {
        let tail = C.complex(0);
        for (let j = diagonal.length - 1; j >= 0; j--) {
          const level = C.complex(energy - diagonal[j], side * resolution);
          tail = C.divide(C.complex(1), C.subtract(level, C.scale(tail, offDiagonal[j] ** 2)));
        }
        return C.scale(tail, weight);
      },
    ];
  }
  const eta = method === "hlc" ? resolution : 0;
  return (await runJob(import.meta.url, columnMoments, column, context)).map((parts) => {
    const spectra = parts.map((moments) => ({ ...column.scaling, moments }));
    const series = eta ? spectra : spectra.map((spectrum) => damped(spectrum, kernel));
    return (energy, side) => {
      const [real, imaginary = C.complex(0)] = series.map((spectrum) => {
        const { re, im } = greenAt(spectrum, C.complex(energy, eta));
        return C.complex(re, side * im);
      });
      return C.complex(real.re - imaginary.im, real.im + imaginary.re);
    };
  });
}

function orderFor(options: CorrelationOptions, scaling: Scaling): [count: number, width: number] {
  const { method = "chebyshev", resolution = Number.NaN } = options;
  if (method === "chebyshev") {
    const projector = projectorOf(options, scaling);
    return [projector.count, projector.resolution];
  }
  return [
    checkMoments(momentsForBroadening(resolution, scaling.radius, HLC_TOLERANCE)),
    resolution,
  ];
}

/** T = 0 dynamical correlations: Lanczos for the ground state, then one recursion per operator. */
export async function groundStateCorrelation(
  hamiltonian: Operator,
  channels: readonly Channel[],
  options: CorrelationOptions = {},
  context: Context = {},
): Promise<Correlation> {
  const { method = "chebyshev", isMatrix = false } = options;
  if (method !== "chebyshev") checkValue("resolution", options.resolution, POSITIVE);
  if (method === "lanczos" && isMatrix) {
    throw new InputError("method", "a continued fraction has no off-diagonal part", 'Take "hlc"');
  }
  const intervals: Scaling[] = [];
  for (const channel of channels) {
    intervals.push(await scalingFor(channel.hamiltonian ?? hamiltonian, {}, context));
    orderFor(options, intervals[intervals.length - 1]);
  }
  const { energies, vectors } = await lowStates(hamiltonian, "multiplet", context);
  const [groundEnergy] = energies;
  const sides = channels.map(({ isRemoval }) => (isRemoval ? -1 : 1));
  const ends = intervals.flatMap(({ centre, radius }, index) =>
    [centre - radius, centre + radius].map((energy) => sides[index] * (energy - groundEnergy)),
  );
  const range = [Math.min(...ends), Math.max(...ends)] as const;
  // A kernel's width varies across its interval, and vanishes outside. A matrix that will be
  // inverted needs one width for all channels, so they share a generous interval in ω.
  const shared = isMatrix && method === "chebyshev" ? scalingOf(...range, 0.6) : undefined;
  const plans = channels.map(({ operators, hamiltonian: final = hamiltonian }, index) => {
    const side = sides[index];
    const scaling = shared
      ? { centre: groundEnergy + side * shared.centre, radius: shared.radius }
      : intervals[index];
    const [count, width] = orderFor(options, scaling);
    return { operators, final, scaling, count, width, side };
  });
  const columns = plans.flatMap(({ operators, final, scaling, count, side }) =>
    vectors.flatMap((ground) =>
      operators.map((ket, b) => {
        const bras = isMatrix ? operators : undefined;
        return { b, side, column: { hamiltonian: final, scaling, count, ground, ket, bras } };
      }),
    ),
  );
  const solve = async (item: (typeof columns)[number], own: Context): Promise<Resolvents> =>
    resolventsOf(item.column, options, own);
  const resolvents = await runEach(columns, solve, "moments", context);
  return {
    groundEnergy,
    degeneracy: vectors.length,
    range,
    moments: Math.max(...plans.map(({ count }) => count)),
    resolution: Math.max(...plans.map(({ width }) => width)),
    green(a, b, omega): C.Complex {
      if (a !== b && !isMatrix) throw new RangeError("Only the diagonal was computed");
      return columns.reduce((sum, { b: ket, side }, index) => {
        if (ket !== b) return sum;
        const value = resolvents[index][isMatrix ? a : 0](groundEnergy + side * omega, side);
        return C.add(sum, C.scale(value, side / vectors.length));
      }, C.complex(0));
    },
  };
}
