// One member of a multiplet, as a state with abelian charges. Each bond then lists every member of its own
// multiplets, and each tensor holds their Clebsch–Gordan coefficients.

import { range } from "../linalg/arrays.js";
import { combinations, membersOf, treeAmplitude, treeOf } from "../tensor/coupling-tree.js";
import { layoutOf } from "../tensor/layout.js";
import { makeLeg, sectorOf } from "../tensor/leg.js";
import type { Charge } from "../tensor/symmetry.js";
import { type Tensor, widthOf, zeroTensor } from "../tensor/tensor.js";
import { type Network, ROOT, SITE_LEG } from "./network.js";
import { compress, type TreeState, totalCharge } from "./tree-state.js";

/** Where the members with given projections, of one sector's multiplets, lie on an abelian bond. */
interface Place {
  readonly charge: Charge;
  readonly start: number;
}

/** One block, for one choice of the projections on its legs. */
interface Piece {
  readonly block: number;
  readonly amplitude: number;
  readonly siteProjections: readonly number[];
  /** On the bonds. */
  readonly places: readonly Place[];
}

class Expansion {
  /** By node, for its parent bond: by sector and projections. */
  private readonly places: Map<string, Place>[] = [];
  readonly tensors: Tensor[] = [];

  constructor(
    private readonly state: TreeState,
    private readonly target: Network,
    private readonly projections: readonly number[],
  ) {
    for (const node of range(target.size).reverse()) this.tensors[node] = this.tensorAt(node);
  }

  private piecesAt(node: number, sizes: Map<Charge, number>): Piece[] {
    const { network, tensors } = this.state;
    const { layout } = tensors[node];
    const places = new Map<string, Place>();
    this.places[node] = places;
    return range(layout.blockCount).flatMap((block) => {
      const sectors = layout.sectorsOf(block);
      const { legs, totals } = layout.trees[block];
      const inside = treeOf(legs.slice(0, -1), totals.slice(0, -1));
      return combinations(inside.legs.map(membersOf)).flatMap((byLeg): Piece[] => {
        const total = byLeg.reduce((sum, own) => sum.map((m, factor) => m + own[factor]));
        const amplitude = treeAmplitude(inside, byLeg);
        const below = network.children[node].map(
          (child, at) => this.places[child].get(`${sectors[at + 1]} ${byLeg[at + 1]}`) as Place,
        );
        if (amplitude === 0 || (node === ROOT && `${total}` !== `${this.projections}`)) return [];
        const key = `${sectors[layout.rank - 1]} ${total}`;
        if (!places.has(key)) {
          const [state] = network.sites[node].members(sectors[SITE_LEG], byLeg[SITE_LEG])[0].states;
          const charge = below.reduce(
            (sum, place) => this.target.symmetry.add(sum, place.charge),
            this.target.sites[node].charges[state],
          );
          const start = sizes.get(charge) ?? 0;
          places.set(key, { charge, start });
          sizes.set(charge, start + layout.legs[layout.rank - 1].sizes[sectors[layout.rank - 1]]);
        }
        const all = [...below, places.get(key) as Place];
        return [{ block, amplitude, siteProjections: byLeg[SITE_LEG], places: all }];
      });
    });
  }

  private tensorAt(node: number): Tensor {
    const { target } = this;
    const source = this.state.tensors[node];
    const sizes = new Map<Charge, number>();
    const pieces = this.piecesAt(node, sizes);
    const below = target.children[node].map(
      (child) => this.tensors[child].layout.legs[target.parentLeg(child)],
    );
    const legs = [target.sites[node].leg, ...below, makeLeg(sizes)];
    const tensor = zeroTensor(
      layoutOf(target.symmetry, legs, target.directions(node)),
      source.isComplex,
    );
    for (const piece of pieces) this.addPiece(node, piece, tensor);
    return tensor;
  }

  private addPiece(node: number, piece: Piece, { layout, data }: Tensor): void {
    const source = this.state.tensors[node];
    const width = widthOf(source.isComplex);
    const [siteSector, ...bondSectors] = source.layout.sectorsOf(piece.block);
    const sectors = piece.places.map(({ charge }, at) => sectorOf(layout.legs[at + 1], charge));
    // Within one state of the site: the place in the new block of each element of the old one.
    let [offsets, length] = [[0], 1];
    for (const [at, { start }] of piece.places.entries()) {
      const size = layout.legs[at + 1].sizes[sectors[at]];
      const indices = range(source.layout.legs[at + 1].sizes[bondSectors[at]], start);
      offsets = offsets.flatMap((offset) => indices.map((index) => offset * size + index));
      length *= size;
    }
    const { charges, leg } = this.target.sites[node];
    const members = this.state.network.sites[node].members(siteSector, piece.siteProjections);
    for (const [multiplet, { states, amplitudes }] of members.entries()) {
      const from = source.layout.offsets[piece.block] + multiplet * offsets.length;
      for (const [at, state] of states.entries()) {
        const index = charges.slice(0, state).filter((charge) => charge === charges[state]).length;
        const block = layout.findBlock([sectorOf(leg, charges[state]), ...sectors]);
        const to = layout.offsets[block] + index * length;
        const factor = piece.amplitude * amplitudes[at];
        for (let element = 0; element < offsets.length; element++) {
          for (let part = 0; part < width; part++)
            data[width * (to + offsets[element]) + part] +=
              factor * source.data[width * (from + element) + part];
        }
      }
    }
  }
}

/**
 * @param target the same tree and basis states, with abelian charges that include every projection
 * @param projections 2m in each SU(2) factor
 */
export function multipletMember(
  state: TreeState,
  target: Network,
  projections: readonly number[],
): TreeState {
  const member = { network: target, tensors: new Expansion(state, target, projections).tensors };
  // One member of a larger multiplet leaves many states of the bonds unused.
  const isSinglet = state.network.symmetry.dimension(totalCharge(state)) === 1;
  return isSinglet ? member : compress(member, { discardedWeight: 0 }).state;
}
