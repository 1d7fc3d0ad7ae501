import { describe, expect, it } from "vitest";
import { blockCount, blockStates, partitionFockSpace } from "../../src/ctqmc/partition.js";
import { densityDensity, kanamori } from "../../src/models/interactions.js";
import { n, sum } from "../../src/models/operator-sum.js";
import { slater } from "../../src/models/slater.js";
import { InputError } from "../../src/runtime/errors.js";

function spinCounts(orbitals: number) {
  const count = (first: number) => sum(...Array.from({ length: orbitals }, (_, a) => n(first + a)));
  return [count(0), count(orbitals)];
}

describe("the partition of Fock space", () => {
  it.each([
    [2, 36, 276, 132],
    [3, 64, 960, 244],
  ])("gives Table 1 of Seth et al. 2016 for l = %i", (l, byCounts, spherical, cubic) => {
    const modes = 4 * l + 2;
    const [inSpherical, inCubic] = (["spherical", "cubic"] as const).map((basis) =>
      slater({ l, U: 4, J: 0.7, basis }),
    );
    expect(blockCount(partitionFockSpace(inSpherical, modes))).toBe(spherical);
    expect(blockCount(partitionFockSpace(inCubic, modes))).toBe(cubic);
    expect(blockCount(partitionFockSpace(inCubic, modes, spinCounts(modes / 2)))).toBe(byCounts);
  });

  it("leaves every state alone under a density-density interaction", () => {
    expect(blockCount(partitionFockSpace(densityDensity({ orbitals: 3, U: 4, J: 0.6 }), 6))).toBe(
      64,
    );
  });

  it("lets each ladder operator lead from a block into the one it names", () => {
    const partition = partitionFockSpace(kanamori({ orbitals: 3, U: 4, J: 0.6 }), 6);
    expect(blockCount(partition)).toBe(44);
    for (let block = 0; block < 44; block++) {
      for (const state of blockStates(partition, block)) {
        for (let mode = 0; mode < 6; mode++) {
          const target = partition.targets[2 * (6 * block + mode) + 1 - ((state >> mode) & 1)];
          expect(blockStates(partition, target)).toContain(state ^ (1 << mode));
        }
      }
    }
  });

  it("refuses quantum numbers that are not conserved or not diagonal", () => {
    const hamiltonian = kanamori({ orbitals: 2, U: 4, J: 0.6 });
    expect(() => partitionFockSpace(hamiltonian, 4, [n(0)])).toThrow(/not conserved/);
    expect(() => partitionFockSpace(hamiltonian, 4, [hamiltonian])).toThrow(InputError);
  });
});
