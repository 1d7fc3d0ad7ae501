// From the tables of the input to the objects and options of the library.

import {
  boseHubbardChain,
  type ChainModel,
  heisenbergChain,
  hubbardChain,
  type Sector,
  uniformSites,
} from "../../models/chain/models.js";
import { bosonSite, electronSite, fermionSite, spinSite } from "../../models/chain/sites.js";
import { type ChainTerm, chirality } from "../../models/chain/terms.js";
import { Chain } from "../../mps/chain/chain.js";
import type { GroundStateOptions } from "../../mps/chain/ground-state.js";
import { type LocalObservable, placements } from "../../mps/chain/mps.js";
import type { Compression } from "../../mps/chain/options.js";
import { InputError } from "../../runtime/errors.js";
import { keyOf } from "../../runtime/options.js";
import { parseComplex } from "../input/schema.js";
import type { ChainInput, ModelInput, TermsInput } from "./schema.js";

const DEFAULT_MAX_BOND = 500;
const MAX_TERMS = 100_000;

/** Runs library code, and renames the option that it refuses to the key of a table. */
export function inTable<Result>(table: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const key = /^\w+$/.test(error.location) ? `.${keyOf(error.location)}` : `, ${error.location}`;
    throw new InputError(table + key, error.problem, error.remedy);
  }
}

/** The entries that are given. */
export function given<Options extends object>(options: Options): Options {
  const entries = Object.entries(options).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as Options;
}

export function compressionOf(
  table: { readonly max_bond?: number; readonly discarded_weight?: number } = {},
): Compression {
  return { maxBond: table.max_bond ?? DEFAULT_MAX_BOND, discardedWeight: table.discarded_weight };
}

export function termsOf(terms: TermsInput = []): ChainTerm[] {
  return terms.map(([coefficient, ...factors]) => {
    const value = parseComplex(coefficient);
    return [
      typeof coefficient === "string" && Number.isFinite(value.re)
        ? value
        : (coefficient as number),
      ...factors,
    ];
  });
}

export function addedTerms(
  table: { readonly terms?: TermsInput; readonly repeated_terms?: TermsInput },
  length: number,
): ChainTerm[] {
  const repeated = termsOf(table.repeated_terms);
  if (repeated.length * length > MAX_TERMS) {
    throw new InputError("repeatedTerms", `make more than ${MAX_TERMS} terms`, "Give fewer");
  }
  return [
    ...termsOf(table.terms),
    ...repeated.flatMap((term) => placements([term], length).flat()),
  ];
}

function customModel(input: Extract<ModelInput, { name: "custom" }>): ChainModel {
  const { site, spin, max_occupation, particles, length } = input;
  for (const [key, kind] of [
    ["spin", "spin"],
    ["max_occupation", "boson"],
  ] as const) {
    if (input[key] === undefined || site === kind) continue;
    throw new InputError(key, `belongs to site = "${kind}"`, "Leave it out");
  }
  if (!input.terms?.length && !input.repeated_terms?.length) {
    throw new InputError("terms", "are missing", "Give terms or repeated_terms");
  }
  const types = {
    spin: () => spinSite(spin),
    fermion: fermionSite,
    electron: electronSite,
    boson: () => bosonSite(max_occupation ?? 4),
  };
  return {
    sites: uniformSites(types[site](), length),
    terms: [],
    sector: given({ N: particles }) as Sector,
  };
}

function namedModel(input: ModelInput): ChainModel {
  switch (input.name) {
    case "heisenberg":
      return heisenbergChain(input);
    case "hubbard":
      return hubbardChain(input);
    case "bose-hubbard":
      return boseHubbardChain({ ...input, maxOccupation: input.max_occupation });
    case "custom":
      return customModel(input);
  }
}

/** @param extra terms on top of those of [model] */
export function chainOf({ model: input }: ChainInput, extra: readonly ChainTerm[] = []): Chain {
  const named = namedModel(input);
  const model = {
    ...named,
    terms: [...named.terms, ...addedTerms(input, input.length), ...extra],
    sector: input.sz === undefined ? named.sector : { ...named.sector, Sz: input.sz },
  };
  return new Chain(model, { conserve: input.conserve });
}

export function dmrgOptionsOf({ dmrg = {} }: ChainInput, seed: number): GroundStateOptions {
  const { method, tolerance, max_sweeps: maxSweeps, symmetry } = dmrg;
  return { ...compressionOf(dmrg), method, tolerance, maxSweeps, symmetry, seed };
}

export function observableOf(name: string): LocalObservable {
  return name === "chirality" ? chirality(0) : name;
}

/** Those of [measure]; by default, whichever of Sz and n the sites have. */
export function profileNames({ measure }: ChainInput, chain: Chain): readonly string[] {
  return (
    measure?.profiles ?? ["n", "Sz"].filter((name) => chain.model.sites[0].operators.has(name))
  );
}
