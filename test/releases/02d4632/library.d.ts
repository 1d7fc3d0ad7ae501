declare module "released/index.js" {
    export { triqsToGf } from "released/archive/triqs/convert.js";
    export { listTriqsFunctions } from "released/archive/triqs/functions.js";
    export { readTriqsFunction } from "released/archive/triqs/functions.js";
    export { TriqsFunction } from "released/archive/triqs/functions.js";
    export { writeTriqsFunctions } from "released/archive/triqs/functions.js";
    export { ChempsOptions } from "released/dmft/chemps/solver.js";
    export { chempsSolver } from "released/dmft/chemps/solver.js";
    export { CorrectionVectorOptions } from "released/dmft/correction-vector/solver.js";
    export { correctionVectorSolver } from "released/dmft/correction-vector/solver.js";
    export { CthybOptions } from "released/dmft/cthyb/options.js";
    export { cthybSolver } from "released/dmft/cthyb/solver.js";
    export { DoubleCounting } from "released/dmft/double-counting.js";
    export { EdOptions } from "released/dmft/ed/solver.js";
    export { edSolver } from "released/dmft/ed/solver.js";
    export { FtpsOptions } from "released/dmft/ftps/settings.js";
    export { ftpsSolver } from "released/dmft/ftps/solver.js";
    export { runDmft } from "released/dmft/loop.js";
    export { DmftCycle } from "released/dmft/loop-types.js";
    export { DmftHooks } from "released/dmft/loop-types.js";
    export { DmftOptions } from "released/dmft/loop-types.js";
    export { DmftProblem } from "released/dmft/loop-types.js";
    export { DmftResult } from "released/dmft/loop-types.js";
    export { ImpurityOptions } from "released/dmft/loop-types.js";
    export { ImpurityResult } from "released/dmft/loop-types.js";
    export { solveImpurity } from "released/dmft/solve-impurity.js";
    export { Accuracy } from "released/dmft/solver.js";
    export { ImpuritySolution } from "released/dmft/solver.js";
    export { ImpuritySolver } from "released/dmft/solver.js";
    export { Observables } from "released/dmft/solver.js";
    export { damped } from "released/gf/chebyshev.js";
    export { densityAt } from "released/gf/chebyshev.js";
    export { ContinuationOptions } from "released/gf/continuation/continue.js";
    export { continueToRealAxis } from "released/gf/continuation/continue.js";
    export { Deconvolution } from "released/gf/deconvolution.js";
    export { DeconvolutionOptions } from "released/gf/deconvolution.js";
    export { deconvolve } from "released/gf/deconvolution.js";
    export { deconvolveByEntropy } from "released/gf/deconvolution.js";
    export { coordinates } from "released/gf/evaluate.js";
    export { toMatsubara } from "released/gf/evaluate.js";
    export { FrequencyGf } from "released/gf/gf.js";
    export { Gf } from "released/gf/gf.js";
    export { GfBlock } from "released/gf/gf.js";
    export { valueAt } from "released/gf/gf.js";
    export { Mesh } from "released/gf/mesh.js";
    export { spectralFunction } from "released/gf/spectrum.js";
    export { bosonSiteGroundState } from "released/kpm/bath-impurity.js";
    export { lowestLevel } from "released/kpm/bath-impurity.js";
    export { potentialProblem } from "released/kpm/bath-impurity.js";
    export { suddenExcitation } from "released/kpm/bath-impurity.js";
    export { attachBaths } from "released/kpm/bath-space.js";
    export { bathSpectrum } from "released/kpm/bath-space.js";
    export { evolveInBathSpace } from "released/kpm/bath-space.js";
    export { momentsOfDensity } from "released/kpm/bath-space.js";
    export { semicircleBath } from "released/kpm/bath-space.js";
    export { groundStateCorrelation } from "released/kpm/correlation.js";
    export { densityOfStates } from "released/kpm/density-of-states.js";
    export { localDensities } from "released/kpm/density-of-states.js";
    export { interiorState } from "released/kpm/forced-oscillator.js";
    export { kuboBastin } from "released/kpm/kubo-bastin.js";
    export { lowStates } from "released/kpm/low-states.js";
    export { finiteTimeExponent } from "released/kpm/oscillator-conductivity.js";
    export { thermalAverages } from "released/kpm/thermal.js";
    export { Complex } from "released/linalg/complex.js";
    export { entry } from "released/linalg/matrix.js";
    export { fromRows } from "released/linalg/matrix.js";
    export { Matrix } from "released/linalg/matrix.js";
    export { spinDegenerateBath } from "released/models/bath.js";
    export { BoseHubbardParameters } from "released/models/chain/models.js";
    export { boseHubbardChain } from "released/models/chain/models.js";
    export { ChainModel } from "released/models/chain/models.js";
    export { HubbardParameters } from "released/models/chain/models.js";
    export { heisenbergChain } from "released/models/chain/models.js";
    export { hubbardChain } from "released/models/chain/models.js";
    export { Sector } from "released/models/chain/models.js";
    export { SpinChainParameters } from "released/models/chain/models.js";
    export { bosonSite } from "released/models/chain/sites.js";
    export { electronSite } from "released/models/chain/sites.js";
    export { fermionSite } from "released/models/chain/sites.js";
    export { SiteType } from "released/models/chain/sites.js";
    export { spinSite } from "released/models/chain/sites.js";
    export { ChainTerm } from "released/models/chain/terms.js";
    export { chirality } from "released/models/chain/terms.js";
    export { standingWave } from "released/models/chain/terms.js";
    export { ImpurityProblem } from "released/models/impurity-problem.js";
    export { modeOf } from "released/models/impurity-problem.js";
    export { densityDensity } from "released/models/interactions.js";
    export { KanamoriParameters } from "released/models/interactions.js";
    export { kanamori } from "released/models/interactions.js";
    export { BetheParameters } from "released/models/lattice/bethe.js";
    export { betheLattice } from "released/models/lattice/bethe.js";
    export { cubicLattice } from "released/models/lattice/hypercubic.js";
    export { HypercubicParameters } from "released/models/lattice/hypercubic.js";
    export { squareLattice } from "released/models/lattice/hypercubic.js";
    export { Hopping } from "released/models/lattice/lattice.js";
    export { Lattice } from "released/models/lattice/lattice.js";
    export { OneSiteLattice } from "released/models/lattice/lattice.js";
    export { Site } from "released/models/lattice/lattice.js";
    export { KGridOptions } from "released/models/lattice/tight-binding.js";
    export { tightBindingLattice } from "released/models/lattice/tight-binding.js";
    export { adjoint } from "released/models/operator-sum.js";
    export { c } from "released/models/operator-sum.js";
    export { cDag } from "released/models/operator-sum.js";
    export { n } from "released/models/operator-sum.js";
    export { OperatorSum } from "released/models/operator-sum.js";
    export { plusAdjoint } from "released/models/operator-sum.js";
    export { product } from "released/models/operator-sum.js";
    export { sum } from "released/models/operator-sum.js";
    export { pauliSum } from "released/models/pauli-sum.js";
    export { spinTerm } from "released/models/pauli-sum.js";
    export { honeycombCell } from "released/models/sample/unit-cells.js";
    export { hypercubicCell } from "released/models/sample/unit-cells.js";
    export { UnitCell } from "released/models/sample/unit-cells.js";
    export { SlaterParameters } from "released/models/slater.js";
    export { slater } from "released/models/slater.js";
    export { honeycombCluster } from "released/models/spin-models.js";
    export { kitaevHeisenbergModel } from "released/models/spin-models.js";
    export { BathChain } from "released/models/star-to-chain.js";
    export { starToChain } from "released/models/star-to-chain.js";
    export { wannierLattice } from "released/models/wannier.js";
    export { Chain } from "released/mps/chain/chain.js";
    export { ChainOptions } from "released/mps/chain/chain.js";
    export { EvolvedState } from "released/mps/chain/evolve.js";
    export { EvolveOptions } from "released/mps/chain/evolve.js";
    export { Eigenstate } from "released/mps/chain/ground-state.js";
    export { extrapolateEnergy } from "released/mps/chain/ground-state.js";
    export { GroundStateOptions } from "released/mps/chain/ground-state.js";
    export { Mpo } from "released/mps/chain/mpo.js";
    export { Mps } from "released/mps/chain/mps.js";
    export { MpsData } from "released/mps/chain/mps.js";
    export { Compression } from "released/mps/chain/options.js";
    export { ChainSpectrum } from "released/mps/chain/spectrum.js";
    export { SpectrumOptions } from "released/mps/chain/spectrum-options.js";
    export { CancelledError } from "released/runtime/errors.js";
    export { ForkdmftError } from "released/runtime/errors.js";
    export { InputError } from "released/runtime/errors.js";
    export { NumericalError } from "released/runtime/errors.js";
    export { Executor } from "released/runtime/executor.js";
    export { Hooks } from "released/runtime/executor.js";
    export { Progress } from "released/runtime/executor.js";
    export { inlineExecutor } from "released/runtime/inline-executor.js";
    export { joinCluster } from "released/runtime/mpi/join.js";
    export { loadMps } from "released/tasks/chain/state-files.js";
    export { saveMps } from "released/tasks/chain/state-files.js";
    export { CheckResult } from "released/tasks/check.js";
    export { checkArchive } from "released/tasks/check.js";
    export { ComputeOptions } from "released/tasks/compute.js";
    export { startWorkers } from "released/tasks/compute.js";
    export { readQuantity } from "released/tasks/export.js";
    export { RunHooks } from "released/tasks/run.js";
    export { RunOptions } from "released/tasks/run.js";
    export { RunResult } from "released/tasks/run.js";
    export { runInput } from "released/tasks/run.js";
    export { Selection } from "released/tasks/task.js";
    export { Summary } from "released/tasks/task.js";
    export { Table } from "released/tasks/task.js";
    export { DefectUpdate } from "released/transport/defects.js";
    export { Device } from "released/transport/device.js";
    export { Lead } from "released/transport/device.js";
    export { leadVoltages } from "released/transport/landauer.js";
    export { leadSelfEnergy } from "released/transport/lead-green.js";
    export { ribbonGreen } from "released/transport/lead-green.js";
    export { ScatteringMethod } from "released/transport/scatter.js";
    export { ScatterOptions } from "released/transport/scatter.js";
    export { scatter } from "released/transport/scatter.js";
    export { bondCurrents } from "released/transport/scattering.js";
    export { fanoFactor } from "released/transport/scattering.js";
    export { localDensity } from "released/transport/scattering.js";
    export { Scattering } from "released/transport/scattering.js";
    export { transmissionEigenvalues } from "released/transport/scattering.js";
    export { transmissions } from "released/transport/scattering.js";
    export { PlanarDevice } from "released/transport/shapes/planar.js";
    export { PlanarLead } from "released/transport/shapes/planar.js";
    export { planarDevice } from "released/transport/shapes/planar.js";
    export { deviceGreen } from "released/transport/wave-matching.js";
}
declare module "released/archive/triqs/convert.js" {
    export function triqsToGf(given: TriqsFunction): Gf;
    import { TriqsFunction } from "released/archive/triqs/functions.js";
    import { Gf } from "released/gf/gf.js";
}
declare module "released/archive/triqs/functions.js" {
    export type TriqsFunction = TriqsGf | TriqsBlockGf;
    export interface TriqsGf {
        readonly meshes: readonly TriqsMesh[];
        readonly target: readonly number[];
        readonly isComplex: boolean;
        readonly data: Float64Array;
    }
    import { TriqsMesh } from "released/archive/triqs/mesh.js";
    export interface TriqsBlockGf {
        readonly blocks: readonly (TriqsGf & {
            readonly name: string;
        })[];
        readonly names?: readonly [readonly string[], readonly string[]];
    }
    export function listTriqsFunctions(file: string): Promise<string[]>;
    export function readTriqsFunction(file: string, path?: string): Promise<TriqsFunction>;
    export function writeTriqsFunctions(file: string, functions: {
        readonly [path: string]: TriqsFunction;
    }): Promise<void>;
}
declare module "released/archive/triqs/mesh.js" {
    export type TriqsMesh = (Thermal & {
        readonly type: "MeshImFreq" | "MeshLegendre";
    }) | (Thermal & {
        readonly type: "MeshImTime";
        readonly isBinCentred: boolean;
    }) | {
        readonly type: "MeshReFreq" | "MeshReTime";
        readonly min: number;
        readonly max: number;
        readonly size: number;
        readonly broadening?: number;
    } | DlrMesh;
    export interface Thermal {
        readonly beta: number;
        readonly statistic: Statistic;
        readonly size: number;
    }
    import { Statistic } from "released/gf/mesh.js";
    export interface DlrMesh extends Thermal {
        readonly type: "MeshDLR" | "MeshDLRImFreq" | "MeshDLRImTime";
        readonly tables: {
            readonly [path: string]: NumberArray & {
                readonly isInteger: boolean;
            };
        };
    }
    import { NumberArray } from "released/archive/triqs/nodes.js";
}
declare module "released/gf/mesh.js" {
    export type Statistic = "fermion" | "boson";
    export type Mesh = FrequencyMesh | RealTimeMesh | ImaginaryTimeMesh | LegendreMesh;
    export type FrequencyMesh = RealFrequencyMesh | ImaginaryFrequencyMesh;
    export interface RealFrequencyMesh {
        readonly kind: "real-frequency";
        readonly min: number;
        readonly max: number;
        readonly size: number;
        readonly broadening: number;
    }
    export type ImaginaryFrequencyMesh = MatsubaraMesh | ImaginaryAxisMesh;
    export interface MatsubaraMesh {
        readonly kind: "matsubara";
        readonly beta: number;
        readonly statistic: Statistic;
        readonly size: number;
    }
    export interface ImaginaryAxisMesh {
        readonly kind: "imaginary-axis";
        readonly min: number;
        readonly max: number;
        readonly size: number;
    }
    export interface RealTimeMesh {
        readonly kind: "real-time";
        readonly max: number;
        readonly size: number;
    }
    export interface ImaginaryTimeMesh {
        readonly kind: "imaginary-time";
        readonly beta: number;
        readonly statistic: Statistic;
        readonly size: number;
    }
    export interface LegendreMesh {
        readonly kind: "legendre";
        readonly beta: number;
        readonly statistic: Statistic;
        readonly size: number;
    }
}
declare module "released/archive/triqs/nodes.js" {
    export interface NumberArray {
        readonly shape: readonly number[];
        readonly isComplex: boolean;
        readonly data: Float64Array;
    }
}
declare module "released/gf/gf.js" {
    export interface Gf<M extends Mesh = Mesh> {
        readonly mesh: M;
        readonly blocks: readonly GfBlock[];
    }
    import { Mesh } from "released/gf/mesh.js";
    export interface GfBlock extends BlockShape {
        readonly data: Float64Array;
    }
    export interface BlockShape {
        readonly name: string;
        readonly size: number;
    }
    export interface FrequencyMeshes {
        readonly imaginary: ImaginaryFrequencyMesh;
        readonly real?: RealFrequencyMesh;
    }
    import { ImaginaryFrequencyMesh } from "released/gf/mesh.js";
    import { RealFrequencyMesh } from "released/gf/mesh.js";
    export interface FrequencyGf {
        readonly imaginary: Gf<ImaginaryFrequencyMesh>;
        readonly real?: Gf<RealFrequencyMesh>;
    }
    export function valueAt(block: GfBlock, point: number): Matrix;
    import { Matrix } from "released/linalg/matrix.js";
}
declare module "released/dmft/chemps/solver.js" {
    export interface ChempsOptions extends Omit<FtpsOptions, "method" | "timeStep"> {
        readonly window?: number;
    }
    import { FtpsOptions } from "released/dmft/ftps/settings.js";
    export function chempsSolver(options?: ChempsOptions): ImpuritySolver;
    import { ImpuritySolver } from "released/dmft/solver.js";
}
declare module "released/dmft/ftps/settings.js" {
    export interface FtpsOptions {
        readonly accuracy?: Accuracy;
        readonly broadening?: number;
        readonly method?: (typeof EVOLUTION_METHODS)[number];
        readonly tree?: (typeof TREES)[number];
        readonly bathMethod?: (typeof BATH_METHODS)[number];
        readonly bathSites?: number;
        readonly timeStep?: number;
        readonly maxTime?: number;
        readonly maxBond?: number;
        readonly discardedWeight?: number;
        readonly groundDiscardedWeight?: number;
        readonly extrapolation?: (typeof EXTRAPOLATIONS)[number];
        readonly susceptibilities?: boolean;
    }
    import { Accuracy } from "released/dmft/solver.js";
    export const EVOLUTION_METHODS: readonly ["tdvp", "tebd", "krylov", "imaginary"];
    export const TREES: readonly ["branched", "fork"];
    export const BATH_METHODS: readonly ["fit", "equal-weight", "chebyshev"];
    export const EXTRAPOLATIONS: readonly ["exponential", "linear-prediction"];
}
declare module "released/dmft/solver.js" {
    export type Accuracy = "draft" | "standard" | "high";
    export interface ImpuritySolver {
        readonly name: string;
        readonly stages: readonly Accuracy[];
        meshes(scales: EnergyScales): FrequencyMeshes;
        check(problem: ImpurityProblem): void;
        estimate?(problem: ImpurityProblem, context: EstimateContext): SolveEstimate;
        solve(problem: ImpurityProblem, context: SolveContext): Promise<ImpuritySolution>;
    }
    export interface EnergyScales {
        readonly halfBandwidth: number;
        readonly spectralRadius: number;
    }
    import { FrequencyMeshes } from "released/gf/gf.js";
    import { ImpurityProblem } from "released/models/impurity-problem.js";
    export interface EstimateContext extends Pick<SolveContext, "scales" | "accuracy"> {
        readonly threads: number;
    }
    export interface SolveContext extends Hooks {
        readonly executor: Executor;
        readonly scales: EnergyScales;
        readonly meshes: FrequencyMeshes;
        readonly accuracy: Accuracy;
        readonly seed: number;
        readonly warmStart?: PlainData;
        readonly site?: number;
        readonly selfEnergyGuess?: FrequencyGf;
        readonly onCheckpoint?: (state: PlainData) => void | Promise<void>;
    }
    import { Hooks } from "released/runtime/executor.js";
    import { Executor } from "released/runtime/executor.js";
    import { PlainData } from "released/runtime/executor.js";
    import { FrequencyGf } from "released/gf/gf.js";
    export interface SolveEstimate {
        readonly seconds: number;
        readonly bytes: number;
        readonly settings: {
            readonly [key: string]: PlainData;
        };
    }
    export interface ImpuritySolution {
        readonly green: FrequencyGf;
        readonly selfEnergy: FrequencyGf;
        readonly greenTime?: Gf<RealTimeMesh>;
        readonly observables: Observables;
        readonly errors: {
            readonly green: FrequencyGf;
            readonly selfEnergy: FrequencyGf;
            readonly observables: Observables;
        };
        readonly extraFunctions?: {
            readonly [name: string]: Gf;
        };
        readonly converged: boolean;
        readonly warnings: readonly string[];
        readonly settings: {
            readonly [key: string]: PlainData;
        };
        readonly diagnostics: {
            readonly [key: string]: PlainData;
        };
        readonly state: PlainData;
    }
    import { Gf } from "released/gf/gf.js";
    import { RealTimeMesh } from "released/gf/mesh.js";
    export interface Observables {
        readonly occupations: readonly number[];
        readonly doubleOccupancies: readonly number[];
        readonly groundEnergy?: number;
        readonly averageSign?: number;
    }
}
declare module "released/models/impurity-problem.js" {
    export interface ImpurityProblem {
        readonly orbitals: number;
        readonly spinOrbit: boolean;
        readonly oneBody: Matrix;
        readonly interaction: OperatorSum;
        readonly bath: DiscreteBath | ContinuousBath;
    }
    import { Matrix } from "released/linalg/matrix.js";
    import { OperatorSum } from "released/models/operator-sum.js";
    export interface DiscreteBath {
        readonly kind: "levels";
        readonly energies: Float64Array;
        readonly couplings: Matrix;
    }
    export interface ContinuousBath {
        readonly kind: "hybridization";
        readonly hybridization: FrequencyGf;
    }
    import { FrequencyGf } from "released/gf/gf.js";
    export function modeOf(orbitals: number, orbital: number, spin: Spin): number;
    export type Spin = "up" | "down";
}
declare module "released/linalg/matrix.js" {
    export interface Matrix {
        readonly rows: number;
        readonly columns: number;
        readonly isComplex: boolean;
        readonly data: Float64Array;
    }
    export function entry(matrix: Matrix, row: number, column: number): Complex;
    import { Complex } from "released/linalg/complex.js";
    export function fromRows(rows: readonly (readonly (number | Complex)[])[]): Matrix;
}
declare module "released/models/operator-sum.js" {
    export interface OperatorSum {
        readonly terms: readonly Term[];
    }
    export interface Term {
        readonly coefficient: C.Complex;
        readonly factors: readonly Ladder[];
    }
    import * as C from "released/linalg/complex.js";
    export interface Ladder {
        readonly mode: number;
        readonly creates: boolean;
    }
    export function adjoint(operator: OperatorSum): OperatorSum;
    export function c(mode: number): OperatorSum;
    export function cDag(mode: number): OperatorSum;
    export function n(mode: number): OperatorSum;
    export function plusAdjoint(operator: OperatorSum): OperatorSum;
    export function product(...operands: readonly Operand[]): OperatorSum;
    export type Operand = OperatorSum | C.Complex | number;
    export function sum(...operands: readonly Operand[]): OperatorSum;
}
declare module "released/linalg/complex.js" {
    export interface Complex {
        readonly re: number;
        readonly im: number;
    }
}
declare module "released/runtime/executor.js" {
    export interface Hooks {
        readonly signal?: AbortSignal;
        readonly onProgress?: (progress: Progress) => void;
    }
    export interface Progress {
        readonly phase: string;
        readonly fraction?: number;
        readonly detail?: string;
    }
    export interface Executor {
        readonly concurrency: number;
        run<Input, Output>(job: Job<Input, Output>, input: Input, hooks?: Hooks): Promise<Output>;
        close(): Promise<void>;
    }
    export interface Job<Input, Output> {
        readonly moduleUrl: string;
        readonly exportName: string;
        readonly signature?: JobFunction<Input, Output>;
    }
    export type JobFunction<Input, Output> = (input: Input, context: JobContext) => Output | Promise<Output>;
    export interface JobContext {
        report(progress: Progress): void;
    }
    export type PlainData = number | string | boolean | Float64Array | Int32Array | readonly PlainData[] | {
        readonly [key: string]: PlainData | undefined;
    };
}
declare module "released/dmft/correction-vector/solver.js" {
    export type CorrectionVectorOptions = Omit<FtpsOptions, "method" | "timeStep" | "maxTime">;
    import { FtpsOptions } from "released/dmft/ftps/settings.js";
    export function correctionVectorSolver(options?: CorrectionVectorOptions): ImpuritySolver;
    import { ImpuritySolver } from "released/dmft/solver.js";
}
declare module "released/dmft/cthyb/options.js" {
    export interface CthybOptions {
        readonly beta: number;
        readonly accuracy?: Accuracy;
        readonly targetError?: number;
        readonly seconds?: number;
        readonly cycles?: number;
        readonly chains?: number;
        readonly trace?: TraceMethod | "auto";
        readonly quantumNumbers?: readonly OperatorSum[];
        readonly worm?: boolean;
        readonly fourOperatorMoves?: boolean;
        readonly cycleLength?: number;
        readonly windows?: number;
        readonly maxSeparation?: number;
    }
    import { Accuracy } from "released/dmft/solver.js";
    import { TraceMethod } from "released/ctqmc/model.js";
    import { OperatorSum } from "released/models/operator-sum.js";
}
declare module "released/ctqmc/model.js" {
    export type TraceMethod = (typeof TRACE_METHODS)[number];
    export const TRACE_METHODS: readonly ["segment", "window", "tree", "krylov", "mps"];
}
declare module "released/dmft/cthyb/solver.js" {
    export function cthybSolver(options: CthybOptions): ImpuritySolver;
    import { CthybOptions } from "released/dmft/cthyb/options.js";
    import { ImpuritySolver } from "released/dmft/solver.js";
}
declare module "released/dmft/double-counting.js" {
    export type DoubleCounting = {
        readonly type: "fll" | "amf" | "held";
        readonly U?: number;
        readonly J?: number;
    } | {
        readonly type: "fixed";
        readonly value: number | readonly number[];
    } | {
        readonly type: "none";
    };
}
declare module "released/dmft/ed/solver.js" {
    export interface EdOptions {
        readonly beta?: number;
        readonly bathSites?: number;
        readonly broadening?: number;
        readonly accuracy?: Accuracy;
    }
    import { Accuracy } from "released/dmft/solver.js";
    export function edSolver(options?: EdOptions): ImpuritySolver;
    import { ImpuritySolver } from "released/dmft/solver.js";
}
declare module "released/dmft/ftps/solver.js" {
    export function ftpsSolver(options?: FtpsOptions): ImpuritySolver;
    import { FtpsOptions } from "released/dmft/ftps/settings.js";
    export { FtpsOptions } from "released/dmft/ftps/settings.js";
    import { ImpuritySolver } from "released/dmft/solver.js";
}
declare module "released/dmft/loop.js" {
    export function runDmft(problem: DmftProblem, solver: ImpuritySolver, options: DmftOptions, hooks?: DmftHooks): Promise<DmftResult>;
    import { DmftProblem } from "released/dmft/loop-types.js";
    import { ImpuritySolver } from "released/dmft/solver.js";
    import { DmftOptions } from "released/dmft/loop-types.js";
    import { DmftHooks } from "released/dmft/loop-types.js";
    import { DmftResult } from "released/dmft/loop-types.js";
}
declare module "released/dmft/loop-types.js" {
    export interface DmftProblem {
        readonly lattice: Lattice;
        readonly interaction: OperatorSum | readonly OperatorSum[];
        readonly doubleCounting?: DoubleCounting;
        readonly filling?: number;
        readonly mu?: number;
    }
    import { Lattice } from "released/models/lattice/lattice.js";
    import { OperatorSum } from "released/models/operator-sum.js";
    import { DoubleCounting } from "released/dmft/double-counting.js";
    export interface DmftOptions {
        readonly executor: Executor;
        readonly maxIterations?: number;
        readonly tolerance?: number;
        readonly mixing?: MixingMethod;
        readonly mixingFactor?: number;
        readonly convergenceBeta?: number;
        readonly averagedCycles?: number;
        readonly seed?: number;
        readonly start?: FrequencyGf;
        readonly state?: DmftState;
    }
    import { Executor } from "released/runtime/executor.js";
    export type MixingMethod = "anderson" | "linear";
    import { FrequencyGf } from "released/gf/gf.js";
    export interface DmftState {
        readonly cycle: DmftCycle;
        readonly nextSelfEnergy: FrequencyGf;
        readonly memory: PlainData;
    }
    export interface DmftCycle {
        readonly index: number;
        readonly accuracy: Accuracy;
        readonly mu: number;
        readonly filling: number;
        readonly isInGap?: boolean;
        readonly isCentring?: boolean;
        readonly hasLeftGap?: boolean;
        readonly doubleCounting?: readonly number[];
        readonly inputSelfEnergy: FrequencyGf;
        readonly localGreen: FrequencyGf;
        readonly hybridization: FrequencyGf;
        readonly solution: ImpuritySolution;
        readonly otherSolutions?: readonly ImpuritySolution[];
        readonly z: QuasiparticleWeights;
        readonly difference: number;
        readonly threshold: number;
        readonly converged: boolean;
        readonly seconds: number;
        readonly warnings: readonly string[];
    }
    import { Accuracy } from "released/dmft/solver.js";
    import { ImpuritySolution } from "released/dmft/solver.js";
    import { QuasiparticleWeights } from "released/gf/quasiparticle.js";
    import { PlainData } from "released/runtime/executor.js";
    export interface DmftHooks extends Hooks {
        readonly onCycle?: (cycle: DmftCycle, state: DmftState) => void | Promise<void>;
    }
    import { Hooks } from "released/runtime/executor.js";
    export interface DmftResult {
        readonly converged: boolean;
        readonly verdict: string;
        readonly iterations: number;
        readonly mu: number;
        readonly muError: number;
        readonly solution: ImpuritySolution;
        readonly otherSolutions?: readonly ImpuritySolution[];
        readonly doubleCounting?: readonly number[];
        readonly averagedCycles: number;
        readonly z: QuasiparticleWeights;
        readonly lastCycle: DmftCycle;
        readonly state: DmftState;
        readonly scales: EnergyScales;
        readonly meshes: FrequencyMeshes;
        readonly settings: {
            readonly [key: string]: PlainData;
        };
        readonly warnings: readonly string[];
    }
    import { EnergyScales } from "released/dmft/solver.js";
    import { FrequencyMeshes } from "released/gf/gf.js";
    export interface ImpurityOptions {
        readonly executor: Executor;
        readonly seed?: number;
        readonly scales?: EnergyScales;
        readonly warmStart?: PlainData;
        readonly onCheckpoint?: (state: PlainData) => void | Promise<void>;
    }
    export interface ImpurityResult {
        readonly solution: ImpuritySolution;
        readonly z: QuasiparticleWeights;
        readonly scales: EnergyScales;
        readonly meshes: FrequencyMeshes;
        readonly seconds: number;
        readonly warnings: readonly string[];
    }
}
declare module "released/models/lattice/lattice.js" {
    export interface Lattice {
        readonly name: string;
        readonly sites: readonly Site[];
        readonly capacity: number;
        readonly bandEdges: {
            readonly min: number;
            readonly max: number;
        };
        readonly bandModel?: BandModel;
        readonly settings: {
            readonly [key: string]: PlainData;
        };
        localFunctions<M extends FrequencyMesh>(selfEnergy: Gf<M>, mu: number): LocalFunctions<M>;
        filling(selfEnergy: Gf<ImaginaryFrequencyMesh>, mu: number): number;
    }
    export interface Site {
        readonly orbitals: number;
        readonly spinOrbit: boolean;
        readonly levels: Matrix;
        readonly symmetry: LocalSymmetry;
        readonly multiplicity: number;
        readonly spins: "alike" | "split" | "ordered";
    }
    import { Matrix } from "released/linalg/matrix.js";
    export interface LocalSymmetry {
        readonly representatives: readonly number[];
        readonly diagonal: boolean;
        readonly blocks?: readonly number[];
        readonly real: boolean;
        readonly particleHole: boolean;
    }
    import { BandModel } from "released/models/lattice/band-model.js";
    export interface Hopping {
        readonly cell: readonly [number, number, number];
        readonly from: number;
        readonly to: number;
        readonly amplitude: number | {
            readonly re: number;
            readonly im: number;
        };
    }
    import { PlainData } from "released/runtime/executor.js";
    import { FrequencyMesh } from "released/gf/mesh.js";
    import { Gf } from "released/gf/gf.js";
    export interface LocalFunctions<M extends FrequencyMesh> {
        readonly green: Gf<M>;
        readonly hybridization: Gf<M>;
    }
    import { ImaginaryFrequencyMesh } from "released/gf/mesh.js";
    export interface OneSiteLattice extends Lattice {
        readonly orbitals: number;
        readonly localEnergy: Matrix;
        readonly symmetry: LocalSymmetry;
    }
}
declare module "released/models/lattice/band-model.js" {
    export interface BandModel {
        readonly hoppings: readonly HoppingTable[];
        readonly sites: readonly SiteShape[];
        readonly shells: readonly PlacedShell[];
        readonly field: number;
        readonly cells: number;
    }
    import { HoppingTable } from "released/models/lattice/hopping-table.js";
    import { SiteShape } from "released/models/lattice/sites.js";
    export interface PlacedShell {
        readonly orbitals: readonly number[];
        readonly site: number;
        readonly isFlipped: boolean;
        readonly frame: Matrix;
    }
    import { Matrix } from "released/linalg/matrix.js";
}
declare module "released/models/lattice/hopping-table.js" {
    export interface HoppingTable {
        readonly orbitals: number;
        readonly matrices: readonly HoppingMatrix[];
    }
    export interface HoppingMatrix {
        readonly cell: Cell;
        readonly data: Float64Array;
    }
    export type Cell = Hopping["cell"];
    import { Hopping } from "released/models/lattice/lattice.js";
}
declare module "released/models/lattice/sites.js" {
    export type SiteShape = Pick<Site, "orbitals" | "spinOrbit">;
    import { Site } from "released/models/lattice/lattice.js";
}
declare module "released/gf/quasiparticle.js" {
    export interface QuasiparticleWeights {
        readonly values: readonly number[];
        readonly errors: readonly number[];
    }
}
declare module "released/dmft/solve-impurity.js" {
    export function solveImpurity(problem: ImpurityProblem, solver: ImpuritySolver, options: ImpurityOptions, hooks?: Hooks): Promise<ImpurityResult>;
    import { ImpurityProblem } from "released/models/impurity-problem.js";
    import { ImpuritySolver } from "released/dmft/solver.js";
    import { ImpurityOptions } from "released/dmft/loop-types.js";
    import { Hooks } from "released/runtime/executor.js";
    import { ImpurityResult } from "released/dmft/loop-types.js";
}
declare module "released/gf/chebyshev.js" {
    export function damped(spectrum: ChebyshevSpectrum, kernel: Kernel): ChebyshevSpectrum;
    export interface ChebyshevSpectrum extends Scaling {
        readonly moments: Float64Array;
    }
    import { Scaling } from "released/linalg/chebyshev.js";
    import { Kernel } from "released/gf/chebyshev-kernels.js";
    export function densityAt({ centre, radius, moments }: ChebyshevSpectrum, energy: number): number;
}
declare module "released/linalg/chebyshev.js" {
    export interface Scaling {
        readonly centre: number;
        readonly radius: number;
    }
}
declare module "released/gf/chebyshev-kernels.js" {
    export interface Kernel {
        readonly name: KernelName;
        readonly parameter?: number;
    }
    export type KernelName = (typeof KERNEL_NAMES)[number];
    export const KERNEL_NAMES: readonly ["jackson", "lorentz", "fejer", "lanczos", "wang-zunger", "dirichlet"];
}
declare module "released/gf/continuation/continue.js" {
    export interface ContinuationOptions {
        readonly mesh: RealFrequencyMesh;
        readonly method?: ContinuationMethod;
        readonly errors?: Gf<MatsubaraMesh>;
        readonly hasConstant?: boolean;
    }
    import { RealFrequencyMesh } from "released/gf/mesh.js";
    export type ContinuationMethod = keyof typeof METHODS;
    export const METHODS: {
        maxent: typeof continueByEntropy;
        poles: typeof continueByPoles;
    };
    import { continueByEntropy } from "released/gf/continuation/entropy-method.js";
    import { continueByPoles } from "released/gf/continuation/pole-method.js";
    import { Gf } from "released/gf/gf.js";
    import { MatsubaraMesh } from "released/gf/mesh.js";
    export function continueToRealAxis(gf: Gf<MatsubaraMesh>, options: ContinuationOptions): Continuation;
    export interface Continuation {
        readonly values: Gf<RealFrequencyMesh>;
        readonly spread: Gf<RealFrequencyMesh>;
        readonly misfit: number;
    }
}
declare module "released/gf/continuation/entropy-method.js" {
    export function continueByEntropy(problem: ScalarProblem): ScalarContinuation;
    import { ScalarProblem } from "released/gf/continuation/samples.js";
    import { ScalarContinuation } from "released/gf/continuation/samples.js";
}
declare module "released/gf/continuation/samples.js" {
    export interface ScalarProblem {
        readonly samples: readonly Sample[];
        readonly weight: number;
        readonly hasConstant: boolean;
        readonly reach: number;
        readonly points: readonly Complex[];
    }
    export interface Sample {
        readonly omega: number;
        readonly value: Complex;
        readonly error: number;
    }
    import { Complex } from "released/linalg/complex.js";
    export interface ScalarContinuation {
        readonly values: readonly Complex[];
        readonly alternatives: readonly (readonly Complex[])[];
        readonly misfit: number;
    }
}
declare module "released/gf/continuation/pole-method.js" {
    export function continueByPoles(problem: ScalarProblem): ScalarContinuation;
    import { ScalarProblem } from "released/gf/continuation/samples.js";
    import { ScalarContinuation } from "released/gf/continuation/samples.js";
}
declare module "released/gf/deconvolution.js" {
    export interface Deconvolution {
        readonly green: Gf<RealFrequencyMesh>;
        readonly cutoff: number;
    }
    import { Gf } from "released/gf/gf.js";
    import { RealFrequencyMesh } from "released/gf/mesh.js";
    export interface DeconvolutionOptions {
        readonly noise: number;
        readonly filter?: DeconvolutionFilter;
    }
    export type DeconvolutionFilter = (typeof DECONVOLUTION_FILTERS)[number];
    export const DECONVOLUTION_FILTERS: readonly ["jackson", "fejer", "blackman", "box", "wiener"];
    export function deconvolve(gf: Gf<RealFrequencyMesh>, { noise, filter }: DeconvolutionOptions): Deconvolution;
    export function deconvolveByEntropy(mesh: RealFrequencyMesh, spectrum: ArrayLike<number>, { noise }: {
        readonly noise: number;
    }): EntropyDeconvolution;
    export interface EntropyDeconvolution extends MaximumEntropyResult {
        readonly spectrum: Float64Array;
    }
    import { MaximumEntropyResult } from "released/gf/maximum-entropy.js";
}
declare module "released/gf/maximum-entropy.js" {
    export interface MaximumEntropyResult extends MaximumEntropyFit {
        readonly scan: readonly MaximumEntropyFit[];
    }
    export interface MaximumEntropyFit {
        readonly weights: Float64Array;
        readonly alpha: number;
        readonly chiSquared: number;
        readonly converged: boolean;
    }
}
declare module "released/gf/evaluate.js" {
    export function coordinates(mesh: Mesh): Float64Array;
    import { Mesh } from "released/gf/mesh.js";
    export function toMatsubara(gf: Gf<ImaginaryFrequencyMesh>, beta: number, size: number): Gf<MatsubaraMesh>;
    import { Gf } from "released/gf/gf.js";
    import { ImaginaryFrequencyMesh } from "released/gf/mesh.js";
    import { MatsubaraMesh } from "released/gf/mesh.js";
}
declare module "released/gf/spectrum.js" {
    export function spectralFunction(gf: Gf<RealFrequencyMesh>): Gf<RealFrequencyMesh>;
    import { Gf } from "released/gf/gf.js";
    import { RealFrequencyMesh } from "released/gf/mesh.js";
}
declare module "released/kpm/bath-impurity.js" {
    export function bosonSiteGroundState(site: BosonSite, undamped: ChebyshevSpectrum): PolaronState;
    export interface BosonSite {
        readonly depth?: number;
        readonly hopping: number;
        readonly frequency: number;
        readonly polaronEnergy: number;
        readonly bosons: number;
    }
    import { ChebyshevSpectrum } from "released/gf/chebyshev.js";
    export interface PolaronState {
        readonly energy: number;
        readonly occupation: number;
        readonly bosons: number;
    }
    export function lowestLevel(problem: BathProblem, bath: Scaling, outer: Bounds, count: number): number;
    import { BathProblem } from "released/kpm/bath-space.js";
    import { Scaling } from "released/linalg/chebyshev.js";
    import { Bounds } from "released/kpm/system.js";
    export function potentialProblem(bath: ChebyshevSpectrum, depth: number): BathProblem;
    export function suddenExcitation(site: Omit<BosonSite, "hopping">, bath: ChebyshevSpectrum): BathProblem;
}
declare module "released/kpm/bath-space.js" {
    export interface BathProblem {
        readonly hamiltonian: SparseMatrix;
        readonly ket: Float64Array;
        readonly bra: Float64Array;
    }
    import { SparseMatrix } from "released/linalg/sparse.js";
    export function attachBaths(sites: SparseMatrix, baths: readonly Attachment[]): SparseMatrix;
    export interface Attachment extends Scaling {
        readonly terminals: readonly {
            readonly site: number;
            readonly amplitude: number;
        }[];
        readonly moments: readonly (readonly Float64Array[])[];
    }
    import { Scaling } from "released/linalg/chebyshev.js";
    export function bathSpectrum({ hamiltonian, ket, bra }: BathProblem, scaling: Scaling, count: number): ChebyshevSpectrum;
    import { ChebyshevSpectrum } from "released/gf/chebyshev.js";
    export function evolveInBathSpace(hamiltonian: SparseMatrix, scaling: Scaling, state: Float64Array, time: number): Float64Array;
    export function momentsOfDensity(density: (energy: number) => number, scaling: Scaling, count: number, points?: number): ChebyshevSpectrum;
    export function semicircleBath(halfBandwidth: number, count: number): ChebyshevSpectrum;
}
declare module "released/linalg/sparse.js" {
    export interface SparseMatrix {
        readonly rows: number;
        readonly columns: number;
        readonly isComplex: boolean;
        readonly rowStarts: Int32Array;
        readonly columnIndices: Int32Array;
        readonly values: Float64Array;
    }
}
declare module "released/kpm/system.js" {
    export interface Bounds {
        readonly min: number;
        readonly max: number;
    }
    export type System = Operator | Sample;
    import { Operator } from "released/kpm/block-space.js";
    import { Sample } from "released/models/sample/sample.js";
}
declare module "released/kpm/correlation.js" {
    export function groundStateCorrelation(hamiltonian: Operator, channels: readonly Channel[], options?: CorrelationOptions, context?: Context): Promise<Correlation>;
    import { Operator } from "released/kpm/block-space.js";
    export interface Channel {
        readonly operators: readonly Operator[];
        readonly hamiltonian?: Operator;
        readonly isRemoval?: boolean;
    }
    export interface CorrelationOptions extends ResolutionOptions {
        readonly method?: "chebyshev" | "hlc" | "lanczos";
        readonly isMatrix?: boolean;
    }
    import { ResolutionOptions } from "released/kpm/projector.js";
    import { Context } from "released/kpm/workers.js";
    export interface Correlation {
        readonly groundEnergy: number;
        readonly degeneracy: number;
        readonly range: readonly [number, number];
        readonly moments: number;
        readonly resolution: number;
        green(a: number, b: number, omega: number): C.Complex;
    }
    import * as C from "released/linalg/complex.js";
}
declare module "released/kpm/block-space.js" {
    export type Operator = SparseMatrix | PauliSum;
    import { SparseMatrix } from "released/linalg/sparse.js";
    import { PauliSum } from "released/models/pauli-sum.js";
    export class BlockSpace {
        readonly dimension: number;
        readonly columns: number;
        readonly isComplex: boolean;
        readonly lanes: number;
        private readonly workspace;
        private readonly kernels;
        private readonly control;
        private readonly octets;
        private readonly unused;
        constructor(dimension: number, columns: number, isComplex: boolean);
        private reserve;
        private store;
        allocate(): Block;
        release(...blocks: Block[]): void;
        view(block: Block): Float64Array;
        copy(source: Block): Block;
        column(block: Block, column: number): Float64Array;
        repeated(vector: Float64Array): Block;
        private controlRecord;
        private columnOf;
        private columnSums;
        combine(a: Factor, x: Block, b: number | Float64Array, y: Block, imaginary?: Float64Array): void;
        scale(factor: number | Float64Array, x: Block): void;
        dot(x: Block, y: Block): {
            re: Float64Array;
            im: Float64Array;
        };
        project(x: Block, y: Block): void;
        private loadSparse;
        private loadUniform;
        private inBands;
        private loadPauliSum;
        load(operator: Operator): BlockOperator;
        loadChanging(matrix: SparseMatrix): (values: Float64Array) => BlockOperator;
        private stepOf;
    }
    export type Block = number;
    export type Factor = number | Complex | Float64Array;
    import { Complex } from "released/linalg/complex.js";
    export type BlockOperator = Step & {
        readonly bands?: () => Bands;
    };
    export type Step = (x: Block, y: Block, alpha?: number, shift?: number, beta?: number) => StepSums;
    export interface StepSums {
        readonly norms: Float64Array;
        readonly overlaps: Float64Array;
    }
    export interface Bands {
        readonly coupled: readonly (readonly number[])[];
        readonly steps: readonly Step[];
    }
}
declare module "released/models/pauli-sum.js" {
    export interface PauliSum {
        readonly spins: number;
        readonly terms: readonly PauliTerm[];
    }
    export interface PauliTerm {
        readonly flip: number;
        readonly sign: number;
        readonly coefficient: C.Complex;
    }
    import * as C from "released/linalg/complex.js";
    export function pauliSum(spins: number, ...lists: (readonly PauliTerm[])[]): PauliSum;
    export function spinTerm(factor: number | C.Complex, ...spins: [SpinAxis, number][]): PauliTerm;
    export type SpinAxis = (typeof SPIN_AXES)[number];
    export const SPIN_AXES: readonly ["x", "y", "z"];
}
declare module "released/kpm/projector.js" {
    export interface ResolutionOptions {
        readonly moments?: number;
        readonly resolution?: number;
        readonly kernel?: Kernel;
    }
    import { Kernel } from "released/gf/chebyshev-kernels.js";
    export interface Projector {
        readonly series: "chebyshev" | "fourier";
        readonly kernel: Kernel;
        readonly count: number;
        readonly resolution: number;
    }
}
declare module "released/kpm/workers.js" {
    export interface Context extends Hooks {
        readonly executor?: Executor;
    }
    import { Hooks } from "released/runtime/executor.js";
    import { Executor } from "released/runtime/executor.js";
}
declare module "released/kpm/density-of-states.js" {
    export function densityOfStates(system: System, options?: DensityOptions, context?: Context): Promise<DensityOfStates>;
    import { System } from "released/kpm/system.js";
    export interface DensityOptions extends ResolutionOptions, TraceOptions, BoundsOptions {
        readonly series?: Projector["series"];
        readonly energies?: ArrayLike<number>;
    }
    import { ResolutionOptions } from "released/kpm/projector.js";
    import { TraceOptions } from "released/kpm/trace.js";
    import { BoundsOptions } from "released/kpm/bounds.js";
    import { Projector } from "released/kpm/projector.js";
    import { Context } from "released/kpm/workers.js";
    export interface DensityOfStates extends Density {
        readonly density: Estimate;
        readonly spectrum?: ChebyshevSpectrum;
    }
    export interface Density {
        readonly energies: Float64Array;
        readonly scaling: Scaling;
        readonly projector: Projector;
    }
    import { Scaling } from "released/linalg/chebyshev.js";
    import { Estimate } from "released/kpm/statistics.js";
    import { ChebyshevSpectrum } from "released/gf/chebyshev.js";
    export function localDensities(system: System, sites: readonly number[], options?: Omit<DensityOptions, "vectors">, context?: Context): Promise<LocalDensities>;
    export interface LocalDensities extends Density {
        readonly densities: Estimate[];
        readonly moments: Float64Array[];
    }
}
declare module "released/models/sample/sample.js" {
    export interface Sample {
        readonly cell: UnitCell;
        readonly size: readonly number[];
        readonly periodic?: readonly boolean[];
        readonly flux?: number;
        readonly disorder?: number;
        readonly vacancies?: number;
        readonly seed?: number;
        readonly realization?: number;
    }
    import { UnitCell } from "released/models/sample/unit-cells.js";
}
declare module "released/models/sample/unit-cells.js" {
    export interface UnitCell {
        readonly vectors: readonly Vector3[];
        readonly positions: readonly Vector3[];
        readonly table: HoppingTable;
    }
    export type Vector3 = readonly [number, number, number];
    import { HoppingTable } from "released/models/lattice/hopping-table.js";
    export function honeycombCell(options?: HoneycombOptions): UnitCell;
    export interface HoneycombOptions extends CellOptions {
        readonly sublatticeGap?: number;
        readonly secondHopping?: number;
        readonly phase?: number;
    }
    export interface CellOptions {
        readonly hopping?: number;
        readonly spacing?: number;
        readonly onSite?: number;
    }
    export function hypercubicCell(dimension: number, options?: CellOptions): UnitCell;
}
declare module "released/kpm/trace.js" {
    export interface TraceOptions {
        readonly vectors?: number | "all";
        readonly realizations?: number;
        readonly seed?: number;
    }
}
declare module "released/kpm/bounds.js" {
    export interface BoundsOptions {
        readonly bounds?: Bounds;
    }
    import { Bounds } from "released/kpm/system.js";
}
declare module "released/kpm/statistics.js" {
    export interface Estimate {
        readonly values: Float64Array;
        readonly errors?: Float64Array;
    }
}
declare module "released/kpm/forced-oscillator.js" {
    export function interiorState(hamiltonian: Operator, options: OscillatorOptions & {
        readonly energy: number;
    }, context?: Context): Promise<InteriorState>;
    import { Operator } from "released/kpm/block-space.js";
    export interface OscillatorOptions extends BoundsOptions {
        readonly resolution: number;
        readonly timeStep?: number;
    }
    import { BoundsOptions } from "released/kpm/bounds.js";
    import { Context } from "released/kpm/workers.js";
    export interface InteriorState {
        readonly energy: number;
        readonly vector: Float64Array;
        readonly residual: number;
        readonly passes: number;
        readonly converged: boolean;
    }
}
declare module "released/kpm/kubo-bastin.js" {
    export function kuboBastin(sample: Sample, options: TableOptions, context?: Context): Promise<StaticConductivity>;
    import { Sample } from "released/models/sample/sample.js";
    export interface TableOptions extends ResolutionOptions, TraceOptions, BoundsOptions, Occupations {
        readonly component?: Component;
    }
    import { ResolutionOptions } from "released/kpm/projector.js";
    import { TraceOptions } from "released/kpm/trace.js";
    import { BoundsOptions } from "released/kpm/bounds.js";
    import { Occupations } from "released/kpm/occupation.js";
    import { Component } from "released/kpm/moment-table.js";
    import { Context } from "released/kpm/workers.js";
    export interface StaticConductivity {
        readonly scaling: Scaling;
        readonly projector: Projector;
        readonly conductivity: Estimate[];
    }
    import { Scaling } from "released/linalg/chebyshev.js";
    import { Projector } from "released/kpm/projector.js";
    import { Estimate } from "released/kpm/statistics.js";
}
declare module "released/kpm/occupation.js" {
    export interface Occupations {
        readonly chemicalPotentials: readonly number[];
        readonly temperatures?: readonly number[];
    }
}
declare module "released/kpm/moment-table.js" {
    export type Component = readonly [number, number];
}
declare module "released/kpm/low-states.js" {
    export function lowStates(hamiltonian: Operator, count: number | "multiplet", context?: Context): Promise<LowStates>;
    import { Operator } from "released/kpm/block-space.js";
    import { Context } from "released/kpm/workers.js";
    export interface LowStates {
        readonly energies: readonly number[];
        readonly vectors: readonly Float64Array[];
    }
}
declare module "released/kpm/oscillator-conductivity.js" {
    export function finiteTimeExponent(data: readonly {
        readonly time: number;
        readonly frequency: number;
        readonly value: number;
    }[]): number;
}
declare module "released/kpm/thermal.js" {
    export function thermalAverages(hamiltonian: Operator, options: ThermalOptions, context?: Context): Promise<Thermodynamics>;
    import { Operator } from "released/kpm/block-space.js";
    export interface ThermalOptions extends Omit<TraceOptions, "realizations"> {
        readonly temperatures: readonly number[];
        readonly method?: ThermalMethod;
        readonly observables?: readonly Operator[];
        readonly exactStates?: number;
    }
    import { TraceOptions } from "released/kpm/trace.js";
    export type ThermalMethod = keyof typeof ESTIMATORS;
    export const ESTIMATORS: {
        ftcp: import("released/kpm/thermal-estimators.js").Estimator;
        kpm: import("released/kpm/thermal-estimators.js").Estimator;
        ftlm: import("released/kpm/thermal-estimators.js").Estimator;
        ltlm: import("released/kpm/thermal-estimators.js").Estimator;
        ctpq: import("released/kpm/thermal-estimators.js").Estimator;
        mtpq: import("released/kpm/thermal-estimators.js").Estimator;
    };
    import { Context } from "released/kpm/workers.js";
    export interface Thermodynamics {
        readonly groundEnergy: number;
        readonly energy: Estimate;
        readonly specificHeat: Estimate;
        readonly entropy: Estimate;
        readonly observables: Estimate[];
    }
    import { Estimate } from "released/kpm/statistics.js";
}
declare module "released/kpm/thermal-estimators.js" {
    export type Estimator = (ensemble: Ensemble, start: Block) => Float64Array[];
    export interface Ensemble extends Expansion {
        readonly groundEnergy: number;
        readonly betas: readonly number[];
        readonly observables: readonly BlockOperator[];
    }
    import { Expansion } from "released/kpm/recursion.js";
    import { BlockOperator } from "released/kpm/block-space.js";
    import { Block } from "released/kpm/block-space.js";
}
declare module "released/kpm/recursion.js" {
    export interface Expansion {
        readonly space: BlockSpace;
        readonly hamiltonian: BlockOperator;
        readonly scaling: Scaling;
    }
    import { BlockSpace } from "released/kpm/block-space.js";
    import { BlockOperator } from "released/kpm/block-space.js";
    import { Scaling } from "released/linalg/chebyshev.js";
}
declare module "released/models/bath.js" {
    export function spinDegenerateBath(energies: ArrayLike<number>, couplings: Matrix | readonly (readonly (number | C.Complex)[])[]): DiscreteBath;
    import { Matrix } from "released/linalg/matrix.js";
    import * as C from "released/linalg/complex.js";
    import { DiscreteBath } from "released/models/impurity-problem.js";
}
declare module "released/models/chain/models.js" {
    export interface BoseHubbardParameters {
        readonly length: number;
        readonly t?: number;
        readonly U: number;
        readonly U12?: number;
        readonly bosons: readonly number[];
        readonly maxOccupation?: number;
        readonly trap?: number;
    }
    export function boseHubbardChain(parameters: BoseHubbardParameters): ChainModel;
    export interface ChainModel {
        readonly sites: readonly SiteType[];
        readonly terms: readonly ChainTerm[];
        readonly sector?: Sector;
    }
    import { SiteType } from "released/models/chain/sites.js";
    import { ChainTerm } from "released/models/chain/terms.js";
    export type Sector = {
        readonly [quantumNumber: string]: number;
    };
    export interface HubbardParameters {
        readonly length: number;
        readonly t?: number;
        readonly U: number;
        readonly electrons?: number;
    }
    export function heisenbergChain(parameters: SpinChainParameters): ChainModel;
    export interface SpinChainParameters {
        readonly length: number;
        readonly J?: number;
        readonly J2?: number;
        readonly anisotropy?: number;
        readonly field?: number;
        readonly spin?: number;
    }
    export function hubbardChain({ length, t, U, electrons, }: HubbardParameters): ChainModel;
}
declare module "released/models/chain/sites.js" {
    export interface SiteType {
        readonly name: string;
        readonly states: readonly string[];
        readonly quantumNumbers: readonly string[];
        readonly values: readonly (readonly number[])[];
        readonly parities: readonly number[];
        readonly operators: ReadonlyMap<string, ElementaryOperator>;
        readonly combinations: ReadonlyMap<string, readonly (readonly [C.Complex, string])[]>;
    }
    export interface ElementaryOperator {
        readonly matrix: Matrix;
        readonly shift: readonly number[];
        readonly adjoint: string;
        readonly isOdd: boolean;
    }
    import { Matrix } from "released/linalg/matrix.js";
    import * as C from "released/linalg/complex.js";
    export function bosonSite(maxOccupation: number, species?: number): SiteType;
    export function electronSite(): SiteType;
    export function fermionSite(): SiteType;
    export function spinSite(spin?: number): SiteType;
}
declare module "released/models/chain/terms.js" {
    export type ChainTerm = readonly [coefficient: number | C.Complex, ...factors: (string | number)[]];
    import * as C from "released/linalg/complex.js";
    export function chirality(site: number): ChainTerm[];
    export function standingWave(name: string, momentum: number, length: number): ChainTerm[];
}
declare module "released/models/interactions.js" {
    export function densityDensity({ orbitals, U, J }: KanamoriParameters): OperatorSum;
    export interface KanamoriParameters {
        readonly orbitals: number;
        readonly U: number;
        readonly J: number;
    }
    import { OperatorSum } from "released/models/operator-sum.js";
    export function kanamori({ orbitals, U, J }: KanamoriParameters): OperatorSum;
}
declare module "released/models/lattice/bethe.js" {
    export interface BetheParameters {
        readonly halfBandwidth: number;
        readonly orbitals?: number;
    }
    export function betheLattice({ halfBandwidth, orbitals }: BetheParameters): OneSiteLattice;
    import { OneSiteLattice } from "released/models/lattice/lattice.js";
}
declare module "released/models/lattice/hypercubic.js" {
    export function cubicLattice(parameters: HypercubicParameters): OneSiteLattice;
    export interface HypercubicParameters extends KGridOptions {
        readonly hopping: number;
        readonly orbitals?: number;
    }
    import { KGridOptions } from "released/models/lattice/tight-binding.js";
    import { OneSiteLattice } from "released/models/lattice/lattice.js";
    export function squareLattice(parameters: HypercubicParameters): OneSiteLattice;
}
declare module "released/models/lattice/tight-binding.js" {
    export interface KGridOptions {
        readonly kPoints?: number;
    }
    export function tightBindingLattice(hoppings: readonly Hopping[], options?: KGridOptions): OneSiteLattice;
    import { Hopping } from "released/models/lattice/lattice.js";
    import { OneSiteLattice } from "released/models/lattice/lattice.js";
}
declare module "released/models/slater.js" {
    export interface SlaterParameters {
        readonly l: number;
        readonly U: number;
        readonly J: number;
        readonly basis?: "cubic" | "spherical";
        readonly order?: readonly string[];
    }
    export function slater(parameters: SlaterParameters): OperatorSum;
    import { OperatorSum } from "released/models/operator-sum.js";
}
declare module "released/models/spin-models.js" {
    export function honeycombCluster(width: number, height: number, twist?: number): SpinCluster;
    export interface SpinCluster {
        readonly positions: readonly (readonly [number, number])[];
        readonly sublattices: readonly number[];
        readonly bonds: readonly SpinBond[];
    }
    export interface SpinBond {
        readonly sites: readonly [number, number];
        readonly axis: SpinAxis;
    }
    import { SpinAxis } from "released/models/pauli-sum.js";
    export function kitaevHeisenbergModel(cluster: SpinCluster, phi: number): PauliSum;
    import { PauliSum } from "released/models/pauli-sum.js";
}
declare module "released/models/star-to-chain.js" {
    export interface BathChain {
        readonly energies: readonly number[];
        readonly hoppings: readonly number[];
    }
    export function starToChain(energies: ArrayLike<number>, couplings: ArrayLike<number>): BathChain;
}
declare module "released/models/wannier.js" {
    export function wannierLattice(path: string, options?: KGridOptions): OneSiteLattice;
    import { KGridOptions } from "released/models/lattice/tight-binding.js";
    import { OneSiteLattice } from "released/models/lattice/lattice.js";
}
declare module "released/mps/chain/chain.js" {
    export class Chain {
        readonly model: ChainModel;
        readonly hamiltonian: Mpo;
        private readonly network;
        constructor(model: ChainModel, options?: ChainOptions);
        get length(): number;
        get conserved(): string[];
        mpo(terms: readonly ChainTerm[]): Mpo;
        productState(pattern: readonly string[]): Mps;
        restore(data: MpsData): Mps;
        groundState(options?: GroundStateOptions): Eigenstate;
        lowestStates(count: number, options?: GroundStateOptions): Eigenstate[];
        evolve(start: Mps, options: EvolveOptions): Generator<EvolvedState, void>;
        spectrum(ground: Pick<Eigenstate, "state" | "energy">, operator: Mpo | readonly ChainTerm[], options: SpectrumOptions): ChainSpectrum;
    }
    import { ChainModel } from "released/models/chain/models.js";
    import { Mpo } from "released/mps/chain/mpo.js";
    export interface ChainOptions {
        readonly conserve?: readonly string[];
    }
    import { ChainTerm } from "released/models/chain/terms.js";
    import { Mps } from "released/mps/chain/mps.js";
    import { MpsData } from "released/mps/chain/mps.js";
    import { GroundStateOptions } from "released/mps/chain/ground-state.js";
    import { Eigenstate } from "released/mps/chain/ground-state.js";
    import { EvolveOptions } from "released/mps/chain/evolve.js";
    import { EvolvedState } from "released/mps/chain/evolve.js";
    import { SpectrumOptions } from "released/mps/chain/spectrum-options.js";
    import { ChainSpectrum } from "released/mps/chain/spectrum.js";
}
declare module "released/mps/chain/mpo.js" {
    export class Mpo {
        readonly network: ChainNetwork;
        readonly terms: readonly ChainTerm[];
        private compiled;
        get bondDimensions(): number[];
        plus(other: Mpo): Mpo;
        times(other: Mpo | number | C.Complex): Mpo;
        adjoint(): Mpo;
        private shifts;
    }
    import { ChainNetwork } from "released/mps/chain/chain-network.js";
    import { ChainTerm } from "released/models/chain/terms.js";
    import * as C from "released/linalg/complex.js";
}
declare module "released/mps/chain/chain-network.js" {
    export class ChainNetwork extends Network {
        readonly types: readonly SiteType[];
        readonly conserved: readonly ConservedNumber[];
        private readonly chargeOf;
        private readonly siteFactors;
        constructor(types: readonly SiteType[], hamiltonian: readonly ChainTerm[], conserve?: readonly string[]);
        productTerms(terms: readonly ChainTerm[]): ProductTerm[];
        shiftOf(factors: readonly SiteFactor[]): Charge;
        sectorOf(charge: Charge): Sector;
        private siteFactor;
    }
    import { Network } from "released/mps/network.js";
    import { SiteType } from "released/models/chain/sites.js";
    export interface ConservedNumber {
        readonly name: string;
        readonly modulus: number;
    }
    import { ChainTerm } from "released/models/chain/terms.js";
    import { ProductTerm } from "released/mps/compile-operator.js";
    import { SiteFactor } from "released/mps/compile-operator.js";
    import { Charge } from "released/tensor/symmetry.js";
    import { Sector } from "released/models/chain/models.js";
}
declare module "released/mps/network.js" {
    export class Network {
        readonly symmetry: Symmetry;
        readonly sites: readonly Site[];
        readonly parents: readonly number[];
        readonly children: readonly (readonly number[])[];
        constructor(symmetry: Symmetry, sites: readonly Site[], parents: readonly number[]);
        get size(): number;
        parentLeg(node: number): number;
        across(node: number, leg: number): Port;
        directions(node: number): number[];
    }
    import { Symmetry } from "released/tensor/symmetry.js";
    export interface Site {
        readonly charges: readonly Charge[];
        readonly leg: Leg;
        readonly states: readonly number[];
    }
    import { Charge } from "released/tensor/symmetry.js";
    import { Leg } from "released/tensor/leg.js";
    export interface Port {
        readonly node: number;
        readonly leg: number;
    }
}
declare module "released/tensor/symmetry.js" {
    export class Symmetry {
        readonly moduli: readonly number[];
        readonly isFermionic: boolean;
        private readonly vectors;
        private readonly numbers;
        private readonly sums;
        private readonly opposites;
        constructor(moduli: readonly number[], isFermionic?: boolean);
        charge(components: readonly number[]): Charge;
        components(charge: Charge): readonly number[];
        add(a: Charge, b: Charge): Charge;
        signed(sign: number, charge: Charge): Charge;
        subtract(a: Charge, b: Charge): Charge;
        parity(charge: Charge): number;
    }
    export type Charge = number;
}
declare module "released/tensor/leg.js" {
    export interface Leg {
        readonly charges: readonly Charge[];
        readonly sizes: readonly number[];
        readonly dimension: number;
        readonly hash: number;
    }
    import { Charge } from "released/tensor/symmetry.js";
}
declare module "released/mps/compile-operator.js" {
    export interface ProductTerm {
        readonly coefficient: C.Complex;
        readonly factors: readonly SiteFactor[];
    }
    import * as C from "released/linalg/complex.js";
    export interface SiteFactor {
        readonly node: number;
        readonly matrix: Matrix;
        readonly charge: Charge;
    }
    import { Matrix } from "released/linalg/matrix.js";
    import { Charge } from "released/tensor/symmetry.js";
}
declare module "released/mps/chain/mps.js" {
    export class Mps {
        readonly network: ChainNetwork;
        readonly tree: TreeState;
        private measurements;
        get length(): number;
        get norm(): number;
        get sector(): Sector;
        get bondDimensions(): number[];
        normalized(): Mps;
        times(factor: number | C.Complex): Mps;
        plus(other: Mps, compression?: Compression): Mps;
        apply(operator: Mpo, compression?: Compression): Mps;
        compressed(compression: Compression): Mps;
        fitted(compression: Compression): Mps;
        overlap(ket: Mps, operator?: Mpo): C.Complex;
        expectation(operator: Mpo): C.Complex;
        variance(hamiltonian: Mpo): number;
        profile(observable: LocalObservable): number[];
        correlations(a: LocalObservable, b: LocalObservable): C.Complex[][];
        schmidtValues(bond: number): number[];
        entropies(): number[];
        toData(): MpsData;
        private get local();
        private measure;
        private nonZero;
        private with;
    }
    import { ChainNetwork } from "released/mps/chain/chain-network.js";
    import { TreeState } from "released/mps/tree-state.js";
    import { Sector } from "released/models/chain/models.js";
    import * as C from "released/linalg/complex.js";
    import { Compression } from "released/mps/chain/options.js";
    import { Mpo } from "released/mps/chain/mpo.js";
    export type LocalObservable = string | readonly ChainTerm[];
    import { ChainTerm } from "released/models/chain/terms.js";
    export type MpsData = PackedState & {
        readonly chain: string;
    };
    import { PackedState } from "released/mps/packed-state.js";
}
declare module "released/mps/tree-state.js" {
    export interface TreeState {
        readonly network: Network;
        readonly tensors: readonly Tensor[];
    }
    import { Network } from "released/mps/network.js";
    import { Tensor } from "released/tensor/tensor.js";
}
declare module "released/tensor/tensor.js" {
    export interface Tensor {
        readonly layout: Layout;
        readonly isComplex: boolean;
        readonly data: Float64Array;
    }
    import { Layout } from "released/tensor/layout.js";
}
declare module "released/tensor/layout.js" {
    export class Layout {
        readonly symmetry: Symmetry;
        readonly legs: readonly Leg[];
        readonly directions: readonly Direction[];
        readonly charge: Charge;
        readonly rank: number;
        readonly sectors: number[];
        readonly offsets: number[];
        readonly sizesBefore: number[];
        readonly paritiesBefore: number[];
        readonly strides: number[];
        readonly blockAt: number[];
        readonly blockCount: number;
        readonly size: number;
        private plans;
        constructor(symmetry: Symmetry, legs: readonly Leg[], directions: readonly Direction[], charge: Charge);
        private enumerate;
        private appendBlock;
        findBlock(sectors: readonly number[]): number;
        sectorsOf(block: number): number[];
        withLeg(index: number, leg: Leg, charge?: Charge): Layout;
        fullLeg(index: number): Leg;
        cached<Plan>(key: string | number, build: () => Plan): Plan;
        matches(legs: readonly Leg[], directions: readonly Direction[], charge: Charge): boolean;
    }
    import { Symmetry } from "released/tensor/symmetry.js";
    import { Leg } from "released/tensor/leg.js";
    export type Direction = number;
    import { Charge } from "released/tensor/symmetry.js";
}
declare module "released/mps/chain/options.js" {
    export interface Compression {
        readonly discardedWeight?: number;
        readonly maxBond?: number;
    }
}
declare module "released/mps/packed-state.js" {
    export type PackedState = {
        readonly structure: Int32Array;
        readonly data: Float64Array;
    };
}
declare module "released/mps/chain/ground-state.js" {
    export interface GroundStateOptions extends Compression {
        readonly sector?: Sector;
        readonly start?: Mps;
        readonly orthogonalTo?: readonly Mps[];
        readonly tolerance?: number;
        readonly method?: DmrgMethod;
        readonly maxSweeps?: number;
        readonly seed?: number;
        readonly onSweep?: DmrgOptions["onSweep"];
    }
    import { Compression } from "released/mps/chain/options.js";
    import { Sector } from "released/models/chain/models.js";
    import { Mps } from "released/mps/chain/mps.js";
    import { DmrgMethod } from "released/mps/dmrg.js";
    import { DmrgOptions } from "released/mps/dmrg.js";
    export interface Eigenstate {
        readonly state: Mps;
        readonly energy: number;
        readonly variance: number;
        readonly converged: boolean;
        readonly sweeps: number;
        readonly discardedWeight: number;
        readonly largestBond: number;
    }
    export function extrapolateEnergy(runs: readonly Pick<Eigenstate, "energy" | "variance">[]): Extrapolation;
    export interface Extrapolation {
        readonly energy: number;
        readonly error: number;
    }
}
declare module "released/mps/dmrg.js" {
    export type DmrgMethod = (typeof DMRG_METHODS)[number];
    export const DMRG_METHODS: readonly ["expansion", "two-site", "mixing"];
    export interface DmrgOptions {
        readonly method?: DmrgMethod;
        readonly truncation: Truncation;
        readonly energyTolerance: number;
        readonly energyScale: number;
        readonly maxSweeps?: number;
        readonly tightening?: number;
        readonly isWarm?: boolean;
        readonly avoid?: {
            readonly states: readonly TreeState[];
            readonly penalty: number;
        };
        readonly seed?: number;
        readonly onSweep?: (sweep: {
            energy: number;
            largestBond: number;
        }) => void;
    }
    import { Truncation } from "released/tensor/truncation.js";
    import { TreeState } from "released/mps/tree-state.js";
}
declare module "released/tensor/truncation.js" {
    export interface Truncation {
        readonly discardedWeight: number;
        readonly maxBond?: number;
    }
}
declare module "released/mps/chain/evolve.js" {
    export interface EvolveOptions extends StepOptions {
        readonly time: number;
        readonly samples?: number;
        readonly imaginary?: boolean;
        readonly hamiltonian?: Mpo;
    }
    export interface StepOptions extends Compression {
        readonly method?: EvolutionMethod;
        readonly order?: TrotterOrder;
        readonly timeStep?: number;
    }
    import { Compression } from "released/mps/chain/options.js";
    export type EvolutionMethod = (typeof EVOLUTION_METHODS)[number];
    export const EVOLUTION_METHODS: readonly ["trotter", "tdvp", "krylov"];
    import { TrotterOrder } from "released/mps/chain/trotter.js";
    import { Mpo } from "released/mps/chain/mpo.js";
    export interface EvolvedState {
        readonly time: number;
        readonly state: Mps;
        readonly discardedWeight: number;
        readonly errorBound?: number;
    }
    import { Mps } from "released/mps/chain/mps.js";
}
declare module "released/mps/chain/trotter.js" {
    export type TrotterOrder = 1 | 2 | 4;
}
declare module "released/mps/chain/spectrum-options.js" {
    export interface SpectrumOptions extends Compression {
        readonly method?: (typeof SPECTRUM_METHODS)[number];
        readonly broadening: number;
        readonly minFrequency?: number;
        readonly maxFrequency: number;
        readonly points?: number;
        readonly tolerance?: number;
        readonly computedFraction?: number;
        readonly evolution?: EvolutionMethod;
        readonly timeStep?: number;
        readonly damping?: (typeof DAMPINGS)[number];
        readonly moments?: number;
        readonly window?: number;
        readonly onProgress?: (fraction: number) => void;
    }
    import { Compression } from "released/mps/chain/options.js";
    export const SPECTRUM_METHODS: readonly ["time", "chebyshev", "correction-vector"];
    import { EvolutionMethod } from "released/mps/chain/evolve.js";
    export const DAMPINGS: readonly ["none", "jackson", "lorentz"];
}
declare module "released/mps/chain/spectrum.js" {
    export interface ChainSpectrum extends Omit<Solution, "isSettled"> {
        readonly frequencies: Float64Array;
        readonly values: Float64Array;
        readonly weight: number;
        readonly converged: boolean;
    }
    import { Solution } from "released/mps/chain/spectrum-methods.js";
}
declare module "released/mps/chain/spectrum-methods.js" {
    export interface Solution {
        readonly green: readonly C.Complex[];
        readonly discardedWeight: number;
        readonly largestBond: number;
        readonly predictionError?: number;
        readonly chebyshev?: ChebyshevSpectrum;
        readonly isSettled?: boolean;
    }
    import * as C from "released/linalg/complex.js";
    import { ChebyshevSpectrum } from "released/gf/chebyshev.js";
}
declare module "released/runtime/errors.js" {
    export class CancelledError extends ForkdmftError {
        name: string;
    }
    export class ForkdmftError extends Error {
        name: string;
    }
    export class InputError extends ForkdmftError {
        readonly location: string;
        readonly problem: string;
        readonly remedy: string;
        name: string;
        constructor(location: string, problem: string, remedy: string);
    }
    export class NumericalError extends ForkdmftError {
        name: string;
    }
}
declare module "released/runtime/inline-executor.js" {
    export function inlineExecutor(): Executor;
    import { Executor } from "released/runtime/executor.js";
}
declare module "released/runtime/mpi/join.js" {
    export function joinCluster(): Promise<boolean>;
}
declare module "released/tasks/chain/state-files.js" {
    export function loadMps(path: string, chain: Chain): Promise<Mps>;
    import { Chain } from "released/mps/chain/chain.js";
    import { Mps } from "released/mps/chain/mps.js";
    export function saveMps(path: string, state: Mps): Promise<void>;
}
declare module "released/tasks/check.js" {
    export interface CheckResult {
        readonly passed: boolean;
        readonly converged: boolean;
        readonly findings: readonly (Finding & {
            readonly holds: boolean;
        })[];
        readonly warnings: readonly string[];
    }
    import { Finding } from "released/tasks/task.js";
    export function checkArchive(path: string, options?: Partial<CrossCheckOptions> & ComputeOptions, hooks?: Hooks): Promise<CheckResult>;
    import { CrossCheckOptions } from "released/tasks/green/cross-check.js";
    import { ComputeOptions } from "released/tasks/compute.js";
    import { Hooks } from "released/runtime/executor.js";
}
declare module "released/tasks/task.js" {
    export interface Finding {
        readonly name: string;
        readonly measured: number;
        readonly expected: number;
        readonly tolerance: number;
        readonly remark?: string;
    }
    export interface Selection {
        readonly orbitals?: readonly [number, number];
        readonly spin?: Spin;
        readonly site?: number;
        readonly iteration?: number;
        readonly beta?: number;
        readonly continuation?: ContinuationMethod;
        readonly path?: string;
        readonly axis?: number;
        readonly height?: number;
        readonly samples?: number;
    }
    import { Spin } from "released/models/impurity-problem.js";
    import { ContinuationMethod } from "released/gf/continuation/continue.js";
    export interface Table {
        readonly notes: readonly string[];
        readonly columns: readonly {
            readonly name: string;
            readonly values: readonly number[];
        }[];
    }
    export interface Estimate {
        readonly seconds: number;
        readonly bytes: number;
    }
    export type Summary = Figures & {
        readonly converged: boolean;
        readonly errors?: Figures;
        readonly verdict?: string;
        readonly warnings: readonly string[];
    };
    export type Figures = {
        readonly [name: string]: PlainData | undefined;
    };
    import { PlainData } from "released/runtime/executor.js";
}
declare module "released/tasks/green/cross-check.js" {
    export interface CrossCheckOptions {
        readonly against: string;
        readonly set?: readonly string[];
        readonly seed?: number;
    }
}
declare module "released/tasks/compute.js" {
    export interface ComputeOptions {
        readonly threads?: number;
        readonly backend?: BackendName;
    }
    import { BackendName } from "released/linalg/backends.js";
    export function startWorkers(options?: ComputeOptions): Promise<Workers>;
    export interface Workers extends Executor {
        readonly backend: string;
        readonly detail?: string;
        readonly ranks?: number;
    }
    import { Executor } from "released/runtime/executor.js";
}
declare module "released/linalg/backends.js" {
    export type BackendName = (typeof BACKEND_NAMES)[number];
    export const BACKEND_NAMES: readonly ["auto", "wasm", "blas", "tfjs"];
}
declare module "released/tasks/export.js" {
    export function readQuantity(archivePath: string, quantity: string, selection?: Selection): Promise<Table>;
    import { Selection } from "released/tasks/task.js";
    import { Table } from "released/tasks/task.js";
}
declare module "released/tasks/run.js" {
    export interface RunHooks extends Hooks {
        readonly onStart?: (preview: RunPreview) => void;
        readonly onIteration?: (summary: Summary) => void;
    }
    import { Hooks } from "released/runtime/executor.js";
    export interface RunPreview {
        readonly task: string;
        readonly archive: string;
        readonly backend: string;
        readonly threads: number;
        readonly ranks?: number;
        readonly detail?: string;
        readonly resumedIterations: number;
        readonly input: StoredGroup;
        readonly estimate?: Estimate;
        readonly warnings: readonly string[];
    }
    import { StoredGroup } from "released/archive/values.js";
    import { Estimate } from "released/tasks/task.js";
    import { Summary } from "released/tasks/task.js";
    export interface RunOptions extends ComputeOptions {
        readonly archive?: string;
        readonly set?: readonly string[];
        readonly fresh?: boolean;
        readonly seed?: number;
    }
    import { ComputeOptions } from "released/tasks/compute.js";
    export type RunResult = Summary & {
        readonly backend: string;
        readonly seconds: number;
        readonly archive: string;
    };
    export function runInput(file: string, options?: RunOptions, hooks?: RunHooks): Promise<RunResult>;
}
declare module "released/archive/values.js" {
    export type StoredGroup = {
        readonly [key: string]: Stored | undefined;
    };
    export type Stored = number | string | boolean | Float64Array | Int32Array | Gf | readonly Stored[] | StoredGroup;
    import { Gf } from "released/gf/gf.js";
}
declare module "released/transport/defects.js" {
    export class DefectUpdate {
        readonly clean: Scattering;
        readonly green: Matrix;
        private readonly emitted;
        private readonly states;
        constructor(device: Device, energy: number, sites: readonly number[]);
        with(potential: Matrix, order?: number): Scattering;
        withEnergies(energies: Float64Array): Scattering;
        private updated;
    }
    import { Scattering } from "released/transport/scattering.js";
    import { Matrix } from "released/linalg/matrix.js";
    import { Device } from "released/transport/device.js";
}
declare module "released/transport/scattering.js" {
    export interface Scattering {
        readonly energy: number;
        readonly channels: readonly number[];
        readonly matrix: Matrix;
        readonly unitarityError: number;
        readonly isUnitary: boolean;
        readonly states?: Matrix;
    }
    import { Matrix } from "released/linalg/matrix.js";
    export function bondCurrents(device: Device, result: Scattering, lead: number): BondCurrent[];
    import { Device } from "released/transport/device.js";
    export interface BondCurrent {
        readonly from: number;
        readonly to: number;
        readonly current: number;
    }
    export function fanoFactor(eigenvalues: readonly number[]): number;
    export function localDensity(result: Scattering, lead: number): Float64Array;
    export function transmissionEigenvalues(result: Amplitudes, to: number, from: number): number[];
    export type Amplitudes = Pick<Scattering, "channels" | "matrix">;
    export function transmissions(result: Amplitudes): number[][];
}
declare module "released/transport/device.js" {
    export interface Device {
        readonly hamiltonian: SparseMatrix;
        readonly leads: readonly Lead[];
        readonly positions?: Float64Array;
    }
    import { SparseMatrix } from "released/linalg/sparse.js";
    export interface Lead {
        readonly cell: Matrix;
        readonly hopping: Matrix;
        readonly coupling: SparseMatrix;
    }
    import { Matrix } from "released/linalg/matrix.js";
}
declare module "released/transport/landauer.js" {
    export function leadVoltages(transmission: readonly (readonly number[])[], source: number, drain: number): number[];
}
declare module "released/transport/lead-green.js" {
    export function leadSelfEnergy(lead: Lead, z: number | Complex): {
        sites: number[];
        selfEnergy: Matrix;
    };
    import { Lead } from "released/transport/device.js";
    import { Complex } from "released/linalg/complex.js";
    import { Matrix } from "released/linalg/matrix.js";
    export function ribbonGreen(wire: Wire, z: number | Complex, distance: number): Matrix;
    export type Wire = Pick<Lead, "cell" | "hopping">;
}
declare module "released/transport/scatter.js" {
    export type ScatteringMethod = "sparse" | "recursive" | "mode-matching" | "usuki" | "renormalized";
    export interface ScatterOptions {
        readonly method?: ScatteringMethod;
        readonly states?: boolean;
        readonly blockLength?: number;
    }
    export function scatter(device: Device, energy: number, options?: ScatterOptions): Scattering;
    import { Device } from "released/transport/device.js";
    import { Scattering } from "released/transport/scattering.js";
}
declare module "released/transport/shapes/planar.js" {
    export interface PlanarDevice {
        readonly cell: UnitCell;
        readonly length: number;
        readonly width: number;
        readonly shape?: (x: number, y: number) => boolean;
        readonly potential?: (x: number, y: number) => number;
        readonly flux?: number;
        readonly leads?: readonly PlanarLead[];
    }
    import { UnitCell } from "released/models/sample/unit-cells.js";
    export interface PlanarLead {
        readonly side: Side;
        readonly span?: readonly [number, number];
        readonly potential?: number;
        readonly contact?: number;
    }
    export type Side = "left" | "right" | "bottom" | "top";
    export function planarDevice(device: PlanarDevice): Device;
    import { Device } from "released/transport/device.js";
}
declare module "released/transport/wave-matching.js" {
    export function deviceGreen(device: Device, z: number | Complex, sites: readonly number[]): Matrix;
    import { Device } from "released/transport/device.js";
    import { Complex } from "released/linalg/complex.js";
    import { Matrix } from "released/linalg/matrix.js";
}
