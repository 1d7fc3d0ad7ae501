/** A complex scalar. Arrays of them are `Float64Array`s of (re, im) pairs. */
export interface Complex {
  readonly re: number;
  readonly im: number;
}

export function complex(re: number, im = 0): Complex {
  return { re, im };
}

export function toComplex(value: number | Complex): Complex {
  return typeof value === "number" ? { re: value, im: 0 } : value;
}

export function add(a: Complex, b: Complex): Complex {
  return { re: a.re + b.re, im: a.im + b.im };
}

export function subtract(a: Complex, b: Complex): Complex {
  return { re: a.re - b.re, im: a.im - b.im };
}

export function multiply(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

export function divide(a: Complex, b: Complex): Complex {
  const squared = b.re * b.re + b.im * b.im;
  return { re: (a.re * b.re + a.im * b.im) / squared, im: (a.im * b.re - a.re * b.im) / squared };
}

export function scale(a: Complex, factor: number): Complex {
  return { re: a.re * factor, im: a.im * factor };
}

export function conjugate(a: Complex): Complex {
  return { re: a.re, im: -a.im };
}

export function abs(a: Complex): number {
  return Math.hypot(a.re, a.im);
}

export function exp(a: Complex): Complex {
  const modulus = Math.exp(a.re);
  return { re: modulus * Math.cos(a.im), im: modulus * Math.sin(a.im) };
}

/** The root with Re ≥ 0. The negative axis counts as lying above the cut. */
export function sqrt({ re, im }: Complex): Complex {
  const larger = Math.sqrt((Math.hypot(re, im) + Math.abs(re)) / 2);
  if (larger === 0) return complex(0);
  const smaller = Math.abs(im) / (2 * larger);
  const sign = im < 0 ? -1 : 1;
  return re >= 0 ? complex(larger, sign * smaller) : complex(smaller, sign * larger);
}

/** √(x² − 1) on the branch that grows like x. The real axis counts as lying above the cut. */
export function outerRoot({ re, im }: Complex): Complex {
  return multiply(sqrt(complex(re - 1, im)), sqrt(complex(re + 1, im)));
}

/**
 * λ = x − √(x² − 1), the root of λ + 1/λ = 2x inside the unit circle; on the circle, Im λ ≤ 0. It is
 * half the Green's function of the semicircle.
 */
export function innerJoukowskiRoot(x: Complex): Complex {
  return divide(complex(1), add(x, outerRoot(x)));
}

/** u† v */
export function innerProduct(u: readonly Complex[], v: readonly Complex[]): Complex {
  return u.map((value, at) => multiply(conjugate(value), v[at])).reduce(add);
}
