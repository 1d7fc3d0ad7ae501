import { expect, test } from "vitest";
import { hermitianMatrix, parseMatrixMarket } from "../../src/formats/matrix-market.js";
import { sparseToDense } from "../../src/linalg/sparse/matrix.js";

const parse = (text) => parseMatrixMarket(`%%MatrixMarket matrix ${text}`, "h.mtx");
const dense = (text) => [...sparseToDense(parse(text)).data].map((value) => value + 0);

test.each([
  ["coordinate real general\n% note\n\n2 3 3\n1 3 1.5D0\n2 1 -1\n2 1 -1\n", [0, 0, 1.5, -2, 0, 0]],
  ["COORDINATE integer symmetric\n2 2 2\n1 1 4\n2 1 3", [4, 3, 3, 0]],
  ["coordinate real symmetric\n2 2 1\n1\t2  3 % upper\n", [0, 3, 3, 0]],
  ["coordinate pattern symmetric\n2 2 1\n2 1\n", [0, 1, 1, 0]],
  ["coordinate complex hermitian\n2 2 1\n2 1 1 2\n", [0, 0, 1, -2, 1, 2, 0, 0]],
  ["coordinate complex general\n1 1 1\n1 1 7 0\n", [7]],
  ["array real general\n2 2\n1\n2\n3\n4\n", [1, 3, 2, 4]],
  ["array real symmetric\n2 2\n1\n2\n3\n", [1, 2, 2, 3]],
  ["array real skew-symmetric\n2 2\n5\n", [0, -5, 5, 0]],
])("reads %j", (text, expected) => {
  expect(dense(text)).toEqual(expected);
});

test.each([
  ["coordinate real\n1 1 0", /h.mtx:1: the header's symmetry is missing/],
  ["coordinate real general\n2 2 2\n1 1 1\n", /ends before entry 2 of 2/],
  ["coordinate real general\n2 2 1\n1 1 1\n2 2 1\n", /h.mtx:4: .* more than the 1/],
  ["coordinate real general\n2 2 1\n0 1 1\n", /h.mtx:3: the row is 0/],
  ["coordinate real general\n2 2 1\n1 1 1 2\n", /expected 3 numbers/],
  ["coordinate real general\n2 2 1\n1 1 nan\n", /not a finite number/],
  ["coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", /both sides of the diagonal/],
  ["coordinate real general\n3000000000 2 0\n", /from 1 to 20000000/],
])("refuses %j", (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test("a Hamiltonian must be Hermitian, up to the digits of the file", () => {
  const rounded = parse("coordinate real general\n2 2 3\n1 2 1\n2 1 0.5\n2 1 0.5000002\n");
  const [, upper, lower] = sparseToDense(hermitianMatrix(rounded, "h.mtx")).data;
  expect(upper).toBe(lower);
  expect(upper).toBeCloseTo(1.0000001, 12);
  const symmetric = parse("coordinate complex symmetric\n2 2 1\n2 1 1 1\n");
  expect(() => hermitianMatrix(symmetric, "h.mtx")).toThrow(/not Hermitian: entry \(1, 2\)/);
});
