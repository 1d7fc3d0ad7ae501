/** The damping kernels of Weiße et al. (2006), Table 1. "dirichlet" leaves the moments alone. */
export const KERNEL_NAMES = [
  "jackson",
  "lorentz",
  "fejer",
  "lanczos",
  "wang-zunger",
  "dirichlet",
] as const;

export type KernelName = (typeof KERNEL_NAMES)[number];

export interface Kernel {
  readonly name: KernelName;
  /** λ for "lorentz" (default 4), the power M for "lanczos" (3), α for "wang-zunger" (2). */
  readonly parameter?: number;
}

const DEFAULT_PARAMETER = { lorentz: 4, lanczos: 3, "wang-zunger": 2 };
const WANG_ZUNGER_POWER = 4;

function dampingFactor({ name, parameter }: Kernel, order: number, count: number): number {
  const fraction = order / count;
  switch (name) {
    case "jackson": {
      const q = Math.PI / (count + 1);
      const sum = (count - order + 1) * Math.cos(q * order) + Math.sin(q * order) / Math.tan(q);
      return sum / (count + 1);
    }
    case "lorentz": {
      // sinh(λ(1 − n/N))/sinh λ, in a form that does not overflow.
      const lambda = parameter ?? DEFAULT_PARAMETER[name];
      const ratio = Math.expm1(-2 * lambda * (1 - fraction)) / Math.expm1(-2 * lambda);
      return Math.exp(-lambda * fraction) * ratio;
    }
    case "fejer":
      return 1 - fraction;
    case "lanczos": {
      const sinc = order === 0 ? 1 : Math.sin(Math.PI * fraction) / (Math.PI * fraction);
      return sinc ** (parameter ?? DEFAULT_PARAMETER[name]);
    }
    case "wang-zunger":
      return Math.exp(-(((parameter ?? DEFAULT_PARAMETER[name]) * fraction) ** WANG_ZUNGER_POWER));
    case "dirichlet":
      return 1;
  }
}

/** g_0 … g_{count−1}. */
export function dampingFactors(kernel: Kernel, count: number): Float64Array {
  return Float64Array.from({ length: count }, (_, order) => dampingFactor(kernel, order, count));
}

/**
 * The width of a δ peak at the band centre, times the number of moments, over the radius: the
 * standard deviation of Jackson's Gaussian, the half width of Lorentz's line, about π otherwise.
 */
function widthConstant({ name, parameter }: Kernel): number {
  return name === "lorentz" ? (parameter ?? DEFAULT_PARAMETER[name]) : Math.PI;
}

export function resolutionOf(kernel: Kernel, count: number, radius: number): number {
  return (widthConstant(kernel) * radius) / count;
}

/** The fewest moments that reach a resolution, in the unit of the radius. */
export function momentsForResolution(kernel: Kernel, resolution: number, radius: number): number {
  return Math.max(2, Math.ceil((widthConstant(kernel) * radius) / resolution));
}
