/** An orbital with more electrons than this, and more holes, can carry a local moment. */
const LEAST_ELECTRONS = 0.1;

/** @param occupations of the spin-orbitals, spin up first */
export function isOpenOrbital(occupations: readonly number[], orbital: number): boolean {
  const electrons = occupations[orbital] + occupations[occupations.length / 2 + orbital];
  return Math.min(electrons, 2 - electrons) > LEAST_ELECTRONS;
}
