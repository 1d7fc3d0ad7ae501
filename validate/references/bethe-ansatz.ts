// The symmetric Anderson model in an infinitely wide band (Zlatić and Horvatić, 1983).

const POINTS = 20_000;

/** √(2/πu) ∫₀^∞ exp(−x²/2u) f(x) dx, by the midpoint rule. */
function gaussianMean(u: number, f: (x: number) => number): number {
  const step = (2 * u + 10 * Math.sqrt(u)) / POINTS;
  let sum = 0;
  for (let point = 0; point < POINTS; point++) {
    const x = (point + 0.5) * step;
    sum += Math.exp(-(x ** 2) / (2 * u)) * f(x);
  }
  return Math.sqrt(2 / (Math.PI * u)) * sum * step;
}

/** 1/Z is the mean of the spin and charge susceptibilities, each over its value at u = U/πΓ = 0. */
export function betheAnsatzWeight(u: number): number {
  const growth = Math.exp((Math.PI ** 2 * u) / 8);
  const spin = growth * gaussianMean(u, (x) => Math.cos((Math.PI * x) / 2) / (1 - x ** 2));
  const charge = gaussianMean(u, (x) => Math.cosh((Math.PI * x) / 2) / (1 + x ** 2)) / growth;
  return 2 / (spin + charge);
}
