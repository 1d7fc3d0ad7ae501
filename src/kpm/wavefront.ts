// A recursion on a large sparse matrix waits for the memory. But a band of rows can take its next
// step as soon as the bands that it couples to have taken theirs, while they are still in the cache.

/** For each band of `rowsPerBand` rows, those that it reads or is read by, itself included. */
export function coupledBands(
  rowStarts: Int32Array,
  columnIndices: Int32Array,
  rowsPerBand: number,
): number[][] {
  const rows = rowStarts.length - 1;
  const count = Math.ceil(rows / rowsPerBand);
  const coupled = Array.from({ length: count }, (_, band) => new Set([band]));
  const lastReader = new Int32Array(count).fill(-1);
  for (let band = 0; band < count; band++) {
    const end = rowStarts[Math.min(rows, (band + 1) * rowsPerBand)];
    for (let entry = rowStarts[band * rowsPerBand]; entry < end; entry++) {
      const other = (columnIndices[entry] / rowsPerBand) | 0;
      if (lastReader[other] === band) continue;
      lastReader[other] = band;
      coupled[band].add(other);
      coupled[other].add(band);
    }
  }
  return coupled.map((bands) => [...bands]);
}

/**
 * Takes every band through the steps 0 … `steps` − 1. No band is ever two steps ahead of one that it
 * couples to, so two blocks that take turns suffice.
 */
export function runWavefront(
  coupled: readonly (readonly number[])[],
  steps: number,
  takeStep: (band: number, step: number) => void,
): void {
  const taken = new Int32Array(coupled.length);
  function advance(band: number, goal: number): void {
    if (taken[band] >= goal) return;
    for (const other of coupled[band]) advance(other, goal - 1);
    takeStep(band, taken[band]++);
  }
  for (const band of coupled.keys()) advance(band, steps);
}
