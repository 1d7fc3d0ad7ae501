import { momentsForBroadening, seriesCoefficients } from "../../gf/chebyshev/spectrum.js";
import { concatenate } from "../../linalg/arrays.js";
import type { Scaling } from "../../linalg/krylov/chebyshev.js";
import { lowestRitzPair } from "../../linalg/krylov/tridiagonal.js";
import { combineLanczosVectors, tridiagonalize } from "../../linalg/krylov/two-pass-lanczos.js";
import { type Estimate, jackknife, pieces } from "../../linalg/statistics.js";
import { InputError } from "../../runtime/errors.js";
import { checkValue, POSITIVE } from "../../runtime/options.js";
import { accumulating, type Block, type Operator } from "../block-space.js";
import { anyComplex, groundScaling } from "../many-body.js";
import { checkMoments } from "../projector.js";
import { applySeries, type Expansion } from "../recursion.js";
import { normalize } from "../start-vectors.js";
import { type TraceMethod, trace } from "../trace.js";
import type { Context } from "../workers.js";
import { expectationSums } from "./thermal-estimators.js";

export interface MicrocanonicalOptions {
  /** An energy below the spectrum is raised to its lower end. */
  readonly energies: readonly number[];
  /** Default "cpgf". */
  readonly method?: keyof typeof FILTERS;
  /** The width of the shell that is aimed at. Default: a thousandth of the bandwidth. */
  readonly resolution?: number;
  readonly observables?: readonly Operator[];
  readonly vectors?: number;
  readonly seed?: number;
}

interface Settings extends Required<Omit<MicrocanonicalOptions, "vectors" | "seed">> {
  readonly groundEnergy: number;
}

/** Concentrates a block, which it uses up, around an energy. */
type Filter = (expansion: Expansion, start: Block, energy: number, width: number) => Block;

const FILTER_TOLERANCE = 1e-5;
const MAX_LANCZOS_STEPS = 3000;

/** The Chebyshev series of the Green's function's Lorentzian (Brito and Ferreira 2023, Eq. 17). */
const cpgf: Filter = (expansion, start, energy, width) => {
  const { scaling } = expansion;
  const count = momentsForBroadening(width, scaling.radius, FILTER_TOLERANCE);
  const lorentzian = (level: number): number => 1 / (1 + ((level - energy) / width) ** 2);
  return applySeries(expansion, start, seriesCoefficients(scaling, lorentzian, count));
};

/** So many Lanczos steps on (H − ε)² narrow a state to this width, and powers cool it as far. */
function stepsFor({ radius }: Scaling, width: number): number {
  return Math.ceil((2 * radius) / width);
}

/** The lowest state of (H − ε)², by two passes of Lanczos (Brito and Ferreira 2023, Eq. 8). */
const mclm: Filter = ({ space, hamiltonian, scaling }, start, energy, width) => {
  const scratch = space.allocate();
  const squared = accumulating(space, (x, y) => {
    hamiltonian(x, scratch, 1, energy);
    hamiltonian(scratch, y, 1, energy, 1);
    return space.dot(x, y).re;
  });
  const matrices = tridiagonalize(squared, space.copy(start), stepsFor(scaling, width));
  const lowest = matrices.map((matrix) => lowestRitzPair(matrix).components);
  const [state] = combineLanczosVectors(squared, start, [lowest]);
  space.release(scratch);
  normalize(space, state);
  return state;
};

/**
 * Products with l − H until each column has cooled to the energy (Brito and Ferreira 2023, Eq. 13).
 */
const mtpq: Filter = ({ space, hamiltonian, scaling }, start, energy, width) => {
  const top = scaling.centre + scaling.radius;
  const next = space.allocate();
  for (let step = 0; step < stepsFor(scaling, width); step++) {
    const { norms, overlaps } = hamiltonian(start, next, -1, top);
    const isWarm = norms.map((norm, column) => Number(norm > 0 && top - overlaps[column] > energy));
    if (!isWarm.includes(1)) break;
    const factors = norms.map((norm, column) => isWarm[column] && 1 / Math.sqrt(norm));
    const kept = isWarm.map((flag) => 1 - flag);
    space.combine(factors, next, kept, start);
  }
  space.release(next);
  return start;
};

const FILTERS = { cpgf, mclm, mtpq };

export const method: TraceMethod<Settings> = {
  moduleUrl: import.meta.url,
  needs({ method: name, energies, resolution, observables }, scaling) {
    const each = {
      cpgf: momentsForBroadening(resolution, scaling.radius, FILTER_TOLERANCE),
      mclm: 4 * stepsFor(scaling, resolution),
      mtpq: stepsFor(scaling, resolution),
    }[name];
    return { products: each * energies.length, blocks: 5, isComplex: anyComplex(observables) };
  },
  prepare(expansion, { method: name, energies, resolution, groundEnergy, ...settings }) {
    const { space } = expansion;
    const observables = settings.observables.map((observable) => space.load(observable));
    return {
      measure(start) {
        const sums = energies.map((energy) => {
          const state = FILTERS[name](expansion, space.copy(start), energy, resolution);
          const columns = expectationSums({ ...expansion, groundEnergy, observables }, state);
          space.release(state);
          return columns;
        });
        space.release(start);
        return sums[0].map((_, column) => concatenate(sums.map((columns) => columns[column])));
      },
    };
  },
};

/** Each over the energies that were aimed at. */
export interface EnergyShells {
  readonly groundEnergy: number;
  readonly resolution: number;
  /** ⟨H⟩ as reached, and its standard deviation within the shell. */
  readonly energy: Estimate;
  readonly spread: Estimate;
  readonly observables: Estimate[];
}

/** Averages over a narrow shell of energy. */
export async function microcanonicalAverages(
  hamiltonian: Operator,
  options: MicrocanonicalOptions,
  context: Context = {},
): Promise<EnergyShells> {
  const { method: name = "cpgf", observables = [] } = options;
  const { scaling, groundEnergy } = await groundScaling(hamiltonian, 0, context);
  const { resolution = scaling.radius / 500 } = options;
  checkValue("resolution", resolution, POSITIVE);
  checkMoments(stepsFor(scaling, resolution), name === "mclm" ? MAX_LANCZOS_STEPS : 100_000);
  if (Math.max(...options.energies) > scaling.centre + scaling.radius) {
    throw new InputError("energies", "one lies above the spectrum", "Give a lower energy");
  }
  const energies = options.energies.map((energy) => Math.max(energy, groundEnergy));
  const settings = { method: name, energies, resolution, observables, groundEnergy };
  const problem = {
    ...options,
    system: hamiltonian,
    scaling,
    settings,
    starts: "generic" as const,
  };
  const all = jackknife(await trace(method, problem, context), (values) => {
    const rows = pieces({ values }, 3 + observables.length).map(({ values: [weight, ...sums] }) => {
      const [energy, square, ...others] = sums.map((sum) => sum / weight);
      return [groundEnergy + energy, Math.sqrt(Math.max(0, square - energy ** 2)), ...others];
    });
    return concatenate(rows[0].map((_, quantity) => rows.map((row) => row[quantity])));
  });
  const [energy, spread, ...others] = pieces(all, energies.length);
  return { groundEnergy, resolution, energy, spread, observables: others };
}
