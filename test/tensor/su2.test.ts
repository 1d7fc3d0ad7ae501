import fc from "fast-check";
import { expect, test } from "vitest";
import { range } from "../../src/linalg/arrays.js";
import * as C from "../../src/linalg/complex.js";
import { Random } from "../../src/runtime/random.js";
import { withProgram } from "../../src/tensor/block-program.js";
import { clebschGordan, projectionsOf } from "../../src/tensor/clebsch-gordan.js";
import { amplitudeOf, projectionsAddingTo } from "../../src/tensor/coupling-tree.js";
import { layoutOf, matrixLayout } from "../../src/tensor/layout.js";
import { makeLeg } from "../../src/tensor/leg.js";
import { applyOnLeg, overlapOnLeg } from "../../src/tensor/leg-operations.js";
import { splitExactly } from "../../src/tensor/split.js";
import { SU2, Symmetry } from "../../src/tensor/symmetry.js";
import { combineTensors, randomTensor, tensorNorm } from "../../src/tensor/tensor.js";

test("Clebsch–Gordan coefficients have their tabulated values, and are orthonormal", () => {
  expect(clebschGordan(1, 1, 1, -1, 0)).toBeCloseTo(Math.SQRT1_2, 14);
  expect(clebschGordan(1, -1, 1, 1, 0)).toBeCloseTo(-Math.SQRT1_2, 14);
  expect(clebschGordan(2, 0, 1, 1, 1)).toBeCloseTo(-Math.sqrt(1 / 3), 14);
  expect(clebschGordan(2, 0, 2, 0, 4)).toBeCloseTo(Math.sqrt(2 / 3), 14);
  for (const [j, k] of [
    [5, 5],
    [5, 13],
    [19, 19],
  ]) {
    const terms = projectionsOf(12).map(
      (m) => clebschGordan(12, m, 7, 3 - m, j) * clebschGordan(12, m, 7, 3 - m, k),
    );
    expect(terms.reduce((a, b) => a + b)).toBeCloseTo(Number(j === k), 12);
  }
});

const symmetry = new Symmetry([SU2]);
const spin = (doubled) => symmetry.charge([doubled]);
/** One multiplet of each spin, so that a block is one number. */
const leg = makeLeg(new Map(range(4).map((doubled) => [spin(doubled), 1])));
const spinsOf = (layout, block) =>
  layout.sectorsOf(block).map((sector) => symmetry.spins(leg.charges[sector])[0]);

/** The component μ of a state as a list of [(j, m) of each leg, value], with outgoing legs as they are. */
function expanded({ layout, data }, mu = 0) {
  return layout.trees.flatMap(({ paths: [path] }, block) =>
    projectionsAddingTo(path.legs, mu).map((ms) => {
      const states = ms.map((m, at) => [path.legs[at], layout.directions[at] * m]);
      const phases = states.map(([j, m], at) =>
        layout.directions[at] > 0 ? 1 : (-1) ** ((j - m) / 2),
      );
      return [states, phases.reduce((a, b) => a * b, data[block] * amplitudeOf(path, ms))];
    }),
  );
}

/** ⟨row|M^μ|column⟩ on a leg of this direction. */
function element({ layout, data }, direction, mu, [j1, m1], [j2, m2]) {
  const block = range(layout.blockCount).find((at) => `${spinsOf(layout, at)}` === `${[j1, j2]}`);
  if (block === undefined || direction * (m1 - m2) !== mu) return 0;
  const phase = direction > 0 ? 1 : (-1) ** ((j1 - m1 + j2 - m2) / 2);
  return (
    phase *
    data[block] *
    clebschGordan(j2, direction * m2, symmetry.spins(layout.charge)[0], mu, j1)
  );
}

const others = (states, at) => `${states.toSpliced(at, 1)}`;
const setting = [
  fc.nat(),
  fc.nat(2),
  fc.nat(2),
  fc.array(fc.constantFrom(1, -1), { minLength: 3, maxLength: 3 }),
];

test("an operator on one leg, seen from another, is what the full tensors give", () => {
  const property = fc.property(...setting, (seed, q, acted, directions) => {
    const random = new Random(seed);
    const open = (acted + 1 + (seed % 2)) % 3;
    const [bra, ket] = range(2).map(() =>
      randomTensor(layoutOf(symmetry, [leg, leg, leg], directions), random),
    );
    const operator = randomTensor(matrixLayout(symmetry, leg, leg, spin(q)), random);
    const result = overlapOnLeg(bra, applyOnLeg(operator, acted, ket), open);
    const spectator = 3 - acted - open;
    const sums = new Map();
    for (const [left, a] of expanded(bra)) {
      for (const [right, b] of expanded(ket)) {
        if (`${left[spectator]}` !== `${right[spectator]}`) continue;
        const isometries = Math.sqrt((left[open][0] + 1) * (right[open][0] + 1));
        const value =
          isometries * a * b * element(operator, directions[acted], q, left[acted], right[acted]);
        const key = JSON.stringify([left[open], right[open]]);
        sums.set(key, (sums.get(key) ?? 0) + value);
      }
    }
    expect(Math.max(...[...sums.values()].map(Math.abs))).toBeGreaterThan(0.01);
    for (const [key, value] of sums) {
      expect(element(result, -directions[open], q, ...JSON.parse(key))).toBeCloseTo(value, 11);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

test("two operators couple to a scalar as the full tensors do", () => {
  const property = fc.property(...setting, (seed, q, at, directions) => {
    const random = new Random(seed);
    const excited = randomTensor(layoutOf(symmetry, [leg, leg, leg], directions, spin(q)), random);
    const operator = randomTensor(matrixLayout(symmetry, leg, leg, spin(q)), random);
    const result = withProgram(false, (program) => {
      const y = program.zeros(layoutOf(symmetry, [leg, leg, leg], directions));
      program.apply(program.load(operator), at, program.load(excited), y);
      program.run();
      return program.read(y);
    });
    const components = projectionsOf(q).map((mu) => [mu, expanded(excited, -mu)]);
    for (const [states, value] of expanded(result)) {
      let sum = 0;
      for (const [mu, entries] of components) {
        for (const [source, amplitude] of entries.filter(
          ([each]) => others(each, at) === others(states, at),
        )) {
          sum +=
            clebschGordan(q, -mu, q, mu, 0) *
            amplitude *
            element(operator, directions[at], mu, states[at], source[at]);
        }
      }
      expect(value).toBeCloseTo(sum, 11);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 12 });
});

test("what cannot recouple spins refuses them", () => {
  const tensor = randomTensor(layoutOf(symmetry, [leg, leg, leg], [1, 1, -1]), new Random(0));
  expect(() => splitExactly(tensor, 1, 3)).toThrow(/needs abelian charges/);
  expect(() => symmetry.add(spin(1), spin(1))).toThrow(/not unique/);
});

test("a complex factor multiplies the result once, also where large blocks are recoupled", () => {
  const wide = makeLeg(new Map(range(4).map((doubled) => [spin(doubled), 5])));
  const factor = C.complex(0.6, -1.1);
  const property = fc.property(...setting, (seed, q, at, directions) => {
    const random = new Random(seed);
    const state = randomTensor(layoutOf(symmetry, [wide, wide, wide], directions), random);
    const operator = randomTensor(matrixLayout(symmetry, wide, wide, spin(q)), random);
    const image = applyOnLeg(operator, at, state);
    const open = (at + 1) % 3;
    const seen = overlapOnLeg(state, image, open);
    const found = withProgram(true, (program) => {
      const slots = [image, seen].map(({ layout }) => program.zeros(layout));
      program.apply(program.load(operator), at, program.load(state), slots[0], factor);
      program.overlap(slots[1], open, program.load(state), program.load(image), factor);
      program.run();
      return slots.map((slot) => program.read(slot));
    });
    for (const [index, plain] of [image, seen].entries()) {
      const difference = combineTensors([factor, C.complex(-1)], [plain, found[index]]);
      expect(tensorNorm(difference)).toBeLessThan(1e-12 * tensorNorm(plain));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});
