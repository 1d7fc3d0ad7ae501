import * as C from "../../src/linalg/complex.js";
import { eigh, hermitianFunction } from "../../src/linalg/dense/factorize.js";
import { entry, fromRows } from "../../src/linalg/dense/matrix.js";
import { matmul } from "../../src/linalg/dense/operations.js";
import { conservedCharges } from "../../src/models/charges.js";
import { operatorMatrix, particleCount } from "../../src/models/fock.js";
import { c, cDag, n, plusAdjoint, product, sum } from "../../src/models/operator-sum.js";
import { FermionNetwork } from "../../src/mps/fermion-network.js";
import { overlap } from "../../src/mps/measure.js";
import { Random } from "../../src/runtime/random.js";

/** A random tree of sites with none, one or two modes, numbered in Jordan–Wigner order. */
export function randomTopology(random, modeCount) {
  const parents = [];
  const modes = [];
  const ancestors = [];
  for (let next = 0; next < modeCount; ) {
    ancestors.length = Math.max(
      Math.min(1, ancestors.length),
      ancestors.length - random.integer(3),
    );
    parents.push(ancestors.at(-1) ?? -1);
    ancestors.push(modes.length);
    const count = Math.min([1, 1, 1, 2, 0][random.integer(5)], modeCount - next);
    modes.push(Array.from({ length: count }, () => next++));
  }
  return { parents, modes };
}

/** Random hopping between all pairs and a few two-body terms on a random tree, at half filling. */
export function randomModel(seed, isComplex = false, modeCount = 8) {
  const random = new Random(seed);
  const amplitude = () => C.complex(0.4 * random.normal(), isComplex ? 0.4 * random.normal() : 0);
  const anyMode = () => random.integer(modeCount);
  const terms = [0.3];
  for (let i = 0; i < modeCount; i++) {
    terms.push(product(random.normal(), n(i)));
    for (let j = 0; j < i; j++) terms.push(plusAdjoint(product(amplitude(), cDag(i), c(j))));
    const scattering = product(cDag(anyMode()), cDag(anyMode()), c(anyMode()), c(anyMode()));
    terms.push(plusAdjoint(product(amplitude(), scattering)));
  }
  const hamiltonian = sum(...terms);
  const network = new FermionNetwork(
    randomTopology(random, modeCount),
    conservedCharges(hamiltonian, modeCount),
  );
  const occupied = [...Array(modeCount).keys()].filter((mode) => mode % 2 === 0);
  const basis = (particles) =>
    [...Array(2 ** modeCount).keys()].filter((state) => particleCount(state) === particles);
  const states = basis(occupied.length);
  const matrix = operatorMatrix(hamiltonian, states, states);
  return {
    hamiltonian,
    network,
    basis,
    states,
    matrix,
    operator: network.operator(hamiltonian),
    start: network.fockState(occupied),
    energies: eigh(matrix).values,
  };
}

/** The amplitudes of a tree state on Fock states, as a column. */
export function amplitudes(state, fockStates) {
  const modes = state.network.modes.flat();
  const fock = (bits) => state.network.fockState(modes.filter((mode) => (bits >> mode) & 1));
  return fromRows(fockStates.map((bits) => [overlap(fock(bits), state)]));
}

export function exactlyEvolved(matrix, exponent, column) {
  return matmul(
    hermitianFunction(matrix, (energy) => C.exp(C.scale(exponent, energy))),
    column,
  );
}

export function distance(a, b) {
  let squared = 0;
  for (let row = 0; row < a.rows; row++) {
    squared += C.abs(C.subtract(entry(a, row, 0), entry(b, row, 0))) ** 2;
  }
  return Math.sqrt(squared);
}
