import { NumericalError } from "../../runtime/errors.js";
import { Random } from "../../runtime/random.js";
import type { Backend } from "./backend.js";
import { Instruction, writeInstruction } from "./program.js";

const SIZE = 18;
/** Doubles in one complex matrix. */
const SLOT = 2 * SIZE * SIZE;

/** Results that do not depend on any choice of phase, from random matrices. */
function fingerprint(backend: Backend, isComplex: boolean): number[] {
  const { workspace } = backend;
  const top = workspace.top;
  const [a, b, c, values] = Array.from({ length: 4 }, () => workspace.allocate(SLOT));
  const random = new Random(1);
  const input = Float64Array.from({ length: 3 * SLOT }, () => random.uniform() - 0.5);
  const resultOf = (work: () => void, address: number, count: number): number[] => {
    workspace.doubles.set(input, a);
    work();
    return Array.from(workspace.doubles.subarray(address, address + count), Math.abs);
  };
  const multiply = (): void => {
    const step = isComplex ? SLOT / 2 : SLOT;
    writeInstruction(workspace, values, [
      Instruction.apply,
      1,
      SIZE,
      SIZE,
      SIZE,
      0,
      step,
      2 * step,
    ]);
    backend.run(isComplex, values, 1, a);
  };
  const solve = (): void => {
    backend.lu(isComplex, SIZE, a, values);
    backend.luSolve(isComplex, SIZE, SIZE, a, values, b);
  };
  try {
    return [
      ...resultOf(multiply, c, SLOT),
      ...resultOf(solve, b, SLOT),
      ...resultOf(() => backend.qr(isComplex, SIZE, SIZE, a, b, c), b, SLOT),
      ...resultOf(() => backend.svd(isComplex, SIZE, SIZE, a, b, values, c), values, SIZE),
      ...resultOf(() => backend.eigh(isComplex, SIZE, a, values, b), values, SIZE),
    ];
  } finally {
    workspace.top = top;
  }
}

/** Throws unless the two back ends agree on one small problem of each kind. */
export function requireAgreement(candidate: Backend, trusted: Backend): void {
  for (const isComplex of [false, true]) {
    const expected = fingerprint(trusted, isComplex);
    const actual = fingerprint(candidate, isComplex);
    if (actual.every((value, index) => Math.abs(value - expected[index]) < 1e-9)) continue;
    throw new NumericalError("it gave wrong results in the self-test");
  }
}
