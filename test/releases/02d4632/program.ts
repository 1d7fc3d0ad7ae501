// A user's program, with its own solver, lattice and executor. It prints figures that the physics
// fixes, so that no better method can change them.
import {
  betheLattice,
  Chain,
  type DmftCycle,
  type Executor,
  edSolver,
  entry,
  fromRows,
  type Gf,
  heisenbergChain,
  hypercubicCell,
  type ImpurityProblem,
  type ImpuritySolution,
  type ImpuritySolver,
  InputError,
  inlineExecutor,
  kanamori,
  type Lattice,
  loadMps,
  n,
  planarDevice,
  product,
  readTriqsFunction,
  runDmft,
  saveMps,
  scatter,
  solveImpurity,
  spinDegenerateBath,
  starToChain,
  startWorkers,
  toMatsubara,
  transmissions,
  valueAt,
} from "forkdmft";

const figures: Record<string, readonly number[]> = {};

// Each of these has the released members and no others.
const inline = inlineExecutor();
const ownExecutor: Executor = {
  concurrency: 1,
  run: ({ moduleUrl, exportName }, input, hooks) =>
    inline.run({ moduleUrl, exportName }, input, hooks),
  close: () => inline.close(),
};

const ed = edSolver({ beta: 4, bathSites: 3, broadening: 0.4 });
let solves = 0;
const ownSolver: ImpuritySolver = {
  name: "own",
  stages: ["standard"],
  meshes: (scales) => ed.meshes(scales),
  check() {},
  async solve(problem, context): Promise<ImpuritySolution> {
    solves++;
    const { green, selfEnergy, observables, errors } = await ed.solve(problem, context);
    const { occupations, doubleOccupancies } = observables;
    return {
      green,
      selfEnergy,
      observables: { occupations, doubleOccupancies },
      errors,
      converged: true,
      warnings: [],
      settings: {},
      diagnostics: {},
      state: {},
    };
  },
};

const bethe = betheLattice({ halfBandwidth: 1 });
const ownLattice: Lattice = {
  name: "own",
  sites: bethe.sites.map(({ orbitals, spinOrbit, levels, symmetry, multiplicity, spins }) => ({
    ...{ orbitals, spinOrbit, levels, symmetry, multiplicity, spins },
  })),
  capacity: 2,
  bandEdges: { min: -1, max: 1 },
  settings: {},
  localFunctions: (selfEnergy, mu) => bethe.localFunctions(selfEnergy, mu),
  filling: (selfEnergy, mu) => bethe.filling(selfEnergy, mu),
};

const cycles: DmftCycle[] = [];
const dmft = await runDmft(
  { lattice: ownLattice, interaction: kanamori({ orbitals: 1, U: 1, J: 0 }), filling: 1 },
  ownSolver,
  { executor: ownExecutor, tolerance: 1e-5 },
  { onCycle: (cycle) => void cycles.push(cycle) },
);
const isCounted = solves >= dmft.iterations && cycles.length === dmft.iterations;
figures.dmftFinished = [Number(dmft.converged), Number(isCounted)];
figures.dmft = [dmft.mu, ...dmft.solution.observables.doubleOccupancies];

const dot: ImpurityProblem = {
  orbitals: 1,
  spinOrbit: false,
  oneBody: fromRows([
    [-0.8, 0],
    [0, -0.8],
  ]),
  interaction: product(2, n(0), n(1)),
  bath: spinDegenerateBath([-0.5, 0, 0.5], [[0.3, 0.2, 0.3]]),
};
const workers = await startWorkers({ threads: 1, backend: "wasm" });
const { solution } = await solveImpurity(dot, edSolver(), { executor: workers });
await workers.close();
const matsubara: Gf = toMatsubara(solution.green.imaginary, 10, 4);
const { re, im } = entry(valueAt(matsubara.blocks[0], 0), 0, 0);
const { groundEnergy = Number.NaN, occupations } = solution.observables;
figures.impurity = [groundEnergy, ...occupations, re, im];
figures.bathChain = starToChain([-0.5, 0, 0.5], [0.3, 0.2, 0.3]).hoppings;

const chain = new Chain(heisenbergChain({ length: 6 }));
const ground = chain.groundState();
await saveMps("state.h5", ground.state);
const loaded = await loadMps("state.h5", chain);
figures.chain = [ground.energy, loaded.expectation(chain.hamiltonian).re, ...loaded.entropies()];

const potential = (x: number) => (x === 2 ? 0.5 : 0);
const wire = planarDevice({ cell: hypercubicCell(2), length: 5, width: 3, potential });
figures.transmission = transmissions(scatter(wire, -1.5)).flat();

const refusal = await readTriqsFunction("missing.h5").catch((error: unknown) => error);
figures.refusal = [Number(refusal instanceof InputError && refusal.remedy.length > 0)];

console.log(JSON.stringify(figures));
