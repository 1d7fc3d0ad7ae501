/** The array if it holds `length` numbers, or else a longer copy with room to spare. */
export function withRoom<Buffer extends Float64Array | Int32Array>(
  buffer: Buffer,
  length: number,
): Buffer {
  if (buffer.length >= length) return buffer;
  const longer = buffer instanceof Int32Array ? Int32Array : Float64Array;
  const copy = new longer(Math.ceil(1.5 * length));
  copy.set(buffer);
  return copy as Buffer;
}
