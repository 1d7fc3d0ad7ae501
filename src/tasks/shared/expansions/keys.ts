import { z } from "zod";
import { KERNEL_NAMES } from "../../../gf/chebyshev/kernels.js";
import { choice, count, positive, real, table } from "../../input/schema.js";

const MAX_POINTS = 20_000;
const file = z.string().min(1);
const nonNegative = real.min(0);
const triples = z.array(z.tuple([real, real, real])).min(1);

export const gridSchema = z.union(
  [
    z.array(real).min(1).max(MAX_POINTS),
    table({
      from: real,
      to: real,
      points: count(MAX_POINTS, 2),
      logarithmic: z.boolean().optional(),
    }),
  ],
  "a list of numbers, or a range like { from = 0, to = 1, points = 101 }",
);

export type Grid = z.output<typeof gridSchema>;

export function grid(description: string): z.ZodOptional<typeof gridSchema> {
  return gridSchema.optional().describe(description);
}

const sampleKeys = {
  matrix: file.optional().describe("A Matrix Market file with a Hermitian matrix"),
  lattice: choice("chain", "square", "cubic", "honeycomb", "haldane")
    .optional()
    .describe("A built-in lattice"),
  wannier: file.optional().describe("A Wannier90 `_hr.dat` file, of which `size` is a supercell"),
  size: z.array(count(1e8)).min(1).max(3).optional().describe("Cells along each axis"),
  periodic: z
    .union([z.boolean(), z.array(z.boolean())])
    .optional()
    .describe("For all axes, or for each. Default true"),
  hopping: real.optional().describe("t, for the amplitude −t. Default 1"),
  spacing: positive.optional().describe("The distance between neighbours. Default 1"),
  on_site: real.optional().describe("The energy of every site. Default 0"),
  sublattice_gap: real.optional().describe("Honeycomb, Haldane: ±Δ/2 on the sublattices"),
  second_hopping: real.optional().describe("Haldane: t₂"),
  phase: real.optional().describe("Haldane: φ. Default π/2"),
  vectors: triples
    .max(3)
    .optional()
    .describe("Wannier: the primitive vectors. Default: a unit cube"),
  positions: triples.optional().describe("Wannier: the orbitals' centres, in primitive vectors"),
  flux: real.optional().describe("Magnetic flux quanta through one cell"),
  disorder: nonNegative.optional().describe("W, for site energies uniform on [−W/2, W/2]"),
  vacancies: nonNegative.max(1).optional().describe("The fraction of sites that is removed"),
};

const modelKeys = {
  model: choice(
    "xxz",
    "kitaev-heisenberg",
    "kitaev-ising",
    "holstein-hubbard",
    "boson-site",
    "polaron",
  )
    .optional()
    .describe("A many-body model"),
  twist: count(100, 0)
    .optional()
    .describe("Kitaev: the second period is twist · a₁ + size[1] · a₂"),
  J: real.optional().describe("XXZ: the exchange, default 1. Kitaev–Ising: the Ising coupling"),
  anisotropy: real.optional().describe("XXZ: Δ. Default 1"),
  field: real.optional().describe("XXZ: the uniform field, along z"),
  staggered_field: real.optional().describe("XXZ: the staggered field, along x"),
  phi: real.optional().describe("Kitaev–Heisenberg: φ in units of π"),
  alpha: real.optional().describe("Kitaev–Ising: α"),
  electrons: z
    .tuple([count(15, 0), count(15, 0)])
    .optional()
    .describe("Holstein–Hubbard: up, down"),
  U: real.optional().describe("Holstein–Hubbard: the repulsion"),
  phonon_frequency: positive.optional().describe("ω₀. Default 1"),
  polaron_energy: nonNegative.optional().describe("ε_p, for the coupling √(ε_p ω₀). Default 0"),
  phonons: count(500, 0).optional().describe("The most phonons that are kept"),
  half_bandwidth: positive.optional().describe("Boson site, polaron: that of the band. Default 1"),
  depth: real.optional().describe("Boson site: Δ, for the level −Δ"),
};

export const oneBodySystem = table(sampleKeys).describe("One of matrix, lattice and wannier");
export const anySystem = table({ ...sampleKeys, ...modelKeys }).describe(
  "One of matrix, lattice, wannier and model",
);

export const kpm = table({
  moments: count(2 ** 20, 2)
    .optional()
    .describe("The order of the expansion. Default 256"),
  resolution: positive.optional().describe("In place of moments: the width of a level"),
  kernel: choice(...KERNEL_NAMES)
    .optional()
    .describe('The damping. Default "jackson"'),
  kernel_parameter: positive
    .optional()
    .describe("λ (lorentz, 4), M (lanczos, 3) or α (wang-zunger, 2)"),
  series: choice("chebyshev", "fourier")
    .optional()
    .describe("Of δ(E − H) in the time-dependent conductivities"),
  vectors: z
    .union([count(1e6), z.literal("all")], 'a whole number of at least 1, or "all"')
    .optional()
    .describe('Random vectors, or "all" for the exact trace. Default 16'),
  realizations: count(1e5).optional().describe("Draws of the disorder. Default 1"),
  bounds: z
    .tuple([real, real])
    .optional()
    .describe("Of the spectrum. They are checked; by default they are found"),
  time_step: positive.optional().describe("Of the leapfrog, or between the times of a correlation"),
  steps: count(1e5).optional().describe("Times of a correlation"),
  propagator: choice("chebyshev", "leapfrog")
    .optional()
    .describe('For "boltzmann". Default "chebyshev"'),
  exact_states: count(64, 0).optional().describe("The lowest states, which are summed exactly"),
  updates: count(1e9, 64)
    .optional()
    .describe("Monte Carlo proposals at each temperature. Default 2048"),
  max_iterations: count(1e4).optional().describe("Of the polaron's self-consistency. Default 100"),
})
  .optional()
  .describe("Accuracy. A key that the method does not use is refused");

export function method<const Name extends string>(first: Name, ...others: Name[]): z.ZodType<Name> {
  return choice(first, ...others)
    .default(first as never)
    .describe(`Default "${first}"`);
}

export type SystemInput = z.output<typeof anySystem>;
export type KpmInput = NonNullable<z.output<typeof kpm>>;
