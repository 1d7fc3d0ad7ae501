// The two-particle functions of a converged run, and the susceptibility that judges them.

import type { Gf } from "../gf/gf.js";
import type { MatsubaraMesh } from "../gf/mesh.js";
import { compactBasis } from "../gf/two-particle/compact-basis.js";
import type { TwoParticleFunction } from "../gf/two-particle/two-particle-function.js";
import { cubicCorners } from "../lattice/k-path.js";
import type { Lattice } from "../lattice/lattice.js";
import { shiftSites } from "../lattice/sites.js";
import type { Susceptibility } from "../lattice/susceptibility/bethe-salpeter.js";
import {
  type ChannelChoice,
  LatticeSusceptibility,
} from "../lattice/susceptibility/lattice-susceptibility.js";
import { sumOf } from "../linalg/arrays.js";
import { checkChannel } from "../models/channels.js";
import { InputError } from "../runtime/errors.js";
import type { Hooks } from "../runtime/executor.js";
import type { VertexMethod } from "../solvers/solver.js";
import { type RefinedVertices, refineVertices } from "../solvers/vertex-refinement.js";
import { impuritiesOf } from "./cycle.js";
import { jointSolution, solutionsOf } from "./joint-solution.js";
import type { LoopSetup } from "./loop-setup.js";
import type { DmftProblem, DmftResult } from "./loop-types.js";

/** The unknowns of the Bethe–Salpeter equation, and the complex matrices of that size which it holds. */
const LADDER = { mostUnknowns: 3000, matrices: 8 };
/** Beyond this many times the local susceptibility, the error of 1/χ is judged. */
const NEAR_ORDER = 4;

/** The memory of the Bethe–Salpeter equation. Throws an `InputError` if the lattice has no χ(q). */
export function ladderBytes({ problem: { lattice }, meshes, scales }: LoopSetup): number {
  const { sites, bandModel } = lattice;
  if (sites.some(({ spins }) => spins === "ordered"))
    throw new InputError(
      "solver.vertex",
      "χ(q) is that of the paramagnet",
      "Remove magnetism.order",
    );
  if (!bandModel && lattice.name !== "bethe") {
    const remedy = "Give the lattice by its hoppings, a Wannier file or a built-in model";
    throw new InputError("solver.vertex", "χ(q) needs H(k) at every k", remedy);
  }
  const pairs = sumOf(
    sites.map(
      ({ orbitals, spinOrbit, multiplicity }) => multiplicity * (spinOrbit ? 4 : 2) * orbitals ** 2,
    ),
  );
  const unknowns = pairs * compactBasis(meshes.imaginary.beta ?? 0, scales.spectralRadius).size;
  const bytes = 16 * LADDER.matrices * unknowns ** 2;
  if (unknowns <= LADDER.mostUnknowns) return bytes;
  const problem = `the Bethe–Salpeter equation has ${unknowns} unknowns, more than ${LADDER.mostUnknowns}, and needs ${(bytes / 1e9).toPrecision(2)} GB of memory`;
  throw new InputError(
    "solver.vertex",
    problem,
    "Use fewer correlated orbitals in the cell, or a smaller solver.beta",
  );
}

function susceptibilityOf(lattice: Lattice, result: DmftResult): LatticeSusceptibility {
  const shifts = lattice.sites.map((_, site) => -(result.doubleCounting?.[site] ?? 0));
  const { imaginary } = shiftSites(
    jointSolution(solutionsOf(result)).selfEnergy,
    lattice.sites,
    shifts,
  );
  return new LatticeSusceptibility({
    selfEnergy: imaginary as Gf<MatsubaraMesh>,
    mu: result.mu,
    halfBandwidth: Number(lattice.settings.half_bandwidth),
    bandModel: lattice.bandModel,
  });
}

/**
 * The static χ(q) = ∫ dτ ⟨δO(q, τ) δO(−q)⟩ per correlated atom, in 1/energy, of a run whose solver had
 * `vertex: true`. q is in reduced coordinates. A negative value means that the lattice orders at that q.
 */
export function latticeSusceptibility(
  { lattice }: Pick<DmftProblem, "lattice">,
  result: DmftResult,
): (q: readonly number[], choice?: ChannelChoice) => Susceptibility {
  const { vertices } = result;
  if (!vertices)
    throw new InputError(
      "result",
      "has no two-particle function",
      "Converge it with cthybSolver({ vertex: true })",
    );
  const susceptibility = susceptibilityOf(lattice, result);
  return (q, choice = {}) => {
    checkChannel(choice, Math.max(...lattice.sites.map(({ orbitals }) => orbitals)));
    return susceptibility.at(vertices, q, choice);
  };
}

/** Measures until the spin susceptibility at the corners of the zone has met the target. */
async function measureVertices(
  setup: LoopSetup,
  method: VertexMethod,
  result: DmftResult,
  hooks: Hooks,
): Promise<RefinedVertices> {
  const { problem, executor, scales, meshes, settings } = setup;
  const { lastCycle } = result;
  const { signal } = hooks;
  const estimates = impuritiesOf(problem, lastCycle).map((impurity, site) =>
    method.refine(impurity, {
      ...{ executor, scales, meshes, signal, site },
      accuracy: lastCycle.accuracy,
      seed: settings.seed,
      warmStart: solutionsOf(lastCycle)[site].state,
    }),
  );
  const susceptibility = susceptibilityOf(problem.lattice, result);
  const corners = [
    ...new Map(cubicCorners(susceptibility.axes).map(({ label, k }) => [label, k])).values(),
  ];
  let values: Susceptibility[] = [];
  const errorOf = (vertices: readonly TwoParticleFunction[]): number => {
    const local = susceptibility.at(vertices, undefined).value;
    values = corners.map((q) => susceptibility.at(vertices, q));
    return Math.max(
      ...values.map(
        ({ value, error }) => error / Math.max(Math.abs(value), value ** 2 / (NEAR_ORDER * local)),
      ),
    );
  };
  const refined = await refineVertices(method, estimates, errorOf, hooks);
  const unstable = corners
    .filter((_, at) => values[at].value < 0)
    .map(
      (q) =>
        `The spin susceptibility at q = (${q.join(", ")}) is negative: the paramagnet is unstable, and orders above this temperature.`,
    );
  return { ...refined, warnings: [...refined.warnings, ...susceptibility.warnings, ...unstable] };
}

/** The result with its two-particle functions. They are measured once, and only if the loop has settled. */
export async function withVertices(
  setup: LoopSetup,
  result: DmftResult,
  hooks: Hooks,
): Promise<DmftResult> {
  const method = setup.solver.vertex;
  if (!method) return result;
  if (result.status !== "converged" && result.status !== "solver-limited") {
    return {
      ...result,
      warnings: [
        ...result.warnings,
        "The two-particle function was not measured, since the loop has not converged.",
      ],
    };
  }
  const twoParticle =
    result.state.twoParticle ?? (await measureVertices(setup, method, result, hooks));
  const { vertices, isAccurate, warnings } = twoParticle;
  const verdict =
    "The loop has settled, but the two-particle function has missed its accuracy target; see the warnings.";
  return {
    ...result,
    ...(!isAccurate && { status: "solver-limited", converged: false, verdict }),
    vertices,
    state: { ...result.state, twoParticle },
    warnings: [...result.warnings, ...warnings],
  };
}
