// The public library. Every name here must keep working; `npm run docs` pins and documents it.

export { triqsToGf } from "./archive/triqs/convert.js";
export {
  listTriqsFunctions,
  readTriqsFunction,
  type TriqsFunction,
  writeTriqsFunctions,
} from "./archive/triqs/functions.js";
export { type ChempsOptions, chempsSolver } from "./dmft/chemps/solver.js";
export {
  type CorrectionVectorOptions,
  correctionVectorSolver,
} from "./dmft/correction-vector/solver.js";
export type { CthybOptions } from "./dmft/cthyb/options.js";
export { cthybSolver } from "./dmft/cthyb/solver.js";
export type { DoubleCounting } from "./dmft/double-counting.js";
export { type EdOptions, edSolver } from "./dmft/ed/solver.js";
export type { FtpsOptions } from "./dmft/ftps/settings.js";
export { ftpsSolver } from "./dmft/ftps/solver.js";
export { runDmft } from "./dmft/loop.js";
export type {
  DmftCycle,
  DmftHooks,
  DmftOptions,
  DmftProblem,
  DmftResult,
  ImpurityOptions,
  ImpurityResult,
} from "./dmft/loop-types.js";
export { solveImpurity } from "./dmft/solve-impurity.js";
export type { Accuracy, ImpuritySolution, ImpuritySolver, Observables } from "./dmft/solver.js";
export { damped, densityAt } from "./gf/chebyshev.js";
export { type ContinuationOptions, continueToRealAxis } from "./gf/continuation/continue.js";
export {
  type Deconvolution,
  type DeconvolutionOptions,
  deconvolve,
  deconvolveByEntropy,
} from "./gf/deconvolution.js";
export { coordinates, toMatsubara } from "./gf/evaluate.js";
export { type FrequencyGf, type Gf, type GfBlock, valueAt } from "./gf/gf.js";
export type { Mesh } from "./gf/mesh.js";
export { spectralFunction } from "./gf/spectrum.js";
export {
  bosonSiteGroundState,
  lowestLevel,
  potentialProblem,
  suddenExcitation,
} from "./kpm/bath-impurity.js";
export {
  attachBaths,
  bathSpectrum,
  evolveInBathSpace,
  momentsOfDensity,
  semicircleBath,
} from "./kpm/bath-space.js";
export { groundStateCorrelation } from "./kpm/correlation.js";
export { densityOfStates, localDensities } from "./kpm/density-of-states.js";
export { interiorState } from "./kpm/forced-oscillator.js";
export { kuboBastin } from "./kpm/kubo-bastin.js";
export { lowStates } from "./kpm/low-states.js";
export { finiteTimeExponent } from "./kpm/oscillator-conductivity.js";
export { thermalAverages } from "./kpm/thermal.js";
export type { Complex } from "./linalg/complex.js";
export { entry, fromRows, type Matrix } from "./linalg/matrix.js";
export { spinDegenerateBath } from "./models/bath.js";
export {
  type BoseHubbardParameters,
  boseHubbardChain,
  type ChainModel,
  type HubbardParameters,
  heisenbergChain,
  hubbardChain,
  type Sector,
  type SpinChainParameters,
} from "./models/chain/models.js";
export {
  bosonSite,
  electronSite,
  fermionSite,
  type SiteType,
  spinSite,
} from "./models/chain/sites.js";
export { type ChainTerm, chirality, standingWave } from "./models/chain/terms.js";
export { type ImpurityProblem, modeOf } from "./models/impurity-problem.js";
export { densityDensity, type KanamoriParameters, kanamori } from "./models/interactions.js";
export { type BetheParameters, betheLattice } from "./models/lattice/bethe.js";
export {
  cubicLattice,
  type HypercubicParameters,
  squareLattice,
} from "./models/lattice/hypercubic.js";
export type { Hopping, Lattice, OneSiteLattice, Site } from "./models/lattice/lattice.js";
export { type KGridOptions, tightBindingLattice } from "./models/lattice/tight-binding.js";
export {
  adjoint,
  c,
  cDag,
  n,
  type OperatorSum,
  plusAdjoint,
  product,
  sum,
} from "./models/operator-sum.js";
export { pauliSum, spinTerm } from "./models/pauli-sum.js";
export { honeycombCell, hypercubicCell, type UnitCell } from "./models/sample/unit-cells.js";
export { type SlaterParameters, slater } from "./models/slater.js";
export { honeycombCluster, kitaevHeisenbergModel } from "./models/spin-models.js";
export { type BathChain, starToChain } from "./models/star-to-chain.js";
export { wannierLattice } from "./models/wannier.js";
export { Chain, type ChainOptions } from "./mps/chain/chain.js";
export type { EvolvedState, EvolveOptions } from "./mps/chain/evolve.js";
export {
  type Eigenstate,
  extrapolateEnergy,
  type GroundStateOptions,
} from "./mps/chain/ground-state.js";
export type { Mpo } from "./mps/chain/mpo.js";
export type { Mps, MpsData } from "./mps/chain/mps.js";
export type { Compression } from "./mps/chain/options.js";
export type { ChainSpectrum } from "./mps/chain/spectrum.js";
export type { SpectrumOptions } from "./mps/chain/spectrum-options.js";
export { CancelledError, ForkdmftError, InputError, NumericalError } from "./runtime/errors.js";
export type { Executor, Hooks, Progress } from "./runtime/executor.js";
export { inlineExecutor } from "./runtime/inline-executor.js";
export { joinCluster } from "./runtime/mpi/join.js";
export { loadMps, saveMps } from "./tasks/chain/state-files.js";
export { type CheckResult, checkArchive } from "./tasks/check.js";
export { type ComputeOptions, startWorkers } from "./tasks/compute.js";
export { readQuantity } from "./tasks/export.js";
export { type RunHooks, type RunOptions, type RunResult, runInput } from "./tasks/run.js";
export type { Selection, Summary, Table } from "./tasks/task.js";
export { DefectUpdate } from "./transport/defects.js";
export type { Device, Lead } from "./transport/device.js";
export { leadVoltages } from "./transport/landauer.js";
export { leadSelfEnergy, ribbonGreen } from "./transport/lead-green.js";
export { type ScatteringMethod, type ScatterOptions, scatter } from "./transport/scatter.js";
export {
  bondCurrents,
  fanoFactor,
  localDensity,
  type Scattering,
  transmissionEigenvalues,
  transmissions,
} from "./transport/scattering.js";
export { type PlanarDevice, type PlanarLead, planarDevice } from "./transport/shapes/planar.js";
export { deviceGreen } from "./transport/wave-matching.js";
