import { onMeshes, zeroGf } from "../gf/gf.js";
import { plusSiteMatrices, shapesOf } from "../lattice/sites.js";
import type { EnergyScales } from "../models/energy-scales.js";
import { uniformHartreeFock } from "../models/hartree-fock.js";
import type { OperatorSum } from "../models/operator-sum.js";
import type { Executor, Hooks } from "../runtime/executor.js";
import { withoutRealAxis } from "../solvers/solve-impurity.js";
import type { ImpuritySolution, ImpuritySolver } from "../solvers/solver.js";
import type { Device } from "../transport/device.js";
import { impurityAt } from "./cycle.js";
import { DeviceSites } from "./device-lattice.js";
import { solutionsOf } from "./joint-solution.js";
import { runDmft } from "./loop.js";
import type { DmftProblem } from "./loop-types.js";

export interface CorrelatedDevice {
  /** The same for both spins. */
  readonly device: Device;
  /** For each impurity, the sites that are its orbitals. All have equally many. */
  readonly impurities: readonly (readonly number[])[];
  /** On each impurity. Nothing is subtracted from it. */
  readonly interaction: OperatorSum;
  readonly solver: ImpuritySolver;
}

export interface CorrelatedOptions extends Hooks {
  readonly executor: Executor;
  readonly seed?: number;
  /** If false, each impurity is solved once, with the others at their half-filled Hartree level. */
  readonly selfConsistent?: boolean;
  /** Default 30. */
  readonly maxIterations?: number;
  /** Of the relative difference between G of an impurity and of the device there. Default 1e-3. */
  readonly tolerance?: number;
}

export interface SolvedDevice {
  readonly sites: DeviceSites;
  /** The energy that was added to those sites. */
  readonly gate: number;
  readonly solutions: readonly ImpuritySolution[];
  readonly iterations: number;
  readonly converged: boolean;
  readonly warnings: readonly string[];
}

/** The interacting sites of a device at one Fermi energy, as a problem for the DMFT loop. */
export class ImpuritySites extends DeviceSites {
  private readonly energyScales: EnergyScales;

  /** @param gates all that will be asked for, so that one mesh serves them */
  constructor(
    private readonly problem: CorrelatedDevice,
    fermiEnergy: number,
    gates: readonly number[],
  ) {
    super(problem.device, problem.impurities, fermiEnergy);
    this.energyScales = this.scales(problem.interaction, gates);
  }

  /** Throws an `InputError` if the solver cannot treat the first impurity. */
  check(): void {
    const { solver } = this.problem;
    const problem = this.problemAt(0);
    const shapes = shapesOf(problem.lattice.sites.slice(0, 1));
    const noBath = onMeshes(solver.meshes(this.energyScales), (mesh) => zeroGf(mesh, shapes));
    solver.check(impurityAt(problem, 0, noBath));
  }

  async solve(gate: number, options: CorrelatedOptions): Promise<SolvedDevice> {
    const { executor, seed, signal, onProgress, tolerance, selfConsistent = true } = options;
    const { interaction } = this.problem;
    // The linear conductance at T = 0 needs Σ(0) alone.
    const solver = withoutRealAxis(this.problem.solver);
    const scales = this.energyScales;
    const meshes = solver.meshes(scales);
    await this.tabulate(meshes, { executor, signal, onProgress });

    const problem = this.problemAt(gate);
    const { sites } = problem.lattice;
    const fields = sites.map(() => uniformHartreeFock(interaction, 2 * this.orbitals, 0.5));
    const start = onMeshes(meshes, (mesh) =>
      plusSiteMatrices(zeroGf(mesh, shapesOf(sites)), fields),
    );
    // The bath of a single impurity does not depend on Σ.
    const iterates = selfConsistent && sites.length > 1;
    const maxIterations = iterates ? options.maxIterations : 1;
    const settings = { executor, seed, scales, start, tolerance, maxIterations };
    const result = await runDmft(problem, solver, settings, { signal, onProgress });
    // The result's errors hold the distance from self-consistency, which one solve does not aim at.
    const solutions = solutionsOf(iterates ? result : result.lastCycle);
    const solved = { sites: this, gate, solutions, iterations: result.iterations };
    if (!iterates) {
      const converged = solutions.every((solution) => solution.converged);
      return { ...solved, converged, warnings: result.lastCycle.warnings };
    }
    const verdict = result.converged ? [] : [result.verdict.replaceAll("dmft.", "correlated.")];
    const warnings = [...result.warnings, ...verdict];
    return { ...solved, converged: result.converged, warnings };
  }

  private problemAt(gate: number): DmftProblem {
    const { interaction } = this.problem;
    return { lattice: this.lattice(gate), interaction, doubleCounting: { type: "none" }, mu: 0 };
  }
}
