import { mapValues, mapWithFrequency, shift } from "../gf/arithmetic.js";
import { densityMatrix, totalDensity } from "../gf/density.js";
import { type FrequencyGf, type Gf, onMeshes, zeroGf } from "../gf/gf.js";
import type { FrequencyMesh } from "../gf/mesh.js";
import { fitMoments } from "../gf/tail.js";
import * as C from "../linalg/complex.js";
import { submatrix } from "../linalg/dense.js";
import { entry, type Matrix, setEntry, zeros } from "../linalg/matrix.js";
import { blockShapes } from "../models/impurity-problem.js";
import { findChemicalPotential, findRisingZero } from "./chemical-potential.js";
import { hartreeFock, interactionScales, uniformHartreeFock } from "./hartree-fock.js";
import type { LoopSetup } from "./loop-setup.js";

/**
 * One half-filled orbital has no metallic solution once U exceeds this multiple of the root mean
 * square band energy. On the Bethe lattice the metal ends at 5.9.
 */
const SURELY_INSULATING = 7;

/** The matrix over all modes that has this block for each spin. */
export function forBothSpins(block: Matrix): Matrix {
  const size = block.rows;
  const matrix = zeros(2 * size, 2 * size, block.isComplex);
  for (let row = 0; row < 2 * size; row++) {
    for (let column = 0; column < size; column++) {
      setEntry(matrix, row, row - (row % size) + column, entry(block, row % size, column));
    }
  }
  return matrix;
}

/** The constant function with the two spin blocks of a complex matrix over all modes. */
function constantGf<M extends FrequencyMesh>(mesh: M, field: Matrix): Gf<M> {
  const orbitals = field.rows / 2;
  const blocks = [0, orbitals].map((first) => {
    const modes = Array.from({ length: orbitals }, (_, orbital) => first + orbital);
    return submatrix(field, modes, modes).data;
  });
  const zero = zeroGf(mesh, blockShapes({ orbitals, spinOrbit: false }));
  return mapValues(zero, ({ data }, _, block) => data.set(blocks[block]));
}

/** The Hartree–Fock Σ whose uniform occupation the lattice reproduces at a given μ. */
function fieldAtFixedMu({ problem, meshes }: LoopSetup, mu: number): Matrix {
  const { lattice, interaction } = problem;
  const modes = 2 * lattice.orbitals;
  const fieldFor = (occupation: number): Matrix =>
    uniformHartreeFock(interaction, modes, occupation);
  const excess = (occupation: number): number => {
    const { green } = lattice.localFunctions(
      constantGf(meshes.imaginary, fieldFor(occupation)),
      mu,
    );
    return occupation - totalDensity(green) / modes;
  };
  return fieldFor(findRisingZero(excess, 0.5, 0.1));
}

/** Adds the U²/4z of the half-filled atom. */
function withMottPole<M extends FrequencyMesh>(gf: Gf<M>, U: number): Gf<M> {
  return mapWithFrequency(gf, (value, z) =>
    setEntry(value, 0, 0, C.add(entry(value, 0, 0), C.divide(C.complex(U ** 2 / 4), z))),
  );
}

/**
 * The Hartree–Fock Σ of the free lattice's density matrix. A strong repulsion lets electrons avoid
 * each other, so its level is moved towards that of the atom, Ū(N − ½). Where only an
 * insulator exists it starts as one, since the peak of a metal takes dozens of cycles to die out.
 */
export function initialSelfEnergy(setup: LoopSetup): FrequencyGf {
  const { problem, meshes, scales } = setup;
  const { lattice, interaction, filling } = problem;
  if (filling === undefined) {
    const field = fieldAtFixedMu(setup, problem.mu ?? 0);
    return onMeshes(meshes, (mesh) => constantGf(mesh, field));
  }
  const modes = 2 * lattice.orbitals;
  const free = constantGf(meshes.imaginary, zeros(modes, modes, true));
  const mu = findChemicalPotential(lattice, free, filling);
  const { green, hybridization } = lattice.localFunctions(free, mu);
  const field = hartreeFock(interaction, forBothSpins(densityMatrix(green)[0]));

  const rise = Math.max(0, interactionScales(interaction, modes).rise);
  const bandEnergy = Math.sqrt(fitMoments(hybridization)[0][1].data[0]);
  if (lattice.capacity === 2 && filling === 1 && rise > SURELY_INSULATING * bandEnergy) {
    return onMeshes(meshes, (mesh) => withMottPole(constantGf(mesh, field), rise));
  }
  const [pairEnergy, electrons] = [rise / (modes - 1), totalDensity(green)];
  const atomicLevel = Math.max(0, Math.min(rise, pairEnergy * (electrons - 0.5)));
  const localization = pairEnergy / (pairEnergy + scales.halfBandwidth);
  const offset = localization * (atomicLevel - (rise * electrons) / modes);
  return onMeshes(meshes, (mesh) => shift(constantGf(mesh, field), offset));
}
