/** Narrows [low, high] to `width` around the point where `isBelow` turns from true to false. */
export function bisect(
  low: number,
  high: number,
  width: number,
  isBelow: (x: number) => boolean,
): [low: number, high: number] {
  let [below, above] = [low, high];
  while (above - below > width) {
    const middle = (below + above) / 2;
    if (middle === below || middle === above) break;
    if (isBelow(middle)) below = middle;
    else above = middle;
  }
  return [below, above];
}
