import { range } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import { invertInPlace } from "../linalg/dense/small-matrix.js";
import {
  chainHamiltonian,
  chargedChain,
  type ElectronPhononChain,
  electronOperator,
} from "../models/electron-phonon.js";
import {
  type Channel,
  type Correlation,
  type CorrelationOptions,
  groundStateCorrelation,
} from "./correlation.js";
import type { Context } from "./workers.js";

/** The Green's function of up electrons in the given orbitals, with ω not measured from μ. */
function electronCorrelation(
  chain: ElectronPhononChain,
  orbitals: readonly (readonly C.Complex[])[],
  options: CorrelationOptions,
  context: Context,
): Promise<Correlation> {
  const channels = ([1, -1] as const).flatMap((change): Channel[] => {
    const charged = chargedChain(chain, change);
    if (!charged) return [];
    const operators = orbitals.map((amplitudes) => electronOperator(charged, chain, amplitudes));
    return [{ operators, hamiltonian: chainHamiltonian(charged), isRemoval: change < 0 }];
  });
  return groundStateCorrelation(chainHamiltonian(chain), channels, options, context);
}

/** G(k, ω) of the finite chain, as the diagonal element of each momentum. */
export function momentumCorrelation(
  chain: ElectronPhononChain,
  momenta: readonly number[],
  options: CorrelationOptions = {},
  context: Context = {},
): Promise<Correlation> {
  const waves = momenta.map((k) =>
    Array.from({ length: chain.sites }, (_, site) =>
      C.scale(C.exp(C.complex(0, k * site)), 1 / Math.sqrt(chain.sites)),
    ),
  );
  return electronCorrelation(chain, waves, options, context);
}

/**
 * G(k, ω) of the infinite chain by cluster perturbation theory (Weiße et al. 2006, Eqs. 168–169):
 * open clusters are solved exactly, and the hopping between them is summed by Dyson's equation.
 * The default kernel is Lorentz's, since Jackson's does not make a Green's function of the moments.
 */
export async function clusterPerturbation(
  cluster: ElectronPhononChain,
  momenta: readonly number[],
  options: CorrelationOptions = {},
  context: Context = {},
): Promise<Correlation> {
  const { sites, hopping = 1 } = cluster;
  const { kernel = { name: "lorentz" } } = options;
  const indices = range(sites);
  const orbitals = indices.map((site) => indices.map((other) => C.complex(Number(site === other))));
  const open = { ...cluster, periodic: false };
  const exact = await electronCorrelation(
    open,
    orbitals,
    { ...options, kernel, isMatrix: true },
    context,
  );

  let cached = { omega: Number.NaN, inverse: new Float64Array(0) };
  function clusterInverse(omega: number): Float64Array {
    if (cached.omega !== omega) {
      const entries = indices.flatMap((i) => indices.map((j) => exact.green(i, j, omega)));
      cached = { omega, inverse: Float64Array.from(entries.flatMap(({ re, im }) => [re, im])) };
      invertInPlace(cached.inverse, sites);
    }
    return cached.inverse.slice();
  }
  function green(a: number, _b: number, omega: number): C.Complex {
    const k = momenta[a];
    const matrix = clusterInverse(omega);
    for (const [at, sign] of [
      [2 * (sites - 1) * sites, 1],
      [2 * (sites - 1), -1],
    ]) {
      matrix[at] += hopping * Math.cos(k * sites);
      matrix[at + 1] += sign * hopping * Math.sin(k * sites);
    }
    invertInPlace(matrix, sites);
    let sum = C.complex(0);
    for (let at = 0; at < sites * sites; at++) {
      const phase = C.exp(C.complex(0, k * ((at % sites) - Math.floor(at / sites))));
      sum = C.add(sum, C.multiply(phase, C.complex(matrix[2 * at], matrix[2 * at + 1])));
    }
    return C.scale(sum, 1 / sites);
  }
  const reach = Math.abs(hopping);
  return { ...exact, green, range: [exact.range[0] - reach, exact.range[1] + reach] };
}
