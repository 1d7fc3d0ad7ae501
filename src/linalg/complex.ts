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

/** The root of λ + 1/λ = 2w inside the unit circle, for Im w ≥ 0. On the circle it has Im λ ≤ 0. */
export function innerJoukowskiRoot({ re, im }: Complex): Complex {
  const modulus = Math.sqrt(Math.hypot(re - 1, im) * Math.hypot(re + 1, im));
  // Adding zero turns −0 into 0.
  const angle = (Math.atan2(im + 0, re - 1) + Math.atan2(im + 0, re + 1)) / 2;
  return divide(
    complex(1),
    complex(re + modulus * Math.cos(angle), im + modulus * Math.sin(angle)),
  );
}

/** u† v */
export function innerProduct(u: readonly Complex[], v: readonly Complex[]): Complex {
  return u.map((value, at) => multiply(conjugate(value), v[at])).reduce(add);
}
