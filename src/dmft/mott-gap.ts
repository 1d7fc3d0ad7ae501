import { evaluateOnImaginaryAxis } from "../gf/evaluate.js";
import type { Gf } from "../gf/gf.js";
import type { ImaginaryFrequencyMesh } from "../gf/mesh.js";
import * as C from "../linalg/complex.js";
import { leastSquares } from "../linalg/factorize.js";
import { entry, fromRows } from "../linalg/matrix.js";
import type { Lattice } from "../models/lattice/lattice.js";
import { range, siteOfBlocks } from "../models/lattice/sites.js";

// Every μ inside a Mott gap is self-consistent, each with a Σ that is shifted along. The filling
// cannot choose among them, so a search for it would follow the solver's errors to the band edge.

/** |Im G| grows by this factor from ω to 3ω once all weight lies beyond 3ω. In a metal it falls. */
const GAPPED_GROWTH = 1.6;
/** Electrons per atom. Further from the filling, the gap may be the wrong one. */
const LARGEST_MISS = 0.1;
/** μ stays put within this fraction of its distance to the bands, so that noise cannot move it. */
const DEAD_ZONE = 0.05;
const FITTED_POINTS = 6;

type Trace = (omega: number) => C.Complex;

function traceOf(green: Gf<ImaginaryFrequencyMesh>, { sites }: Lattice): Trace {
  const owners = siteOfBlocks(sites);
  return (omega) =>
    evaluateOnImaginaryAxis(green, omega)
      .flatMap((value, block) =>
        range(value.rows).map((mode) =>
          C.scale(entry(value, mode, mode), sites[owners[block]].multiplicity),
        ),
      )
      .reduce(C.add);
}

/** The poles of the fit (az + b)/(z² + cz + d), up to where |Im G| peaks. They lie at centre ± reach. */
function twoPoles(trace: Trace, lowest: number): { centre: number; reach: number } {
  let highest = 3 * lowest;
  while (trace(1.2 * highest).im < trace(highest).im) highest *= 1.2;
  const rows = range(FITTED_POINTS).flatMap((point) => {
    const omega = lowest + ((highest - lowest) * point) / (FITTED_POINTS - 1);
    const { re, im } = trace(omega);
    return [
      [0, -1, -omega * im, re, omega ** 2 * re],
      [-omega, 0, omega * re, im, omega ** 2 * im],
    ];
  });
  const [design, values] = [rows.map((row) => row.slice(0, 4)), rows.map((row) => row.slice(4))];
  const [, , c, d] = leastSquares(fromRows(design), fromRows(values)).data;
  return { centre: -c / 2, reach: Math.sqrt(c ** 2 / 4 - d) };
}

/**
 * If the correlated orbitals have a gap at `mu`, with about `filling` electrons below it: the μ
 * midway between the bands on either side, or `mu` itself if that is close.
 *
 * @param lowest the lowest frequency at which G can be trusted
 */
export function centreOfMottGap(
  lattice: Lattice,
  selfEnergy: Gf<ImaginaryFrequencyMesh>,
  { mu, filling, lowest }: { mu: number; filling: number; lowest: number },
): number | undefined {
  const { green } = lattice.localFunctions(selfEnergy, mu);
  const trace = traceOf(green, lattice);
  if (!(trace(3 * lowest).im / trace(lowest).im > GAPPED_GROWTH)) return undefined;
  const atoms = lattice.sites.reduce((sum, { multiplicity }) => sum + multiplicity, 0);
  if (Math.abs(lattice.filling(selfEnergy, mu) - filling) > LARGEST_MISS * atoms) return undefined;
  const { centre, reach } = twoPoles(trace, lowest);
  if (!(Math.abs(centre) < reach)) return undefined;
  return Math.abs(centre) < DEAD_ZONE * reach ? mu : mu + centre;
}
