import { describe, expect, test } from "vitest";
import * as C from "../../src/linalg/complex.js";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import { spinDegenerateBath } from "../../src/models/anderson-model.js";
import { kanamori } from "../../src/models/interactions.js";
import { ForkTrotterStep } from "../../src/mps/dynamics/fork-tebd.js";
import { Tdvp } from "../../src/mps/dynamics/tdvp.js";
import { FermionNetwork } from "../../src/mps/fermion-network.js";
import { overlap } from "../../src/mps/measure.js";
import { branchedTopology, rungsOf } from "../../src/mps/topologies.js";
import { starModel } from "../../src/solvers/tree/star-model.js";
import { bothSpins } from "../../validate/problems/benchmarks.js";

const problem = {
  orbitals: 2,
  spinOrbit: false,
  oneBody: fromRows(
    bothSpins([
      [-1, 0.2],
      [0.2, -0.7],
    ]),
  ),
  interaction: kanamori({ orbitals: 2, U: 2, J: 0.5 }),
  bath: spinDegenerateBath(
    [-0.6, 0.1, 0.8, -0.3],
    [
      [0.4, C.complex(0.2, 0.2), 0.5, 0],
      [0, 0, 0, 0.6],
    ],
  ),
};
const truncation = { discardedWeight: 1e-14 };

describe.each(["fork", "branched"])("a %s of two orbitals", (tree) => {
  const model = starModel(problem, { tree, symmetry: "abelian", modesPerSite: 1 }, 1);
  const network = new FermionNetwork(model.topology, model.charges);
  const start = network.fockState([0, 3, 4, 7, 8, 9]);

  test("swap-gate Trotter steps approach TDVP in second order", () => {
    const exact = new Tdvp(network.operator(model.hamiltonian), start, {
      exponent: C.complex(0, -0.02),
      substeps: 50,
      truncation,
    });
    exact.step();
    const [coarse, fine] = [4, 8].map((steps) => {
      const trotter = new ForkTrotterStep(
        network,
        model.local,
        model.arms,
        C.complex(0, -1 / steps),
      );
      return Math.sqrt(
        2 - 2 * overlap(exact.state, trotter.apply(start, steps, truncation).state).re,
      );
    });
    expect(fine).toBeLessThan(0.01);
    expect(coarse / fine).toBeGreaterThan(3.7);
    expect(coarse / fine).toBeLessThan(4.3);
  });

  test("a star bath needs four channels, however long its arm", () => {
    const { nodes } = network.operator(model.hamiltonian);
    const onArms = nodes.filter((_, node) => model.topology.modes[node][0] >= 4);
    expect(Math.max(...onArms.map(({ channels }) => channels.length))).toBe(4);
  });
});

test.each([1, 2, 3, 4, 5])(
  "the branched tree of %i orbitals has three bonds at each junction",
  (orbitals) => {
    const arms = Array.from({ length: 2 * orbitals }, (_, mode) => ({
      impurity: mode,
      bath: [2 * orbitals + mode],
    }));
    const { parents, modes } = branchedTopology(arms.map((arm) => rungsOf([arm])));
    expect(modes.flat().sort((a, b) => a - b)).toEqual([...Array(4 * orbitals).keys()]);
    const junctions = [...modes.keys()].filter((node) => modes[node].length === 0);
    const bonds = junctions.map(
      (node) => parents.filter((parent) => parent === node).length + Math.min(node, 1),
    );
    expect(bonds).toEqual(Array(2 * orbitals - 2).fill(3));
  },
);
