import type { ChebyshevSpectrum } from "../gf/chebyshev/spectrum.js";
import { identity } from "../linalg/dense/matrix.js";
import { times } from "../linalg/dense/operations.js";
import { isDiagonal } from "../linalg/dense/small-matrix.js";
import { NumericalError } from "../runtime/errors.js";
import { checkOrbitals, correlatedLattice } from "./embedding.js";
import { patternsOf } from "./local-symmetry.js";
import { orbitalwiseHybridization } from "./sums/density-of-states.js";

/**
 * The lattice of like, separate orbitals with a density of states whose moments are damped and
 * normalised. Σ is taken to be the same on every site, so that disorder enters through ρ alone.
 */
export function chebyshevLattice(
  spectrum: ChebyshevSpectrum,
  orbitals = 1,
): ReturnType<typeof correlatedLattice> {
  checkOrbitals(orbitals, "lattice.orbitals");
  const { centre, radius, moments } = spectrum;

  const particleHole = moments.every(
    (moment, order) => order % 2 === 0 || Math.abs(moment) < 1e-12,
  );
  const representatives = new Array<number>(orbitals).fill(0);
  const description = {
    name: "dos",
    orbitals,
    localEnergy: times(centre + radius * moments[1], identity(orbitals)),
    bandEdges: { min: centre - radius, max: centre + radius },
    symmetry: { representatives, diagonal: true, real: true, particleHole },
    settings: { orbitals },
  };
  const parts = patternsOf(description.symmetry).map((pattern) => ({ pattern, moments }));
  const dos = { orbitals, centre, radius, parts };
  return correlatedLattice(description, (argument) => {
    if (!isDiagonal(argument, orbitals)) {
      throw new NumericalError(
        "A lattice that is given by its density of states needs a diagonal Σ.",
      );
    }
    return orbitalwiseHybridization(dos, argument);
  });
}
