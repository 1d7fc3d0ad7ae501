// Physical constants in nm, meV, ps, tesla and kelvin (CODATA 2018).

/** ħ in meV ps. */
export const HBAR = 0.6582119569;
/** ħ²/2m_e in meV nm². */
export const KINETIC_ENERGY = 38.09982116;
/** e/ħ in 1/(T nm²). */
export const CHARGE_OVER_HBAR = 1.519267447e-3;
/** k_B in meV/K. */
export const BOLTZMANN = 0.08617333262;
/** μ_B in meV/T. */
export const BOHR_MAGNETON = 0.057883818;
/** e²/ε₀ in meV nm. */
export const CHARGE_SQUARED_OVER_EPSILON = 18095.12818;
/** e in coulomb. */
export const ELEMENTARY_CHARGE = 1.602176634e-19;
