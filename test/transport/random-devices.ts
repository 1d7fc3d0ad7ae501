import { adjoint, matmul, plus, times } from "../../src/linalg/dense/operations.js";
import { SparseBuilder } from "../../src/linalg/sparse/builder.js";
import { addBlock } from "../../src/transport/wave-matching.js";
import { randomMatrix } from "../linalg/matrices.js";

export function randomHermitian(random, size, isComplex = true) {
  const a = randomMatrix(random, size, size, isComplex);
  return times(0.35, plus(a, adjoint(a)));
}

export function randomWire(random, size, rank, isComplex = true) {
  const [a, b] = [0, 1].map(() => randomMatrix(random, size, rank, isComplex));
  const hopping = times(0.7 / Math.sqrt(rank), matmul(a, adjoint(b)));
  return { cell: randomHermitian(random, size, isComplex), hopping };
}

function couplingAt(matrix, sites, first) {
  const builder = new SparseBuilder(matrix.rows, sites);
  addBlock(builder, 0, first, matrix);
  return builder.build();
}

/** Slices of random blocks, with a uniform stretch. A strip has two leads of its own width. */
export function randomDevice(random, isStrip) {
  const [width, length] = [1 + random.integer(4), 8 + random.integer(6)];
  const isComplex = random.uniform() < 0.7;
  const builder = new SparseBuilder(width * length, width * length);
  let wire = randomWire(random, width, width, isComplex);
  for (let slice = 0; slice < length; slice++) {
    const rank = isStrip ? width : 1 + random.integer(width);
    if (slice < 2 || slice > 6) wire = randomWire(random, width, rank, isComplex);
    addBlock(builder, slice * width, slice * width, wire.cell);
    if (slice === 0) continue;
    addBlock(builder, slice * width, (slice - 1) * width, wire.hopping);
    addBlock(builder, (slice - 1) * width, slice * width, adjoint(wire.hopping));
  }
  const places = [0, length - 1, random.integer(length), random.integer(length)];
  const leads = places.slice(0, isStrip ? 2 : 1 + random.integer(4)).map((slice) => {
    const size = isStrip ? width : 1 + random.integer(5);
    const contact = randomMatrix(random, size, width, isComplex);
    return {
      ...randomWire(random, size, isStrip ? size : 1 + random.integer(size), isComplex),
      coupling: couplingAt(contact, width * length, slice * width),
    };
  });
  return { hamiltonian: builder.build(), leads };
}

export function timeReversed({ hamiltonian, leads }) {
  const flip = (values, isComplex) => values.map((v, at) => (isComplex && at % 2 ? -v : v));
  const sparse = (a) => ({ ...a, values: flip(a.values, a.isComplex) });
  const dense = (a) => ({ ...a, data: flip(a.data, a.isComplex) });
  return {
    hamiltonian: sparse(hamiltonian),
    leads: leads.map(({ cell, hopping, coupling }) => ({
      cell: dense(cell),
      hopping: dense(hopping),
      coupling: sparse(coupling),
    })),
  };
}
