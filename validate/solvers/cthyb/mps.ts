// The Krylov-MPS trace of Shinaoka et al. (2014), at U = 6, J = 1 and β = 50.
import { CREATES } from "../../../src/ctqmc/configuration.js";
import { ladderOperator } from "../../../src/ctqmc/trace/ladder-matrices.js";
import { MpsPropagator, OrbitalChain } from "../../../src/ctqmc/trace/mps-propagator.js";
import { WindowTrace } from "../../../src/ctqmc/trace/window-trace.js";
import type { MatsubaraMesh } from "../../../src/gf/mesh.js";
import * as C from "../../../src/linalg/complex.js";
import { applyExponential } from "../../../src/linalg/krylov/lanczos.js";
import type { VectorSpace } from "../../../src/linalg/krylov/vector-space.js";
import { localHamiltonian } from "../../../src/models/anderson-model.js";
import { termSign, toFockTerm } from "../../../src/models/fock.js";
import type { ContinuousBath } from "../../../src/models/impurity-problem.js";
import { c, cDag, type OperatorSum, product, sum } from "../../../src/models/operator-sum.js";
import { expectation, overlap } from "../../../src/mps/measure.js";
import { applyOperator } from "../../../src/mps/operators/apply-operator.js";
import { normalize } from "../../../src/mps/tree-state.js";
import { Random } from "../../../src/runtime/random.js";
import { atMost, type Row } from "../../check.js";
import { sampledTraces } from "../../problems/sampled-traces.js";
import { halfFilledShell } from "./problems.js";

const PAPER = "Shinaoka 2014";
const BETA = 50;

function* fiveOrbitals(): Generator<Row> {
  const problem = halfFilledShell(5, 6, BETA);
  const mesh = (problem.bath as ContinuousBath).hybridization.imaginary.mesh as MatsubaraMesh;
  for (const { model, configuration, logTrace } of sampledTraces(problem, mesh, 2)) {
    const trace = new WindowTrace(model.atom, new MpsPropagator(model.atom, 8));
    const error = Math.abs(trace.reset(configuration) - logTrace);
    const check = `5 orbitals, bond 8, ${configuration.size} sampled operators: relative error of the trace`;
    yield atMost(PAPER, check, error, 1e-7);
  }
}

/** Amplitudes by Fock state. */
type SparseVector = Map<number, number>;

function applied(operator: OperatorSum): (vector: SparseVector) => SparseVector {
  const terms = operator.terms.map((term) => ({
    fock: toFockTerm(term),
    size: term.coefficient.re,
  }));
  return (vector) => {
    const result: SparseVector = new Map();
    for (const [state, amplitude] of vector) {
      for (const { fock, size } of terms) {
        const sign = termSign(fock, state);
        const target = state ^ fock.flipped;
        if (sign !== 0) result.set(target, (result.get(target) ?? 0) + sign * size * amplitude);
      }
    }
    return result;
  };
}

const sparseSpace: VectorSpace<SparseVector> = {
  dot: (a, b) =>
    C.complex([...a].reduce((total, [state, value]) => total + value * (b.get(state) ?? 0), 0)),
  axpy: ({ re }, x, y) => {
    for (const [state, value] of x) y.set(state, (y.get(state) ?? 0) + re * value);
    return y;
  },
  scale: (factor, x) => new Map([...x].map(([state, value]) => [state, factor * value])),
  zeroLike: () => new Map(),
};

/**
 * Ten orbitals are beyond the solver, so the string is drawn like a sampled one: about 3.4 pairs per
 * flavour, with exponentially distributed separations of mean 0.3.
 */
function drawnString(orbitals: number, random: Random): { time: number; ladder: number }[] {
  const string: { time: number; ladder: number }[] = [];
  for (let orbital = 0; orbital < orbitals; orbital++) {
    for (let time = -7 * Math.log(random.uniform()); ; time -= 7 * Math.log(random.uniform())) {
      const end = time - 0.3 * Math.log(random.uniform());
      if (end > BETA) break;
      const ladder = 2 * (orbital + orbitals * random.integer(2)) + random.integer(2);
      string.push({ time, ladder }, { time: end, ladder: ladder ^ CREATES });
      time = end;
    }
  }
  return string.sort((a, b) => a.time - b.time);
}

/** The outer state is the ground state with N↑ = N↓ = 5, as in the paper. */
function tenOrbitals(): Row {
  const hamiltonian = localHamiltonian(halfFilledShell(10, 6, BETA));
  const chain = new OrbitalChain(hamiltonian, 10, 16);
  const lowering = sum(...Array.from({ length: 10 }, (_, a) => product(cDag(10 + a), c(a))));
  let outer = chain.fockState(1023);
  let exactOuter: SparseVector = new Map([[1023, 1]]);
  for (let flips = 0; flips < 5; flips++) {
    outer = normalize(
      applyOperator(chain.network.operator(lowering), outer, { discardedWeight: 1e-24 }).state,
    );
    exactOuter = applied(lowering)(exactOuter);
  }
  const floor = expectation(outer, chain.network.operator(hamiltonian));
  const shifted = applied(sum(hamiltonian, -floor));
  const string = drawnString(10, new Random(1));
  let [state, exact, now] = [outer, exactOuter, 0];
  for (const { time, ladder } of string) {
    state = chain.applyLadder(ladder, chain.evolve(state, time - now, floor));
    const krylov = { tolerance: 1e-13, maxVectors: 30 };
    exact = applyExponential(sparseSpace, shifted, exact, C.complex(now - time), krylov).vector;
    exact = applied(ladderOperator(ladder))(exact);
    now = time;
  }
  const expected =
    sparseSpace.dot(exactOuter, exact).re / sparseSpace.dot(exactOuter, exactOuter).re;
  const check = `10 orbitals, bond 16, ${string.length} drawn operators: relative error of the trace`;
  return atMost(PAPER, check, Math.abs(overlap(outer, state).re / expected - 1), 1e-7);
}

export default function* cthybMps(): Generator<Row> {
  yield* fiveOrbitals();
  yield tenOrbitals();
}
