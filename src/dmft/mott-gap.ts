import { evaluateOnImaginaryAxis } from "../gf/evaluate.js";
import type { Gf } from "../gf/gf.js";
import type { ImaginaryFrequencyMesh } from "../gf/mesh.js";
import type { Lattice } from "../lattice/lattice.js";
import { siteOfBlocks } from "../lattice/sites.js";
import { sumsOf } from "../lattice/sums/lattice-sums.js";
import type { Summing } from "../lattice/sums/summing.js";
import { range } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import { entry } from "../linalg/dense/matrix.js";

// Every μ inside a Mott gap is self-consistent, each with a Σ that is shifted along. The filling
// cannot choose among them, so a search for it would follow the solver's errors to the band edge.

/** |Im G| grows by this factor from ω to 3ω once all weight lies beyond 3ω. In a metal it falls. */
const GAPPED_GROWTH = 1.6;
/** Electrons per atom. Further from the filling, the gap may be the wrong one. */
const LARGEST_MISS = 0.1;
/** The skewness of two levels, of which one is twice as far from μ. Up to it, μ stays put. */
const DEAD_ZONE = 0.76;
/** Edges that will move by less than this share of their distance count as settled. */
const SETTLED = 0.1;
/** The edges of the gap show where −Im G/ω has fallen to this share of its limit. */
const FALLEN = 0.7;
const FREQUENCY_RATIO = 1.5;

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
  /** How far the double counting is from that of the impurities' charge. The edges will move as far. */
  readonly drift?: number;
}

/**
 * The root mean square energy, and the mean over it, of A(ε)/(ε² + a²)(ε² + b²). That weight falls as
 * ε⁻⁴, and so shows the two edges of the gap, whatever lies beyond them.
 */
function nearestWeight(trace: Trace, a: number): { distance: number; skewness: number } {
  const slope = (omega: number): number => -trace(omega).im / omega;
  let b = 3 * a;
  while (slope(b) > FALLEN * slope(a)) b *= FREQUENCY_RATIO;
  const total = (slope(a) - slope(b)) / (b ** 2 - a ** 2);
  const first = (trace(b).re - trace(a).re) / (b ** 2 - a ** 2);
  const distance = Math.sqrt(slope(b) / total - a ** 2);
  return { distance, skewness: first / total / distance };
}

/**
 * If the correlated orbitals have a gap at `mu`, with about `filling` electrons below it: a step away
 * from the nearer edge, or `mu` itself if neither edge is much nearer.
 */
export function* centreOfMottGap(
  lattice: Lattice,
  selfEnergy: Gf<ImaginaryFrequencyMesh>,
  { mu, filling, lowest, explores, drift = 0 }: GapSearch,
): Summing<number | undefined> {
  const sums = sumsOf(lattice);
  const trace = traceOf((yield* sums.localFunctions(selfEnergy, mu)).green, lattice);
  const growth = trace(3 * lowest).im / trace(lowest).im;
  if (!(growth > (explores ? 1 : GAPPED_GROWTH))) return undefined;
  const atoms = lattice.sites.reduce((sum, { multiplicity }) => sum + multiplicity, 0);
  if (Math.abs((yield* sums.filling(selfEnergy, mu)) - filling) > LARGEST_MISS * atoms)
    return undefined;
  const { distance, skewness } = nearestWeight(trace, lowest);
  const isGapped = growth > GAPPED_GROWTH;
  if (isGapped && drift > SETTLED * distance) return mu;
  if (Math.abs(skewness) > DEAD_ZONE) return mu - Math.sign(skewness) * distance;
  return isGapped ? mu : undefined;
}
