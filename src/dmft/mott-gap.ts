import { evaluateOnImaginaryAxis } from "../gf/evaluate.js";
import type { Gf } from "../gf/gf.js";
import type { ImaginaryFrequencyMesh } from "../gf/mesh.js";
import type { Lattice } from "../lattice/lattice.js";
import { siteOfBlocks } from "../lattice/sites.js";
import { range } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import { entry } from "../linalg/dense/matrix.js";
import { halfBandwidthOf } from "./chemical-potential.js";

// Every μ inside a Mott gap is self-consistent, each with a Σ that is shifted along. The filling
// cannot choose among them, so a search for it would follow the solver's errors to the band edge.

/** |Im G| grows by this factor from ω to 3ω once all weight lies beyond 3ω. In a metal it falls. */
const GAPPED_GROWTH = 1.6;
/** From this growth on, μ lies well inside the gap and is held. It is 3 far from all weight. */
const SAFE_GROWTH = 2;
/** Electrons per atom. Further from the filling, the gap may be the wrong one. */
const LARGEST_MISS = 0.1;
/** In half bandwidths. μ stays put this close to the centre, so that noise cannot move it. */
const DEAD_ZONE = 0.05;
const LONGEST_STEP = 0.5;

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

export interface GapSearch {
  readonly mu: number;
  readonly filling: number;
  /** The lowest frequency at which G can be trusted. */
  readonly lowest: number;
  /** At a band edge, |Im G| hardly grows. Whether to look for a gap beside it. */
  readonly explores: boolean;
}

/**
 * If the correlated orbitals have a gap at `mu`, with about `filling` electrons below it: a step
 * towards the μ at which Re Tr G = −∫ A(ω)/ω vanishes, or `mu` itself if that is close or the
 * band edges are far.
 */
export function centreOfMottGap(
  lattice: Lattice,
  selfEnergy: Gf<ImaginaryFrequencyMesh>,
  { mu, filling, lowest, explores }: GapSearch,
): number | undefined {
  const trace = traceOf(lattice.localFunctions(selfEnergy, mu).green, lattice);
  const { re, im } = trace(3 * lowest);
  const growth = im / trace(lowest).im;
  if (!(growth > (explores ? 1 : GAPPED_GROWTH))) return undefined;
  const atoms = lattice.sites.reduce((sum, { multiplicity }) => sum + multiplicity, 0);
  if (Math.abs(lattice.filling(selfEnergy, mu) - filling) > LARGEST_MISS * atoms) return undefined;
  if (growth > SAFE_GROWTH) return mu;
  // Newton's step: in a gap G ≈ a − bz, and Σ moves along with μ.
  const width = halfBandwidthOf(lattice);
  const step = (-3 * lowest * re) / im / width;
  if (Math.abs(step) < DEAD_ZONE) return growth > GAPPED_GROWTH ? mu : undefined;
  return mu + width * Math.max(-LONGEST_STEP, Math.min(LONGEST_STEP, step));
}
