import type { Complex } from "../linalg/complex.js";

/** Beyond this |w|², the series below is good to 1e-11, and the logarithm loses digits. */
const FAR = 4000;

/**
 * ∫ ρ(x)/(z − x) dx for Im z > 0, exactly, with ρ linear between the frequencies and 0 outside.
 * On each interval, ∫ (a + b u)/(w − u) du over [−1, 1] is a L + b (w L − 2), L = ln (w + 1)/(w − 1).
 */
export function hilbertTransform(
  frequencies: ArrayLike<number>,
  density: ArrayLike<number>,
  z: Complex,
): Complex {
  let [re, im] = [0, 0];
  for (let index = 1; index < frequencies.length; index++) {
    const a = (density[index] + density[index - 1]) / 2;
    const b = density[index] - a;
    if (a === 0 && b === 0) continue;
    const halfStep = (frequencies[index] - frequencies[index - 1]) / 2;
    const x = (z.re - frequencies[index]) / halfStep + 1;
    const y = z.im / halfStep;
    const squared = x * x + y * y;
    if (squared > FAR) {
      // 2 (a q + b q²/3 + a q³/3 + b q⁴/5 + a q⁵/5) with q = 1/w, by Horner's rule.
      let [sumRe, sumIm] = [0, 0];
      for (let power = 5; power >= 1; power--) {
        const term = sumRe + (power % 2 === 1 ? a / power : b / (power + 1));
        sumRe = (term * x + sumIm * y) / squared;
        sumIm = (sumIm * x - term * y) / squared;
      }
      re += 2 * sumRe;
      im += 2 * sumIm;
    } else {
      const logRe = Math.log(((x + 1) ** 2 + y * y) / ((x - 1) ** 2 + y * y)) / 2;
      const logIm = Math.atan2(-2 * y, squared - 1);
      re += (a + b * x) * logRe - b * y * logIm - 2 * b;
      im += (a + b * x) * logIm + b * y * logRe;
    }
  }
  return { re, im };
}
