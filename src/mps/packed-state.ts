import { range } from "../linalg/arrays.js";
import type { BlockStructure } from "../tensor/block-structure.js";
import { type Layout, layoutOf } from "../tensor/layout.js";
import { makeLeg } from "../tensor/leg.js";
import { widthOf, zeroTensor } from "../tensor/tensor.js";
import type { Network } from "./network.js";
import type { TreeState } from "./tree-state.js";

/** A state as a few flat arrays, for workers and archives. It is read back on an equal network. */
export type PackedState = {
  /** For each node: whether it is complex, the sector count of its parent leg, then each sector's size and charge vector. */
  readonly structure: Int32Array;
  /** The tensors one after the other, their blocks sorted by charge vector. */
  readonly data: Float64Array;
};

const orders = new WeakMap<BlockStructure, number[]>();

/** By the charge vectors as text, which does not depend on how they are numbered. */
function portableOrder({ symmetry, legs, structure }: Layout): number[] {
  const { blockCount, rank, sectors } = structure;
  let order = orders.get(structure);
  if (!order) {
    const names = legs.map(({ charges }) =>
      charges.map((charge) => `${symmetry.components(charge)};`),
    );
    order = range(blockCount).sort((a, b) => {
      const leg = names.findIndex((_, at) => sectors[a * rank + at] !== sectors[b * rank + at]);
      if (leg < 0) return a - b;
      return names[leg][sectors[a * rank + leg]] < names[leg][sectors[b * rank + leg]] ? -1 : 1;
    });
    orders.set(structure, order);
  }
  return order;
}

export function packState({ network, tensors }: TreeState): PackedState {
  const structure: number[] = [];
  const data = new Float64Array(tensors.reduce((sum, tensor) => sum + tensor.data.length, 0));
  let position = 0;
  for (const [node, tensor] of tensors.entries()) {
    const { legs, offsets } = tensor.layout;
    const { charges, sizes } = legs[network.parentLeg(node)];
    structure.push(tensor.isComplex ? 1 : 0, charges.length);
    for (const [sector, charge] of charges.entries()) {
      structure.push(sizes[sector], ...network.symmetry.components(charge));
    }
    const width = widthOf(tensor.isComplex);
    for (const block of portableOrder(tensor.layout)) {
      data.set(tensor.data.subarray(width * offsets[block], width * offsets[block + 1]), position);
      position += width * (offsets[block + 1] - offsets[block]);
    }
  }
  return { structure: Int32Array.from(structure), data };
}

export function unpackState(network: Network, { structure, data }: PackedState): TreeState {
  const { symmetry } = network;
  let cursor = 0;
  const take = (count: number): number[] => {
    cursor += count;
    return [...structure.subarray(cursor - count, cursor)];
  };
  const bonds = network.sites.map(() => {
    const [isComplex, sectorCount] = take(2);
    const sectors = Array.from({ length: sectorCount }, (): [number, number] => {
      const [size, ...components] = take(1 + symmetry.moduli.length);
      return [symmetry.charge(components), size];
    });
    return { isComplex: isComplex === 1, leg: makeLeg(new Map(sectors)) };
  });

  let position = 0;
  const tensors = network.sites.map((site, node) => {
    const legs = [site.leg, ...[...network.children[node], node].map((at) => bonds[at].leg)];
    const layout = layoutOf(symmetry, legs, network.directions(node));
    const tensor = zeroTensor(layout, bonds[node].isComplex);
    const width = widthOf(tensor.isComplex);
    for (const block of portableOrder(layout)) {
      const length = width * (layout.offsets[block + 1] - layout.offsets[block]);
      tensor.data.set(data.subarray(position, position + length), width * layout.offsets[block]);
      position += length;
    }
    return tensor;
  });
  return { network, tensors };
}
