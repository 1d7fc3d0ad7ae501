import { InputError } from "../../runtime/errors.js";
import {
  type AbsorbingSystem,
  directTransmission,
  type Eigenpairs,
  spectralTransmission,
  supportOf,
} from "../../transport/absorbing.js";
import { partitionedEigenpairs } from "../../transport/partitioned-eigen.js";
import { flattened, functionOf, scanValues } from "../shared/sheets/keys.js";
import { column, type Sheet, saved, verdictOf } from "../shared/sheets/record.js";
import type { Plan, Session, Setting, Snapshot } from "../task.js";
import { buildClosedDevice, locator, sizeOf } from "../transport/conductor.js";
import type { EigenInput } from "./schema.js";

const PAPER = "B. Feldman and Y. Zhou (2016): the partitioned shift-without-invert eigensolver";
/** Of T against a direct solve, relative to the largest T if that exceeds 1. */
const TOLERANCE = 0.01;
/** The direct solve is made at this many energies at most, and for absorbers of this many sites. */
const DIRECT = { energies: 5, sites: 3000 };

/** T from the eigenpairs, and how far it is from a direct solve at a few of the energies. */
function transmissionOf(
  system: AbsorbingSystem,
  pairs: Eigenpairs,
  energies: readonly number[],
): { transmission: number[]; error?: number; faults: string[] } {
  const transmission = energies.map(spectralTransmission(system, pairs));
  const highest = pairs.values[pairs.values.length - 1].re;
  const isComplete = pairs.values.length === system.hamiltonian.rows;
  const faults: string[] = [];
  if (!isComplete && energies.some((energy) => energy >= highest)) {
    faults.push(
      `The eigenpairs end at ${highest.toPrecision(4)}, below an energy. Raise eigen.count.`,
    );
  }
  if (system.absorbers.some((absorber) => supportOf(absorber).length > DIRECT.sites)) {
    return { transmission, faults };
  }
  const stride = Math.ceil(energies.length / DIRECT.energies);
  const tested = [...energies.keys()].filter((at) => (energies.length - 1 - at) % stride === 0);
  const error = Math.max(
    ...tested.map((at) => Math.abs(transmission[at] - directTransmission(system, energies[at]))),
  );
  if (!(error <= TOLERANCE * transmission.reduce((a, b) => Math.max(a, b), 1))) {
    faults.push(`T differs from a direct solve by ${error.toPrecision(2)}. Raise eigen.count.`);
  }
  return { transmission, error, faults };
}

function spectrumSheet({ values }: Eigenpairs): Sheet {
  const parts = (["re", "im"] as const).map((part) => values.map((value) => value[part]));
  return {
    ...{ title: "Eigenvalues", note: "Of H − iΓ.", drawing: "points", label: "Im ε" },
    columns: [column("Re(ε)", parts[0]), column("Im(ε)", parts[1])],
  };
}

export async function planEigen(input: EigenInput, { folder, executor }: Setting): Promise<Plan> {
  const built = await buildClosedDevice(input.system, folder);
  const { hamiltonian } = built.device;
  if (hamiltonian.isComplex) {
    throw new InputError("system.matrix", "the matrix is complex", "Give a real symmetric one");
  }
  const { count: sites, pointOf } = locator(built);
  const absorber = async (side: "left" | "right"): Promise<Float64Array> => {
    const key = `absorbers.${side}`;
    const rate = await functionOf(input.absorbers[side], key, ["x", "y"], sizeOf(input.system));
    const values = new Float64Array(sites).map((_, site) => rate(...pointOf(site)));
    if (values.every((value) => value >= 0)) return values;
    throw new InputError(key, "it is negative on some site", "Give Γ ≥ 0");
  };
  const system: AbsorbingSystem = {
    hamiltonian,
    absorbers: [await absorber("left"), await absorber("right")],
  };
  const { count, partitions } = input.eigen;
  if (count > sites || partitions > count) {
    const problem = `${count} eigenpairs in ${partitions} partitions are asked of ${sites} sites`;
    throw new InputError("eigen", problem, "Keep partitions ≤ count ≤ sites");
  }

  async function run(session: Session): Promise<Snapshot> {
    const { seed, signal, onProgress } = session;
    const options = { executor, count, partitions, seed, signal, onProgress };
    const pairs = await partitionedEigenpairs(system, options);
    const energies = input.energies && scanValues(input.energies);
    const {
      transmission,
      error,
      faults = [],
    } = (energies && transmissionOf(system, pairs, energies)) ?? {};
    const gain = pairs.values.reduce((most, { im }) => Math.max(most, im), 0);
    return saved(session, {
      summary: {
        ...verdictOf(faults),
        eigenvalues: pairs.values.map(({ re, im }) => [re, im]),
        ...{ energies, transmission, truncation_error: error },
        ...{ products: pairs.products, added_windows: pairs.addedWindows },
      },
      sheets: {
        eigenvalues: spectrumSheet(pairs),
        transmission: energies && {
          ...{ title: "Transmission", note: "4 Tr[G Γ_R G† Γ_L]", drawing: "curves", label: "T" },
          columns: [column("energy", energies), column("T", transmission ?? [])],
        },
      },
      findings: [{ name: "largest Im ε above 0", measured: gain, expected: 0, tolerance: 1e-7 }],
      citations: [PAPER],
    });
  }

  const share = count / partitions + 30;
  return {
    physics: { ...built.physics, ...flattened({ absorbers: input.absorbers }) },
    settings: {},
    warnings: [],
    estimate: {
      seconds:
        (1e-6 * partitions * share ** 2 * (sites + 4 * share)) /
        Math.min(partitions, executor.concurrency),
      bytes: 16 * sites * (6 * count + 8 * share * executor.concurrency),
    },
    run,
  };
}
