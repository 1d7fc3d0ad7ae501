// Small inputs for the solver `ed`, which solves them in milliseconds.

export const BETHE = `
[lattice]
model = "bethe"
half_bandwidth = 1.0
filling = 1.0

[interaction]
U = 1.5

[solver]
name = "ed"
bath_sites = 3
broadening = 0.1
`;

export const DOT = `
task = "impurity"

[impurity]
h = [[-0.8]]

[bath]
energies = [-0.5, 0.4]
couplings = [[0.3, 0.2]]

[interaction]
U = 2.0

[solver]
name = "ed"
`;

/** A Wannier90 file of a chain with one orbital: on-site energy 2, hopping −0.5. */
export const CHAIN_HR = `a chain
 1
 3
 1 1 1
 -1 0 0 1 1 -0.500000 0.000000
  0 0 0 1 1  2.000000 0.000000
  1 0 0 1 1 -0.500000 0.000000
`;

/** The columns ω, Re Δ, Im Δ of a semicircular band from −1 to 1 with V = 0.5. */
export function semicircleColumns(rows: number): string {
  return Array.from({ length: rows }, (_, row) => {
    const omega = -Math.cos((Math.PI * row) / (rows - 1));
    return `${omega} ${omega / 2} ${-Math.sqrt(1 - omega ** 2) / 2}\n`;
  }).join("");
}
