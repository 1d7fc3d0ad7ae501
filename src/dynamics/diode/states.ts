// The states of a diode in a given potential: scattering states on a mesh of momenta, and those
// below a contact's band, which may be bound, by a contour integral of the Green's function.
import { INTERVAL_RULE } from "../../gf/time/time-integral.js";
import * as C from "../../linalg/complex.js";
import { HBAR } from "../../models/constants.js";
import type { DiodeModel } from "./model.js";

/** A plane wave that enters from the left (+1) or from the right (−1). */
export interface Wave {
  readonly direction: 1 | -1;
  /** Above the band bottom of the right contact. */
  readonly energy: number;
  /** |k| and the velocity in the contact that it comes from. */
  readonly momentum: number;
  readonly velocity: number;
  /** dk/2π */
  readonly weight: number;
}

export interface ScatteringState {
  /** |ψ|² for an incoming wave of amplitude 1. */
  readonly profile: Float64Array;
  /** ∫ |ψ|² dx */
  readonly norm: number;
  readonly transmission: number;
}

/** Both directions share their energies, so that equilibrium carries no current at all. */
export function waveMesh(model: DiodeModel): Wave[] {
  const { spacing, hopping, cutoff, donors, diode } = model;
  const thermalStep = model.thermalEnergy / (2 * hopping * spacing ** 2 * model.momentumOf(cutoff));
  const step = Math.min(Math.PI / (3 * spacing * donors.length), thermalStep);
  const wave = (direction: 1 | -1, energy: number, energyStep: number): Wave => {
    const momentum = model.momentumOf(direction === 1 ? energy - diode.bias : energy);
    const velocity = (2 * hopping * spacing * Math.sin(momentum * spacing)) / HBAR;
    const weight = energyStep / (2 * Math.PI * HBAR * velocity);
    return { direction, energy, momentum, velocity, weight };
  };
  const slope = (k: number): number => 2 * hopping * spacing * Math.sin(k * spacing);
  const waves: Wave[] = [];
  for (let k = step / 2; k < model.momentumOf(cutoff); k += step) {
    const energy = diode.bias + model.energyOf(k);
    waves.push(wave(1, energy, slope(k) * step), wave(-1, energy, slope(k) * step));
  }
  // Below the left band, with points that crowd towards its threshold.
  const threshold = model.momentumOf(diode.bias);
  const count = Math.ceil((Math.PI * threshold) / (2 * step));
  for (let index = 0; index < count; index++) {
    const angle = (Math.PI * (index + 0.5)) / (2 * count);
    const k = threshold * Math.sin(angle);
    const dk = (threshold * Math.cos(angle) * Math.PI) / (2 * count);
    waves.push(wave(-1, model.energyOf(k), slope(k) * dk));
  }
  return waves;
}

/** Integrates from the far contact, which is the stable direction. */
export function scatteringState(
  model: DiodeModel,
  potential: Float64Array,
  { direction, energy, momentum }: Wave,
): ScatteringState {
  const { hopping, spacing, divider } = model;
  const count = potential.length;
  const far = direction === 1 ? count - 1 : 0;
  const cosine = 1 - (energy - potential[far]) / (2 * hopping);
  const isOpen = cosine < 1;
  const root = Math.sqrt(Math.abs(1 - cosine ** 2));
  let behindRe = isOpen ? cosine : cosine - root;
  let behindIm = isOpen ? root : 0;
  let re = 1;
  let im = 0;
  let farDensity = 1;
  const profile = new Float64Array(count);
  for (let done = 0, point = far; done < count; done++, point -= direction) {
    profile[point] = re * re + im * im;
    // The well by the left contact has its own count, so a wave below that band sees it filled in.
    const floor = isOpen || point >= divider ? Number.NEGATIVE_INFINITY : potential[0];
    const diagonal = 2 + (Math.max(potential[point], floor) - energy) / hopping;
    const nextRe = diagonal * re - behindRe;
    const nextIm = diagonal * im - behindIm;
    const shrink = profile[point] > 1e200 ? 1e-100 : 1;
    behindRe = shrink * re;
    behindIm = shrink * im;
    re = shrink * nextRe;
    im = shrink * nextIm;
    if (shrink === 1) continue;
    farDensity *= shrink ** 2;
    for (let other = 0; other < count; other++) profile[other] *= shrink ** 2;
  }
  // ψ(−1) − exp(ika) ψ(0) holds the incoming wave alone.
  const [c, s] = [Math.cos(momentum * spacing), Math.sin(momentum * spacing)];
  const incoming =
    ((re - c * behindRe + s * behindIm) ** 2 + (im - c * behindIm - s * behindRe) ** 2) /
    (4 * s * s);
  if (!isOpen) profile.fill(0, 0, divider);
  let norm = 0;
  for (let point = 0; point < count; point++) {
    profile[point] /= incoming;
    norm += profile[point] * spacing;
  }
  return { profile, norm, transmission: isOpen ? (farDensity * root) / (s * incoming) : 0 };
}

/** Σ of a contact with its band bottom at `bottom`, for Im z > 0. */
function contactSelfEnergy(hopping: number, bottom: number, z: C.Complex): C.Complex {
  const w = C.complex((z.re - bottom) / (2 * hopping) - 1, z.im / (2 * hopping));
  return C.scale(C.innerJoukowskiRoot(w), hopping);
}

/** G(x, x; z), from one sweep in each direction. */
function localGreen({ hopping }: DiodeModel, potential: Float64Array, z: C.Complex): C.Complex[] {
  const bare = Array.from(potential, (value) => C.complex(z.re - value - 2 * hopping, z.im));
  const sweep = (sites: readonly C.Complex[], bottom: number): C.Complex[] => {
    let selfEnergy = contactSelfEnergy(hopping, bottom, z);
    return sites.map((site) => {
      const before = selfEnergy;
      selfEnergy = C.divide(C.complex(hopping ** 2), C.subtract(site, before));
      return before;
    });
  };
  const left = sweep(bare, potential[0]);
  const right = sweep(bare.toReversed(), potential[potential.length - 1]).reverse();
  return bare.map((site, at) =>
    C.divide(C.complex(1), C.subtract(site, C.add(left[at], right[at]))),
  );
}

/** The contour's pieces, which crowd towards the band edge. */
const PANELS = [0, 0.03, 0.15, 0.4, 0.7, 1];

/**
 * −Im ∫ f(E) G(x, x; E) dE/π over all E below `edge`. The contour E = edge − s² takes up the square
 * root at a band edge.
 */
export function densityBelowBand(
  model: DiodeModel,
  potential: Float64Array,
  edge: number,
  occupation: (energy: C.Complex) => C.Complex,
): Float64Array {
  const density = new Float64Array(potential.length);
  const depth = edge - Math.min(...potential);
  if (depth <= 0) return density;
  const reach = Math.sqrt(1.5 * depth + model.thermalEnergy / 5);
  // The contour stays below the branch points of the occupation, at Im E = π k_B T.
  const bulge = Math.min(1, (5 * model.thermalEnergy) / reach ** 2);
  for (let panel = 1; panel < PANELS.length; panel++) {
    const width = PANELS[panel] - PANELS[panel - 1];
    for (const { position, weight } of INTERVAL_RULE) {
      const u = PANELS[panel - 1] + width * position;
      const s = C.complex(reach * u, -reach * bulge * u * (1 - u));
      const ds = C.complex(reach, -reach * bulge * (1 - 2 * u));
      const z = C.subtract(C.complex(edge), C.multiply(s, s));
      const scale = (-2 * weight * width) / (Math.PI * model.spacing);
      const measure = C.scale(C.multiply(occupation(z), C.multiply(s, ds)), scale);
      for (const [point, green] of localGreen(model, potential, z).entries()) {
        density[point] += C.multiply(measure, green).im;
      }
    }
  }
  return density;
}
