import { InputError } from "../runtime/errors.js";

export function fermi(energy: number, temperature: number): number {
  return 1 / (1 + Math.exp(energy / temperature));
}

/** ∫_E^∞ f = T ln(1 + e^(−E/T)), also at T = 0. */
export function fermiIntegral(energy: number, temperature: number): number {
  const step = Math.max(-energy, 0);
  if (Math.abs(energy) >= 37 * temperature) return step;
  return step + temperature * Math.log1p(Math.exp(-Math.abs(energy) / temperature));
}

/** The mean of f over E ± width/2, which keeps a quadrature accurate across the Fermi edge. */
export function meanOccupation(energy: number, width: number, temperature: number): number {
  if (Math.abs(energy) >= 37 * temperature + width / 2) return energy < 0 ? 1 : 0;
  const below = fermiIntegral(energy - width / 2, temperature);
  return (below - fermiIntegral(energy + width / 2, temperature)) / width;
}

/** The Fermi distributions at which a conductivity is wanted: every T with every μ. */
export interface Occupations {
  readonly chemicalPotentials: readonly number[];
  /** Default [0]. */
  readonly temperatures?: readonly number[];
}

/** The pairs (μ, T), with μ running fastest. */
export function distributions(options: Occupations): { mu: number; temperature: number }[] {
  const { chemicalPotentials, temperatures = [0] } = options;
  if (!temperatures.every((temperature) => temperature >= 0)) {
    throw new InputError("temperatures", "one is negative", "Give numbers from 0");
  }
  return temperatures.flatMap((temperature) =>
    chemicalPotentials.map((mu) => ({ mu, temperature })),
  );
}
