// Finds the blocks of a `BlockStructure`, which says what the lists mean.

import { Couplings, type CouplingTree } from "./coupling-tree.js";
import { type Leg, sectorOf } from "./leg.js";
import { type Charge, NEUTRAL, type Spins, type Symmetry } from "./symmetry.js";

interface Shape {
  readonly symmetry: Symmetry;
  readonly legs: readonly Leg[];
  readonly directions: readonly number[];
  readonly charge: Charge;
  /** The leg whose charge follows from the others. */
  readonly implied: number;
}

interface Blocks extends Readonly<Record<"sectors" | "paritiesBefore" | "blockAt", number[]>> {
  readonly trees: CouplingTree[];
}

class Enumeration implements Blocks {
  readonly sectors: number[] = [];
  readonly paritiesBefore: number[] = [];
  readonly blockAt: number[] = [];
  readonly trees: CouplingTree[] = [];
  /** The sector on each leg so far. */
  private readonly chosen: number[];
  /** By leg and sector. */
  private readonly parities: number[][];
  private readonly spins: Spins[][];

  constructor(private readonly shape: Shape) {
    const { symmetry, legs, charge } = shape;
    this.chosen = legs.map(() => 0);
    this.parities = legs.map(({ charges }) => charges.map((each) => symmetry.parity(each)));
    this.spins = symmetry.isAbelian
      ? []
      : legs.map(({ charges }) => charges.map((each) => symmetry.spins(each)));
    this.choose(0, symmetry.fuse(charge, NEUTRAL));
    this.blockAt.push(this.paritiesBefore.length);
  }

  /** Chooses the sectors from `leg` on, which must supply one of the `missing` charges. */
  private choose(leg: number, missing: readonly Charge[]): void {
    const { chosen } = this;
    const { symmetry, legs, directions, implied } = this.shape;
    if (leg === legs.length) {
      this.blockAt.push(this.paritiesBefore.length);
      for (let at = 0; at < missing.length; at++) {
        chosen[implied] = sectorOf(
          legs[implied],
          symmetry.signed(directions[implied], missing[at]),
        );
        if (chosen[implied] >= 0) this.appendCouplings();
      }
    } else if (leg === implied) {
      this.choose(leg + 1, missing);
    } else {
      const { charges } = legs[leg];
      for (let sector = 0; sector < charges.length; sector++) {
        chosen[leg] = sector;
        const taken = symmetry.signed(-directions[leg], charges[sector]);
        this.choose(leg + 1, symmetry.fuseAll(missing, taken));
      }
    }
  }

  private appendCouplings(): void {
    const { symmetry, charge } = this.shape;
    if (symmetry.isAbelian) {
      this.appendBlock();
      return;
    }
    let couplings = Couplings.NONE;
    for (let leg = 0; leg < this.chosen.length; leg++)
      couplings = couplings.with(this.spins[leg][this.chosen[leg]]);
    for (const tree of couplings.to(symmetry.spins(charge))) {
      this.trees.push(tree);
      this.appendBlock();
    }
  }

  private appendBlock(): void {
    const { chosen } = this;
    let parity = 0;
    let parities = 0;
    for (let leg = 0; leg < chosen.length; leg++) {
      this.sectors.push(chosen[leg]);
      parities |= parity << leg;
      parity ^= this.parities[leg][chosen[leg]];
    }
    this.paritiesBefore.push(parities);
  }
}

/** The lists are copied at their exact lengths, since thousands of structures are kept. */
export function enumerateBlocks(shape: Shape): Blocks {
  const { sectors, paritiesBefore, blockAt, trees } = new Enumeration(shape);
  return {
    sectors: sectors.slice(),
    paritiesBefore: paritiesBefore.slice(),
    blockAt: blockAt.slice(),
    trees: trees.slice(),
  };
}
