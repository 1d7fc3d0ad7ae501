import { range } from "../../linalg/arrays.js";
import type { Axis, Curve, Plot } from "../plot.js";
import type { Task } from "../task.js";
import type { Profile } from "./ground-job.js";
import { chosenSite, curveName, resultOf, type SpectrumRecord } from "./reading.js";

const SITE: Axis = { label: "site", isCount: true };
const MAX_CURVES = 8;

function alongChain({ name, values }: Profile): Curve {
  return { label: name, x: range(values.length), y: values };
}

function spectrumCurves({ operator, frequencies, curves }: SpectrumRecord): Plot {
  const stride = Math.ceil(curves.length / MAX_CURVES);
  const x = [...frequencies];
  return {
    title: `Spectrum of ${operator}`,
    x: { label: "ω" },
    y: { label: "spectral function" },
    curves: curves
      .filter((_, index) => index % stride === 0)
      .flatMap((curve): Curve[] => {
        const label = curveName(curve).replace("pi", "π");
        const solid = { label, x, y: [...curve.values] };
        if (!curve.deconvolved) return [solid];
        return [
          solid,
          { label: `${label}, deconvolved`, x, y: [...curve.deconvolved], style: "dashed" },
        ];
      }),
  };
}

/** A map needs equally spaced momenta. */
function spectrumMap({ operator, frequencies, curves }: SpectrumRecord): Plot | undefined {
  const x = curves.map(({ momentum = 0 }) => momentum);
  const isUneven = x.some((k, index) => Math.abs(k - x[0] - index * (x[1] - x[0])) > 1e-9);
  if (x.length < 4 || isUneven) return undefined;
  const values = curves.map((curve) => [...curve.values]);
  return {
    title: `Dispersion of ${operator}`,
    x: { label: "k/π" },
    y: { label: "ω" },
    curves: [],
    heatMap: { label: "A(k, ω)", x, y: [...frequencies], values },
  };
}

export const chainPlots: Task["plots"] = {
  dispersion: (archive, selection) => {
    const spectrum = resultOf(archive, "spectrum", selection);
    return spectrum && spectrumMap(spectrum);
  },
  spectrum: (archive, selection) => {
    const spectrum = resultOf(archive, "spectrum", selection);
    return spectrum && spectrumCurves(spectrum);
  },
  quench_profiles: (archive, selection) => {
    const samples = resultOf(archive, "quench", selection);
    if (!samples?.[0].profiles.length) return undefined;
    const { name, values: first } = samples[0].profiles[0];
    const values = first.map((_, site) => samples.map(({ profiles }) => profiles[0].values[site]));
    const heatMap = {
      label: name,
      x: range(first.length),
      y: samples.map(({ time }) => time),
      values,
    };
    return { title: `${name} after the quench`, x: SITE, y: { label: "t" }, curves: [], heatMap };
  },
  quench: (archive, selection) => {
    const samples = resultOf(archive, "quench", selection);
    if (!samples) return undefined;
    const site = chosenSite(selection, samples[0].entropies.length);
    const x = samples.map(({ time }) => time);
    const curves = samples[0].profiles.map(({ name }, index) => ({
      label: name,
      x,
      y: samples.map(({ profiles }) => profiles[index].values[site]),
    }));
    curves.push({ label: "entropy", x, y: samples.map(({ entropies }) => entropies[site]) });
    return {
      title: `Site ${site} after the quench`,
      x: { label: "t" },
      y: { label: "value" },
      curves,
    };
  },
  profiles: (archive, selection) => {
    const curves = resultOf(archive, "profiles", selection)?.map(alongChain);
    return curves && { title: "Ground state", x: SITE, y: { label: "expectation value" }, curves };
  },
  correlations: (archive, selection) => {
    const all = resultOf(archive, "correlations", selection);
    if (!all) return undefined;
    const site = chosenSite(selection, Math.min(...all.map(({ real }) => real.length)));
    const curves = all.map(({ name, real }) => alongChain({ name, values: real[site] }));
    return { title: `Correlations with site ${site}`, x: SITE, y: { label: "real part" }, curves };
  },
  entropy: (archive, selection) => {
    const values = resultOf(archive, "entropies", selection);
    if (!values) return undefined;
    const curves = [alongChain({ name: "entropy", values })];
    const x = { label: "bond", isCount: true };
    return { title: "Entanglement of the ground state", x, y: { label: "entropy" }, curves };
  },
};
