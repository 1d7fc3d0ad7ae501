// Sites of a device as impurities. Each one sees the leads, the other sites and the self-energies
// of the other impurities as its bath; with several, that is real-space DMFT.

import { combineOnAxes, mapValues, onAxes } from "../../gf/arithmetic.js";
import { type FrequencyGf, type Gf, onMeshes, valueAt, zeroGf } from "../../gf/gf.js";
import { type FrequencyMesh, frequency } from "../../gf/mesh.js";
import { complex } from "../../linalg/complex.js";
import { blockDiagonal, minus, plus } from "../../linalg/dense/blocks.js";
import { inverse, solve } from "../../linalg/dense/factorize.js";
import { entry, identity, type Matrix, zeros } from "../../linalg/dense/matrix.js";
import {
  asComplex,
  frobeniusNorm,
  linearCombination,
  matmul,
  submatrix,
} from "../../linalg/dense/operations.js";
import type { EnergyScales } from "../../models/energy-scales.js";
import { scalesAroundBath } from "../../models/energy-scales.js";
import { uniformHartreeFock } from "../../models/hartree-fock.js";
import { blockShapes, type ImpurityProblem } from "../../models/impurity-problem.js";
import type { OperatorSum } from "../../models/operator-sum.js";
import type { Executor, Hooks } from "../../runtime/executor.js";
import type { ImpurityResult } from "../../solvers/solve-impurity.js";
import { solveImpurity } from "../../solvers/solve-impurity.js";
import type { ImpuritySolver } from "../../solvers/solver.js";
import { type Device, spectralBounds } from "../../transport/device.js";
import { hybridizationJob, hybridizations, surroundings } from "../../transport/interacting.js";
import { inBatches } from "../../transport/sweep.js";
import { indexRange } from "../../transport/wave-matching.js";

/** The share of a new Σ in the next one. */
const MIXING = 0.7;
/** A weakly coupled impurity is resolved like a band whose half width is this many Γ. */
const RESONANCE_WIDTHS = 8;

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

export interface SolvedImpurities {
  readonly results: readonly ImpurityResult[];
  readonly iterations: number;
  readonly isSelfConsistent: boolean;
}

/** The interacting sites of a device at one Fermi energy. */
export class ImpuritySites {
  readonly sites: readonly number[];
  readonly scales: EnergyScales;
  private readonly orbitals: number;
  /** H − μ between all of the sites. */
  private readonly levels: Matrix;
  private bath: Promise<FrequencyGf> | undefined;

  /** @param gates all that will be asked for, so that one mesh serves them */
  constructor(
    readonly problem: CorrelatedDevice,
    readonly mu: number,
    gates: readonly number[],
  ) {
    const { device, impurities, interaction } = problem;
    this.sites = impurities.flat();
    const orbitals = impurities[0].length;
    this.orbitals = orbitals;
    const { oneBody, bonds } = surroundings(device, this.sites);
    this.levels = linearCombination(1, oneBody, -mu, identity(oneBody.rows));
    const { min, max } = spectralBounds(device);
    const coupling = frobeniusNorm(bonds) / Math.sqrt(bonds.rows);
    const all = gates.flatMap((gate) =>
      impurities.map((_, index) => {
        const shell = { orbitals, interaction, oneBody: this.oneBodyOf(index, gate) };
        return scalesAroundBath(shell, { min: min - mu, max: max - mu }, coupling);
      }),
    );
    const { halfBandwidth, spectralRadius } = all.reduce((a, b) =>
      b.spectralRadius > a.spectralRadius ? b : a,
    );
    // Solvers choose their resolution by the bandwidth, but a dot's is that of its resonance.
    const points = [complex(mu, halfBandwidth / 20)];
    const [delta] = hybridizations({ device, sites: this.sites, points });
    const width = Math.max(...this.sites.map((_, site) => -entry(delta, site, site).im));
    const resonance = Math.max(RESONANCE_WIDTHS * width, halfBandwidth / 8);
    this.scales = { halfBandwidth: Math.min(halfBandwidth, resonance), spectralRadius };
  }

  /** Throws an `InputError` if the solver cannot treat the first impurity. */
  check(): void {
    const { solver } = this.problem;
    solver.check(this.impurityProblem(0, 0, this.constant(zeros(this.orbitals, this.orbitals))));
  }

  async solve(gate: number, options: CorrelatedOptions): Promise<SolvedImpurities> {
    const { executor, seed, signal, onProgress } = options;
    const { selfConsistent = true, maxIterations = 30, tolerance = 1e-3 } = options;
    const { impurities, interaction, solver } = this.problem;
    this.bath ??= this.tabulateBath(options);
    const bath = await this.bath;
    const own = indexRange(0, this.orbitals);
    const hartree = submatrix(uniformHartreeFock(interaction, 2 * this.orbitals, 0.5), own, own);
    let selfEnergies = impurities.map(() => this.constant(hartree));
    let results: ImpurityResult[] = [];
    for (let iterations = 1; ; iterations++) {
      const earlier = results;
      const inputs = selfEnergies;
      results = await Promise.all(
        impurities.map((_, index) => {
          const problem = this.impurityProblem(index, gate, this.bathOf(index, gate, bath, inputs));
          const warmStart = earlier[index]?.solution.state;
          const settings = { executor, seed, scales: this.scales, warmStart };
          return solveImpurity(problem, solver, settings, { signal, onProgress });
        }),
      );
      const isSelfConsistent =
        impurities.length === 1 ||
        !selfConsistent ||
        results.every((result, index) => agrees(result, inputs[index], tolerance));
      if (isSelfConsistent || iterations === maxIterations) {
        return { results, iterations, isSelfConsistent };
      }
      const share = iterations === 1 ? 1 : MIXING;
      selfEnergies = results.map(({ solution }, index) =>
        combineOnAxes([1 - share, share], [inputs[index], solution.selfEnergy]),
      );
    }
  }

  private oneBodyOf(index: number, gate: number): Matrix {
    const own = indexRange(index * this.orbitals, this.orbitals);
    const level = linearCombination(
      1,
      submatrix(this.levels, own, own),
      gate,
      identity(own.length),
    );
    return blockDiagonal([level, level]);
  }

  private impurityProblem(
    index: number,
    gate: number,
    hybridization: FrequencyGf,
  ): ImpurityProblem {
    return {
      orbitals: this.orbitals,
      spinOrbit: false,
      oneBody: this.oneBodyOf(index, gate),
      interaction: this.problem.interaction,
      bath: { kind: "hybridization", hybridization },
    };
  }

  private constant(matrix: Matrix): FrequencyGf {
    const shapes = blockShapes({ orbitals: matrix.rows, spinOrbit: false });
    return onMeshes(this.problem.solver.meshes(this.scales), (mesh) =>
      mapValues(zeroGf(mesh, shapes), (value) => value.data.set(asComplex(matrix).data)),
    );
  }

  /** Δ of all the sites together. No gate on them changes it. */
  private async tabulateBath({
    executor,
    signal,
    onProgress,
  }: CorrelatedOptions): Promise<FrequencyGf> {
    const { sites, mu, problem } = this;
    const bath = this.constant(zeros(sites.length, sites.length));
    for (const { mesh, blocks } of [bath.imaginary, bath.real ?? []].flat()) {
      const zs = indexRange(0, mesh.size).map((point) => frequency(mesh, point));
      const values = await inBatches(
        hybridizationJob,
        zs.map(({ re, im }) => complex(mu + re, im)),
        (points) => ({ device: problem.device, sites, points }),
        { executor, signal, onProgress, phase: "hybridization" },
      );
      for (const block of blocks) {
        for (const [point, value] of values.entries())
          valueAt(block, point).data.set(asComplex(value).data);
      }
    }
    return bath;
  }

  /** Δ_i = Δ_ii + K_ir (z − gate − K_rr − Σ_r)⁻¹ K_ri, for K = H − μ + Δ and the rest r. */
  private bathOf(
    index: number,
    gate: number,
    bath: FrequencyGf,
    selfEnergies: readonly FrequencyGf[],
  ): FrequencyGf {
    const own = indexRange(index * this.orbitals, this.orbitals);
    const rest = indexRange(0, this.sites.length).filter((site) => !own.includes(site));
    const reduced = <M extends FrequencyMesh>(whole: Gf<M>, ...all: Gf<M>[]): Gf<M> =>
      mapValues(all[index], (value, point, spin) => {
        const delta = valueAt(whole.blocks[spin], point);
        let result = submatrix(delta, own, own);
        if (rest.length > 0) {
          const k = plus(this.levels, delta);
          const z = frequency(whole.mesh, point);
          const others = all.toSpliced(index, 1).map(({ blocks }) => valueAt(blocks[spin], point));
          const dressed = plus(submatrix(k, rest, rest), blockDiagonal(others));
          const matrix = linearCombination(
            complex(z.re - gate, z.im),
            identity(rest.length),
            -1,
            dressed,
          );
          result = plus(
            result,
            matmul(submatrix(k, own, rest), solve(matrix, submatrix(k, rest, own))),
          );
        }
        value.data.set(result.data);
      });
    return onAxes([bath, ...selfEnergies], (...functions) =>
      reduced(functions[0], ...functions.slice(1)),
    );
  }
}

/** Whether G of the impurity, 1/(… − Σ), is that of the device with the Σ that went in. */
function agrees({ solution }: ImpurityResult, input: FrequencyGf, tolerance: number): boolean {
  const { green, selfEnergy, errors } = solution;
  return green.imaginary.blocks.every((block, spin) =>
    indexRange(0, green.imaginary.mesh.size).every((point) => {
      const at = ({ imaginary }: FrequencyGf): Matrix => valueAt(imaginary.blocks[spin], point);
      const g = valueAt(block, point);
      const ofDevice = inverse(plus(inverse(g), minus(at(selfEnergy), at(input))));
      const allowed = Math.max(
        tolerance * frobeniusNorm(g),
        Math.min(0.05 * frobeniusNorm(g), frobeniusNorm(at(errors.green))),
      );
      return frobeniusNorm(minus(ofDevice, g)) <= allowed;
    }),
  );
}
