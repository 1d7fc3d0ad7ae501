import type { ChebyshevSpectrum } from "../gf/chebyshev/spectrum.js";
import { identity } from "../linalg/dense/matrix.js";
import { isDiagonal } from "../linalg/dense/small-matrix.js";
import { NumericalError } from "../runtime/errors.js";
import { checkOrbitals, correlatedLattice } from "./embedding.js";
import { scalarHybridization } from "./sums/density-of-states.js";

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
  const unit = identity(orbitals);
  const particleHole = moments.every(
    (moment, order) => order % 2 === 0 || Math.abs(moment) < 1e-12,
  );
  const representatives = new Array<number>(orbitals).fill(0);
  const description = {
    name: "dos",
    orbitals,
    localEnergy: { ...unit, data: unit.data.map((one) => one * (centre + radius * moments[1])) },
    bandEdges: { min: centre - radius, max: centre + radius },
    symmetry: { representatives, diagonal: true, real: true, particleHole },
    settings: { orbitals },
  };
  return correlatedLattice(description, (argument) => {
    if (!isDiagonal(argument, orbitals)) {
      throw new NumericalError(
        "A lattice that is given by its density of states needs a diagonal Σ.",
      );
    }
    const hybridization = new Float64Array(argument.length);
    for (let at = 0; at < argument.length; at += 2 * (orbitals + 1)) {
      const { re, im } = scalarHybridization(spectrum, { re: argument[at], im: argument[at + 1] });
      hybridization.set([re, im], at);
    }
    return hybridization;
  });
}
