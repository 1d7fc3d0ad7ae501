// The exports of kernels.wasm. Addresses count doubles, so they stay positive up to 4 GB.
import { eigh as eighOf } from "./eigh";
import { lu as luOf, luSolve as luSolveOf, permuteRows as permuteRowsOf } from "./lu";
import { run as runOf } from "./program";
import { qr as qrOf } from "./qr";
import { pair } from "./scalar";
import { DONE, NOT_FINITE } from "./status";
import { svd as svdOf } from "./svd";
import {
  axpyAnyLength as axpyOf,
  copyConjugated,
  copyScaled,
  dot as dotOf,
  transpose as transposeOf,
  unitOf,
} from "./vector";

// These take addresses in bytes.
export { combineBlocks, dotBlocks, pauliStep, sparseStep, uniformStep } from "./block-operators";

function bytes(address: usize): usize {
  return address << 3;
}

export function run(
  isComplex: bool,
  program: usize,
  start: i32,
  count: i32,
  base: usize,
  largeProduct: i32,
): i32 {
  return isComplex
    ? runOf<v128>(bytes(program), start, count, bytes(base), largeProduct)
    : runOf<f64>(bytes(program), start, count, bytes(base), largeProduct);
}

export function qr(
  isComplex: bool,
  rows: i32,
  columns: i32,
  a: usize,
  q: usize,
  r: usize,
  scratch: usize,
): i32 {
  return isComplex
    ? qrOf<v128>(rows, columns, bytes(a), bytes(q), bytes(r), bytes(scratch))
    : qrOf<f64>(rows, columns, bytes(a), bytes(q), bytes(r), bytes(scratch));
}

export function svd(
  isComplex: bool,
  rows: i32,
  columns: i32,
  a: usize,
  u: usize,
  values: usize,
  vAdjoint: usize,
  maxSteps: i32,
  scratch: usize,
): i32 {
  const v = bytes(vAdjoint);
  const work = bytes(scratch);
  return isComplex
    ? svdOf<v128>(rows, columns, bytes(a), bytes(u), bytes(values), v, maxSteps, work)
    : svdOf<f64>(rows, columns, bytes(a), bytes(u), bytes(values), v, maxSteps, work);
}

export function eigh(
  isComplex: bool,
  size: i32,
  a: usize,
  values: usize,
  vectors: usize,
  scratch: usize,
): i32 {
  return isComplex
    ? eighOf<v128>(size, bytes(a), bytes(values), bytes(vectors), bytes(scratch))
    : eighOf<f64>(size, bytes(a), bytes(values), bytes(vectors), bytes(scratch));
}

export function lu(isComplex: bool, size: i32, a: usize, pivots: usize): i32 {
  return isComplex
    ? luOf<v128>(size, bytes(a), bytes(pivots))
    : luOf<f64>(size, bytes(a), bytes(pivots));
}

export function luSolve(
  isComplex: bool,
  size: i32,
  columns: i32,
  factors: usize,
  pivots: usize,
  b: usize,
): void {
  if (isComplex) luSolveOf<v128>(size, columns, bytes(factors), bytes(pivots), bytes(b));
  else luSolveOf<f64>(size, columns, bytes(factors), bytes(pivots), bytes(b));
}

export function dot(isComplex: bool, length: i32, x: usize, y: usize, result: usize): void {
  const sum = isComplex
    ? dotOf<v128>(length, bytes(x), bytes(y))
    : dotOf<f64>(length, bytes(x), bytes(y));
  v128.store(bytes(result), sum);
}

export function axpy(isComplex: bool, length: i32, re: f64, im: f64, x: usize, y: usize): void {
  if (isComplex) axpyOf<v128>(length, pair(re, im), bytes(x), bytes(y));
  else axpyOf<f64>(length, pair(re, 0), bytes(x), bytes(y));
}

export function scale(count: i32, factor: f64, x: usize): void {
  copyScaled<f64>(count, pair(factor, 0), bytes(x), bytes(x));
}

export function transpose(
  isComplex: bool,
  rows: i32,
  columns: i32,
  source: usize,
  target: usize,
): void {
  if (isComplex) transposeOf<v128>(rows, columns, 1, bytes(source), bytes(target));
  else transposeOf<f64>(rows, columns, 1, bytes(source), bytes(target));
}

export function conjugate(length: i32, source: usize, target: usize): void {
  copyConjugated<v128>(length, bytes(source), bytes(target));
}

export function permuteRows(
  isComplex: bool,
  size: i32,
  columns: i32,
  pivots: usize,
  b: usize,
): void {
  permuteRowsOf<f64>(size, isComplex ? 2 * columns : columns, bytes(pivots), bytes(b));
}

export function checkFinite(count: i32, x: usize): i32 {
  return unitOf<f64>(count, bytes(x)) > 0 ? DONE : NOT_FINITE;
}

export { setSlice } from "./contraction";
export { propagate } from "./propagate";
export { moveReserved } from "./reserved";
export { squareAddOuter, squareTimes, squareTimesFromLeft } from "./square-matrix";
