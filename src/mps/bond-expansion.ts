import type { Random } from "../runtime/random.js";
import { withProgram } from "../tensor/block-program.js";
import { matrixLayout } from "../tensor/layout.js";
import { type Leg, makeLeg, sizeOfCharge } from "../tensor/leg.js";
import { projectOut } from "../tensor/leg-operations.js";
import { splitTruncated } from "../tensor/split.js";
import type { Charge } from "../tensor/symmetry.js";
import { randomTensor, type Tensor, tensorNorm } from "../tensor/tensor.js";
import { keepLargest, type Selection } from "../tensor/truncation.js";
import type { Environments } from "./environments.js";
import type { LegMatrix } from "./node-planner.js";

/** How a one-site algorithm adds states to a bond as it crosses it. */
export interface Expansion {
  /**
   * "two-site" adds what H|ψ⟩ holds on the two nodes beyond both present bases: controlled bond
   * expansion (Gleis, Li and von Delft, 2023) from a random sketch. It is blind to a long-range
   * term until the bonds further on can carry it. "one-site" adds what any term makes of this
   * side alone (Hubig et al., 2015): it misses nothing, but is less choosy.
   */
  readonly kind: "two-site" | "one-site";
  /** A sector of size d is offered `extra` + `growth` · d new states. */
  readonly growth: number;
  readonly extra: number;
  /** The weight of H|ψ⟩ that may stay outside, in energy squared. */
  readonly neglect: number;
}

/** A bond at the moment when the centre leaves `node` through `leg`. */
export interface Crossing {
  readonly node: number;
  readonly leg: number;
  /** The node's tensor before the split, and its isometry after it. */
  readonly centre: Tensor;
  readonly isometry: Tensor;
  readonly neighbour: Tensor;
}

/** New states below this fraction of the sketch's weight are rounding noise. */
const NOISE = 1e-20;

/** How many more states of a charge a leg could hold. */
export function freeStates({ layout }: Tensor, leg: number, charge: Charge): number {
  return sizeOfCharge(layout.fullLeg(leg), charge) - sizeOfCharge(layout.legs[leg], charge);
}

function sketchLeg(
  { isometry, leg, neighbour }: Crossing,
  neighbourLeg: number,
  { kind, growth, extra }: Expansion,
): Leg {
  const sizes = new Map<Charge, number>();
  for (const charge of isometry.layout.fullLeg(leg).charges) {
    const wanted = extra + Math.floor(growth * sizeOfCharge(isometry.layout.legs[leg], charge));
    const size = Math.min(wanted, freeStates(isometry, leg, charge));
    const farRoom = kind === "two-site" ? freeStates(neighbour, neighbourLeg, charge) : size;
    // Drawing more columns than the far side has room for would only repeat them.
    sizes.set(charge, Math.min(size, farRoom));
  }
  return makeLeg(sizes);
}

/** For each channel, the far side's operator between random vectors and the present basis. */
export function sketchFarSide(
  environments: Environments,
  { node, leg, centre, neighbour }: Crossing,
  sketch: Leg,
  kind: Expansion["kind"],
  random: Random,
): LegMatrix[] {
  const { network, nodes } = environments.operator;
  const next = network.across(node, leg);
  if (kind === "two-site") {
    const vectors = randomTensor(neighbour.layout.withLeg(next.leg, sketch), random);
    const outside = projectOut(neighbour, next.leg, vectors);
    return environments.outgoing(next.node, next.leg, outside, neighbour);
  }
  const isUpwards = next.node < node;
  return nodes[Math.max(node, next.node)].channels.map((channel) =>
    randomTensor(
      matrixLayout(network.symmetry, sketch, centre.layout.legs[leg], channel.charge),
      random,
      isUpwards ? channel.outsideNorm : channel.insideNorm,
    ),
  );
}

/** H applied to the centre, with the sketch in the place of the bond that is crossed. */
export function sketchImage(
  environments: Environments,
  crossing: Crossing,
  sketch: Leg,
  kind: Expansion["kind"],
  random: Random,
): Tensor {
  const { node, leg, centre } = crossing;
  const farSide = sketchFarSide(environments, crossing, sketch, kind, random);

  const isComplex =
    centre.isComplex || crossing.neighbour.isComplex || environments.isComplexAt(node);
  return withProgram(isComplex, (program) => {
    const output = program.zeros(centre.layout.withLeg(leg, sketch));
    environments.recordAction(program, node, program.load(centre), output, {
      leg,
      matrices: farSide,
    });
    program.run();
    return program.read(output);
  });
}

/** Orthonormal states to add to the isometry's bond, at most `room` of them. */
export function expansionStates(
  environments: Environments,
  crossing: Crossing,
  expansion: Expansion,
  room: number,
  random: Random,
): Tensor | undefined {
  const { node, leg, centre, isometry } = crossing;
  const sketch = sketchLeg(
    crossing,
    environments.operator.network.across(node, leg).leg,
    expansion,
  );
  if (sketch.dimension === 0 || room <= 0) return undefined;
  const image = sketchImage(environments, crossing, sketch, expansion.kind, random);
  const outside = projectOut(isometry, leg, image);
  const noise = NOISE * tensorNorm(image) ** 2;
  const budget = Math.max(noise, expansion.neglect * tensorNorm(centre) ** 2);
  if (tensorNorm(outside) ** 2 <= budget) return undefined;

  // Each of a sector's k random columns carries its whole weight on average.
  const selection: Selection = (sectors) =>
    keepLargest(
      sectors.map(({ charge, multiplicity, values }) => ({
        charge,
        multiplicity,
        values: values.map((value) => value / Math.sqrt(sizeOfCharge(sketch, charge))),
      })),
      budget,
      room,
    );
  const states = splitTruncated(outside, selection, leg).isometry;
  // Normalising magnifies what rounding left within the old basis, so project once more.
  return states.layout.size > 0 ? projectOut(isometry, leg, states) : undefined;
}
